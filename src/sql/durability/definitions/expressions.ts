/** The stored shapes of expressions. */
import type { CallBase, Expression, ExpressionBase, OperatorConstruct } from '../../tree/expression.ts';
import type { Query } from '../../tree/query.ts';
import { sortKeys, TYPED_FIELDS } from './common-fields.ts';
import {
  converted,
  type Fields,
  field,
  flag,
  list,
  narrowed,
  neverStored,
  nullable,
  number,
  optional,
  record,
  type Shape,
  type TypedValue,
  text,
  texts,
  transient,
  treeId,
  typedValue,
  type VariantOf,
  variant,
  variants,
  variantWith,
  words,
} from './shapes.ts';
import { jsonConstruct } from './sql-json.ts';

type Constant = VariantOf<Expression, 'kind', 'constant'>;
type StoredConstant = Omit<Constant, 'value'> & { readonly value: TypedValue };

const BASE_FIELDS: Fields<Omit<ExpressionBase, 'arguments'>> = {
  ...TYPED_FIELDS,
  explicitCollation: optional('explicitCollation', flag),
  // A location points into a statement's text, which is gone.
  location: transient(),
  joinColumn: optional(
    'joinColumn',
    record({
      join: field('join', treeId),
      position: field('position', number),
    }),
  ),
};

const castForm = words('explicitCast', 'implicitCast');

/** Expressions and queries hold each other, so this takes the shapes by which they refer to both. */
export function expressionVariants(expression: Shape<Expression>, query: Shape<Query>): Shape<Expression> {
  const expressions = list(expression);

  const anyCount: Fields<ExpressionBase> = { ...BASE_FIELDS, arguments: field('arguments', expressions) };
  const leaf: Fields<ExpressionBase<readonly []>> = {
    ...BASE_FIELDS,
    arguments: field('arguments', narrowed(expressions)),
  };
  const unary: Fields<ExpressionBase<readonly [Expression]>> = {
    ...BASE_FIELDS,
    arguments: field('arguments', narrowed(expressions)),
  };
  const binary: Fields<ExpressionBase<readonly [Expression, Expression]>> = {
    ...BASE_FIELDS,
    arguments: field('arguments', narrowed(expressions)),
  };

  const cast = { ...unary, form: field('form', castForm) };
  const call: Fields<CallBase> = {
    ...anyCount,
    routine: field('routine', number),
    inputCollation: field('inputCollation', number),
    variadic: optional('variadic', flag),
    jsonSyntax: optional('jsonSyntax', narrowed(jsonConstruct)),
  };
  const operatorConstruct: Fields<Omit<OperatorConstruct, 'kind'>> = {
    ...binary,
    operator: field('operator', number),
    routine: field('routine', number),
    inputCollation: field('inputCollation', number),
  };

  const constant = converted<Constant, StoredConstant>(
    record({ ...leaf, value: field('value', typedValue) }),
    (node) => ({ ...node, value: { value: node.value, type: node.type } }),
    (stored) => ({ ...stored, value: stored.value.value }),
  );

  return variants<Expression, 'kind'>('kind', 'kind', {
    constant: variant('constant', constant),
    parameter: variantWith('parameter', { ...leaf, index: field('index', number) }),
    column: variantWith('column', {
      ...leaf,
      source: field('source', treeId),
      position: field('position', number),
      version: optional('version', words('old', 'new')),
    }),
    placeholder: variantWith('placeholder', {
      ...leaf,
      index: field('index', number),
      role: field('role', words('caseOperand', 'element', 'subqueryColumn', 'domainValue', 'jsonItem')),
    }),
    nextValue: variantWith('nextValue', { ...leaf, sequence: field('sequence', number) }),
    default: variantWith('default', leaf),

    call: variantWith('call', {
      ...call,
      form: field('form', words('function', 'operator', 'sqlSyntax', 'explicitCast', 'implicitCast')),
      operator: optional('operator', number),
      returnsSet: optional('returnsSet', flag),
      written: optional(
        'written',
        list(
          record({
            position: field('position', number),
            name: nullable('name', text),
          }),
        ),
      ),
    }),
    aggregate: variantWith('aggregate', {
      ...call,
      argumentCount: field('argumentCount', number),
      directCount: nullable('directCount', number),
      distinct: field('distinct', flag),
      orderBy: field('orderBy', sortKeys),
      hasFilter: field('hasFilter', flag),
      query: field('query', treeId),
    }),
    window: variantWith('window', {
      ...call,
      hasFilter: field('hasFilter', flag),
      window: field('window', number),
    }),
    grouping: variantWith('grouping', { ...anyCount, query: field('query', treeId) }),

    and: variantWith('and', anyCount),
    or: variantWith('or', anyCount),
    not: variantWith('not', unary),
    test: variantWith('test', {
      ...unary,
      test: field('test', words('null', 'rowNull', 'true', 'false', 'unknown')),
      negated: field('negated', flag),
    }),
    distinct: variantWith('distinct', operatorConstruct),
    nullIf: variantWith('nullIf', operatorConstruct),
    anyElement: variantWith('anyElement', operatorConstruct),
    allElements: variantWith('allElements', operatorConstruct),
    rowComparison: variantWith('rowComparison', anyCount),

    case: variantWith('case', { ...anyCount, hasOperand: field('hasOperand', flag) }),
    coalesce: variantWith('coalesce', anyCount),
    greatest: variantWith('greatest', anyCount),
    least: variantWith('least', anyCount),

    array: variantWith('array', { ...anyCount, nested: field('nested', flag) }),
    row: variantWith('row', {
      ...anyCount,
      names: field('names', texts),
      form: field('form', words('function', 'explicitCast', 'implicitCast')),
    }),
    field: variantWith('field', {
      ...unary,
      position: field('position', number),
      name: optional('name', text),
    }),
    fieldAssignment: variantWith('fieldAssignment', { ...binary, position: field('position', number) }),
    subscript: variantWith('subscript', {
      ...anyCount,
      bounds: field(
        'bounds',
        list(
          record({
            lower: field('lower', flag),
            upper: field('upper', flag),
          }),
        ),
      ),
      slice: field('slice', flag),
      assigns: field('assigns', flag),
    }),

    relabel: variantWith('relabel', cast),
    textCast: variantWith('textCast', cast),
    domainCast: variantWith('domainCast', cast),
    parentCast: variantWith('parentCast', cast),
    arrayCast: variantWith('arrayCast', { ...binary, form: field('form', castForm) }),
    collate: variantWith('collate', unary),
    keyword: variantWith('keyword', { ...unary, spelling: field('spelling', text) }),

    subquery: variantWith('subquery', {
      ...anyCount,
      form: field('form', words('exists', 'scalar', 'array', 'row', 'any', 'all', 'compare')),
      query: field('query', query),
    }),
    json: variantWith('json', {
      ...anyCount,
      construct: field('construct', jsonConstruct),
      returnsSet: optional('returnsSet', flag),
    }),

    slot: variant('slot', neverStored()),
    subplan: variant('subplan', neverStored()),
  });
}
