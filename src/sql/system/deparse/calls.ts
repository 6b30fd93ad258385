/** Calls of functions, operators, aggregates and window functions. */

import { present } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { qualified } from '../../catalog/object-names.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import { formatName, isVisible, qualifiedOperator } from '../../catalog/visible-names.ts';
import type { Aggregate, Call, CallBase, Expression, WindowCall } from '../../tree/expression.ts';
import { callChain } from '../../tree/traversal.ts';
import { asOperand, printExpression, printList, printOperand, referenceOf } from './expressions.ts';
import { printJsonAggregate } from './json.ts';
import type { Printer } from './printer.ts';
import { printSortKeys, printWindow } from './select-clauses.ts';

export function operatorName(catalog: Catalog, oid: number): string {
  const operator = catalog.get('operator', oid);
  return isVisible(catalog, operator) ? operator.name : `OPERATOR(${qualifiedOperator(catalog, operator)})`;
}

export function routineName(catalog: Catalog, oid: number): string {
  const routine = catalog.get('routine', oid);
  // In GROUP BY these two would be read as grouping sets.
  return routine.name === 'cube' || routine.name === 'rollup'
    ? qualified(catalog, routine)
    : formatName(catalog, routine);
}

function printArguments(printer: Printer, call: CallBase, count: number, written?: Call['written']): string {
  const given = written ?? Array.from({ length: count }, (_, position) => ({ position, name: undefined }));
  const parts = given.map(({ position, name }, i) => {
    const marker = call.variadic && i === given.length - 1 ? 'VARIADIC ' : '';
    const label = name === undefined ? '' : `${quoteIdentifier(name)} => `;
    return marker + label + printExpression(printer, present(call.arguments[position]), true);
  });
  return parts.join(', ');
}

/** Prints an operator. A chain such as `a || b || c` is followed in a loop, because it can be very long. */
function printOperation(printer: Printer, last: Call): string {
  const { catalog } = printer;
  const isChained = (call: Call): boolean =>
    call.form === 'operator' && call.arguments.length === 2 && !referenceOf(printer, call);
  const calls = last.arguments.length === 2 ? callChain(last, isChained) : [last];

  let text = '';
  calls.forEach((call, i) => {
    const name = operatorName(catalog, present(call.operator));
    const [first, second] = call.arguments;
    const firstText =
      i === 0 ? printOperand(printer, present(first), true, call) : asOperand(printer, text, present(first), call);
    text = printer.enclose(
      second ? `${firstText} ${name} ${printOperand(printer, second, true, call)}` : `${name} ${firstText}`,
    );
  });
  return text;
}

export function printCall(printer: Printer, call: Call): string {
  if (call.form === 'operator') return printOperation(printer, call);
  const special = call.form === 'sqlSyntax' ? printSqlSyntax(printer, call) : undefined;
  if (special !== undefined) return special;

  const name = routineName(printer.catalog, call.routine);
  return `${name}(${printArguments(printer, call, call.arguments.length, call.written)})`;
}

const TRIMMED_SIDES: Record<string, string> = { btrim: 'BOTH', ltrim: 'LEADING', rtrim: 'TRAILING' };

/** Prints a call that was written in the standard's keyword syntax. Returns undefined if it has no such spelling. */
function printSqlSyntax(printer: Printer, call: Call): string | undefined {
  const { name, argumentTypes } = printer.catalog.get('routine', call.routine);
  const count = call.written?.length ?? call.arguments.length;
  const at = (i: number): Expression => present(call.arguments[i]);
  const value = (i: number): string => printExpression(printer, at(i), false);
  const operand = (i: number): string => printOperand(printer, at(i), false, call);
  const optional = (i: number, before: string, print = value): string => (i < count ? before + print(i) : '');
  const word = (i: number): string => {
    const argument = at(i);
    return argument.kind === 'constant' ? `${argument.value}` : value(i);
  };

  switch (name) {
    case 'timezone':
      return count === 1 ? `(${operand(0)} AT LOCAL)` : `(${operand(1)} AT TIME ZONE ${operand(0)})`;
    case 'overlaps':
      return `((${value(0)}, ${value(1)}) OVERLAPS (${value(2)}, ${value(3)}))`;
    case 'extract':
      return `EXTRACT(${word(0)} FROM ${value(1)})`;
    case 'is_normalized':
      return `(${operand(0)} IS${optional(1, ' ', word)} NORMALIZED)`;
    case 'normalize':
      return `NORMALIZE(${value(0)}${optional(1, ', ', word)})`;
    case 'pg_collation_for':
      return `COLLATION FOR (${value(0)})`;
    case 'overlay':
      return `OVERLAY(${value(0)} PLACING ${value(1)} FROM ${value(2)}${optional(3, ' FOR ')})`;
    case 'position':
      return `POSITION((${value(1)}) IN (${value(0)}))`;
    case 'substring':
      if (argumentTypes[1] !== TypeOid.text) return `SUBSTRING(${value(0)} FROM ${value(1)}${optional(2, ' FOR ')})`;
      return count === 3 ? `SUBSTRING(${value(0)} SIMILAR ${value(1)} ESCAPE ${value(2)})` : undefined;
    case 'btrim':
    case 'ltrim':
    case 'rtrim':
      return `TRIM(${TRIMMED_SIDES[name]}${optional(1, ' ')} FROM ${value(0)})`;
    case 'system_user':
      return 'SYSTEM_USER';
    default:
      return undefined;
  }
}

function printFilter(printer: Printer, { hasFilter, arguments: parts }: Aggregate | WindowCall): string {
  return hasFilter ? ` FILTER (WHERE ${printExpression(printer, present(parts.at(-1)), false)})` : '';
}

export function printAggregate(printer: Printer, call: Aggregate): string {
  const { arguments: parts, argumentCount, directCount, orderBy } = call;
  const order = (): string => `ORDER BY ${printSortKeys(printer, orderBy, parts)}`;
  const optionalOrder = (): string => (orderBy.length > 0 ? ` ${order()}` : '');
  if (call.jsonSyntax) {
    return printJsonAggregate(printer, call, call.jsonSyntax, optionalOrder()) + printFilter(printer, call);
  }

  let text = `${routineName(printer.catalog, call.routine)}(${call.distinct ? 'DISTINCT ' : ''}`;
  if (directCount === undefined) {
    text += printArguments(printer, call, argumentCount) || '*';
    text += `${optionalOrder()})`;
  } else {
    text += `${printList(printer, parts.slice(0, directCount))}) WITHIN GROUP (${order()})`;
  }
  return text + printFilter(printer, call);
}

function printOver(printer: Printer, call: WindowCall): string {
  const select = printer.names?.statement;
  // An expression of a plan has no statement around it, and EXPLAIN numbers the windows.
  if (select?.kind !== 'select') return ` OVER w${call.window + 1}`;
  const window = present(select.windows[call.window]);
  return ` OVER ${window.name === undefined ? printWindow(printer, select, window) : quoteIdentifier(window.name)}`;
}

export function printWindowCall(printer: Printer, call: WindowCall): string {
  const { catalog } = printer;
  if (call.jsonSyntax) {
    return printJsonAggregate(printer, call, call.jsonSyntax) + printFilter(printer, call) + printOver(printer, call);
  }

  const star = catalog.get('routine', call.routine).form === 'aggregate' ? '*' : '';
  const inside = printList(printer, call.hasFilter ? call.arguments.slice(0, -1) : call.arguments) || star;
  return `${routineName(catalog, call.routine)}(${inside})${printFilter(printer, call)}${printOver(printer, call)}`;
}
