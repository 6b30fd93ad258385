/** The table of the statements that define and change schema objects. */

import type { Commands } from '../command.ts';
import { alterTable } from './alter/statement.ts';
import { refreshCollationVersion } from './collations.ts';
import { createIndex } from './indexes/creation.ts';
import { cluster } from './maintenance/cluster.ts';
import { lockTables } from './maintenance/lock.ts';
import { reindex } from './maintenance/reindex.ts';
import { genericCommands } from './objects/generic-statements.ts';
import { kindWord } from './objects/object-handler.ts';
import { createSchema } from './schemas.ts';
import { alterSequence, createSequence } from './sequences.ts';
import { alterStatistics, createStatistics } from './statistics.ts';
import { createTable } from './tables/creation.ts';
import { asCreateTableAs, createTableAs, refreshMaterializedView } from './tables/query-results.ts';
import { alterConfiguration, alterDictionary } from './text-search.ts';
import { createTrigger } from './triggers/creation.ts';
import { truncate } from './truncate.ts';
import { createComposite } from './types/composites.ts';
import { alterDomain, createDomain } from './types/domains.ts';
import { alterEnum, createEnum } from './types/enums.ts';
import { createRange } from './types/ranges.ts';
import { createView } from './views.ts';

export function schemaCommands(): Commands {
  return {
    ...genericCommands(),
    CreateSchemaStmt: { tag: 'CREATE SCHEMA', run: createSchema },
    CreateStmt: { tag: 'CREATE TABLE', run: createTable },
    AlterTableStmt: { tag: ({ objtype }) => `ALTER ${kindWord(objtype)}`, run: alterTable },
    TruncateStmt: { tag: 'TRUNCATE TABLE', run: truncate },
    CreateTableAsStmt: {
      tag: ({ objtype }) => (objtype === 'OBJECT_MATVIEW' ? 'CREATE MATERIALIZED VIEW' : 'CREATE TABLE AS'),
      run: createTableAs,
    },
    SelectStmt: { tag: 'SELECT INTO', run: (context, select) => createTableAs(context, asCreateTableAs(select)) },
    RefreshMatViewStmt: { tag: 'REFRESH MATERIALIZED VIEW', run: refreshMaterializedView },
    CreateTrigStmt: { tag: 'CREATE TRIGGER', run: createTrigger },
    ViewStmt: { tag: 'CREATE VIEW', run: createView },
    IndexStmt: { tag: 'CREATE INDEX', run: createIndex },
    CreateSeqStmt: { tag: 'CREATE SEQUENCE', run: createSequence },
    AlterSeqStmt: { tag: 'ALTER SEQUENCE', run: alterSequence },
    CreateEnumStmt: { tag: 'CREATE TYPE', run: createEnum },
    AlterEnumStmt: { tag: 'ALTER TYPE', run: alterEnum },
    CompositeTypeStmt: { tag: 'CREATE TYPE', run: createComposite },
    CreateRangeStmt: { tag: 'CREATE TYPE', run: createRange },
    CreateDomainStmt: { tag: 'CREATE DOMAIN', run: createDomain },
    AlterDomainStmt: { tag: 'ALTER DOMAIN', run: alterDomain },
    AlterCollationStmt: { tag: 'ALTER COLLATION', run: refreshCollationVersion },
    AlterTSDictionaryStmt: { tag: 'ALTER TEXT SEARCH DICTIONARY', run: alterDictionary },
    AlterTSConfigurationStmt: { tag: 'ALTER TEXT SEARCH CONFIGURATION', run: alterConfiguration },
    CreateStatsStmt: { tag: 'CREATE STATISTICS', run: createStatistics },
    AlterStatsStmt: { tag: 'ALTER STATISTICS', run: alterStatistics },
    ReindexStmt: { tag: 'REINDEX', readOnly: true, run: reindex },
    ClusterStmt: { tag: 'CLUSTER', readOnly: true, run: cluster },
    LockStmt: { tag: 'LOCK TABLE', readOnly: true, run: lockTables },
  };
}
