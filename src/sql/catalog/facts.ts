/** The rows that `scripts/read-facts.js` read from PostgreSQL, with their columns named. Flags are 0 or 1. */
import { generatedData } from '../../runtime/generated-data.ts';
import { lazy } from '../../runtime/lazy.ts';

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

type AggregateFact = readonly [oid: number, form: 'n' | 'o' | 'h', directCount: number, sortOperator: number];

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

type CastFact = readonly [
  oid: number,
  source: number,
  target: number,
  routine: number,
  context: 'i' | 'a' | 'e',
  method: 'f' | 'b' | 'i',
];

type OperatorClassFact = readonly [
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

type Text = string | null;
type SettingFact = readonly [
  string,
  'bool' | 'enum' | 'integer' | 'real' | 'string',
  string,
  Text,
  Text,
  Text,
  Text,
  readonly string[] | null,
  string,
  string,
];

const table = <Fact>(name: string): (() => readonly Fact[]) => lazy(() => generatedData(import.meta.url, name));

export const facts = {
  aggregates: table<AggregateFact>('aggregates'),
  casts: table<CastFact>('casts'),
  functions: table<FunctionFact>('functions'),
  keywords: table<readonly [word: string, category: string, isBareLabel: number]>('keywords'),
  operatorClasses: table<OperatorClassFact>('operator-classes'),
  operatorFamilies: table<OperatorFamilyFact>('operator-families'),
  operators: table<OperatorFact>('operators'),
  relations: table<RelationFact>('relations'),
  schemas: table<readonly [oid: number, name: string]>('schemas'),
  settings: table<SettingFact>('settings'),
  types: table<TypeFact>('types'),
};
