/** TypeScript describes WebAssembly only among the types of browsers. These are the parts that `grammar.ts` uses. */
declare namespace WebAssembly {
  type Module = object;

  class Instance {
    constructor(module: Module, imports: object);
    readonly exports: Record<string, unknown>;
  }

  function compile(bytes: Uint8Array): Promise<Module>;
}
