/** Ordinary tables, partitioned tables and materialized views. */

import type { Value } from '../../types/value.ts';
import type { Needs } from '../catalog/dependencies.ts';
import { Key } from '../catalog/object-keys.ts';
import type {
  MaterializedView,
  PartitionBound,
  PartitionedTable,
  PartitionKey,
  PartitionKeyPart,
  RangeLimit,
  Table,
  TableBase,
} from '../catalog/objects.ts';
import { partitionKeyParts } from '../catalog/objects.ts';
import { columnHandler } from '../commands/schema/alter/renaming.ts';
import { relationHandler } from '../commands/schema/relation-kinds.ts';
import type { Shape, TypedValue, WithoutKind } from '../durability/definitions/shapes.ts';
import {
  converted,
  either,
  field,
  flag,
  list,
  number,
  numbers,
  optional,
  record,
  texts,
  typedValue,
  variant,
  variants,
  variantWith,
  words,
} from '../durability/definitions/shapes.ts';
import { expression, query } from '../durability/definitions/statements.ts';
import { visitExpression } from '../tree/traversal.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { computedKeys, nameKey, noteColumns, persistence, RELATION_FIELDS, RELATION_NAMING } from './relation-parts.ts';

const partitionKeyPart = record<PartitionKeyPart>({
  expression: field('expression', expression),
  operatorClass: field('operatorClass', number),
  collation: field('collation', number),
});

const partitionKey = record<PartitionKey>({
  strategy: field('strategy', words('range', 'list', 'hash')),
  parts: field('parts', list(partitionKeyPart)),
});

const boundValue = converted<Value, TypedValue>(
  typedValue,
  (value, writing) => ({ value, type: writing.typeOfBoundValue(value) }),
  ({ value }) => value,
);

const rangeLimit: Shape<RangeLimit> = either(
  (limit) => typeof limit === 'string',
  words('minimum', 'maximum'),
  record<Exclude<RangeLimit, string>>({ value: field('value', boundValue) }),
);

const partitionBound = variants<PartitionBound, 'kind'>('kind', 'kind', {
  default: variantWith('default', {}),
  list: variantWith('list', { values: field('values', list(boundValue)) }),
  range: variantWith('range', {
    from: field('from', list(rangeLimit)),
    to: field('to', list(rangeLimit)),
  }),
  hash: variantWith('hash', {
    modulus: field('modulus', number),
    remainder: field('remainder', number),
  }),
});

/** The form of a table is not stored. It follows from which of these two fields the table has. */
interface StoredTable extends WithoutKind<TableBase> {
  readonly partitionKey?: PartitionKey | undefined;
  readonly materialized?: Pick<MaterializedView, 'query' | 'populated'> | undefined;
}

function toStoredTable(table: WithoutKind<Table>): StoredTable {
  return table.form === 'materializedView' ? { ...table, materialized: table } : table;
}

function fromStoredTable({ partitionKey, materialized, ...fields }: StoredTable): WithoutKind<Table> {
  if (partitionKey) return { ...fields, form: 'partitioned', partitionKey };
  if (materialized) return { ...fields, form: 'materializedView', ...materialized };
  return { ...fields, form: 'ordinary' };
}

const storedTable = record<StoredTable>({
  ...RELATION_FIELDS,
  rowType: field('rowType', number),
  store: field('store', number),
  fileNode: optional('fileNode', number),
  persistence: field('persistence', persistence),
  parents: field('parents', numbers),
  options: field('options', texts),
  partitionKey: optional('partitionKey', partitionKey),
  partitionBound: optional('partitionBound', partitionBound),
  materialized: optional(
    'materialized',
    record({
      query: field('query', query),
      populated: field('populated', flag),
    }),
  ),
  onCommit: optional('onCommit', words('deleteRows', 'drop')),
  replicaIdentity: optional('replicaIdentity', words('nothing', 'full', 'index')),
  ofType: optional('ofType', number),
  rowSecurity: optional('rowSecurity', flag),
  forcesRowSecurity: optional('forcesRowSecurity', flag),
  constraintTriggersDisabled: optional('constraintTriggersDisabled', flag),
});

function notePartitionKey(table: PartitionedTable, needs: Needs): void {
  for (const { expression, collation } of table.partitionKey.parts) {
    needs.expression(expression);
    needs.object(collation);

    // A column of the key can only be dropped with the table.
    visitExpression(expression, {
      expression(node) {
        if (node.kind === 'column' && node.position >= 0) needs.part(node.position).object(table.oid, 'internal');
      },
    });
  }
}

export const tableKind: ObjectDescriptor<Table> = {
  ...RELATION_NAMING,
  keys: (table) => [nameKey(table), ...table.parents.map(Key.childrenOf)],

  dependencies(table, needs) {
    needs.object(table.schema);
    noteColumns(table, needs);
    for (const parent of table.parents) needs.object(parent, table.partitionBound ? 'automatic' : 'normal');
    needs.object(table.ofType);

    if (table.form === 'materializedView') needs.statement(table.query);
    if (table.form === 'partitioned') notePartitionKey(table, needs);
  },

  expressions(table, part, position) {
    if (part === 'default') return [table.columns[position]?.default];
    return part === 'expressions' ? computedKeys(partitionKeyParts(table)) : [];
  },

  stored: variant('table', converted(storedTable, toStoredTable, fromStoredTable)),

  handlers: () => ({
    OBJECT_TABLE: relationHandler('table'),
    OBJECT_MATVIEW: relationHandler('materialized view'),
    OBJECT_FOREIGN_TABLE: relationHandler('foreign table'),
    OBJECT_COLUMN: columnHandler,
  }),
};
