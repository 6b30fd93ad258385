/** REINDEX, of an index, a table, a schema or the database. */

import type { ReindexStmt } from '@pgsql/types';
import { postgresRefuses, present } from '../../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../../runtime/sqlstates.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { LockMode } from '../../../../storage/locks.ts';
import { type Index, PG_CATALOG } from '../../../catalog/objects.ts';
import { isPartitioned } from '../../../catalog/relation-kinds.ts';
import { PREDEFINED_ROLES } from '../../../catalog/shared-objects.ts';
import { relationName } from '../../../parser/nodes.ts';
import { checkCanMaintain, checkOwner, checkOwnerOf, currentDatabase } from '../../../session/privilege-checks.ts';
import { actsAs } from '../../../session/roles.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { lockFamily } from '../family-locks.ts';
import { partOn } from '../indexes/attachment.ts';
import { constraintOf } from '../indexes/creation.ts';
import { lockWithoutQueueing } from '../objects/concurrently.ts';
import { checkNotInUse, notify, type SchemaContext } from '../objects/gates.ts';
import { notOfKind } from '../relation-kinds.ts';
import { rebuildIndex } from '../stored-rows.ts';
import { switchesOf } from './switches.ts';

/** The lock with which REINDEX opens a table. */
const firstLock = (switches: ReadonlySet<string>): LockMode =>
  switches.has('concurrently') ? 'ShareUpdateExclusive' : 'Share';

function lockToReindex(context: SchemaContext, oid: number, switches: ReadonlySet<string>, mode: LockMode): Task<void> {
  return switches.has('concurrently')
    ? lockWithoutQueueing(context, oid, 'AccessExclusive')
    : context.session.lockRelation(oid, mode);
}

/** Whether REINDEX TABLE CONCURRENTLY leaves out an index. If so, this sends the warning. */
function isSkippedConcurrently({ session, catalog }: SchemaContext, index: Index): boolean {
  const name = `"${catalog.get('schema', index.schema).name}.${index.name}"`;
  if (index.invalid) {
    const message = `skipping reindex of invalid index ${name}`;
    const hint = 'Use DROP INDEX or REINDEX INDEX.';
    session.notice({ severity: 'WARNING', code: SQLSTATES.object_not_in_prerequisite_state, message, hint });
    return true;
  }
  if (constraintOf(catalog, index)?.operators) {
    const message = `cannot reindex exclusion constraint index ${name} concurrently, skipping`;
    session.warn(message, SQLSTATES.feature_not_supported);
    return true;
  }
  return false;
}

/** Rebuilds the indexes of a table and its partitions. Returns whether PostgreSQL would have rebuilt any. */
function* reindexTable(context: SchemaContext, oid: number, switches: ReadonlySet<string>): Task<boolean> {
  const { session, catalog } = context;
  const root = catalog.get('table', oid);

  // In PostgreSQL, a table with a column of unbounded size has an index for TOAST, which counts too.
  let hasRebuilt = root.columns.some(
    ({ dropped, type, typmod }) => !dropped && typmod < 0 && catalog.type(type).length < 0,
  );

  const tables = root.form === 'partitioned' ? yield* lockFamily(context, oid, firstLock(switches)) : [root];
  for (const table of tables) {
    yield* lockToReindex(context, table.oid, switches, 'Share');
    for (const index of catalog.indexesOf(table.oid)) {
      if (switches.has('concurrently') && isSkippedConcurrently(context, index)) continue;
      yield* rebuildIndex(context, index);
      if (switches.has('verbose')) session.notice({ severity: 'INFO', message: `index "${index.name}" was reindexed` });
      hasRebuilt = true;
    }
  }
  return hasRebuilt;
}

function* reindexWithParts(context: SchemaContext, index: Index, switches: ReadonlySet<string>): Task<void> {
  const { catalog } = context;
  yield* lockToReindex(context, index.table, switches, 'AccessExclusive');
  checkNotInUse(context, catalog.relation(index.table), 'REINDEX INDEX');
  yield* rebuildIndex(context, catalog.get('index', index.oid));

  for (const { oid } of catalog.childrenOf(index.table)) {
    const part = partOn(catalog, index.oid, oid);
    if (part) yield* reindexWithParts(context, part, switches);
  }
}

/** REINDEX INDEX and REINDEX TABLE. */
function* reindexRelation(
  context: CommandContext,
  { kind, relation: name = {} }: ReindexStmt,
  switches: ReadonlySet<string>,
): Task<void> {
  const { session, catalog } = context;
  const concurrently = switches.has('concurrently');
  const word = kind === 'REINDEX_OBJECT_TABLE' ? 'TABLE' : 'INDEX';
  const relation = yield* session.openRelation(relationName(name), firstLock(switches));
  if (word === 'INDEX' && relation.kind !== 'index') throw notOfKind(relation, 'index');
  checkCanMaintain(session, relation);
  if (isPartitioned(catalog, relation)) session.block.refuseInBlock(`REINDEX ${word}`, context.topLevel);

  if (relation.kind === 'index' && word === 'INDEX') {
    if (concurrently && constraintOf(catalog, relation)?.operators) {
      throw postgresRefuses('concurrent index creation for exclusion constraints is not supported');
    }
    yield* reindexWithParts(context, relation, switches);
  } else if (relation.kind === 'table') {
    const hasRebuilt = yield* reindexTable(context, relation.oid, switches);
    if (hasRebuilt || relation.form === 'partitioned') return;
    const purpose = concurrently ? 'that can be reindexed concurrently' : 'to reindex';
    notify(context, `table "${relation.name}" has no indexes ${purpose}`);
  } else if (relation.kind !== 'systemRelation' || relation.isView) {
    throw notOfKind(relation, 'table or materialized view');
  } else if (concurrently) {
    throw postgresRefuses('cannot reindex system catalogs concurrently');
  }
}

export function* reindex(context: CommandContext, statement: ReindexStmt): Task<void> {
  const { session, catalog } = context;
  const switches = switchesOf('REINDEX', statement.params, ['verbose', 'concurrently', 'tablespace']);
  const concurrently = switches.has('concurrently');
  if (concurrently) session.block.refuseInBlock('REINDEX CONCURRENTLY', context.topLevel);
  if (statement.relation) return yield* reindexRelation(context, statement, switches);

  // The other forms are REINDEX SCHEMA, DATABASE and SYSTEM.
  const word = present(statement.kind).replace('REINDEX_OBJECT_', '');
  const { name } = statement;
  session.block.refuseInBlock(`REINDEX ${word}`, context.topLevel);
  if (word === 'SYSTEM' && concurrently) throw postgresRefuses('cannot reindex system catalogs concurrently');

  const schema = word === 'SCHEMA' ? catalog.names.schema(name ?? '').oid : undefined;
  if (!schema && name !== undefined && name !== session.databaseName) {
    throw postgresRefuses('can only reindex the currently open database');
  }
  if (!actsAs(session, session.currentUser, PREDEFINED_ROLES.pg_maintain)) {
    if (schema) checkOwner(session, catalog.get('schema', schema));
    else checkOwnerOf(session, currentDatabase(session), `database ${session.databaseName}`);
  }

  if (schema === PG_CATALOG && concurrently) {
    session.warn('cannot reindex system catalogs concurrently, skipping all', SQLSTATES.feature_not_supported);
  }
  // System catalogs are computed on demand, and have no indexes to rebuild.
  if (word === 'SYSTEM') return;

  for (const table of catalog.all('table')) {
    const isCovered = schema ? table.schema === schema : table.persistence !== 'temporary';
    if (table.form === 'partitioned' || !isCovered) continue;
    yield* session.lockRelation(table.oid, firstLock(switches));
    // The table may have been dropped during the wait.
    if (catalog.object(table.oid)) yield* reindexTable(context, table.oid, switches);
  }
}
