/** The typed tree of a statement that reads or writes rows. Like expressions, it is plain data. */
import type { RowLockMode, WaitPolicy } from '../../storage/row-locks.ts';
import type { Expression, SortKey, Typed } from './expression.ts';

export interface OutputColumn extends Typed {
  readonly name: string;
  /** The table's column that it is a plain copy of, if any. */
  readonly origin?: { readonly table: number; readonly position: number } | undefined;
}

interface SourceBase {
  /** The id that column references use. It is unique in the process, so they need no nesting level. */
  readonly source: number;
  readonly alias: string | undefined;
  /** How many columns the alias names. */
  readonly aliasCount?: number | undefined;
  /** The columns, under the names that the query knows them by. A table's dropped columns keep their places. */
  readonly columns: readonly OutputColumn[];
}

export interface RelationSource extends SourceBase {
  readonly kind: 'relation';
  readonly relation: number;
  /** Whether the tables that inherit from it are read too. It is false after ONLY. */
  readonly withDescendants: boolean;
  readonly sample?: TableSample | undefined;
}

export interface TableSample {
  readonly method: 'system' | 'bernoulli';
  readonly percent: Expression;
  readonly seed: Expression | undefined;
}

export interface SubquerySource extends SourceBase {
  readonly kind: 'subquery';
  readonly query: Query;
  readonly lateral: boolean;
}

export interface SourceFunction {
  readonly expression: Expression;
  /** The fields of its result, if that is a row. They may come from a column definition list. */
  readonly fields: readonly OutputColumn[] | undefined;
  /** The positions of those fields in the row, which may have dropped ones in between. */
  readonly positions: readonly number[];
  readonly hasDefinitionList: boolean;
}

export interface FunctionSource extends SourceBase {
  readonly kind: 'function';
  readonly functions: readonly SourceFunction[];
  /** The name that the source goes by if it has no alias. */
  readonly name?: string | undefined;
  readonly ordinality: boolean;
  readonly lateral: boolean;
}

export interface CteSource extends SourceBase {
  readonly kind: 'cte';
  readonly cte: number;
  readonly name: string;
  /** Whether this is a recursive query's reference to itself. */
  readonly workingTable: boolean;
}

/** Rows that the caller of the statement supplies by name, such as a trigger's transition table. */
interface SuppliedSource extends SourceBase {
  readonly kind: 'supplied';
  readonly name: string;
}

export type Source = RelationSource | SubquerySource | FunctionSource | CteSource | SuppliedSource;

/** References to a join's columns are resolved to those of its inputs, and USING is spelled out in `condition`. */
export interface Join {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly left: FromItem;
  readonly right: FromItem;
  readonly condition: Expression | undefined;
  readonly using: readonly string[] | undefined;
  readonly alias: string | undefined;
  readonly written?: WrittenJoin | undefined;
}

/** How a join was written, which is needed to print it and the references to its columns. */
export interface WrittenJoin {
  readonly id: number;
  /** The join's columns, each with its position in the left and in the right input, or -1. */
  readonly columns: readonly { readonly name: string; readonly left: number; readonly right: number }[];
  readonly aliasCount: number;
  readonly usingAlias: string | undefined;
  /** Whether a USING column is more than a copy of one of its inputs. */
  readonly computesColumns: boolean;
}

/** How a common table was written, which is needed to print it. */
export interface WrittenCommonTable {
  readonly afterRecursive: boolean;
  readonly columnNames: readonly string[];
  /** The query without the columns that SEARCH and CYCLE add. */
  readonly query: Statement;
  readonly search: { readonly breadthFirst: boolean; readonly by: readonly string[] } | undefined;
  readonly cycle: { readonly by: readonly string[]; readonly marks: readonly Expression[] } | undefined;
}

/** An element of GROUP BY. A list holds positions in the query's targets. */
export type GroupingElement =
  | readonly number[]
  | { readonly kind: 'ROLLUP' | 'CUBE' | 'GROUPING SETS'; readonly elements: readonly GroupingElement[] };

export type FromItem = Source | Join;

export interface CommonTable {
  readonly id: number;
  readonly name: string;
  readonly query: Statement;
  readonly columns: readonly OutputColumn[];
  /** Whether it refers to itself. If so, `query` is a UNION whose right side reads the working table. */
  readonly recursive: boolean;
  readonly materialized: boolean | undefined;
  readonly referenceCount: number;
  readonly written?: WrittenCommonTable | undefined;
}

export interface FrameBound {
  readonly kind: 'unboundedPreceding' | 'preceding' | 'currentRow' | 'following' | 'unboundedFollowing';
  readonly offset?: Expression | undefined;
  /** The `in_range` function of the sort key's type. It is set for a RANGE frame with an offset. */
  readonly inRange?: number | undefined;
}

export interface Frame {
  readonly mode: 'rows' | 'range' | 'groups';
  readonly start: FrameBound;
  readonly end: FrameBound;
  readonly exclude: 'none' | 'currentRow' | 'group' | 'ties';
  /** Whether it was written with BETWEEN. */
  readonly between?: boolean | undefined;
}

/** The definition of a window. Its keys are positions in the query's targets. */
export interface Window {
  readonly name: string | undefined;
  readonly base: string | undefined;
  readonly partitionBy: readonly number[];
  readonly orderBy: readonly SortKey[];
  /** The frame is undefined if none was written. */
  readonly frame: Frame | undefined;
}

export interface Locking {
  readonly source: number;
  readonly mode: RowLockMode;
  readonly policy: WaitPolicy;
}

interface QueryBase {
  readonly ctes: readonly CommonTable[];
  readonly columns: readonly OutputColumn[];
}

export interface Limit {
  readonly count: Expression | undefined;
  readonly offset: Expression | undefined;
  readonly withTies: boolean;
}

export interface Select extends QueryBase {
  readonly kind: 'select';
  readonly id: number;
  readonly from: readonly FromItem[];
  readonly where: Expression | undefined;
  /** The value of each of `columns`, and then the expressions that are only sorted or grouped by. */
  readonly targets: readonly Expression[];
  /** Set if the query aggregates. `keys` are positions in `targets`, and so are the members of `sets`. */
  readonly grouping:
    | {
        readonly keys: readonly number[];
        readonly sets: readonly (readonly number[])[] | undefined;
        readonly written?: { readonly distinct: boolean; readonly elements: readonly GroupingElement[] } | undefined;
      }
    | undefined;
  /** The primary keys that allow the query to read columns that are not grouped. */
  readonly reliesOn?: readonly number[] | undefined;
  readonly having: Expression | undefined;
  readonly windows: readonly Window[];
  readonly distinct: { readonly keys: readonly number[]; readonly on: boolean } | undefined;
  readonly orderBy: readonly SortKey[];
  readonly limit: Limit | undefined;
  readonly locking: readonly Locking[];
}

/** One side of a set operation. `values` convert its columns, referred to as `source`, to the common types. */
export interface SetOperand {
  readonly source: number;
  readonly query: Query;
  readonly values: readonly Expression[];
}

export interface SetOperation extends QueryBase {
  readonly kind: 'setOperation';
  readonly operator: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: SetOperand;
  readonly right: SetOperand;
  readonly orderBy: readonly SortKey[];
  readonly limit: Limit | undefined;
}

export interface Values extends QueryBase {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

export type Query = Select | SetOperation | Values;

/** The new value of one column, already of its type. Assignments to parts of a column are folded into one. */
export interface Assignment {
  readonly position: number;
  readonly value: Expression;
}

interface WriteBase extends QueryBase {
  readonly target: RelationSource;
  /** The value of each of `columns`. Undefined without RETURNING. */
  readonly returning: readonly Expression[] | undefined;
}

export interface OnConflict {
  /** The unique indexes whose conflicts the clause handles. Undefined means all of them. */
  readonly arbiters: readonly number[] | undefined;
  readonly update:
    | {
        /** The source id under which the proposed row is referred to. */
        readonly excluded: number;
        readonly assignments: readonly Assignment[];
        readonly where: Expression | undefined;
      }
    | undefined;
}

export interface Insert extends WriteBase {
  readonly kind: 'insert';
  /** The positions of the columns that are given a value. */
  readonly positions: readonly number[];
  /** The values for those positions: several rows for VALUES, or one that refers to the columns of `from`. */
  readonly rows: readonly (readonly Expression[])[];
  readonly from: SubquerySource | undefined;
  readonly overriding: 'system' | 'user' | undefined;
  readonly onConflict: OnConflict | undefined;
}

export interface Update extends WriteBase {
  readonly kind: 'update';
  readonly from: readonly FromItem[];
  readonly where: Expression | undefined;
  /** The name of the cursor in WHERE CURRENT OF. */
  readonly cursor?: Expression | undefined;
  readonly assignments: readonly Assignment[];
}

export interface Delete extends WriteBase {
  readonly kind: 'delete';
  readonly from: readonly FromItem[];
  readonly where: Expression | undefined;
  readonly cursor?: Expression | undefined;
}

export interface MergeClause {
  readonly match: 'matched' | 'notMatchedBySource' | 'notMatchedByTarget';
  readonly condition: Expression | undefined;
  readonly action: 'insert' | 'update' | 'delete' | 'nothing';
  /** The values of INSERT, or the SET list. */
  readonly assignments: readonly Assignment[];
  readonly overriding: Insert['overriding'];
}

export interface Merge extends WriteBase {
  readonly kind: 'merge';
  readonly from: FromItem;
  readonly condition: Expression;
  readonly clauses: readonly MergeClause[];
}

export type Write = Insert | Update | Delete | Merge;
export type Statement = Query | Write;

export function isQuery(statement: Statement): statement is Query {
  return statement.kind === 'select' || statement.kind === 'setOperation' || statement.kind === 'values';
}

let lastId = 0;

/** Returns an id for a source, a query or a common table. It only stands for an identity, and is never shown. */
export function newTreeId(): number {
  lastId++;
  return lastId;
}

/** `SELECT targets FROM from`, with no other clause. */
export function plainSelect(
  from: readonly FromItem[],
  columns: readonly OutputColumn[],
  targets: readonly Expression[],
): Select {
  return {
    kind: 'select',
    id: newTreeId(),
    from,
    columns,
    targets,
    ctes: [],
    windows: [],
    orderBy: [],
    locking: [],
    where: undefined,
    grouping: undefined,
    having: undefined,
    distinct: undefined,
    limit: undefined,
  };
}
