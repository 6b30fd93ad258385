/** The privileges that are objects of their own. Only GRANT, REVOKE and ALTER DEFAULT PRIVILEGES change them. */

import { Key } from '../catalog/object-keys.ts';
import type { BuiltInPrivileges, DefaultPrivileges } from '../catalog/privileges.ts';
import { accessList, GRANTED_FIELDS, NAMED_FIELDS, OWNED_FIELDS } from '../durability/definitions/common-fields.ts';
import { field, number, text, variantWith, words } from '../durability/definitions/shapes.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyByName } from './naming.ts';

const PLURALS: Readonly<Record<string, string>> = {
  r: 'relations',
  s: 'sequences',
  f: 'functions',
  T: 'types',
  n: 'schemas',
  L: 'large objects',
};

export const defaultPrivilegesKind: ObjectDescriptor<DefaultPrivileges> = {
  listedIn: 'pg_default_acl',
  keys: ({ owner, inSchema, of }) => [Key.defaultPrivileges(owner, inSchema, of)],
  dependencies: ({ inSchema }, needs) => needs.object(inSchema, 'automatic'),

  describe({ owner, inSchema, of }, catalog) {
    const place = inSchema ? ` in schema ${catalog.get('schema', inSchema).name}` : '';
    return `default privileges on new ${PLURALS[of]} belonging to role ${catalog.roleName(owner)}${place}`;
  },

  identify: (object) => ({ ...identifyByName('default privileges', object), name: undefined }),

  stored: variantWith('defaultPrivileges', {
    ...OWNED_FIELDS,
    of: field('of', words('c', 'r', 's', 'd', 'f', 'l', 'L', 'n', 'p', 't', 'F', 'S', 'T')),
    inSchema: field('inSchema', number),
    access: field('access', accessList),
  }),

  handlers: () => ({}),
};

export const builtInPrivilegesKind: ObjectDescriptor<BuiltInPrivileges> = {
  listedIn: 'pg_init_privs',
  keys: ({ subject }) => [Key.privilegesOn(subject)],
  dependencies: () => undefined,
  describe: ({ description }) => description,
  identify: (object) => ({ ...identifyByName('built in privileges', object), name: undefined }),

  stored: variantWith('builtInPrivileges', {
    ...NAMED_FIELDS,
    ...GRANTED_FIELDS,
    subject: field('subject', number),
    description: field('description', text),
  }),

  handlers: () => ({}),
};
