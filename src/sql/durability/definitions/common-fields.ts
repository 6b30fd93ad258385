/** The stored fields that many definitions have. */
import type { Collation } from '../../../types/data-type.ts';
import type { Named, Owned, SchemaMember } from '../../catalog/objects.ts';
import type { AccessItem, Granted } from '../../catalog/privileges.ts';
import type { SortKey, Typed } from '../../tree/expression.ts';
import { byPosition, type Fields, field, flag, list, number, optional, record, text, words } from './shapes.ts';

export const TYPED_FIELDS: Fields<Typed> = {
  type: field('type', number),
  typmod: field('typmod', number),
  collation: field('collation', number),
};

export const sortKeys = list(
  record<SortKey>({
    position: field('position', number),
    descending: field('descending', flag),
    nullsFirst: field('nullsFirst', flag),
  }),
);

export const accessList = list(
  record<AccessItem>({
    grantee: field('grantee', number),
    grantor: field('grantor', number),
    privileges: field('privileges', text),
    grantable: field('grantable', text),
  }),
);

export const NAMED_FIELDS: Fields<Named> = {
  oid: field('oid', number),
  name: field('name', text),
  comment: optional('comment', text),
  extension: optional('extension', number),
};

export const GRANTED_FIELDS: Fields<Granted> = {
  access: optional('access', accessList),
  columnAccess: optional('columnAccess', byPosition(accessList)),
};

export const OWNED_FIELDS: Fields<Owned> = {
  ...NAMED_FIELDS,
  ...GRANTED_FIELDS,
  owner: field('owner', number),
};

export const MEMBER_FIELDS: Fields<SchemaMember> = {
  ...OWNED_FIELDS,
  schema: field('schema', number),
};

export const COLLATION_FIELDS: Fields<Collation> = {
  oid: field('oid', number),
  name: field('name', text),
  provider: field('provider', words('libc', 'builtin', 'icu')),
  locale: field('locale', text),
  deterministic: field('deterministic', flag),
};

export const settingValues = list(
  record<{ readonly name: string; readonly value: string }>({
    name: field('name', text),
    value: field('value', text),
  }),
);
