/** REINDEX, CLUSTER and LOCK. */

import type { ClusterStmt, LockStmt, Node, ReindexStmt } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../../runtime/sqlstates.ts';
import type { Task } from '../../../../runtime/task.ts';
import { Heap } from '../../../../storage/heap.ts';
import { LOCK_MODES, type LockMode } from '../../../../storage/locks.ts';
import type { Row } from '../../../../types/value.ts';
import { checkCalls, roleBeneath } from '../../../authorization/statement-privileges.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { orderingOf } from '../../../catalog/data-types.ts';
import { type Index, isPlainTable, PG_CATALOG, type Relation, type Table } from '../../../catalog/objects.ts';
import { isPartitioned, wrongKind } from '../../../catalog/relation-kinds.ts';
import { PREDEFINED_ROLES } from '../../../catalog/shared-objects.ts';
import { compileRowFunction } from '../../../executor/row-functions.ts';
import { optionBoolean, optionText, relationName, unwrapAll } from '../../../parser/nodes.ts';
import { holds } from '../../../session/access-lists.ts';
import { runAsOwner } from '../../../session/borrowed-roles.ts';
import {
  checkCanLock,
  checkCanMaintain,
  checkOwner,
  checkOwnerOf,
  currentDatabase,
} from '../../../session/privilege-checks.ts';
import { actsAs } from '../../../session/roles.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { partOn } from '../indexes/attachment.ts';
import { constraintOf } from '../indexes/creation.ts';
import { methodCan } from '../indexes/operator-classes.ts';
import { lockWithoutQueueing } from '../objects/concurrently.ts';
import { checkNotInUse, notify, openToMaintain, type SchemaContext } from '../objects/gates.ts';
import { checkTablespace } from '../objects/options.ts';
import { notOfKind } from '../relation-kinds.ts';
import { heapOf, inStep, lockFamily, rebuildIndex, rebuildValidIndexes, replaceHeap } from '../stored-rows.ts';
import { relationsOf } from '../views.ts';

/** The Boolean options that are switched on. */
function switchesOf(command: string, nodes: readonly Node[] | undefined, known: readonly string[]): Set<string> {
  const switches = new Set<string>();
  for (const option of unwrapAll(nodes, 'DefElem')) {
    const { defname = '', location } = option;
    if (!known.includes(defname))
      throw new SqlError('syntax_error', `unrecognized ${command} option "${defname}"`, { location });
    if (defname === 'tablespace') checkTablespace(optionText(option));
    else if (optionBoolean(option)) switches.add(defname);
  }
  return switches;
}

const firstLock = (switches: ReadonlySet<string>): LockMode =>
  switches.has('concurrently') ? 'ShareUpdateExclusive' : 'Share';

function lockToReindex(context: SchemaContext, oid: number, switches: ReadonlySet<string>, mode: LockMode): Task<void> {
  return switches.has('concurrently')
    ? lockWithoutQueueing(context, oid, 'AccessExclusive')
    : context.session.lockRelation(oid, mode);
}

/** Returns whether PostgreSQL would rebuild any index: a table with a column of unbounded size has one for TOAST. */
function* reindexTable(context: SchemaContext, oid: number, switches: ReadonlySet<string>): Task<boolean> {
  const { session, catalog } = context;
  const root = catalog.get('table', oid);
  let hasRebuilt = root.columns.some(
    ({ dropped, type, typmod }) => !dropped && typmod < 0 && catalog.type(type).length < 0,
  );
  for (const table of root.form === 'partitioned' ? yield* lockFamily(context, oid, firstLock(switches)) : [root]) {
    yield* lockToReindex(context, table.oid, switches, 'Share');
    for (const index of catalog.indexesOf(table.oid)) {
      const name = `"${catalog.get('schema', index.schema).name}.${index.name}"`;
      if (switches.has('concurrently') && index.invalid) {
        const message = `skipping reindex of invalid index ${name}`;
        const hint = 'Use DROP INDEX or REINDEX INDEX.';
        session.notice({ severity: 'WARNING', code: SQLSTATES.object_not_in_prerequisite_state, message, hint });
      } else if (switches.has('concurrently') && constraintOf(catalog, index)?.operators) {
        session.warn(
          `cannot reindex exclusion constraint index ${name} concurrently, skipping`,
          SQLSTATES.feature_not_supported,
        );
      } else {
        yield* rebuildIndex(context, index);
        if (switches.has('verbose'))
          session.notice({ severity: 'INFO', message: `index "${index.name}" was reindexed` });
        hasRebuilt = true;
      }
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
    if (concurrently && constraintOf(catalog, relation)?.operators)
      throw postgresRefuses('concurrent index creation for exclusion constraints is not supported');
    yield* reindexWithParts(context, relation, switches);
  } else if (relation.kind === 'table') {
    if ((yield* reindexTable(context, relation.oid, switches)) || relation.form === 'partitioned') return;
    notify(
      context,
      `table "${relation.name}" has no indexes ${concurrently ? 'that can be reindexed concurrently' : 'to reindex'}`,
    );
  } else if (relation.kind !== 'systemRelation' || relation.isView)
    throw notOfKind(relation, 'table or materialized view');
  else if (concurrently) throw postgresRefuses('cannot reindex system catalogs concurrently');
}

export function* reindex(context: CommandContext, statement: ReindexStmt): Task<void> {
  const { session, catalog } = context;
  const switches = switchesOf('REINDEX', statement.params, ['verbose', 'concurrently', 'tablespace']);
  const concurrently = switches.has('concurrently');
  if (concurrently) session.block.refuseInBlock('REINDEX CONCURRENTLY', context.topLevel);
  if (statement.relation) return yield* reindexRelation(context, statement, switches);
  const word = present(statement.kind).replace('REINDEX_OBJECT_', '');
  const { name } = statement;
  session.block.refuseInBlock(`REINDEX ${word}`, context.topLevel);
  if (word === 'SYSTEM' && concurrently) throw postgresRefuses('cannot reindex system catalogs concurrently');
  const schema = word === 'SCHEMA' ? catalog.names.schema(name ?? '').oid : undefined;
  if (!schema && name !== undefined && name !== session.databaseName)
    throw postgresRefuses('can only reindex the currently open database');
  if (!actsAs(session, session.currentUser, PREDEFINED_ROLES.pg_maintain)) {
    if (schema) checkOwner(session, catalog.get('schema', schema));
    else checkOwnerOf(session, currentDatabase(session), `database ${session.databaseName}`);
  }
  if (schema === PG_CATALOG && concurrently)
    session.warn('cannot reindex system catalogs concurrently, skipping all', SQLSTATES.feature_not_supported);
  for (const table of word === 'SYSTEM' ? [] : catalog.all('table')) {
    if (table.form === 'partitioned' || (schema ? table.schema !== schema : table.persistence === 'temporary'))
      continue;
    yield* session.lockRelation(table.oid, firstLock(switches));
    if (catalog.object(table.oid)) yield* reindexTable(context, table.oid, switches);
  }
}

export function indexOn(catalog: Catalog, table: Table, name: string): Index {
  const index = catalog.relationNamed(table.schema, name);
  if (!index) throw new SqlError('undefined_object', `index "${name}" for table "${table.name}" does not exist`);
  if (index.kind !== 'index') throw notOfKind(index, 'index');
  if (index.table !== table.oid) throw notOfKind(index, `index for table "${table.name}"`);
  return index;
}

export function clusterableIndex(catalog: Catalog, table: Table, name: string): Index {
  const index = indexOn(catalog, table, name);
  if (!methodCan(index.method, 'clustering'))
    throw postgresRefuses(`cannot cluster on index "${name}" because access method does not support clustering`);
  if (index.predicate || index.invalid)
    throw postgresRefuses(`cannot cluster on ${index.predicate ? 'partial' : 'invalid'} index "${name}"`);
  return index;
}

export function markClustered(catalog: Catalog, table: Table, chosen: Index | undefined): void {
  if (table.form === 'partitioned') throw postgresRefuses('cannot mark index clustered in partitioned table');
  for (const index of catalog.indexesOf(table.oid)) catalog.put({ ...index, clustered: index.oid === chosen?.oid });
}

function* sortedHeap(context: SchemaContext, table: Table, { keys }: Index): Task<Heap> {
  const { session, catalog } = context;
  const expressions = keys.map(({ expression }) => expression);
  if (heapOf(context, table).rowCount > 0) checkCalls(session, expressions);
  const compute = compileRowFunction(session, expressions, table);
  const orderings = keys.map(({ expression, collation }) => orderingOf(catalog, { type: expression.type, collation }));
  const compare = (a: Row, b: Row): number => {
    for (const [i, { descending, nullsFirst }] of keys.entries()) {
      const [left = null, right = null] = [a[i], b[i]];
      const order =
        left === null || right === null
          ? (Number(left === null) - Number(right === null)) * (nullsFirst ? -1 : 1)
          : present(orderings[i]).compare(left, right) * (descending ? -1 : 1);
      if (order !== 0) return order;
    }
    return 0;
  };
  return yield* inStep(context, function* (execution) {
    const entries: { readonly key: Row; readonly row: Row }[] = [];
    for (const [, row] of heapOf(context, table).versions(execution.snapshot))
      entries.push({ key: yield* compute(row, execution), row });
    const heap = new Heap(execution.space);
    for (const { row } of entries.sort((a, b) => compare(a.key, b.key))) heap.insert(row, execution.stamp);
    return heap;
  });
}

function* clusterOn(context: SchemaContext, index: Index): Task<void> {
  const { session, catalog } = context;
  yield* session.lockRelation(index.table, 'AccessExclusive');
  const table = catalog.get('table', index.table);
  if (table.form === 'partitioned') {
    for (const partition of catalog.childrenOf(table.oid)) {
      if (holds(session, partition, 'm')) yield* clusterOn(context, present(partOn(catalog, index.oid, partition.oid)));
      else session.warn(`permission denied to cluster "${partition.name}", skipping it`);
    }
    return;
  }
  checkNotInUse(context, table, 'CLUSTER');
  markClustered(catalog, table, index);
  // Other methods promise no order.
  if (index.method !== 'btree') return yield* rebuildValidIndexes(context, table.oid);
  yield* replaceHeap(context, table.oid, yield* runAsOwner(session, table, sortedHeap(context, table, index)));
}

export function* cluster(context: CommandContext, { relation, indexname, params }: ClusterStmt): Task<void> {
  const { session, catalog } = context;
  switchesOf('CLUSTER', params, ['verbose']);
  const table = relation && (yield* openToMaintain(context, relation, 'AccessExclusive'));
  if (table && table.kind !== 'table') throw notOfKind(table, 'table or materialized view');
  const earlier = (table ? catalog.indexesOf(table.oid) : catalog.all('index')).filter(({ clustered }) => clustered);
  const indexes = table && indexname !== undefined ? [clusterableIndex(catalog, table, indexname)] : earlier;
  if (table && indexes.length === 0)
    throw new SqlError('undefined_object', `there is no previously clustered index for table "${table.name}"`);
  if (!table || table.form === 'partitioned') session.block.refuseInBlock('CLUSTER', context.topLevel);
  for (const index of indexes) if (holds(session, catalog.relation(index.table), 'm')) yield* clusterOn(context, index);
}

function* lockWithParts(
  context: SchemaContext,
  oid: number,
  mode: LockMode,
  statement: { readonly nowait: boolean; readonly seen: Set<number> },
  descends: boolean,
): Task<void> {
  const { session, catalog } = context;
  if (statement.seen.has(oid)) return;
  statement.seen.add(oid);
  if (statement.nowait && !session.tryLockRelation(oid, mode)) {
    throw new SqlError('lock_not_available', `could not obtain lock on relation "${catalog.relation(oid).name}"`);
  }
  yield* session.lockRelation(oid, mode);
  const relation = catalog.findRelation(oid);
  const parts =
    relation?.kind === 'view'
      ? relationsOf(relation.query).filter((part) => isLockable(catalog.relation(part)))
      : descends
        ? catalog.childrenOf(oid).map((child) => child.oid)
        : [];
  for (const part of parts) {
    if (relation?.kind === 'view') checkCanLock(session, catalog.relation(part), mode, roleBeneath(session, relation));
    yield* lockWithParts(context, part, mode, statement, true);
  }
}

function isLockable(relation: Relation): boolean {
  return relation.kind === 'view' || relation.kind === 'systemRelation' || isPlainTable(relation);
}

export function* lockTables(
  context: CommandContext,
  { relations, mode: number = 8, nowait = false }: LockStmt,
): Task<void> {
  const { session, catalog } = context;
  const mode = present(LOCK_MODES[number - 1]);
  if (context.topLevel) session.block.requireBlock('LOCK TABLE');
  for (const name of unwrapAll(relations, 'RangeVar')) {
    const unlocked = catalog.names.findRelation(relationName(name));
    if (unlocked && !isLockable(unlocked))
      throw wrongKind(catalog, unlocked, `cannot lock relation "${unlocked.name}"`);
    if (unlocked) checkCanLock(session, unlocked, mode, session.currentUser);
    const { oid } = unlocked && nowait ? unlocked : yield* session.openRelation(relationName(name), mode);
    yield* lockWithParts(context, oid, mode, { nowait, seen: new Set() }, name.inh === true);
  }
}
