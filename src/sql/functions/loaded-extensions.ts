/** The code of the extensions that have been loaded. It serves every database. */

import { lazy } from '../../runtime/lazy.ts';
import { present } from '../../runtime/sql-error.ts';
import type { Codec } from '../../types/data-type.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { TypeDefinition } from '../catalog/objects.ts';
import type { Builtin, TypeName } from './builtin.ts';
import type { ExtensionCode, IndexMethodDeclaration, KeyedAccess, TypeTraits } from './extension-code.ts';
import type { GinClass } from './gin-class.ts';

interface LoadedExtension {
  readonly code: ExtensionCode;
  /** The implementations of the extension's functions, by `implementationName`. */
  readonly functions: () => ReadonlyMap<string, Builtin>;
}

const loaded = new Map<string, LoadedExtension>();

/** The signature that stands for an implementation in the catalog, such as `similarity(text,text)`. */
export function implementationName({ name, arguments: types }: Pick<Builtin, 'name' | 'arguments'>): string {
  return `${name}(${types.map((type) => type.replace('?', ''))})`;
}

export function isLoaded(name: string): boolean {
  return loaded.has(name);
}

export function addLoaded(name: string, code: ExtensionCode): void {
  const functions = lazy(() => new Map(code.family.functions().map((each) => [implementationName(each), each])));
  loaded.set(name, { code, functions });
}

export function loadedExtension(name: string): LoadedExtension {
  return present(loaded.get(name), `code of the extension ${name}`);
}

export function extensionCodec(library: string, name: string): Codec | undefined {
  return (loadedExtension(library).code.family.codecs as Record<string, Codec> | undefined)?.[name];
}

export function extensionTraits({ implementation }: TypeDefinition): TypeTraits | undefined {
  return implementation && loadedExtension(implementation.library).code.types?.[implementation.name as TypeName];
}

export function keyedAccess(type: TypeDefinition): KeyedAccess | undefined {
  return extensionTraits(type)?.keyed;
}

export function extensionIndexMethod(catalog: Catalog, method: string): IndexMethodDeclaration | undefined {
  const library = catalog.accessMethodNamed(method)?.library;
  return library ? loadedExtension(library).code.indexMethods?.find(({ name }) => name === method) : undefined;
}

export function extensionGinClass(name: string): GinClass | undefined {
  const classes = [...loaded.values()].flatMap(({ code }) => code.operatorClasses ?? []);
  return classes.find((each) => each.name === name && each.gin)?.gin;
}
