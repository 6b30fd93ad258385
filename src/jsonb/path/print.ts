/** Prints a jsonpath in PostgreSQL's canonical form. */
import { formatNumeric } from '../../types/numeric/text.ts';
import { quoteJson } from '../print.ts';
import type { Accessor, Expression, Head, JsonPath, Subscript } from './tree.ts';

export function printJsonPath({ strict, expression }: JsonPath): string {
  return (strict ? 'strict ' : '') + printExpression(expression, true);
}

function precedence(head: Head): number {
  switch (head.kind) {
    case 'logic':
      return head.operator === '||' ? 0 : 1;
    case 'comparison':
    case 'startsWith':
      return 2;
    case 'arithmetic':
      return head.operator === '+' || head.operator === '-' ? 3 : 4;
    case 'sign':
      return 5;
    default:
      return 6;
  }
}

/** Like PostgreSQL, this does not enclose an operation merely because an accessor follows it. */
function printExpression({ head, accessors }: Expression, enclosesOperation = false): string {
  const isOperation = 'operator' in head || head.kind === 'likeRegex';
  const enclosed = isOperation ? enclosesOperation : head.kind === 'number' && accessors.length > 0;
  return (enclosed ? `(${printHead(head)})` : printHead(head)) + accessors.map(printAccessor).join('');
}

function printHead(head: Head): string {
  const operand = (expression: Expression): string =>
    printExpression(expression, precedence(expression.head) <= precedence(head));
  switch (head.kind) {
    case 'constant':
      return String(head.value);
    case 'string':
      return quoteJson(head.value);
    case 'number':
      return formatNumeric(head.value);
    case 'root':
      return '$';
    case 'current':
      return '@';
    case 'last':
      return 'last';
    case 'variable':
      return `$${quoteJson(head.name)}`;
    case 'sign':
      return head.operator + operand(head.operand);
    case 'not':
      return `!(${printExpression(head.operand)})`;
    case 'isUnknown':
      return `(${printExpression(head.operand)}) is unknown`;
    case 'exists':
      return `exists (${printExpression(head.operand)})`;
    case 'likeRegex':
      return `${operand(head.operand)} like_regex ${quoteJson(head.pattern)}${head.flags && ` flag "${head.flags}"`}`;
    case 'logic':
    case 'comparison':
    case 'startsWith':
    case 'arithmetic':
      return `${operand(head.left)} ${head.operator} ${operand(head.right)}`;
  }
}

function printAccessor(accessor: Accessor): string {
  switch (accessor.kind) {
    case 'key':
      return `.${quoteJson(accessor.name)}`;
    case 'anyKey':
      return '.*';
    case 'anyElement':
      return '[*]';
    case 'elements':
      return `[${accessor.subscripts.map(printSubscript).join(',')}]`;
    case 'descendants':
      return `.**${printLevels(accessor.first, accessor.last)}`;
    case 'filter':
      return `?(${printExpression(accessor.predicate)})`;
    case 'method':
      return `.${accessor.name}()`;
    case 'decimal':
      return `.decimal(${accessor.modifiers.map(formatNumeric)})`;
    case 'datetime': {
      const { name, template, precision } = accessor;
      if (template !== undefined) return `.${name}(${quoteJson(template)})`;
      return `.${name}(${precision ? formatNumeric(precision) : ''})`;
    }
  }
}

function printSubscript({ from, to }: Subscript): string {
  return to ? `${printExpression(from)} to ${printExpression(to)}` : printExpression(from);
}

function printLevels(first: number, last: number): string {
  const level = (value: number): string => (Number.isFinite(value) ? String(value) : 'last');
  if (first === 0 && !Number.isFinite(last)) return '';
  return first === last ? `{${level(first)}}` : `{${level(first)} to ${level(last)}}`;
}
