/**
 * How an extension is declared. Each entry of its family becomes a function with that signature, which is immutable,
 * and strict unless an argument is marked `?`. Each codec becomes a type. Other types are those of `pg_catalog`.
 */
import type { Datum, Value } from '../../types/value.ts';
import type { Options } from '../catalog/objects.ts';
import type { CastContext, Comparison, Routine } from '../catalog/routines.ts';
import { type Builtin, type Family, scalar, type TypeName, type ValueOf } from './builtin.ts';
import type { GinClass } from './gin-class.ts';
import type { Template } from './text-search/templates.ts';

/** The subscripts of a type such as `hstore`, where both the subscript and the value are text. */
export interface KeyedAccess {
  get(container: Datum, key: string): string | null;
  with(container: Value, key: string, value: string | null): Datum;
}

export interface TypeTraits {
  readonly keyed?: KeyedAccess;
  /** The type's `typcategory`. By default it is `U`, for user-defined. */
  readonly category?: string;
  readonly collatable?: boolean;
  /** The type's `typstorage`. By default it is `x`, for extended. */
  readonly storage?: string;
}

interface FunctionTraits {
  /** The parameter list as CREATE FUNCTION has it, where there are names, defaults or OUT parameters. */
  readonly parameters?: string;
  readonly volatility?: Routine['volatility'];
}

export interface OperatorDeclaration {
  readonly name: string;
  /** The function's name, and its argument types, which are those of the operands. */
  readonly calls: readonly [name: string, ...operands: TypeName[]];
  readonly commutator?: string | undefined;
  readonly negator?: string | undefined;
  /** Set if the operator compares by the ordering of the type's codec. */
  readonly comparison?: Comparison | undefined;
}

/**
 * A cast. `via` is the name of its function, or `BINARY` to keep the value, or `THROUGH_TEXT` to print and read it.
 */
export type CastDeclaration = readonly [source: TypeName, target: TypeName, context: CastContext, via: string];

export const BINARY = 'without function';
export const THROUGH_TEXT = 'with inout';

export interface OperatorClassDeclaration {
  readonly name: string;
  readonly method: string;
  readonly type: TypeName;
  readonly isDefault: boolean;
  /** The keys and the search of a GIN operator class. Without them, an index is valid but speeds nothing up. */
  readonly gin?: GinClass;
}

export interface IndexMethodDeclaration {
  readonly name: string;
  /** Throws unless a key of that type can be indexed with those storage parameters. */
  check(typeName: string, typmod: number, options: Options): void;
  /** Checks by the name of a type. Each throws for a value that the method cannot hold. */
  readonly valueChecks?: Readonly<Record<string, (value: Datum) => void>>;
}

export interface ExtensionCode {
  readonly family: Family;
  readonly types?: { readonly [Name in TypeName]?: TypeTraits };
  /** The traits of functions. A key is `name(type,type)` for one overload, or a name for all its overloads. */
  readonly functions?: Readonly<Record<string, FunctionTraits>>;
  readonly operators?: readonly OperatorDeclaration[];
  readonly casts?: readonly CastDeclaration[];
  readonly indexMethods?: readonly IndexMethodDeclaration[];
  /** The templates of text search dictionaries, by name. */
  readonly templates?: Readonly<Record<string, Template>>;
  readonly operatorClasses?: readonly OperatorClassDeclaration[];
  /** SQL that is run last, with the extension's schema as the search path. */
  readonly script?: string;
  /**
   * One entry for each release that has added members, oldest first. When an older data directory is opened, it gets
   * the members declared above that it lacks. The entry is the SQL that makes any other new members.
   */
  readonly revisions?: readonly string[];
}

/** Each comparison operator with the suffix of its function, its commutator and its negator. */
const COMPARISONS = [
  ['=', 'eq', '=', '<>'],
  ['<>', 'ne', '<>', '='],
  ['<', 'lt', '>', '>='],
  ['<=', 'le', '>=', '>'],
  ['>', 'gt', '<', '<='],
  ['>=', 'ge', '<=', '<'],
] as const;

/** The six operators whose functions are named `prefix` and `eq`, `ne`, `lt` and so on. */
export function comparisonOperators(prefix: string, type: TypeName): OperatorDeclaration[] {
  return COMPARISONS.map(([name, suffix, commutator, negator]) => ({
    name,
    commutator,
    negator,
    calls: [prefix + suffix, type, type],
    comparison: name,
  }));
}

export const ORDER_TESTS: Readonly<Record<string, (order: number) => boolean>> = {
  eq: (order) => order === 0,
  ne: (order) => order !== 0,
  lt: (order) => order < 0,
  le: (order) => order <= 0,
  gt: (order) => order > 0,
  ge: (order) => order >= 0,
};

/** The functions of `comparisonOperators`, and the one named `prefix` and `cmp`. */
export function comparisonFunctions<T extends TypeName>(
  prefix: string,
  type: T,
  compare: (a: ValueOf<T>, b: ValueOf<T>) => number,
): Builtin[] {
  return [
    scalar(`${prefix}cmp`, [type, type], 'int4', (a, b) => Math.sign(compare(a, b))),
    ...Object.entries(ORDER_TESTS).map(([suffix, test]) =>
      scalar(prefix + suffix, [type, type], 'bool', (a, b) => test(compare(a, b))),
    ),
  ];
}

export function defaultOperatorClasses(name: string, type: TypeName): OperatorClassDeclaration[] {
  return ['btree', 'hash'].map((method) => ({ name, method, type, isDefault: true }));
}
