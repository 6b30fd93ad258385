/** The objects that belong to the server and not to one database. */
import type { ObjectKeys } from '../../storage/versioned-objects.ts';
import type { Collation } from '../../types/data-type.ts';
import { BOOTSTRAP_SUPERUSER, DEFAULT_COLLATION, type Named, type Owned } from './objects.ts';

export interface Role extends Named {
  readonly superuser: boolean;
  readonly canLogin: boolean;
}

export interface DatabaseDefinition extends Owned {
  readonly collation: Collation;
  readonly isTemplate: boolean;
  readonly allowsConnections: boolean;
  /** -1 for none. */
  readonly connectionLimit: number;
}

export const ALL_SHARED = 'all';
export const sharedName = (name: string): string => `named ${name}`;

export function sharedKeysOf({ name }: Named): ObjectKeys {
  return { name: sharedName(name), groups: [ALL_SHARED] };
}

export function initialRoles(): Role[] {
  return [{ oid: BOOTSTRAP_SUPERUSER, name: 'postgres', superuser: true, canLogin: true }];
}

export function initialDatabases(): DatabaseDefinition[] {
  const collation: Collation = {
    oid: DEFAULT_COLLATION,
    name: 'default',
    provider: 'libc',
    locale: 'C.UTF-8',
    deterministic: true,
  };
  const common = { owner: BOOTSTRAP_SUPERUSER, collation, connectionLimit: -1 };
  return [
    { ...common, oid: 1, name: 'template1', isTemplate: true, allowsConnections: true },
    { ...common, oid: 4, name: 'template0', isTemplate: true, allowsConnections: false },
    { ...common, oid: 5, name: 'postgres', isTemplate: false, allowsConnections: true },
  ];
}
