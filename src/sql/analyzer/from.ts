/** Analyzes the items of FROM. Each gives a node of the typed tree, and the names that it brings into scope. */
import type { Node, RangeSubselect, RangeTableSample, RangeVar } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Relation } from '../catalog/objects.ts';
import { relationName, strings, unwrap } from '../parser/nodes.ts';
import type { Expression } from '../tree/expression.ts';
import { type FromItem, newTreeId, type Source, type TableSample } from '../tree/query.ts';
import { coerceFor } from './coercion.ts';
import { analyzeIn } from './expressions.ts';
import { analyzeFunctionSource } from './function-sources.ts';
import { analyzeJoin } from './joins.ts';
import { analyzeJsonTable } from './json/table.ts';
import { analyzeQuery } from './queries.ts';
import type { Scope, ScopeCte, ScopeItem } from './scope.ts';
import { checkNameConflicts, relationSource, sourceItem, withAliases } from './scope-items.ts';

export interface AnalyzedFromItem {
  readonly tree: FromItem;
  /** The scope items that it brings in. The last one stands for the FROM item as a whole. */
  readonly items: readonly ScopeItem[];
}

/**
 * Analyzes a FROM list and adds its items to the scope, after any that are there already, such as the target of UPDATE.
 */
export function analyzeFrom(scope: Scope, nodes: readonly Node[] | undefined): FromItem[] {
  const trees = (nodes ?? []).map((node) => {
    const { tree, items } = analyzeFromItem(scope, node);
    checkNameConflicts(scope.items, items);
    scope.items.push(...items.map((item): ScopeItem => ({ ...item, lateralOnly: 'allowed' })));
    return tree;
  });

  // Until the list has ended, only LATERAL items could see the earlier ones.
  scope.items = scope.items.map((item) => ({ ...item, lateralOnly: undefined }));
  return trees;
}

export function analyzeFromItem(scope: Scope, node: Node): AnalyzedFromItem {
  if ('JoinExpr' in node) return analyzeJoin(scope, node.JoinExpr);
  const item = analyzeSource(scope, node);
  return { tree: present(item.source), items: [item] };
}

function analyzeSource(scope: Scope, node: Node): ScopeItem {
  if ('RangeVar' in node) return analyzeNamedSource(scope, node.RangeVar);
  if ('RangeSubselect' in node) return analyzeSubquerySource(scope, node.RangeSubselect);
  if ('RangeFunction' in node) return analyzeFunctionSource(scope, node.RangeFunction);
  if ('RangeTableSample' in node) return analyzeSampledSource(scope, node.RangeTableSample);
  if ('JsonTable' in node) return analyzeJsonTable(scope, node.JsonTable);
  throw notSupported('XMLTABLE');
}

/** Runs `analyze` with the earlier items of this FROM list in sight. */
export function laterally<T>(scope: Scope, active: boolean, analyze: () => T): T {
  const before = scope.lateralActive;
  scope.lateralActive = active;
  const result = analyze();
  scope.lateralActive = before;
  return result;
}

/** Finds a relation by its name, and refuses one that has no rows, such as an index. */
export function readableRelation(scope: Scope, name: RangeVar): Relation {
  const { location } = name;
  const isLater = !name.schemaname && scope.levels().some((level) => level.laterCteNames.includes(name.relname ?? ''));
  if (isLater && !scope.catalog.names.findRelation(relationName(name))) {
    throw new SqlError('undefined_table', `relation "${name.relname}" does not exist`, {
      detail: `There is a WITH item named "${name.relname}", but it cannot be referenced from this part of the query.`,
      hint: 'Use WITH RECURSIVE, or re-order the WITH items to remove forward references.',
      location,
    });
  }

  const relation = scope.catalog.names.relation(relationName(name));
  if (relation.kind !== 'index' && relation.kind !== 'composite') return relation;

  const detail = `This operation is not supported for ${relation.kind === 'index' ? 'indexes' : 'composite types'}.`;
  throw new SqlError('wrong_object_type', `cannot open relation "${relation.name}"`, { detail, location });
}

function findCte(scope: Scope, { schemaname, relname = '' }: RangeVar): ScopeCte | undefined {
  if (schemaname) return undefined;
  const level = scope.levels().find(({ ctes }) => ctes.has(relname));
  return level?.ctes.get(relname);
}

function analyzeNamedSource(scope: Scope, name: RangeVar): ScopeItem {
  const { relname = '', alias } = name;
  const itemName = alias?.aliasname ?? relname;
  const cte = findCte(scope, name);
  if (cte) return analyzeCteSource(scope, cte, name);

  const supplied = name.schemaname ? undefined : scope.analysis.variables.suppliedTable?.(relname);
  if (!supplied) return sourceItem(scope, relationSource(readableRelation(scope, name), name), itemName);

  const source: Source = {
    kind: 'supplied',
    source: newTreeId(),
    alias: alias?.aliasname,
    columns: withAliases(supplied, alias),
    name: relname,
  };
  return sourceItem(scope, source, itemName);
}

function analyzeCteSource(scope: Scope, cte: ScopeCte, { alias, location }: RangeVar): ScopeItem {
  const { id, name, inProgress } = cte;
  if (!cte.returnsRows) {
    throw new SqlError('feature_not_supported', `WITH query "${name}" does not have a RETURNING clause`, { location });
  }

  if (!inProgress) cte.referenceCount++;
  const columns = withAliases(present(cte.columns, 'columns of a common table'), alias);
  const source: Source = {
    kind: 'cte',
    source: newTreeId(),
    alias: alias?.aliasname,
    aliasCount: alias?.colnames?.length,
    columns,
    cte: id,
    name,
    workingTable: inProgress,
  };
  const item = sourceItem(scope, source, alias?.aliasname ?? name);

  // Only the query that the WITH is attached to sees the columns of SEARCH and CYCLE in `*`.
  const shown = scope.ctes.get(cte.name) === cte ? columns.length : columns.length - cte.addedColumnCount;
  return { ...item, columns: item.columns.map((column, i) => ({ ...column, hidden: i >= shown })) };
}

function analyzeSubquerySource(scope: Scope, { subquery, alias, lateral = false }: RangeSubselect): ScopeItem {
  const query = scope.within('FROM clause of their own query level', () =>
    laterally(scope, lateral, () => analyzeQuery(scope.child(), unwrap(subquery, 'SelectStmt'))),
  );

  const columns = withAliases(query.columns, alias);
  const aliasCount = alias?.colnames?.length;
  const source: Source = {
    kind: 'subquery',
    source: newTreeId(),
    alias: alias?.aliasname,
    aliasCount,
    columns,
    query,
    lateral,
  };
  return sourceItem(scope, source, alias?.aliasname);
}

function analyzeSampledSource(
  scope: Scope,
  { relation: node, method: names, args = [], repeatable, location }: RangeTableSample,
): ScopeItem {
  const name = unwrap(node, 'RangeVar');
  const relation = findCte(scope, name) ? undefined : readableRelation(scope, name);
  if (relation?.kind !== 'table') {
    const message = 'TABLESAMPLE clause can only be applied to tables and materialized views';
    throw new SqlError('feature_not_supported', message, { location: name.location });
  }

  const method = strings(names)
    .join('.')
    .replace(/^pg_catalog\./, '');
  if (method !== 'system' && method !== 'bernoulli') {
    throw new SqlError('undefined_object', `tablesample method ${method} does not exist`, { location });
  }
  if (args.length !== 1) {
    throw new SqlError(
      'invalid_tablesample_argument',
      `tablesample method ${method} requires 1 argument, not ${args.length}`,
      { location },
    );
  }

  const argument = (value: Node | undefined, type: number, construct: string): Expression =>
    coerceFor(scope.analysis, analyzeIn(scope, 'functions in FROM', value), type, construct);
  const sample: TableSample = {
    method,
    percent: argument(args[0], TypeOid.float4, 'TABLESAMPLE'),
    seed: repeatable && argument(repeatable, TypeOid.float8, 'REPEATABLE'),
  };
  return sourceItem(scope, { ...relationSource(relation, name), sample }, name.alias?.aliasname ?? relation.name);
}
