/** Chooses the schema that a new object goes into, and the persistence of a new relation. */

import type { RangeVar } from '@pgsql/types';
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { QualifiedName } from '../../../catalog/name-resolver.ts';
import { BOOTSTRAP_SUPERUSER, type Persistence, type SchemaMember } from '../../../catalog/objects.ts';
import { relationName } from '../../../parser/nodes.ts';
import { checkCanCreateIn, checkCanCreateTemporary } from '../../../session/privilege-checks.ts';
import { cleanUpWithSession } from '../temporary-objects.ts';
import { badTable } from './errors.ts';
import { createObject, failOrSkip, type SchemaContext } from './gates.ts';

/** The OID of the session's temporary schema, which is made on first use. */
function temporarySchema(context: SchemaContext): number {
  const { session, catalog } = context;
  const existing = catalog.names.findSchema('pg_temp');
  if (existing) return existing.oid;

  checkCanCreateTemporary(session);
  if (!session.hasTemporarySchema) cleanUpWithSession(session);
  session.hasTemporarySchema = true;
  const name = session.temporarySchemaName;
  return createObject(context, { kind: 'schema', oid: catalog.newOid(), name, owner: BOOTSTRAP_SUPERUSER }).oid;
}

/** The schema for a new object: the one in its name, or else the first on the search path that exists. */
export function creationSchema(context: SchemaContext, name: QualifiedName): number {
  const { names } = context.catalog;
  const exists = (candidate: string): boolean =>
    candidate === 'pg_temp' || names.listedSchemas().some((each) => each.name === candidate);
  const schema = name.schema ?? context.session.searchPathNames.find(exists);
  if (schema === undefined) {
    throw new SqlError('invalid_schema_name', 'no schema has been selected to create in', { location: name.location });
  }

  if (name.database !== undefined) names.schemasFor(name);
  const oid = schema === 'pg_temp' ? temporarySchema(context) : names.schema(schema, name.location).oid;
  checkCanCreateIn(context.session, oid);
  return oid;
}

export interface RelationPlace {
  readonly schema: number;
  readonly name: string;
  readonly persistence: Persistence;
}

function writtenPersistence({ relpersistence }: RangeVar): Persistence {
  if (relpersistence === 't') return 'temporary';
  return relpersistence === 'u' ? 'unlogged' : 'permanent';
}

/** Places a new relation. TEMPORARY implies the temporary schema, and that schema implies TEMPORARY. */
export function placeRelation(context: SchemaContext, relation: RangeVar = {}): RelationPlace {
  const name = relationName(relation);
  context.catalog.names.checkDatabaseOf(name);
  const written = writtenPersistence(relation);
  const schema = creationSchema(context, {
    ...name,
    schema: name.schema ?? (written === 'temporary' ? 'pg_temp' : undefined),
  });

  const schemaName = context.catalog.get('schema', schema).name;
  const isTemporary = schemaName.startsWith('pg_temp_');
  const refuse = (message: string): SqlError => badTable(message, { location: name.location });
  if (isTemporary && schemaName !== context.session.temporarySchemaName) {
    throw refuse('cannot create relations in temporary schemas of other sessions');
  }
  if (written === 'temporary' && !isTemporary) throw refuse('cannot create temporary relation in non-temporary schema');
  if (written === 'unlogged' && isTemporary) {
    throw refuse('only temporary relations may be created in temporary schemas');
  }
  return { schema, name: name.name, persistence: isTemporary ? 'temporary' : written };
}

/** Whether the name is in use, which is an error without IF NOT EXISTS. */
export function alreadyExists(
  context: SchemaContext,
  { schema, name }: Omit<RelationPlace, 'persistence'>,
  ifNotExists: boolean | undefined,
): boolean {
  if (!context.catalog.relationNamed(schema, name)) return false;
  failOrSkip(context, ifNotExists, 'duplicate_table', `relation "${name}" already exists`);
  return true;
}

/** The fields that every new member of a schema starts with. */
export function newMember({ session }: SchemaContext, schema: number, name: string): SchemaMember {
  return { oid: session.catalog.newOid(), name, schema, owner: session.currentUser };
}
