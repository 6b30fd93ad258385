/** The objects that belong to the server and not to one database. */

import type { ObjectKeys } from '../../storage/versioned-objects.ts';
import type { Collation } from '../../types/data-type.ts';
import type { Int8 } from '../../types/value.ts';
import { BOOTSTRAP_SUPERUSER, DEFAULT_COLLATION, type Named, type Owned } from './objects.ts';
import type { OidCounter } from './oid-counter.ts';
import { type AccessList, accessItem, PUBLIC } from './privileges.ts';

/** One grant of a role. A member can hold the same role from several grantors. */
export interface Membership {
  readonly oid: number;
  readonly role: number;
  readonly grantor: number;
  readonly admin: boolean;
  readonly inherit: boolean;
  readonly set: boolean;
}

export interface Role extends Named {
  readonly superuser: boolean;
  readonly canLogin: boolean;
  /** The default for its new memberships. */
  readonly inherits: boolean;
  readonly createsRoles: boolean;
  readonly createsDatabases: boolean;
  readonly replicates: boolean;
  readonly bypassesRowSecurity: boolean;
  /** The most sessions that the role may have, or -1 for no limit. */
  readonly connectionLimit: number;
  /** The SCRAM-SHA-256 verifier of its password. */
  readonly verifier?: string | undefined;
  /** When the password expires. */
  readonly validUntil?: Int8 | undefined;
  /** The grants by which this role belongs to other roles. */
  readonly memberships: readonly Membership[];
}

/** The settings that sessions of a role start with in a database. 0 stands for every role or database. */
export interface RoleSettings {
  readonly oid: number;
  readonly database: number;
  readonly role: number;
  readonly values: readonly { readonly name: string; readonly value: string }[];
}

/** The privileges that have been granted on a setting. The name is in lower case. */
export interface ParameterPrivileges extends Named {
  readonly access: AccessList;
}

export interface DatabaseDefinition extends Owned {
  readonly collation: Collation;
  readonly isTemplate: boolean;
  readonly allowsConnections: boolean;
  /** The most sessions that the database may have, or -1 for no limit. */
  readonly connectionLimit: number;
}

export const ALL_SHARED = 'all';
export const sharedName = (name: string): string => `named ${name}`;

export function sharedKeysOf({ name }: Named): ObjectKeys {
  return { name: sharedName(name), groups: [ALL_SHARED] };
}

export const roleSettingsKey = (database: number, role: number): string => `${database} ${role}`;

export function roleSettingsKeysOf({ database, role }: RoleSettings): ObjectKeys {
  return { name: roleSettingsKey(database, role), groups: [ALL_SHARED] };
}

/** The manual's "Predefined Roles". */
export const PREDEFINED_ROLES = {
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

export function plainRole(oid: number, name: string): Role {
  return {
    oid,
    name,
    superuser: false,
    canLogin: false,
    inherits: true,
    createsRoles: false,
    createsDatabases: false,
    replicates: false,
    bypassesRowSecurity: false,
    connectionLimit: -1,
    memberships: [],
  };
}

function monitorMemberships(): Membership[] {
  const { pg_read_all_settings, pg_read_all_stats, pg_stat_scan_tables } = PREDEFINED_ROLES;
  return [pg_read_all_settings, pg_read_all_stats, pg_stat_scan_tables].map((role, i) => ({
    oid: 10308 + i,
    role,
    grantor: BOOTSTRAP_SUPERUSER,
    admin: false,
    inherit: true,
    set: true,
  }));
}

export function initialRoles(superuser: string, verifier: string | undefined): Role[] {
  return [
    {
      ...plainRole(BOOTSTRAP_SUPERUSER, superuser),
      verifier,
      superuser: true,
      canLogin: true,
      createsRoles: true,
      createsDatabases: true,
      replicates: true,
      bypassesRowSecurity: true,
    },
    ...Object.entries(PREDEFINED_ROLES).map(([name, oid]) => ({
      ...plainRole(oid, name),
      memberships: name === 'pg_monitor' ? monitorMemberships() : [],
    })),
  ];
}

/** Returns the three databases that every server has, and a fourth named `first` unless that is one of them. */
export function initialDatabases(first: string, oids: OidCounter): DatabaseDefinition[] {
  const collation: Collation = {
    oid: DEFAULT_COLLATION,
    name: 'default',
    provider: 'libc',
    locale: 'C.UTF-8',
    deterministic: true,
  };

  const common = { owner: BOOTSTRAP_SUPERUSER, collation, connectionLimit: -1 };
  const access = [accessItem(PUBLIC, common.owner, 'c'), accessItem(common.owner, common.owner, 'CTc')];
  const databases = [
    { ...common, access, oid: 1, name: 'template1', isTemplate: true, allowsConnections: true },
    { ...common, access, oid: 4, name: 'template0', isTemplate: true, allowsConnections: false },
    { ...common, oid: 5, name: 'postgres', isTemplate: false, allowsConnections: true },
  ];

  if (databases.some(({ name }) => name === first)) return databases;
  return [...databases, { ...common, oid: oids.next(), name: first, isTemplate: false, allowsConnections: true }];
}
