/**
 * Runs LOOP, WHILE, FOR and FOREACH. Every turn costs fuel, so that other sessions run and the loop can be cancelled.
 */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import { RecordValue, type Row, SqlArray } from '../../types/value.ts';
import { formatType } from '../catalog/object-names.ts';
import { baseType, elementType } from '../catalog/type-properties.ts';
import { RowCollector } from '../executor/row-sink.ts';
import { typeOfField } from '../routines/call-types.ts';
import { privatePortal, requireReadOnly, writesRows } from '../routines/inner-statements.ts';
import type { Portal } from '../statements/portal.ts';
import { assign, assignRow, shapeOfValue, tryAssignRow } from './assignment.ts';
import { cursorColumns, openVariable, unusedPortalName } from './cursors.ts';
import type { EmbeddedExpression, SqlText } from './embedded-sql.ts';
import type { Frame, OpenLoop } from './frame.ts';
import { continuationOf, exitOf, type Flow, NEXT, type Step } from './interpreter.ts';
import { Counter, type LoopBody } from './loop-body.ts';
import { isWholeRow } from './parser.ts';
import { prepareQuery } from './queries.ts';
import { fieldPosition, fieldsOfVariable, type Shape, shapeOfColumns, shapeOfFields } from './shapes.ts';
import type { Place, StatementOf, Target } from './tree.ts';

interface Loop {
  readonly place: Place;
  readonly label: number;
  readonly body: LoopBody;
}

function goesOn(flow: Flow, label: number): boolean {
  return flow === NEXT || flow === continuationOf(label);
}

/** The flow of a loop as a whole, given the flow of its last turn. */
function afterLoop(flow: Flow, label: number): Flow {
  return goesOn(flow, label) || flow === exitOf(label) ? NEXT : flow;
}

// `turnWhile` and `turnOverRange` run as many turns as they can outside a generator, which V8 optimizes far better.

/** Runs turns of LOOP or WHILE, until one waits or leaves the loop, or the fuel is used up. */
function turnWhile(frame: Frame, { place, label, body, condition }: StatementOf<'loop'>): Step {
  const continuation = continuationOf(label);
  while (--frame.execution.fuel >= 0) {
    if (condition) {
      frame.place = place;
      const { immediate } = condition.planFor(frame);
      if (!immediate) return awaitTurn(frame, condition, label, body);
      if (!immediate(frame.values, frame.execution)) return exitOf(label);
    }
    const step = body.run(frame);
    if (step !== NEXT && step !== continuation) return step;
  }
  return NEXT;
}

function* awaitTurn(frame: Frame, condition: EmbeddedExpression, label: number, body: LoopBody): Task<Flow> {
  const step = (yield* condition.evaluate(frame)) ? body.run(frame) : exitOf(label);
  return typeof step === 'number' ? step : yield* step;
}

export function* runLoop(frame: Frame, loop: StatementOf<'loop'>): Task<Flow> {
  let flow = NEXT;
  while (goesOn(flow, loop.label)) {
    if (frame.execution.fuel < 0) yield* frame.execution.pause();
    const step = turnWhile(frame, loop);
    flow = typeof step === 'number' ? step : yield* step;
  }
  return afterLoop(flow, loop.label);
}

function turnOverRange(frame: Frame, { label, body }: StatementOf<'forRange'>, counter: Counter): Step {
  const continuation = continuationOf(label);
  while (counter.advance(frame.values, frame.execution)) {
    const step = body.run(frame, counter);
    if (step !== NEXT && step !== continuation) return step;
  }
  return NEXT;
}

function* evaluateBound(frame: Frame, expression: EmbeddedExpression, what: string): Task<number> {
  const value = yield* expression.evaluate(frame);
  if (value === null) throw new SqlError('null_value_not_allowed', `${what} of FOR loop cannot be null`);
  return value as number;
}

export function* runForRange(frame: Frame, loop: StatementOf<'forRange'>): Task<Flow> {
  const { label, reverse } = loop;
  const first = yield* evaluateBound(frame, loop.from, 'lower bound');
  const last = yield* evaluateBound(frame, loop.to, 'upper bound');
  const stride = loop.step ? yield* evaluateBound(frame, loop.step, 'BY value') : 1;
  if (stride <= 0) throw new SqlError('invalid_parameter_value', 'BY value of FOR loop must be greater than zero');

  const increment = reverse ? -stride : stride;
  const count = Math.max(Math.floor((last - first) / increment) + 1, 0);
  const counter = new Counter(loop.variable.slot, first, increment, count);

  let flow = NEXT;
  while (goesOn(flow, label) && counter.remaining > 0) {
    if (frame.execution.fuel < 0) yield* frame.execution.pause();
    const step = turnOverRange(frame, loop, counter);
    flow = typeof step === 'number' ? step : yield* step;
  }

  frame.found = count > 0;
  return afterLoop(flow, label);
}

// A loop over a query reads its rows in batches of the same sizes as in PostgreSQL.
const FIRST_BATCH_ROWS = 10;
const LATER_BATCH_ROWS = 50;

/** The rows of a loop's query, read in batches. When the transaction ends, the rest is read at once. */
class LoopRows implements OpenLoop {
  private batch = new RowCollector();
  private position = 0;
  private isComplete = false;

  constructor(
    private readonly frame: Frame,
    readonly portal: Portal,
    private readonly sql: SqlText | undefined,
    readonly writes: boolean,
    private batchSize: number,
  ) {}

  /** Returns the next row, or undefined at the end of a batch. */
  take(): Row | undefined {
    return this.position < this.batch.rows.length ? this.batch.rows[this.position++] : undefined;
  }

  *refill(): Task<Row | undefined> {
    this.batch = new RowCollector();
    this.position = 0;
    yield* this.read(this.batchSize);
    if (this.batchSize > 1) this.batchSize = LATER_BATCH_ROWS;
    return this.take();
  }

  readAhead(): Task<void> {
    return this.read(Number.POSITIVE_INFINITY);
  }

  private *read(count: number): Task<void> {
    if (this.isComplete) return;
    const fetch = this.portal.fetch(this.batch, count);
    const task = this.sql && this.writes ? this.frame.running(this.sql, undefined, fetch) : fetch;
    const fetched = yield* task;
    this.isComplete = fetched < count;
    this.frame.refresh();
  }
}

function* runOverRows(frame: Frame, loop: Loop, targets: readonly Target[], rows: LoopRows, shape: Shape): Task<Flow> {
  const { label, body, place } = loop;
  let flow = NEXT;
  let found = false;
  frame.loops.push(rows);
  try {
    while (goesOn(flow, label)) {
      if (--frame.execution.fuel < 0) yield* frame.execution.pause();
      frame.place = place;
      const row = rows.take() ?? (yield* rows.refill());
      // A query without any rows sets the targets to null.
      if ((row || !found) && !tryAssignRow(frame, targets, row, shape)) yield* assignRow(frame, targets, row, shape);
      if (!row) break;
      found = true;

      const step = body.run(frame);
      flow = typeof step === 'number' ? step : yield* step;
    }
  } finally {
    frame.loops.pop();
  }

  frame.found = found;
  return afterLoop(flow, label);
}

export function* runForQuery(frame: Frame, loop: StatementOf<'forQuery'>): Task<Flow> {
  const { session } = frame;
  const query = yield* prepareQuery(frame, loop.query);
  const { statement, parameters, sql } = query;
  const shape = shapeOfColumns(session.catalog, cursorColumns(frame, query));
  if (frame.options.snapshot) requireReadOnly(session, statement);

  const portal = privatePortal(session, statement, parameters, frame.options);
  unusedPortalName(session); // The loop uses up a portal number, as in PostgreSQL.
  const writes = !statement.isPlannable || writesRows(statement.tree(session));
  try {
    // As in PostgreSQL, a loop that may commit reads each row only when its turn comes.
    const rows = new LoopRows(frame, portal, sql, writes, frame.ownsTransaction ? 1 : FIRST_BATCH_ROWS);
    return yield* runOverRows(frame, loop, loop.targets, rows, shape);
  } finally {
    portal.close();
  }
}

export function* runForCursor(frame: Frame, loop: StatementOf<'forCursor'>): Task<Flow> {
  const { slot } = loop.cursor;
  const name = frame.values[slot] ?? null;
  const portal = yield* openVariable(frame, {
    ...present(loop.cursor.cursor),
    cursor: loop.cursor,
    arguments: loop.arguments,
  });

  const shape = shapeOfColumns(frame.session.catalog, present(portal.source.columns));
  const rows = new LoopRows(frame, portal, undefined, !portal.source.streams, 1);
  try {
    return yield* runOverRows(frame, loop, [{ variable: loop.record }], rows, shape);
  } finally {
    portal.close();
    frame.values[slot] = name;
  }
}

function takesArray(frame: Frame, { variable, field }: Target): boolean {
  const { catalog } = frame.session;
  if (field === undefined) return catalog.type(variable.type.type).element !== 0;
  const fields = fieldsOfVariable(catalog, variable, frame.shapes[variable.slot]);
  const found = fields[fieldPosition(fields, field)];
  return found !== undefined && catalog.type(typeOfField(found).type).element !== 0;
}

export function* runForEach(frame: Frame, loop: StatementOf<'forEach'>): Task<Flow> {
  const { label, body, place, slice, targets } = loop;
  const { catalog } = frame.session;
  const plan = loop.array.planFor(frame);
  const array = (yield* loop.array.evaluate(frame, plan)) as SqlArray | null;
  if (array === null) throw new SqlError('null_value_not_allowed', 'FOREACH expression must not be null');

  const element = elementType(catalog, plan.type.type);
  if (element === 0) {
    throw new SqlError(
      'datatype_mismatch',
      `FOREACH expression must yield an array, not type ${formatType(catalog, plan.type.type)}`,
    );
  }
  if (slice > array.dimensions.length) {
    const message = `slice dimension (${slice}) is out of the valid range 0..${array.dimensions.length}`;
    throw new SqlError('array_subscript_error', message);
  }

  const target = present(targets[0]);
  const wantsArray = targets.length === 1 && !isWholeRow(target) && takesArray(frame, target);
  const isSliced = slice > 0;
  if (wantsArray !== isSliced) {
    const problem = isSliced ? '... SLICE loop variable must' : 'loop variable must not';
    throw new SqlError('datatype_mismatch', `FOREACH ${problem} be of an array type`);
  }

  const dimensions = array.dimensions.slice(array.dimensions.length - slice);
  const size = dimensions.reduce((product, { length }) => product * length, 1);
  const type = { ...plan.type, type: isSliced ? baseType(catalog, plan.type.type) : element };

  let flow = NEXT;
  for (let at = 0; goesOn(flow, label) && at < array.elements.length; at += size) {
    if (--frame.execution.fuel < 0) yield* frame.execution.pause();
    frame.place = place;
    const value = isSliced
      ? new SqlArray(array.elements.slice(at, at + size), dimensions)
      : (array.elements[at] ?? null);
    if (targets.length === 1) {
      yield* assign(frame, target, value, type);
    } else if (value === null) {
      yield* assignRow(frame, targets, undefined, shapeOfFields([]));
    } else if (value instanceof RecordValue) {
      yield* assignRow(frame, targets, value.values, shapeOfValue(frame, value, type));
    } else {
      throw new SqlError('datatype_mismatch', 'cannot assign non-composite value to a row variable');
    }

    const step = body.run(frame);
    flow = typeof step === 'number' ? step : yield* step;
  }

  frame.found = array.elements.length > 0;
  return afterLoop(flow, label);
}
