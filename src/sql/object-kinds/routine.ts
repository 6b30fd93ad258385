/** Functions, procedures and aggregates. */

import type { Needs } from '../catalog/dependencies.ts';
import { Key } from '../catalog/object-keys.ts';
import { formatType } from '../catalog/object-names.ts';
import type {
  AggregateParts,
  AggregateSteps,
  Aggregation,
  Routine,
  RoutineDefinition,
  RoutineParameter,
  StandardBody,
} from '../catalog/routines.ts';
import { createAggregate } from '../commands/routines/aggregates.ts';
import { routineHandler } from '../commands/routines/handlers.ts';
import { MEMBER_FIELDS, settingValues } from '../durability/definitions/common-fields.ts';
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
  words,
} from '../durability/definitions/shapes.ts';
import { expression, statement } from '../durability/definitions/statements.ts';
import type { ObjectDescriptor } from './descriptor.ts';
import { identifyMember, nameInMessages, typeIdentity } from './naming.ts';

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

function noteAggregate({ plain, moving, ...shortcuts }: AggregateParts, needs: Needs): void {
  for (const steps of [plain, moving]) {
    needs.object(steps?.transition);
    needs.object(steps?.inverse);
    needs.object(steps?.final);
  }
  for (const oid of Object.values(shortcuts)) needs.object(oid);
}

export const routineKind: ObjectDescriptor<Routine> = {
  listedIn: 'pg_proc',
  keys: ({ schema, name, argumentTypes }) => [`routine ${schema} ${argumentTypes} ${name}`, Key.routines(name)],

  dependencies(routine, needs) {
    needs.object(routine.schema);
    needs.object(routine.partOf, 'internal');
    for (const { type } of routine.parameters) needs.object(type);
    needs.object(routine.resultType);

    for (const value of routine.defaults) {
      if (typeof value !== 'string') needs.expression(value);
    }
    for (const each of routine.definition?.body?.statements ?? []) needs.statement(each);
    if (routine.aggregation?.parts) noteAggregate(routine.aggregation.parts, needs);
  },

  describe(routine, catalog) {
    const types = routine.argumentTypes.map((oid) => formatType(catalog, oid));
    return `function ${nameInMessages(catalog, routine)}(${types})`;
  },

  identify(routine, catalog) {
    const member = identifyMember(routine.form === 'window' ? 'function' : routine.form, routine, catalog);
    const types = routine.argumentTypes.map((oid) => typeIdentity(catalog, oid));
    return { ...member, identity: `${member.identity}(${types})`, name: undefined, arguments: types };
  },

  stored: variantWith('routine', {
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
  }),

  handlers: () => ({
    OBJECT_FUNCTION: routineHandler('function'),
    OBJECT_PROCEDURE: routineHandler('procedure'),
    OBJECT_ROUTINE: routineHandler('routine'),
    OBJECT_AGGREGATE: { ...routineHandler('aggregate'), define: createAggregate },
  }),
};
