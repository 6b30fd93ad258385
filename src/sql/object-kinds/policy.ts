import { describeObject } from '../catalog/descriptions.ts';
import { Key } from '../catalog/object-keys.ts';
import type { Policy } from '../catalog/policies.ts';
import { policyHandler } from '../commands/security/policies.ts';
import { NAMED_FIELDS } from '../durability/definitions/common-fields.ts';
import { field, flag, nullable, number, numbers, variantWith, words } from '../durability/definitions/shapes.ts';
import { expression } from '../durability/definitions/statements.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyPart } from './naming.ts';

export const policyKind: ObjectDescriptor<Policy> = {
  listedIn: 'pg_policy',
  keys: ({ table, name }) => [`policy ${table} ${name}`, Key.policiesOf(table)],
  holder: (policy) => policy.table,

  dependencies({ table, using, check }, needs) {
    needs.object(table, 'automatic');
    needs.expression(using, table);
    needs.expression(check, table);
  },

  targetRoles: {
    of: (policy) => policy.roles,
    replace: (policy, roles) => ({ ...policy, roles }),
  },

  describe: ({ name, table }, catalog) => `policy ${name} on ${describeObject(catalog, catalog.relation(table))}`,
  identify: (policy, catalog) => identifyPart('policy', policy, catalog.relation(policy.table), catalog),
  expressions: (policy, _part, position) => [position === 0 ? policy.using : policy.check],

  stored: variantWith('policy', {
    ...NAMED_FIELDS,
    table: field('table', number),
    command: field('command', words('select', 'insert', 'update', 'delete', 'all')),
    permissive: field('permissive', flag),
    roles: field('roles', numbers),
    using: nullable('using', expression),
    check: nullable('check', expression),
  }),

  handlers: () => ({ OBJECT_POLICY: policyHandler }),
};
