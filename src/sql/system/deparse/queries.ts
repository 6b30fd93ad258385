/** From a typed statement back to SQL, laid out as PostgreSQL does it. */

import { present } from '../../../runtime/sql-error.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import { columnReference } from '../../tree/builders.ts';
import type { Expression } from '../../tree/expression.ts';
import {
  type CommonTable,
  type FromItem,
  isQuery,
  type Limit,
  newTreeId,
  plainSelect,
  type Query,
  type Select,
  type SetOperation,
  type Statement,
  type Values,
} from '../../tree/query.ts';
import { hasOwnClauses, leftSpine } from '../../tree/traversal.ts';
import { printExpression, printItem, referenceOf } from './expressions.ts';
import { printFrom } from './from.ts';
import { CLAUSE_INDENT, nameList, type Printer } from './printer.ts';
import { QueryNames } from './query-names.ts';
import {
  directionWords,
  keywordsOf,
  printGroupBy,
  printKeys,
  printNamedWindows,
  printSortKeys,
} from './select-clauses.ts';
import { itemsOfWrite, printWrite } from './writes.ts';

export interface Labels {
  /** Whether anything can refer to the output columns by name. */
  readonly namesMatter: boolean;
  /** The names to give the output columns in place of the query's own. A view's columns may have been renamed. */
  readonly names?: readonly string[] | undefined;
  /** Set for the body of a routine that is a single RETURN. */
  readonly isReturn?: boolean | undefined;
}

function itemsOf(statement: Statement): readonly FromItem[] {
  if (!isQuery(statement)) return itemsOfWrite(statement);
  return statement.kind === 'select' ? statement.from : [];
}

/** Wraps VALUES in a SELECT from its rows. That SELECT is printed only if the columns need other names. */
function selectFromValues(values: Values): Select {
  const { columns, ctes } = values;
  const source = newTreeId();
  const query = { ...values, ctes: [] };
  const from = { kind: 'subquery', source, alias: '*VALUES*', columns, query, lateral: false } as const;
  const targets = columns.map((column, position) => columnReference(column, source, position));
  return { ...plainSelect([from], columns, targets), ctes };
}

export function printStatement(printer: Printer, given: Statement, labels: Labels): string {
  const statement = given.kind === 'values' ? selectFromValues(given) : given;
  const { indent, names } = printer;
  const isInRoutine = printer.style.routine !== undefined;
  printer.names = new QueryNames(printer.catalog, statement, itemsOf(statement), names, isInRoutine);

  let text = printWith(printer, statement.ctes);
  if (statement.kind === 'select') text += printSelect(printer, statement, labels);
  else if (statement.kind === 'setOperation') text += printCombination(printer, statement, labels);
  else text += printWrite(printer, statement, labels);

  printer.indent = indent;
  printer.names = names;
  return text;
}

function printSearchAndCycle(printer: Printer, { written, columns }: CommonTable): string {
  const { search, cycle, query } = present(written);
  // The clauses add up to three columns: the search order, the cycle mark and the cycle path.
  const added = columns.slice(query.columns.length).map(({ name }) => quoteIdentifier(name));

  let text = '';
  if (search) {
    const order = search.breadthFirst ? 'BREADTH' : 'DEPTH';
    text += ` SEARCH ${order} FIRST BY ${nameList(search.by)} SET ${added[0]}`;
  }
  if (cycle) {
    const [mark, unmarked] = cycle.marks.map((value) => printExpression(printer, value, false));
    const marks = mark === 'true' && unmarked === 'false' ? '' : ` TO ${mark} DEFAULT ${unmarked}`;
    text += ` CYCLE ${nameList(cycle.by)} SET ${added.at(-2)}${marks} USING ${added.at(-1)}`;
  }
  return text;
}

function printCommonTable(printer: Printer, cte: CommonTable): string {
  const { columnNames, query } = present(cte.written);
  const name = quoteIdentifier(cte.name) + (columnNames.length > 0 ? `(${nameList(columnNames)})` : '');
  let materialized = '';
  if (cte.materialized !== undefined) materialized = cte.materialized ? 'MATERIALIZED ' : 'NOT MATERIALIZED ';

  const body = printer.line('') + printStatement(printer, query, { namesMatter: true }) + printer.line('');
  return `${name} AS ${materialized}(${body})${printSearchAndCycle(printer, cte)}`;
}

function printWith(printer: Printer, ctes: readonly CommonTable[]): string {
  if (ctes.length === 0) return '';
  const start = `${printer.beginStatement()}WITH ${ctes[0]?.written?.afterRecursive ? 'RECURSIVE ' : ''}`;
  const list = ctes.map((cte) => printCommonTable(printer, cte)).join(', ');
  return start + list + (printer.line('', -CLAUSE_INDENT) || ' ');
}

export function printValues(printer: Printer, rows: Values['rows']): string {
  // PostgreSQL puts no space between the values of a row here.
  const printRow = (row: readonly Expression[]): string =>
    row.map((value) => printItem(printer, value, false)).join(',');
  return `VALUES ${rows.map((row) => `(${printRow(row)})`).join(', ')}`;
}

/** Continues `start` with a select list or the list of RETURNING. */
export function printTargets(
  printer: Printer,
  start: string,
  values: readonly Expression[],
  names: readonly string[],
  namesMatter: boolean,
): string {
  const items = names.map((name, i) => {
    const value = present(values[i]);
    const reference = referenceOf(printer, value);
    const unnamed = namesMatter ? undefined : '?column?';
    const implied = reference ? reference.column : unnamed;
    return printItem(printer, value, true) + (implied === name ? '' : ` AS ${quoteIdentifier(name)}`);
  });
  return printer.wrappedList(items.length > 0 ? `${start} ` : start, items, true);
}

export function printWhere(printer: Printer, condition: Expression | undefined): string {
  return condition ? printer.clause(' WHERE ', 1) + printExpression(printer, condition, false) : '';
}

function printLimit(printer: Printer, limit: Limit | undefined): string {
  const { offset, count, withTies } = limit ?? {};
  const skipped = offset ? printer.clause(' OFFSET ', 0) + printExpression(printer, offset, false) : '';
  if (!count) return skipped;

  const keyword = printer.clause(withTies ? ' FETCH FIRST ' : ' LIMIT ', 0);
  const text = count.kind === 'constant' && count.value === null ? 'ALL' : printExpression(printer, count, false);
  return skipped + keyword + (withTies ? `(${text}) ROWS WITH TIES` : text);
}

const WAITING_WORDS = { wait: '', skip: ' SKIP LOCKED', error: ' NOWAIT' } as const;

function printLocking(printer: Printer, { locking }: Select): string {
  const clauses = locking.map(({ source, mode, policy }) => {
    const name = quoteIdentifier(printer.names?.find(source)?.name ?? '');
    return `${printer.clause(` FOR ${keywordsOf(mode)}`, 0)} OF ${name}${WAITING_WORDS[policy]}`;
  });
  return clauses.join('');
}

/** Returns the rows of a SELECT that is nothing more than VALUES under its own column names. */
function bareRows({ from: [source, other] }: Select, names: readonly string[]): Values['rows'] | undefined {
  if (other || source?.kind !== 'subquery') return undefined;
  if (source.alias !== '*VALUES*' || source.query.kind !== 'values') return undefined;

  const ownNames = source.columns.map(({ name }) => name);
  return ownNames.join() === names.join() ? source.query.rows : undefined;
}

/** Continues `start` with the clauses from SELECT to WINDOW. */
function printSelectBody(
  printer: Printer,
  start: string,
  select: Select,
  names: readonly string[],
  labels: Labels,
): string {
  const { targets, distinct, having } = select;
  let text = start + (labels.isReturn ? 'RETURN' : 'SELECT');
  if (distinct) text += distinct.on ? ` DISTINCT ON (${printKeys(printer, distinct.keys, targets)})` : ' DISTINCT';
  text = printTargets(printer, text, targets, labels.isReturn ? ['?column?'] : names, labels.namesMatter);

  text += printFrom(printer, select.from);
  text += printWhere(printer, select.where);
  text += printGroupBy(printer, select);
  if (having) text += printer.clause(' HAVING ', 0) + printExpression(printer, having, false);
  return text + printNamedWindows(printer, select);
}

function printSelect(printer: Printer, select: Select, labels: Labels): string {
  const { targets, orderBy } = select;
  const names = select.columns.map(({ name }, i) => labels.names?.[i] ?? name);
  present(printer.names).outputs = names.map((name, i) => ({ name, value: present(targets[i]) }));

  const rows = bareRows(select, names);
  const start = printer.beginStatement();
  let text = rows ? start + printValues(printer, rows) : printSelectBody(printer, start, select, names, labels);

  if (orderBy.length > 0) text += printer.clause(' ORDER BY ', 1) + printSortKeys(printer, orderBy, targets);
  return text + printLimit(printer, select.limit) + printLocking(printer, select);
}

/** A set operation without clauses of its own is printed as a part of its parent, not as a statement. */
function asNested(query: Query): SetOperation | undefined {
  return query.kind === 'setOperation' && !hasOwnClauses(query) ? query : undefined;
}

function printSetOperand(printer: Printer, query: Query, labels: Labels): string {
  const nested = asNested(query);
  if (nested) return printSetOperation(printer, nested, labels);
  const text = printStatement(printer, query, labels);
  return hasOwnClauses(query) ? `(${text})` : text;
}

function printSetOperation(printer: Printer, last: SetOperation, labels: Labels): string {
  const operations = leftSpine(last, (inner) => !hasOwnClauses(inner));
  // Wherever the operator changes, all that stands before it is in parentheses.
  const endsGroup = operations.map(({ operator, all }, i) => {
    const next = operations[i + 1];
    return next !== undefined && (next.operator !== operator || next.all !== all);
  });

  let text = '';
  for (const ends of endsGroup) if (ends) text += `(${printer.line('', CLAUSE_INDENT)}`;
  text += printSetOperand(printer, present(operations[0]).left.query, labels);

  operations.forEach(({ operator, all, right }, i) => {
    text += endsGroup[i - 1] ? printer.line(') ', -CLAUSE_INDENT) : printer.line('') || ' ';
    text += `${operator.toUpperCase()} ${all ? 'ALL ' : ''}`;
    text += printRightOperand(printer, right.query, { ...labels, namesMatter: false });
  });
  return text;
}

function printRightOperand(printer: Printer, query: Query, labels: Labels): string {
  if (!asNested(query)) return printer.line('') + printSetOperand(printer, query, labels);

  const opening = `(${printer.line('', CLAUSE_INDENT)}`;
  const operand = printSetOperand(printer, query, labels);
  return opening + operand + printer.line(')', -CLAUSE_INDENT);
}

function printCombination(printer: Printer, query: SetOperation, labels: Labels): string {
  let text = printSetOperation(printer, query, labels);
  if (query.orderBy.length > 0) {
    const keys = query.orderBy.map((key) => `${key.position + 1}${directionWords(key)}`);
    text += printer.clause(' ORDER BY ', 1) + keys.join(', ');
  }
  return text + printLimit(printer, query.limit);
}
