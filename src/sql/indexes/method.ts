/**
 * What the engine asks of an index method.
 *
 * For `WHERE id = $1` on a table with a primary key, the planner calls `match` and gets a search with one equality, and
 * `cost` says that it finds one row. The executor calls `bindScan` once for the plan. On each run it computes the search's
 * `operands`, and opens the scan with their values.
 *
 * All methods rely on three rules:
 * - A *key* is the value of the index's one key expression, or a list of the values if there are several.
 * - A scan may give too many rows, but never too few. Each row is checked against all conditions again.
 * - Row ids are never reused, so an entry may outlive its row until a sweep.
 */
import type { Task } from '../../runtime/task.ts';
import type { Heap } from '../../storage/heap.ts';
import type { Space, Store } from '../../storage/space.ts';
import type { MomentConversion } from '../../types/datetime/moment-bounds.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Index, Table } from '../catalog/objects.ts';
import type { Execution } from '../session/execution.ts';
import type { Expression } from '../tree/expression.ts';
import type { RowIdSource } from './row-id-sources.ts';

interface SearchBase {
  /** The conditions that the search stands for. */
  readonly conditions: readonly Expression[];
}

export interface Equality {
  /** `anyOf` has an array for its value, and `null` is IS NULL. */
  readonly match: 'value' | 'anyOf' | 'null';
  readonly value: Expression;
}

export interface Bound {
  readonly value: Expression;
  readonly inclusive: boolean;
  /** Set if the value is another kind of date or timestamp than the key. */
  readonly conversion?: MomentConversion | undefined;
}

/** Equalities on the first keys of a B-tree, and bounds on the key after them. */
export interface BTreeSearch extends SearchBase {
  readonly kind: 'btree';
  readonly index: Index;
  readonly equalities: readonly Equality[];
  readonly lower: Bound | undefined;
  readonly upper: Bound | undefined;
  /** Set if rows must come in the order of the index. Otherwise they come in the order of the heap. */
  readonly direction: 'forward' | 'backward' | undefined;
}

/** The condition `key OPERATOR operand`. */
export interface InvertedTerm {
  /** A position in the index's keys. */
  readonly key: number;
  readonly operator: number;
  readonly operand: Expression;
}

export interface InvertedSearch extends SearchBase {
  readonly kind: 'inverted';
  readonly index: Index;
  readonly terms: readonly InvertedTerm[];
}

/** A search in one index. Its `kind` is the index's `structure`. */
export type IndexSearch = BTreeSearch | InvertedSearch;

export interface CombinedSearch extends SearchBase {
  readonly kind: 'and' | 'or';
  readonly parts: readonly Search[];
}

export type Search = IndexSearch | CombinedSearch;

/** The scan that an index is considered for. */
export interface ScannedTable {
  readonly catalog: Catalog;
  readonly table: Table;
  /** Gives one of the table's own expressions, such as an index key, in the form that the scan's conditions use. */
  lowerOwn(expression: Expression): Expression;
  /** Whether a value can be computed before the scan starts. */
  isFixed(value: Expression): boolean;
}

export interface OrderKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface SearchCost {
  /** How many row ids the search gives. */
  readonly rows: number;
  /** The work in the index, in units of one row that is read in order. Fetching the rows comes on top. */
  readonly lookupCost: number;
}

/** `values` are those of the search's operands. */
export type OpenScan = (execution: Execution, heap: Heap, values: Row) => RowIdSource;

/** Gives a row's key. An index has one only if its keys are plain columns and it has no predicate. */
export type PlainKey = (row: Row) => Value;

/** Is called with the ids of two or more rows that have one key, and may throw. */
export type OnEqualKeys = (key: Value, rowIds: readonly number[]) => void;

export interface IndexBuild {
  /** The row ids must ascend. */
  add(key: Value, rowId: number): void;
  /** Only a method that can enforce uniqueness calls `onEqualKeys`. */
  finish(onEqualKeys?: OnEqualKeys): Task<Store>;
}

/** Changes the entries of one index, in whichever database's space it is given. */
export interface IndexEntries {
  /** It may also sweep out the entries of rows that are gone from `heap`. */
  insert(space: Space, heap: Heap, key: Value, rowId: number): void;
  /** Absent if an entry for a row that does not have its key does no harm. */
  remove?(space: Space, key: Value, rowId: number): void;
}

export interface IndexMethod<Own extends IndexSearch = IndexSearch> {
  emptyStore(space: Space): Store;
  startBuild(catalog: Catalog, index: Index, space: Space, expectedRows: number): IndexBuild;
  bindEntries(catalog: Catalog, index: Index): IndexEntries;
  /** Drops the entries of the rows that are gone from `heap`. */
  sweep(space: Space, index: Index, heap: Heap): void;

  /** The best search for the conditions. One that uses none of them reads the whole index. */
  match(scan: ScannedTable, index: Index, conditions: readonly Expression[]): Own | undefined;
  /** A search that gives its rows in this order. Absent for a method that keeps no order. */
  matchOrder?(
    scan: ScannedTable,
    index: Index,
    conditions: readonly Expression[],
    order: readonly OrderKey[],
  ): Own | undefined;
  /** `matchingRows` is the planner's estimate for the search's conditions. */
  cost(search: Own, matchingRows: number): SearchCost;
  /** Whether it pays to run the searches of several such indexes and intersect their results. */
  readonly intersectsCheaply: boolean;

  operands(search: Own): Expression[];
  /** Whether the scan reads the index bit by bit. If not, it first gathers all row ids in the order of the heap. */
  isStreamed(search: Own): boolean;
  bindScan(catalog: Catalog, search: Own, plainKey: PlainKey | undefined): OpenScan;
}
