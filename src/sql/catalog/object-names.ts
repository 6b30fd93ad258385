/** Names of objects as PostgreSQL prints them: quoted where needed, and qualified where the search path needs it. */

import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from './catalog.ts';
import type { Relation, SchemaMember, TypeDefinition } from './objects.ts';
import { quoteIdentifier } from './quoting.ts';

/** The types that SQL spells with keywords. The modifier goes between the two parts. */
const SQL_NAMES = new Map<number, readonly [before: string, after?: string]>([
  [TypeOid.bool, ['boolean']],
  [TypeOid.int2, ['smallint']],
  [TypeOid.int4, ['integer']],
  [TypeOid.int8, ['bigint']],
  [TypeOid.float4, ['real']],
  [TypeOid.float8, ['double precision']],
  [TypeOid.numeric, ['numeric']],
  [TypeOid.bpchar, ['character']],
  [TypeOid.varchar, ['character varying']],
  [TypeOid.bit, ['bit']],
  [TypeOid.varbit, ['bit varying']],
  [TypeOid.interval, ['interval']],
  [TypeOid.json, ['json']],
  [TypeOid.time, ['time', ' without time zone']],
  [TypeOid.timetz, ['time', ' with time zone']],
  [TypeOid.timestamp, ['timestamp', ' without time zone']],
  [TypeOid.timestamptz, ['timestamp', ' with time zone']],
]);

export function qualified(catalog: Catalog, object: SchemaMember): string {
  const { name } = catalog.get('schema', object.schema);
  const schema = catalog.names.findSchema('pg_temp')?.oid === object.schema ? 'pg_temp' : name;
  return `${quoteIdentifier(schema)}.${quoteIdentifier(object.name)}`;
}

export function formatRelation(catalog: Catalog, relation: Relation): string {
  const visible = catalog.names.findRelation({ name: relation.name })?.oid === relation.oid;
  return visible ? quoteIdentifier(relation.name) : qualified(catalog, relation);
}

function isPlainArray(catalog: Catalog, type: TypeDefinition): boolean {
  return type.element !== 0 && (type.oid === TypeOid.recordArray || catalog.type(type.element).array === type.oid);
}

/** The result of `format_type`. Without a typmod it is the name for messages, where `bpchar` is `character`. */
export function formatType(catalog: Catalog, oid: number, typmod?: number): string {
  const type = catalog.type(oid);
  if (isPlainArray(catalog, type)) return `${formatType(catalog, type.element, typmod)}[]`;

  const modified = typmod !== undefined && typmod >= 0;
  const modifier = modified ? (catalog.engine.codecOfBaseType(type)?.formatTypmod?.(typmod) ?? `(${typmod})`) : '';

  // Without a modifier, `character` and `bit` would mean a length of 1.
  const isAmbiguous = typmod === -1 && (oid === TypeOid.bpchar || oid === TypeOid.bit);
  const sqlName = isAmbiguous ? undefined : SQL_NAMES.get(oid);
  if (sqlName) {
    const [before, after = ''] = sqlName;
    return modifier.endsWith('zone') ? before + modifier : before + modifier + after;
  }

  const visible = catalog.names.findType({ name: type.name })?.oid === oid;
  return (visible ? quoteIdentifier(type.name) : qualified(catalog, type)) + modifier;
}
