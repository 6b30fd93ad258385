/** From a typed expression back to SQL, in PostgreSQL's exact words. */

import { notSupported, present } from '../../../runtime/sql-error.ts';
import { formatRelation, formatType } from '../../catalog/object-names.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import { isInput } from '../../catalog/routines.ts';
import { isRowType, relationOfType } from '../../catalog/type-properties.ts';
import {
  type Case,
  type CastForm,
  type Expression,
  type FieldSelection,
  type Parameter,
  type RowConstructor,
  type Subquery,
  type Subscript,
  SYSTEM_COLUMNS,
  type Test,
  WHOLE_ROW,
} from '../../tree/expression.ts';
import { operatorName, printAggregate, printCall, printWindowCall } from './calls.ts';
import { collateClause, printConstant } from './constants.ts';
import { printJson } from './json.ts';
import { standsAlone } from './parentheses.ts';
import { ITEM_INDENT, type Printer } from './printer.ts';
import { printStatement } from './queries.ts';

/** `showsCasts` is set where an implicit cast at the top of the expression could decide what its parent means. */
export function printExpression(printer: Printer, node: Expression, showsCasts: boolean): string {
  const { catalog } = printer;
  const column = referenceOf(printer, node);
  if (column) return printReference(column);

  const operand = (i: number, shows = true): string => printOperand(printer, present(node.arguments[i]), shows, node);
  switch (node.kind) {
    case 'constant':
      return printConstant(printer, node, 'ifNeeded');
    case 'parameter':
      return printParameter(printer, node);
    case 'column':
    case 'slot':
    case 'subplan':
      return present(printer.style.nameOf, 'name of a column')(node);
    case 'placeholder':
      return node.role === 'domainValue' ? 'VALUE' : 'CASE_TEST_EXPR';
    case 'call':
      if (node.form !== 'explicitCast' && node.form !== 'implicitCast') return printCall(printer, node);
      return printCast(printer, node, node.form, showsCasts);
    case 'aggregate':
      return printAggregate(printer, node);
    case 'window':
      return printWindowCall(printer, node);
    case 'grouping':
    case 'coalesce':
    case 'greatest':
    case 'least':
    case 'nullIf':
      return `${node.kind.toUpperCase()}(${printList(printer, node.arguments)})`;
    case 'and':
    case 'or': {
      const parts = node.arguments.map((_, i) => operand(i, false));
      return printer.enclose(parts.join(` ${node.kind.toUpperCase()} `));
    }
    case 'not':
      return printer.enclose(`NOT ${operand(0, false)}`);
    case 'test':
      return printer.enclose(`${operand(0, /null/i.test(node.test))} ${testWords(printer, node)}`);
    case 'distinct':
      return printer.enclose(`${operand(0)} IS DISTINCT FROM ${operand(1)}`);
    case 'anyElement':
    case 'allElements':
      return printArrayComparison(printer, node, node.operator);
    case 'rowComparison':
      return printRowComparison(printer, node.arguments);
    case 'case':
      return printCase(printer, node);
    case 'array':
      // An empty array has no element to take its type from.
      if (node.arguments.length === 0) return `ARRAY[]::${formatType(catalog, node.type, -1)}`;
      return `ARRAY[${printList(printer, node.arguments)}]`;
    case 'row':
      return printRow(printer, node);
    case 'field':
      return printField(printer, node);
    case 'fieldAssignment':
      return printExpression(printer, node.arguments[1], showsCasts);
    case 'subscript':
      return printSubscript(printer, node, showsCasts);
    case 'relabel':
    case 'textCast':
    case 'domainCast':
    case 'parentCast':
    case 'arrayCast':
      return printCast(printer, node, node.form, showsCasts);
    case 'collate':
      return printer.enclose(operand(0, showsCasts) + collateClause(catalog, node.collation));
    case 'keyword':
      return node.spelling;
    case 'subquery':
      return printSubquery(printer, node);
    case 'json':
      return printJson(printer, node);
    case 'nextValue':
      return `nextval(${printer.literal(formatRelation(catalog, catalog.relation(node.sequence)))})`;
    case 'default':
      return 'DEFAULT';
    default:
      throw notSupported('printing this kind of expression');
  }
}

export function printOperand(printer: Printer, node: Expression, showsCasts: boolean, parent: Expression): string {
  return asOperand(printer, printExpression(printer, node, showsCasts), node, parent);
}

/** Adds to a node's text the parentheses that it needs beneath its parent. In the plain style it already has them. */
export function asOperand(printer: Printer, text: string, node: Expression, parent: Expression): string {
  return printer.style.pretty && !standsAlone(printer.catalog, node, parent) ? `(${text})` : text;
}

export function printList(printer: Printer, nodes: readonly Expression[]): string {
  return nodes.map((node) => printExpression(printer, node, true)).join(', ');
}

/** Prints an item of a list that would expand `t.*` into columns. A whole row gets a cast there, to stay one value. */
export function printItem(printer: Printer, node: Expression, showsCasts: boolean): string {
  const isWholeRow = node.kind === 'column' && node.position === WHOLE_ROW;
  return printExpression(printer, node, showsCasts) + (isWholeRow ? typeSuffix(printer, node) : '');
}

function printFields(printer: Printer, nodes: readonly Expression[]): string {
  return nodes.map((node) => printItem(printer, node, true)).join(', ');
}

function typeSuffix({ catalog }: Printer, { type, typmod }: Expression): string {
  return `::${formatType(catalog, type, typmod)}`;
}

/** Prints `value = ANY (array)` or `value = ALL (array)`. */
function printArrayComparison(printer: Printer, node: Expression, operator: number): string {
  const array = present(node.arguments[1]);
  const left = printOperand(printer, present(node.arguments[0]), true, node);
  const right = printOperand(printer, array, true, node);
  const quantifier = node.kind === 'anyElement' ? 'ANY' : 'ALL';

  // Without a cast, a subquery here would be read as the set to compare with.
  const cast = array.kind === 'subquery' && array.form === 'scalar' ? typeSuffix(printer, array) : '';
  return printer.enclose(`${left} ${operatorName(printer.catalog, operator)} ${quantifier} (${right}${cast})`);
}

/** Prints `ROW(a, b) < ROW(c, d)`, which the tree holds as one comparison for each pair of fields. */
function printRowComparison(printer: Printer, comparisons: readonly Expression[]): string {
  const left = printFields(printer, operandsOf(comparisons, 0));
  const right = printFields(printer, operandsOf(comparisons, 1));
  return `(ROW(${left}) ${comparisonName(printer, comparisons)} ROW(${right}))`;
}

interface Reference {
  /** The name of the FROM item. A join without an alias has none. */
  readonly item: string | undefined;
  /** The name of the column, or undefined for the whole row. */
  readonly column: string | undefined;
  readonly qualified: boolean;
}

/** Finds the names to print a node by, if the node is a column of a FROM item in scope. */
export function referenceOf({ names }: Printer, node: Expression): Reference | undefined {
  if (!names) return undefined;
  const join = node.joinColumn && names.find(node.joinColumn.join);
  if (join) return { item: join.name, column: join.columns[node.joinColumn.position], qualified: names.qualifies };

  const source = node.kind === 'column' && names.find(node.source);
  if (!source) return undefined;
  const { position, version } = node;
  const column = position < 0 ? systemColumnName(position) : (source.columns[position] ?? '?dropped?column?');
  return { item: version ?? source.name, column, qualified: names.qualifies || !column || version !== undefined };
}

function systemColumnName(position: number): string | undefined {
  for (const [name, candidate] of Object.entries(SYSTEM_COLUMNS)) {
    if (candidate === position) return name;
  }
  return undefined;
}

export function printReference({ item, column, qualified }: Reference): string {
  const prefix = qualified && item !== undefined ? `${quoteIdentifier(item)}.` : '';
  return prefix + (column === undefined ? '*' : quoteIdentifier(column));
}

function printParameter({ style: { routine }, names }: Printer, { index }: Parameter): string {
  const name = routine?.parameters.filter(isInput)[index]?.name;
  if (!routine || !name) return `$${index + 1}`;
  return (names?.hasItems ? `${quoteIdentifier(routine.name)}.` : '') + quoteIdentifier(name);
}

function printCast(printer: Printer, node: Expression, form: CastForm, showsCasts: boolean): string {
  const argument = present(node.arguments[0]);
  if (form === 'implicitCast' && !showsCasts) {
    return node.kind === 'domainCast'
      ? printExpression(printer, argument, false)
      : printOperand(printer, argument, false, node);
  }

  // `'a'::varchar(5)` is a constant under a cast that only limits its length, so the type is named once.
  const isLengthLimit = argument.kind === 'constant' && argument.type === node.type && argument.typmod === -1;
  const text = isLengthLimit
    ? printConstant(printer, argument, 'never')
    : printer.enclose(printOperand(printer, argument, false, node));
  return text + typeSuffix(printer, node);
}

function testWords({ catalog }: Printer, { test, negated, arguments: [argument] }: Test): string {
  // IS NULL on a row would test its fields, while this node tests the row itself.
  if (test === 'null' && isRowType(catalog, argument.type)) {
    return negated ? 'IS DISTINCT FROM NULL' : 'IS NOT DISTINCT FROM NULL';
  }
  const word = test === 'rowNull' ? 'NULL' : test.toUpperCase();
  return negated ? `IS NOT ${word}` : `IS ${word}`;
}

/** The parts of a CASE are its operand if it has one, then pairs of a condition and a result, and last the ELSE. */
function printCase(printer: Printer, { arguments: parts, hasOperand }: Case): string {
  const space = printer.style.singleLine ? ' ' : '';
  const part = (i: number): string => printExpression(printer, present(parts[i]), true);

  let text = printer.line('CASE', 0, ITEM_INDENT);
  if (hasOperand) text += ` ${part(0)}`;

  for (let i = hasOperand ? 1 : 0; i < parts.length - 1; i += 2) {
    // With an operand, the condition is `operand = value`, and only the value was written.
    const condition = present(parts[i]);
    const shown = hasOperand ? (condition.arguments[1] ?? condition) : condition;
    text += space + printer.line('WHEN ');
    text += `${printExpression(printer, shown, false)} THEN ${part(i + 1)}`;
  }

  text += space + printer.line('ELSE ') + part(parts.length - 1);
  return text + space + printer.line('END', -ITEM_INDENT);
}

function printRow(printer: Printer, node: RowConstructor): string {
  const columns = relationOfType(printer.catalog, node.type)?.columns ?? [];
  const given = node.arguments.filter((_, i) => !columns[i]?.dropped).map((field) => printItem(printer, field, true));
  // The columns that the row type has gained since the analysis are null.
  const added = columns.slice(node.arguments.length).flatMap(({ dropped }) => (dropped ? [] : 'NULL'));
  const cast = node.form === 'explicitCast' ? typeSuffix(printer, node) : '';
  return `ROW(${[...given, ...added].join(', ')})${cast}`;
}

export function fieldName({ catalog }: Printer, record: Expression, position: number): string {
  return quoteIdentifier(relationOfType(catalog, record.type)?.columns[position]?.name ?? `f${position + 1}`);
}

function printField(printer: Printer, node: FieldSelection): string {
  const [record] = node.arguments;
  const text = printExpression(printer, record, true);
  const name = node.name === undefined ? fieldName(printer, record, node.position) : quoteIdentifier(node.name);
  const isBare = record.kind === 'subscript' || record.kind === 'field';
  return isBare ? `${text}.${name}` : `(${text}).${name}`;
}

export function printBounds(printer: Printer, { arguments: parts, bounds, slice }: Subscript): string {
  // The bounds that are given follow the container among the node's arguments.
  let next = 1;
  const takeBound = (): string => printExpression(printer, present(parts[next++]), false);

  let text = '';
  for (const { lower, upper } of bounds) {
    const lowerText = slice && lower ? takeBound() : '';
    const upperText = upper ? takeBound() : '';
    text += slice ? `[${lowerText}:${upperText}]` : `[${upperText}]`;
  }
  return text;
}

function printSubscript(printer: Printer, node: Subscript, showsCasts: boolean): string {
  const container = present(node.arguments[0]);
  const text = printExpression(printer, container, showsCasts);
  const isBare = container.joinColumn || ['column', 'slot', 'field'].includes(container.kind);
  const target = (isBare ? text : `(${text})`) + printBounds(printer, node);
  return node.assigns ? `${target} := ${printExpression(printer, present(node.arguments.at(-1)), showsCasts)}` : target;
}

function operandsOf(comparisons: readonly Expression[], side: number): Expression[] {
  return comparisons.map((comparison) => present(comparison.arguments[side]));
}

function comparisonName({ catalog }: Printer, [first]: readonly Expression[]): string {
  return operatorName(catalog, present(first?.kind === 'call' ? first.operator : undefined, 'operator'));
}

function printSubquery(printer: Printer, node: Subquery): string {
  const { form, query } = node;
  const [test] = node.arguments;
  const body = (): string => `(${printStatement(printer, query, { namesMatter: false })})`;
  if (form === 'exists') return `(EXISTS ${body()})`;
  if (!test) return form === 'array' ? `ARRAY${body()}` : body();

  // The test is a single comparison, or has one for each field of a row.
  const isSingle = test.kind === 'call';
  const comparisons = isSingle ? [test] : test.arguments;
  const operands = operandsOf(comparisons, 0);
  const left = isSingle ? printOperand(printer, present(operands[0]), true, node) : `(${printList(printer, operands)})`;

  const operator = comparisonName(printer, comparisons);
  const words = form === 'compare' ? operator : `${operator} ${form.toUpperCase()}`;
  return `(${left} ${words === '= ANY' ? 'IN' : words} ${body()})`;
}

/** Whether a node may stand where the grammar wants a function call or else parentheses. */
export function looksLikeCall(node: Expression): boolean {
  if (node.kind === 'call') return node.form === 'function' || node.form === 'sqlSyntax';
  if (node.kind === 'json') return node.construct.kind !== 'is';
  return ['nullIf', 'coalesce', 'greatest', 'least', 'keyword'].includes(node.kind);
}
