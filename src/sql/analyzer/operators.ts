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
  const actual = operands.map(({ type }) => type);
  const signature = resolveSignature(catalog, actual, declared, routine.resultType);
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

/** Builds IS DISTINCT FROM or NULLIF, which both use the operator `=`. */
export function applyEqualityConstruct(
  scope: Scope,
  kind: 'distinct' | 'nullIf',
  name: QualifiedName,
  left: Expression,
  right: Expression,
): OperatorConstruct {
  const call = applyOperator(scope, name, left, right);
  const { type, routine, inputCollation, location } = call;
  if (type !== TypeOid.bool) {
    const construct = kind === 'distinct' ? 'IS DISTINCT FROM' : 'NULLIF';
    throw new SqlError('datatype_mismatch', `${construct} requires = operator to yield boolean`, { location });
  }

  const pair = [present(call.arguments[0]), present(call.arguments[1])] as const;
  const result = kind === 'distinct' ? BOOLEAN : resultOf(scope.catalog, pair[0].type, pair, pair[0].typmod);
  return { kind, ...result, arguments: pair, location, operator: present(call.operator), routine, inputCollation };
}

/** Builds `left op ANY (array)` or `left op ALL (array)`. */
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
  const declared = [operator.left, operator.right];
  const signature = resolveSignature(catalog, [left.type, element], declared, routine.resultType);
  if (signature.resultType !== TypeOid.bool) throw refuse('operator to yield boolean');
  if (routine.returnsSet) throw refuse('operator not to return a set');

  const leftType = present(signature.argumentTypes[0]);
  const rightType = present(signature.argumentTypes[1]);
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

/** The comparison that an operator makes. Those of `text_pattern_ops`, such as `~<~`, are known only by their names. */
function orderTested({ comparison, name, schema }: Operator): string | undefined {
  return comparison ?? (schema === PG_CATALOG ? /^~([<>]=?)~$/.exec(name)?.[1] : undefined);
}

/** Compares two rows field by field, as the manual's "Row Constructor Comparison" says. */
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

  const comparisons = new Set(calls.map((call) => orderTested(catalog.get('operator', present(call.operator)))));
  if (comparisons.size > 1 || comparisons.has(undefined)) {
    const message = `could not determine interpretation of row comparison operator ${name.name}`;
    const hint = 'Row comparison operators must be associated with btree operator families.';
    throw new SqlError('feature_not_supported', message, { hint, location });
  }
  if (comparisons.has('=')) return logical('and', calls, location);
  if (comparisons.has('<>')) return logical('or', calls, location);
  return { kind: 'rowComparison', ...BOOLEAN, arguments: calls, location };
}
