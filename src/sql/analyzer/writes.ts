/** Analyzes UPDATE and DELETE, and the target and RETURNING of every statement that writes. */

import type { DeleteStmt, Node, RangeVar, ReturningClause, UpdateStmt } from '@pgsql/types';
import { lazy } from '../../runtime/lazy.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { locationOf, match, unwrapAll } from '../parser/nodes.ts';
import { constant, plainType } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import type { Delete, FromItem, OutputColumn, RelationSource, Update } from '../tree/query.ts';
import { analyzeSetList } from './assignments.ts';
import { resolveUnknown } from './coercion.ts';
import { analyzeWith } from './common-tables.ts';
import { analyzeWhere } from './expressions.ts';
import { analyzeFrom, readableRelation } from './from.ts';
import type { Scope, ScopeItem } from './scope.ts';
import { relationSource, sourceItem } from './scope-items.ts';
import { analyzeTargetList, outputColumn } from './target-list.ts';

interface WriteTarget {
  readonly target: RelationSource;
  readonly item: ScopeItem;
}

export function analyzeWriteTarget(scope: Scope, name: RangeVar): WriteTarget {
  if (!name.schemaname && scope.analysis.variables.suppliedTable?.(name.relname ?? '')) {
    throw new SqlError(
      'feature_not_supported',
      `relation "${name.relname}" cannot be the target of a modifying statement`,
    );
  }

  const relation = readableRelation(scope, name);
  const target = relationSource(relation, name);
  scope.writeTarget = target;
  return { target, item: sourceItem(scope, target, target.alias ?? relation.name) };
}

/** Analyzes FROM or USING. Its tables cannot refer to the target, even with LATERAL. */
function analyzeOtherTables(scope: Scope, item: ScopeItem, nodes: readonly Node[] | undefined): FromItem[] {
  scope.items = [{ ...item, lateralOnly: 'forbidden' }];
  return analyzeFrom(scope, nodes);
}

function analyzeSelection(scope: Scope, node: Node | undefined): Pick<Delete, 'where' | 'cursor'> {
  const name = match(node, 'CurrentOfExpr')?.cursor_name;
  if (name === undefined) return { where: analyzeWhere(scope, node) };
  const cursor = scope.analysis.variables.cursorName?.(name) ?? constant(plainType(TypeOid.refcursor), name);
  return { where: undefined, cursor };
}

export function analyzeUpdate(scope: Scope, statement: UpdateStmt): Update {
  const ctes = analyzeWith(scope, statement.withClause);
  const { target, item } = analyzeWriteTarget(scope, present(statement.relation));
  const from = analyzeOtherTables(scope, item, statement.fromClause);
  const selection = analyzeSelection(scope, statement.whereClause);
  const assignments = analyzeSetList(scope, target, statement.targetList);
  return {
    kind: 'update',
    target,
    from,
    ...selection,
    assignments,
    ...analyzeReturning(scope, item, statement.returningClause),
    ctes: ctes(),
  };
}

export function analyzeDelete(scope: Scope, statement: DeleteStmt): Delete {
  const ctes = analyzeWith(scope, statement.withClause);
  const { target, item } = analyzeWriteTarget(scope, present(statement.relation));
  const from = analyzeOtherTables(scope, item, statement.usingClause);
  const selection = analyzeSelection(scope, statement.whereClause);
  return {
    kind: 'delete',
    target,
    from,
    ...selection,
    ...analyzeReturning(scope, item, statement.returningClause),
    ctes: ctes(),
  };
}

/** Makes the item through which RETURNING or a trigger's condition reads the old or the new version of a row. */
export function versionItem(item: ScopeItem, name: string, version: 'old' | 'new'): ScopeItem {
  const versioned = (expression: Expression): Expression =>
    expression.kind === 'column' ? { ...expression, version } : expression;

  // The columns are made on first use, because few statements name OLD or NEW.
  const columns = lazy(() => item.columns.map((column) => ({ ...column, expression: versioned(column.expression) })));
  return {
    ...item,
    name,
    version,
    get columns() {
      return columns();
    },
    wholeRow: () => versioned(item.wholeRow()),
    columnsHidden: true,
  };
}

export function analyzeReturning(
  scope: Scope,
  item: ScopeItem,
  clause: ReturningClause | undefined,
): { readonly returning: Expression[] | undefined; readonly columns: OutputColumn[] } {
  if (!clause) return { returning: undefined, columns: [] };

  const isTaken = (name: string): boolean => scope.items.some((other) => other.name === name);
  const renamed = new Set<string>();
  for (const { option, value: name = '', location } of unwrapAll(clause.options, 'ReturningOption')) {
    const version = option === 'RETURNING_OPTION_NEW' ? 'new' : 'old';
    if (renamed.has(version)) {
      throw new SqlError('syntax_error', `${version.toUpperCase()} cannot be specified multiple times`, { location });
    }
    if (isTaken(name)) {
      throw new SqlError('duplicate_alias', `table name "${name}" specified more than once`, { location });
    }
    renamed.add(version);
    scope.items.push(versionItem(item, name, version));
  }

  // OLD and NEW have their usual names, unless they were renamed or a table has that name.
  for (const version of ['old', 'new'] as const) {
    if (!renamed.has(version) && !isTaken(version)) scope.items.push(versionItem(item, version, version));
  }

  const outputs = scope.within('RETURNING', () => analyzeTargetList(scope, clause.exprs));
  if (outputs.length === 0) {
    throw new SqlError('syntax_error', 'RETURNING must have at least one column', {
      location: locationOf(clause.exprs?.[0]),
    });
  }

  const returning = outputs.map(({ expression }) => resolveUnknown(scope.analysis, expression));
  return { returning, columns: outputs.map(({ name }, i) => outputColumn(scope, name, present(returning[i]))) };
}
