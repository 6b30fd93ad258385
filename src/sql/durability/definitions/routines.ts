/** The stored shapes of routines, and of the operators and casts that call them. */
import type {
  AggregateParts,
  AggregateSteps,
  Aggregation,
  Cast,
  Operator,
  OperatorHints,
  Routine,
  RoutineDefinition,
  RoutineParameter,
  StandardBody,
} from '../../catalog/routines.ts';
import { MEMBER_FIELDS, settingValues } from './common-fields.ts';
import {
  either,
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
  text,
  variants,
  variantWith,
  type WithoutKind,
  words,
} from './shapes.ts';
import { expression, statement } from './statements.ts';

const parameter = record<RoutineParameter>({
  name: field('name', text),
  type: field('type', number),
  mode: field('mode', words('in', 'out', 'inout', 'variadic', 'table')),
});

const parameterDefault = either((value) => typeof value === 'string', text, expression);

const standardBody = node('body', () =>
  variants<StandardBody, 'form'>('form', 'form', {
    return: variantWith('return', { statements: field('statements', narrowed(list(statement))) }),
    atomic: variantWith('atomic', {
      statements: field('statements', list(statement)),
      returns: field('returns', numbers),
    }),
  }),
);

const definition = record<RoutineDefinition>({
  source: field('source', text),
  body: optional('body', standardBody),
  settings: field('settings', settingValues),
  securityDefiner: field('securityDefiner', flag),
  leakproof: field('leakproof', flag),
  parallel: field('parallel', words('safe', 'restricted', 'unsafe')),
  cost: field('cost', number),
  rows: field('rows', number),
  aliasOf: optional('aliasOf', number),
  library: optional('library', text),
});

const aggregateSteps = record<AggregateSteps>({
  transition: field('transition', number),
  inverse: field('inverse', number),
  final: field('final', number),
  finalExtra: field('finalExtra', flag),
  finalModify: field('finalModify', words('read_only', 'shareable', 'read_write')),
  stateType: field('stateType', number),
  stateSpace: field('stateSpace', number),
  initialValue: nullable('initialValue', text),
});

const aggregateParts = record<AggregateParts>({
  plain: field('plain', aggregateSteps),
  moving: nullable('moving', aggregateSteps),
  combine: field('combine', number),
  serialize: field('serialize', number),
  deserialize: field('deserialize', number),
  sortOperator: field('sortOperator', number),
});

const aggregation = record<Aggregation>({
  form: field('form', words('normal', 'orderedSet', 'hypothetical')),
  directCount: field('directCount', number),
  parts: optional('parts', aggregateParts),
});

export const routine = record<WithoutKind<Routine>>({
  ...MEMBER_FIELDS,
  form: field('form', words('function', 'procedure', 'aggregate', 'window')),
  parameters: field('parameters', list(parameter)),
  argumentTypes: field('argumentTypes', numbers),
  defaults: field('defaults', list(parameterDefault)),
  variadicType: field('variadicType', number),
  resultType: field('resultType', number),
  returnsSet: field('returnsSet', flag),
  strict: field('strict', flag),
  volatility: field('volatility', words('immutable', 'stable', 'volatile')),
  language: field('language', words('internal', 'c', 'sql', 'plpgsql')),
  definition: optional('definition', definition),
  partOf: optional('partOf', number),
  aggregation: optional('aggregation', aggregation),
});

const operatorHints = record<OperatorHints>({
  restrict: field('restrict', number),
  join: field('join', number),
  hashes: field('hashes', flag),
  merges: field('merges', flag),
});

export const operator = record<WithoutKind<Operator>>({
  ...MEMBER_FIELDS,
  left: field('left', number),
  right: field('right', number),
  routine: field('routine', number),
  commutator: field('commutator', number),
  negator: field('negator', number),
  hints: optional('hints', operatorHints),
  comparison: optional('comparison', words('<', '<=', '=', '>=', '>', '<>')),
  sharesOrdering: optional('sharesOrdering', flag),
});

export const cast = record<WithoutKind<Cast>>({
  oid: field('oid', number),
  source: field('source', number),
  target: field('target', number),
  context: field('context', words('implicit', 'assignment', 'explicit')),
  method: field('method', words('function', 'binary', 'text')),
  partOf: optional('partOf', number),
  routine: field('routine', number),
  comment: optional('comment', text),
  extension: optional('extension', number),
});
