/** A plan as a function. It holds nothing of the session or the database that it was made in, so both can share it. */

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

export class CompiledStatement {
  /** Undefined if it returns no rows. */
  readonly columns: readonly OutputColumn[] | undefined;
  readonly tagPrefix: string;
  readonly locks: readonly RelationLock[];
  readonly childLists: ChildLists;
  readonly writeCommand: string | undefined;
  readonly firstViewName: string | undefined;
  readonly givenColumns: SessionPlanning['givenColumns'];
  readonly circumstances: string | undefined;
  readonly run: StatementFunction;
  private readonly sizes: readonly { readonly store: number; readonly rows: number }[];

  constructor(
    planning: SessionPlanning,
    statement: Statement,
    { plan, outputs } = planStatement(planning, statement),
    counters?: CodeOptions['counters'],
  ) {
    this.columns = isQuery(statement) || statement.returning ? statement.columns : undefined;
    this.tagPrefix = isQuery(statement)
      ? 'SELECT '
      : statement.kind === 'insert'
        ? 'INSERT 0 '
        : `${statement.kind.toUpperCase()} `;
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

/** Returns the lists of children that the statement must keep to when it is planned again. */
export function* lockRelations(session: Session, { locks, childLists }: CompiledStatement): Task<ChildLists> {
  const busy = locks.find(({ relation, mode }) => !session.tryLockRelation(relation, mode));
  for (const { relation, mode } of locks) yield* session.lockRelation(relation, mode);
  return listsBefore(childLists, busy?.relation ?? 0);
}

function checkViewsAllowed({ settings }: Session, viewName: string): void {
  if (!/\bview\b/i.test(settings.raw('restrict_nonsystem_relation_kind'))) return;
  throw new SqlError('object_not_in_prerequisite_state', `access to non-system view "${viewName}" is restricted`);
}

/** The statement's locks must be held. */
export function* runCompiled(compiled: CompiledStatement, execution: Execution, sink: RowSink): Task<Outcome> {
  if (compiled.writeCommand) execution.session.requireWritable(compiled.writeCommand);
  if (compiled.firstViewName !== undefined) checkViewsAllowed(execution.session, compiled.firstViewName);
  if (execution.session.block.deferrable) yield* execution.session.block.awaitSafeSnapshot();
  if (compiled.writeCommand === 'INSERT' || compiled.writeCommand === 'MERGE')
    execution.session.cluster.memory.checkBeforeGrowth();
  execution.begin();
  const running = execution.session.runningStatements;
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
  for (let fixed: ChildLists | undefined; ; ) {
    const compiled = compileStatement(session, statement, fixed);
    if (tryLockRelations(session, compiled)) return yield* runCompiled(compiled, execution, sink);
    fixed = yield* lockRelations(session, compiled);
  }
}

export interface Outcome {
  readonly tag: string;
  readonly rowCount: number;
}
