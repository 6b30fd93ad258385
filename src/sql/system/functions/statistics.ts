/** The functions that read and reset the counters behind `pg_stat_all_tables` and `pg_stat_all_indexes`. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { TableUsage, type Usage } from '../../../storage/usage.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { sessionOf } from '../../functions/session-access.ts';
import { isSuperuser } from '../../session/roles.ts';

const TABLE_COUNTERS: Readonly<Record<string, (usage: TableUsage) => number>> = {
  tuples_inserted: ({ inserted }) => inserted,
  tuples_updated: ({ updated }) => updated,
  tuples_deleted: ({ deleted }) => deleted,
  mod_since_analyze: ({ changedSinceAnalysis }) => changedSinceAnalysis,
  ins_since_vacuum: ({ insertedSinceVacuum }) => insertedSinceVacuum,
  vacuum_count: ({ vacuums }) => vacuums.count,
  analyze_count: ({ analyses }) => analyses.count,
};

function usageOf(oid: number, context: CallContext): Usage | undefined {
  const { catalog, database } = sessionOf(context);
  const relation = catalog.findRelation(oid);
  return relation && 'store' in relation ? database.space.usageOf(relation.store) : undefined;
}

function reset(name: string, usages: Iterable<Usage | undefined>, context: CallContext): '' {
  if (!isSuperuser(sessionOf(context))) {
    throw new SqlError('insufficient_privilege', `permission denied for function ${name}`);
  }
  for (const usage of usages) usage?.reset();
  return '';
}

export function statisticsFunctions(): Builtin[] {
  return [
    ...Object.entries(TABLE_COUNTERS).map(([name, read]) =>
      scalar(`pg_stat_get_${name}`, ['oid'], 'int8', (oid, context) => {
        const usage = usageOf(oid, context);
        return usage instanceof TableUsage ? read(usage) : 0;
      }),
    ),
    scalar('pg_stat_get_numscans', ['oid'], 'int8', (oid, context) => usageOf(oid, context)?.scans.count ?? 0),
    scalar('pg_stat_get_tuples_returned', ['oid'], 'int8', (oid, context) => usageOf(oid, context)?.rowsRead ?? 0),
    scalar('pg_stat_reset', [], 'void', (context) =>
      reset('pg_stat_reset', sessionOf(context).database.space.usages(), context),
    ),
    scalar('pg_stat_reset_single_table_counters', ['oid'], 'void', (oid, context) =>
      reset('pg_stat_reset_single_table_counters', [usageOf(oid, context)], context),
    ),
  ];
}
