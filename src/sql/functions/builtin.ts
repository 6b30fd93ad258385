/**
 * How a built-in function is declared. An entry names a signature of `pg_proc` and gives its implementation; overload
 * resolution, defaults, volatility and the operators and casts that call it all come from the generated facts.
 *
 *     scalar('repeat', ['text', 'int4'], 'text', (text, count) => text.repeat(count))
 *
 * A null argument gives a null result without a call, unless its type is marked `?`. The call context follows the
 * arguments. The `…For` variants are first given the call site, once for each plan, to look up types or precompile a
 * constant. Plans are shared between sessions, so the function that they return must hold no state of one execution.
 *
 * Comparison operators of B-tree operator classes need no entries where both operand types have the same ordering,
 * nor do the input, output, send and receive functions of a type: they are derived from its codec.
 */

import type { Task, Wait } from '../../runtime/task.ts';
import type { Codec, Collation, DataType } from '../../types/data-type.ts';
import type { Numeric } from '../../types/numeric/numeric.ts';
import type { Datum, Int8, RecordValue, SqlArray, Value } from '../../types/value.ts';
import type { CallContext } from './call-context.ts';

/** The representation of each type, by its name in `pg_type`. A family adds its own by declaration merging. */
export interface ValueTypes {
  bool: boolean;
  int2: number;
  int4: number;
  int8: Int8;
  oid: number;
  float4: number;
  float8: number;
  numeric: Numeric;
  text: string;
  varchar: string;
  bpchar: string;
  name: string;
  char: string;
  cstring: string;
  unknown: string;
  bytea: Uint8Array;
  uuid: string;
  json: string;
  jsonb: Uint8Array;
  /** Days since 2000-01-01. */
  date: number;
  /** Microseconds since midnight. */
  time: number;
  /** Microseconds since 2000-01-01 00:00. */
  timestamp: Int8;
  timestamptz: Int8;
  void: '';
  record: RecordValue;
  any: Datum;
  anyelement: Datum;
  anynonarray: Datum;
  anycompatible: Datum;
  anycompatiblenonarray: Datum;
  anyenum: number;
  anyarray: SqlArray;
  anycompatiblearray: SqlArray;
}

type ScalarName = keyof ValueTypes;
/** `any...` is `VARIADIC "any"`: the remaining arguments as one list, or null for `VARIADIC NULL`. */
export type TypeName = ScalarName | `${ScalarName}[]` | 'any...';
export type ArgumentName = TypeName | `${TypeName}?`;

export type ValueOf<Name> = Name extends `${infer Strict}?`
  ? ValueOf<Strict> | null
  : Name extends 'any...'
    ? readonly Value[]
    : Name extends `${infer Element}[]`
      ? SqlArray<ValueOf<Element>>
      : Name extends ScalarName
        ? ValueTypes[Name]
        : never;

type Names = readonly ArgumentName[];
type ValuesOf<A extends Names> = { -readonly [I in keyof A]: ValueOf<A[I]> };
type Implementation<A extends Names, Result> = (...values: [...ValuesOf<A>, CallContext]) => Result;

/** The information about a call that is known before it runs. Polymorphic types are resolved. */
export interface CallSite {
  /** The type of the argument at a position. Each value of `any...` has a position, also within a VARIADIC array. */
  argumentType(position: number): DataType;
  /** The argument's value if it is a constant, and otherwise undefined. */
  constant(position: number): Value | undefined;
  /** For a function that returns `record`, its `fields` are the OUT parameters or the column definition list. */
  readonly resultType: DataType;
  /** The collation of the inputs. Undefined if none is collatable, or if their collations conflict. */
  readonly collation: Collation | undefined;
}

/** The state of an aggregate for one group. A window may ask for the result, add more rows, and ask again. */
export interface Accumulator<Inputs extends readonly unknown[] = Value[], Result = Datum> {
  add(...inputs: Inputs): void;
  /**
   * Takes back a row that has left a window's frame. If this method is missing or returns false, the window computes
   * the aggregate again from the start of the frame.
   */
  remove?(...inputs: Inputs): boolean;
  result(): Result | null;
}

/** Whatever its signature, an implementation is called only by generated code. */
export type Callable = (...values: never[]) => unknown;

export interface Builtin {
  readonly name: string;
  readonly arguments: Names;
  readonly result: TypeName;
  /** `waiting` returns a task, `set` an iterable, and `aggregate` takes the context alone and starts a group. */
  readonly kind: 'scalar' | 'waiting' | 'set' | 'aggregate';
  readonly bind: (call: CallSite) => Callable;
}

/** The types and functions of one subject. */
export interface Family {
  readonly codecs?: { readonly [Name in ScalarName]?: Codec<ValueTypes[Name]> };
  /** Called on first use, to keep the entries off the path to the first query. */
  readonly functions: () => readonly Builtin[];
}

export function scalarFor<const A extends Names, R extends TypeName>(
  name: string,
  argumentNames: A,
  result: R,
  bind: (call: CallSite) => Implementation<A, ValueOf<R> | null>,
): Builtin {
  return { name, arguments: argumentNames, result, kind: 'scalar', bind: bind as Builtin['bind'] };
}

export function scalar<const A extends Names, R extends TypeName>(
  name: string,
  argumentNames: A,
  result: R,
  implementation: Implementation<A, ValueOf<R> | null>,
): Builtin {
  return scalarFor(name, argumentNames, result, () => implementation);
}

/** A function that can wait, or that may run long enough to need `pause()`. */
export function waitingFor<const A extends Names, R extends TypeName>(
  name: string,
  argumentNames: A,
  result: R,
  bind: (call: CallSite) => Implementation<A, Task<ValueOf<R> | null>>,
): Builtin {
  return { name, arguments: argumentNames, result, kind: 'waiting', bind: bind as Builtin['bind'] };
}

export function waiting<const A extends Names, R extends TypeName>(
  name: string,
  argumentNames: A,
  result: R,
  implementation: Implementation<A, Task<ValueOf<R> | null>>,
): Builtin {
  return waitingFor(name, argumentNames, result, () => implementation);
}

/** A set-returning function. A generator may `yield*` a task between its rows. */
export function setOfFor<const A extends Names, R extends TypeName>(
  name: string,
  argumentNames: A,
  result: R,
  bind: (call: CallSite) => Implementation<A, Iterable<ValueOf<R> | null | Wait>>,
): Builtin {
  return { name, arguments: argumentNames, result, kind: 'set', bind: bind as Builtin['bind'] };
}

export function setOf<const A extends Names, R extends TypeName>(
  name: string,
  argumentNames: A,
  result: R,
  implementation: Implementation<A, Iterable<ValueOf<R> | null | Wait>>,
): Builtin {
  return setOfFor(name, argumentNames, result, () => implementation);
}

/**
 * An aggregate. A row is skipped if an argument not marked `?` is null. An ordered-set aggregate is given its rows
 * sorted, each with the direct arguments first. The hypothetical-set aggregates belong to the executor.
 */
export function aggregate<const A extends Names, R extends TypeName>(
  name: string,
  argumentNames: A,
  result: R,
  bind: (call: CallSite) => (context: CallContext) => Accumulator<ValuesOf<A>, ValueOf<R>>,
): Builtin {
  return { name, arguments: argumentNames, result, kind: 'aggregate', bind };
}
