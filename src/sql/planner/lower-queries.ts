/**
 * Turns a query's typed tree into operators, in the order in which SQL defines its clauses. From the bottom up:
 *
 *     FROM, WHERE, GROUP BY, HAVING, windows, DISTINCT and ORDER BY, FOR UPDATE, LIMIT
 *
 * The select list has no operator of its own. Its values stay expressions over the plan's slots, unless a sort key or
 * a volatile call needs them computed at a certain point.
 */

import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { findSetReturningCall } from '../analyzer/coercion.ts';
import { checkLockable, strongest } from '../analyzer/locking.ts';
import type { OrderKey } from '../indexes/method.ts';
import { plainType } from '../tree/builders.ts';
import type { Expression, SortKey, WindowCall } from '../tree/expression.ts';
import type { Frame, FrameBound, Limit, Locking, Query, Select, SetOperation, Values } from '../tree/query.ts';
import { mapArguments, sourcesOf } from '../tree/traversal.ts';
import type { Bindings } from './bindings.ts';
import { isVolatile } from './conditions.ts';
import { lowerCommonTables } from './lower-common-tables.ts';
import { lower, lowerCondition } from './lower-expressions.ts';
import { applyWhere, FromLowering } from './lower-from.ts';
import { lowerGrouping } from './lower-grouping.ts';
import { lowerSetOperations } from './lower-set-operations.ts';
import { Pipeline } from './pipeline.ts';
import { type Computed, SINGLE_ROW, type Subtree } from './plan.ts';

interface QueryUse {
  /** The FOR UPDATE of an enclosing query, which applies to every table in this one. */
  readonly lock?: Locking | undefined;
  /** Under EXISTS, the select list is not evaluated. */
  readonly existenceOnly?: boolean;
  /** Whether each output must be a slot that the plan itself sets. */
  readonly ownSlots?: boolean;
}

/** Lowers a query. Its sources are added to `bindings`, which therefore must not be those of another query. */
export function lowerQuery(bindings: Bindings, query: Query, use: QueryUse = {}): Subtree {
  if (use.lock) checkLockable(query, use.lock.mode);
  const withCommonTables = lowerCommonTables(bindings, query.ctes);
  const pipeline = new Pipeline(bindings.planning, SINGLE_ROW);
  const values = lowerBody(bindings, pipeline, query, use);

  // The outputs may read common tables, which end with this plan.
  const outputs = use.ownSlots || query.ctes.length > 0 ? pipeline.compute(values, () => false) : values;
  return { plan: withCommonTables(pipeline.plan), outputs };
}

function lowerBody(bindings: Bindings, pipeline: Pipeline, query: Query, use: QueryUse): readonly Expression[] {
  switch (query.kind) {
    case 'select':
      return lowerSelect(bindings, pipeline, query, use);
    case 'values':
      return lowerValues(bindings, pipeline, query);
    case 'setOperation':
      return lowerSetOperation(bindings, pipeline, query);
  }
}

/** Combines a query's own locking clauses with the one that an enclosing query puts on all its tables. */
function lockingOf(select: Select, inherited: Locking | undefined): readonly Locking[] {
  if (!inherited) return select.locking;

  return sourcesOf(select.from).flatMap(({ kind, source }) => {
    if (kind !== 'relation' && kind !== 'subquery') return [];
    const own = select.locking.find((lock) => lock.source === source);
    return strongest(own, { ...inherited, source });
  });
}

function lowerSelect(bindings: Bindings, pipeline: Pipeline, select: Select, use: QueryUse): readonly Expression[] {
  const { catalog } = bindings.planning;
  const from = new FromLowering(bindings, lockingOf(select, use.lock));
  pipeline.plan = applyWhere(bindings, from.lowerList(select.from), select.where);
  const grouped = select.grouping ? lowerGrouping(bindings, pipeline, select) : bindings;
  pipeline.filter(lowerCondition(grouped, select.having));

  const dependsOnTargets = select.limit?.offset || select.targets.some(findSetReturningCall);
  if (use.existenceOnly && !dependsOnTargets) {
    lockRows(bindings, pipeline, from, select);
    limit(bindings, pipeline, select.limit, []);
    return [];
  }

  let targets = sortAndDeduplicate(pipeline, select, lowerTargets(grouped, pipeline, select));
  // A locked row may have changed, so the sort keys that were computed from it are stale.
  if (lockRows(bindings, pipeline, from, select)) targets = select.targets.map((target) => lower(bindings, target));
  // A volatile call may change what its neighbours give, so then all are evaluated here, from left to right.
  if (targets.some((target) => isVolatile(catalog, target))) targets = pipeline.compute(targets);

  const sortValues = select.orderBy.map(({ position }) => present(targets[position]));
  limit(bindings, pipeline, select.limit, sortValues);
  return targets.slice(0, select.columns.length);
}

/** Adds DISTINCT and ORDER BY. Set-returning calls that are not keys run after the sort, as in PostgreSQL. */
function sortAndDeduplicate(
  pipeline: Pipeline,
  { orderBy, distinct }: Select,
  lowered: readonly Expression[],
): readonly Expression[] {
  const keys = [...orderBy.map(({ position }) => position), ...(distinct?.keys ?? [])];
  const expandsFirst = orderBy.length === 0 || keys.some((key) => findSetReturningCall(present(lowered[key])));
  const expanded = expandsFirst ? pipeline.expandSets(lowered) : lowered;

  const isKey = new Set(keys.map((key) => expanded[key]));
  const targets = pipeline.compute(expanded, (target) => target.kind === 'slot' || !isKey.has(target));

  // DISTINCT ON keeps the first row of each key, so it needs the sort before it.
  if (distinct?.on) sort(pipeline, targets, [...orderBy, ...distinct.keys.map(ascending)]);
  if (distinct) {
    const distinctKeys = distinct.keys.map((key) => present(targets[key]));
    pipeline.plan = { kind: 'distinct', input: pipeline.plan, keys: distinctKeys };
  }
  if (!distinct?.on) sort(pipeline, targets, orderBy);
  return pipeline.expandSets(targets);
}

/** Adds the operator for FOR UPDATE. Returns whether there is anything to lock. */
function lockRows(
  bindings: Bindings,
  pipeline: Pipeline,
  { locks, joinConditions }: FromLowering,
  { where }: Select,
): boolean {
  if (locks.length === 0) return false;
  pipeline.plan = {
    kind: 'lockRows',
    input: pipeline.plan,
    locks,
    recheck: [...joinConditions, ...lowerCondition(bindings, where)],
  };
  return true;
}

/**
 * Returns the positions of the windows in the order in which PostgreSQL evaluates them, which shows in the order of
 * rows. A window whose keys were first named later in the query comes earlier. If one's keys begin the other's, the
 * longer is first.
 */
function windowOrder({ windows, orderBy, grouping, distinct }: Select): number[] {
  const positions = (keys: readonly SortKey[]): number[] => keys.map(({ position }) => position);
  const ownKeys = windows.flatMap((window) => [...positions(window.orderBy), ...window.partitionBy]);
  const named = [...positions(orderBy), ...(grouping?.keys ?? []), ...(distinct?.keys ?? []), ...ownKeys];

  const ranks = windows.map((window) =>
    [...window.partitionBy.map(ascending), ...window.orderBy].map(
      ({ position, descending }) => 2 * named.indexOf(position) + Number(descending),
    ),
  );
  return [...windows.keys()].sort((i, j) => compareRanks(present(ranks[i]), present(ranks[j])));
}

/** Sorts lists of ranks in descending order, with a list before its own beginning. */
function compareRanks(left: readonly number[], right: readonly number[]): number {
  for (const [i, leftRank] of left.entries()) {
    const rightRank = right[i];
    if (rightRank !== undefined && rightRank !== leftRank) return rightRank - leftRank;
  }
  return right.length - left.length;
}

const ascending = (position: number): SortKey => ({ position, descending: false, nullsFirst: false });

/** A key that is repeated cannot change the order, so only its first mention is kept. */
function orderKeys(values: readonly Expression[], keys: readonly SortKey[]): OrderKey[] {
  const seen = new Set<number>();
  const result: OrderKey[] = [];
  for (const { position, descending, nullsFirst } of keys) {
    if (seen.has(position)) continue;
    seen.add(position);
    result.push({ expression: present(values[position]), descending, nullsFirst });
  }
  return result;
}

function sort(pipeline: Pipeline, values: readonly Expression[], keys: readonly SortKey[]): void {
  if (keys.length > 0) pipeline.plan = { kind: 'sort', input: pipeline.plan, keys: orderKeys(values, keys) };
}

function limit(
  bindings: Bindings,
  pipeline: Pipeline,
  clause: Limit | undefined,
  sortValues: readonly Expression[],
): void {
  if (!clause) return;

  const count = clause.count && lower(bindings, clause.count);
  const offset = clause.offset && lower(bindings, clause.offset);
  const bound = bindings.planning.newSlot(plainType(TypeOid.int8));
  pipeline.plan = {
    kind: 'limit',
    input: pipeline.plan,
    count,
    offset,
    tieKeys: clause.withTies ? sortValues : undefined,
    bound,
  };
}

/** Lowers the select list, and adds an operator for each window that it uses. */
function lowerTargets(bindings: Bindings, pipeline: Pipeline, select: Select): readonly Expression[] {
  const { targets, windows } = select;
  if (windows.length === 0) return targets.map((target) => lower(bindings, target));

  const { planning } = bindings;
  const calls = windows.map((): Computed<WindowCall>[] => []);
  const windowed = bindings.above((node, nested) => {
    if (node.kind !== 'window' || nested) return undefined;
    const expression = mapArguments(node, (argument) => lower(bindings, argument));
    const slot = planning.newSlot(node, { expression });
    calls[node.window]?.push({ slot, expression });
    return slot;
  });

  const values = targets.map((target) => lower(windowed, target));

  // The keys of all windows are computed beneath the first of them.
  const keyPositions = windows.flatMap(({ partitionBy, orderBy }) => [
    ...partitionBy,
    ...orderBy.map(({ position }) => position),
  ]);
  const positions = [...new Set(keyPositions)];
  const keys = pipeline.compute(pipeline.expandSets(positions.map((position) => present(values[position]))));
  for (const [i, position] of positions.entries()) values[position] = present(keys[i]);

  for (const i of windowOrder(select)) {
    const { partitionBy, orderBy, frame } = present(windows[i]);
    if (!calls[i]?.length) continue;
    pipeline.plan = {
      kind: 'window',
      input: pipeline.plan,
      partitionBy: partitionBy.map((position) => present(values[position])),
      orderBy: orderKeys(values, orderBy),
      frame: frame && lowerFrame(bindings, frame),
      calls: calls[i],
    };
  }
  return values;
}

function lowerFrame(bindings: Bindings, frame: Frame): Frame {
  const bound = (given: FrameBound): FrameBound => ({
    ...given,
    offset: given.offset && lower(bindings, given.offset),
  });
  return { ...frame, start: bound(frame.start), end: bound(frame.end) };
}

function lowerValues(bindings: Bindings, pipeline: Pipeline, { rows, columns }: Values): readonly Expression[] {
  const lowered = rows.map((row) => row.map((value) => lower(bindings, value)));
  const slots = columns.map((column) => bindings.planning.newSlot(column, { alias: '*VALUES*', name: column.name }));
  pipeline.plan = { kind: 'values', slots, rows: lowered };
  return slots;
}

function lowerSetOperation(bindings: Bindings, pipeline: Pipeline, operation: SetOperation): readonly Expression[] {
  const { plan, outputs } = lowerSetOperations(bindings, operation);
  pipeline.plan = plan;
  sort(pipeline, outputs, operation.orderBy);

  const sortValues = operation.orderBy.map(({ position }) => present(outputs[position]));
  limit(bindings, pipeline, operation.limit, sortValues);
  return outputs;
}
