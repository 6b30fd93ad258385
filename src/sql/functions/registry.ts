/** All built-in implementations, found by signature. */

import { lazy } from '../../runtime/lazy.ts';
import type { Codec } from '../../types/data-type.ts';
import type { TypeDefinition } from '../catalog/objects.ts';
import type { Builtin, Family } from './builtin.ts';
import { containerFamily } from './containers/index.ts';
import { datetimeFamily } from './datetime/index.ts';
import { jsonFamily } from './json/index.ts';
import { extensionCodec } from './loaded-extensions.ts';
import { numberFamily } from './numbers/index.ts';
import { rangeFamily } from './ranges/index.ts';
import { textFamily } from './text/index.ts';
import { textSearchFamily } from './text-search/index.ts';

const OWN_FAMILIES: readonly Family[] = [
  numberFamily,
  textFamily,
  containerFamily,
  datetimeFamily,
  rangeFamily,
  jsonFamily,
  textSearchFamily,
];

function codecsByName(families: readonly Family[]): Map<string, Codec> {
  return new Map(families.flatMap((family) => Object.entries(family.codecs ?? {}) as [string, Codec][]));
}

function entriesByName(families: readonly Family[]): Map<string, Builtin[]> {
  const entries = new Map<string, Builtin[]>();
  for (const entry of families.flatMap((family) => family.functions())) {
    const overloads = entries.get(entry.name);
    if (overloads) overloads.push(entry);
    else entries.set(entry.name, [entry]);
  }
  return entries;
}

export class BuiltinRegistry {
  private readonly families: readonly Family[];
  private readonly codecs = lazy(() => codecsByName(this.families));
  private readonly entries = lazy(() => entriesByName(this.families));

  /** `laterFamilies` work on the catalog or run statements, and so are defined in later folders. */
  constructor(laterFamilies: readonly Family[]) {
    this.families = [...OWN_FAMILIES, ...laterFamilies];
  }

  codecOf({ name, implementation }: TypeDefinition): Codec | undefined {
    return implementation ? extensionCodec(implementation.library, implementation.name) : this.codecs().get(name);
  }

  /** `argumentNames` are as an entry spells them, without `?`. */
  find(name: string, argumentNames: readonly string[]): Builtin | undefined {
    const wanted = argumentNames.join();
    const overloads = this.entries().get(name);
    return overloads?.find((entry) => entry.arguments.join().replaceAll('?', '') === wanted);
  }
}
