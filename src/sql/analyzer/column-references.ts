/** Resolves a name in an expression, such as `a`, `t.a` or `t.*`, to a column, a whole row or a variable. */
import type { ColumnRef } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import { qualifiedName } from '../catalog/name-resolver.ts';
import { match, strings } from '../parser/nodes.ts';
import type { Expression } from '../tree/expression.ts';
import { checkColumnAllowed } from './clauses.ts';
import { callAsField } from './function-calls.ts';
import { findColumn, findColumnOf, findItem, missingColumnError, missingItemError } from './name-lookup.ts';
import type { Scope, ScopeItem } from './scope.ts';

/** Splits a column reference into its names and a final star. A quoted `"*"` is a name. */
export function referenceParts({ fields = [] }: ColumnRef): { readonly names: string[]; readonly star: boolean } {
  const star = match(fields.at(-1), 'A_Star') !== undefined;
  return { names: strings(star ? fields.slice(0, -1) : fields), star };
}

/** The FROM item that a qualifier names. */
export function findQualifier(
  scope: Scope,
  names: readonly string[],
  location: number | undefined,
): ScopeItem | undefined {
  const table = qualifiedName(names, location);
  if (table.database !== undefined) scope.catalog.names.schemasFor(table);
  return findItem(scope, table.schema, table.name, location);
}

function locatedRow(item: ScopeItem, location: number | undefined): Expression {
  return { ...item.wholeRow(), location };
}

export function analyzeColumnReference(scope: Scope, reference: ColumnRef): Expression {
  const { location } = reference;
  const { names, star } = referenceParts(reference);
  const { variables } = scope.analysis;
  checkColumnAllowed(scope.clause, location);

  const spelled = star ? [...names, '*'] : names;
  const variable = variables.beforeColumn?.(spelled, scope, location);
  if (variable) return variable;

  const qualifier = star ? names : names.slice(0, -1);
  const name = spelled.at(-1) ?? '';
  const item = qualifier.length > 0 ? findQualifier(scope, qualifier, location) : undefined;
  let column: Expression | undefined;
  if (qualifier.length === 0) {
    column = findColumn(scope, name, location);
    const table = column ? undefined : findItem(scope, undefined, name, location);
    if (table) column = locatedRow(table, location);
  } else if (item && star) {
    column = locatedRow(item, location);
  } else if (item) {
    column =
      findColumnOf(scope, item, name, location) ?? callAsField(scope, locatedRow(item, location), name, location);
  }

  const result = variables.afterColumn?.(spelled, column, scope, location) ?? column;
  if (result) return result;

  if (qualifier.length > 0 && !item) throw missingItemError(scope, qualifier.at(-1) ?? '', location);
  if (star) throw new SqlError('syntax_error', 'row expansion via "*" is not supported here', { location });
  throw missingColumnError(scope, qualifier.at(-1), name, location);
}
