/** The stored shapes of the objects that belong to the whole server. */
import type { CollationDefinition } from '../../catalog/objects.ts';
import type {
  DatabaseDefinition,
  Membership,
  ParameterPrivileges,
  Role,
  RoleSettings,
} from '../../catalog/shared-objects.ts';
import {
  accessList,
  COLLATION_FIELDS,
  MEMBER_FIELDS,
  NAMED_FIELDS,
  OWNED_FIELDS,
  settingValues,
} from './common-fields.ts';
import { field, flag, int8, list, number, optional, record, text, words } from './shapes.ts';

const membership = record<Membership>({
  oid: field('oid', number),
  role: field('role', number),
  grantor: field('grantor', number),
  admin: field('admin', flag),
  inherit: field('inherit', flag),
  set: field('set', flag),
});

export const role = record<Role>({
  ...NAMED_FIELDS,
  superuser: field('superuser', flag),
  canLogin: field('canLogin', flag),
  inherits: field('inherits', flag),
  createsRoles: field('createsRoles', flag),
  createsDatabases: field('createsDatabases', flag),
  replicates: field('replicates', flag),
  bypassesRowSecurity: field('bypassesRowSecurity', flag),
  connectionLimit: field('connectionLimit', number),
  verifier: optional('verifier', text),
  validUntil: optional('validUntil', int8),
  memberships: field('memberships', list(membership)),
});

export const database = record<DatabaseDefinition>({
  ...OWNED_FIELDS,
  collation: field('collation', record(COLLATION_FIELDS)),
  isTemplate: field('isTemplate', flag),
  allowsConnections: field('allowsConnections', flag),
  connectionLimit: field('connectionLimit', number),
});

export const roleSettings = record<RoleSettings>({
  oid: field('oid', number),
  database: field('database', number),
  role: field('role', number),
  values: field('values', settingValues),
});

export const parameterPrivileges = record<ParameterPrivileges>({
  ...NAMED_FIELDS,
  access: field('access', accessList),
});

export const importedCollations = list(
  record<CollationDefinition>({
    kind: field('kind', words('collation')),
    ...MEMBER_FIELDS,
    ...COLLATION_FIELDS,
  }),
);
