/** The rows that `scripts/read-facts.js` read from PostgreSQL, with their columns named. Flags are 0 or 1. */
import aggregates from './generated/aggregates.json' with { type: 'json' };
import casts from './generated/casts.json' with { type: 'json' };
import functions from './generated/functions.json' with { type: 'json' };
import operatorClasses from './generated/operator-classes.json' with { type: 'json' };
import operatorFamilies from './generated/operator-families.json' with { type: 'json' };
import operators from './generated/operators.json' with { type: 'json' };
import relations from './generated/relations.json' with { type: 'json' };
import schemas from './generated/schemas.json' with { type: 'json' };
import types from './generated/types.json' with { type: 'json' };

export type TypeFact = readonly [
  oid: number,
  name: string,
  schema: number,
  form: 'b' | 'c' | 'd' | 'e' | 'm' | 'p' | 'r',
  category: string,
  preferred: boolean,
  length: number,
  byValue: boolean,
  delimiter: string,
  element: number,
  array: number,
  relation: number,
  base: number,
  typmod: number,
  collation: number,
  alignment: string,
  storage: string,
  input: number,
  output: number,
  receive: number,
  send: number,
  typmodInput: number,
  typmodOutput: number,
  analyze: number,
  subscript: number,
  subtype: number,
  rangeOrMultirange: number,
];

export type FunctionFact = readonly [
  oid: number,
  name: string,
  schema: number,
  form: 'f' | 'p' | 'a' | 'w',
  strict: number,
  returnsSet: number,
  volatility: 'i' | 's' | 'v',
  parallel: string,
  leakproof: number,
  language: number,
  cost: number,
  rows: number,
  argumentTypes: readonly number[],
  resultType: number,
  variadicType: number,
  names?: readonly string[] | null,
  allTypes?: readonly number[] | null,
  modes?: readonly ('i' | 'o' | 'b' | 'v' | 't')[] | null,
  defaults?: readonly string[],
];

export type AggregateFact = readonly [oid: number, form: 'n' | 'o' | 'h', directCount: number, sortOperator: number];

export type OperatorFact = readonly [
  oid: number,
  name: string,
  left: number,
  right: number,
  result: number,
  routine: number,
  commutator: number,
  negator: number,
  canHash: number,
  canMerge: number,
];

export type CastFact = readonly [
  oid: number,
  source: number,
  target: number,
  routine: number,
  context: 'i' | 'a' | 'e',
  method: 'f' | 'b' | 'i',
];

export type OperatorClassFact = readonly [
  oid: number,
  name: string,
  method: string,
  family: number,
  inputType: number,
  isDefault: boolean,
  keyType: number,
];

export type OperatorFamilyFact = readonly [
  oid: number,
  name: string,
  method: string,
  members: readonly (readonly [operator: number, strategy: number])[],
];

export type RelationFact = readonly [
  oid: number,
  name: string,
  schema: number,
  form: 'r' | 'v',
  rowType: number,
  shared: number,
  columns: readonly (readonly [name: string, type: number, notNull: number, collation: number])[],
];

interface Facts {
  readonly aggregates: readonly AggregateFact[];
  readonly casts: readonly CastFact[];
  readonly functions: readonly FunctionFact[];
  readonly operatorClasses: readonly OperatorClassFact[];
  readonly operatorFamilies: readonly OperatorFamilyFact[];
  readonly operators: readonly OperatorFact[];
  readonly relations: readonly RelationFact[];
  readonly schemas: readonly (readonly [oid: number, name: string])[];
  readonly types: readonly TypeFact[];
}

const tables: Record<keyof Facts, unknown> = {
  aggregates,
  casts,
  functions,
  operatorClasses,
  operatorFamilies,
  operators,
  relations,
  schemas,
  types,
};

export const facts = tables as Facts;
