/** The deparser: from typed trees back to the SQL text that PostgreSQL would print for them. */
import type { Relation } from '../../catalog/objects.ts';
import type { Session } from '../../session/session.ts';
import { type Expression, OWN_TABLE } from '../../tree/expression.ts';
import type { Statement } from '../../tree/query.ts';
import { looksLikeCall, printExpression } from './expressions.ts';
import { finish, Printer, type Style } from './printer.ts';
import { type Labels, printStatement } from './queries.ts';
import { QueryNames } from './query-names.ts';

/** An expression of a plan, on one line. `showsCasts` also prints an implicit cast at its top, as sort keys need. */
export function deparseExpression(
  session: Session,
  expression: Expression,
  nameOf: NonNullable<Style['nameOf']>,
  showsCasts = false,
): string {
  return printExpression(new Printer(session, { singleLine: true, nameOf }), expression, showsCasts);
}

/** A printer for expressions over OWN_TABLE. */
export function tablePrinter(session: Session, table: number | undefined, style: Style): Printer {
  const printer = new Printer(session, style);
  if (table === undefined) return printer;
  const source = { source: OWN_TABLE, alias: undefined, columns: [], relation: table, withDescendants: true };
  printer.names = new QueryNames(session.catalog, undefined, [{ kind: 'relation', ...source }], undefined);
  return printer;
}

/** A default, a check or another expression of a table, or with no table one that reads no column. */
export function deparseOwnExpression(session: Session, expression: Expression, table?: number, pretty = false): string {
  return finish(printExpression(tablePrinter(session, table, { pretty }), expression, false));
}

/** A key of an index or of a partitioned table. */
export function printKeyExpression(printer: Printer, key: Expression): string {
  const text = printExpression(printer, key, false);
  return (key.kind === 'column' && key.position >= 0) || looksLikeCall(key) ? text : `(${text})`;
}

export function deparseStatement(session: Session, statement: Statement, labels: Labels, style: Style): string {
  const printer = new Printer(session, style);
  printer.indent = style.routine ? 1 : 0;
  return finish(printStatement(printer, statement, labels));
}

export function describeOwnExpression(session: Session, table: Relation, expression: Expression): string {
  return printKeyExpression(tablePrinter(session, table.oid, { pretty: true }), expression);
}
