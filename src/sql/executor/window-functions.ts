/**
 * Computes window functions. The input is buffered, sorted by partition and then by the window's order, and each call
 * is computed for one whole partition at a time.
 *
 * A buffered row starts with the partition keys, the sort keys, and then the arguments of each call in turn:
 *
 *     sum(amount) OVER (PARTITION BY region ORDER BY day)    reads [region, day, amount], with `offset` 2
 *
 * The FILTER condition of a call is its last argument.
 */

import { checkListGrowth } from '../../runtime/metering.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task, Wait } from '../../runtime/task.ts';
import type { Row, Value } from '../../types/value.ts';
import { weigh } from '../../types/value-weights.ts';
import { bindFunction, callSite, missingImplementation } from '../functions/binding.ts';
import { isMovable } from '../planner/conditions.ts';
import type { WindowPlan } from '../planner/plan.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { integerOrder, type LeadingKeys, sortInSteps } from '../sorting/sorter.ts';
import { BOOLEAN } from '../tree/builders.ts';
import type { WindowCall } from '../tree/expression.ts';
import type { Frame, FrameBound } from '../tree/query.ts';
import { bindAccumulator, type RowAccumulator } from './accumulators.ts';
import type { RowBuffer } from './row-buffer.ts';
import { checkOffsets, DEFAULT_FRAME, Partition, type RangeKey } from './window-frames.ts';

/**
 * Gives a function's value for a row. `argument` reads an argument at any row, and gives undefined if either is
 * missing.
 */
type WindowFunction = (
  partition: Partition,
  position: number,
  argument: (number: number, at: number) => Value | undefined,
) => Value;

/** Makes `lag` or `lead`. Their arguments are the value, an optional distance and an optional default. */
function shifted(direction: number): WindowFunction {
  return ({ rows }, position, argument) => {
    const distance = argument(1, position);
    if (distance === null) return null;
    const at = position + direction * ((distance as number | undefined) ?? 1);
    return (at >= 0 && at < rows.length ? argument(0, at) : argument(2, position)) ?? null;
  };
}

/** The position of the row with that number in a frame, counting from 1, or undefined if the frame is shorter. */
function nthInFrame(partition: Partition, position: number, number: number): number | undefined {
  let skipped = number - 1;
  for (const { start, end } of partition.segments(position)) {
    if (skipped < end - start) return start + skipped;
    skipped -= end - start;
  }
  return undefined;
}

export const WINDOW_FUNCTIONS: Record<string, WindowFunction> = {
  row_number: (_, position) => position + 1,
  rank: (partition, position) => partition.groupStart(position) + 1,
  dense_rank: ({ groupOf }, position) => (groupOf[position] as number) + 1,
  percent_rank: (partition, position) => partition.groupStart(position) / Math.max(1, partition.rows.length - 1),
  cume_dist: (partition, position) => partition.groupStart(position, 1) / partition.rows.length,
  ntile({ rows }, position, argument) {
    const buckets = argument(0, 0) as number | null;
    if (buckets === null) return null;
    if (buckets <= 0) {
      throw new SqlError('invalid_argument_for_ntile_function', 'argument of ntile must be greater than zero');
    }

    // The first buckets take one row more, to use up the remainder.
    const size = Math.floor(rows.length / buckets);
    const largerBuckets = rows.length % buckets;
    const rowsInLarger = largerBuckets * (size + 1);
    if (position < rowsInLarger) return 1 + Math.floor(position / (size + 1));
    return 1 + largerBuckets + Math.floor((position - rowsInLarger) / size);
  },
  lag: shifted(-1),
  lead: shifted(1),
  first_value: (partition, position, argument) => argument(0, nthInFrame(partition, position, 1) ?? -1) ?? null,
  last_value: (partition, position, argument) =>
    argument(0, (partition.segments(position).at(-1)?.end ?? 0) - 1) ?? null,
  nth_value(partition, position, argument) {
    const number = argument(1, position) as number | null;
    if (number === null) return null;
    if (number <= 0) {
      throw new SqlError('invalid_argument_for_nth_value_function', 'argument of nth_value must be greater than zero');
    }
    return argument(0, nthInFrame(partition, position, number) ?? -1) ?? null;
  },
};

/** Appends the call's value for each row of a partition. */
type Evaluator = (partition: Partition, results: Value[], execution: Execution) => Task<void>;

function bindWindowCall(session: Session, call: WindowCall, offset: number, frame: Frame): Evaluator {
  const declared = session.catalog.get('routine', call.routine);
  if (declared.aggregation) return bindFrameAggregate(session, call, offset, frame);

  const routine = session.catalog.get('routine', declared.definition?.aliasOf ?? declared.oid);
  const evaluate = routine.language === 'internal' ? WINDOW_FUNCTIONS[routine.name] : undefined;
  if (!evaluate) throw missingImplementation(session.catalog, routine);

  return function* (partition, results) {
    const argument = (number: number, at: number): Value | undefined =>
      number < call.arguments.length ? partition.rows[at]?.[offset + number] : undefined;
    for (let position = 0; position < partition.rows.length; position++) {
      results.push(evaluate(partition, position, argument));
    }
  };
}

// These stand for the start of a frame that is not a single segment. No row is taken back from such a frame.
const EMPTY_FRAME = -1;
const SPLIT_FRAME = -2;

/**
 * Binds an aggregate over a frame. Rows are added to its state as they enter the frame, and taken back as they leave.
 * If a row cannot be taken back, the aggregate starts over.
 */
function bindFrameAggregate(session: Session, call: WindowCall, offset: number, frame: Frame): Evaluator {
  const inputs = call.hasFilter ? call.arguments.slice(0, -1) : call.arguments;
  const moving =
    frame.start.kind !== 'unboundedPreceding' &&
    call.arguments.every((argument) => isMovable(session.catalog, argument));
  const start = bindAccumulator(session, { ...call, arguments: inputs }, moving);
  const inputsEnd = offset + inputs.length;

  return function* (partition, results, execution) {
    // The state holds the rows from `first` up to `next`. `value` is its result, or undefined if it has changed since.
    let state: RowAccumulator | undefined;
    let first = 0;
    let next = 0;
    let value: Value | undefined;

    for (let position = 0; position < partition.rows.length; position++) {
      const segments = partition.segments(position);
      const from = segments[0]?.start ?? EMPTY_FRAME;
      const to = segments[0]?.end ?? EMPTY_FRAME;

      // Take back the rows that have left the frame.
      for (; state && first >= 0 && first < from && from < next; first++) {
        const row = partition.rows[first] as Row;
        const removal = (call.hasFilter && row[inputsEnd] !== true) || state.remove(row, offset);
        const isRemoved = typeof removal === 'boolean' ? removal : yield* removal;
        if (!isRemoved) state = undefined;
        value = undefined;
      }

      // Start over unless the state holds exactly the beginning of this frame.
      if (!state || segments.length > 1 || from !== first || to < next) {
        state = start(execution);
        first = segments.length > 1 ? SPLIT_FRAME : from;
        next = 0;
        value = undefined;
      }

      // Add the rows that have entered the frame.
      for (let i = 0; i < segments.length; i++) {
        const { start: segmentStart, end: segmentEnd } = present(segments[i]);
        for (next = Math.max(next, segmentStart); next < segmentEnd; next++) {
          const row = partition.rows[next] as Row;
          if (--execution.fuel < 0) yield* execution.pause();
          if (call.hasFilter && row[inputsEnd] !== true) continue;
          const task = state.add(row, offset);
          if (task) yield* task;
          value = undefined;
        }
      }

      if (value === undefined) {
        value = weigh(typeof state.result === 'function' ? state.result() : yield* state.result.wait());
      }
      results.push(value);
    }
  };
}

type InRange = (...values: unknown[]) => boolean;

/** Binds the `in_range` functions of a RANGE frame with an offset. Returns undefined for any other frame. */
function bindRangeKey(
  session: Session,
  { orderBy: [key], partitionBy, frame }: WindowPlan,
): ((execution: Execution) => RangeKey) | undefined {
  if (!key || frame?.mode !== 'range' || !(frame.start.offset || frame.end.offset)) return undefined;

  const { catalog } = session;
  const bind = ({ inRange, offset }: FrameBound): InRange | undefined => {
    if (inRange === undefined) return undefined;
    const site = callSite(catalog, [key.expression, key.expression, present(offset), BOOLEAN, BOOLEAN], BOOLEAN, 0);
    return bindFunction(session, catalog.get('routine', inRange), site).implementation as InRange;
  };
  const atStart = bind(frame.start);
  const atEnd = bind(frame.end);

  return (execution) => ({
    ...key,
    position: partitionBy.length,
    inRange: (isStart, ...values) => present(isStart ? atStart : atEnd)(...values, execution),
  });
}

type Comparator = (a: Row, b: Row) => number;

interface WindowOrder {
  readonly compare: Comparator;
  readonly leading: LeadingKeys | undefined;
  readonly comparePartition: Comparator;
  readonly compareOrder: Comparator;
}

/** The rows of a partition, and a list of results for each call, with one value for each row. */
type PartitionResult = readonly [rows: readonly Row[], results: readonly Row[]];

const BATCH_ROWS = 256;

/**
 * Sorts the rows, and returns a reader that must be called for each place in turn. With integer keys only the row
 * numbers are sorted, and rows are made in batches as they are read.
 */
function* sortedRows(buffer: RowBuffer, { compare, leading }: WindowOrder): Task<(place: number) => Row> {
  const order = yield* integerOrder(buffer.count, (number, key) => buffer.value(number, key), leading);
  let batch: readonly Row[] = [];
  if (order) {
    return (place) => {
      if (place % BATCH_ROWS === 0) batch = buffer.rowsAt(order.subarray(place, place + BATCH_ROWS));
      return batch[place % BATCH_ROWS] as Row;
    };
  }

  const unsorted = Array.from({ length: buffer.count }, (_, number) => buffer.row(number));
  const rows = yield* sortInSteps(unsorted, compare, leading);
  return (place) => rows[place] as Row;
}

/** Binds the calls of one window. The returned generator yields each finished partition, and also its waits. */
export function bindWindow(
  session: Session,
  plan: WindowPlan,
): (execution: Execution, buffer: RowBuffer, order: WindowOrder, offsets: Row) => Iterable<PartitionResult | Wait> {
  const frame = plan.frame ?? DEFAULT_FRAME;
  const rangeKey = bindRangeKey(session, plan);

  let offset = plan.partitionBy.length + plan.orderBy.length;
  const evaluators = plan.calls.map(({ expression }) => {
    const evaluator = bindWindowCall(session, expression, offset, frame);
    offset += expression.arguments.length;
    return evaluator;
  });

  return function* (execution, buffer, order, offsets) {
    const rowAt = yield* sortedRows(buffer, order);
    checkOffsets(frame, offsets);

    let place = 0;
    const nextRow = (): Row | undefined => (place < buffer.count ? rowAt(place++) : undefined);
    for (let row = nextRow(); row; ) {
      const first = row;
      const rows = [row];
      for (row = nextRow(); row && order.comparePartition(first, row) === 0; row = nextRow()) {
        checkListGrowth(rows.push(row));
      }

      const partition = new Partition(rows, order.compareOrder, frame, offsets, rangeKey?.(execution));
      const results = evaluators.map((): Value[] => []);
      for (const [i, evaluate] of evaluators.entries()) yield* evaluate(partition, results[i] as Value[], execution);
      yield [rows, results];
    }
  };
}
