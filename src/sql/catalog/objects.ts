/** The definitions of schema objects. They are immutable, and refer to each other by OID and column position. */

import { present } from '../../runtime/sql-error.ts';
import type { Collation, EnumLabel } from '../../types/data-type.ts';
import type { Value } from '../../types/value.ts';
import type { Expression, Typed } from '../tree/expression.ts';
import type { Query } from '../tree/query.ts';
import type { AccessMethod, Extension } from './extensions.ts';
import type { LargeObject } from './large-objects.ts';
import type { Policy } from './policies.ts';
import type { BuiltInPrivileges, DefaultPrivileges, Granted } from './privileges.ts';
import type { Cast, Operator, Routine } from './routines.ts';
import type { TextSearchObject } from './text-search.ts';
import type { Trigger } from './triggers.ts';

export const PG_CATALOG = 11;
export const PUBLIC_SCHEMA = 2200;
export const BOOTSTRAP_SUPERUSER = 10;
export const DEFAULT_COLLATION = 100;
export const FIRST_USER_OID = 16384;

export interface Named {
  readonly oid: number;
  readonly name: string;
  readonly comment?: string | undefined;
  /** The extension that it is a member of. */
  readonly extension?: number | undefined;
}

export interface Owned extends Named, Granted {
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
  /** The default. A generated column has its expression here, over OWN_TABLE. */
  readonly default?: Expression | undefined;
  readonly generated?: 'stored' | 'virtual' | undefined;
  readonly identity?: { readonly always: boolean; readonly sequence: number } | undefined;
  /** A dropped column keeps its position, and holds null in new rows. */
  readonly dropped?: boolean | undefined;
  readonly comment?: string | undefined;
  /** Whether the table has it only because a parent does. `inheritance.ts` counts those parents. */
  readonly onlyInherited?: boolean | undefined;
  /** How many pairs of brackets its type was declared with. That binds no value, but tools read it. */
  readonly dimensions?: number | undefined;
  /** This field and the next three only tune PostgreSQL, and are undefined until they are set. */
  readonly storage?: 'plain' | 'external' | 'extended' | 'main' | undefined;
  readonly compression?: 'pglz' | 'lz4' | undefined;
  readonly statisticsTarget?: number | undefined;
  readonly options?: Options | undefined;
}

interface RelationBase extends SchemaMember {
  readonly columns: readonly Column[];
}

/** Storage parameters, as `name=value`. */
export type Options = readonly string[];

export type Persistence = 'permanent' | 'unlogged' | 'temporary';

export interface PartitionKeyPart {
  /** The column or the expression that the table is partitioned by, over OWN_TABLE. */
  readonly expression: Expression;
  readonly operatorClass: number;
  readonly collation: number;
}

export interface PartitionKey {
  readonly strategy: 'range' | 'list' | 'hash';
  readonly parts: readonly PartitionKeyPart[];
}

export type RangeLimit = 'minimum' | 'maximum' | { readonly value: Value };

/** The bound of a partition. Its values have the types of the parent's key. */
export type PartitionBound =
  | { readonly kind: 'default' }
  | { readonly kind: 'list'; readonly values: readonly Value[] }
  | { readonly kind: 'range'; readonly from: readonly RangeLimit[]; readonly to: readonly RangeLimit[] }
  | { readonly kind: 'hash'; readonly modulus: number; readonly remainder: number };

/** The fields that all relations with a heap have. */
export interface TableBase extends RelationBase {
  readonly kind: 'table';
  readonly rowType: number;
  /** The id of its heap, whose rows have a value for each of `columns`. TRUNCATE and rewrites make a new heap. */
  readonly store: number;
  /** The `relfilenode` to show in place of `store`, after a change that PostgreSQL makes without a rewrite. */
  readonly fileNode?: number | undefined;
  readonly persistence: Persistence;
  /** The tables that it inherits from, or the one that it is a partition of. Their columns are matched by name. */
  readonly parents: readonly number[];
  readonly options: Options;
  /** Set for a partition. */
  readonly partitionBound?: PartitionBound | undefined;
  readonly onCommit?: 'deleteRows' | 'drop' | undefined;
  /** REPLICA IDENTITY, unless it is DEFAULT. With `index`, the chosen index has `isReplicaIdentity`, or is dropped. */
  readonly replicaIdentity?: 'nothing' | 'full' | 'index' | undefined;
  /** The composite type of CREATE TABLE … OF. */
  readonly ofType?: number | undefined;
  readonly rowSecurity?: boolean | undefined;
  readonly forcesRowSecurity?: boolean | undefined;
  /** Set by DISABLE TRIGGER ALL, which turns off foreign keys and the checks of deferrable keys. */
  readonly constraintTriggersDisabled?: boolean | undefined;
}

export interface OrdinaryTable extends TableBase {
  readonly form: 'ordinary';
}

/** A partitioned table has a heap and index stores like any other, and they stay empty. */
export interface PartitionedTable extends TableBase {
  readonly form: 'partitioned';
  readonly partitionKey: PartitionKey;
}

export interface MaterializedView extends TableBase {
  readonly form: 'materializedView';
  readonly query: Query;
  readonly populated: boolean;
}

export type Table = OrdinaryTable | PartitionedTable | MaterializedView;

export interface View extends RelationBase {
  readonly kind: 'view';
  readonly rowType: number;
  readonly query: Query;
  /** WITH CHECK OPTION is `check_option=local` or `check_option=cascaded`. */
  readonly options: Options;
  readonly persistence: Persistence;
}

export interface IndexKey {
  /** The column or the expression that is indexed, over OWN_TABLE. */
  readonly expression: Expression;
  readonly operatorClass: number;
  readonly collation: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** The parameters of the operator class. */
  readonly options?: Options | undefined;
}

/** An index. Its `columns` are the keys and then the INCLUDE columns. */
export interface Index extends RelationBase {
  readonly kind: 'index';
  readonly table: number;
  readonly method: string;
  /** The kind of its store. An index without a structure is valid, and speeds nothing up. */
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
  /** Set for an index on a partition that is attached to this index of the partitioned table. */
  readonly parent?: number | undefined;
  /** An index is invalid while a partition lacks its part of it, or after a concurrent build has failed. */
  readonly invalid?: boolean | undefined;
  /**
   * Set if it enforces a constraint and could not be built when its data directory was opened. New rows are refused.
   */
  readonly awaitsReindex?: boolean | undefined;
  readonly clustered?: boolean | undefined;
  readonly isReplicaIdentity?: boolean | undefined;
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
  /** Whether the column that owns it is an identity column. */
  readonly forIdentity?: boolean | undefined;
  readonly persistence: Persistence;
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

interface RangeDefinition {
  readonly subtype: number;
  readonly collation: number;
  readonly multirange: number;
  readonly operatorClass?: number | undefined;
  /** The `subtype_diff` function. */
  readonly difference?: number | undefined;
}

export interface TypeDefinition extends SchemaMember {
  readonly kind: 'type';
  readonly form: 'base' | 'pseudo' | 'composite' | 'domain' | 'enum' | 'range' | 'multirange';
  readonly category: string;
  readonly preferred: boolean;
  /** The size of a value in bytes, or -1 if it varies. */
  readonly length: number;
  readonly delimiter: string;
  /** The default collation, or 0 if the type is not collatable. */
  readonly collation: number;
  /** The type of arrays of it, or 0. */
  readonly array: number;
  /** The type of the elements, or 0 if this is no array type. */
  readonly element: number;
  /** Set for a base type of an extension. It names the extension and the codec. */
  readonly implementation?: { readonly library: string; readonly name: string } | undefined;
  /** The relation that has the columns of a composite type. */
  readonly relation?: number | undefined;
  /** Set by CREATE TYPE … AS. The relation is then a part of the type. Otherwise the type is a part of the relation. */
  readonly standalone?: boolean | undefined;
  /** The type that a domain is based on. The domain's constraints are objects of their own. */
  readonly base?: Pick<Column, 'type' | 'typmod' | 'dimensions'> | undefined;
  readonly default?: Expression | undefined;
  /** The labels of an enum, in order. */
  readonly labels?: readonly EnumLabel[] | undefined;
  /** Set for a range type. */
  readonly range?: RangeDefinition | undefined;
  /** The range type of a multirange type. */
  readonly rangeType?: number | undefined;
}

interface ConstraintBase extends Named {
  readonly kind: 'constraint';
  /** The table or domain that it belongs to. */
  readonly subject: number;
  /** Positions in the table. An exclusion constraint has -1 for an expression. */
  readonly columns: readonly number[];
  readonly deferrable?: boolean | undefined;
  readonly initiallyDeferred?: boolean | undefined;
  /** Existing rows have not been checked. New ones are, unless it is also `notEnforced`. */
  readonly notValid?: boolean | undefined;
  readonly notEnforced?: boolean | undefined;
  /** Set by NO INHERIT on a check or not-null constraint. Without it, every child table has a matching constraint. */
  readonly noInherit?: boolean | undefined;
  /** Whether the table has it only because a parent does. */
  readonly onlyInherited?: boolean | undefined;
  /** The constraint of the partitioned table that this one was made from, if it was made for a partition. */
  readonly parent?: number | undefined;
}

export interface CheckConstraint extends ConstraintBase {
  readonly form: 'check';
  /** The condition is over OWN_TABLE, or for a domain over the `domainValue` placeholder. */
  readonly condition: Expression;
}

export interface NotNullConstraint extends ConstraintBase {
  readonly form: 'notNull';
}

export interface KeyConstraint extends ConstraintBase {
  readonly form: 'primaryKey' | 'unique';
  readonly index: number;
  /** Set by WITHOUT OVERLAPS. It is then enforced as an exclusion constraint, and its index is `gist`. */
  readonly operators?: readonly number[] | undefined;
}

export interface ExclusionConstraint extends ConstraintBase {
  readonly form: 'exclusion';
  /** The index that holds the compared expressions and the WHERE clause. */
  readonly index: number;
  /** The operator for each key of the index. */
  readonly operators: readonly number[];
}

export type ReferentialAction = 'noAction' | 'restrict' | 'cascade' | 'setNull' | 'setDefault';

export interface ForeignKey extends ConstraintBase {
  readonly form: 'foreignKey';
  readonly referencedTable: number;
  /** The column that each of `columns` refers to. Their order may differ from that of the index. */
  readonly referencedColumns: readonly number[];
  /** The unique index of the referenced table. */
  readonly index: number;
  /** For each column, the operator for `referenced = referencing`. */
  readonly equalities: readonly number[];
  readonly matchFull: boolean;
  readonly onUpdate: ReferentialAction;
  readonly onDelete: ReferentialAction;
  /** The columns that ON DELETE SET NULL or SET DEFAULT names, if it does. */
  readonly onDeleteColumns: readonly number[] | undefined;
  /** Whether the last column is a PERIOD. */
  readonly period: boolean;
  /**
   * Set together with `parent`. The copy for a `referencing` partition has the partition as its subject, and only
   * checks rows written to it. The copy for a `referenced` partition refers to it, and only acts on rows changed there.
   */
  readonly partitionSide?: 'referencing' | 'referenced' | undefined;
}

export type Constraint = CheckConstraint | NotNullConstraint | KeyConstraint | ExclusionConstraint | ForeignKey;

/** Extended statistics, as CREATE STATISTICS defines them. Nothing is ever gathered for them. */
export interface Statistics extends SchemaMember {
  readonly kind: 'statistics';
  readonly table: number;
  readonly positions: readonly number[];
  /** The expressions are over OWN_TABLE. */
  readonly expressions: readonly Expression[];
  readonly kinds: readonly ('ndistinct' | 'dependencies' | 'mcv')[];
  readonly target?: number | undefined;
}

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
  | Schema
  | Statistics
  | LargeObject
  | Extension
  | AccessMethod
  | TextSearchObject
  | Relation
  | TypeDefinition
  | Constraint
  | Trigger
  | Policy
  | DefaultPrivileges
  | BuiltInPrivileges
  | CollationDefinition
  | OperatorClass
  | Routine
  | Operator
  | Cast;

export type ObjectOfKind<Kind extends CatalogObject['kind']> = Extract<CatalogObject, { readonly kind: Kind }>;

export function isRelation(object: CatalogObject): object is Relation {
  return 'columns' in object && object.kind !== 'constraint' && object.kind !== 'trigger';
}

/** Whether it is an ordinary or a partitioned table, and so takes writes and constraints. */
export function isPlainTable(relation: Relation | undefined): relation is OrdinaryTable | PartitionedTable {
  return relation?.kind === 'table' && relation.form !== 'materializedView';
}

export function isPartitionedTable(relation: Relation | undefined): relation is PartitionedTable {
  return relation?.kind === 'table' && relation.form === 'partitioned';
}

export function isMaterializedView(relation: Relation | undefined): relation is MaterializedView {
  return relation?.kind === 'table' && relation.form === 'materializedView';
}

/** The parts of a relation's partition key. Other relations than partitioned tables have none. */
export function partitionKeyParts(relation: Relation): readonly PartitionKeyPart[] {
  return isPartitionedTable(relation) ? relation.partitionKey.parts : [];
}

/** Whether it is a materialized view that has been left WITH NO DATA. */
export function isUnpopulated(relation: Relation): boolean {
  return isMaterializedView(relation) && !relation.populated;
}

/** The key of a table that must be partitioned, such as the parent of a partition. */
export function partitionKeyOf(table: Table): PartitionKey {
  return present(table.form === 'partitioned' ? table.partitionKey : undefined, 'partition key');
}

/** A kind of object as messages name it, such as `operator class`. */
export function kindWords(kind: CatalogObject['kind']): string {
  return kind === 'statistics' ? 'statistics object' : kind.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** The position of a column that has not been dropped, or -1. */
export function columnPosition(relation: Relation, name: string): number {
  return relation.columns.findIndex((column) => column.name === name && !column.dropped);
}

/** The positions of the columns that have not been dropped. */
export function livePositions(relation: Relation): number[] {
  return relation.columns.flatMap((column, position) => (column.dropped ? [] : position));
}

export function fileNodeOf(relation: Table | Index | Sequence): number {
  return (relation.kind === 'table' && relation.fileNode) || relation.store;
}

/** The value of a storage parameter or a view's option, as it was written. */
export function optionValue(options: Options, name: string): string | undefined {
  return options.find((option) => option.startsWith(`${name}=`))?.slice(name.length + 1);
}
