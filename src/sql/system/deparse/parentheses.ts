/**
 * Decides which operands the pretty style prints without parentheses. Like PostgreSQL, it knows only the precedence of
 * arithmetic and logic.
 */
import type { Catalog } from '../../catalog/catalog.ts';
import type { Expression } from '../../tree/expression.ts';

const PRECEDENCE = new Map([
  ['+', 1],
  ['-', 1],
  ['*', 2],
  ['/', 2],
  ['%', 2],
]);

/** The kinds of node that set their parts apart with punctuation or keywords of their own. */
const SELF_DELIMITING: ReadonlySet<Expression['kind']> = new Set([
  'subscript',
  'array',
  'row',
  'coalesce',
  'greatest',
  'least',
  'nullIf',
  'aggregate',
  'grouping',
  'window',
  'case',
]);

const isOperation = (node: Expression): boolean => node.kind === 'call' && node.form === 'operator';
const isLogical = ({ kind }: Expression): boolean => kind === 'and' || kind === 'or' || kind === 'not';

function delimits(parent: Expression): boolean {
  return SELF_DELIMITING.has(parent.kind) || (parent.kind === 'call' && parent.form === 'function');
}

function precedenceOf(catalog: Catalog, node: Expression): number | undefined {
  if (node.kind !== 'call' || node.operator === undefined || node.arguments.length !== 2) return undefined;
  return PRECEDENCE.get(catalog.get('operator', node.operator).name);
}

function bindsTighter(catalog: Catalog, node: Expression, parent: Expression): boolean {
  const own = precedenceOf(catalog, node);
  const outer = precedenceOf(catalog, parent);
  if (own === undefined || outer === undefined) return false;
  return own === outer ? parent.arguments[0] === node : own > outer;
}

/** Whether a node needs no parentheses as an operand of its parent. */
export function standsAlone(catalog: Catalog, node: Expression, parent: Expression): boolean {
  if (node.joinColumn) return true;
  switch (node.kind) {
    case 'call':
      if (!isOperation(node)) return true;
      return isOperation(parent) ? bindsTighter(catalog, node, parent) : delimits(parent) || isLogical(parent);
    case 'subquery':
    case 'subplan':
    case 'test':
    case 'distinct':
      return delimits(parent) || isLogical(parent);
    case 'and':
    case 'not':
    case 'or':
      return parent.kind === 'or' || (parent.kind === 'and' && node.kind !== 'or') || delimits(parent);
    case 'json':
      return node.construct.kind !== 'is' || delimits(parent) || isLogical(parent);
    case 'field':
    case 'fieldAssignment':
      return parent.kind !== node.kind;
    case 'relabel':
    case 'textCast':
    case 'domainCast':
    case 'parentCast':
    case 'arrayCast':
      return standsAlone(catalog, node.arguments[0], node);
    case 'anyElement':
    case 'allElements':
    case 'rowComparison':
    case 'collate':
      return false;
    default:
      return true;
  }
}
