/** From an expression's syntax to its typed tree. Each larger construct has a file of its own. */

import type { BoolExpr, BooleanTest, CollateClause, Node, NullTest, TypeCast } from '@pgsql/types';
import { lazy } from '../../runtime/lazy.ts';
import { notSupported, present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { qualifiedName } from '../catalog/name-resolver.ts';
import { formatType } from '../catalog/object-names.ts';
import { baseTypeAndTypmod, isCollatable, isRowType } from '../catalog/type-properties.ts';
import { match, type NodeOf, strings, type Tag, tagOf } from '../parser/nodes.ts';
import { logical, not, test } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { analyzeGroupingCall } from './aggregates.ts';
import type { Clause } from './clauses.ts';
import { castExplicitly, coerceFor } from './coercion.ts';
import { analyzeColumnReference } from './column-references.ts';
import { analyzeArray, analyzeCase, analyzeChoice, analyzeRow } from './constructors.ts';
import { analyzeFunctionCall } from './function-calls.ts';
import { analyzeIndirection } from './indirection.ts';
import { jsonConstructorAnalyzers } from './json/constructors.ts';
import { analyzeJsonQueryFunction } from './json/query-functions.ts';
import { analyzeKeyword } from './keywords.ts';
import { analyzeLiteral } from './literals.ts';
import { analyzeMergeAction } from './merge.ts';
import { analyzeOperation } from './operations.ts';
import type { Scope } from './scope.ts';
import { analyzeSubquery } from './subqueries.ts';
import { resolveTypeName } from './type-names.ts';

export type ExpressionAnalyzers = { readonly [T in Tag]?: (scope: Scope, node: NodeOf<T>) => Expression };

/** The table is built on first use, because the files that it names import this one. */
const analyzers = lazy(
  (): ExpressionAnalyzers => ({
    A_Const: analyzeLiteral,
    ColumnRef: analyzeColumnReference,
    ParamRef: (scope, { number = 0, location }) => scope.analysis.parameter(number, location),
    A_Expr: analyzeOperation,
    BoolExpr: analyzeLogical,
    FuncCall: analyzeFunctionCall,
    TypeCast: analyzeCast,
    CollateClause: analyzeCollate,
    NullTest: analyzeNullTest,
    BooleanTest: analyzeBooleanTest,
    CaseExpr: analyzeCase,
    CoalesceExpr: (scope, { args, location }) => analyzeChoice(scope, 'coalesce', args, location),
    MinMaxExpr: (scope, { op, args, location }) =>
      analyzeChoice(scope, op === 'IS_GREATEST' ? 'greatest' : 'least', args, location),
    A_ArrayExpr: (scope, array) => analyzeArray(scope, array, undefined),
    RowExpr: analyzeRow,
    A_Indirection: analyzeIndirection,
    SubLink: analyzeSubquery,
    SQLValueFunction: analyzeKeyword,
    GroupingFunc: analyzeGroupingCall,
    MergeSupportFunc: analyzeMergeAction,
    JsonFuncExpr: analyzeJsonQueryFunction,
    ...jsonConstructorAnalyzers(),
    SetToDefault: (_, { location }) => {
      throw new SqlError('syntax_error', 'DEFAULT is not allowed in this context', { location });
    },
  }),
);

const FEATURE_NAMES: { readonly [T in Tag]?: string } = {
  XmlExpr: 'XML',
  XmlSerialize: 'XML',
};

export function analyzeExpression(scope: Scope, node: Node | undefined): Expression {
  const tag = present(node && tagOf(node), 'expression');
  const analyze = analyzers()[tag] as ((scope: Scope, content: unknown) => Expression) | undefined;
  if (!analyze) throw notSupported(FEATURE_NAMES[tag] ?? `expressions of the kind ${tag}`);
  return analyze(scope, match(node, tag));
}

export function analyzeIn(scope: Scope, clause: Clause, node: Node | undefined): Expression {
  return scope.within(clause, () => analyzeExpression(scope, node));
}

/** Analyzes a condition. Messages call it by the name `construct`. */
export function analyzeCondition(scope: Scope, clause: Clause, node: Node, construct: string): Expression {
  return coerceFor(scope.analysis, analyzeIn(scope, clause, node), TypeOid.bool, construct);
}

export function analyzeWhere(scope: Scope, node: Node | undefined): Expression | undefined {
  return node && analyzeCondition(scope, 'WHERE', node, 'WHERE');
}

function analyzeLogical(scope: Scope, { boolop, args = [], location }: BoolExpr): Expression {
  const analyzeParts = (construct: string): Expression[] =>
    args.map((node) => coerceFor(scope.analysis, analyzeExpression(scope, node), TypeOid.bool, construct));

  if (boolop === 'NOT_EXPR') return not(present(analyzeParts('NOT')[0]), location);
  if (boolop === 'OR_EXPR') return logical('or', analyzeParts('OR'), location);
  return logical('and', analyzeParts('AND'), location);
}

function analyzeCast(scope: Scope, { arg, typeName, location }: TypeCast): Expression {
  const { analysis, catalog } = scope;
  const target = resolveTypeName(analysis.environment, present(typeName));

  // In `ARRAY[…]::type[]`, each element is cast by itself, so the elements need no common type.
  const array = match(arg, 'A_ArrayExpr');
  const base = array && baseTypeAndTypmod(catalog, target.type, target.typmod);
  const argument =
    base && catalog.type(base.type).element ? analyzeArray(scope, array, base) : analyzeExpression(scope, arg);

  // The form `type 'literal'` has no location of its own.
  const castLocation = location !== undefined && location >= 0 ? location : typeName?.location;
  return castExplicitly(analysis, argument, target, castLocation);
}

export function checkCollatable({ catalog }: Pick<Scope, 'catalog'>, type: number, location: number | undefined): void {
  if (isCollatable(catalog, type) || type === TypeOid.unknown) return;
  throw new SqlError('datatype_mismatch', `collations are not supported by type ${formatType(catalog, type)}`, {
    location,
  });
}

function analyzeCollate(scope: Scope, { arg, collname, location }: CollateClause): Expression {
  const argument = analyzeExpression(scope, arg);
  const { type, typmod } = argument;
  checkCollatable(scope, type, location);
  const collation = scope.catalog.names.collation(qualifiedName(strings(collname), location)).oid;
  return { kind: 'collate', type, typmod, collation, explicitCollation: true, arguments: [argument], location };
}

function analyzeNullTest(scope: Scope, { arg, nulltesttype, location }: NullTest): Expression {
  const argument = analyzeExpression(scope, arg);
  const what = isRowType(scope.catalog, argument.type) ? 'rowNull' : 'null';
  return test(argument, what, nulltesttype === 'IS_NOT_NULL', location);
}

function analyzeBooleanTest(scope: Scope, { arg, booltesttype = 'IS_TRUE', location }: BooleanTest): Expression {
  const construct = booltesttype.replaceAll('_', ' ');
  const argument = coerceFor(scope.analysis, analyzeExpression(scope, arg), TypeOid.bool, construct);
  const negated = booltesttype.includes('NOT_');

  if (booltesttype.endsWith('TRUE')) return test(argument, 'true', negated, location);
  if (booltesttype.endsWith('FALSE')) return test(argument, 'false', negated, location);
  return test(argument, 'unknown', negated, location);
}
