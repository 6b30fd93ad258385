/**
 * Feeds rows to aggregates in the cases that generated code does not handle itself: window frames, user-defined
 * aggregates, DISTINCT, ORDER BY and WITHIN GROUP.
 */

import { present } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row, Value } from '../../types/value.ts';
import { orderingOf } from '../catalog/data-types.ts';
import type { Routine } from '../catalog/routines.ts';
import { bindCall, siteOf, spreadArguments } from '../functions/binding.ts';
import type { Accumulator } from '../functions/builtin.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { sortInSteps } from '../sorting/sorter.ts';
import type { Aggregate, CallBase, SortKey } from '../tree/expression.ts';

/** The state of any aggregate, built-in or user-defined. Each method returns a task if it has to wait. */
export interface RowAccumulator {
  /** Adds a row. The aggregate's inputs are the values of `row` from `offset` on. */
  add(row: Row, offset: number): Task<void> | undefined;
  /** Takes a row back. Gives false if the aggregate cannot do that, and must start over. */
  remove(row: Row, offset: number): boolean | Task<boolean>;
  readonly result: (() => Value) | { readonly wait: () => Task<Value> };
}

type StartAccumulator = (execution: Execution) => RowAccumulator;

/** `call` must have only the aggregate's own arguments, without its FILTER and its sort keys. */
export function bindAccumulator(session: Session, call: CallBase, moving = false): StartAccumulator {
  const routine = session.catalog.get('routine', call.routine);
  return routine.aggregation?.parts ? bindUserDefined(session, call, routine, moving) : bindBuiltIn(session, call);
}

function bindUserDefined(session: Session, call: CallBase, routine: Routine, moving: boolean): StartAccumulator {
  const count = call.arguments.length;
  const site = siteOf(session.catalog, call);
  const start = session.engine.ports.routineCalls.bindUserAggregate(session, routine, site, call.arguments, moving);

  return (execution) => {
    const state = start(execution);
    return {
      add: (row, offset) => state.add(...row.slice(offset, offset + count)),
      remove: (row, offset) => state.remove(...row.slice(offset, offset + count)),
      result: { wait: () => state.result() },
    };
  };
}

function bindBuiltIn(session: Session, call: CallBase): StartAccumulator {
  const count = call.arguments.length;
  const bound = bindCall(session, call);

  return (execution) => {
    const state = (bound.implementation as (context: Execution) => Accumulator)(execution);
    // Gives undefined for a row that is skipped because of a null.
    const inputsOf = (row: Row, offset: number): Row | undefined => {
      const values = spreadArguments(bound, row.slice(offset, offset + count));
      return values.every((value, i) => value !== null || bound.nullable[i]) ? values : undefined;
    };
    const isPlain = count === 1 && !bound.list && !bound.nullable[0];

    return {
      add(row, offset): undefined {
        if (isPlain) {
          if (row[offset] !== null) state.add(row[offset] as Value);
          return;
        }
        const values = inputsOf(row, offset);
        if (values) state.add(...values);
      },
      remove(row, offset) {
        const values = inputsOf(row, offset);
        return !values || state.remove?.(...values) === true;
      },
      result: () => state.result(),
    };
  };
}

function rowComparator({ catalog }: Session, call: Aggregate, keys: readonly SortKey[]): (a: Row, b: Row) => number {
  const steps = keys.map((key) => ({
    ...key,
    compare: orderingOf(catalog, present(call.arguments[key.position])).compare,
  }));

  return (a, b) => {
    for (const { position, descending, nullsFirst, compare } of steps) {
      const first = a[position] ?? null;
      const second = b[position] ?? null;
      if (first === second) continue;
      if (first === null || second === null) return (first === null) === nullsFirst ? -1 : 1;
      const order = compare(first, second);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  };
}

/** Binds an aggregate with DISTINCT, ORDER BY or WITHIN GROUP, which needs all input rows of a group at once. */
export function bindBufferedAggregate(
  session: Session,
  call: Aggregate,
): (rows: Row[], execution: Execution) => Task<Value> {
  const { argumentCount, distinct, orderBy } = call;
  const routine = session.catalog.get('routine', call.routine);
  // DISTINCT also sorts by all arguments, so that equal rows come together.
  const distinctKeys = distinct
    ? Array.from({ length: argumentCount }, (_, position) => ({ position, descending: false, nullsFirst: false }))
    : [];
  const compare = rowComparator(session, call, [...orderBy, ...distinctKeys]);

  const isHypothetical = routine.aggregation?.form === 'hypothetical' && !routine.aggregation.parts;
  const start = isHypothetical
    ? undefined
    : bindAccumulator(session, { ...call, arguments: call.arguments.slice(0, argumentCount) });

  return function* (unsorted, execution) {
    const rows = distinct || orderBy.length > 0 ? yield* sortInSteps(unsorted, compare) : unsorted;
    if (!start) return hypotheticalResult(routine.name, rows, call.directCount ?? 0, compare);

    const accumulator = start(execution);
    let previous: Row | undefined;
    for (const row of rows) {
      if (distinct && previous && compare(previous, row) === 0) continue;
      previous = row;
      const task = accumulator.add(row, 0);
      if (task) yield* task;
      if (--execution.fuel < 0) yield* execution.pause();
    }

    const { result } = accumulator;
    return 'wait' in result ? yield* result.wait() : result();
  };
}

/**
 * Ranks the row that is made of the direct arguments among the sorted rows. Each row starts with the direct arguments.
 */
function hypotheticalResult(
  name: string,
  rows: readonly Row[],
  directCount: number,
  compare: (a: Row, b: Row) => number,
): number {
  const direct = rows[0]?.slice(0, directCount) ?? [];
  const imagined = [...direct, ...direct];
  const before = rows.filter((row) => compare(row, imagined) < 0);

  if (name === 'rank') return before.length + 1;
  if (name === 'dense_rank') {
    return before.filter((row, i) => i === 0 || compare(present(before[i - 1]), row) !== 0).length + 1;
  }
  if (name === 'percent_rank') return rows.length === 0 ? 0 : before.length / rows.length;
  return (rows.filter((row) => compare(row, imagined) <= 0).length + 1) / (rows.length + 1);
}
