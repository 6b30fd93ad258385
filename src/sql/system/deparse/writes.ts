/** INSERT, UPDATE, DELETE and MERGE, which are printed as parts of a routine's body. */
import { present } from '../../../runtime/sql-error.ts';
import type { Index } from '../../catalog/objects.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import type { Expression } from '../../tree/expression.ts';
import type { Assignment, FromItem, Insert, Merge, MergeClause, OnConflict, Write } from '../../tree/query.ts';
import { fieldName, printBounds, printExpression, printItem, printList } from './expressions.ts';
import { printAlias, printFrom, printRelationName } from './from.ts';
import { printKeyExpression, tablePrinter } from './index.ts';
import type { Printer } from './printer.ts';
import { type Labels, printStatement, printTargets, printValues, printWhere } from './queries.ts';

export function itemsOfWrite(write: Write): FromItem[] {
  if (write.kind !== 'insert') return [write.target, ...[write.from].flat()];
  const excluded = write.onConflict?.update?.excluded;
  const { target } = write;
  return excluded === undefined ? [target] : [target, { ...target, source: excluded, alias: 'excluded' }];
}

interface AssignedPart {
  /** A column, with the subscripts and fields that lead to the part, as in `address.lines[2]`. */
  readonly path: string;
  readonly value: Expression;
}

function assignsToPart(node: Expression): boolean {
  return node.kind === 'fieldAssignment' || (node.kind === 'subscript' && node.assigns);
}

/** The analyzer folds `SET a[1] = x, a[2] = y` into one nested value for `a`. This takes that value apart again. */
function assignedParts(printer: Printer, path: string, given: Expression): AssignedPart[] {
  const value = given.kind === 'domainCast' && given.form === 'implicitCast' ? given.arguments[0] : given;
  if (!assignsToPart(value)) return [{ path, value: given }];

  const container = present(value.arguments[0]);
  let step = '';
  if (value.kind === 'subscript') step = printBounds(printer, value);
  if (value.kind === 'fieldAssignment') step = `.${fieldName(printer, container, value.position)}`;

  const earlier = assignsToPart(container) ? assignedParts(printer, path, container) : [];
  return [...earlier, ...assignedParts(printer, path + step, present(value.arguments.at(-1)))];
}

function pathList(parts: readonly AssignedPart[]): string {
  return parts.map(({ path }) => path).join(', ');
}

function valueList(printer: Printer, parts: readonly AssignedPart[]): string {
  return parts.map(({ value }) => printItem(printer, value, false)).join(', ');
}

function partsOf(printer: Printer, { target }: Write, { position, value }: Assignment): AssignedPart[] {
  const { name } = present(printer.catalog.relation(target.relation).columns[position]);
  return assignedParts(printer, quoteIdentifier(name), value);
}

/** The subquery of `SET (a, b) = (SELECT …)` that a value is a field of. */
function sharedRow(value: Expression): Expression | undefined {
  const [inner] = value.arguments;
  if (value.kind === 'field' && inner?.kind === 'subquery' && inner.form === 'row') return inner;
  return inner && 'form' in value && value.form === 'implicitCast' ? sharedRow(inner) : undefined;
}

function printSetList(printer: Printer, write: Write, assignments: readonly Assignment[]): string {
  const parts = assignments.flatMap((assignment) => partsOf(printer, write, assignment));
  const items = parts.flatMap((part) => {
    const row = sharedRow(part.value);
    if (!row) return `${part.path} = ${printExpression(printer, part.value, false)}`;

    // The columns that share a subquery are printed together, in the place of the first.
    const group = parts.filter((other) => sharedRow(other.value) === row);
    return group[0] === part ? `(${pathList(group)}) = ${printList(printer, [row])}` : [];
  });
  return items.join(', ');
}

/** The tree keeps the index that was inferred, and not the words that it was inferred from. */
function printArbiter(printer: Printer, { table, keys, predicate }: Index): string {
  const own = tablePrinter(printer.session, table, printer.style);
  own.indent = printer.indent;
  const keyTexts = keys.map(({ expression }) => printKeyExpression(own, expression));
  return `(${keyTexts.join(', ')})${printWhere(own, predicate)}`;
}

function printOnConflict(printer: Printer, insert: Insert, { arbiters, update }: OnConflict): string {
  const target = arbiters?.[0] === undefined ? '' : printArbiter(printer, printer.catalog.get('index', arbiters[0]));
  if (!update) return ` ON CONFLICT${target} DO NOTHING`;
  const assignments = printSetList(printer, insert, update.assignments);
  return ` ON CONFLICT${target} DO UPDATE SET ${assignments}${printWhere(printer, update.where)}`;
}

function printInsert(printer: Printer, insert: Insert): string {
  const { target, positions, from, overriding, onConflict } = insert;
  const rows = insert.rows.map((row) =>
    positions.flatMap((position, i) => partsOf(printer, insert, { position, value: present(row[i]) })),
  );
  const first = rows[0] ?? [];

  let text = `INSERT INTO ${printRelationName(printer, target, false)}${printAlias(printer, target, ' AS ')} `;
  if (first.length > 0) text += `(${pathList(first)}) `;
  if (overriding) text += `OVERRIDING ${overriding.toUpperCase()} VALUE `;

  if (from) {
    text += printStatement(printer, from.query, { namesMatter: false });
  } else if (rows.length > 1) {
    const values = rows.map((row) => row.map(({ value }) => value));
    text += printValues(printer, values);
  } else if (first.length === 0) {
    text += 'DEFAULT VALUES';
  } else {
    text += `${printer.clause('VALUES (', 2)}${valueList(printer, first)})`;
  }
  return text + (onConflict ? printOnConflict(printer, insert, onConflict) : '');
}

function matchWords(merge: Merge, { match }: MergeClause): string {
  if (match === 'matched') return 'MATCHED';
  if (match === 'notMatchedBySource') return 'NOT MATCHED BY SOURCE';
  const hasBySource = merge.clauses.some((other) => other.match === 'notMatchedBySource');
  return hasBySource ? 'NOT MATCHED BY TARGET' : 'NOT MATCHED';
}

function printMergeAction(printer: Printer, merge: Merge, { action, assignments, overriding }: MergeClause): string {
  if (action === 'update') return `UPDATE SET ${printSetList(printer, merge, assignments)}`;
  if (action === 'delete') return 'DELETE';
  if (action !== 'insert') return 'DO NOTHING';

  const parts = assignments.flatMap((assignment) => partsOf(printer, merge, assignment));
  if (parts.length === 0) return 'INSERT DEFAULT VALUES';
  let text = `INSERT (${pathList(parts)})`;
  if (overriding) text += ` OVERRIDING ${overriding.toUpperCase()} VALUE`;
  return `${text}${printer.clause(' VALUES (', 4)}${valueList(printer, parts)})`;
}

function printMergeClause(printer: Printer, merge: Merge, clause: MergeClause): string {
  let text = printer.clause(' WHEN ', 2) + matchWords(merge, clause);
  if (clause.condition) text += printer.clause(' AND ', 3) + printExpression(printer, clause.condition, false);
  return text + printer.clause(' THEN ', 3) + printMergeAction(printer, merge, clause);
}

function printAction(printer: Printer, write: Write): string {
  const table = printRelationName(printer, write.target) + printAlias(printer, write.target);
  switch (write.kind) {
    case 'insert':
      return printInsert(printer, write);
    case 'update': {
      const assignments = printSetList(printer, write, write.assignments);
      return `UPDATE ${table} SET ${assignments}${printFrom(printer, write.from)}${printWhere(printer, write.where)}`;
    }
    case 'delete':
      return `DELETE FROM ${table}${printFrom(printer, write.from, ' USING ')}${printWhere(printer, write.where)}`;
    case 'merge': {
      const source = printFrom(printer, [write.from], ' USING ');
      const on = printer.clause(' ON ', 2) + printExpression(printer, write.condition, false);
      const clauses = write.clauses.map((clause) => printMergeClause(printer, write, clause));
      return `MERGE INTO ${table}${source}${on}${clauses.join('')}`;
    }
  }
}

export function printWrite(printer: Printer, write: Write, { namesMatter }: Labels): string {
  const text = printer.beginStatement() + printAction(printer, write);
  if (!write.returning) return text;
  const names = write.columns.map(({ name }) => name);
  return text + printTargets(printer, printer.clause(' RETURNING', 1), write.returning, names, namesMatter);
}
