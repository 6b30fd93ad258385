/** The constraints of tables and domains. */

import { describeObject } from '../catalog/descriptions.ts';
import { Key } from '../catalog/object-keys.ts';
import type { Constraint } from '../catalog/objects.ts';
import { quoteIdentifier } from '../catalog/quoting.ts';
import { schemaName } from '../catalog/visible-names.ts';
import { tableConstraintHandler } from '../commands/schema/alter/renaming.ts';
import { domainConstraintHandler } from '../commands/schema/types/type-kinds.ts';
import { NAMED_FIELDS } from '../durability/definitions/common-fields.ts';
import type { WithoutKind } from '../durability/definitions/shapes.ts';
import {
  field,
  flag,
  nullable,
  number,
  numbers,
  optional,
  variant,
  variants,
  variantWith,
  words,
} from '../durability/definitions/shapes.ts';
import { expression } from '../durability/definitions/statements.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyPart, typeIdentity } from './naming.ts';

const CONSTRAINT_FIELDS = {
  ...NAMED_FIELDS,
  subject: field('subject', number),
  columns: field('columns', numbers),
  deferrable: optional('deferrable', flag),
  initiallyDeferred: optional('initiallyDeferred', flag),
  notValid: optional('notValid', flag),
  notEnforced: optional('notEnforced', flag),
  noInherit: optional('noInherit', flag),
  onlyInherited: optional('onlyInherited', flag),
  parent: optional('parent', number),
};

const KEY_FIELDS = {
  ...CONSTRAINT_FIELDS,
  index: field('index', number),
  operators: optional('operators', numbers),
};

const referentialAction = words('noAction', 'restrict', 'cascade', 'setNull', 'setDefault');

const storedConstraint = variants<WithoutKind<Constraint>, 'form'>('form', 'form', {
  check: variantWith('check', { ...CONSTRAINT_FIELDS, condition: field('condition', expression) }),
  notNull: variantWith('notNull', CONSTRAINT_FIELDS),
  primaryKey: variantWith('primaryKey', KEY_FIELDS),
  unique: variantWith('unique', KEY_FIELDS),
  exclusion: variantWith('exclusion', {
    ...CONSTRAINT_FIELDS,
    index: field('index', number),
    operators: field('operators', numbers),
  }),
  foreignKey: variantWith('foreignKey', {
    ...CONSTRAINT_FIELDS,
    referencedTable: field('referencedTable', number),
    referencedColumns: field('referencedColumns', numbers),
    index: field('index', number),
    equalities: field('equalities', numbers),
    matchFull: field('matchFull', flag),
    onUpdate: field('onUpdate', referentialAction),
    onDelete: field('onDelete', referentialAction),
    onDeleteColumns: nullable('onDeleteColumns', numbers),
    period: field('period', flag),
    partitionSide: optional('partitionSide', words('referencing', 'referenced')),
  }),
});

export const constraintKind: ObjectDescriptor<Constraint> = {
  listedIn: 'pg_constraint',
  holder: (constraint) => constraint.subject,

  keys(constraint) {
    const { subject, name } = constraint;
    const groups = [Key.constraintsOf(subject), Key.constraintsNamed(name)];
    if (constraint.form === 'foreignKey') groups.push(Key.foreignKeysTo(constraint.referencedTable));
    return [`constraint ${subject} ${name}`, ...groups];
  },

  dependencies(constraint, needs) {
    const { subject, parent } = constraint;
    needs.columns(subject, constraint.columns, 'automatic');
    if (constraint.form === 'check') needs.expression(constraint.condition, subject, 'automatic');
    if (constraint.form === 'foreignKey') {
      needs.columns(constraint.referencedTable, constraint.referencedColumns, 'normal');
      needs.object(constraint.index);
    }

    if (constraint.form === 'foreignKey' && constraint.partitionSide === 'referenced') {
      needs.object(parent, 'internal');
    } else if (parent !== undefined) {
      needs.object(parent, 'partition');
      needs.object(subject, 'partition');
    }
  },

  describe({ name, subject }, catalog) {
    const table = catalog.findRelation(subject);
    return table ? `constraint ${name} on ${describeObject(catalog, table)}` : `constraint ${name}`;
  },

  identify(constraint, catalog) {
    const { name, subject } = constraint;
    const table = catalog.findRelation(subject);
    const schema = quoteIdentifier(schemaName(catalog, table ?? catalog.type(subject)));
    if (table) return { ...identifyPart('table constraint', constraint, table, catalog), schema };

    const domain = typeIdentity(catalog, subject);
    const identity = `${quoteIdentifier(name)} on ${domain}`;
    return { type: 'domain constraint', identity, schema, names: [domain], arguments: [name] };
  },

  expressions: (constraint) => (constraint.form === 'check' ? [constraint.condition] : []),
  stored: variant('constraint', storedConstraint),
  handlers: () => ({ OBJECT_TABCONSTRAINT: tableConstraintHandler, OBJECT_DOMCONSTRAINT: domainConstraintHandler }),
};
