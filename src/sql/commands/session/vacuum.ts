/** VACUUM prunes at once what would otherwise go as work goes on. ANALYZE has nothing to gather. */

import type { VacuumRelation, VacuumStmt } from '@pgsql/types';
import { present, SqlError } from '../../../types/sql-error.ts';
import type { Task } from '../../../types/task.ts';
import { holds, isOwned } from '../../access/access-lists.ts';
import { currentDatabase } from '../../access/checks.ts';
import { checkPredefinedRole } from '../../access/roles.ts';
import { columnPosition, type Table } from '../../catalog/objects.ts';
import { optionBoolean, relationName, strings, unwrapAll } from '../../parser/nodes.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext, Commands } from '../command.ts';
import { rebuildValidIndexes } from '../schema/tables/rows.ts';

const COMMON_OPTIONS = ['verbose', 'skip_locked', 'buffer_usage_limit'];
const VACUUM_OPTIONS = [
  ...[
    'analyze',
    'freeze',
    'full',
    'disable_page_skipping',
    'index_cleanup',
    'process_main',
    'process_toast',
    'truncate',
  ],
  ...['parallel', 'skip_database_stats', 'only_database_stats'],
];

function* namedTables(
  session: Session,
  { relation: name, va_cols }: VacuumRelation,
  verb: string,
  analyzes: boolean,
): Task<Table[]> {
  if (va_cols && !analyzes)
    throw new SqlError('feature_not_supported', 'ANALYZE option must be specified when a column list is provided');
  const relation = yield* session.openRelation(relationName(present(name)), 'AccessShare');
  strings(va_cols).forEach((column, i, all) => {
    const subject = `column "${column}" of relation "${relation.name}"`;
    if (columnPosition(relation, column) < 0) throw new SqlError('undefined_column', `${subject} does not exist`);
    if (all.indexOf(column) < i) throw new SqlError('duplicate_column', `${subject} appears more than once`);
  });
  if (relation.kind === 'table') return name?.inh ? session.catalog.familyOf(relation) : [relation];
  if (relation.kind !== 'systemRelation' || relation.isView) {
    session.warn(`skipping "${relation.name}" --- cannot ${verb} non-tables or special system tables`);
  }
  return [];
}

function* vacuum(
  { session, catalog, topLevel }: CommandContext,
  { options, rels, is_vacuumcmd: vacuums = false }: VacuumStmt,
): Task<void> {
  const command = vacuums ? 'VACUUM' : 'ANALYZE';
  const given = unwrapAll(options, 'DefElem');
  const unknown = given.find(
    ({ defname = '' }) => !COMMON_OPTIONS.includes(defname) && !(vacuums && VACUUM_OPTIONS.includes(defname)),
  );
  if (unknown)
    throw new SqlError('syntax_error', `unrecognized ${command} option "${unknown.defname}"`, {
      location: unknown.location,
    });
  const isOn = (name: string): boolean => given.some((option) => option.defname === name && optionBoolean(option));
  if (vacuums) session.block.refuseInBlock(command, topLevel);
  const tables = rels ? [] : catalog.all('table');
  for (const each of unwrapAll(rels, 'VacuumRelation'))
    tables.push(...(yield* namedTables(session, each, command.toLowerCase(), !vacuums || isOn('analyze'))));
  const { space } = session.database;
  const mode = isOn('full') ? 'AccessExclusive' : 'ShareUpdateExclusive';
  for (const each of tables) {
    const { oid, name } = each;
    if (!holds(session, each, 'm') && !isOwned(currentDatabase(session), session)) {
      session.warn(`permission denied to ${command.toLowerCase()} "${name}", skipping it`);
      continue;
    }
    if (!isOn('skip_locked')) yield* session.lockRelation(oid, mode);
    const table = session.tryLockRelation(oid, mode) && vacuums ? catalog.find('table', oid) : undefined;
    if (!table) continue;
    const heap = space.heap(table.store);
    heap.vacuum(space.horizon());
    if (isOn('full') && !table.partitionKey) yield* rebuildValidIndexes({ session, catalog }, oid);
    for (const { structure, store } of catalog.indexesOf(oid))
      (structure === 'inverted' ? space.invertedIndex(store) : space.btree(store)).sweep(heap);
  }
}

export const vacuumCommands = (): Commands => ({
  VacuumStmt: { tag: ({ is_vacuumcmd }) => (is_vacuumcmd ? 'VACUUM' : 'ANALYZE'), readOnly: true, run: vacuum },
  CheckPointStmt: {
    tag: 'CHECKPOINT',
    readOnly: true,
    *run({ session }) {
      checkPredefinedRole(session, 'pg_checkpoint', 'execute CHECKPOINT command', 'execute this command');
      if (session.cluster.journal) yield* session.cluster.journal.checkpoint();
    },
  },
});
