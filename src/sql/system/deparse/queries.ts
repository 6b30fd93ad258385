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
  /** The names that they must have, where those may differ from the query's own, as a view's do. */
  readonly names?: readonly string[] | undefined;
  /** Set for the body of a routine that is a single RETURN. */
  readonly isReturn?: boolean | undefined;
}

function itemsOf(statement: Statement): readonly FromItem[] {
  if (!isQuery(statement)) return itemsOfWrite(statement);
  return statement.kind === 'select' ? statement.from : [];
}

/** VALUES is a SELECT from its rows, which shows when its columns need other names. */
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
  printer.names = new QueryNames(
    printer.catalog,
    statement,
    itemsOf(statement),
    names,
    printer.style.routine !== undefined,
  );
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
  const added = columns.slice(query.columns.length).map(({ name }) => quoteIdentifier(name));
  const order = search?.breadthFirst ? 'BREADTH' : 'DEPTH';
  const searchText = search ? ` SEARCH ${order} FIRST BY ${nameList(search.by)} SET ${added[0]}` : '';
  if (!cycle) return searchText;
  const [mark, unmarked] = cycle.marks.map((value) => printExpression(printer, value, false));
  const marks = mark === 'true' && unmarked === 'false' ? '' : ` TO ${mark} DEFAULT ${unmarked}`;
  return `${searchText} CYCLE ${nameList(cycle.by)} SET ${added.at(-2)}${marks} USING ${added.at(-1)}`;
}

function printCommonTable(printer: Printer, cte: CommonTable): string {
  const { columnNames, query } = present(cte.written);
  const name = quoteIdentifier(cte.name) + (columnNames.length > 0 ? `(${nameList(columnNames)})` : '');
  const materialized = cte.materialized === undefined ? '' : `${cte.materialized ? '' : 'NOT '}MATERIALIZED `;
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
  return `VALUES ${rows.map((row) => `(${row.map((value) => printItem(printer, value, false))})`).join(', ')}`;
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
    const implied = reference ? reference.column : namesMatter ? undefined : '?column?';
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

function printLocking(printer: Printer, { locking }: Select): string {
  const clauses = locking.map(({ source, mode, policy }) => {
    const name = quoteIdentifier(printer.names?.find(source)?.name ?? '');
    const waiting = policy === 'wait' ? '' : policy === 'skip' ? ' SKIP LOCKED' : ' NOWAIT';
    return `${printer.clause(` FOR ${keywordsOf(mode)}`, 0)} OF ${name}${waiting}`;
  });
  return clauses.join('');
}

/** The rows of a SELECT that is nothing more than VALUES. */
function bareRows({ from: [source, other] }: Select, names: readonly string[]): Values['rows'] | undefined {
  if (other || source?.kind !== 'subquery' || source.alias !== '*VALUES*' || source.query.kind !== 'values')
    return undefined;
  return `${source.columns.map(({ name }) => name)}` === `${names}` ? source.query.rows : undefined;
}

function printSelect(printer: Printer, select: Select, labels: Labels): string {
  const { targets, distinct, having, orderBy } = select;
  const names = select.columns.map(({ name }, i) => labels.names?.[i] ?? name);
  present(printer.names).outputs = names.map((name, i) => ({ name, value: present(targets[i]) }));
  const rows = bareRows(select, names);
  let text = printer.beginStatement();
  if (rows) text += printValues(printer, rows);
  else {
    text += labels.isReturn ? 'RETURN' : 'SELECT';
    if (distinct) text += distinct.on ? ` DISTINCT ON (${printKeys(printer, distinct.keys, targets)})` : ' DISTINCT';
    text = printTargets(printer, text, targets, labels.isReturn ? ['?column?'] : names, labels.namesMatter);
    text += printFrom(printer, select.from) + printWhere(printer, select.where) + printGroupBy(printer, select);
    if (having) text += printer.clause(' HAVING ', 0) + printExpression(printer, having, false);
    text += printNamedWindows(printer, select);
  }
  if (orderBy.length > 0) text += printer.clause(' ORDER BY ', 1) + printSortKeys(printer, orderBy, targets);
  return text + printLimit(printer, select.limit) + printLocking(printer, select);
}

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
  return `(${printer.line('', CLAUSE_INDENT)}${printSetOperand(printer, query, labels)}${printer.line(')', -CLAUSE_INDENT)}`;
}

function printCombination(printer: Printer, query: SetOperation, labels: Labels): string {
  const text = printSetOperation(printer, query, labels);
  const keys = query.orderBy.map((key) => `${key.position + 1}${directionWords(key)}`).join(', ');
  return text + (keys && printer.clause(' ORDER BY ', 1) + keys) + printLimit(printer, query.limit);
}
