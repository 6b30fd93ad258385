/** Analyzes all that the grammar counts as an operator: plain ones, ANY, IN, BETWEEN, IS DISTINCT FROM and NULLIF. */
import type { A_Expr, Node } from '@pgsql/types';
import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { type QualifiedName, qualifiedName } from '../catalog/name-resolver.ts';
import { listItems, match, strings } from '../parser/nodes.ts';
import { logical, not, test } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { findNode } from '../tree/traversal.ts';
import { findCommonType } from '../typing/common-type.ts';
import { coerceFor, coerceToCommonType } from './coercion.ts';
import { resultOf } from './collations.ts';
import { analyzeExpression } from './expressions.ts';
import { applyEqualityConstruct, applyOperator, applyToElements, compareRows, pairUp } from './operators.ts';
import type { Scope } from './scope.ts';
import { analyzeSubquery } from './subqueries.ts';

export function analyzeOperation(scope: Scope, operation: A_Expr): Expression {
  const { kind = 'AEXPR_OP', lexpr, rexpr, location } = operation;
  const name = qualifiedName(strings(operation.name), location);
  const operands = (): [Expression, Expression] => [analyzeExpression(scope, lexpr), analyzeExpression(scope, rexpr)];

  switch (kind) {
    case 'AEXPR_OP':
    case 'AEXPR_LIKE':
    case 'AEXPR_ILIKE':
    case 'AEXPR_SIMILAR':
      return analyzeOperator(scope, name, operation);
    case 'AEXPR_OP_ANY':
      return applyToElements(scope, 'anyElement', name, ...operands());
    case 'AEXPR_OP_ALL':
      return applyToElements(scope, 'allElements', name, ...operands());
    case 'AEXPR_DISTINCT':
    case 'AEXPR_NOT_DISTINCT':
      return analyzeDistinct(scope, name, lexpr, rexpr, kind === 'AEXPR_DISTINCT');
    case 'AEXPR_NULLIF':
      return applyEqualityConstruct(scope, 'nullIf', name, ...operands());
    case 'AEXPR_IN':
      return analyzeIn(scope, name, analyzeExpression(scope, lexpr), listItems(rexpr));
    case 'AEXPR_BETWEEN':
    case 'AEXPR_NOT_BETWEEN':
    case 'AEXPR_BETWEEN_SYM':
    case 'AEXPR_NOT_BETWEEN_SYM':
      return analyzeBetween(scope, operation, kind.includes('NOT'), kind.endsWith('SYM'));
  }
}

function analyzeOperator(scope: Scope, name: QualifiedName, { lexpr, rexpr, name: operName = [] }: A_Expr): Expression {
  const leftIsRow = match(lexpr, 'RowExpr') !== undefined;
  const subquery = match(rexpr, 'SubLink');
  if (lexpr && leftIsRow && subquery?.subLinkType === 'EXPR_SUBLINK') {
    return analyzeSubquery(scope, {
      ...subquery,
      subLinkType: 'ROWCOMPARE_SUBLINK',
      testexpr: lexpr,
      operName,
      location: name.location ?? -1,
    });
  }

  const left = lexpr && analyzeLeftOperand(scope, lexpr);
  const right = analyzeExpression(scope, rexpr);
  if (left && leftIsRow && match(rexpr, 'RowExpr')) return compareRows(scope, name, left.arguments, right.arguments);
  return applyOperator(scope, name, left, right);
}

/** A plain operator whose left operand is another operation, and so neither missing nor a row constructor. */
function asChainLink(node: Node | undefined): A_Expr | undefined {
  const operation = match(node, 'A_Expr');
  return operation?.kind === 'AEXPR_OP' && match(operation.lexpr, 'A_Expr') ? operation : undefined;
}

/** `a || b || c …` is as deep as it is long, so the operators on the left are applied in a loop. */
function analyzeLeftOperand(scope: Scope, operand: Node): Expression {
  const links: A_Expr[] = [];
  for (let link = asChainLink(operand); link; link = asChainLink(link.lexpr)) links.push(link);

  let result = analyzeExpression(scope, links.at(-1)?.lexpr ?? operand);
  for (const { name, rexpr, location } of links.reverse()) {
    result = applyOperator(scope, qualifiedName(strings(name), location), result, analyzeExpression(scope, rexpr));
  }
  return result;
}

function analyzeDistinct(
  scope: Scope,
  name: QualifiedName,
  lexpr: Node | undefined,
  rexpr: Node | undefined,
  distinct: boolean,
): Expression {
  const { location } = name;
  if (match(rexpr, 'A_Const')?.isnull) return test(analyzeExpression(scope, lexpr), 'null', distinct, location);
  if (match(lexpr, 'A_Const')?.isnull) return test(analyzeExpression(scope, rexpr), 'null', distinct, location);

  const left = analyzeExpression(scope, lexpr);
  const right = analyzeExpression(scope, rexpr);
  const pairs =
    left.kind === 'row' && right.kind === 'row'
      ? pairUp(left.arguments, right.arguments, location)
      : [[left, right] as const];
  const differences = pairs.map((pair) => applyEqualityConstruct(scope, 'distinct', name, ...pair));
  const differs = logical('or', differences, location);
  return distinct ? differs : not(differs, location);
}

/**
 * Analyzes IN. Items without columns become one array, if they have a common type. The others are compared one by one.
 */
function analyzeIn(scope: Scope, name: QualifiedName, left: Expression, nodes: readonly Node[]): Expression {
  const { analysis, catalog } = scope;
  const isNegated = name.name === '<>';
  let items = nodes.map((node) => analyzeExpression(scope, node));

  const isOwnColumn = (node: Expression): boolean =>
    node.kind === 'column' && analysis.sources.get(node.source)?.scope === scope;
  const fixed = items.filter((item) => !findNode(item, isOwnColumn));
  const type = fixed.length > 1 ? findCommonType(catalog, [left.type, ...fixed.map((item) => item.type)]) : undefined;
  const arrayType = type === undefined || type === TypeOid.record ? 0 : catalog.type(type).array;

  const tests: Expression[] = [];
  if (type !== undefined && arrayType !== 0) {
    const elements = fixed.map((item) => coerceToCommonType(analysis, item, type, 'IN'));
    const array: Expression = {
      kind: 'array',
      ...resultOf(catalog, arrayType, elements),
      arguments: elements,
      nested: false,
    };
    tests.push(applyToElements(scope, isNegated ? 'allElements' : 'anyElement', name, left, array));
    items = items.filter((item) => findNode(item, isOwnColumn));
  }

  for (const item of items) {
    const comparison =
      left.kind === 'row' && item.kind === 'row'
        ? compareRows(scope, name, left.arguments, item.arguments)
        : applyOperator(scope, name, left, item);
    tests.push(coerceFor(analysis, comparison, TypeOid.bool, 'IN'));
  }
  return logical(isNegated ? 'and' : 'or', tests, name.location);
}

function analyzeBetween(
  scope: Scope,
  { lexpr, rexpr, location = -1 }: A_Expr,
  negated: boolean,
  symmetric: boolean,
): Expression {
  const [low, high] = listItems(rexpr);

  const compare = (operator: string, bound: Node | undefined): Expression => {
    const name = [{ String: { sval: operator } }];
    const comparison = analyzeOperation(scope, { name, lexpr: present(lexpr), rexpr: present(bound), location });
    return coerceFor(scope.analysis, comparison, TypeOid.bool, negated ? 'OR' : 'AND');
  };

  const range = (from: Node | undefined, to: Node | undefined): Expression =>
    negated
      ? logical('or', [compare('<', from), compare('>', to)], location)
      : logical('and', [compare('>=', from), compare('<=', to)], location);

  if (!symmetric) return range(low, high);
  return logical(negated ? 'and' : 'or', [range(low, high), range(high, low)], location);
}
