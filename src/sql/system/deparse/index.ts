/**
 * The deparser turns typed trees back into the SQL text that PostgreSQL would print for them. The original text is
 * not kept, because names may have changed since. A check that was written `price>0` on a numeric column comes back as
 *
 *     (price > (0)::numeric)     in the plain style
 *     price > 0::numeric         in the pretty style
 *
 * - The text must mean the same when it is read again, under the session's current search path.
 * - The text must match PostgreSQL's to the last space, because migration tools compare it.
 * - Text from a `Printer` goes through `finish` before it leaves this folder, unless its style is `singleLine`.
 */
import type { Relation } from '../../catalog/objects.ts';
import type { Session } from '../../session/session.ts';
import { type Expression, OWN_TABLE } from '../../tree/expression.ts';
import type { Statement } from '../../tree/query.ts';
import { looksLikeCall, printExpression } from './expressions.ts';
import { finish, Printer, type Style } from './printer.ts';
import { type Labels, printStatement } from './queries.ts';
import { QueryNames } from './query-names.ts';

/**
 * Prints an expression of a plan on one line. `showsCasts` also prints an implicit cast at its top, as
 * sort keys need.
 */
export function deparseExpression(
  session: Session,
  expression: Expression,
  nameOf: NonNullable<Style['nameOf']>,
  showsCasts = false,
): string {
  return printExpression(new Printer(session, { singleLine: true, nameOf }), expression, showsCasts);
}

/** Makes a printer for expressions whose columns belong to `table`, which the tree calls OWN_TABLE. */
export function tablePrinter(session: Session, table: number | undefined, style: Style): Printer {
  const printer = new Printer(session, style);
  if (table === undefined) return printer;
  const source = { source: OWN_TABLE, alias: undefined, columns: [], relation: table, withDescendants: true };
  printer.names = new QueryNames(session.catalog, undefined, [{ kind: 'relation', ...source }], undefined);
  return printer;
}

/** Prints a default, a check or another expression of a table. Without a table, the expression must read no column. */
export function deparseOwnExpression(session: Session, expression: Expression, table?: number, pretty = false): string {
  return finish(printExpression(tablePrinter(session, table, { pretty }), expression, false));
}

/** Prints a key of an index or of a partitioned table. Only a column or a call goes without parentheses. */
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
