/** CREATE VIEW, and the checks of a stored query that materialized views share. */

import type { ViewStmt } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { Analysis } from '../../analyzer/analysis.ts';
import { analyzeStatement, isPlannable } from '../../analyzer/statements.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { formatType } from '../../catalog/object-names.ts';
import { type Column, type Options, optionValue, type View } from '../../catalog/objects.ts';
import { asSimpleQuery } from '../../catalog/updatable-views.ts';
import { strings } from '../../parser/nodes.ts';
import { typeOf } from '../../tree/builders.ts';
import { isQuery, type Query } from '../../tree/query.ts';
import { visitStatement } from '../../tree/traversal.ts';
import { badTable, wrongType } from './objects/errors.ts';
import { checkNotInUse, notify, openObject, type SchemaContext } from './objects/gates.ts';
import { checkRelationNameFree } from './objects/names.ts';
import { withOptions } from './objects/options.ts';
import { newMember, placeRelation, type RelationPlace } from './objects/placement.ts';
import { addWithRowType } from './objects/type-objects.ts';
import { checkColumnType, checkDistinctNames } from './tables/columns.ts';

/** The OIDs of the relations that a query reads, at any depth. */
export function relationsOf(query: Query): number[] {
  const oids: number[] = [];
  visitStatement(query, {
    source(source) {
      if (source.kind === 'relation') oids.push(source.relation);
    },
  });
  return oids;
}

export function usesTemporaryRelation(catalog: Catalog, query: Query): boolean {
  return relationsOf(query).some((oid) => {
    const relation = catalog.relation(oid);
    return 'persistence' in relation && relation.persistence === 'temporary';
  });
}

export function hasWrites({ ctes }: Query): boolean {
  return ctes.some(({ query }) => !isQuery(query));
}

/** Locks the relations that a stored query reads, so that none is dropped before the query is committed. */
export function* lockSources({ session, catalog }: SchemaContext, query: Query): Task<void> {
  for (const oid of relationsOf(query)) {
    yield* session.lockRelation(oid, 'AccessShare');
    // This lookup fails if the relation was dropped during the wait.
    catalog.relation(oid);
  }
}

/** The columns of a query's result. The first ones take their names from `names`. */
export function columnsOfQuery(query: Query, names: readonly string[]): Column[] {
  const columns = query.columns.map((column, i) => ({
    name: names[i] ?? column.name,
    ...typeOf(column),
    notNull: false,
  }));
  checkDistinctNames(columns);
  return columns;
}

export function checkViewOptions(catalog: Catalog, query: Query, options: Options): void {
  // For a query that is not automatically updatable, `asSimpleQuery` gives the reason.
  const hint = optionValue(options, 'check_option') ? asSimpleQuery(catalog, query, true) : undefined;
  if (typeof hint !== 'string') return;
  throw postgresRefuses('WITH CHECK OPTION is supported only on automatically updatable views', { hint });
}

/** The columns of a view after CREATE OR REPLACE, which may only add columns at the end. */
function replacementColumns(catalog: Catalog, view: View, columns: readonly Column[]): Column[] {
  const refuse = (message: string, hint?: string): SqlError => badTable(message, { hint });
  if (columns.length < view.columns.length) throw refuse('cannot drop columns from view');
  return columns.map((column, i) => {
    const old = view.columns[i];
    if (!old) return column;
    if (old.name !== column.name) {
      const hint = 'Use ALTER VIEW ... RENAME COLUMN ... to change name of view column instead.';
      throw refuse(`cannot change name of view column "${old.name}" to "${column.name}"`, hint);
    }

    const oldType = formatType(catalog, old.type, old.typmod);
    const newType = formatType(catalog, column.type, column.typmod);
    if (oldType !== newType) {
      throw refuse(`cannot change data type of view column "${old.name}" from ${oldType} to ${newType}`);
    }
    if (old.collation === column.collation) return old;

    const before = catalog.get('collation', old.collation).name;
    const after = catalog.get('collation', column.collation).name;
    throw refuse(`cannot change collation of view column "${old.name}" from "${before}" to "${after}"`);
  });
}

function analyzeViewQuery({ session }: SchemaContext, statement: ViewStmt): Query {
  const node = present(statement.query);
  if (!isPlannable(node)) throw postgresRefuses('views must not contain SELECT INTO');
  const query = analyzeStatement(new Analysis(session), node) as Query;
  if (hasWrites(query)) throw postgresRefuses('views must not contain data-modifying statements in WITH');
  return query;
}

function optionsOf({ options = [], withCheckOption: check = 'NO_CHECK_OPTION' }: ViewStmt): Options {
  if (check === 'NO_CHECK_OPTION') return withOptions('view', options);

  // WITH CHECK OPTION is stored as one more option.
  const arg = { String: { sval: check === 'LOCAL_CHECK_OPTION' ? 'local' : 'cascaded' } };
  return withOptions('view', [...options, { DefElem: { defname: 'check_option', arg } }]);
}

/** Places a new view. A view that reads a temporary relation becomes temporary itself. */
function placeView(context: SchemaContext, statement: ViewStmt, query: Query): RelationPlace {
  const name = { ...statement.view };
  if (name.relpersistence === 'u') {
    throw new SqlError('syntax_error', 'views cannot be unlogged because they do not have storage');
  }
  if (name.relpersistence !== 't' && usesTemporaryRelation(context.catalog, query)) {
    name.relpersistence = 't';
    notify(context, `view "${name.relname}" will be a temporary view`);
  }
  return placeRelation(context, name);
}

function checkViewColumn(catalog: Catalog, column: Column): void {
  if (column.collation < 0) {
    const message = `could not determine which collation to use for view column "${column.name}"`;
    const hint = 'Use the COLLATE clause to set the collation explicitly.';
    throw new SqlError('indeterminate_collation', message, { hint });
  }
  checkColumnType(catalog, column);
}

export function* createView(context: SchemaContext, statement: ViewStmt): Task<void> {
  const { session, catalog } = context;
  const query = analyzeViewQuery(context, statement);
  const options = optionsOf(statement);
  checkViewOptions(catalog, query, options);

  const names = strings(statement.aliases);
  if (names.length > query.columns.length) {
    throw new SqlError('syntax_error', 'CREATE VIEW specifies more column names than columns');
  }
  const place = placeView(context, statement, query);
  const columns = columnsOfQuery(query, names);
  for (const column of columns) checkViewColumn(catalog, column);

  // If the catalog changes while the locks are awaited, the query may mean something else, so the command starts again.
  const { version } = catalog;
  yield* lockSources(context, query);
  if (catalog.version !== version) return yield* createView(context, statement);

  const existing = statement.replace && catalog.relationNamed(place.schema, place.name);
  if (existing) {
    yield* session.lockRelation(existing.oid, 'AccessExclusive');
    const view = openObject(context, catalog.relation(existing.oid));
    if (view.kind !== 'view') throw wrongType(`"${view.name}" is not a view`);
    checkNotInUse(context, view, 'CREATE OR REPLACE VIEW');
    for (const column of columns) checkColumnType(catalog, column, view.rowType);
    catalog.put({ ...view, query, options, columns: replacementColumns(catalog, view, columns) });
    return;
  }

  checkRelationNameFree(catalog, place.schema, place.name);
  const member = newMember(context, place.schema, place.name);
  addWithRowType<View>(context, {
    kind: 'view',
    ...member,
    rowType: catalog.newOid(),
    persistence: place.persistence,
    columns,
    query,
    options,
  });
}
