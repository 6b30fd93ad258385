/**
 * Calls PostgreSQL's grammar and scanner, which `libpg-query` has as WebAssembly.
 *
 * The memory of a WebAssembly instance never shrinks, and a call that overflows the stack or runs out of memory leaves
 * the instance damaged. So an instance that has grown or failed is dropped, and the next call makes a new one from the
 * compiled module, which takes about a millisecond.
 *
 * The package's own entry point can replace its instance only asynchronously, which is too late for the next EXECUTE of
 * a running function. This file therefore uses the loader beneath it, and `package.json` pins the package's version.
 */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { ParseResult } from '@pgsql/types';
import { collectGarbage, exemptFromUsage, heapUsage } from '../../runtime/heap-usage.ts';
import { lazy } from '../../runtime/lazy.ts';
import { requireScratchBytes, reserveBytes } from '../../runtime/metering.ts';
import { asSqlError } from '../../runtime/runtime-limits.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { MAX_TEXT_LENGTH } from '../../types/text.ts';

/** The members that the loader puts on the object that it is given. Pointers are offsets into the instance's memory. */
interface Library {
  readonly HEAPU8: Uint8Array;
  readonly HEAPU32: Uint32Array;
  _malloc(sizeBytes: number): number;
  _free(pointer: number): void;
  _wasm_parse_query_raw(text: number): number;
  _wasm_free_parse_result(result: number): void;
  _wasm_scan(text: number): number;
  _wasm_free_string(text: number): void;
}

/** The byte offsets of the fields of `PgQueryParseResult` and `PgQueryError`. */
const RESULT_FIELDS = { tree: 0, error: 8 } as const;
const ERROR_FIELDS = { message: 0, routine: 4, position: 16 } as const;

/** A tree takes about this many times the size of its JSON form, not counting the text that it quotes. */
const TREE_BYTES_PER_JSON_BYTE = 2;
/** Less memory than this is left for V8 to free when it likes. */
const WORTH_COLLECTING_BYTES = 64 * 2 ** 20;

export interface Token {
  /** The token's start and end are byte offsets into the text. */
  readonly start: number;
  readonly end: number;
  readonly text: string;
  readonly tokenName: string;
}

/** The grammar's refusal of a text. */
export class GrammarError extends Error {
  constructor(
    message: string,
    /** The function of PostgreSQL that raised it. */
    readonly routine: string,
    /** The number of characters before the fault. */
    readonly characterOffset: number,
  ) {
    super(message);
  }
}

const requireFile = createRequire(import.meta.url);
let compiled: WebAssembly.Module | undefined;
let current: Instance | undefined;

class Instance {
  readonly library: Library;
  /** Settles when the loader, which ends its work asynchronously, has let go of the instance. */
  private loading: Promise<unknown> | undefined;
  private readonly initialBytes: number;
  private memory: Buffer;

  constructor(module: WebAssembly.Module) {
    const library = {
      // The instance prints only when it fails, and then the statement gets an error.
      print: (): void => undefined,
      printErr: (): void => undefined,
      instantiateWasm(imports: object, receive: (instance: WebAssembly.Instance) => void): void {
        const instance = new WebAssembly.Instance(module, imports);
        receive(instance);
        // The first exported function sets a few constants of the C library. The loader would call it too late.
        Object.values(instance.exports).find((each) => typeof each === 'function')?.();
      },
    };
    const load: (target: object) => Promise<unknown> = requireFile('libpg-query/wasm/libpg-query.js');
    const endLoading = (): void => {
      this.loading = undefined;
    };
    this.loading = load(library).then(endLoading, endLoading);

    if (!('HEAPU8' in library)) throw parserOutOfMemory();
    this.library = library as unknown as Library;
    this.memory = Buffer.from(this.library.HEAPU8.buffer);
    this.initialBytes = this.memory.length;
    exemptFromUsage(this.initialBytes);
  }

  get hasGrown(): boolean {
    return this.library.HEAPU8.length > this.initialBytes;
  }

  /** The instance's memory. Growing detaches the old view of it. */
  bytes(): Buffer {
    if (this.memory.length === 0) this.memory = Buffer.from(this.library.HEAPU8.buffer);
    return this.memory;
  }

  field(pointer: number, offset: number): number {
    return this.library.HEAPU32[(pointer + offset) >>> 2] ?? 0;
  }

  writeText(text: string): number {
    const sizeBytes = Buffer.byteLength(text);
    const pointer = this.library._malloc(sizeBytes + 1);
    if (pointer === 0) throw parserOutOfMemory();

    const bytes = this.bytes();
    bytes.write(text, pointer, sizeBytes);
    bytes[pointer + sizeBytes] = 0;
    return pointer;
  }

  /** A null pointer is how the library reports that it has no memory for a text. */
  readText(pointer: number): string {
    if (pointer === 0) throw parserOutOfMemory();
    const bytes = this.bytes();
    const end = bytes.indexOf(0, pointer);
    if (end - pointer > MAX_TEXT_LENGTH) throw parserOutOfMemory();

    this.whileExempt(() => requireScratchBytes((end - pointer) * 2));
    return bytes.toString('utf8', pointer, end);
  }

  /** Runs a memory check that does not count the instance's growth, since that is about to be given back. */
  private whileExempt(check: () => void): void {
    const grownBytes = this.bytes().length - this.initialBytes;
    exemptFromUsage(grownBytes);
    try {
      check();
    } finally {
      exemptFromUsage(-grownBytes);
    }
  }

  drop(): void {
    const sizeBytes = this.bytes().length;
    exemptFromUsage(-this.initialBytes);
    if (this.loading) {
      exemptFromUsage(sizeBytes);
      void this.loading.then(() => exemptFromUsage(-sizeBytes));
    }
    if (sizeBytes - this.initialBytes >= WORTH_COLLECTING_BYTES) collectSoon(sizeBytes);
  }
}

/** An idle server makes no garbage, so V8 would keep a dropped instance for long. A much larger heap is left alone. */
function collectSoon(garbageBytes: number): void {
  setImmediate(() => {
    if (garbageBytes * 4 >= heapUsage().usedBytes) collectGarbage();
  }).unref();
}

function parserOutOfMemory(): SqlError {
  return new SqlError('out_of_memory', 'out of memory', {
    detail: 'The statement is too large for the parser.',
    hint: 'Send large values as parameters or with COPY, or split the statement.',
  });
}

export const loadGrammar = lazy(async (): Promise<void> => {
  compiled = await WebAssembly.compile(readFileSync(requireFile.resolve('libpg-query/wasm/libpg-query.wasm')));
  current = new Instance(compiled);
});

/** Runs `call` on a sound instance, with the text in its memory. */
function withText<T>(text: string, call: (instance: Instance, pointer: number) => T): T {
  // The library would take a zero for the end of the text, and ignore the rest.
  if (text.includes('\0')) {
    throw new SqlError('character_not_in_repertoire', 'invalid byte sequence for encoding "UTF8": 0x00');
  }

  current ??= new Instance(present(compiled, 'compiled grammar'));
  const instance = current;
  const { exitCode } = process;
  let isReusable = false;
  try {
    const pointer = instance.writeText(text);
    const result = call(instance, pointer);
    instance.library._free(pointer);
    isReusable = !instance.hasGrown;
    return result;
  } catch (error) {
    // Without memory the library calls `exit`, for which the loader sets the exit code of the process.
    process.exitCode = exitCode;
    throw asSqlError(error) ?? parserOutOfMemory();
  } finally {
    if (!isReusable) {
      current = undefined;
      instance.drop();
    }
  }
}

function readJson<T>(json: string, source: string): T {
  const quotedBytes = Math.min(source.length, json.length);
  reserveBytes((json.length - quotedBytes) * TREE_BYTES_PER_JSON_BYTE);
  requireScratchBytes(json.length * TREE_BYTES_PER_JSON_BYTE);
  return JSON.parse(json);
}

function readError(instance: Instance, error: number): GrammarError {
  const routine = instance.field(error, ERROR_FIELDS.routine);
  return new GrammarError(
    instance.readText(instance.field(error, ERROR_FIELDS.message)),
    routine === 0 ? '' : instance.readText(routine),
    Math.max(instance.field(error, ERROR_FIELDS.position) - 1, 0),
  );
}

/** Throws a `GrammarError` if the text is not SQL, and a `SqlError` if it is too large or too deep. */
export function parseText(source: string): ParseResult {
  const outcome = withText(source, (instance, text) => {
    const result = instance.library._wasm_parse_query_raw(text);
    if (result === 0) throw parserOutOfMemory();

    const error = instance.field(result, RESULT_FIELDS.error);
    const read = error ? readError(instance, error) : instance.readText(instance.field(result, RESULT_FIELDS.tree));
    instance.library._wasm_free_parse_result(result);
    return read;
  });

  if (typeof outcome === 'string') return readJson(outcome, source);
  throw outcome.message.startsWith('out of memory') ? parserOutOfMemory() : outcome;
}

/** Throws a `GrammarError` if the text has a malformed token. */
export function scanText(source: string): readonly Token[] {
  const json = withText(source, (instance, text) => {
    const result = instance.library._wasm_scan(text);
    const read = instance.readText(result);
    instance.library._wasm_free_string(result);
    return read;
  });

  if (!json.startsWith('{')) throw new GrammarError(json, '', 0);
  return readJson<{ tokens: Token[] }>(json, source).tokens;
}
