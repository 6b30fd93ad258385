/**
 * A shape says how one type of the engine is stored as JSON, in both directions.
 *
 * The stored names belong to the format and not to the engine, so a shape spells out each of them:
 *
 *     const membership = record<Membership>({
 *       role: field('role', number),
 *       admin: field('admin', flag),
 *     });
 *
 * The names on the left are the engine's. The type checker demands one for each field, each variant and each word of
 * the engine's type, so no change to that type compiles until its shape says what becomes of stored data.
 *
 * The names in quotes never change. A later release may add an optional field, a variant or a word. An earlier release
 * then refuses the data that uses them, and never reads it with a part left out.
 */
import { lazy } from '../../../runtime/lazy.ts';
import type { Int8, Value } from '../../../types/value.ts';

export type Json = null | boolean | number | string | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [name: string]: Json | undefined;
}

/** The parts of encoding that concern a whole definition. */
export interface Writing {
  /** Returns what stands for a node of a tree. The node itself is encoded later, so no call goes deep. */
  node<T extends object>(node: T, shape: Shape<T>): Json;
  treeId(id: number): number;
  value(value: Value, type: number): Json;
  /** The type of a value in the partition bound of the table that is being written. */
  typeOfBoundValue(value: Value): number;
}

/** The parts of decoding that concern a whole definition. */
export interface Reading {
  /** Whether a field that is unknown or missing is an error. Format 1 stored whatever an object happened to hold. */
  readonly isStrict: boolean;
  /** The node may still be empty when it is returned. It is filled in before the definition is used. */
  node<T extends object>(stored: Json, shape: Shape<T>): T;
  treeId(stored: number): number;
  value(stored: Json): Value;
}

export interface Shape<T> {
  readonly encode: (value: T, writing: Writing) => Json;
  readonly decode: (stored: Json, reading: Reading) => T;
  /** Adds a line for each name and word that can be stored at `path` or beneath it. */
  readonly describe: (path: string, lines: Set<string>) => void;
}

/** The data holds something that only a later release knows. */
export class NewerData extends Error {
  constructor(what: string) {
    super(`${what} is unknown to this version: upgrade tusklet`);
  }
}

function unexpected(found: unknown, expected: string): Error {
  return new Error(`a definition has ${found === null ? 'null' : typeof found} in place of ${expected}`);
}

function asObject(stored: Json): JsonObject {
  if (typeof stored !== 'object' || stored === null || Array.isArray(stored)) throw unexpected(stored, 'an object');
  return stored as JsonObject;
}

/** A shape without parts. */
export function leaf<T>(name: string, encode: Shape<T>['encode'], decode: Shape<T>['decode']): Shape<T> {
  return { encode, decode, describe: (path, lines) => lines.add(`${path}: ${name}`) };
}

function primitive<T extends string | boolean>(name: 'string' | 'boolean'): Shape<T> {
  const checked = (value: Json): T => {
    if (typeof value !== name) throw unexpected(value, name);
    return value as T;
  };
  return leaf<T>(name, checked, checked);
}

export const text = primitive<string>('string');
export const flag = primitive<boolean>('boolean');

/** JSON has no large integers, infinities or negative zero, so these are stored as text inside an object. */
export function encodeNumber(value: Int8): Json {
  if (typeof value === 'bigint') return { $integer: String(value) };
  if (typeof value !== 'number') throw unexpected(value, 'a number');
  if (Object.is(value, -0)) return { $double: '-0' };
  return Number.isFinite(value) ? value : { $double: String(value) };
}

export function decodeNumber(stored: Json): Int8 {
  if (typeof stored === 'number') return stored;

  const { $integer: integer, $double: double } = asObject(stored);
  if (typeof integer === 'string') return BigInt(integer);
  if (typeof double === 'string') return Number(double);
  throw unexpected(stored, 'a number');
}

export const number = leaf<number>('number', encodeNumber, (stored) => Number(decodeNumber(stored)));
export const bigint = leaf<bigint>('number', encodeNumber, (stored) => BigInt(decodeNumber(stored)));
export const int8 = leaf<Int8>('number', encodeNumber, decodeNumber);

/** One of a fixed set of words. If the engine comes to spell one differently, `converted` keeps the stored spelling. */
export function words<const Word extends string>(...known: Word[]): Shape<Word> {
  const checked = (word: Json): Word => {
    if (!known.includes(word as Word)) throw new NewerData(`the word ${JSON.stringify(word)}`);
    return word as Word;
  };

  return {
    encode: checked,
    decode: checked,
    describe(path, lines) {
      for (const word of known) lines.add(`${path}: "${word}"`);
    },
  };
}

export function list<T>(item: Shape<T>): Shape<readonly T[]> {
  return {
    encode: (items, writing) => items.map((each) => item.encode(each, writing)),
    decode(stored, reading) {
      if (!Array.isArray(stored)) throw unexpected(stored, 'a list');
      return stored.map((each) => item.decode(each, reading));
    },
    describe: (path, lines) => item.describe(`${path}[]`, lines),
  };
}

export const numbers = list(number);
export const texts = list(text);

/** An object whose keys are column positions. */
export function byPosition<T>(item: Shape<T>): Shape<Readonly<Record<number, T>>> {
  return {
    encode: (items, writing) =>
      Object.fromEntries(Object.entries(items).map(([position, each]) => [position, item.encode(each, writing)])),
    decode: (stored, reading) =>
      Object.fromEntries(
        Object.entries(asObject(stored)).map(([position, each]) => [position, item.decode(each ?? null, reading)]),
      ),
    describe: (path, lines) => item.describe(`${path}{}`, lines),
  };
}

/** A type that is stored in the shape of another. */
export function converted<T, Stored>(
  shape: Shape<Stored>,
  toStored: (value: T, writing: Writing) => Stored,
  fromStored: (stored: Stored) => T,
): Shape<T> {
  return {
    encode: (value, writing) => shape.encode(toStored(value, writing), writing),
    decode: (stored, reading) => fromStored(shape.decode(stored, reading)),
    describe: shape.describe,
  };
}

/** The shape of a wider type, for a place where the engine puts only some of its values. */
export function narrowed<Narrow extends Wide, Wide>(shape: Shape<Wide>): Shape<Narrow> {
  return { ...shape, decode: (stored, reading) => shape.decode(stored, reading) as Narrow };
}

/** One of two shapes. `isFirst` must tell them apart both before and after encoding. */
export function either<First, Second>(
  isFirst: (value: unknown) => boolean,
  first: Shape<First>,
  second: Shape<Second>,
): Shape<First | Second> {
  return {
    encode: (value, writing) =>
      isFirst(value) ? first.encode(value as First, writing) : second.encode(value as Second, writing),
    decode: (stored, reading) => (isFirst(stored) ? first : second).decode(stored, reading),
    describe(path, lines) {
      first.describe(path, lines);
      second.describe(path, lines);
    },
  };
}

/**
 * - `required`: the engine's field always has a value.
 * - `nullable`: the engine's field is always there, and may be undefined.
 * - `optional`: the engine's field may be absent.
 * - `transient`: the engine's field is optional, and is not stored.
 */
type Presence = 'required' | 'nullable' | 'optional' | 'transient';

interface Field<T, Kind extends Presence> {
  readonly name: string;
  readonly shape: Shape<T>;
  readonly presence: Kind;
}

type FieldFor<Owner, Key extends keyof Owner> =
  object extends Pick<Owner, Key>
    ? Field<Exclude<Owner[Key], undefined>, 'optional' | 'transient'>
    : undefined extends Owner[Key]
      ? Field<Exclude<Owner[Key], undefined>, 'nullable'>
      : Field<Owner[Key], 'required'>;

/** An entry for each field of the engine's type. */
export type Fields<Owner> = { readonly [Key in keyof Owner]-?: FieldFor<Owner, Key> };

export function field<T>(name: string, shape: Shape<T>): Field<T, 'required'> {
  return { name, shape, presence: 'required' };
}

export function nullable<T>(name: string, shape: Shape<T>): Field<T, 'nullable'> {
  return { name, shape, presence: 'nullable' };
}

export function optional<T>(name: string, shape: Shape<T>): Field<T, 'optional'> {
  return { name, shape, presence: 'optional' };
}

export function transient<T>(): Field<T, 'transient'> {
  return { name: '', shape: neverStored(), presence: 'transient' };
}

/** For a variant that exists only in plans or among the built-in objects. */
export function neverStored<T>(): Shape<T> {
  const refuse = (): never => {
    throw new Error('a definition holds a part that has no stored form');
  };
  return { encode: refuse, decode: refuse, describe: () => undefined };
}

/** Every server declares all shapes when it starts, and most never store anything. So a shape is made on first use. */
function deferred<T>(make: () => Shape<T>): Shape<T> {
  const shape = lazy(make);
  return {
    encode: (value, writing) => shape().encode(value, writing),
    decode: (stored, reading) => shape().decode(stored, reading),
    describe: (path, lines) => shape().describe(path, lines),
  };
}

/** An object with named fields. A field that is undefined is left out. */
export function record<T>(fields: Fields<NoInfer<T>>): Shape<T> {
  return deferred(() => recordShape(fields));
}

function recordShape<T>(fields: Fields<NoInfer<T>>): Shape<T> {
  const stored = Object.entries(fields as Record<string, Field<unknown, Presence>>)
    .filter(([, { presence }]) => presence !== 'transient')
    .map(([key, { name, shape, presence }]) => ({ key, name, shape, presence }));
  const names = new Set(stored.map(({ name }) => name));

  function encode(value: T, writing: Writing): Json {
    const result: Record<string, Json> = {};
    for (const { key, name, shape, presence } of stored) {
      const part = (value as Record<string, unknown>)[key];
      if (part !== undefined) result[name] = shape.encode(part, writing);
      else if (presence === 'required') throw new Error(`a definition lacks the field "${name}"`);
    }
    return result;
  }

  function decode(json: Json, reading: Reading): T {
    const object = asObject(json);
    const unknownName = reading.isStrict ? Object.keys(object).find((name) => !names.has(name)) : undefined;
    if (unknownName !== undefined) throw new NewerData(`the field "${unknownName}"`);

    const result: Record<string, unknown> = {};
    for (const { key, name, shape, presence } of stored) {
      const part = object[name];
      if (part !== undefined) result[key] = shape.decode(part, reading);
      else if (presence === 'nullable') result[key] = undefined;
      else if (presence === 'required' && reading.isStrict) throw new Error(`a definition lacks the field "${name}"`);
    }
    return result as T;
  }

  function describe(path: string, lines: Set<string>): void {
    for (const { name, shape, presence } of stored) {
      shape.describe(`${path}.${name}${presence === 'required' ? '' : '?'}`, lines);
    }
  }

  return { encode, decode, describe };
}

/** The members of a union whose field `Tag` can be `Word`, without that field. */
export type VariantOf<Union, Tag extends keyof Union, Word> = Union extends unknown
  ? Word extends Union[Tag]
    ? Omit<Union, Tag>
    : never
  : never;

export type WithoutKind<Union> = Union extends unknown ? Omit<Union, 'kind'> : never;

export interface Variant<T> {
  readonly word: string;
  readonly shape: Shape<T>;
}

export function variant<T>(word: string, shape: Shape<T>): Variant<T> {
  return { word, shape };
}

/** A variant with the given fields. */
export function variantWith<T>(word: string, fields: Fields<NoInfer<T>>): Variant<T> {
  return { word, shape: record<T>(fields) };
}

/** A union whose members are told apart by the field `tag`, which is stored under the name `storedTag`. */
export function variants<Union, Tag extends keyof Union & string>(
  tag: Tag,
  storedTag: string,
  table: { readonly [Word in Union[Tag] & string]: Variant<VariantOf<Union, Tag, Word>> },
): Shape<Union> {
  const entries = Object.entries(table as Record<string, Variant<unknown>>);
  const byEngineWord = new Map(entries);
  const byStoredWord = new Map(entries.map(([engineWord, { word, shape }]) => [word, { engineWord, shape }]));

  function encode(value: Union, writing: Writing): Json {
    const found = byEngineWord.get(value[tag] as string);
    if (!found) throw new Error(`a definition has the unknown ${tag} "${value[tag]}"`);
    return { [storedTag]: found.word, ...asObject(found.shape.encode(value, writing)) };
  }

  function decode(stored: Json, reading: Reading): Union {
    const { [storedTag]: word, ...rest } = asObject(stored);
    const found = byStoredWord.get(word as string);
    if (!found) throw new NewerData(`the ${storedTag} ${JSON.stringify(word)}`);
    return { [tag]: found.engineWord, ...(found.shape.decode(rest, reading) as object) } as Union;
  }

  function describe(path: string, lines: Set<string>): void {
    for (const [word, { shape }] of byStoredWord) {
      lines.add(`${path}.${storedTag}: "${word}"`);
      shape.describe(`${path}(${word})`, lines);
    }
  }

  return { encode, decode, describe };
}

/**
 * A type that can hold itself. Each of its values is stored apart, and is referred to by number, so a tree of any
 * depth is flat in the file. `define` runs on first use, so it may name shapes that are declared further down.
 */
export function node<T extends object>(name: string, define: () => Shape<T>): Shape<T> {
  const shape = lazy(define);
  return {
    encode: (value, writing) => writing.node(value, shape()),
    decode: (stored, reading) => reading.node(stored, shape()),
    describe(path, lines) {
      lines.add(`${path}: ${name}`);
      if (lines.has(`${name}: node`)) return;
      lines.add(`${name}: node`);
      shape().describe(name, lines);
    },
  };
}

/** The id of a FROM item, a query or a common table. Ids are unique in a process, so each reading makes new ones. */
export const treeId = leaf<number>(
  'id',
  (id, writing) => writing.treeId(id),
  (stored, reading) => reading.treeId(Number(decodeNumber(stored))),
);

/** A SQL value. Only writing needs its type. */
export interface TypedValue {
  readonly value: Value;
  readonly type?: number;
}

export const typedValue = leaf<TypedValue>(
  'value',
  ({ value, type = 0 }, writing) => writing.value(value, type),
  (stored, reading) => ({ value: reading.value(stored) }),
);
