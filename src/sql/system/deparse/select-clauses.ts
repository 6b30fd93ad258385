/** The clauses of SELECT that refer to its targets: DISTINCT ON, GROUP BY, WINDOW and ORDER BY. */

import { present } from '../../../runtime/sql-error.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import type { Expression, SortKey } from '../../tree/expression.ts';
import type { Frame, FrameBound, GroupingElement, Select, Window } from '../../tree/query.ts';
import { sameExpression } from '../../tree/traversal.ts';
import { printConstant } from './constants.ts';
import { printExpression, printReference, referenceOf } from './expressions.ts';
import type { Printer } from './printer.ts';
import type { Output } from './query-names.ts';

/** Outside GROUP BY a bare name would mean an output column first, so one that such a column hides is qualified. */
function printKey(printer: Printer, key: Expression, isGrouping: boolean): string {
  const reference = referenceOf(printer, key);
  if (reference) {
    const hides = ({ name, value }: Output): boolean => name === reference.column && !sameExpression(key, value);
    const isHidden = !isGrouping && printer.names?.outputs.some(hides);
    return printReference(isHidden ? { ...reference, qualified: true } : reference);
  }

  // A bare number would be read as the position of a column.
  if (key.kind === 'constant') return printConstant(printer, key, 'always');

  const text = printExpression(printer, key, true);
  const isCall = key.kind === 'call' ? key.form !== 'operator' : key.kind === 'aggregate' || key.kind === 'window';
  return isCall || printer.style.pretty ? `(${text})` : text;
}

export function printKeys(
  printer: Printer,
  positions: readonly number[],
  values: readonly Expression[],
  isGrouping = false,
): string {
  return positions.map((position) => printKey(printer, present(values[position]), isGrouping)).join(', ');
}

export function directionWords({ descending, nullsFirst }: Omit<SortKey, 'position'>): string {
  if (descending) return nullsFirst ? ' DESC' : ' DESC NULLS LAST';
  return nullsFirst ? ' NULLS FIRST' : '';
}

export function printSortKeys(printer: Printer, keys: readonly SortKey[], values: readonly Expression[]): string {
  return keys.map((key) => printKeys(printer, [key.position], values) + directionWords(key)).join(', ');
}

function printGroupingElement(
  printer: Printer,
  element: GroupingElement,
  targets: readonly Expression[],
  needsParentheses: boolean,
): string {
  if (!('kind' in element)) {
    const keys = printKeys(printer, element, targets, true);
    return needsParentheses || element.length !== 1 ? `(${keys})` : keys;
  }

  const isSets = element.kind === 'GROUPING SETS';
  const members = element.elements.map((member) => printGroupingElement(printer, member, targets, isSets)).join(', ');
  return isSets ? `GROUPING SETS (${members})` : `${element.kind}(${members})`;
}

export function printGroupBy(printer: Printer, { grouping, targets }: Select): string {
  if (!grouping) return '';
  const { elements = [], distinct } = grouping.written ?? {};
  const isPlain = !grouping.sets && grouping.keys.length > 0;
  const listed = isPlain ? grouping.keys.map((key) => [key]) : elements;
  if (listed.length === 0) return '';

  const keyword = printer.clause(' GROUP BY ', 1) + (distinct ? 'DISTINCT ' : '');
  return keyword + listed.map((element) => printGroupingElement(printer, element, targets, false)).join(', ');
}

/** Spells a name from the tree as keywords: `currentRow` gives `CURRENT ROW`. */
export const keywordsOf = (name: string): string => name.replace(/[A-Z]/g, ' $&').toUpperCase();

function printFrame(printer: Printer, { mode, start, end, exclude, between }: Frame): string {
  const bound = ({ kind, offset }: FrameBound): string =>
    (offset ? `${printExpression(printer, offset, false)} ` : '') + keywordsOf(kind);
  const extent = between ? `BETWEEN ${bound(start)} AND ${bound(end)}` : bound(start);
  const exclusion = exclude === 'none' ? '' : ` EXCLUDE ${keywordsOf(exclude)}`;
  return `${mode.toUpperCase()} ${extent}${exclusion}`;
}

export function printWindow(printer: Printer, { windows, targets }: Select, window: Window): string {
  const { base, partitionBy, orderBy, frame } = window;
  const inheritsOrder = windows.some((other) => base !== undefined && other.name === base && other.orderBy.length > 0);

  const parts: string[] = [];
  if (base !== undefined) {
    parts.push(quoteIdentifier(base));
  } else if (partitionBy.length > 0) {
    parts.push(`PARTITION BY ${printKeys(printer, [...new Set(partitionBy)], targets)}`);
  }
  if (!inheritsOrder && orderBy.length > 0) parts.push(`ORDER BY ${printSortKeys(printer, orderBy, targets)}`);
  if (frame) parts.push(printFrame(printer, frame));
  return `(${parts.join(' ')})`;
}

export function printNamedWindows(printer: Printer, select: Select): string {
  const named = select.windows.filter(({ name }) => name !== undefined);
  if (named.length === 0) return '';
  const define = (window: Window): string =>
    `${quoteIdentifier(present(window.name))} AS ${printWindow(printer, select, window)}`;
  return printer.clause(' WINDOW ', 1) + named.map(define).join(', ');
}
