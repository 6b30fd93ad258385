/** How messages name an object: `column a of table t`. */

import type { Catalog } from './catalog.ts';
import type { Address } from './dependencies.ts';
import { formatRelation, formatType, qualified } from './object-names.ts';
import {
  type CatalogObject,
  isMaterializedView,
  isRelation,
  kindWords,
  type Relation,
  type SchemaMember,
} from './objects.ts';
import { quoteIdentifier } from './quoting.ts';

const PLURALS: Readonly<Record<string, string>> = {
  r: 'relations',
  s: 'sequences',
  f: 'functions',
  T: 'types',
  n: 'schemas',
  L: 'large objects',
};

/** The kind of a relation as messages name it, such as `table` or `materialized view`. */
export function relationWord(relation: Relation): string {
  if (relation.kind === 'systemRelation') return relation.isView ? 'view' : 'table';
  if (relation.kind === 'composite') return 'composite type';
  return isMaterializedView(relation) ? 'materialized view' : relation.kind;
}

export function describeAddress(catalog: Catalog, { oid, position, isDefault }: Address): string {
  const object = catalog.object(oid) ?? catalog.relation(oid);
  const whole = describeObject(catalog, object);
  if (position === undefined || !isRelation(object)) return whole;
  return `${isDefault ? 'default value for ' : ''}column ${object.columns[position]?.name} of ${whole}`;
}

export function describeObject(catalog: Catalog, object: CatalogObject): string {
  if (isRelation(object)) return `${relationWord(object)} ${formatRelation(catalog, object)}`;
  const types = (oids: readonly number[]): string =>
    oids.map((oid) => (oid ? formatType(catalog, oid) : 'NONE')).join();
  const nameOf = (member: SchemaMember): string =>
    catalog.names.searchPath().includes(member.schema) ? quoteIdentifier(member.name) : qualified(catalog, member);
  switch (object.kind) {
    case 'schema':
    case 'extension':
      return `${object.kind} ${object.name}`;
    case 'type':
      return `type ${formatType(catalog, object.oid)}`;
    case 'constraint': {
      const table = catalog.findRelation(object.subject);
      return `constraint ${object.name}${table ? ` on ${describeObject(catalog, table)}` : ''}`;
    }
    case 'builtInPrivileges':
      return object.description;
    case 'defaultPrivileges': {
      const place = object.inSchema ? ` in schema ${catalog.get('schema', object.inSchema).name}` : '';
      return `default privileges on new ${PLURALS[object.of]} belonging to role ${catalog.roleName(object.owner)}${place}`;
    }
    case 'trigger':
    case 'policy':
      return `${object.kind} ${object.name} on ${describeObject(catalog, catalog.relation(object.table))}`;
    case 'collation':
      return `collation ${nameOf(object)}`;
    case 'accessMethod':
      return `access method ${object.name}`;
    case 'textSearchParser':
    case 'textSearchTemplate':
    case 'textSearchDictionary':
    case 'textSearchConfiguration':
      return `${kindWords(object.kind)} ${nameOf(object)}`;
    case 'largeObject':
      return `large object ${object.name}`;
    case 'statistics':
      return `statistics object ${nameOf(object)}`;
    case 'operatorClass':
      return `operator class ${nameOf(object)} for access method ${object.method}`;
    case 'routine':
      return `function ${nameOf(object)}(${types(object.argumentTypes)})`;
    case 'operator':
      return `operator ${nameOf(object).replace(/"([^"]*)"$/, '$1')}(${types([object.left, object.right])})`;
    case 'cast':
      return `cast from ${formatType(catalog, object.source)} to ${formatType(catalog, object.target)}`;
  }
}
