/** The definitions of schema objects. They are immutable, and refer to each other by OID and column position. */
import type { Collation, EnumLabel } from '../../types/data-type.ts';
import type { Expression, Typed } from '../tree/expression.ts';
import type { Query } from '../tree/query.ts';
import type { Cast, Operator, Routine } from './routines.ts';

export const PG_CATALOG = 11;
export const PUBLIC_SCHEMA = 2200;
export const BOOTSTRAP_SUPERUSER = 10;
export const DEFAULT_COLLATION = 100;
export const FIRST_USER_OID = 16384;

export interface Named {
  readonly oid: number;
  readonly name: string;
  readonly comment?: string | undefined;
}

export interface Owned extends Named {
  readonly owner: number;
}

export interface SchemaMember extends Owned {
  readonly schema: number;
}

export interface Schema extends Owned {
  readonly kind: 'schema';
}

export interface Column extends Typed {
  readonly name: string;
  readonly notNull: boolean;
  /** For a generated column, its expression over OWN_TABLE. */
  readonly default?: Expression | undefined;
  readonly generated?: 'stored' | 'virtual' | undefined;
  readonly identity?: { readonly always: boolean; readonly sequence: number } | undefined;
  /** A dropped column keeps its position, and holds null in new rows. */
  readonly dropped?: boolean | undefined;
  readonly comment?: string | undefined;
}

interface RelationBase extends SchemaMember {
  readonly columns: readonly Column[];
}

/** Storage parameters, as `name=value`. */
export type Options = readonly string[];

export interface Table extends RelationBase {
  readonly kind: 'table';
  readonly rowType: number;
  /** Its heap. Every stored row has a value for each of `columns`. TRUNCATE and rewrites make a new one. */
  readonly store: number;
  readonly persistence: 'permanent' | 'unlogged' | 'temporary';
  /** The tables that it inherits from, or the one that it is a partition of. Their columns are matched by name. */
  readonly parents: readonly number[];
  readonly options: Options;
}

export interface View extends RelationBase {
  readonly kind: 'view';
  readonly rowType: number;
  readonly query: Query;
  readonly options: Options;
}

export interface IndexKey {
  /** Over OWN_TABLE. */
  readonly expression: Expression;
  readonly operatorClass: number;
  readonly collation: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface Index extends RelationBase {
  readonly kind: 'index';
  readonly table: number;
  readonly method: string;
  /** What the store is. An index without one is valid, and speeds nothing up. */
  readonly structure: 'btree' | 'inverted' | undefined;
  readonly store: number;
  readonly keys: readonly IndexKey[];
  /** The positions of the INCLUDE columns. */
  readonly included: readonly number[];
  readonly predicate: Expression | undefined;
  readonly unique: boolean;
  readonly nullsDistinct: boolean;
  /** The constraint that it exists for. */
  readonly constraint: number | undefined;
  readonly options: Options;
}

export interface Sequence extends RelationBase {
  readonly kind: 'sequence';
  readonly store: number;
  readonly type: number;
  readonly start: bigint;
  readonly increment: bigint;
  readonly minimum: bigint;
  readonly maximum: bigint;
  readonly cache: bigint;
  readonly cycle: boolean;
  readonly ownedBy: { readonly table: number; readonly position: number } | undefined;
}

/** The columns of a type made by CREATE TYPE … AS. */
export interface CompositeRelation extends RelationBase {
  readonly kind: 'composite';
  readonly rowType: number;
}

/** A table or view of `pg_catalog` or `information_schema`, whose rows are computed. */
export interface SystemRelation extends RelationBase {
  readonly kind: 'systemRelation';
  readonly rowType: number;
  readonly isView: boolean;
  readonly shared: boolean;
}

export type Relation = Table | View | Index | Sequence | CompositeRelation | SystemRelation;

export interface TypeDefinition extends SchemaMember {
  readonly kind: 'type';
  readonly form: 'base' | 'pseudo' | 'composite' | 'domain' | 'enum' | 'range' | 'multirange';
  readonly category: string;
  readonly preferred: boolean;
  /** In bytes, or -1 if it varies. */
  readonly length: number;
  readonly delimiter: string;
  /** The default collation, or 0 if the type is not collatable. */
  readonly collation: number;
  /** The type of arrays of it, or 0. */
  readonly array: number;
  /** Of an array type; otherwise 0. */
  readonly element: number;
  /** Of a composite type. */
  readonly relation?: number | undefined;
  /** Of a domain. Its constraints are objects of their own. */
  readonly base?: { readonly type: number; readonly typmod: number } | undefined;
  readonly default?: Expression | undefined;
  /** Of an enum, in order. */
  readonly labels?: readonly EnumLabel[] | undefined;
  /** Of a range. */
  readonly range?: { readonly subtype: number; readonly collation: number; readonly multirange: number } | undefined;
  /** Of a multirange: its range type. */
  readonly rangeType?: number | undefined;
}

interface ConstraintBase extends Named {
  readonly kind: 'constraint';
  /** The table or domain that it belongs to. */
  readonly subject: number;
  readonly columns: readonly number[];
}

export interface CheckConstraint extends ConstraintBase {
  readonly form: 'check';
  /** Over OWN_TABLE, or for a domain over the `domainValue` placeholder. */
  readonly condition: Expression;
}

export interface NotNullConstraint extends ConstraintBase {
  readonly form: 'notNull';
}

export interface KeyConstraint extends ConstraintBase {
  readonly form: 'primaryKey' | 'unique';
  readonly index: number;
}

export type Constraint = CheckConstraint | NotNullConstraint | KeyConstraint;

export interface CollationDefinition extends SchemaMember, Collation {
  readonly kind: 'collation';
}

export interface OperatorClass extends SchemaMember {
  readonly kind: 'operatorClass';
  readonly method: string;
  readonly family: number;
  readonly inputType: number;
  readonly isDefault: boolean;
}

export type CatalogObject =
  Schema | Relation | TypeDefinition | Constraint | CollationDefinition | OperatorClass | Routine | Operator | Cast;

export type ObjectOfKind<Kind extends CatalogObject['kind']> = Extract<CatalogObject, { readonly kind: Kind }>;

export function isRelation(object: CatalogObject): object is Relation {
  return 'columns' in object && object.kind !== 'constraint';
}

/** The position of a column that has not been dropped, or -1. */
export function columnPosition(relation: Relation, name: string): number {
  return relation.columns.findIndex((column) => column.name === name && !column.dropped);
}

/** The positions of the columns that have not been dropped. */
export function livePositions(relation: Relation): number[] {
  return relation.columns.flatMap((column, position) => (column.dropped ? [] : position));
}
