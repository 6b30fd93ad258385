/** The sizes of relations and values, and the trees of partitioned tables. */

import { SqlError } from '../../../runtime/sql-error.ts';
import type { Row } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { fileNodeOf, type Relation } from '../../catalog/objects.ts';
import { type Builtin, scalar, scalarFor, setOf, setOfFor } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { catalogOf, resultRecord, sessionOf } from '../../functions/session-access.ts';
import type { Session } from '../../session/session.ts';
import { allDatabases, DEFAULT_TABLESPACE, TABLESPACES } from '../cluster-objects.ts';
import { childrenOf, hasStorage, relationKind } from '../relation-details.ts';
import { databaseBytes, relationBytes, storedRowCount, valueBytes } from '../sizes.ts';

function measured(
  oid: number,
  context: CallContext,
  measure: (session: Session, relation: Relation) => number,
): number | null {
  const session = sessionOf(context);
  const relation = session.catalog.findRelation(oid);
  return relation ? measure(session, relation) : null;
}

function indexesBytes(session: Session, { oid }: Relation): number {
  return session.catalog.indexesOf(oid).reduce((sum, index) => sum + relationBytes(session, index), 0);
}

function liveRowCount(session: Session, relation: Relation): number {
  return relation.kind === 'table' ? storedRowCount(session, relation) : 0;
}

function forkBytes(oid: number, fork: string, context: CallContext): number | null {
  if (['main', 'fsm', 'vm', 'init'].includes(fork)) {
    return measured(oid, context, fork === 'main' ? relationBytes : () => 0);
  }
  const hint = 'Valid fork names are "main", "fsm", "vm", and "init".';
  throw new SqlError('invalid_parameter_value', 'invalid fork name', { hint });
}

function sizeOfDatabase(reference: number | string, context: CallContext): number {
  const session = sessionOf(context);
  const { cluster, transaction } = session;
  const oid = typeof reference === 'number' ? reference : cluster.databaseNamed(reference, transaction)?.oid;
  const database = oid === undefined ? undefined : cluster.contents.get(oid);
  if (database) return databaseBytes(session, database);

  if (typeof reference === 'number') {
    throw new SqlError('undefined_object', `database with OID ${reference} does not exist`);
  }
  throw new SqlError('invalid_catalog_name', `database "${reference}" does not exist`);
}

function fileNode(oid: number, context: CallContext): number | null {
  const relation = catalogOf(context).findRelation(oid);
  if (!relation || !hasStorage(relation, sessionOf(context))) return null;
  return 'store' in relation ? fileNodeOf(relation) : oid;
}

function partitionParent(catalog: Catalog, relation: Relation): Relation | undefined {
  if (relation.kind === 'index') return catalog.findRelation(relation.parent ?? 0);
  return relation.kind === 'table' && relation.partitionBound
    ? catalog.findRelation(relation.parents[0] ?? 0)
    : undefined;
}

const isPartitioned = (relation: Relation, context: CallContext): boolean =>
  'pI'.includes(relationKind(relation, sessionOf(context)));

/** Lists a relation and then its ancestors in a partition tree. The list is empty if it belongs to no such tree. */
function lineage(oid: number, context: CallContext): Relation[] {
  const catalog = catalogOf(context);
  const line: Relation[] = [];
  for (let next = catalog.findRelation(oid); next; next = partitionParent(catalog, next)) line.push(next);
  return line.length > 1 ? line : line.filter((relation) => isPartitioned(relation, context));
}

function sizeOfTablespace(reference: string | number, context: CallContext): number {
  const oid = [...TABLESPACES.keys()].find((each) => each === reference || TABLESPACES.get(each) === reference);
  if (oid === undefined) {
    const subject = typeof reference === 'number' ? `with OID ${reference}` : `"${reference}"`;
    throw new SqlError('undefined_object', `tablespace ${subject} does not exist`);
  }
  const databases = oid === DEFAULT_TABLESPACE ? allDatabases(sessionOf(context)) : [];
  return databases.reduce((sum, database) => sum + Number(sizeOfDatabase(database.oid, context)), 0);
}

/** The rows of `pg_partition_tree`, level by level. */
function* partitionTree(oid: number, context: CallContext): Generator<Row> {
  const catalog = catalogOf(context);
  let members = lineage(oid, context).slice(0, 1);

  for (let level = 0; members.length > 0; level++) {
    for (const member of members) {
      const parent = partitionParent(catalog, member)?.oid ?? null;
      const isLeaf = !isPartitioned(member, context);
      yield [member.oid, parent, isLeaf, level];
    }
    members = members.flatMap((member) => childrenOf(catalog, member));
  }
}

export function relationInformationFunctions(): Builtin[] {
  const sizes = {
    pg_relation_size: relationBytes,
    pg_table_size: relationBytes,
    pg_indexes_size: indexesBytes,
    pg_total_relation_size: (session: Session, relation: Relation) =>
      relationBytes(session, relation) + indexesBytes(session, relation),
  };

  return [
    ...Object.entries(sizes).map(([name, measure]) =>
      scalar(name, ['regclass'], 'int8', (oid, context) => measured(oid, context, measure)),
    ),
    scalar('pg_relation_size', ['regclass', 'text'], 'int8', forkBytes),
    scalar('pg_stat_get_live_tuples', ['oid'], 'int8', (oid, context) => measured(oid, context, liveRowCount) ?? 0),
    // Dead versions are removed as work goes on.
    scalar('pg_stat_get_dead_tuples', ['oid'], 'int8', () => 0),

    scalar('pg_tablespace_size', ['oid'], 'int8', sizeOfTablespace),
    scalar('pg_tablespace_size', ['name'], 'int8', sizeOfTablespace),
    scalar('pg_database_size', ['oid'], 'int8', sizeOfDatabase),
    scalar('pg_database_size', ['name'], 'int8', sizeOfDatabase),

    scalarFor(
      'pg_column_size',
      ['any'],
      'int4',
      (call) => (value, context) => valueBytes(sessionOf(context), call.argumentType(0), value),
    ),
    scalar('pg_column_compression', ['any'], 'text', () => null),
    scalar('pg_column_toast_chunk_id', ['any'], 'oid', () => null),

    scalar('pg_relation_filenode', ['regclass'], 'oid', fileNode),
    scalar('pg_filenode_relation', ['oid', 'oid'], 'regclass', (_, node, context) => {
      const stored = (['table', 'index', 'sequence', 'systemRelation'] as const).flatMap((kind): readonly Relation[] =>
        catalogOf(context).all(kind),
      );
      return stored.find(({ oid }) => fileNode(oid, context) === node)?.oid ?? null;
    }),

    setOf('pg_partition_ancestors', ['regclass'], 'regclass', (oid, context) =>
      lineage(oid, context).map((each) => each.oid),
    ),
    scalar('pg_partition_root', ['regclass'], 'regclass', (oid, context) => lineage(oid, context).at(-1)?.oid ?? null),
    setOfFor(
      'pg_partition_tree',
      ['regclass'],
      'record',
      (call) =>
        function* (oid, context) {
          for (const row of partitionTree(oid, context)) yield resultRecord(call, row);
        },
    ),
  ];
}
