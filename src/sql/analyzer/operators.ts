/** Applies an operator to operands that have been analyzed. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { QualifiedName } from '../catalog/name-resolver.ts';
import { formatType } from '../catalog/object-names.ts';
import { PG_CATALOG } from '../catalog/objects.ts';
import type { Operator } from '../catalog/routines.ts';
import { elementType, isPolymorphic } from '../catalog/type-properties.ts';
import { BOOLEAN, logical } from '../tree/builders.ts';
import type { Call, Expression, OperatorConstruct } from '../tree/expression.ts';
import { resolveOperator } from '../typing/operator-resolution.ts';
import { arrayTypeOf, resolveSignature } from '../typing/polymorphism.ts';
import { checkSetAllowed } from './clauses.ts';
import { coerceArgument } from './coercion.ts';
import { combineCollations, resultOf } from './collations.ts';
import type { Scope } from './scope.ts';

export function applyOperator(
  scope: Scope,
  name: QualifiedName,
  left: Expression | undefined,
  right: Expression,
): Call {
  const { analysis, catalog } = scope;
  const operator = resolveOperator(catalog, name, left?.type ?? 0, right.type);
  const routine = catalog.get('routine', operator.routine);
  const operands = left ? [left, right] : [right];
  const declared = left ? [operator.left, operator.right] : [operator.right];
  const signature = resolveSignature(
    catalog,
    operands.map(({ type }) => type),
    declared,
    routine.resultType,
  );
  const coerced = operands.map((operand, i) => coerceArgument(analysis, operand, present(signature.argumentTypes[i])));
  if (routine.returnsSet) checkSetAllowed(scope.clause, name.location);

  const { type, typmod, collation, explicitCollation } = resultOf(catalog, signature.resultType, coerced);
  return {
    kind: 'call',
    type,
    typmod,
    collation,
    explicitCollation,
    arguments: coerced,
    location: name.location,
    routine: routine.oid,
    inputCollation: combineCollations(catalog, coerced).collation,
    form: 'operator',
    operator: operator.oid,
    returnsSet: routine.returnsSet,
  };
}

/** IS DISTINCT FROM or NULLIF, which are built on `=`. */
export function applyEqualityConstruct(
  scope: Scope,
  kind: 'distinct' | 'nullIf',
  name: QualifiedName,
  left: Expression,
  right: Expression,
): OperatorConstruct {
  const {
    type,
    arguments: operands,
    operator = 0,
    routine,
    inputCollation,
    location,
  } = applyOperator(scope, name, left, right);
  if (type !== TypeOid.bool) {
    const construct = kind === 'distinct' ? 'IS DISTINCT FROM' : 'NULLIF';
    throw new SqlError('datatype_mismatch', `${construct} requires = operator to yield boolean`, { location });
  }
  const pair = [present(operands[0]), present(operands[1])] as const;
  const result = kind === 'distinct' ? BOOLEAN : resultOf(scope.catalog, pair[0].type, pair, pair[0].typmod);
  return { kind, ...result, arguments: pair, location, operator, routine, inputCollation };
}

/** `left op ANY (array)` or `left op ALL (array)`. */
export function applyToElements(
  { analysis, catalog }: Scope,
  kind: 'anyElement' | 'allElements',
  name: QualifiedName,
  left: Expression,
  array: Expression,
): OperatorConstruct {
  const { location } = name;
  const refuse = (need: string): SqlError =>
    new SqlError('wrong_object_type', `op ANY/ALL (array) requires ${need}`, { location });
  const element = array.type === TypeOid.unknown ? array.type : elementType(catalog, array.type);
  if (element === 0) throw refuse('array on right side');
  const operator = resolveOperator(catalog, name, left.type, element);
  const routine = catalog.get('routine', operator.routine);
  const signature = resolveSignature(
    catalog,
    [left.type, element],
    [operator.left, operator.right],
    routine.resultType,
  );
  if (signature.resultType !== TypeOid.bool) throw refuse('operator to yield boolean');
  if (routine.returnsSet) throw refuse('operator not to return a set');
  const [leftType = 0, rightType = 0] = signature.argumentTypes;
  const arrayType = isPolymorphic(rightType) ? array.type : arrayTypeOf(catalog, rightType, location);
  const operands = [coerceArgument(analysis, left, leftType), coerceArgument(analysis, array, arrayType)] as const;
  const inputCollation = combineCollations(catalog, operands).collation;
  return {
    kind,
    ...BOOLEAN,
    arguments: operands,
    location,
    operator: operator.oid,
    routine: routine.oid,
    inputCollation,
  };
}

export function pairUp(
  left: readonly Expression[],
  right: readonly Expression[],
  location: number | undefined,
): (readonly [Expression, Expression])[] {
  if (left.length !== right.length) {
    throw new SqlError('syntax_error', 'unequal number of entries in row expressions', { location });
  }
  return left.map((field, i) => [field, present(right[i])]);
}

/** With the operators of `text_pattern_ops`, such as `~<~`, which belong to no default class. */
function orderTested({ comparison, name, schema }: Operator): string | undefined {
  return comparison ?? (schema === PG_CATALOG ? /^~([<>]=?)~$/.exec(name)?.[1] : undefined);
}

/** The manual's "Row Constructor Comparison". */
export function compareRows(
  scope: Scope,
  name: QualifiedName,
  left: readonly Expression[],
  right: readonly Expression[],
): Expression {
  const { catalog } = scope;
  const { location } = name;
  const calls = pairUp(left, right, location).map(([a, b]) => applyOperator(scope, name, a, b));
  const [first] = calls;
  if (!first) throw new SqlError('feature_not_supported', 'cannot compare rows of zero length', { location });
  for (const { type } of calls) {
    if (type === TypeOid.bool) continue;
    const message = `row comparison operator must yield type boolean, not type ${formatType(catalog, type)}`;
    throw new SqlError('datatype_mismatch', message, { location });
  }
  if (calls.length === 1) return first;
  const comparisons = new Set(calls.map((call) => orderTested(catalog.get('operator', call.operator ?? 0))));
  if (comparisons.size > 1 || comparisons.has(undefined)) {
    throw new SqlError(
      'feature_not_supported',
      `could not determine interpretation of row comparison operator ${name.name}`,
      {
        hint: 'Row comparison operators must be associated with btree operator families.',
        location,
      },
    );
  }
  if (comparisons.has('=')) return logical('and', calls, location);
  if (comparisons.has('<>')) return logical('or', calls, location);
  return { kind: 'rowComparison', ...BOOLEAN, arguments: calls, location };
}
