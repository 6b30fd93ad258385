/** The keys under which the catalog finds its objects. */
import type { ObjectKeys } from '../../storage/versioned-objects.ts';
import { castName } from './built-in-objects.ts';
import { dependenciesOf } from './dependencies.ts';
import type { CatalogObject } from './objects.ts';

export const Key = {
  schema: (name: string): string => `schema ${name}`,
  relation: (schema: number, name: string): string => `relation ${schema} ${name}`,
  type: (schema: number, name: string): string => `type ${schema} ${name}`,
  collation: (schema: number, name: string): string => `collation ${schema} ${name}`,
  cast: (source: number, target: number): string => `cast ${castName(source, target)}`,
  extension: (name: string): string => `extension ${name}`,
  accessMethod: (name: string): string => `access method ${name}`,
  textSearchObject: (kind: string, schema: number, name: string): string => `${kind} ${schema} ${name}`,
  largeObject: (number: number): string => `large object ${number}`,
  routines: (name: string): string => `routines ${name}`,
  operators: (name: string): string => `operators ${name}`,
  constraintsNamed: (name: string): string => `constraints named ${name}`,
  indexesOf: (table: number): string => `indexes ${table}`,
  constraintsOf: (subject: number): string => `constraints ${subject}`,
  triggersOf: (relation: number): string => `triggers ${relation}`,
  policiesOf: (table: number): string => `policies ${table}`,
  privilegesOn: (builtIn: number): string => `privileges ${builtIn}`,
  defaultPrivileges: (owner: number, schema: number, of: string): string => `defaults ${owner} ${schema} ${of}`,
  childrenOf: (table: number): string => `children ${table}`,
  sequencesOf: (table: number): string => `sequences ${table}`,
  statistics: (schema: number, name: string): string => `statistics ${schema} ${name}`,
  statisticsOf: (table: number): string => `statistics of ${table}`,
  foreignKeysTo: (table: number): string => `foreign keys to ${table}`,
  dependentsOf: (oid: number): string => `dependents ${oid}`,
  membersOf: (schema: number): string => `members ${schema}`,
  ofKind: (kind: CatalogObject['kind']): string => `all ${kind}`,
};

function ownKeys(object: CatalogObject): [name: string, ...groups: string[]] {
  switch (object.kind) {
    case 'schema':
      return [Key.schema(object.name)];
    case 'table':
      return [Key.relation(object.schema, object.name), ...object.parents.map(Key.childrenOf)];
    case 'index':
      return [Key.relation(object.schema, object.name), Key.indexesOf(object.table)];
    case 'sequence':
      return [Key.relation(object.schema, object.name), Key.sequencesOf(object.ownedBy?.table ?? 0)];
    case 'view':
    case 'composite':
    case 'systemRelation':
      return [Key.relation(object.schema, object.name)];
    case 'type':
      return [Key.type(object.schema, object.name)];
    case 'collation':
      return [Key.collation(object.schema, object.name)];
    case 'constraint':
      return [
        `constraint ${object.subject} ${object.name}`,
        Key.constraintsOf(object.subject),
        Key.constraintsNamed(object.name),
        ...(object.form === 'foreignKey' ? [Key.foreignKeysTo(object.referencedTable)] : []),
      ];
    case 'trigger':
      return [`trigger ${object.table} ${object.name}`, Key.triggersOf(object.table)];
    case 'policy':
      return [`policy ${object.table} ${object.name}`, Key.policiesOf(object.table)];
    case 'defaultPrivileges':
      return [Key.defaultPrivileges(object.owner, object.inSchema, object.of)];
    case 'builtInPrivileges':
      return [Key.privilegesOn(object.subject)];
    case 'statistics':
      return [Key.statistics(object.schema, object.name), Key.statisticsOf(object.table)];
    case 'routine':
      return [`routine ${object.schema} ${object.argumentTypes} ${object.name}`, Key.routines(object.name)];
    case 'operator':
      return [`operator ${object.schema} ${object.left} ${object.right} ${object.name}`, Key.operators(object.name)];
    case 'operatorClass':
      return [`operator class ${object.schema} ${object.method} ${object.name}`];
    case 'extension':
      return [Key.extension(object.name)];
    case 'accessMethod':
      return [Key.accessMethod(object.name)];
    case 'textSearchParser':
    case 'textSearchTemplate':
    case 'textSearchDictionary':
    case 'textSearchConfiguration':
      return [Key.textSearchObject(object.kind, object.schema, object.name)];
    case 'largeObject':
      return [Key.largeObject(object.number)];
    case 'cast':
      return [Key.cast(object.source, object.target)];
  }
}

/** An object is indexed twice, for its transaction and at the commit, and again when it is replaced. */
const knownKeys = new WeakMap<CatalogObject, ObjectKeys>();

export function keysOf(object: CatalogObject): ObjectKeys {
  const keys = knownKeys.get(object) ?? deriveKeys(object);
  knownKeys.set(object, keys);
  return keys;
}

function deriveKeys(object: CatalogObject): ObjectKeys {
  const [name, ...groups] = ownKeys(object);
  groups.push(Key.ofKind(object.kind));
  if ('schema' in object) groups.push(Key.membersOf(object.schema));
  for (const oid of new Set(dependenciesOf(object).map(({ on }) => on.oid))) groups.push(Key.dependentsOf(oid));
  return { name, groups };
}
