/** The stored shapes of relations, and of the constraints, triggers, policies and statistics that belong to them. */
import type { Value } from '../../../types/value.ts';
import type {
  Column,
  CompositeRelation,
  Constraint,
  Index,
  IndexKey,
  MaterializedView,
  PartitionBound,
  PartitionKey,
  PartitionKeyPart,
  RangeLimit,
  Sequence,
  Statistics,
  Table,
  TableBase,
  View,
} from '../../catalog/objects.ts';
import type { Policy } from '../../catalog/policies.ts';
import type { Trigger } from '../../catalog/triggers.ts';
import { MEMBER_FIELDS, NAMED_FIELDS, TYPED_FIELDS } from './common-fields.ts';
import {
  bigint,
  converted,
  either,
  field,
  flag,
  list,
  nullable,
  number,
  numbers,
  optional,
  record,
  type Shape,
  type TypedValue,
  text,
  texts,
  typedValue,
  variants,
  variantWith,
  type WithoutKind,
  words,
} from './shapes.ts';
import { expression, query } from './statements.ts';

const persistence = words('permanent', 'unlogged', 'temporary');

const column = converted<Column, Column>(
  record({
    ...TYPED_FIELDS,
    name: field('name', text),
    notNull: field('notNull', flag),
    default: optional('default', expression),
    generated: optional('generated', words('stored', 'virtual')),
    identity: optional(
      'identity',
      record({
        always: field('always', flag),
        sequence: field('sequence', number),
      }),
    ),
    dropped: optional('dropped', flag),
    comment: optional('comment', text),
    onlyInherited: optional('onlyInherited', flag),
    dimensions: optional('dimensions', number),
    storage: optional('storage', words('plain', 'external', 'extended', 'main')),
    compression: optional('compression', words('pglz', 'lz4')),
    statisticsTarget: optional('statisticsTarget', number),
    options: optional('options', texts),
  }),
  // The default of a dropped column is never used, and may name objects that are gone.
  (each) => (each.dropped ? { ...each, default: undefined } : each),
  (stored) => stored,
);

const RELATION_FIELDS = {
  ...MEMBER_FIELDS,
  columns: field('columns', list(column)),
};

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

export const table = converted(storedTable, toStoredTable, fromStoredTable);

export const view = record<WithoutKind<View>>({
  ...RELATION_FIELDS,
  rowType: field('rowType', number),
  query: field('query', query),
  options: field('options', texts),
  persistence: field('persistence', persistence),
});

const indexKey = record<IndexKey>({
  expression: field('expression', expression),
  operatorClass: field('operatorClass', number),
  collation: field('collation', number),
  descending: field('descending', flag),
  nullsFirst: field('nullsFirst', flag),
  options: optional('options', texts),
});

export const index = record<WithoutKind<Index>>({
  ...RELATION_FIELDS,
  table: field('table', number),
  method: field('method', text),
  structure: nullable('structure', words('btree', 'inverted')),
  store: field('store', number),
  keys: field('keys', list(indexKey)),
  included: field('included', numbers),
  predicate: nullable('predicate', expression),
  unique: field('unique', flag),
  nullsDistinct: field('nullsDistinct', flag),
  constraint: nullable('constraint', number),
  options: field('options', texts),
  parent: optional('parent', number),
  invalid: optional('invalid', flag),
  awaitsReindex: optional('awaitsReindex', flag),
  clustered: optional('clustered', flag),
  isReplicaIdentity: optional('isReplicaIdentity', flag),
});

export const sequence = record<WithoutKind<Sequence>>({
  ...RELATION_FIELDS,
  store: field('store', number),
  type: field('type', number),
  start: field('start', bigint),
  increment: field('increment', bigint),
  minimum: field('minimum', bigint),
  maximum: field('maximum', bigint),
  cache: field('cache', bigint),
  cycle: field('cycle', flag),
  ownedBy: nullable(
    'ownedBy',
    record({
      table: field('table', number),
      position: field('position', number),
    }),
  ),
  forIdentity: optional('forIdentity', flag),
  persistence: field('persistence', persistence),
});

export const composite = record<WithoutKind<CompositeRelation>>({
  ...RELATION_FIELDS,
  rowType: field('rowType', number),
});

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

export const constraint = variants<WithoutKind<Constraint>, 'form'>('form', 'form', {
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

export const trigger = record<WithoutKind<Trigger>>({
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
});

export const policy = record<WithoutKind<Policy>>({
  ...NAMED_FIELDS,
  table: field('table', number),
  command: field('command', words('select', 'insert', 'update', 'delete', 'all')),
  permissive: field('permissive', flag),
  roles: field('roles', numbers),
  using: nullable('using', expression),
  check: nullable('check', expression),
});

export const statistics = record<WithoutKind<Statistics>>({
  ...MEMBER_FIELDS,
  table: field('table', number),
  positions: field('positions', numbers),
  expressions: field('expressions', list(expression)),
  kinds: field('kinds', list(words('ndistinct', 'dependencies', 'mcv'))),
  target: optional('target', number),
});
