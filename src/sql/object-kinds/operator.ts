/** Operators and operator classes. */

import { Key } from '../catalog/object-keys.ts';
import { formatType } from '../catalog/object-names.ts';
import type { OperatorClass } from '../catalog/objects.ts';
import type { Operator, OperatorHints } from '../catalog/routines.ts';
import { qualifiedOperator } from '../catalog/visible-names.ts';
import { operatorHandler } from '../commands/routines/handlers.ts';
import { MEMBER_FIELDS } from '../durability/definitions/common-fields.ts';
import { field, flag, number, optional, record, text, variantWith, words } from '../durability/definitions/shapes.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyMember, nameInMessages, typeIdentity } from './naming.ts';

const operatorHints = record<OperatorHints>({
  restrict: field('restrict', number),
  join: field('join', number),
  hashes: field('hashes', flag),
  merges: field('merges', flag),
});

export const operatorKind: ObjectDescriptor<Operator> = {
  listedIn: 'pg_operator',
  keys: ({ schema, name, left, right }) => [`operator ${schema} ${left} ${right} ${name}`, Key.operators(name)],

  dependencies({ schema, left, right, routine }, needs) {
    for (const oid of [schema, left, right, routine]) needs.object(oid);
  },

  describe(operator, catalog) {
    const unquoted = nameInMessages(catalog, operator).replace(/"([^"]*)"$/, '$1');
    const types = [operator.left, operator.right].map((oid) => (oid ? formatType(catalog, oid) : 'NONE'));
    return `operator ${unquoted}(${types})`;
  },

  identify(operator, catalog) {
    const operands = [operator.left, operator.right];
    return {
      ...identifyMember('operator', operator, catalog),
      identity: `${qualifiedOperator(catalog, operator)}(${operands.map((oid) => typeIdentity(catalog, oid))})`,
      name: undefined,
      arguments: operands.filter((oid) => oid !== 0).map((oid) => typeIdentity(catalog, oid)),
    };
  },

  stored: variantWith('operator', {
    ...MEMBER_FIELDS,
    left: field('left', number),
    right: field('right', number),
    routine: field('routine', number),
    commutator: field('commutator', number),
    negator: field('negator', number),
    hints: optional('hints', operatorHints),
    comparison: optional('comparison', words('<', '<=', '=', '>=', '>', '<>')),
    sharesOrdering: optional('sharesOrdering', flag),
  }),

  handlers: () => ({ OBJECT_OPERATOR: operatorHandler }),
};

/** Only extensions make operator classes, so `absentHandlers` answers the statements that name one. */
export const operatorClassKind: ObjectDescriptor<OperatorClass> = {
  listedIn: 'pg_opclass',
  keys: ({ schema, name, method }) => [`operator class ${schema} ${method} ${name}`],

  dependencies({ schema, inputType }, needs) {
    needs.object(schema);
    needs.object(inputType);
  },

  describe: (object, catalog) => `operator class ${nameInMessages(catalog, object)} for access method ${object.method}`,

  identify(object, catalog) {
    const { type, identity, schema, names } = identifyMember('operator class', object, catalog);
    return { type, identity: `${identity} USING ${object.method}`, schema, names: [object.method, ...names] };
  },

  stored: variantWith('operatorClass', {
    ...MEMBER_FIELDS,
    method: field('method', text),
    family: field('family', number),
    inputType: field('inputType', number),
    isDefault: field('isDefault', flag),
  }),

  handlers: () => ({}),
};
