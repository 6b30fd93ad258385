import type { Entry } from './entries.ts';
import type { Reader } from './reader.ts';

/** Their numbers are the user's to choose, so they can lie among those of built-in objects. */
export async function largeObjectEntries(reader: Reader): Promise<Entry[]> {
  const rows = await reader.source.rows<{ oid: number; owner: number }>(
    'SELECT oid, lomowner AS owner FROM pg_largeobject_metadata ORDER BY oid',
  );
  return rows.map(({ oid, owner }) => ({
    phase: 'data',
    statements: [`SELECT pg_catalog.lo_create('${oid}')`, `ALTER LARGE OBJECT ${oid} OWNER TO ${reader.role(owner)}`],
    contents: { kind: 'largeObject', oid },
  }));
}
