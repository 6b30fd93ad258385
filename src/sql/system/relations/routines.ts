/** The catalogs of routines, operators and casts. */

import { lazy } from '../../../runtime/lazy.ts';
import { present } from '../../../runtime/sql-error.ts';
import { builtInRows, facts } from '../../catalog/facts.ts';
import { Key } from '../../catalog/object-keys.ts';
import { definitionOf, languageOid } from '../../catalog/routine-details.ts';
import type { Cast, Operator, OperatorHints, Routine } from '../../catalog/routines.ts';
import { accessListOf } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import { storedTree } from '../stored-trees.ts';
import {
  ALL_COLUMNS,
  type Definition,
  define,
  defineRows,
  indexed,
  name,
  nonEmpty,
  oid,
  owner,
  type RowOf,
  schema,
} from './definition.ts';
import { members, routines } from './finders.ts';

const MODES = { in: 'i', out: 'o', inout: 'b', variadic: 'v', table: 't' } as const;

const hasModes = ({ parameters }: Routine): boolean => parameters.some(({ mode }) => mode !== 'in');

const pgProc = (): Definition =>
  define(
    'pg_proc',
    { of: routines, by: { oid: 'oid', proname: 'name', pronamespace: 'schema' }, rowCount: 3500, keeps: ALL_COLUMNS },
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

function aggregateRow({ oid, aggregation }: Routine): RowOf<'pg_aggregate'>[] {
  if (!aggregation?.parts) return [];
  const { plain, moving, combine, serialize, deserialize, sortOperator } = aggregation.parts;
  const usualModify = aggregation.form === 'normal' ? 'read_only' : 'read_write';

  const row = {
    aggfnoid: oid,
    aggkind: aggregation.form.charAt(0),
    aggnumdirectargs: aggregation.directCount,
    aggtransfn: plain.transition,
    aggfinalfn: plain.final,
    aggcombinefn: combine,
    aggserialfn: serialize,
    aggdeserialfn: deserialize,
    aggmtransfn: moving?.transition ?? 0,
    aggminvtransfn: moving?.inverse ?? 0,
    aggmfinalfn: moving?.final ?? 0,
    aggfinalextra: plain.finalExtra,
    aggmfinalextra: moving?.finalExtra ?? false,
    aggfinalmodify: MODIFY_LETTERS[plain.finalModify],
    aggmfinalmodify: MODIFY_LETTERS[moving?.finalModify ?? usualModify],
    aggsortop: sortOperator,
    aggtranstype: plain.stateType,
    aggtransspace: plain.stateSpace,
    aggmtranstype: moving?.stateType ?? 0,
    aggmtransspace: moving?.stateSpace ?? 0,
    agginitval: plain.initialValue,
    aggminitval: moving?.initialValue,
  };
  return [row];
}

const pgAggregate = (): Definition =>
  defineRows('pg_aggregate', ({ catalog }) => [
    ...builtInRows.pg_aggregate.all(),
    ...catalog.withKey<Routine>(Key.ofKind('routine')).flatMap(aggregateRow),
  ]);

const builtInHints = lazy(() => {
  const hints = new Map<number, OperatorHints>();
  for (const { restrict, join, operators } of facts.estimators.all()) {
    for (const operator of operators) {
      const { canHash, canMerge } = present(facts.operators.get(operator));
      hints.set(operator, { restrict, join, hashes: canHash, merges: canMerge });
    }
  }
  return hints;
});

const hintsOf = ({ oid, hints }: Operator): OperatorHints | undefined => hints ?? builtInHints().get(oid);

const operators = members('operator', (catalog, name) => catalog.operatorsNamed(name));

const pgOperator = (): Definition =>
  define(
    'pg_operator',
    { of: operators, by: { oid: 'oid', oprname: 'name' }, rowCount: 800, keeps: ALL_COLUMNS },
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

const casts = ({ catalog }: Session): readonly Cast[] => catalog.all('cast');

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
