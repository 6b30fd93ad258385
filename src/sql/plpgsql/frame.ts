/** The state of one call of a PL/pgSQL routine. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Value } from '../../types/value.ts';
import type { Routine } from '../catalog/routines.ts';
import { pointInto } from '../routines/call-stack.ts';
import type { CallTypes } from '../routines/call-types.ts';
import { requireReadOnly } from '../routines/inner-statements.ts';
import type { Activation } from '../session/activations.ts';
import { Execution, type ExecutionOptions } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { Portal } from '../statements/portal.ts';
import type { PreparedStatement } from '../statements/prepared-statement.ts';
import type { Typed } from '../tree/expression.ts';
import type { OutputColumn } from '../tree/query.ts';
import type { SqlText } from './embedded-sql.ts';
import { currentEnvironment, type Environment } from './environment.ts';
import type { Shape } from './shapes.ts';
import type { Place, Program } from './tree.ts';

/** A statement counts as this many turns of a loop, so that other sessions get their time. */
const STATEMENT_FUEL = 64;

const ENTRY: Place = { line: 0, activity: 'during function entry' };

export interface TypedValue {
  readonly value: Value;
  readonly type: Typed;
}

/** The error that a handler is dealing with, and where in this call it arose. */
export interface Caught {
  readonly error: SqlError;
  readonly context: string;
  readonly place: Place;
  readonly sql: SqlText | undefined;
}

/** The query of a FOR loop in progress. */
export interface OpenLoop {
  readonly portal: Portal;
  readonly writes: boolean;
  readAhead(): Task<void>;
}

const noTable = (): undefined => undefined;

export class Frame implements Activation {
  readonly routine: Routine | undefined;
  /** The values of the variables, by slot. */
  readonly values: Value[];
  /** The current shapes of the record variables, by slot. */
  readonly shapes: (Shape | undefined)[];
  /** By slot, the arrays that nothing but their variable has seen. */
  readonly unsharedArrays: (Value | undefined)[] = [];
  environment: Environment;
  /** The execution for expressions that need no snapshot. It also holds the fuel of loops. */
  execution: Execution;
  /** The statement in progress, for the context of an error. */
  place = ENTRY;
  /** The SQL in progress, for the context of an error. */
  sql: SqlText | undefined = undefined;
  rowCount = 0;
  returned: TypedValue | undefined = undefined;
  /** The rows that a set-returning function has returned so far. */
  readonly results: Value[] = [];
  caught: Caught | undefined = undefined;
  /** The number of blocks with exception handlers around the current statement. */
  subtransactions = 0;
  readonly loops: OpenLoop[] = [];
  /** Whether COMMIT and ROLLBACK are allowed in this call. */
  ownsTransaction = false;
  /** Whether the CALL or DO in progress may end the transaction too. */
  lendsTransaction = false;
  /** Whether this is the call of an AFTER trigger. */
  firesAfter = false;
  /** Gives the columns of a trigger's transition table. */
  suppliedTable: (name: string) => readonly OutputColumn[] | undefined = noTable;

  constructor(
    readonly session: Session,
    readonly program: Program,
    readonly types: CallTypes | undefined,
    readonly options: ExecutionOptions,
  ) {
    this.routine = program.routine;
    this.values = new Array(program.slotCount);
    for (let slot = 0; slot < program.slotCount; slot++) this.values[slot] = null;
    this.shapes = new Array(program.slotCount);
    this.environment = currentEnvironment(session);
    this.execution = new Execution(session, this.values, options);
    this.found = false;
  }

  set found(found: boolean) {
    this.values[this.program.found.slot] = found;
  }

  /** Notes that other code may now hold these arrays, so that they are no longer changed in place. */
  share(slots: readonly number[]): void {
    for (const slot of slots) this.unsharedArrays[slot] = undefined;
  }

  contextLines(): string[] {
    const { place, sql } = this;
    const line = place.line > 0 ? `line ${place.line}` : '';
    const own = ['PL/pgSQL function', this.program.signature, line, place.activity].filter(Boolean).join(' ');
    return sql ? [`${sql.noun} "${sql.text}"`, own] : [own];
  }

  /** Must be called after anything that may have changed the catalog or the settings, or ended the transaction. */
  refresh(): void {
    const { session } = this;
    if (!session.transaction) return;
    if (!this.environment.isCurrent) this.environment = currentEnvironment(session);
    if (this.execution.transaction !== session.transaction) {
      this.execution = new Execution(session, this.values, this.options);
    }
  }

  close(): void {
    this.execution.close();
  }

  /** Parses or analyzes a piece of SQL, and attributes any error to it. */
  preparing<T>(sql: SqlText, prepare: () => T): T {
    try {
      return prepare();
    } catch (error) {
      throw this.blame(sql, error);
    }
  }

  /** Runs a statement, or a part of one, and attributes any error to it. */
  *running<T>(sql: SqlText, statement: PreparedStatement | undefined, task: Task<T>): Task<T> {
    this.sql = sql;
    this.execution.fuel -= STATEMENT_FUEL;
    try {
      if (statement && this.options.snapshot) requireReadOnly(this.session, statement);
      const result = yield* task;
      this.sql = undefined;
      this.refresh();
      return result;
    } catch (error) {
      throw this.blame(sql, error);
    }
  }

  *beforeTransactionEnd(commit: boolean): Task<void> {
    if (this.subtransactions > 0) {
      const message = `cannot ${commit ? 'commit' : 'roll back'} while a subtransaction is active`;
      throw new SqlError('invalid_transaction_termination', message);
    }
    if (this.loops.some(({ writes }) => writes)) {
      const message = 'cannot perform transaction commands inside a cursor loop that is not read-only';
      throw new SqlError('object_not_in_prerequisite_state', message);
    }
    for (const loop of this.loops) yield* loop.readAhead();
  }

  /** An error with a position shows the text that it points into. Any other error names the text in its context. */
  private blame(sql: SqlText, error: unknown): unknown {
    const fields = error instanceof SqlError ? error.fields : {};
    const isPositioned = fields.internalQuery === undefined && (fields.location ?? -1) >= 0;
    this.sql = isPositioned ? undefined : sql;
    return pointInto(error, sql.text, sql.prefixBytes);
  }
}
