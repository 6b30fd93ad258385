/**
 * A plan as a function, and the steps to run it: `compileStatement`, locking its relations, and `runCompiled`. A
 * compiled statement holds nothing of the session or the database that it was made in, so others can share it.
 */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import { MINIMUM_ROWS } from '../planner/estimates.ts';
import { type ChildLists, listsBefore } from '../planner/families.ts';
import { planStatement } from '../planner/plan-statement.ts';
import type { RelationLock } from '../planner/planning.ts';
import { accessCircumstances } from '../planner/security.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { isQuery, type OutputColumn, type Statement } from '../tree/query.ts';
import { Code, type CodeOptions } from './codegen/code.ts';
import { type StatementFunction, statementFunction } from './codegen/statements.ts';
import type { RowSink } from './row-sink.ts';
import { SessionPlanning } from './session-planning.ts';

/** A plan is made again once a table is this many times larger or smaller than it was planned for. */
const SIZE_TOLERANCE = 4;

/** The command tag without its row count. The 0 after INSERT is PostgreSQL's obsolete OID field. */
function tagPrefixOf(statement: Statement): string {
  if (isQuery(statement)) return 'SELECT ';
  return statement.kind === 'insert' ? 'INSERT 0 ' : `${statement.kind.toUpperCase()} `;
}

export class CompiledStatement {
  /** The columns of the result, or undefined if the statement returns no rows. */
  readonly columns: readonly OutputColumn[] | undefined;
  readonly tagPrefix: string;
  readonly locks: readonly RelationLock[];
  readonly childLists: ChildLists;
  /** The command to name if a read-only transaction must refuse the statement. */
  readonly writeCommand: string | undefined;
  /** The view to name if `restrict_nonsystem_relation_kind` forbids views. */
  readonly firstViewName: string | undefined;
  readonly givenColumns: SessionPlanning['givenColumns'];
  /** Set if the plan holds only under these `accessCircumstances`. */
  readonly circumstances: string | undefined;
  readonly run: StatementFunction;
  /** The number of rows that each table had when the plan was made. */
  private readonly sizes: readonly { readonly store: number; readonly rows: number }[];

  constructor(
    planning: SessionPlanning,
    statement: Statement,
    { plan, outputs } = planStatement(planning, statement),
    counters?: CodeOptions['counters'],
  ) {
    this.columns = isQuery(statement) || statement.returning ? statement.columns : undefined;
    this.tagPrefix = tagPrefixOf(statement);

    const code = new Code(planning, { perStatement: true, counters });
    this.run = statementFunction(code, plan, this.columns ? outputs : undefined);

    this.locks = planning.locks;
    this.childLists = planning.childLists;
    this.givenColumns = planning.givenColumns;
    this.circumstances = planning.circumstances;
    this.writeCommand = planning.writeCommand;
    this.firstViewName = planning.firstViewName;
    this.sizes = [...planning.sizes].map(([store, rows]) => ({ store, rows: Math.max(rows, MINIMUM_ROWS) }));
  }

  /** Whether the plan still holds for a session with the same user, roles and catalog. */
  fits(session: Session): boolean {
    if (this.circumstances !== undefined && this.circumstances !== accessCircumstances(session)) return false;

    const { space } = session.database;
    for (const { store, rows } of this.sizes) {
      const now = Math.max(space.heap(store).rowCount, MINIMUM_ROWS);
      if (now > rows * SIZE_TOLERANCE || rows > now * SIZE_TOLERANCE) return false;
    }
    return true;
  }
}

export function compileStatement(session: Session, statement: Statement, fixed?: ChildLists): CompiledStatement {
  return new CompiledStatement(new SessionPlanning(session, fixed), statement);
}

export function tryLockRelations(session: Session, { locks }: CompiledStatement): boolean {
  for (const { relation, mode } of locks) if (!session.tryLockRelation(relation, mode)) return false;
  return true;
}

/** Waits for the locks. Returns the lists of child tables that the statement must keep when it is planned again. */
export function* lockRelations(session: Session, { locks, childLists }: CompiledStatement): Task<ChildLists> {
  const busy = locks.find(({ relation, mode }) => !session.tryLockRelation(relation, mode));
  for (const { relation, mode } of locks) yield* session.lockRelation(relation, mode);
  return listsBefore(childLists, busy?.relation ?? 0);
}

function checkViewsAllowed({ settings }: Session, viewName: string): void {
  if (!/\bview\b/i.test(settings.raw('restrict_nonsystem_relation_kind'))) return;
  throw new SqlError('object_not_in_prerequisite_state', `access to non-system view "${viewName}" is restricted`);
}

/** Runs a statement whose locks are held. */
export function* runCompiled(compiled: CompiledStatement, execution: Execution, sink: RowSink): Task<Outcome> {
  const { session } = execution;
  const { writeCommand, firstViewName } = compiled;
  if (writeCommand) session.requireWritable(writeCommand);
  if (firstViewName !== undefined) checkViewsAllowed(session, firstViewName);
  if (session.block.deferrable) yield* session.block.awaitSafeSnapshot();
  if (writeCommand === 'INSERT' || writeCommand === 'MERGE') session.cluster.memory.checkBeforeGrowth();

  execution.begin();
  const running = session.runningStatements;
  running.push(compiled);
  try {
    const rowCount = yield* compiled.run(execution, sink, execution.parameters);
    if (execution.hasFinalWork) yield* execution.finish();
    return { tag: compiled.tagPrefix + rowCount, rowCount };
  } finally {
    // Portals end in any order.
    if (running.at(-1) === compiled) running.pop();
    else running.splice(running.lastIndexOf(compiled), 1);
  }
}

/** Plans, locks and runs an analyzed statement, once. */
export function* runTree(execution: Execution, statement: Statement, sink: RowSink): Task<Outcome> {
  const { session } = execution;
  let fixed: ChildLists | undefined;
  for (;;) {
    const compiled = compileStatement(session, statement, fixed);
    if (tryLockRelations(session, compiled)) return yield* runCompiled(compiled, execution, sink);
    fixed = yield* lockRelations(session, compiled);
  }
}

export interface Outcome {
  readonly tag: string;
  readonly rowCount: number;
}
