/** Whether the search path finds an object by its bare name, and the name that it is printed under. */

import type { Catalog } from './catalog.ts';
import { formatType, qualified } from './object-names.ts';
import { type CatalogObject, isRelation, type Relation, type SchemaMember } from './objects.ts';
import { quoteIdentifier } from './quoting.ts';
import type { Operator, Routine } from './routines.ts';

export type NamedMember = Extract<CatalogObject, SchemaMember>;

/** Finds, among objects that differ only in their schema, the one that the search path comes to first. */
function firstInPath(catalog: Catalog, rivals: readonly SchemaMember[]): SchemaMember | undefined {
  return catalog.names.searchPath().flatMap((schema) => rivals.filter((rival) => rival.schema === schema))[0];
}

function foundByName(catalog: Catalog, object: Exclude<NamedMember, Relation>): { readonly oid: number } | undefined {
  const { names } = catalog;
  const { name } = object;
  switch (object.kind) {
    case 'type':
      return names.findType({ name });
    case 'routine':
      return names.routines({ name }).find(({ argumentTypes }) => `${argumentTypes}` === `${object.argumentTypes}`);
    case 'operator':
      return names.operators({ name }).find(({ left, right }) => left === object.left && right === object.right);
    case 'collation':
      return names.searchPath().flatMap((schema) => catalog.collationNamed(schema, name) ?? [])[0];
    case 'operatorClass': {
      const rivals = catalog.all(object.kind).filter((other) => other.name === name && other.method === object.method);
      return firstInPath(catalog, rivals);
    }
    default: {
      const rivals = catalog.all(object.kind).filter((other) => other.name === name);
      return firstInPath(catalog, rivals);
    }
  }
}

/** Clients ask this of every relation, so it looks only into the schemas that could hide the relation. */
function isRelationVisible(catalog: Catalog, { schema, name }: Relation): boolean {
  const path = catalog.names.searchPath();
  const position = path.indexOf(schema);
  for (let i = 0; i < position; i++) {
    if (catalog.relationNamed(path[i] as number, name)) return false;
  }
  return position >= 0;
}

export function isVisible(catalog: Catalog, object: NamedMember): boolean {
  if (isRelation(object)) return isRelationVisible(catalog, object);
  return foundByName(catalog, object)?.oid === object.oid;
}

export function formatName(catalog: Catalog, object: NamedMember): string {
  return isVisible(catalog, object) ? quoteIdentifier(object.name) : qualified(catalog, object);
}

export function schemaName(catalog: Catalog, object: { readonly schema: number }): string {
  return catalog.get('schema', object.schema).name;
}

export function qualifiedOperator(catalog: Catalog, operator: Operator): string {
  return `${quoteIdentifier(schemaName(catalog, operator))}.${operator.name}`;
}

/** `name(type,type)`, as `regprocedure` prints it. */
export function formatRoutine(catalog: Catalog, routine: Routine): string {
  return `${formatName(catalog, routine)}(${routine.argumentTypes.map((type) => formatType(catalog, type))})`;
}

/** `name(type,type)`, as `regoperator` prints it. */
export function formatOperator(catalog: Catalog, operator: Operator): string {
  const name = isVisible(catalog, operator) ? operator.name : qualifiedOperator(catalog, operator);
  return `${name}(${[operator.left, operator.right].map((type) => (type === 0 ? 'NONE' : formatType(catalog, type)))})`;
}

export function isOtherTemporarySchema(
  session: { readonly catalog: Catalog; readonly temporarySchemaName: string },
  oid: number,
): boolean {
  const name = session.catalog.find('schema', oid)?.name ?? '';
  return name.startsWith('pg_temp_') && name !== session.temporarySchemaName;
}
