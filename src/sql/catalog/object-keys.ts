/** The keys under which the catalog finds its objects. */
import { castName } from './built-in-objects.ts';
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
