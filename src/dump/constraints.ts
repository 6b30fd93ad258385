/** Constraints and indexes. */
import type { ColumnsOf } from './columns.ts';
import { groupBy } from './dependencies.ts';
import type { Entry, Phase } from './entries.ts';
import { applying, type CatalogRow, optionList, type Reader } from './reader.ts';

/** A check or not-null constraint. */
export interface Constraint extends CatalogRow {
  /** The table or domain. */
  readonly subject: number;
  readonly name: string;
  /** The definition, starting with the word CONSTRAINT. */
  readonly clause: string;
  /** The number of the column, for a not-null constraint. */
  readonly notNull: number | null;
  readonly isValid: boolean;
  readonly isLocal: boolean;
  readonly noInherit: boolean;
}

export type ConstraintsOf = (subject: number) => readonly Constraint[];

interface Index extends CatalogRow {
  readonly name: string;
  readonly bareName: string;
  readonly table: string;
  readonly definition: string;
  readonly constraint: number | null;
  readonly constraintClause: string | null;
  /** The index's storage options, if `constraintClause` leaves them out. */
  readonly options: string[] | null;
  readonly parent: string | null;
  readonly isClustered: boolean;
  readonly isReplicaIdentity: boolean;
}

const clauseOf = (alias: string): string =>
  `'CONSTRAINT ' || quote_ident(conname) || ' ' || pg_get_constraintdef(${alias}.oid)`;

export async function readConstraints(reader: Reader): Promise<ConstraintsOf> {
  const rows = await reader.objects<Constraint>(
    'pg_constraint',
    `greatest(conrelid, contypid) AS subject, quote_ident(conname) AS name, ${clauseOf('o')} AS clause,
      CASE contype WHEN 'n' THEN conkey[1] END AS "notNull", convalidated AS "isValid", conislocal AS "isLocal",
      connoinherit AS "noInherit"`,
    '',
    `contype IN ('c', 'n')`,
  );
  return groupBy(rows, ({ subject }) => subject);
}

/** An entry that adds a constraint by ALTER. `subject` is the text after that word, such as `TABLE public.item`. */
export function addedLater(
  reader: Reader,
  phase: Phase,
  subject: string,
  { key, clause }: Pick<Constraint, 'key' | 'clause'>,
): Entry {
  return { phase, key, needs: reader.dependencies.needsOf(key), statements: [`ALTER ${subject} ADD ${clause}`] };
}

function entriesOfIndex(reader: Reader, index: Index, columnsOf: ColumnsOf): Entry[] {
  const { name, bareName, table, constraintClause, options, parent } = index;
  const key = index.constraint === null ? index.key : (`pg_constraint ${index.constraint}` as const);
  const statements = applying([
    constraintClause ? `ALTER TABLE ONLY ${table} ADD ${constraintClause}` : index.definition,
    options && `ALTER INDEX ${name} SET ${optionList(options)}`,
    ...columnsOf(index.oid).map(
      ({ number, statisticsTarget }) =>
        statisticsTarget !== null && `ALTER INDEX ${name} ALTER COLUMN ${number} SET STATISTICS ${statisticsTarget}`,
    ),
    index.isClustered && `ALTER TABLE ${table} CLUSTER ON ${bareName}`,
    index.isReplicaIdentity && `ALTER TABLE ONLY ${table} REPLICA IDENTITY USING INDEX ${bareName}`,
  ]);

  return [
    { phase: 'indexes', key, needs: reader.dependencies.needsOf(key), statements },
    { phase: 'indexLinks', statements: parent ? [`ALTER INDEX ${parent} ATTACH PARTITION ${name}`] : [] },
  ];
}

/** Dumps indexes, and the constraints that have an index. An index whose concurrent build has failed is left out. */
export async function indexEntries(reader: Reader, columnsOf: ColumnsOf): Promise<Entry[]> {
  const rows = await reader.objects<Index>(
    'pg_class',
    `o.oid::regclass AS name, quote_ident(relname) AS "bareName", indrelid::regclass AS table,
      pg_get_indexdef(o.oid) AS definition, c.oid AS constraint, ${clauseOf('c')} AS "constraintClause",
      CASE WHEN contype <> 'x' THEN reloptions END AS options, inhparent::regclass AS parent,
      indisclustered AS "isClustered", indisreplident AS "isReplicaIdentity"`,
    `JOIN pg_index ON indexrelid = o.oid LEFT JOIN pg_inherits ON inhrelid = o.oid
      LEFT JOIN pg_constraint c ON conindid = o.oid AND contype IN ('p', 'u', 'x')`,
    `indisvalid OR relkind = 'I'`,
  );
  return rows.flatMap((row) => entriesOfIndex(reader, row, columnsOf));
}

/**
 * The foreign keys that partitions inherit are left out, because their partitioned table's key creates them again.
 */
export async function foreignKeyEntries(reader: Reader): Promise<Entry[]> {
  const rows = await reader.objects<CatalogRow & { table: string; clause: string }>(
    'pg_constraint',
    `conrelid::regclass AS table, ${clauseOf('o')} AS clause`,
    '',
    `contype = 'f' AND conparentid = 0`,
  );
  return rows.map((row) => addedLater(reader, 'rules', `TABLE ${row.table}`, row));
}
