/** The views of `pg_catalog` that list relations, with their definitions or their statistics. */
import { type Occurrences, TableUsage, Usage } from '../../../storage/usage.ts';
import { canonicalInt8, compareNatively, type Int8 } from '../../../types/value.ts';
import { type Index, isMaterializedView, isUnpopulated, type Relation } from '../../catalog/objects.ts';
import type { Session } from '../../session/session.ts';
import { indexDefinition, viewDefinition } from '../deparse/tables.ts';
import { hasIndexes, hasTriggers, relationKind } from '../relation-details.ts';
import { storedRowCount } from '../sizes.ts';
import {
  type CellsOf,
  type Definition,
  define,
  type Finder,
  name,
  nameOfOwner,
  nameOfSchema,
  oid,
} from './definition.ts';
import { indexes, indexesOfTable, only, relations, sequences, tables } from './finders.ts';

/** Finds the relations whose `pg_class.relkind` is one of the letters. */
function relationsOfKinds(letters: string): Finder<Relation> {
  return only(relations, (relation, session) => letters.includes(relationKind(relation, session)));
}

const tableOf = ({ table }: Index, { catalog }: Session): Relation => catalog.relation(table);
const definition = (relation: Relation, session: Session): string | undefined => viewDefinition(session, relation);

const pgTables = (): Definition =>
  define(
    'pg_tables',
    { of: relationsOfKinds('rp'), by: { tablename: 'name', schemaname: 'schemaName' } },
    {
      schemaname: nameOfSchema,
      tablename: name,
      tableowner: nameOfOwner,
      hasindexes: hasIndexes,
      hasrules: false,
      hastriggers: hasTriggers,
      rowsecurity: (relation) => relation.kind === 'table' && relation.rowSecurity === true,
    },
  );

const pgViews = (): Definition =>
  define(
    'pg_views',
    { of: relationsOfKinds('v'), by: { viewname: 'name', schemaname: 'schemaName' } },
    {
      schemaname: nameOfSchema,
      viewname: name,
      viewowner: nameOfOwner,
      definition,
    },
  );

const pgMatviews = (): Definition =>
  define(
    'pg_matviews',
    { of: only(tables, isMaterializedView), by: { matviewname: 'name' } },
    {
      schemaname: nameOfSchema,
      matviewname: name,
      matviewowner: nameOfOwner,
      hasindexes: hasIndexes,
      definition,
      ispopulated: (view) => !isUnpopulated(view),
    },
  );

const pgIndexes = (): Definition =>
  define(
    'pg_indexes',
    { of: indexes, by: { indexname: 'name', tablename: indexesOfTable } },
    {
      schemaname: nameOfSchema,
      indexname: name,
      tablename: (index, session) => tableOf(index, session).name,
      indexdef: (index, session) => indexDefinition(session, index),
    },
  );

const pgSequences = (): Definition =>
  define(
    'pg_sequences',
    { of: sequences, by: { sequencename: 'name' } },
    {
      schemaname: nameOfSchema,
      sequencename: name,
      sequenceowner: nameOfOwner,
      data_type: ({ type }) => type,
      start_value: ({ start }) => canonicalInt8(start),
      min_value: ({ minimum }) => canonicalInt8(minimum),
      max_value: ({ maximum }) => canonicalInt8(maximum),
      increment_by: ({ increment }) => canonicalInt8(increment),
      cycle: ({ cycle }) => cycle,
      cache_size: ({ cache }) => canonicalInt8(cache),
      last_value({ store }, { database }) {
        const { isCalled, lastValue } = database.space.sequence(store);
        return isCalled ? lastValue : undefined;
      },
    },
  );

const BY_RELATION = { relid: 'oid', relname: 'name' } as const;
const relationCells = { relid: oid, schemaname: nameOfSchema, relname: name };

const lastOf = ({ count, lastAt }: Occurrences): Int8 | undefined => (count > 0 ? lastAt : undefined);

function ofTable<T>(read: (usage: TableUsage) => T): (relation: Relation, session: Session) => T {
  return (relation, { database }) =>
    read(relation.kind === 'table' ? database.space.heap(relation.store).usage : new TableUsage());
}

function ofIndex<T>(read: (usage: Usage) => T): (index: Index, session: Session) => T {
  return ({ store }, { database }) => read(database.space.usageOf(store) ?? new Usage());
}

/** Makes a cell that combines a counter over a table's indexes. It is null for a table without indexes. */
function overIndexes<T extends Int8>(
  read: (usage: Usage) => T | undefined,
  combine: (a: T, b: T) => T,
): (relation: Relation, session: Session) => T | undefined {
  return (relation, session) => {
    const values = session.catalog.indexesOf(relation.oid).flatMap((index) => ofIndex(read)(index, session) ?? []);
    return values.length > 0 ? values.reduce(combine) : undefined;
  };
}

const add = (a: number, b: number): number => a + b;

/** tusklet has no pages and no autovacuum, and prunes dead versions as it works. The counters for those are zero. */
const tableStatistics = (): CellsOf<'pg_stat_all_tables', Relation> => ({
  ...relationCells,
  seq_scan: ofTable(({ scans }) => scans.count),
  last_seq_scan: ofTable(({ scans }) => lastOf(scans)),
  seq_tup_read: ofTable(({ rowsRead }) => rowsRead),
  idx_scan: overIndexes(({ scans }) => scans.count, add),
  last_idx_scan: overIndexes(
    ({ scans }) => lastOf(scans),
    (a, b) => (compareNatively(a, b) > 0 ? a : b),
  ),
  idx_tup_fetch: overIndexes(({ rowsRead }) => rowsRead, add),
  n_tup_ins: ofTable(({ inserted }) => inserted),
  n_tup_upd: ofTable(({ updated }) => updated),
  n_tup_del: ofTable(({ deleted }) => deleted),
  n_live_tup: (relation, session) => storedRowCount(session, relation),
  n_mod_since_analyze: ofTable(({ changedSinceAnalysis }) => changedSinceAnalysis),
  n_ins_since_vacuum: ofTable(({ insertedSinceVacuum }) => insertedSinceVacuum),
  last_vacuum: ofTable(({ vacuums }) => lastOf(vacuums)),
  last_analyze: ofTable(({ analyses }) => lastOf(analyses)),
  vacuum_count: ofTable(({ vacuums }) => vacuums.count),
  analyze_count: ofTable(({ analyses }) => analyses.count),
  n_tup_hot_upd: 0,
  n_tup_newpage_upd: 0,
  n_dead_tup: 0,
  autovacuum_count: 0,
  autoanalyze_count: 0,
  total_vacuum_time: 0,
  total_autovacuum_time: 0,
  total_analyze_time: 0,
  total_autoanalyze_time: 0,
});

const indexUsage = (): CellsOf<'pg_stat_all_indexes', Index> => ({
  idx_scan: ofIndex(({ scans }) => scans.count),
  last_idx_scan: ofIndex(({ scans }) => lastOf(scans)),
  idx_tup_read: ofIndex(({ rowsRead }) => rowsRead),
  idx_tup_fetch: ofIndex(({ rowsRead }) => rowsRead),
});

const indexCells: CellsOf<'pg_stat_all_indexes', Index> = {
  relid: ({ table }) => table,
  indexrelid: oid,
  schemaname: nameOfSchema,
  relname: (index, session) => tableOf(index, session).name,
  indexrelname: name,
};

function statisticsViews(scope: 'all' | 'sys' | 'user'): (() => Definition)[] {
  const byTable = scope === 'sys' ? () => [] : indexesOfTable;
  const byIndex = { indexrelid: 'oid', indexrelname: 'name', relid: byTable, relname: byTable } as const;
  const within = <Item extends Relation>(finder: Finder<Item>): { readonly of: Finder<Item> } => ({
    of: only(finder, ({ kind }) => scope === 'all' || (kind === 'systemRelation') === (scope === 'sys')),
  });
  const indexPages = overIndexes(() => 0, add);
  const storedIndexes = only(indexes, (index, session) => relationKind(index, session) === 'i');

  return [
    () => define(`pg_stat_${scope}_tables`, { ...within(relationsOfKinds('rpm')), by: BY_RELATION }, tableStatistics()),
    () =>
      define(`pg_stat_xact_${scope}_tables`, { ...within(relationsOfKinds('rpm')), by: BY_RELATION }, relationCells),
    () =>
      define(
        `pg_statio_${scope}_tables`,
        { ...within(relationsOfKinds('rm')), by: BY_RELATION },
        { ...relationCells, heap_blks_read: 0, heap_blks_hit: 0, idx_blks_read: indexPages, idx_blks_hit: indexPages },
      ),
    () =>
      define(`pg_stat_${scope}_indexes`, { ...within(storedIndexes), by: byIndex }, { ...indexCells, ...indexUsage() }),
    () =>
      define(
        `pg_statio_${scope}_indexes`,
        { ...within(storedIndexes), by: byIndex },
        { ...indexCells, idx_blks_read: 0, idx_blks_hit: 0 },
      ),
    () =>
      define(
        `pg_statio_${scope}_sequences`,
        { ...within(sequences), by: BY_RELATION },
        { ...relationCells, blks_read: 0, blks_hit: 0 },
      ),
  ];
}

export const relationViews = [
  pgTables,
  pgViews,
  pgMatviews,
  pgIndexes,
  pgSequences,
  ...(['all', 'sys', 'user'] as const).flatMap(statisticsViews),
];
