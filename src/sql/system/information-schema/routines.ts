/** The views of the information schema on functions and procedures. */

import type { Relation } from '../../catalog/objects.ts';
import { definitionOf } from '../../catalog/routine-details.ts';
import type { Routine, RoutineParameter } from '../../catalog/routines.ts';
import { isAccessible, isOwned } from '../../session/access-lists.ts';
import { parameterDefault } from '../deparse/routines.ts';
import { type Definition, define } from '../relations/definition.ts';
import { type Attribute, expand, only, routines } from '../relations/finders.ts';
import { type Getter, itself, nameCells, specificName, typeCells, typeWord, yesOrNo } from './cells.ts';
import { isTableOrView, type Use, usedColumns, usedRelations, usedRoutines } from './usage.ts';

export const shownRoutines = only(routines, isAccessible);

interface Parameter extends RoutineParameter {
  readonly routine: Routine;
  readonly position: number;
}

export const shownParameters = expand(shownRoutines, (routine): Parameter[] =>
  routine.parameters.map((parameter, position) => ({ ...parameter, routine, position })),
);

/** Makes a cell null for procedures. */
function ofFunction<T>(read: Getter<Routine, T>): Getter<Routine, T | undefined> {
  return (routine, session) => (routine.form === 'procedure' ? undefined : read(routine, session));
}

const routineList = (): Definition =>
  define(
    'information_schema.routines',
    {
      of: shownRoutines,
      by: { routine_name: 'name', routine_schema: 'schemaName', specific_schema: 'schemaName' },
      rowCount: 3500,
    },
    {
      ...nameCells('specific', specificName),
      ...nameCells('routine', itself<Routine>),
      routine_type: ({ form }) => (form === 'function' || form === 'procedure' ? form.toUpperCase() : undefined),
      data_type: ofFunction(({ resultType }, session) => typeWord(session.catalog.type(resultType), session)),
      ...nameCells(
        'type_udt',
        ofFunction(({ resultType }, { catalog }) => catalog.type(resultType)),
      ),
      dtd_identifier: ofFunction(() => '0'),
      routine_body: ({ language }) => (language === 'sql' ? 'SQL' : 'EXTERNAL'),
      routine_definition: (routine, session) => (isOwned(routine, session) ? definitionOf(routine).source : undefined),
      external_name: (routine) => (routine.language === 'c' ? definitionOf(routine).source : undefined),
      external_language: ({ language }) => language.toUpperCase(),
      is_deterministic: ({ volatility }) => yesOrNo(volatility === 'immutable'),
      is_null_call: ofFunction(({ strict }) => yesOrNo(strict)),
      security_type: (routine) => (definitionOf(routine).securityDefiner ? 'DEFINER' : 'INVOKER'),
      parameter_style: 'GENERAL',
      sql_data_access: 'MODIFIES',
      schema_level_routine: 'YES',
      max_dynamic_result_sets: 0,
      as_locator: 'NO',
      is_udt_dependent: 'NO',
    },
  );

const STANDARD_MODES = { in: 'IN', variadic: 'IN', out: 'OUT', table: 'OUT', inout: 'INOUT' } as const;

const parameters = (): Definition =>
  define(
    'information_schema.parameters',
    {
      of: shownParameters,
      by: {
        // A specific name ends in the OID of its routine.
        specific_name: (session, name) => shownParameters.oid?.(session, Number(/\d*$/.exec(name))) ?? [],
        specific_schema: 'schemaName',
      },
      rowCount: 8000,
    },
    {
      ...nameCells('specific', ({ routine }: Parameter) => specificName(routine)),
      ...typeCells('udt', ({ type }: Parameter) => type),
      is_result: 'NO',
      as_locator: 'NO',
      ordinal_position: ({ position }) => position + 1,
      parameter_mode: ({ mode }) => STANDARD_MODES[mode],
      parameter_name: ({ name }) => name || undefined,
      dtd_identifier: ({ position }) => `${position + 1}`,
      parameter_default: ({ routine, position }, session) =>
        isOwned(routine, session) ? parameterDefault(session, routine, position) : undefined,
    },
  );

const specificCells = nameCells('specific', ({ user }: Use<Routine, unknown>) => specificName(user));
const userCells = { ...specificCells, ...nameCells('routine', ({ user }: Use<Routine, unknown>) => user) };
const usedRelation = ({ used }: Use<Routine, Relation>): Relation => used;
const relationUses = expand(routines, usedRelations);

export const routineViews = [
  routineList,
  parameters,
  (): Definition =>
    define(
      'information_schema.routine_routine_usage',
      { of: expand(routines, usedRoutines) },
      {
        ...specificCells,
        ...nameCells('routine', ({ used }: Use<Routine, Routine>) => specificName(used)),
      },
    ),
  (): Definition =>
    define(
      'information_schema.routine_sequence_usage',
      { of: only(relationUses, ({ used }) => used.kind === 'sequence') },
      { ...userCells, ...nameCells('sequence', usedRelation) },
    ),
  (): Definition =>
    define(
      'information_schema.routine_table_usage',
      { of: only(relationUses, ({ used }) => isTableOrView(used)) },
      { ...userCells, ...nameCells('table', usedRelation) },
    ),
  (): Definition =>
    define(
      'information_schema.routine_column_usage',
      { of: expand(routines, usedColumns) },
      {
        ...userCells,
        ...nameCells('table', ({ used }: Use<Routine, Attribute>) => used.relation),
        column_name: ({ used }) => used.column.name,
      },
    ),
];
