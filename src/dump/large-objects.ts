/** Large objects, with their owners. Their bytes are read while the dump is written. */
import type { Entry } from './entries.ts';
import type { Reader } from './reader.ts';

/** A user may choose any OID for a large object, so the OIDs below `FIRST_USER_OID` are read too. */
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
