/** Keys of ORDER BY, GROUP BY and DISTINCT. Each is a position in a list of targets, which grows as keys need it to. */

import type { Node, SortBy } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { dataType, hasEquality, isHashable, isSortable } from '../catalog/data-types.ts';
import { qualifiedName } from '../catalog/name-resolver.ts';
import { formatType } from '../catalog/object-names.ts';
import { locationOf, match, strings, unwrapAll } from '../parser/nodes.ts';
import type { Expression, SortKey, Typed } from '../tree/expression.ts';
import { ExpressionIndex } from '../tree/expression-index.ts';
import { sameExpression } from '../tree/traversal.ts';
import { resolveOperator } from '../typing/operator-resolution.ts';
import { resolveUnknown } from './coercion.ts';
import { requireCollation } from './collations.ts';
import { referenceParts } from './column-references.ts';
import { analyzeIn } from './expressions.ts';
import { startOf } from './locations.ts';
import { findColumn } from './name-lookup.ts';
import type { Scope } from './scope.ts';

export interface Targets {
  /** The names of the output columns, which are the first of `values`. */
  readonly names: readonly string[];
  readonly values: Expression[];
}

function asWritten(value: Expression): Expression {
  return 'form' in value && value.form === 'implicitCast' ? asWritten(present(value.arguments[0])) : value;
}

/** The index of each list of targets that has been searched. It catches up when the list has grown. */
const targetIndexes = new WeakMap<Expression[], ExpressionIndex>();

/** Returns the position of an expression in a list of targets, and appends it if it is not there. */
export function positionOf(values: Expression[], expression: Expression): number {
  const index = targetIndexes.get(values) ?? new ExpressionIndex();
  targetIndexes.set(values, index);
  for (const value of values.slice(index.length)) index.add(asWritten(value));

  const position = index.positionOf(expression);
  if (position >= 0) return position;
  values.push(expression);
  return values.length - 1;
}

/**
 * Returns the target for a key, which may also be an output column's name or number. GROUP BY prefers an input column.
 */
export function keyPosition(
  scope: Scope,
  { names, values }: Targets,
  node: Node | undefined,
  clause: 'ORDER BY' | 'GROUP BY' | 'DISTINCT ON',
): number {
  const location = locationOf(node);

  const reference = match(node, 'ColumnRef');
  const [name] = reference?.fields?.length === 1 ? referenceParts(reference).names : [];
  if (name !== undefined && !(clause === 'GROUP BY' && findColumn(scope, name, location, [scope]))) {
    const first = names.indexOf(name);
    if (first >= 0) {
      const agrees = (other: string, position: number): boolean =>
        other !== name || sameExpression(present(values[position]), present(values[first]));
      if (names.lastIndexOf(name) === first || names.every(agrees)) return first;
      throw new SqlError('ambiguous_column', `${clause} "${name}" is ambiguous`, { location });
    }
  }

  const literal = match(node, 'A_Const');
  if (!literal) return positionOf(values, analyzeIn(scope, clause, node));
  if (!literal.ival) throw new SqlError('syntax_error', `non-integer constant in ${clause}`, { location });

  const { ival: number = 0 } = literal.ival;
  if (number >= 1 && number <= names.length) return number - 1;
  throw new SqlError('invalid_column_reference', `${clause} position ${number} is not in select list`, { location });
}

/** Returns a target that is used as a key. If it is an unknown literal, it becomes text in the list too. */
function keyValue(scope: Scope, values: Expression[], position: number): Expression {
  const value = resolveUnknown(scope.analysis, present(values[position]));
  if (value !== values[position]) targetIndexes.delete(values);
  values[position] = value;
  requireCollation(scope.catalog, [value]);
  return value;
}

export function requireEqualityOf({ catalog }: Scope, type: number, location: number | undefined): void {
  if (hasEquality(dataType(catalog, type))) return;
  const message = `could not identify an equality operator for type ${formatType(catalog, type)}`;
  throw new SqlError('undefined_function', message, { location });
}

export function requireEquality(scope: Scope, values: Expression[], position: number): void {
  const value = keyValue(scope, values, position);
  requireEqualityOf(scope, value.type, startOf(value));
}

/**
 * PostgreSQL finds duplicates either by sorting or by hashing. `canHash` says whether the construct allows the latter.
 */
export function requireSortOrHash({ catalog }: Scope, construct: string, keys: readonly Typed[], canHash = true): void {
  const types = keys.map(({ type }) => dataType(catalog, type));
  if (types.every(isSortable) || (canHash && types.every(isHashable))) return;
  throw new SqlError('feature_not_supported', `could not implement ${construct}`, {
    detail: 'Some of the datatypes only support hashing, while others only support sorting.',
  });
}

/** Returns the keys that are not constants, since only those have to be compared. */
export function varyingKeys(values: readonly Expression[], positions: readonly number[]): Expression[] {
  return positions.map((position) => present(values[position])).filter(({ kind }) => kind !== 'constant');
}

export function sortKey(scope: Scope, values: Expression[], position: number, key: SortBy): SortKey {
  const { catalog } = scope;
  const { type } = keyValue(scope, values, position);

  let descending = key.sortby_dir === 'SORTBY_DESC';
  if (key.useOp) {
    const name = qualifiedName(strings(key.useOp), key.location);
    const { comparison } = resolveOperator(catalog, name, type, type);
    if (comparison !== '<' && comparison !== '>') {
      throw new SqlError('wrong_object_type', `operator ${name.name} is not a valid ordering operator`, {
        hint: 'Ordering operators must be "<" or ">" members of btree operator families.',
        location: key.location,
      });
    }
    descending = comparison === '>';
  } else if (!isSortable(dataType(catalog, type))) {
    const message = `could not identify an ordering operator for type ${formatType(catalog, type)}`;
    const hint = 'Use an explicit ordering operator or modify the query.';
    throw new SqlError('undefined_function', message, { hint, location: locationOf(key.node) });
  }

  const nulls = key.sortby_nulls;
  return {
    position,
    descending,
    nullsFirst: nulls === 'SORTBY_NULLS_FIRST' || (nulls !== 'SORTBY_NULLS_LAST' && descending),
  };
}

export function analyzeOrderBy(scope: Scope, targets: Targets, nodes: readonly Node[] | undefined): SortKey[] {
  return unwrapAll(nodes, 'SortBy').map((key) =>
    sortKey(scope, targets.values, keyPosition(scope, targets, key.node, 'ORDER BY'), key),
  );
}
