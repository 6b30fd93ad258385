/**
 * Portals that are opened by DECLARE or in a routine. A cursor can move in both directions, and knows where its current
 * row is stored. After `FETCH 2` and `FETCH PRIOR` on a scrollable cursor:
 *
 *     rows        a, b    the query has run only this far
 *     position    1       on row a
 *
 * - The query only runs forwards, and no further than needed. Moving back reads the kept rows.
 * - A cursor that cannot scroll forgets the rows behind it.
 */

import type { FetchStmt } from '@pgsql/types';
import { checkListGrowth } from '../../runtime/metering.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row } from '../../types/value.ts';
import type { Table } from '../catalog/objects.ts';
import { runCompiled } from '../executor/compiled-statement.ts';
import { DISCARD_ROWS, type RowSink } from '../executor/row-sink.ts';
import { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { isQuery } from '../tree/query.ts';
import { type CursorPlan, cursorPlan } from './cursor-plans.ts';
import { Portal, type PortalSource } from './portal.ts';
import type { PreparedStatement, RunOptions } from './prepared-statement.ts';
import { statementsOf } from './session-statements.ts';

interface CursorOptions {
  /** SCROLL or NO SCROLL. If neither is given, the query's plan decides. */
  readonly scroll: boolean | undefined;
  readonly hold?: boolean;
  readonly run?: RunOptions | undefined;
}

class Cursor extends Portal {
  /** Set once the cursor has outlived the transaction that opened it. */
  isHeld = false;
  /** The number of the current row. It is 0 before the first row, and one more than the row count after the last. */
  private position = 0;
  /** The rows that the query has given, except the first `forgotten`. Each ends with the columns of `plan.tracked`. */
  private rows: Row[] = [];
  private forgotten = 0;

  constructor(
    session: Session,
    name: string,
    source: PortalSource,
    readonly plan: CursorPlan | undefined,
    override readonly scrollable: boolean,
    override readonly holdable: boolean,
  ) {
    super(session, name, source);
  }

  get currentRow(): Row | undefined {
    return this.rows[this.position - this.forgotten - 1];
  }

  override *fetch(target: RowSink, limit: number): Task<number> {
    this.checkReady();
    const start = this.position;
    const send = (row: Row): boolean => {
      this.position++;
      return target.push(this.shown(row));
    };

    // Send the kept rows first.
    while (this.position - start < limit && this.position < this.forgotten + this.rows.length) {
      if (send(present(this.rows[this.position - this.forgotten]))) yield* target.flush();
    }

    // Then run the query further.
    const push = (row: Row): boolean => {
      if (!this.scrollable) this.forgotten += this.rows.splice(0).length;
      checkListGrowth(this.rows.push(row));
      return send(row);
    };
    yield* super.fetch({ push, flush: () => target.flush() }, limit - (this.position - start));

    const count = this.position - start;
    if (count < limit) this.position = this.forgotten + this.rows.length + 1;
    return count;
  }

  override *move(direction: FetchStmt['direction'], count: number, sink: RowSink): Task<number> {
    if (direction === 'FETCH_BACKWARD') return yield* this.move('FETCH_FORWARD', -count, sink);
    if (direction === 'FETCH_ABSOLUTE') {
      if (count < 0) yield* this.fetch(DISCARD_ROWS, Number.POSITIVE_INFINITY);
      const distance = count < 0 ? count : count - this.position;
      if (count === 0 && distance === 0) return 0;
      return yield* this.move('FETCH_RELATIVE', distance, sink);
    }

    // A count of 0 fetches the current row again.
    if (count === 0) {
      if (!this.currentRow) return 0;
      if (sink === DISCARD_ROWS) return 1;
      yield* this.back(DISCARD_ROWS, 1);
      return yield* this.fetch(sink, 1);
    }

    const step = (target: RowSink, rows: number): Task<number> =>
      count > 0 ? this.fetch(target, rows) : this.back(target, rows);
    if (count === Number.NEGATIVE_INFINITY && this.position === 0 && sink === DISCARD_ROWS) return 0;
    if (direction !== 'FETCH_RELATIVE') return yield* step(sink, Math.abs(count));
    yield* step(DISCARD_ROWS, Math.abs(count) - 1);
    return yield* step(sink, 1);
  }

  /** Reads the rest of the rows, so that the cursor no longer needs its transaction. */
  *hold(): Task<void> {
    if (this.isClosed || this.hasFailed) return this.close();
    const push = (row: Row): boolean => {
      checkListGrowth(this.rows.push(row));
      return false;
    };
    yield* super.fetch({ push, flush: DISCARD_ROWS.flush }, Number.POSITIVE_INFINITY);
  }

  protected override afterCommit(): void {
    if (!this.holdable) this.close();
    this.isHeld = true;
    this.release();
  }

  private *back(target: RowSink, limit: number): Task<number> {
    this.checkReady();
    if (!this.scrollable) throw this.onlyForward();

    let count = 0;
    while (count < limit && this.position > 0) {
      this.position--;
      const row = this.currentRow;
      if (!row) continue;
      count++;
      if (target.push(this.shown(row))) yield* target.flush();
    }
    return count;
  }

  /** Cuts off the hidden columns for WHERE CURRENT OF. */
  private shown(row: Row): Row {
    return this.plan?.tracked.length ? row.slice(0, this.source.columns?.length) : row;
  }
}

export function findCursor(session: Session, name: string): Portal {
  const portal = statementsOf(session).portals.get(name);
  if (portal) return portal;
  throw new SqlError('invalid_cursor_name', `cursor "${name}" does not exist`);
}

/** Opens a cursor, which sees the database as it is now, however late its rows are fetched. */
export function* openCursor(
  session: Session,
  name: string,
  statement: PreparedStatement,
  parameters: Row,
  { scroll, hold = false, run }: CursorOptions,
): Task<Cursor> {
  if (statementsOf(session).portals.has(name)) {
    throw new SqlError('duplicate_cursor', `cursor "${name}" already exists`);
  }

  const text = statement.parsed.source;
  const compiled = statement.isPlannable ? yield* statement.plan(session) : undefined;
  const tree = compiled && statement.tree(session);
  if (!compiled || !tree || !isQuery(tree)) {
    const columns = statement.columns(session);
    const source: PortalSource = {
      text,
      columns,
      streams: false,
      run: (sink) => statement.run(session, parameters, sink, run),
    };
    return new Cursor(session, name, source, undefined, scroll === true, hold).register();
  }

  if (compiled.writeCommand) session.requireWritable(compiled.writeCommand);
  const plan = cursorPlan(session, tree, compiled);
  const execution = new Execution(session, parameters, run);
  execution.begin();
  const source: PortalSource = {
    text,
    columns: compiled.columns,
    streams: true,
    relations: compiled.locks.map(({ relation }) => relation),
    run: (sink) => runCompiled(plan.compiled, execution, sink),
    release: () => execution.close(),
  };
  const cursor = new Cursor(session, name, source, plan, scroll ?? plan.scrollsByDefault, hold).register();
  if (hold) session.block.beforeCommit(() => cursor.hold());
  return cursor;
}

/** Finds the row for WHERE CURRENT OF. Returns undefined if the cursor's row lies in none of the tables. */
export function cursorPosition(
  session: Session,
  name: string | null,
  tables: readonly Table[],
): { readonly tableOid: number; readonly rowId: number } | undefined {
  if (name === null) throw new SqlError('null_value_not_allowed', 'cursor variable is null');
  const cursor = findCursor(session, name);
  const refuse = (problem: string): SqlError => new SqlError('invalid_cursor_state', `cursor "${name}" ${problem}`);
  if (!(cursor instanceof Cursor && cursor.plan)) throw refuse('is not a SELECT query');
  if (cursor.isHeld) throw refuse('is held from a previous transaction');

  const { tracked, locksRows } = cursor.plan;
  const row = cursor.currentRow;
  const places = tables.map((table) => {
    const [scan, second] = tracked.filter(({ family }) => family.includes(table.oid));
    const reference = 'FOR UPDATE/SHARE reference';
    if (second) throw refuse(`has multiple ${reference}s to table "${table.name}"`);
    if (!scan) {
      const problem = locksRows ? `does not have a ${reference} to` : 'is not a simply updatable scan of';
      throw refuse(`${problem} table "${table.name}"`);
    }
    if (!row) throw refuse('is not positioned on a row');
    return row[scan.position] === table.oid
      ? { tableOid: table.oid, rowId: row[scan.position + 1] as number }
      : undefined;
  });
  return places.find((place) => place !== undefined);
}
