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

/** The manual's "Predefined Roles". */
const PREDEFINED_ROLES = {
  pg_database_owner: 6171,
  pg_read_all_data: 6181,
  pg_write_all_data: 6182,
  pg_monitor: 3373,
  pg_read_all_settings: 3374,
  pg_read_all_stats: 3375,
  pg_stat_scan_tables: 3377,
  pg_read_server_files: 4569,
  pg_write_server_files: 4570,
  pg_execute_server_program: 4571,
  pg_signal_backend: 4200,
  pg_checkpoint: 4544,
  pg_maintain: 6337,
  pg_use_reserved_connections: 4550,
  pg_create_subscription: 6304,
  pg_signal_autovacuum_worker: 6392,
};

export function initialRoles(): Role[] {
  return [
    { oid: BOOTSTRAP_SUPERUSER, name: 'postgres', superuser: true, canLogin: true },
    ...Object.entries(PREDEFINED_ROLES).map(([name, oid]) => ({ oid, name, superuser: false, canLogin: false })),
  ];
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
