/** INSERT, UPDATE and DELETE, which are printed as parts of a routine's body. */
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

type AssignedPart = readonly [path: string, value: Expression];

/** Takes apart again the assignments to the parts of one column. */
function assignedParts(printer: Printer, path: string, given: Expression): AssignedPart[] {
  const value = given.kind === 'domainCast' && given.form === 'implicitCast' ? given.arguments[0] : given;
  const isPartial = (node: Expression): boolean =>
    node.kind === 'fieldAssignment' || (node.kind === 'subscript' && node.assigns);
  if (!isPartial(value)) return [[path, given]];
  const container = present(value.arguments[0]);
  const step =
    value.kind === 'subscript'
      ? printBounds(printer, value)
      : `.${fieldName(printer, container, 'position' in value ? value.position : 0)}`;
  const earlier = isPartial(container) ? assignedParts(printer, path, container) : [];
  return [...earlier, ...assignedParts(printer, path + step, present(value.arguments.at(-1)))];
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
  const items = parts.flatMap(([path, value], i) => {
    const row = sharedRow(value);
    if (!row) return `${path} = ${printExpression(printer, value, false)}`;
    const group = parts.filter((part) => sharedRow(part[1]) === row);
    return group[0] === parts[i] ? `(${group.map((part) => part[0]).join(', ')}) = ${printList(printer, [row])}` : [];
  });
  return items.join(', ');
}

/** The tree keeps the index that was inferred, and not the words that it was inferred from. */
function printArbiter(printer: Printer, { table, keys, predicate }: Index): string {
  const own = tablePrinter(printer.session, table, printer.style);
  own.indent = printer.indent;
  return `(${keys.map(({ expression }) => printKeyExpression(own, expression)).join(', ')})${printWhere(own, predicate)}`;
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
  if (first.length > 0) text += `(${first.map(([path]) => path).join(', ')}) `;
  if (overriding) text += `OVERRIDING ${overriding.toUpperCase()} VALUE `;
  if (from) text += printStatement(printer, from.query, { namesMatter: false });
  else if (rows.length > 1)
    text += printValues(
      printer,
      rows.map((row) => row.map(([, value]) => value)),
    );
  else if (first.length === 0) text += 'DEFAULT VALUES';
  else
    text += `${printer.clause('VALUES (', 2)}${first.map(([, value]) => printItem(printer, value, false)).join(', ')})`;
  return text + (onConflict ? printOnConflict(printer, insert, onConflict) : '');
}

function printMergeClause(printer: Printer, merge: Merge, clause: MergeClause): string {
  const { match, condition, action, assignments, overriding } = clause;
  const byTarget = merge.clauses.some((other) => other.match === 'notMatchedBySource') ? ' BY TARGET' : '';
  const words = {
    matched: 'MATCHED',
    notMatchedBySource: 'NOT MATCHED BY SOURCE',
    notMatchedByTarget: `NOT MATCHED${byTarget}`,
  };
  let text = printer.clause(' WHEN ', 2) + words[match];
  if (condition) text += printer.clause(' AND ', 3) + printExpression(printer, condition, false);
  text += printer.clause(' THEN ', 3);
  if (action === 'update') return `${text}UPDATE SET ${printSetList(printer, merge, assignments)}`;
  if (action !== 'insert') return text + (action === 'delete' ? 'DELETE' : 'DO NOTHING');
  const parts = assignments.flatMap((assignment) => partsOf(printer, merge, assignment));
  if (parts.length === 0) return `${text}INSERT DEFAULT VALUES`;
  text += `INSERT (${parts.map(([path]) => path).join(', ')})`;
  if (overriding) text += ` OVERRIDING ${overriding.toUpperCase()} VALUE`;
  return `${text}${printer.clause(' VALUES (', 4)}${parts.map(([, value]) => printItem(printer, value, false)).join(', ')})`;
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
      return `MERGE INTO ${table}${source}${on}${write.clauses.map((clause) => printMergeClause(printer, write, clause)).join('')}`;
    }
  }
}

export function printWrite(printer: Printer, write: Write, { namesMatter }: Labels): string {
  const text = printer.beginStatement() + printAction(printer, write);
  if (!write.returning) return text;
  const names = write.columns.map(({ name }) => name);
  return text + printTargets(printer, printer.clause(' RETURNING', 1), write.returning, names, namesMatter);
}
