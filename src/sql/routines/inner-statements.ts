/** Runs and inspects the SQL statements inside a routine, for both SQL and PL/pgSQL. */

import type { Node } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row } from '../../types/value.ts';
import type { Routine } from '../catalog/routines.ts';
import type { compileScalar } from '../executor/row-functions.ts';
import { RowCollector } from '../executor/row-sink.ts';
import type { Execution, ExecutionOptions } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { Portal } from '../statements/portal.ts';
import type { PreparedStatement } from '../statements/prepared-statement.ts';
import { NO_ARGUMENTS, typeOf } from '../tree/builders.ts';
import type { Expression, Parameter, Typed } from '../tree/expression.ts';
import { isQuery, type Statement } from '../tree/query.ts';
import { findNode, visitStatement } from '../tree/traversal.ts';

export type Scalar = ReturnType<typeof compileScalar>;

const LOCK_CLAUSES: Readonly<Record<string, string>> = {
  LCS_FORKEYSHARE: 'FOR KEY SHARE',
  LCS_FORSHARE: 'FOR SHARE',
  LCS_FORNOKEYUPDATE: 'FOR NO KEY UPDATE',
  LCS_FORUPDATE: 'FOR UPDATE',
};

export function parameterNode(type: Typed, index: number, location?: number): Parameter {
  return { kind: 'parameter', ...typeOf(type), arguments: NO_ARGUMENTS, location, index };
}

const OWN_SNAPSHOTS: ExecutionOptions = {};

/** A routine that is not volatile sees the data as its caller does. */
export function optionsFor(routine: Routine | undefined, caller: Execution): ExecutionOptions {
  return !routine || routine.volatility === 'volatile' ? OWN_SNAPSHOTS : { snapshot: caller.snapshot };
}

/** The one expression of a SELECT that has no other part, if it can be evaluated without running a query. */
export function loneExpression(tree: Statement): Expression | undefined {
  if (tree.kind !== 'select' || tree.targets.length !== 1 || tree.columns.length !== 1) return undefined;
  if (tree.where || tree.grouping || tree.having || tree.distinct || tree.limit) return undefined;
  if ([tree.from, tree.ctes, tree.windows, tree.orderBy].some((clause) => clause.length > 0)) return undefined;

  const [target] = tree.targets;
  const needsQuery = (node: Expression): boolean =>
    node.kind === 'subquery' || (node.kind === 'call' && node.returnsSet === true);
  return target && !findNode(target, needsQuery) ? target : undefined;
}

export function writesRows(tree: Statement): boolean {
  return !isQuery(tree) || tree.ctes.some(({ query }) => !isQuery(query));
}

/** The name of a statement in error messages, such as `UPDATE` or `SELECT FOR SHARE`. */
export function statementName(session: Session, node: Node): string {
  if (!('SelectStmt' in node)) {
    const write = /^(Insert|Update|Delete|Merge)Stmt$/.exec(Object.keys(node).join());
    return write?.[1]?.toUpperCase() ?? session.engine.ports.commands.commandTag(node);
  }

  const [locking] = node.SelectStmt.lockingClause ?? [];
  if (!locking || !('LockingClause' in locking)) return node.SelectStmt.intoClause ? 'SELECT INTO' : 'SELECT';
  return `SELECT ${LOCK_CLAUSES[locking.LockingClause.strength ?? '']}`;
}

const readOnlyTrees = new WeakSet<Statement>();

/** Refuses a statement that writes or locks rows, or is a command, as a non-volatile function must. */
export function requireReadOnly(session: Session, statement: PreparedStatement): void {
  if (statement.isPlannable) {
    const tree = statement.tree(session);
    if (readOnlyTrees.has(tree)) return;

    let changes = false;
    visitStatement(tree, {
      statement(part) {
        changes ||= !isQuery(part) || (part.kind === 'select' && part.locking.length > 0);
      },
    });
    if (!changes) {
      readOnlyTrees.add(tree);
      return;
    }
  }

  const message = `${statementName(session, statement.parsed.node)} is not allowed in a non-volatile function`;
  throw new SqlError('feature_not_supported', message);
}

export function copiesWithClient(node: Node): boolean {
  return 'CopyStmt' in node && node.CopyStmt.filename === undefined;
}

/** Makes a portal that is not registered with the session, so that no other code can find it. */
export function privatePortal(
  session: Session,
  statement: PreparedStatement,
  parameters: Row,
  options: ExecutionOptions,
): Portal {
  return new Portal(session, '', {
    text: statement.parsed.source,
    columns: statement.columns(session),
    streams: statement.isPlannable && !writesRows(statement.tree(session)),
    run: (sink) => statement.run(session, parameters, sink, options),
  });
}

/** Runs a statement for its rows. A query stops after `limit` rows, but a statement that writes gives all of them. */
export function* firstRows(
  session: Session,
  statement: PreparedStatement,
  parameters: Row,
  options: ExecutionOptions,
  limit: number,
): Task<readonly Row[]> {
  const collector = new RowCollector();
  if (limit === Number.POSITIVE_INFINITY || !statement.isPlannable || writesRows(statement.tree(session))) {
    yield* statement.run(session, parameters, collector, options);
    return collector.rows;
  }

  const portal = privatePortal(session, statement, parameters, options);
  try {
    yield* portal.fetch(collector, limit);
  } finally {
    portal.close();
  }
  return collector.rows;
}
