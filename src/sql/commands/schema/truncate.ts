/** TRUNCATE, which gives each table a new, empty heap. */

import type { TruncateStmt } from '@pgsql/types';
import { postgresRefuses } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Relation, Table } from '../../catalog/objects.ts';
import { isPlainTable } from '../../catalog/objects.ts';
import { StatementTriggers } from '../../executor/writes/triggers/statement-triggers.ts';
import { relationName, unwrapAll } from '../../parser/nodes.ts';
import { checkPrivilege } from '../../session/privilege-checks.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { wrongType } from './objects/errors.ts';
import {
  checkNotInUse,
  checkNotPrivate,
  notify,
  openObject,
  refuseSystemRelation,
  type SchemaContext,
} from './objects/gates.ts';
import { restartSequence, sequencesOf } from './sequences.ts';
import { replaceHeap } from './stored-rows.ts';

/** The tables that have a foreign key to one of these, with their partitions, the oldest first. */
function referrers(catalog: Catalog, oids: readonly number[]): number[] {
  const subjects = oids
    .flatMap((oid) => catalog.foreignKeysTo(oid))
    .map(({ subject }) => catalog.get('table', subject));
  const tables = subjects.flatMap((table) => (table.form === 'partitioned' ? catalog.familyOf(table) : table));
  return [...new Set(tables.map(({ oid }) => oid))].sort((a, b) => a - b);
}

/** A foreign key that refers to one of the tables from outside them. */
export function outsideReference(
  { catalog }: SchemaContext,
  oids: ReadonlySet<number>,
): { readonly from: Table; readonly to: Table } | undefined {
  for (const oid of oids) {
    const subject = referrers(catalog, [oid]).find((candidate) => !oids.has(candidate));
    if (subject) return { from: catalog.get('table', subject), to: catalog.get('table', oid) };
  }
  return undefined;
}

function checkTruncatable(context: SchemaContext, relation: Relation): Table {
  const table = refuseSystemRelation(relation);
  if (!isPlainTable(table)) throw wrongType(`"${table.name}" is not a table`);
  checkPrivilege(context.session, table, 'D');
  checkNotPrivate(context, table, 'truncate');
  return table;
}

/** Locks the named tables and, unless ONLY was written, their descendants. Returns their OIDs. */
function* openTargets(context: SchemaContext, { relations }: TruncateStmt): Task<Set<number>> {
  const { session, catalog } = context;
  const oids = new Set<number>();
  for (const name of unwrapAll(relations, 'RangeVar')) {
    const unlocked = catalog.names.findRelation(relationName(name));
    if (unlocked) checkTruncatable(context, unlocked);
    const table = checkTruncatable(context, yield* session.openRelation(relationName(name), 'AccessExclusive'));

    if (table.form === 'partitioned' && !name.inh) {
      throw wrongType('cannot truncate only a partitioned table', {
        hint: 'Do not specify the ONLY keyword, or use TRUNCATE ONLY on the partitions directly.',
      });
    }

    for (const { oid } of name.inh ? catalog.familyOf(table) : [table]) {
      yield* session.lockRelation(oid, 'AccessExclusive');
      if (catalog.object(oid)) oids.add(oid);
    }
  }
  return oids;
}

/** Adds to `oids` every table that refers to one of them, directly or through others. */
function* cascade(context: SchemaContext, oids: Set<number>): Task<void> {
  const { session, catalog } = context;
  for (;;) {
    const added = referrers(catalog, [...oids]).filter((oid) => !oids.has(oid));
    if (added.length === 0) return;
    for (const oid of added) {
      yield* session.lockRelation(oid, 'AccessExclusive');
      notify(context, `truncate cascades to table "${catalog.relation(oid).name}"`);
      checkPrivilege(session, catalog.relation(oid), 'D');
      oids.add(oid);
    }
  }
}

export function* truncate(context: CommandContext, statement: TruncateStmt): Task<void> {
  const { catalog } = context;
  const oids = yield* openTargets(context, statement);
  if (statement.behavior === 'DROP_CASCADE') yield* cascade(context, oids);
  for (const oid of oids) checkNotInUse(context, catalog.relation(oid), 'TRUNCATE');

  const reference = outsideReference(context, oids);
  if (reference) {
    throw postgresRefuses('cannot truncate a table referenced in a foreign key constraint', {
      detail: `Table "${reference.from.name}" references "${reference.to.name}".`,
      hint: `Truncate table "${reference.from.name}" at the same time, or use TRUNCATE ... CASCADE.`,
    });
  }

  const triggers = [...oids].map(
    (oid) => new StatementTriggers(context.execution, catalog.relation(oid), ['TRUNCATE'], []),
  );
  for (const each of triggers) yield* each.begin();
  for (const oid of oids) {
    yield* replaceHeap(context, oid);
    if (!statement.restart_seqs) continue;
    for (const sequence of sequencesOf(context, oid)) yield* restartSequence(context, openObject(context, sequence));
  }
  for (const each of triggers) yield* each.end();
}
