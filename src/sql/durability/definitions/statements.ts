/** The stored shapes of queries, of statements that write, and of their FROM items. */
import type { Expression } from '../../tree/expression.ts';
import type {
  Assignment,
  CommonTable,
  Frame,
  FrameBound,
  FromItem,
  GroupingElement,
  Limit,
  Locking,
  MergeClause,
  OnConflict,
  OutputColumn,
  Query,
  Select,
  SetOperand,
  Source,
  SourceFunction,
  Statement,
  TableSample,
  Window,
  Write,
  WrittenCommonTable,
  WrittenJoin,
} from '../../tree/query.ts';
import { sortKeys, TYPED_FIELDS } from './common-fields.ts';
import { expressionVariants } from './expressions.ts';
import {
  either,
  type Fields,
  field,
  flag,
  list,
  narrowed,
  neverStored,
  node,
  nullable,
  number,
  numbers,
  optional,
  record,
  type Shape,
  text,
  texts,
  treeId,
  variant,
  variants,
  variantWith,
  words,
} from './shapes.ts';

export const expression: Shape<Expression> = node('expression', () => expressionVariants(expression, query));
export const statement: Shape<Statement> = node('statement', () => statementVariants);
export const query: Shape<Query> = narrowed(statement);
const fromItem: Shape<FromItem> = node('fromItem', () => fromItemVariants);

const expressions = list(expression);

const outputColumns = list(
  record<OutputColumn>({
    ...TYPED_FIELDS,
    name: field('name', text),
    origin: optional(
      'origin',
      record({
        table: field('table', number),
        position: field('position', number),
      }),
    ),
  }),
);

// FROM items

const SOURCE_FIELDS: Fields<Pick<Source, Exclude<keyof Source, 'kind'>>> = {
  source: field('source', treeId),
  alias: nullable('alias', text),
  aliasCount: optional('aliasCount', number),
  columns: field('columns', outputColumns),
};

const tableSample = record<TableSample>({
  method: field('method', words('system', 'bernoulli')),
  percent: field('percent', expression),
  seed: nullable('seed', expression),
});

const sourceFunction = record<SourceFunction>({
  expression: field('expression', expression),
  fields: nullable('fields', outputColumns),
  positions: field('positions', numbers),
  hasDefinitionList: field('hasDefinitionList', flag),
});

const writtenJoin = record<WrittenJoin>({
  id: field('id', treeId),
  columns: field(
    'columns',
    list(
      record({
        name: field('name', text),
        left: field('left', number),
        right: field('right', number),
      }),
    ),
  ),
  aliasCount: field('aliasCount', number),
  usingAlias: nullable('usingAlias', text),
  computesColumns: field('computesColumns', flag),
});

const fromItemVariants = variants<FromItem, 'kind'>('kind', 'kind', {
  relation: variantWith('relation', {
    ...SOURCE_FIELDS,
    relation: field('relation', number),
    withDescendants: field('withDescendants', flag),
    sample: optional('sample', tableSample),
  }),
  subquery: variantWith('subquery', {
    ...SOURCE_FIELDS,
    query: field('query', query),
    lateral: field('lateral', flag),
  }),
  function: variantWith('function', {
    ...SOURCE_FIELDS,
    functions: field('functions', list(sourceFunction)),
    name: optional('name', text),
    ordinality: field('ordinality', flag),
    lateral: field('lateral', flag),
  }),
  cte: variantWith('cte', {
    ...SOURCE_FIELDS,
    cte: field('cte', treeId),
    name: field('name', text),
    workingTable: field('workingTable', flag),
  }),
  join: variantWith('join', {
    type: field('type', words('inner', 'left', 'right', 'full')),
    left: field('left', fromItem),
    right: field('right', fromItem),
    condition: nullable('condition', expression),
    using: nullable('using', texts),
    alias: nullable('alias', text),
    written: optional('written', writtenJoin),
  }),
  supplied: variant('supplied', neverStored()),
});

// The clauses of queries

const writtenCommonTable = record<WrittenCommonTable>({
  afterRecursive: field('afterRecursive', flag),
  columnNames: field('columnNames', texts),
  query: field('query', statement),
  search: nullable(
    'search',
    record({
      breadthFirst: field('breadthFirst', flag),
      by: field('by', texts),
    }),
  ),
  cycle: nullable(
    'cycle',
    record({
      by: field('by', texts),
      marks: field('marks', expressions),
    }),
  ),
});

const commonTable = record<CommonTable>({
  id: field('id', treeId),
  name: field('name', text),
  query: field('query', statement),
  columns: field('columns', outputColumns),
  recursive: field('recursive', flag),
  materialized: nullable('materialized', flag),
  referenceCount: field('referenceCount', number),
  written: optional('written', writtenCommonTable),
});

const groupingElement: Shape<GroupingElement> = either(
  Array.isArray,
  numbers,
  node('groupingSet', () =>
    record<Exclude<GroupingElement, readonly number[]>>({
      kind: field('kind', words('ROLLUP', 'CUBE', 'GROUPING SETS')),
      elements: field('elements', list(groupingElement)),
    }),
  ),
);

const grouping = record<NonNullable<Select['grouping']>>({
  keys: field('keys', numbers),
  sets: nullable('sets', list(numbers)),
  written: optional(
    'written',
    record({
      distinct: field('distinct', flag),
      elements: field('elements', list(groupingElement)),
    }),
  ),
});

const frameBound = record<FrameBound>({
  kind: field('kind', words('unboundedPreceding', 'preceding', 'currentRow', 'following', 'unboundedFollowing')),
  offset: optional('offset', expression),
  inRange: optional('inRange', number),
});

const frame = record<Frame>({
  mode: field('mode', words('rows', 'range', 'groups')),
  start: field('start', frameBound),
  end: field('end', frameBound),
  exclude: field('exclude', words('none', 'currentRow', 'group', 'ties')),
  between: optional('between', flag),
});

const window = record<Window>({
  name: nullable('name', text),
  base: nullable('base', text),
  partitionBy: field('partitionBy', numbers),
  orderBy: field('orderBy', sortKeys),
  frame: nullable('frame', frame),
});

const limit = record<Limit>({
  count: nullable('count', expression),
  offset: nullable('offset', expression),
  withTies: field('withTies', flag),
});

const locking = record<Locking>({
  source: field('source', treeId),
  mode: field('mode', words('keyShare', 'share', 'noKeyUpdate', 'update')),
  policy: field('policy', words('wait', 'skip', 'error')),
});

const setOperand = record<SetOperand>({
  source: field('source', treeId),
  query: field('query', query),
  values: field('values', expressions),
});

// The clauses of statements that write

const overriding = words('system', 'user');

const assignments = list(
  record<Assignment>({
    position: field('position', number),
    value: field('value', expression),
  }),
);

const onConflict = record<OnConflict>({
  arbiters: nullable('arbiters', numbers),
  update: nullable(
    'update',
    record({
      excluded: field('excluded', treeId),
      assignments: field('assignments', assignments),
      where: nullable('where', expression),
    }),
  ),
});

const mergeClause = record<MergeClause>({
  match: field('match', words('matched', 'notMatchedBySource', 'notMatchedByTarget')),
  condition: nullable('condition', expression),
  action: field('action', words('insert', 'update', 'delete', 'nothing')),
  assignments: field('assignments', assignments),
  overriding: nullable('overriding', overriding),
});

// Statements

const STATEMENT_FIELDS: Fields<Pick<Statement, 'ctes' | 'columns'>> = {
  ctes: field('ctes', list(commonTable)),
  columns: field('columns', outputColumns),
};

const WRITE_FIELDS: Fields<Pick<Write, 'ctes' | 'columns' | 'target' | 'returning'>> = {
  ...STATEMENT_FIELDS,
  target: field('target', narrowed(fromItem)),
  returning: nullable('returning', expressions),
};

const statementVariants = variants<Statement, 'kind'>('kind', 'kind', {
  select: variantWith('select', {
    ...STATEMENT_FIELDS,
    id: field('id', treeId),
    from: field('from', list(fromItem)),
    where: nullable('where', expression),
    targets: field('targets', expressions),
    grouping: nullable('grouping', grouping),
    reliesOn: optional('reliesOn', numbers),
    having: nullable('having', expression),
    windows: field('windows', list(window)),
    distinct: nullable(
      'distinct',
      record({
        keys: field('keys', numbers),
        on: field('on', flag),
      }),
    ),
    orderBy: field('orderBy', sortKeys),
    limit: nullable('limit', limit),
    locking: field('locking', list(locking)),
  }),
  setOperation: variantWith('setOperation', {
    ...STATEMENT_FIELDS,
    operator: field('operator', words('union', 'intersect', 'except')),
    all: field('all', flag),
    left: field('left', setOperand),
    right: field('right', setOperand),
    orderBy: field('orderBy', sortKeys),
    limit: nullable('limit', limit),
  }),
  values: variantWith('values', {
    ...STATEMENT_FIELDS,
    rows: field('rows', list(expressions)),
  }),

  insert: variantWith('insert', {
    ...WRITE_FIELDS,
    positions: field('positions', numbers),
    rows: field('rows', list(expressions)),
    from: nullable('from', narrowed(fromItem)),
    overriding: nullable('overriding', overriding),
    onConflict: nullable('onConflict', onConflict),
  }),
  update: variantWith('update', {
    ...WRITE_FIELDS,
    from: field('from', list(fromItem)),
    where: nullable('where', expression),
    cursor: optional('cursor', expression),
    assignments: field('assignments', assignments),
  }),
  delete: variantWith('delete', {
    ...WRITE_FIELDS,
    from: field('from', list(fromItem)),
    where: nullable('where', expression),
    cursor: optional('cursor', expression),
  }),
  merge: variantWith('merge', {
    ...WRITE_FIELDS,
    from: field('from', fromItem),
    condition: field('condition', expression),
    clauses: field('clauses', list(mergeClause)),
  }),
});
