/**
 * A plan: operators that pass rows upwards in slots. Each slot is set by exactly one operator, and can be read by
 * anything above it or, through a nested loop or a subplan, beside it.
 *
 * Lowering builds the tree in the order that the query was written; `optimize` rebuilds it with the access paths, join
 * order and estimates. Columns get their slots on first reference, so some lists grow until lowering ends.
 */

import type { RowLockMode, WaitPolicy } from '../../storage/row-locks.ts';
import type { Relation, Table } from '../catalog/objects.ts';
import type { OrderKey, Search } from '../indexes/method.ts';
import type { Aggregate, Expression, Slot, WindowCall } from '../tree/expression.ts';
import type { Frame, SetOperation, SourceFunction, TableSample } from '../tree/query.ts';
import type { WritePlan } from './writes-plan.ts';

/** The position that stands for a row's id in its heap. No column or system column has it. */
export const ROW_ID = -200;

/** The slots of a relation's columns, by column position. */
export type ColumnSlots = Map<number, Slot>;

export interface Computed<E extends Expression = Expression> {
  readonly slot: Slot;
  readonly expression: E;
}

/** A plan with the values that make up its result. */
export interface Subtree {
  readonly plan: Plan;
  readonly outputs: readonly Expression[];
}

export interface Estimate {
  readonly rows: number;
  /** The cost in units of one row read from a heap. */
  readonly cost: number;
}

export interface PlanBase {
  readonly estimate?: Estimate | undefined;
}

/** All of `conditions` are checked for each row, also those that `search` has used. */
export interface TableScan extends PlanBase {
  readonly kind: 'tableScan';
  readonly table: Table;
  readonly alias: string;
  readonly columns: ColumnSlots;
  /** Lowers one of the table's own expressions, such as an index key, onto this scan's slots. */
  readonly lowerOwn: (expression: Expression) => Expression;
  readonly conditions: readonly Expression[];
  readonly search?: Search | undefined;
  readonly sample?: TableSample | undefined;
}

/** The rows of a system relation or a sequence, or those supplied under `alias` if there is no relation. */
export interface ComputedScan extends PlanBase {
  readonly kind: 'computedScan';
  readonly relation: Relation | undefined;
  readonly name: string;
  readonly alias: string;
  readonly columns: ColumnSlots;
  readonly equalities: readonly { readonly position: number; readonly value: Expression }[];
  /** A column whose value is one of the keys, or an element of those that are arrays. */
  readonly anyOf?: { readonly position: number; readonly keys: readonly Expression[] };
}

export interface ValuesScan extends PlanBase {
  readonly kind: 'values';
  readonly slots: readonly Slot[];
  readonly rows: readonly (readonly Expression[])[];
}

/** Runs its functions side by side for each row of its input, until the longest ends. */
export interface FunctionScan extends PlanBase {
  readonly kind: 'functionScan';
  readonly input: Plan;
  /** The alias is undefined for the functions of a select list. */
  readonly alias: string | undefined;
  readonly functions: readonly (SourceFunction & { readonly slots: readonly Slot[] })[];
  readonly ordinality: Slot | undefined;
}

interface CommonTablePlan extends Subtree {
  readonly id: number;
  readonly name: string;
  readonly writes: boolean;
}

export interface CteScan extends PlanBase {
  readonly kind: 'cteScan';
  readonly cte: number;
  readonly name: string;
  readonly alias: string;
  readonly workingTable: boolean;
  /** This slot stands for the rows, so that their readers count as depending on the operator that makes them. */
  readonly handle: Slot;
  readonly slots: readonly Slot[];
  readonly expectedRows: number;
}

/** Makes common tables available to its input. Each is computed as far as it is read. */
export interface With extends PlanBase {
  readonly kind: 'with';
  readonly input: Plan;
  readonly ctes: readonly (CommonTablePlan & { readonly handle: Slot })[];
}

export interface RecursiveUnion extends PlanBase {
  readonly kind: 'recursiveUnion';
  readonly handle: Slot;
  readonly slots: readonly Slot[];
  readonly initial: Subtree;
  readonly step: Subtree;
  readonly all: boolean;
}

interface Filter extends PlanBase {
  readonly kind: 'filter';
  readonly input: Plan;
  readonly conditions: readonly Expression[];
  /** Set if the conditions read nothing of the input, and so are checked once before it. */
  readonly once?: boolean | undefined;
}

export interface Project extends PlanBase {
  readonly kind: 'project';
  /** Only leakproof conditions may move beneath a barrier. */
  readonly barrier?: boolean | undefined;
  readonly input: Plan;
  readonly values: readonly Computed[];
}

export interface HashKeyPair {
  readonly left: Expression;
  readonly right: Expression;
  readonly condition: Expression;
}

/** `nested` runs the right side for each left row. The other methods read it once, and `hash` looks it up by `keys`. */
export interface JoinPlan extends PlanBase {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'full' | 'semi' | 'anti';
  readonly left: Plan;
  readonly right: Plan;
  readonly conditions: readonly Expression[];
  readonly method: 'nested' | 'materialized' | 'hash';
  readonly keys: readonly HashKeyPair[];
}

export interface AggregatePlan extends PlanBase {
  readonly kind: 'aggregate';
  readonly input: Plan;
  readonly keys: readonly Computed[];
  /** The grouping sets, each as positions in `keys`. */
  readonly sets: readonly (readonly number[])[] | undefined;
  /** Values that the keys determine, taken from a group's first row. */
  readonly carried: readonly Computed[];
  readonly aggregates: readonly Computed<Aggregate>[];
  /** Calls of GROUPING, with positions in `keys`. */
  readonly groupings: readonly { readonly slot: Slot; readonly keys: readonly number[] }[];
}

/** Computes the calls over one window. It sorts its input itself. */
export interface WindowPlan extends PlanBase {
  readonly kind: 'window';
  readonly input: Plan;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderKey[];
  readonly frame: Frame | undefined;
  readonly calls: readonly Computed<WindowCall>[];
}

export interface Sort extends PlanBase {
  readonly kind: 'sort';
  readonly input: Plan;
  readonly keys: readonly OrderKey[];
  /** The slot that holds how many rows will be read, if a limit above sets it. */
  readonly bound?: Slot | undefined;
}

/** Passes on the first row with each key. */
export interface Distinct extends PlanBase {
  readonly kind: 'distinct';
  readonly input: Plan;
  readonly keys: readonly Expression[];
}

export interface LimitPlan extends PlanBase {
  readonly kind: 'limit';
  readonly input: Plan;
  readonly count: Expression | undefined;
  readonly offset: Expression | undefined;
  readonly tieKeys: readonly Expression[] | undefined;
  /** The slot that is set to count plus offset before the input runs. */
  readonly bound: Slot;
}

export interface Append extends PlanBase {
  readonly kind: 'append';
  readonly slots: readonly Slot[];
  readonly branches: readonly Subtree[];
}

export interface SetDifference extends PlanBase {
  readonly kind: 'setOperation';
  readonly operator: 'intersect' | 'except';
  readonly all: boolean;
  readonly slots: readonly Slot[];
  readonly left: Subtree;
  readonly right: Subtree;
}

export type SetStep = Pick<SetOperation, 'operator' | 'all'>;

/** Many set operations that apply from left to right. Each operand has a step, and the first step is UNION ALL. */
export interface SetChain extends PlanBase {
  readonly kind: 'setChain';
  readonly slots: readonly Slot[];
  readonly operands: readonly Subtree[];
  readonly steps: readonly SetStep[];
}

/** A table as a statement reads it, with its descendants, and the slots that say where the current row lies. */
export interface TableRows {
  readonly table: Table;
  readonly members: readonly Table[];
  readonly columns: ColumnSlots;
  readonly tableOid: Slot;
  readonly rowId: Slot;
}

/** If a row has changed meanwhile, its slots are read again from the new version, and `recheck` must still hold. */
export interface LockRows extends PlanBase {
  readonly kind: 'lockRows';
  readonly input: Plan;
  readonly locks: readonly { readonly rows: TableRows; readonly mode: RowLockMode; readonly policy: WaitPolicy }[];
  readonly recheck: readonly Expression[];
}

/** One row without columns. */
interface SingleRow extends PlanBase {
  readonly kind: 'singleRow';
}

export type Plan =
  | SingleRow
  | TableScan
  | ComputedScan
  | ValuesScan
  | FunctionScan
  | CteScan
  | With
  | RecursiveUnion
  | Filter
  | Project
  | JoinPlan
  | AggregatePlan
  | WindowPlan
  | Sort
  | Distinct
  | LimitPlan
  | Append
  | SetDifference
  | SetChain
  | LockRows
  | WritePlan;

/** A subquery in an expression. */
export interface SubplanDefinition extends Subtree {
  /** The test of one row, for the forms `any`, `all` and `compare`. */
  readonly test: Expression | undefined;
  /** Set if its rows can be kept: they depend on no outer row, but only on these handles of common tables. */
  readonly keptFor: readonly number[] | undefined;
  /** Set if `test` is only equalities. Each pair has the outer value on the left, and the row's value on the right. */
  readonly hashKeys: readonly HashKeyPair[] | undefined;
}

export const SINGLE_ROW: SingleRow = { kind: 'singleRow', estimate: { rows: 1, cost: 0 } };

export function filtered(input: Plan, conditions: readonly Expression[]): Plan {
  return conditions.length === 0 ? input : { kind: 'filter', input, conditions };
}

export function joined(type: JoinPlan['type'], left: Plan, right: Plan, conditions: readonly Expression[]): JoinPlan {
  return { kind: 'join', type, left, right, conditions, method: 'nested', keys: [] };
}

export function estimateOf(plan: Plan): Estimate {
  return plan.estimate ?? { rows: 1, cost: 1 };
}
