/** Which schema a new object goes into. */
import { SqlError } from '../../../types/sql-error.ts';
import { newOid } from '../../catalog/catalog.ts';
import type { QualifiedName } from '../../catalog/name-resolver.ts';
import { BOOTSTRAP_SUPERUSER, type SchemaMember } from '../../catalog/objects.ts';
import { createObject, type SchemaContext } from './access.ts';
import { cleanUpWithSession } from './temporary-objects.ts';

/** It is made on first use. */
export function temporarySchema(context: SchemaContext): number {
  const { session, catalog } = context;
  const existing = catalog.names.findSchema('pg_temp');
  if (existing) return existing.oid;
  if (!session.hasTemporarySchema) cleanUpWithSession(session);
  session.hasTemporarySchema = true;
  const name = session.temporarySchemaName;
  return createObject(context, { kind: 'schema', oid: newOid(), name, owner: BOOTSTRAP_SUPERUSER }).oid;
}

export function creationSchema(context: SchemaContext, name: QualifiedName): number {
  const { names } = context.catalog;
  const exists = (candidate: string): boolean => candidate === 'pg_temp' || names.findSchema(candidate) !== undefined;
  const schema = name.schema ?? context.session.searchPathNames.find(exists);
  if (schema === undefined) {
    throw new SqlError('invalid_schema_name', 'no schema has been selected to create in', { location: name.location });
  }
  if (name.database !== undefined) names.schemasFor(name);
  return schema === 'pg_temp' ? temporarySchema(context) : names.schema(schema, name.location).oid;
}

/** The fields that every new member of a schema starts with. */
export function newMember({ session }: SchemaContext, schema: number, name: string): SchemaMember {
  return { oid: newOid(), name, schema, owner: session.currentUser };
}
