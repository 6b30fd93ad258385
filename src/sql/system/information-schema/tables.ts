/** The views of the information schema on schemas, tables, views, columns and sequences. */

import { formatType } from '../../catalog/object-names.ts';
import { optionValue, type Relation, type Sequence } from '../../catalog/objects.ts';
import type { Routine } from '../../catalog/routines.ts';
import { isOtherTemporarySchema } from '../../catalog/visible-names.ts';
import { isAccessible, isOwned } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import type { Typed } from '../../tree/expression.ts';
import { deparseOwnExpression } from '../deparse/index.ts';
import { viewDefinition } from '../deparse/tables.ts';
import { EVENTS, insteadTriggerEvents, relationKind, updatableEvents } from '../relation-details.ts';
import { type Definition, define, name, nameOfOwner, scanOf } from '../relations/definition.ts';
import { type Attribute, attributesOf, expand, only, relations, schemas, sequences } from '../relations/finders.ts';
import { isNotNullDomain } from '../relations/types.ts';
import { numericPrecision } from '../type-measures.ts';
import {
  collationCells,
  databaseName,
  declaredType,
  type Getter,
  itself,
  measureCells,
  nameCells,
  specificName,
  typeCells,
  yesOrNo,
} from './cells.ts';
import { isTableOrView, type Use, usedColumns, usedRelations, usedRoutines } from './usage.ts';

export function isShown(relation: Relation, session: Session): boolean {
  return !isOtherTemporarySchema(session, relation.schema) && isAccessible(relation, session);
}

export const shownTables = only(
  relations,
  (relation, session) => isTableOrView(relation) && isShown(relation, session),
);
export const liveAttributes = (relation: Relation): Attribute[] =>
  attributesOf(relation).filter(({ column }) => !column.dropped);
export const shownColumns = expand(shownTables, liveAttributes);

const views = only(shownTables, (relation, session) => relationKind(relation, session) === 'v');
const ownedColumns = only(shownColumns, ({ relation }, session) => isOwned(relation, session));

export const BY_TABLE = { table_name: 'name', table_schema: 'schemaName' } as const;

const tableCells = nameCells('table', itself<Relation>);

const columnCells = {
  ...nameCells('table', ({ relation }: Attribute) => relation),
  column_name: ({ column }: Attribute): string => column.name,
};

/** Makes a cell that says whether a relation accepts all of some writes, without the help of triggers. */
function takes(events: number): Getter<Relation, string> {
  return (relation, session) => yesOrNo((updatableEvents(session, relation, false) & events) === events);
}

const schemata = (): Definition =>
  define(
    'information_schema.schemata',
    { of: only(schemas, isAccessible), by: { schema_name: 'name' }, rowCount: 6 },
    {
      catalog_name: databaseName,
      schema_name: name,
      schema_owner: nameOfOwner,
    },
  );

const tables = (): Definition =>
  define(
    'information_schema.tables',
    { of: shownTables, by: BY_TABLE, rowCount: 300 },
    {
      ...tableCells,
      table_type(relation, session) {
        if ('persistence' in relation && relation.persistence === 'temporary') return 'LOCAL TEMPORARY';
        return relationKind(relation, session) === 'v' ? 'VIEW' : 'BASE TABLE';
      },
      ...nameCells('user_defined_type', (relation: Relation, { catalog }) =>
        catalog.find('type', (relation.kind === 'table' && relation.ofType) || 0),
      ),
      is_insertable_into: takes(EVENTS.insert),
      is_typed: (relation) => yesOrNo(relation.kind === 'table' && relation.ofType),
    },
  );

function hasInsteadTrigger(event: number): Getter<Relation, string> {
  return (view, session) => yesOrNo(insteadTriggerEvents(session, view) & event);
}

const viewList = (): Definition =>
  define(
    'information_schema.views',
    { of: views, by: BY_TABLE },
    {
      ...tableCells,
      view_definition: (view, session) => (isOwned(view, session) ? viewDefinition(session, view) : undefined),
      check_option: (view) =>
        (optionValue('options' in view ? view.options : [], 'check_option') ?? 'none').toUpperCase(),
      is_updatable: takes(EVENTS.update | EVENTS.delete),
      is_insertable_into: takes(EVENTS.insert),
      is_trigger_updatable: hasInsteadTrigger(EVENTS.update),
      is_trigger_deletable: hasInsteadTrigger(EVENTS.delete),
      is_trigger_insertable_into: hasInsteadTrigger(EVENTS.insert),
    },
  );

export const declaredTypeOf: Getter<Attribute, Typed> = ({ column }, session) => declaredType(column, session);

export function isNullable({ column }: Attribute, session: Session): string {
  return yesOrNo(!column.notNull && !isNotNullDomain(session.catalog.type(column.type), session));
}

function ofIdentity(key: 'start' | 'increment' | 'maximum' | 'minimum'): Getter<Attribute, string | undefined> {
  return (attribute, session) => identitySequence(attribute, session)?.[key].toString();
}

/** A partition's identity column draws on its parent's sequence, and shows none. */
function identitySequence({ relation, column }: Attribute, { catalog }: Session): Sequence | undefined {
  const sequence = column.identity && catalog.find('sequence', column.identity.sequence);
  return sequence?.ownedBy?.table === relation.oid ? sequence : undefined;
}

/** A column keeps its default or its generation expression in the same field. The cell shows one of the two kinds. */
function expressionText(isGenerated: boolean): Getter<Attribute, string | undefined> {
  return ({ relation, column }, session) =>
    column.default && Boolean(column.generated) === isGenerated
      ? deparseOwnExpression(session, column.default, relation.oid)
      : undefined;
}

const domainCells = nameCells('domain', ({ column }: Attribute, { catalog }) => {
  const type = catalog.type(column.type);
  return type.base && type;
});

const udtCells = typeCells('udt', (attribute: Attribute, session) => declaredTypeOf(attribute, session).type);

const columns = (): Definition =>
  define(
    'information_schema.columns',
    { of: shownColumns, by: BY_TABLE, rowCount: 3000 },
    {
      ...columnCells,
      ...domainCells,
      ...udtCells,
      ...measureCells(declaredTypeOf),
      ...collationCells(({ column }: Attribute) => column.collation),
      ordinal_position: ({ position }) => position + 1,
      column_default: expressionText(false),
      is_nullable: isNullable,
      dtd_identifier: ({ position }) => `${position + 1}`,
      is_self_referencing: 'NO',
      is_identity: ({ column }) => yesOrNo(column.identity),
      identity_generation: ({ column: { identity } }) => identity && (identity.always ? 'ALWAYS' : 'BY DEFAULT'),
      identity_start: ofIdentity('start'),
      identity_increment: ofIdentity('increment'),
      identity_maximum: ofIdentity('maximum'),
      identity_minimum: ofIdentity('minimum'),
      identity_cycle: (attribute, session) => yesOrNo(identitySequence(attribute, session)?.cycle),
      is_generated: ({ column }) => (column.generated ? 'ALWAYS' : 'NEVER'),
      generation_expression: expressionText(true),
      is_updatable: ({ relation, position }, session) =>
        yesOrNo(updatableEvents(session, relation, false, position) & EVENTS.update),
    },
  );

export const shownSequences = only(
  sequences,
  (sequence, session) => !sequence.forIdentity && isShown(sequence, session),
);

const sequenceList = (): Definition =>
  define(
    'information_schema.sequences',
    { of: shownSequences, by: { sequence_name: 'name' } },
    {
      ...nameCells('sequence', itself<Sequence>),
      data_type: ({ type }, { catalog }) => formatType(catalog, type),
      numeric_precision: ({ type }) => numericPrecision(type, -1),
      numeric_precision_radix: 2,
      numeric_scale: 0,
      start_value: ({ start }) => `${start}`,
      minimum_value: ({ minimum }) => `${minimum}`,
      maximum_value: ({ maximum }) => `${maximum}`,
      increment: ({ increment }) => `${increment}`,
      cycle_option: ({ cycle }) => yesOrNo(cycle),
    },
  );

function dependentColumns(attribute: Attribute, { catalog }: Session): (Attribute & { readonly dependent: string })[] {
  const { relation, position } = attribute;
  const readers = catalog.kinds
    .dependenciesOf(relation)
    .flatMap(({ from, on }) => (on.oid === relation.oid && on.position === position ? (from.position ?? []) : []));
  return [...new Set(readers)].map((reader) => ({ ...attribute, dependent: relation.columns[reader]?.name ?? '' }));
}

const userCells = nameCells('view', ({ user }: Use<Relation, unknown>) => user);

export const tableViews = [
  schemata,
  tables,
  viewList,
  columns,
  sequenceList,
  (): Definition =>
    define(
      'information_schema.information_schema_catalog_name',
      scanOf(() => [0]),
      { catalog_name: databaseName },
    ),
  (): Definition =>
    define(
      'information_schema.column_column_usage',
      { of: expand(ownedColumns, dependentColumns) },
      {
        ...columnCells,
        dependent_column: ({ dependent }) => dependent,
      },
    ),
  (): Definition =>
    define(
      'information_schema.column_domain_usage',
      {
        of: only(shownColumns, ({ column }, { catalog }) => catalog.type(column.type).form === 'domain'),
        by: BY_TABLE,
      },
      { ...columnCells, ...domainCells },
    ),
  (): Definition =>
    define('information_schema.column_udt_usage', { of: ownedColumns, by: BY_TABLE }, { ...columnCells, ...udtCells }),
  (): Definition =>
    define(
      'information_schema.view_table_usage',
      { of: only(expand(views, usedRelations), ({ used }) => isTableOrView(used)), by: { view_name: 'name' } },
      {
        ...userCells,
        ...nameCells('table', ({ used }: Use<Relation, Relation>) => used),
      },
    ),
  (): Definition =>
    define(
      'information_schema.view_column_usage',
      { of: only(expand(views, usedColumns), ({ used }) => isTableOrView(used.relation)), by: { view_name: 'name' } },
      {
        ...userCells,
        ...nameCells('table', ({ used }: Use<Relation, Attribute>) => used.relation),
        column_name: ({ used }) => used.column.name,
      },
    ),
  (): Definition =>
    define(
      'information_schema.view_routine_usage',
      { of: expand(views, usedRoutines), by: BY_TABLE },
      {
        ...nameCells('table', ({ user }: Use<Relation, Routine>) => user),
        ...nameCells('specific', ({ used }: Use<Relation, Routine>) => specificName(used)),
      },
    ),
];
