/** Computes window functions over rows that are sorted by partition and then by the window's order. */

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

/** Gives the function's value for a row. `argument` reads one of its arguments at any row. */
type WindowFunction = (
  partition: Partition,
  position: number,
  argument: (number: number, at: number) => Value | undefined,
) => Value;

function shifted(direction: number): WindowFunction {
  return ({ rows }, position, argument) => {
    const distance = argument(1, position);
    if (distance === null) return null;
    const at = position + direction * ((distance as number | undefined) ?? 1);
    return (at >= 0 && at < rows.length ? argument(0, at) : argument(2, position)) ?? null;
  };
}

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
    if (buckets <= 0)
      throw new SqlError('invalid_argument_for_ntile_function', 'argument of ntile must be greater than zero');
    const size = Math.floor(rows.length / buckets);
    const larger = rows.length % buckets;
    const inLarger = larger * (size + 1);
    return (
      1 + (position < inLarger ? Math.floor(position / (size + 1)) : larger + Math.floor((position - inLarger) / size))
    );
  },
  lag: shifted(-1),
  lead: shifted(1),
  first_value: (partition, position, argument) => argument(0, nthInFrame(partition, position, 1) ?? -1) ?? null,
  last_value: (partition, position, argument) =>
    argument(0, (partition.segments(position).at(-1)?.end ?? 0) - 1) ?? null,
  nth_value(partition, position, argument) {
    const number = argument(1, position) as number | null;
    if (number === null) return null;
    if (number <= 0)
      throw new SqlError('invalid_argument_for_nth_value_function', 'argument of nth_value must be greater than zero');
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
    for (let position = 0; position < partition.rows.length; position++)
      results.push(evaluate(partition, position, argument));
  };
}

/** Rows are added to the state as they enter the frame, and taken back as they leave. Failing that, it starts over. */
function bindFrameAggregate(session: Session, call: WindowCall, offset: number, frame: Frame): Evaluator {
  const inputs = call.hasFilter ? call.arguments.slice(0, -1) : call.arguments;
  const moving =
    frame.start.kind !== 'unboundedPreceding' &&
    call.arguments.every((argument) => isMovable(session.catalog, argument));
  const start = bindAccumulator(session, { ...call, arguments: inputs }, moving);
  const inputsEnd = offset + inputs.length;
  return function* (partition, results, execution) {
    let state: RowAccumulator | undefined;
    let first = 0;
    let next = 0;
    let value: Value | undefined;
    for (let position = 0; position < partition.rows.length; position++) {
      const segments = partition.segments(position);
      const from = segments[0]?.start ?? -1;
      const to = segments[0]?.end ?? -1;
      for (; state && first >= 0 && first < from && from < next; first++) {
        const row = partition.rows[first] as Row;
        const removal = (call.hasFilter && row[inputsEnd] !== true) || state.remove(row, offset);
        if (!(typeof removal === 'boolean' ? removal : yield* removal)) state = undefined;
        value = undefined;
      }
      if (!state || segments.length > 1 || from !== first || to < next) {
        state = start(execution);
        [first, next, value] = [segments.length > 1 ? -2 : from, 0, undefined];
      }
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

function bindRangeKey(
  session: Session,
  { orderBy: [key], partitionBy, frame }: WindowPlan,
): ((execution: Execution) => RangeKey) | undefined {
  if (!key || frame?.mode !== 'range' || !(frame.start.offset || frame.end.offset)) return undefined;
  const { catalog } = session;
  const bind = ({ inRange, offset }: FrameBound): ((...values: unknown[]) => boolean) | undefined => {
    if (inRange === undefined) return undefined;
    const site = callSite(catalog, [key.expression, key.expression, present(offset), BOOLEAN, BOOLEAN], BOOLEAN, 0);
    return bindFunction(session, catalog.get('routine', inRange), site).implementation as (
      ...values: unknown[]
    ) => boolean;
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

/** The rows of a partition, and for each call its value for each of them. */
type PartitionResult = readonly [rows: readonly Row[], results: readonly Row[]];

const BATCH_ROWS = 256;

/** Gives the row at each place of the order, in turn. With integer keys, only one partition's rows exist at a time. */
function* sortedRows(buffer: RowBuffer, { compare, leading }: WindowOrder): Task<(place: number) => Row> {
  const order = yield* integerOrder(buffer.count, (number, key) => buffer.value(number, key), leading);
  let batch: readonly Row[] = [];
  if (order)
    return (place) => {
      if (place % BATCH_ROWS === 0) batch = buffer.rowsAt(order.subarray(place, place + BATCH_ROWS));
      return batch[place % BATCH_ROWS] as Row;
    };
  const rows = yield* sortInSteps(
    Array.from({ length: buffer.count }, (_, number) => buffer.row(number)),
    compare,
    leading,
  );
  return (place) => rows[place] as Row;
}

/** The result yields the partitions, among its waits. */
export function bindWindow(
  session: Session,
  plan: WindowPlan,
): (execution: Execution, buffer: RowBuffer, order: WindowOrder, offsets: Row) => Iterable<PartitionResult | Wait> {
  const frame = plan.frame ?? DEFAULT_FRAME;
  const rangeKey = bindRangeKey(session, plan);
  let offset = plan.partitionBy.length + plan.orderBy.length;
  const evaluators = plan.calls.map(({ expression }) => {
    offset += expression.arguments.length;
    return bindWindowCall(session, expression, offset - expression.arguments.length, frame);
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
