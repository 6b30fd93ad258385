/** Sequences, also those of identity columns. */
import type { Entry } from './entries.ts';
import { type OwnedRow, ownedColumns, type Reader, words } from './reader.ts';

export interface Sequence extends OwnedRow {
  readonly type: string;
  readonly options: string;
  readonly isUnlogged: boolean;
  /** This field and the next two identify the column that owns the sequence, if there is one. */
  readonly table: number | null;
  readonly columnNumber: number | null;
  readonly column: string | null;
  readonly isForIdentity: boolean | null;
}

export function readSequences(reader: Reader): Promise<Sequence[]> {
  return reader.objects<Sequence>(
    'pg_class',
    `${ownedColumns('rel')}, seqtypid::regtype AS type, relpersistence = 'u' AS "isUnlogged",
      format('START WITH %s INCREMENT BY %s MINVALUE %s MAXVALUE %s CACHE %s%s', seqstart, seqincrement, seqmin, seqmax,
        seqcache, CASE WHEN seqcycle THEN ' CYCLE' END) AS options,
      refobjid AS table, refobjsubid AS "columnNumber", refobjid::regclass::text || '.' || quote_ident(attname) AS column,
      deptype = 'i' AS "isForIdentity"`,
    `JOIN pg_sequence ON seqrelid = o.oid
      LEFT JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = o.oid AND deptype IN ('a', 'i') AND refobjsubid > 0
      LEFT JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)`,
  );
}

export function sequenceEntries(reader: Reader, sequence: Sequence): Entry[] {
  const { name, type, options, column } = sequence;
  const value: Entry = { phase: 'data', statements: [], contents: { kind: 'sequence', name } };
  if (sequence.isForIdentity) return [value];

  const created = reader.definition(
    'SEQUENCE',
    sequence,
    words('CREATE', sequence.isUnlogged && 'UNLOGGED', `SEQUENCE ${name} AS ${type}`, options),
  );

  return [
    { ...created, needs: created.needs?.filter((key) => key !== `pg_class ${sequence.table}`) ?? [] },
    { phase: 'links', statements: column ? [`ALTER SEQUENCE ${name} OWNED BY ${column}`] : [] },
    value,
  ];
}
