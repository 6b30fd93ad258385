import { describeObject } from '../catalog/descriptions.ts';
import { Key } from '../catalog/object-keys.ts';
import type { Trigger } from '../catalog/triggers.ts';
import { triggerHandler } from '../commands/schema/alter/triggers.ts';
import { NAMED_FIELDS } from '../durability/definitions/common-fields.ts';
import {
  field,
  flag,
  list,
  nullable,
  number,
  numbers,
  record,
  text,
  texts,
  variantWith,
  words,
} from '../durability/definitions/shapes.ts';
import { expression } from '../durability/definitions/statements.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyPart } from './naming.ts';

export const triggerKind: ObjectDescriptor<Trigger> = {
  listedIn: 'pg_trigger',
  keys: ({ table, name }) => [`trigger ${table} ${name}`, Key.triggersOf(table)],
  holder: (trigger) => trigger.table,

  dependencies({ table, routine, columns, condition, constraint, parent }, needs) {
    needs.object(routine);
    needs.object(table, 'automatic');
    needs.object(constraint?.referencedTable, 'automatic');
    for (const position of columns) needs.object(table, 'normal', position);
    needs.expression(condition, table);

    if (parent === undefined) return;
    needs.object(parent, 'partition');
    needs.object(table, 'partition');
  },

  describe: ({ name, table }, catalog) => `trigger ${name} on ${describeObject(catalog, catalog.relation(table))}`,
  identify: (trigger, catalog) => identifyPart('trigger', trigger, catalog.relation(trigger.table), catalog),
  expressions: (trigger) => [trigger.condition],

  stored: variantWith('trigger', {
    ...NAMED_FIELDS,
    table: field('table', number),
    routine: field('routine', number),
    arguments: field('arguments', texts),
    timing: field('timing', words('BEFORE', 'AFTER', 'INSTEAD OF')),
    level: field('level', words('ROW', 'STATEMENT')),
    operations: field('operations', list(words('INSERT', 'UPDATE', 'DELETE', 'TRUNCATE'))),
    columns: field('columns', numbers),
    condition: nullable('condition', expression),
    oldTable: nullable('oldTable', text),
    newTable: nullable('newTable', text),
    state: field('state', words('origin', 'replica', 'always', 'disabled')),
    constraint: nullable(
      'constraint',
      record({
        oid: field('oid', number),
        deferrable: field('deferrable', flag),
        initiallyDeferred: field('initiallyDeferred', flag),
        referencedTable: nullable('referencedTable', number),
      }),
    ),
    parent: nullable('parent', number),
  }),

  handlers: () => ({ OBJECT_TRIGGER: triggerHandler }),
};
