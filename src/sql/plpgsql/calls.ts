/** The ways into PL/pgSQL: a call, a trigger, a DO block, and the check of a new routine. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { RecordValue, type Row, SqlArray, type Value } from '../../types/value.ts';
import { formatType } from '../catalog/object-names.ts';
import { livePositions, type Relation } from '../catalog/objects.ts';
import type { Routine } from '../catalog/routines.ts';
import { isPolymorphic, typed } from '../catalog/type-properties.ts';
import {
  isPending,
  type TransitionTable,
  type TriggerCall,
  type TriggerOutcome,
} from '../executor/writes/triggers/trigger-call.ts';
import {
  changesEnvironment,
  enterEnvironment,
  pointInto,
  runActivation,
  startActivation,
} from '../routines/call-stack.ts';
import { type CallTypes, resolveCallTypes } from '../routines/call-types.ts';
import { optionsFor } from '../routines/inner-statements.ts';
import { matchByPosition } from '../routines/returned-rows.ts';
import { preparedFor } from '../routines/session-cache.ts';
import type { Execution, ExecutionOptions } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { assign, needsConversion, shapeOfValue } from './assignment.ts';
import { Frame } from './frame.ts';
import { enterBlock, type Step } from './interpreter.ts';
import { parseProgram } from './program.ts';
import { convertResult, nonCompositeResult, valueOfOutputs } from './results.ts';
import { type Shape, shapeOfType } from './shapes.ts';
import type { Place, Program, Variable } from './tree.ts';

const NOWHERE: Place = { line: 0, activity: '' };
const CASTING_RESULT: Place = { line: 0, activity: "while casting return value to function's return type" };
const LEAVING_TRIGGER: Place = { line: 0, activity: 'during function exit' };

/** Whether the types of all variables still exist. A temporary table's type is often dropped and created again. */
function hasItsTypes({ userTypes }: Program, { catalog }: Session): boolean {
  return userTypes.every((oid) => catalog.find('type', oid));
}

function programFor(session: Session, routine: Routine, key: string, types: CallTypes | undefined): Program {
  const parse = (): Program => {
    const { source } = present(routine.definition);
    const leave = enterEnvironment(session, routine);
    try {
      const subject = { routine, types: types ?? resolveCallTypes(session.catalog, routine, []) };
      return parseProgram(session, source, subject, false);
    } catch (error) {
      throw pointInto(error, source);
    } finally {
      leave();
    }
  };
  return preparedFor(session, routine, key, parse, hasItsTypes);
}

function missingReturn(frame: Frame, subject: string): SqlError {
  frame.place = NOWHERE;
  return new SqlError('function_executed_no_return_statement', `control reached end of ${subject} without RETURN`);
}

/** Returns the rows of a set-returning function, and otherwise a list with the one result. */
function* runProgram(frame: Frame, inputs: Row): Task<readonly Value[]> {
  const { program, routine } = frame;
  for (let position = 0; position < program.inputs.length; position++) {
    const variable = program.inputs[position] as Variable;
    const value = inputs[position] ?? null;
    if (variable.form === 'record') yield* assign(frame, { variable }, value, variable.type);
    else frame.values[variable.slot] = value;
  }

  const step = enterBlock(frame, program.block);
  if (typeof step !== 'number') yield* step;

  const { returned } = frame;
  if (routine?.returnsSet) return frame.results;
  if (frame.program.outputs.length > 0) return [valueOfOutputs(frame)];
  if (!routine || routine.resultType === TypeOid.void) return [''];
  if (!returned) throw missingReturn(frame, 'function');

  const { result } = present(frame.types);
  if (result.type !== TypeOid.record && !needsConversion(returned.type, result)) return [returned.value];
  frame.place = CASTING_RESULT;
  return [yield* convertResult(frame, returned)];
}

export function callPlpgsqlFunction(
  routine: Routine,
  types: CallTypes,
  inputs: Row,
  caller: Execution,
  ownsTransaction: boolean,
): Task<readonly Value[]> {
  const { session } = caller;
  const frame = new Frame(session, programFor(session, routine, types.key, types), types, optionsFor(routine, caller));
  frame.ownsTransaction = ownsTransaction && !changesEnvironment(routine);
  return runActivation(session, frame, runProgram(frame, inputs));
}

export function parseInlineBlock(session: Session, source: string): Program {
  return parseProgram(session, source, undefined, session.settings.isOn('check_function_bodies'));
}

export function* runInlineBlock(session: Session, program: Program, ownsTransaction: boolean): Task<void> {
  const frame = new Frame(session, program, undefined, {});
  frame.ownsTransaction = ownsTransaction;
  yield* runActivation(session, frame, runProgram(frame, []));
}

function triggerValue({ catalog }: Session, name: string, event: TriggerCall, { fields }: Shape): Value {
  const { relation } = event;
  switch (name) {
    case 'new':
      return event.newRow ? new RecordValue(fields, event.newRow) : null;
    case 'old':
      return event.oldRow ? new RecordValue(fields, event.oldRow) : null;
    case 'tg_name':
      return event.name;
    case 'tg_when':
      return event.timing;
    case 'tg_level':
      return event.level;
    case 'tg_op':
      return event.operation;
    case 'tg_relid':
      return relation.oid;
    case 'tg_table_schema':
      return catalog.get('schema', relation.schema).name;
    case 'tg_nargs':
      return event.arguments.length;
    case 'tg_argv':
      return event.arguments.length > 0 ? SqlArray.of(event.arguments, 0) : null;
    default:
      return relation.name;
  }
}

/** The row that a trigger function returned, arranged like a row of its table. */
function returnedRow(frame: Frame, event: TriggerCall, { fields }: Shape): Row | null {
  if (!frame.returned) throw missingReturn(frame, 'trigger procedure');
  const { value, type } = frame.returned;
  if (value === null) return null;

  frame.place = LEAVING_TRIGGER;
  if (!(value instanceof RecordValue)) throw nonCompositeResult();
  if (event.level === 'STATEMENT') return null;
  if (value.fields === fields && value.values.length === fields.length) return value.values;
  const problem = 'returned row structure does not match the structure of the triggering table';
  return matchByPosition(frame.session.catalog, shapeOfValue(frame, value, type).fields, fields, problem)(value.values);
}

/** `started` is the pending step of a body that has already begun. */
function* runTrigger(frame: Frame, event: TriggerCall, shape: Shape, started: Step | undefined): Task<Row | null> {
  const step = started ?? enterBlock(frame, frame.program.block);
  if (typeof step !== 'number') yield* step;
  return returnedRow(frame, event, shape);
}

/** Makes a frame whose SQL can read the trigger's transition tables. Those tables leave out dropped columns. */
function frameWithTables(session: Session, program: Program, options: ExecutionOptions, event: TriggerCall): Frame {
  const { relation, oldTable, newTable } = event;
  const positions = livePositions(relation);
  const live = <T>(list: readonly T[]): T[] => positions.map((position) => (list[position] ?? null) as T);
  const rowsOf = ({ rows }: TransitionTable): readonly Row[] =>
    positions.length === relation.columns.length ? rows : rows.map(live);

  const tables = new Map<string, readonly Row[]>();
  if (oldTable) tables.set(oldTable.name, rowsOf(oldTable));
  if (newTable) tables.set(newTable.name, rowsOf(newTable));

  const frame = new Frame(session, program, undefined, { ...options, suppliedRows: (name) => tables.get(name) ?? [] });
  const columns = live(relation.columns);
  const names = [...tables.keys()];
  frame.suppliedTable = (name) => (names.includes(name) ? columns : undefined);
  return frame;
}

export interface PreparedTrigger {
  readonly routine: Routine;
  readonly relation: Relation;
  readonly name: string;
  readonly catalogVersion: number;
  readonly program: Program;
  readonly shape: Shape;
}

/**
 * Prepares a function separately for each trigger. The last result is kept, since one trigger usually fires for many
 * rows.
 */
function preparedTrigger(session: Session, routine: Routine, { relation, name }: TriggerCall): PreparedTrigger {
  const last = session.state.lastPreparedTrigger;
  const catalogVersion = session.catalog.version;
  if (
    last?.routine === routine &&
    last.relation === relation &&
    last.name === name &&
    last.catalogVersion === catalogVersion
  ) {
    return last;
  }

  const program = programFor(session, routine, `${relation.oid} ${name}`, undefined);
  const shape = shapeOfType(session.catalog, 'rowType' in relation ? relation.rowType : TypeOid.record);
  session.state.lastPreparedTrigger = { routine, relation, name, catalogVersion, program, shape };
  return session.state.lastPreparedTrigger;
}

export function callPlpgsqlTrigger(routine: Routine, event: TriggerCall, caller: Execution): TriggerOutcome {
  const { session } = caller;
  const { program, shape } = preparedTrigger(session, routine, event);
  const options = optionsFor(routine, caller);
  const frame =
    event.oldTable || event.newTable
      ? frameWithTables(session, program, options, event)
      : new Frame(session, program, undefined, options);

  frame.firesAfter = event.timing === 'AFTER';
  for (const { name, slot, form } of program.triggerVariables) {
    frame.values[slot] = triggerValue(session, name, event, shape);
    if (form === 'record') frame.shapes[slot] = shape;
  }

  // Most triggers only assign and return, and fire for many rows, so the body is first tried without a generator.
  const outcome = startActivation(session, frame, () => {
    const step = enterBlock(frame, program.block);
    return typeof step === 'number' ? returnedRow(frame, event, shape) : runTrigger(frame, event, shape, step);
  });

  if (outcome === undefined || isPending(outcome)) {
    return runActivation(session, frame, outcome ?? runTrigger(frame, event, shape, undefined));
  }
  frame.close();
  return outcome;
}

const INT4_ARRAY_OID = 1007;

/** The concrete types that stand in for polymorphic ones while a body is checked. The default is `int4`. */
const STAND_INS: Readonly<Record<number, number>> = {
  [TypeOid.anyarray]: INT4_ARRAY_OID,
  [TypeOid.anycompatiblearray]: INT4_ARRAY_OID,
  [TypeOid.anyrange]: TypeOid.int4range,
  [TypeOid.anycompatiblerange]: TypeOid.int4range,
  [TypeOid.anymultirange]: TypeOid.int4multirange,
  [TypeOid.anycompatiblemultirange]: TypeOid.int4multirange,
};

/** Checks the signature of a new routine, and with `check_function_bodies` also the syntax of its body. */
export function validatePlpgsql(session: Session, routine: Routine): void {
  const { catalog } = session;
  const { resultType } = routine;
  const isTrigger = resultType === TypeOid.trigger || resultType === TypeOid.event_trigger;
  const refusePseudoType = (type: number, verb: string): void => {
    if (catalog.type(type).form !== 'pseudo' || type === TypeOid.record || isPolymorphic(type)) return;
    throw new SqlError('feature_not_supported', `PL/pgSQL functions cannot ${verb} type ${formatType(catalog, type)}`);
  };

  if (!isTrigger && resultType !== TypeOid.void) refusePseudoType(resultType, 'return');
  for (const { type } of routine.parameters) refusePseudoType(type, 'accept');

  if (!session.settings.isOn('check_function_bodies')) return;
  if (isTrigger && routine.parameters.length > 0) {
    if (resultType === TypeOid.event_trigger) {
      throw new SqlError('invalid_function_definition', 'event trigger functions cannot have declared arguments');
    }
    throw new SqlError('invalid_function_definition', 'trigger functions cannot have declared arguments', {
      hint: 'The arguments of the trigger can be accessed through TG_NARGS and TG_ARGV instead.',
    });
  }

  const concrete = (type: number): CallTypes['result'] =>
    typed(catalog, isPolymorphic(type) ? (STAND_INS[type] ?? TypeOid.int4) : type);
  const parameters = routine.parameters.map(({ type }) => concrete(type));
  const types = { parameters, result: concrete(resultType), columns: undefined, collation: 0, key: '' };
  parseProgram(session, present(routine.definition).source, { routine, types }, true);
}
