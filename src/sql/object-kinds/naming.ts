/** The ways of naming an object that several kinds share. */

import type { Catalog } from '../catalog/catalog.ts';
import type { Identity } from '../catalog/object-kinds.ts';
import { formatType, qualified } from '../catalog/object-names.ts';
import type { Named, Relation, SchemaMember } from '../catalog/objects.ts';
import { PG_CATALOG } from '../catalog/objects.ts';
import { quoteIdentifier } from '../catalog/quoting.ts';
import { schemaName } from '../catalog/visible-names.ts';

/** Returns the name of an object, with its schema unless that is on the search path. */
export function nameInMessages(catalog: Catalog, member: SchemaMember): string {
  return catalog.names.searchPath().includes(member.schema) ? quoteIdentifier(member.name) : qualified(catalog, member);
}

/** Returns the name of a type in an identity, which is qualified unless SQL spells it with keywords. */
export function typeIdentity(catalog: Catalog, oid: number): string {
  if (oid === 0) return 'NONE';

  const type = catalog.type(oid);
  if (type.element !== 0 && catalog.type(type.element).array === oid) return `${typeIdentity(catalog, type.element)}[]`;

  const usual = formatType(catalog, oid);
  const isKeyword = type.schema === PG_CATALOG && (usual !== quoteIdentifier(type.name) || usual === 'json');
  return isKeyword ? usual : qualified(catalog, type);
}

/** Identifies an object that belongs to no schema or table. */
export function identifyByName(type: string, { name }: Named): Identity {
  const quoted = quoteIdentifier(name);
  return { type, identity: quoted, name: quoted, names: [name] };
}

/** Identifies an object by its schema and its name. */
export function identifyMember(type: string, member: SchemaMember, catalog: Catalog): Identity {
  const schema = schemaName(catalog, member);
  return {
    type,
    identity: qualified(catalog, member),
    schema: quoteIdentifier(schema),
    name: quoteIdentifier(member.name),
    names: [schema, member.name],
  };
}

/** Identifies an object whose name is unique only within its table. */
export function identifyPart(type: string, { name }: Named, table: Relation, catalog: Catalog): Identity {
  return {
    type,
    identity: `${quoteIdentifier(name)} on ${qualified(catalog, table)}`,
    names: [schemaName(catalog, table), table.name, name],
  };
}
