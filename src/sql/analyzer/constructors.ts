/** Expressions that build or choose a value from several: CASE, COALESCE, GREATEST, LEAST, ARRAY and ROW. */

import type { A_ArrayExpr, CaseExpr, Node, RowExpr } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { isVectorType } from '../../types/array/vector.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { orderingOf } from '../catalog/data-types.ts';
import { formatType } from '../catalog/object-names.ts';
import { match, unwrapAll } from '../parser/nodes.ts';
import { constant, placeholder, plainType } from '../tree/builders.ts';
import type { Choice, Expression } from '../tree/expression.ts';
import { arrayTypeOf } from '../typing/polymorphism.ts';
import {
  castExplicitly,
  coerceFor,
  coerceToCommonType,
  commonResult,
  commonTypeOf,
  findSetReturningCall,
  resolveUnknown,
  type TargetType,
  unify,
} from './coercion.ts';
import { analyzeExpression } from './expressions.ts';
import { startOf } from './locations.ts';
import { applyOperator } from './operators.ts';
import type { Scope } from './scope.ts';
import { expandExpressions } from './target-list.ts';

export const MOVE_TO_LATERAL = 'You might be able to move the set-returning function into a LATERAL FROM item.';
const MAX_ROW_FIELDS = 1664;

function refuseSets(parts: readonly Expression[], construct: string): void {
  const call = parts.map(findSetReturningCall).find((found) => found !== undefined);
  if (!call) return;
  const fields = { hint: MOVE_TO_LATERAL, location: startOf(call) };
  throw new SqlError('feature_not_supported', `set-returning functions are not allowed in ${construct}`, fields);
}

export function analyzeCase(scope: Scope, { arg, args, defresult, location }: CaseExpr): Expression {
  const { analysis, catalog } = scope;
  const operand = arg && resolveUnknown(analysis, analyzeExpression(scope, arg));
  const branches = unwrapAll(args, 'CaseWhen').map((branch) => {
    let condition = analyzeExpression(scope, branch.expr);
    if (operand) {
      const value = { ...placeholder(operand, 'caseOperand'), explicitCollation: operand.explicitCollation };
      condition = applyOperator(scope, { name: '=', location: branch.location }, value, condition);
    }
    return {
      condition: coerceFor(analysis, condition, TypeOid.bool, 'CASE/WHEN'),
      result: analyzeExpression(scope, branch.result),
    };
  });
  const fallback = defresult ? analyzeExpression(scope, defresult) : constant(plainType(TypeOid.unknown), null);

  // ELSE comes first in the choice of the type.
  const type = commonTypeOf(catalog, [fallback, ...branches.map(({ result }) => result)], 'CASE');
  const otherwise = coerceToCommonType(analysis, fallback, type, 'CASE/ELSE');
  const results = branches.map(({ result }) => coerceToCommonType(analysis, result, type, 'CASE/WHEN'));

  const parts = [
    ...(operand ? [operand] : []),
    ...branches.flatMap(({ condition }, i) => [condition, present(results[i])]),
    otherwise,
  ];
  refuseSets(parts, 'CASE');
  const result = commonResult(catalog, type, [...results, otherwise]);
  return { kind: 'case', ...result, arguments: parts, location, hasOperand: operand !== undefined };
}

export function analyzeChoice(
  scope: Scope,
  kind: Choice['kind'],
  nodes: readonly Node[] | undefined,
  location?: number,
): Expression {
  const inputs = (nodes ?? []).map((node) => analyzeExpression(scope, node));
  const { result, values } = unify(scope.analysis, inputs, kind.toUpperCase());
  if (kind === 'coalesce') refuseSets(values, 'COALESCE');
  else orderingOf(scope.catalog, result);
  return { kind, ...result, arguments: values, location };
}

/** Under a cast to an array type, `target` is that type, and the elements are cast to it directly. */
export function analyzeArray(
  scope: Scope,
  { elements = [], location }: A_ArrayExpr,
  target: TargetType | undefined,
): Expression {
  const { analysis, catalog } = scope;
  const inputs = elements.map((node) => {
    const inner = match(node, 'A_ArrayExpr');
    return inner ? analyzeArray(scope, inner, target) : analyzeExpression(scope, node);
  });

  // An array is nested if its elements are arrays themselves. A vector such as `int2vector` counts as one value.
  const nested = inputs.some(({ type }, i) =>
    isVectorType(type) ? match(elements[i], 'A_ArrayExpr') : catalog.type(type).element !== 0,
  );

  if (target) {
    const part = { type: nested ? target.type : catalog.type(target.type).element, typmod: target.typmod };
    const values = inputs.map((input) => castExplicitly(analysis, input, part));
    return { kind: 'array', ...commonResult(catalog, target.type, values), arguments: values, location, nested };
  }

  if (inputs.length === 0) {
    const hint = 'Explicitly cast to the desired type, for example ARRAY[]::integer[].';
    throw new SqlError('indeterminate_datatype', 'cannot determine type of empty array', { hint, location });
  }

  const { result, values } = unify(analysis, inputs, 'ARRAY');
  if (nested && catalog.type(result.type).element === 0) {
    throw new SqlError(
      'undefined_object',
      `could not find element type for data type ${formatType(catalog, result.type)}`,
      { location },
    );
  }
  const type = nested ? result.type : arrayTypeOf(catalog, result.type, location);
  return { kind: 'array', ...result, type, arguments: values, location, nested };
}

export function analyzeRow(scope: Scope, { args = [], location }: RowExpr): Expression {
  const fields = expandExpressions(scope, args);
  if (fields.length > MAX_ROW_FIELDS) {
    throw new SqlError('too_many_columns', `ROW expressions can have at most ${MAX_ROW_FIELDS} entries`, { location });
  }
  return anonymousRow(fields, undefined, location);
}

export function anonymousRow(
  fields: readonly Expression[],
  names = fields.map((_, i) => `f${i + 1}`),
  location?: number,
): Expression {
  return { kind: 'row', ...plainType(TypeOid.record), arguments: fields, location, names, form: 'function' };
}
