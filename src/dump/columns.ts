/** The columns of tables, views and composite types. */
import { FIRST_USER_OID } from '../sql/catalog/objects.ts';
import { groupBy } from './dependencies.ts';
import type { Key } from './entries.ts';
import { applying, optionList, type Reader, words } from './reader.ts';

export interface Column {
  readonly relation: number;
  readonly number: number;
  readonly name: string;
  readonly type: string;
  readonly typeKey: Key;
  /** Null if the column has the collation of its type. */
  readonly collation: string | null;
  readonly isLocal: boolean;
  readonly identity: '' | 'a' | 'd';
  readonly generated: '' | 's' | 'v';
  /** The column's default, or the expression that it is generated from. */
  readonly expression: string | null;
  readonly expressionKey: Key | null;
  readonly storage: keyof typeof STORAGES;
  readonly typeStorage: keyof typeof STORAGES;
  readonly compression: keyof typeof COMPRESSIONS;
  readonly statisticsTarget: number | null;
  readonly options: string[] | null;
}

export type ColumnsOf = (relation: number) => readonly Column[];

const STORAGES = { p: 'PLAIN', e: 'EXTERNAL', m: 'MAIN', x: 'EXTENDED' };
const COMPRESSIONS = { '': 'DEFAULT', p: 'pglz', l: 'lz4' };

export async function readColumns({ source }: Reader): Promise<ColumnsOf> {
  const columns = await source.rows<Column>(`
    SELECT attrelid AS relation, attnum AS number, quote_ident(attname) AS name, format_type(atttypid, atttypmod) AS type,
      'pg_type ' || atttypid::text AS "typeKey", nullif(attcollation, typcollation)::regcollation AS collation,
      attislocal AS "isLocal", attidentity AS identity, attgenerated AS generated,
      pg_get_expr(adbin, adrelid) AS expression, 'pg_attrdef ' || d.oid::text AS "expressionKey",
      attstorage AS storage, typstorage AS "typeStorage", attcompression AS compression,
      attstattarget AS "statisticsTarget", attoptions AS options
    FROM pg_attribute JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_attrdef d ON (adrelid, adnum) = (attrelid, attnum)
    WHERE attrelid >= ${FIRST_USER_OID} AND attnum > 0 AND NOT attisdropped ORDER BY attrelid, attnum`);
  return groupBy(columns, ({ relation }) => relation);
}

export const collateClause = ({ collation }: Pick<Column, 'collation'>): string =>
  collation ? `COLLATE ${collation}` : '';

export const columnHead = (column: Column): string => words(column.name, column.type, collateClause(column));

/**
 * The ALTER COLUMN clauses for the settings that only tune PostgreSQL. A new column starts with the settings of the
 * parents' columns in `inherits`, so a clause is also needed where the column differs from those.
 */
export function tuningClauses(column: Column, inherits: readonly Column[]): string[] {
  const { name, storage, compression, statisticsTarget, options } = column;
  const needsStorage = storage !== column.typeStorage || inherits.some((each) => each.storage !== storage);
  const needsCompression = compression !== '' || inherits.some((each) => each.compression !== '');

  const clauses = applying([
    needsStorage && `STORAGE ${STORAGES[storage]}`,
    needsCompression && `COMPRESSION ${COMPRESSIONS[compression]}`,
    statisticsTarget !== null && `STATISTICS ${statisticsTarget}`,
    options && optionList(options),
  ]);
  return clauses.map((clause) => `ALTER COLUMN ${name} SET ${clause}`);
}
