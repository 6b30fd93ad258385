/** CLUSTER, which rewrites a table in the order of an index, and the mark of a table's clustered index. */

import type { ClusterStmt } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { Heap } from '../../../../storage/heap.ts';
import type { Row } from '../../../../types/value.ts';
import { checkCalls } from '../../../authorization/statement-privileges.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { orderingOf } from '../../../catalog/data-types.ts';
import type { Index, Table } from '../../../catalog/objects.ts';
import { compileRowFunction } from '../../../executor/row-functions.ts';
import { holds } from '../../../session/access-lists.ts';
import { runAsOwner } from '../../../session/borrowed-roles.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { partOn } from '../indexes/attachment.ts';
import { methodCan } from '../indexes/operator-classes.ts';
import { checkNotInUse, openToMaintain, type SchemaContext } from '../objects/gates.ts';
import { notOfKind } from '../relation-kinds.ts';
import { heapOf, inStep, rebuildValidIndexes, replaceHeap } from '../stored-rows.ts';
import { switchesOf } from './switches.ts';

export function indexOn(catalog: Catalog, table: Table, name: string): Index {
  const index = catalog.relationNamed(table.schema, name);
  if (!index) throw new SqlError('undefined_object', `index "${name}" for table "${table.name}" does not exist`);
  if (index.kind !== 'index') throw notOfKind(index, 'index');
  if (index.table !== table.oid) throw notOfKind(index, `index for table "${table.name}"`);
  return index;
}

export function clusterableIndex(catalog: Catalog, table: Table, name: string): Index {
  const index = indexOn(catalog, table, name);
  if (!methodCan(index.method, 'clustering')) {
    throw postgresRefuses(`cannot cluster on index "${name}" because access method does not support clustering`);
  }
  if (index.predicate || index.invalid) {
    throw postgresRefuses(`cannot cluster on ${index.predicate ? 'partial' : 'invalid'} index "${name}"`);
  }
  return index;
}

export function markClustered(catalog: Catalog, table: Table, chosen: Index | undefined): void {
  if (table.form === 'partitioned') throw postgresRefuses('cannot mark index clustered in partitioned table');
  for (const index of catalog.indexesOf(table.oid)) catalog.put({ ...index, clustered: index.oid === chosen?.oid });
}

/** A new heap with the table's rows in the order of a B-tree index. */
function* sortedHeap(context: SchemaContext, table: Table, { keys }: Index): Task<Heap> {
  const { session, catalog } = context;
  const expressions = keys.map(({ expression }) => expression);
  if (heapOf(context, table).rowCount > 0) checkCalls(session, expressions);
  const compute = compileRowFunction(session, expressions, table);

  const orderings = keys.map(({ expression, collation }) => orderingOf(catalog, { type: expression.type, collation }));
  const compare = (a: Row, b: Row): number => {
    for (const [i, { descending, nullsFirst }] of keys.entries()) {
      const left = a[i] ?? null;
      const right = b[i] ?? null;
      if (left === null || right === null) {
        if (left === right) continue;
        const nullsLastOrder = left === null ? 1 : -1;
        return nullsFirst ? -nullsLastOrder : nullsLastOrder;
      }
      const order = present(orderings[i]).compare(left, right);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  };

  return yield* inStep(context, function* (execution) {
    const entries: { readonly key: Row; readonly row: Row }[] = [];
    for (const [, row] of heapOf(context, table).versions(execution.snapshot)) {
      entries.push({ key: yield* compute(row, execution), row });
    }
    entries.sort((a, b) => compare(a.key, b.key));

    const heap = new Heap(execution.space);
    for (const { row } of entries) heap.insert(row, execution.stamp);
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

  // Index methods other than the B-tree promise no order, so the rows stay where they are.
  if (index.method !== 'btree') return yield* rebuildValidIndexes(context, table.oid);
  const heap = yield* runAsOwner(session, table, sortedHeap(context, table, index));
  yield* replaceHeap(context, table.oid, heap);
}

export function* cluster(context: CommandContext, { relation, indexname, params }: ClusterStmt): Task<void> {
  const { session, catalog } = context;
  switchesOf('CLUSTER', params, ['verbose']);
  const table = relation && (yield* openToMaintain(context, relation, 'AccessExclusive'));
  if (table && table.kind !== 'table') throw notOfKind(table, 'table or materialized view');

  const earlier = (table ? catalog.indexesOf(table.oid) : catalog.all('index')).filter(({ clustered }) => clustered);
  const indexes = table && indexname !== undefined ? [clusterableIndex(catalog, table, indexname)] : earlier;
  if (table && indexes.length === 0) {
    throw new SqlError('undefined_object', `there is no previously clustered index for table "${table.name}"`);
  }
  if (!table || table.form === 'partitioned') session.block.refuseInBlock('CLUSTER', context.topLevel);

  for (const index of indexes) {
    if (holds(session, catalog.relation(index.table), 'm')) yield* clusterOn(context, index);
  }
}
