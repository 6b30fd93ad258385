/**
 * The facts about PostgreSQL's built-in objects, which `scripts/read-facts.js` reads from a real server. That script
 * shows the catalog column behind each field. Letters are those of the catalogs, and an OID of 0 means "none".
 */
import { FactTable } from './fact-table.ts';
import type { SystemColumns } from './generated/system-columns.ts';

export interface TypeFact {
  readonly oid: number;
  readonly name: string;
  readonly schema: number;
  readonly form: 'b' | 'c' | 'd' | 'e' | 'm' | 'p' | 'r';
  readonly category: string;
  readonly preferred: boolean;
  readonly length: number;
  readonly byValue: boolean;
  readonly delimiter: string;
  readonly element: number;
  readonly array: number;
  readonly relation: number;
  readonly base: number;
  readonly typmod: number;
  readonly collation: number;
  readonly alignment: string;
  readonly storage: string;
  /** The fields from here to `subscript` are the OIDs of the type's support functions. */
  readonly input: number;
  readonly output: number;
  readonly receive: number;
  readonly send: number;
  readonly typmodInput: number;
  readonly typmodOutput: number;
  readonly analyze: number;
  readonly subscript: number;
  /** The type of a range's bounds. */
  readonly subtype: number;
  /** The multirange type of a range, or the range type of a multirange. */
  readonly rangeOrMultirange: number;
}

export interface FunctionFact {
  readonly oid: number;
  readonly name: string;
  readonly schema: number;
  readonly form: 'f' | 'p' | 'a' | 'w';
  readonly strict: boolean;
  readonly returnsSet: boolean;
  readonly volatility: 'i' | 's' | 'v';
  readonly parallel: 's' | 'r' | 'u';
  readonly leakproof: boolean;
  readonly language: number;
  readonly cost: number;
  readonly rows: number;
  /** The types of the input parameters. */
  readonly argumentTypes: readonly number[];
  readonly resultType: number;
  readonly variadicType: number;
  readonly names?: readonly string[];
  /** The types of all parameters. This and `modes` are absent if every parameter is a plain input. */
  readonly allTypes?: readonly number[];
  readonly modes?: readonly ('i' | 'o' | 'b' | 'v' | 't')[];
  /** The defaults of the last parameters, as SQL text. */
  readonly defaults?: readonly string[];
}

interface AggregateFact {
  readonly oid: number;
  readonly form: 'n' | 'o' | 'h';
  readonly directCount: number;
  readonly sortOperator: number;
}

export interface OperatorFact {
  readonly oid: number;
  readonly name: string;
  readonly left: number;
  readonly right: number;
  readonly result: number;
  readonly routine: number;
  readonly commutator: number;
  readonly negator: number;
  readonly canHash: boolean;
  readonly canMerge: boolean;
}

interface EstimatorFact {
  readonly restrict: number;
  readonly join: number;
  /** The operators whose selectivity PostgreSQL estimates with these two functions. */
  readonly operators: readonly number[];
}

export interface CastFact {
  readonly oid: number;
  readonly source: number;
  readonly target: number;
  readonly routine: number;
  readonly context: 'i' | 'a' | 'e';
  readonly method: 'f' | 'b' | 'i';
}

export interface OperatorClassFact {
  readonly oid: number;
  readonly name: string;
  readonly method: string;
  readonly family: number;
  readonly inputType: number;
  readonly isDefault: boolean;
  /** The type that an index stores, or 0 if that is the input type. */
  readonly keyType: number;
}

interface FamilyMemberFact {
  readonly operator: number;
  readonly strategy: number;
}

export interface OperatorFamilyFact {
  readonly oid: number;
  readonly name: string;
  readonly method: string;
  /** The operators that an index can search by. Ordering operators are left out. */
  readonly members: readonly FamilyMemberFact[];
}

interface SettingFact {
  readonly name: string;
  readonly type: 'bool' | 'enum' | 'integer' | 'real' | 'string';
  readonly context: string;
  readonly initial?: string;
  readonly unit?: string;
  readonly minimum?: string;
  readonly maximum?: string;
  readonly choices?: readonly string[];
  readonly category: string;
  readonly flags: string;
}

interface KeywordFact {
  readonly word: string;
  readonly category: 'U' | 'C' | 'T' | 'R';
  readonly isBareLabel: boolean;
}

interface ColumnFact {
  readonly name: string;
  readonly type: number;
  readonly notNull: boolean;
  readonly collation: number;
}

export interface RelationFact {
  readonly oid: number;
  readonly name: string;
  readonly schema: number;
  readonly form: 'r' | 'v';
  readonly rowType: number;
  readonly shared: boolean;
  readonly columns: readonly ColumnFact[];
}

interface SchemaFact {
  readonly oid: number;
  readonly name: string;
}

interface RestrictionFact {
  /** A function or a system relation that PUBLIC may not use. */
  readonly oid: number;
  /** The predefined role that may use it, if there is one. */
  readonly role?: number;
}

export const facts = {
  aggregates: new FactTable<AggregateFact>('aggregates'),
  casts: new FactTable<CastFact>('casts'),
  estimators: new FactTable<EstimatorFact>('estimators'),
  functions: new FactTable<FunctionFact>('functions'),
  keywords: new FactTable<KeywordFact>('keywords'),
  operatorClasses: new FactTable<OperatorClassFact>('operator-classes'),
  operatorFamilies: new FactTable<OperatorFamilyFact>('operator-families'),
  operators: new FactTable<OperatorFact>('operators'),
  relations: new FactTable<RelationFact>('relations'),
  restrictions: new FactTable<RestrictionFact>('restrictions'),
  schemas: new FactTable<SchemaFact>('schemas'),
  settings: new FactTable<SettingFact>('settings'),
  types: new FactTable<TypeFact>('types'),
};

function copiedCatalog<Name extends keyof SystemColumns>(name: Name): FactTable<Readonly<SystemColumns[Name]>> {
  return new FactTable(name);
}

/** The built-in rows of the system catalogs that are copied whole. Their fields are the catalog's own columns. */
export const builtInRows = {
  pg_aggregate: copiedCatalog('pg_aggregate'),
  pg_am: copiedCatalog('pg_am'),
  pg_amop: copiedCatalog('pg_amop'),
  pg_amproc: copiedCatalog('pg_amproc'),
  pg_language: copiedCatalog('pg_language'),
  pg_range: copiedCatalog('pg_range'),
  pg_ts_config: copiedCatalog('pg_ts_config'),
  pg_ts_dict: copiedCatalog('pg_ts_dict'),
  pg_ts_parser: copiedCatalog('pg_ts_parser'),
  pg_ts_template: copiedCatalog('pg_ts_template'),
};
