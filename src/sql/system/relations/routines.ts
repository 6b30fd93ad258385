/** The catalogs of routines, operators and casts. */

import { lazy } from '../../../runtime/lazy.ts';
import type { Row } from '../../../types/value.ts';
import { facts } from '../../catalog/facts.ts';
import { estimators, pg_aggregate } from '../../catalog/generated/details.ts';
import { Key } from '../../catalog/object-keys.ts';
import { definitionOf, languageOid } from '../../catalog/routine-details.ts';
import type { Cast, Operator, OperatorHints, Routine } from '../../catalog/routines.ts';
import { accessListOf } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import { storedTree } from '../stored-trees.ts';
import { type Definition, define, defineRows, indexed, name, nonEmpty, oid, owner, schema } from './definition.ts';
import { members, routines } from './finders.ts';

const MODES = { in: 'i', out: 'o', inout: 'b', variadic: 'v', table: 't' } as const;

const hasModes = ({ parameters }: Routine): boolean => parameters.some(({ mode }) => mode !== 'in');

const pgProc = (): Definition =>
  define(
    'pg_proc',
    { of: routines, by: { oid: 'oid', proname: 'name', pronamespace: 'schema' }, rowCount: 3500 },
    {
      oid,
      proname: name,
      pronamespace: schema,
      proowner: owner,
      proacl: accessListOf,
      prolang: ({ form, language }) => languageOid(form === 'aggregate' ? 'internal' : language),
      procost: (routine) => Math.fround(definitionOf(routine).cost),
      prorows: (routine) => Math.fround(definitionOf(routine).rows),
      provariadic: ({ variadicType }) => variadicType,
      prosupport: 0,
      prokind: ({ form }) => form.charAt(0),
      prosecdef: (routine) => definitionOf(routine).securityDefiner,
      proleakproof: (routine) => definitionOf(routine).leakproof,
      proisstrict: ({ strict }) => strict,
      proretset: ({ returnsSet }) => returnsSet,
      provolatile: ({ volatility }) => volatility.charAt(0),
      proparallel: (routine) => definitionOf(routine).parallel.charAt(0),
      pronargs: ({ argumentTypes }) => argumentTypes.length,
      pronargdefaults: ({ defaults }) => defaults.length,
      prorettype: ({ resultType }) => resultType,
      proargtypes: ({ argumentTypes }) => argumentTypes,
      proallargtypes: (routine) => (hasModes(routine) ? routine.parameters.map(({ type }) => type) : undefined),
      proargmodes: (routine) => (hasModes(routine) ? routine.parameters.map(({ mode }) => MODES[mode]) : undefined),
      proargnames: ({ parameters }) => (parameters.some(name) ? parameters.map(name) : undefined),
      proargdefaults: ({ oid, defaults }) => (defaults.length > 0 ? storedTree('default', oid) : undefined),
      prosrc: (routine) => (routine.form === 'aggregate' ? 'aggregate_dummy' : definitionOf(routine).source),
      probin: ({ form, definition }) =>
        form === 'aggregate' ? undefined : definition?.library && `$libdir/${definition.library}`,
      prosqlbody: ({ oid, definition }) => definition?.body && storedTree('query', oid),
      proconfig: ({ definition }) => nonEmpty(definition?.settings.map(({ name, value }) => `${name}=${value}`)),
    },
  );

const MODIFY_LETTERS = { read_only: 'r', shareable: 's', read_write: 'w' } as const;

function aggregateRow({ oid, aggregation }: Routine): Row[] {
  if (!aggregation?.parts) return [];
  const { plain, moving, combine, serialize, deserialize, sortOperator } = aggregation.parts;
  const usualModify = aggregation.form === 'normal' ? 'read_only' : 'read_write';
  const row = [
    ...[oid, aggregation.form.charAt(0), aggregation.directCount, plain.transition, plain.final],
    ...[combine, serialize, deserialize, moving?.transition ?? 0, moving?.inverse ?? 0, moving?.final ?? 0],
    ...[plain.finalExtra, moving?.finalExtra ?? false],
    ...[MODIFY_LETTERS[plain.finalModify], MODIFY_LETTERS[moving?.finalModify ?? usualModify], sortOperator],
    ...[plain.stateType, plain.stateSpace, moving?.stateType ?? 0, moving?.stateSpace ?? 0],
    ...[plain.initialValue ?? null, moving?.initialValue ?? null],
  ];
  return [row];
}

const pgAggregate = (): Definition =>
  defineRows('pg_aggregate', ({ catalog }) => [
    ...pg_aggregate(),
    ...catalog.withKey<Routine>(Key.ofKind('routine')).flatMap(aggregateRow),
  ]);

const builtInHints = lazy(() => {
  const pairs = new Map(estimators().flatMap((row) => `${row[2]}`.split(' ').map((each) => [Number(each), row])));
  return new Map(
    facts.operators().map((fact): [number, OperatorHints] => {
      const [restrict, join] = (pairs.get(fact[0]) ?? [0, 0]) as [number, number];
      return [fact[0], { restrict, join, hashes: fact[8] === 1, merges: fact[9] === 1 }];
    }),
  );
});

const hintsOf = ({ oid, hints }: Operator): OperatorHints | undefined => hints ?? builtInHints().get(oid);

const operators = members('operator', (catalog, name) => catalog.operatorsNamed(name));

const pgOperator = (): Definition =>
  define(
    'pg_operator',
    { of: operators, by: { oid: 'oid', oprname: 'name' }, rowCount: 800 },
    {
      oid,
      oprname: name,
      oprnamespace: schema,
      oprowner: owner,
      oprkind: ({ left }) => (left === 0 ? 'l' : 'b'),
      oprcanmerge: (operator) => hintsOf(operator)?.merges ?? false,
      oprcanhash: (operator) => hintsOf(operator)?.hashes ?? false,
      oprleft: ({ left }) => left,
      oprright: ({ right }) => right,
      oprresult: ({ routine }, { catalog }) => catalog.find('routine', routine)?.resultType ?? 0,
      oprcom: ({ commutator }) => commutator,
      oprnegate: ({ negator }) => negator,
      oprcode: ({ routine }) => routine,
      oprrest: (operator) => hintsOf(operator)?.restrict ?? 0,
      oprjoin: (operator) => hintsOf(operator)?.join ?? 0,
    },
  );

const casts = ({ catalog }: Session): Cast[] => catalog.all('cast');

const pgCast = (): Definition =>
  define(
    'pg_cast',
    {
      of: { all: casts },
      by: { castfunc: indexed(casts, ({ routine }) => routine), castsource: indexed(casts, ({ source }) => source) },
      rowCount: 250,
    },
    {
      oid,
      castsource: ({ source }) => source,
      casttarget: ({ target }) => target,
      castfunc: ({ routine }) => routine,
      castcontext: ({ context }) => context.charAt(0),
      castmethod: ({ method }) => (method === 'text' ? 'i' : method.charAt(0)),
    },
  );

export const routineCatalogs = [pgProc, pgAggregate, pgOperator, pgCast];
