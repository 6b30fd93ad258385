/** The stored shapes of the constructs of SQL/JSON. */
import type { JsonPath } from '../../../jsonb/path/tree.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type {
  JsonBehavior,
  JsonBuildConstruct,
  JsonExpression,
  JsonQueryClauses,
  JsonTableColumn,
  JsonTablePlan,
} from '../../tree/json.ts';
import { TYPED_FIELDS } from './common-fields.ts';
import {
  converted,
  type Fields,
  field,
  flag,
  list,
  narrowed,
  node,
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
  words,
} from './shapes.ts';

const path = converted<JsonPath, TypedValue>(
  typedValue,
  (value) => ({ value, type: TypeOid.jsonpath }),
  ({ value }) => value as JsonPath,
);

const behavior = variants<JsonBehavior, 'kind'>('kind', 'kind', {
  NULL: variantWith('null', {}),
  ERROR: variantWith('error', {}),
  TRUE: variantWith('true', {}),
  FALSE: variantWith('false', {}),
  UNKNOWN: variantWith('unknown', {}),
  'EMPTY ARRAY': variantWith('emptyArray', {}),
  'EMPTY OBJECT': variantWith('emptyObject', {}),
  DEFAULT: variantWith('default', { argument: field('argument', number) }),
});

const QUERY_CLAUSES: Fields<JsonQueryClauses> = {
  operation: field('operation', words('exists', 'value', 'query')),
  returning: field('returning', record(TYPED_FIELDS)),
  wrapper: field('wrapper', words('none', 'conditional', 'unconditional')),
  omitQuotes: field('omitQuotes', flag),
  checksDomain: field('checksDomain', flag),
  onEmpty: field('onEmpty', behavior),
  onError: field('onError', behavior),
};

const tableColumn = record<JsonTableColumn>({
  name: field('name', text),
  query: optional(
    'query',
    record({
      path: field('path', path),
      clauses: field('clauses', record(QUERY_CLAUSES)),
    }),
  ),
});

const tablePlan: Shape<JsonTablePlan> = node('jsonTablePlan', () =>
  variants<JsonTablePlan, 'kind'>('kind', 'kind', {
    path: variantWith('path', {
      name: field('name', text),
      path: field('path', path),
      columns: field('columns', numbers),
      nested: nullable('nested', tablePlan),
      inner: field('inner', flag),
    }),
    union: variantWith('union', { parts: field('parts', list(tablePlan)) }),
    cross: variantWith('cross', { parts: field('parts', list(tablePlan)) }),
  }),
);

const BUILD_FIELDS: Fields<Omit<JsonBuildConstruct, 'kind'>> = {
  returning: field('returning', record(TYPED_FIELDS)),
  absentOnNull: field('absentOnNull', flag),
  uniqueKeys: field('uniqueKeys', flag),
};

export const jsonConstruct = variants<JsonExpression['construct'], 'kind'>('kind', 'kind', {
  object: variantWith('object', BUILD_FIELDS),
  array: variantWith('array', BUILD_FIELDS),
  scalar: variantWith('scalar', BUILD_FIELDS),
  parse: variantWith('parse', BUILD_FIELDS),
  serialize: variantWith('serialize', BUILD_FIELDS),
  conversion: variantWith('conversion', {
    depth: field('depth', number),
    clause: field('clause', text),
  }),
  is: variantWith('is', {
    itemType: field('itemType', words('value', 'scalar', 'array', 'object')),
    uniqueKeys: field('uniqueKeys', flag),
  }),
  query: variantWith('query', {
    ...QUERY_CLAUSES,
    passing: field('passing', texts),
  }),
  table: variantWith('table', {
    passing: field('passing', texts),
    columns: field('columns', list(tableColumn)),
    plan: field('plan', narrowed(tablePlan)),
    hasPlanClause: field('hasPlanClause', flag),
    errorOnError: field('errorOnError', flag),
  }),
});
