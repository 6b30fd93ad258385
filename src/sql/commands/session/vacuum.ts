/**
 * VACUUM, ANALYZE and CHECKPOINT. VACUUM removes dead row versions sooner than they would go anyway. ANALYZE gathers
 * nothing.
 */

import type { VacuumRelation, VacuumStmt } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import type { Task } from '../../../runtime/task.ts';
import { columnPosition, type Table } from '../../catalog/objects.ts';
import { storingMethod } from '../../indexes/methods.ts';
import { relationName, strings, unwrapAll } from '../../parser/nodes.ts';
import { holds, isOwned } from '../../session/access-lists.ts';
import { currentDatabase } from '../../session/privilege-checks.ts';
import { checkPredefinedRole } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import type { Commands } from '../command.ts';
import { evaluateSampledExpressions } from '../schema/maintenance/sampled-expressions.ts';
import type { SchemaContext } from '../schema/objects/gates.ts';
import { rebuildValidIndexes } from '../schema/stored-rows.ts';
import { readVacuumOptions } from './vacuum-options.ts';

interface Target {
  readonly table: Table;
  /** The columns to analyze, if the command lists them. */
  readonly columns?: readonly string[] | undefined;
}

function* namedTables(
  session: Session,
  { relation: name, va_cols }: VacuumRelation,
  verb: string,
  analyzes: boolean,
): Task<Table[]> {
  if (va_cols && !analyzes) {
    throw new SqlError('feature_not_supported', 'ANALYZE option must be specified when a column list is provided');
  }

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

function* prune(context: SchemaContext, table: Table, switches: ReadonlySet<string>): Task<void> {
  const { space } = context.session.database;
  const heap = space.heap(table.store);
  heap.vacuum(space.horizon());
  if (!switches.has('full')) heap.usage.noteVacuum(context.session.clockTimestamp());
  if (switches.has('full') && table.form !== 'partitioned') yield* rebuildValidIndexes(context, table.oid);

  for (const index of switches.has('index_cleanup') ? context.catalog.indexesOf(table.oid) : []) {
    storingMethod(index)?.sweep(space, index, heap);
  }
}

function* vacuum({ session, catalog, topLevel }: CommandContext, statement: VacuumStmt): Task<void> {
  const { rels, is_vacuumcmd: vacuums = false } = statement;
  const command = vacuums ? 'VACUUM' : 'ANALYZE';
  const switches = readVacuumOptions(statement);
  const isOn = (name: string): boolean => switches.has(name);
  const analyzes = !vacuums || isOn('analyze');
  if (vacuums) session.block.refuseInBlock(command, topLevel, true);

  const targets: Target[] = rels || isOn('only_database_stats') ? [] : catalog.all('table').map((table) => ({ table }));
  for (const each of unwrapAll(rels, 'VacuumRelation')) {
    const columns = each.va_cols && strings(each.va_cols);
    for (const table of yield* namedTables(session, each, command.toLowerCase(), analyzes)) {
      targets.push({ table, columns });
    }
  }

  const mode = isOn('full') ? 'AccessExclusive' : 'ShareUpdateExclusive';
  for (const { table: each, columns } of targets) {
    const { oid, name } = each;
    if (!holds(session, each, 'm') && !isOwned(currentDatabase(session), session)) {
      session.warn(`permission denied to ${command.toLowerCase()} "${name}", skipping it`);
      continue;
    }

    if (!isOn('skip_locked')) yield* session.lockRelation(oid, mode);
    if (!session.tryLockRelation(oid, mode)) {
      if (rels) {
        session.warn(
          `skipping ${command.toLowerCase()} of "${name}" --- lock not available`,
          SQLSTATES.lock_not_available,
        );
      }
      continue;
    }

    const table = catalog.find('table', oid);
    if (!table) continue;
    const report = (verb: string): void => {
      const message = `${verb} "${catalog.get('schema', table.schema).name}.${name}"`;
      if (isOn('verbose')) session.notice({ severity: 'INFO', message });
    };

    if (vacuums && isOn('process_main')) {
      report('vacuuming');
      yield* prune({ session, catalog }, table, switches);
    }

    if (!analyzes) continue;
    report('analyzing');
    yield* evaluateSampledExpressions({ session, catalog }, table, columns);
    session.database.space.heap(table.store).usage.noteAnalysis(session.clockTimestamp());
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
