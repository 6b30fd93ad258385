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
import { otherFamilies } from './ports.ts';
import { rangeFamily } from './ranges/index.ts';
import { textFamily } from './text/index.ts';
import { textSearchFamily } from './text-search/index.ts';

const families = (): readonly Family[] => [
  numberFamily,
  textFamily,
  containerFamily,
  datetimeFamily,
  rangeFamily,
  jsonFamily,
  textSearchFamily,
  ...otherFamilies.get(),
];

const codecs = lazy(
  () => new Map(families().flatMap((family) => Object.entries(family.codecs ?? {}) as [string, Codec][])),
);

export function codecOfBaseType({ name, implementation }: TypeDefinition): Codec | undefined {
  return implementation ? extensionCodec(implementation.library, implementation.name) : codecs().get(name);
}

const entriesByName = lazy(() => {
  const entries = new Map<string, Builtin[]>();
  for (const entry of families().flatMap((family) => family.functions())) {
    const overloads = entries.get(entry.name);
    if (overloads) overloads.push(entry);
    else entries.set(entry.name, [entry]);
  }
  return entries;
});

/** `argumentNames` are as an entry spells them, without `?`. */
export function findBuiltin(name: string, argumentNames: readonly string[]): Builtin | undefined {
  const wanted = argumentNames.join();
  return entriesByName()
    .get(name)
    ?.find((entry) => entry.arguments.join().replaceAll('?', '') === wanted);
}
