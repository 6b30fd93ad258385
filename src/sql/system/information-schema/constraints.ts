/** The views of the information schema on constraints. */
import { present } from '../../../runtime/sql-error.ts';
import type { Constraint, ForeignKey, Relation } from '../../catalog/objects.ts';
import type { Routine } from '../../catalog/routines.ts';
import { isOwned } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import { deparseOwnExpression } from '../deparse/index.ts';
import { keywordsOf } from '../deparse/select-clauses.ts';
import { type Definition, define, type Finder } from '../relations/definition.ts';
import { constraints, expand, ofTable, only, subjectOf, tables } from '../relations/finders.ts';
import { type Getter, nameCells, type Place, specificName, yesOrNo } from './cells.ts';
import { isShown } from './tables.ts';
import { type Use, usedRoutines } from './usage.ts';

/** A constraint with the table that a view lists it under, and perhaps one of that table's columns. */
interface Entry {
  readonly constraint: Constraint;
  readonly table: Relation;
  readonly position?: number;
  readonly ordinal?: number;
}

const placeOf: Getter<Constraint, Place> = (constraint, session) => ({
  name: constraint.name,
  schema: subjectOf(constraint, session).schema,
});

const constraintCells = nameCells('constraint', placeOf);

const entryCells = {
  ...nameCells('constraint', ({ constraint }: Entry, session) => placeOf(constraint, session)),
  ...nameCells('table', ({ table }: Entry) => table),
};

const columnName = ({ table, position = -1 }: Entry): string | undefined => table.columns[position]?.name;

const isKey = ({ form }: Constraint): boolean => form === 'primaryKey' || form === 'unique' || form === 'foreignKey';

/**
 * Makes a finder for the entries that `parts` gives for each constraint of a table, and a lookup by
 * constraint name.
 */
function entries(parts: (constraint: Constraint, table: Relation, session: Session) => Entry[]): {
  readonly of: Finder<Entry>;
  readonly byName: (session: Session, name: string) => readonly Entry[];
} {
  const of = (constraint: Constraint, session: Session): Entry[] => {
    const table = session.catalog.findRelation(constraint.subject);
    return table && constraint.form !== 'exclusion' && isShown(table, session) ? parts(constraint, table, session) : [];
  };
  const ofTables = expand(tables, ({ oid }, { catalog }) => catalog.constraintsOf(oid));
  return { of: expand(ofTables, of), byName: present(expand(constraints, of).name) };
}

function tableConstraints(): Definition {
  const { of, byName } = entries((constraint, table) => [{ constraint, table }]);
  return define(
    'information_schema.table_constraints',
    { of, by: { constraint_name: byName, table_name: 'name', table_schema: 'schemaName' }, rowCount: 500 },
    {
      ...entryCells,
      constraint_type: ({ constraint: { form } }) => (form === 'notNull' ? 'CHECK' : keywordsOf(form)),
      is_deferrable: ({ constraint }) => yesOrNo(constraint.deferrable),
      initially_deferred: ({ constraint }) => yesOrNo(constraint.initiallyDeferred),
      enforced: ({ constraint }) => yesOrNo(!constraint.notEnforced),
      nulls_distinct: ({ constraint }, { catalog }) =>
        constraint.form === 'unique' ? yesOrNo(catalog.get('index', constraint.index).nullsDistinct) : undefined,
    },
  );
}

function keyColumnUsage(): Definition {
  const { of, byName } = entries((constraint, table) =>
    isKey(constraint) ? constraint.columns.map((position, ordinal) => ({ constraint, table, position, ordinal })) : [],
  );
  return define(
    'information_schema.key_column_usage',
    { of, by: { constraint_name: byName, table_name: 'name', table_schema: 'schemaName' }, rowCount: 300 },
    {
      ...entryCells,
      column_name: columnName,
      ordinal_position: ({ ordinal = 0 }) => ordinal + 1,
      position_in_unique_constraint({ constraint, ordinal = 0 }, { catalog }) {
        if (constraint.form !== 'foreignKey') return undefined;
        const referenced = constraint.referencedColumns[ordinal];
        const { keys } = catalog.get('index', constraint.index);
        return (
          1 + keys.findIndex(({ expression }) => expression.kind === 'column' && expression.position === referenced)
        );
      },
    },
  );
}

/** A foreign key uses the table that it refers to. */
function usedBy(constraint: Constraint, own: Relation, session: Session): Entry[] {
  const isForeign = constraint.form === 'foreignKey';
  const table = isForeign ? session.catalog.relation(constraint.referencedTable) : own;
  const positions = (isForeign ? constraint.referencedColumns : constraint.columns).filter((position) => position >= 0);
  return isOwned(table, session) ? positions.map((position) => ({ constraint, table, position })) : [];
}

function constraintColumnUsage(): Definition {
  const { of, byName } = entries(usedBy);
  const related = ofTable((catalog, oid) => [
    ...new Set([...catalog.constraintsOf(oid), ...catalog.foreignKeysTo(oid)]),
  ]);
  const byTable = (session: Session, name: string): Entry[] =>
    [...new Set(related(session, name).map((constraint) => constraint.name))].flatMap((each) => byName(session, each));
  return define(
    'information_schema.constraint_column_usage',
    { of, by: { constraint_name: byName, table_name: byTable }, rowCount: 500 },
    { ...entryCells, column_name: columnName },
  );
}

function constraintTableUsage(): Definition {
  const { of, byName } = entries((constraint, table, session) =>
    isKey(constraint) ? usedBy(constraint, table, session).slice(0, 1) : [],
  );
  return define('information_schema.constraint_table_usage', { of, by: { constraint_name: byName } }, entryCells);
}

const owned = only(constraints, (constraint, session) => isOwned(subjectOf(constraint, session), session));
const BY_NAME = { constraint_name: 'name' } as const;

const referentialConstraints = (): Definition =>
  define(
    'information_schema.referential_constraints',
    { of: only(owned, (constraint) => constraint.form === 'foreignKey'), by: BY_NAME },
    {
      ...constraintCells,
      ...nameCells('unique_constraint', ({ index }: ForeignKey, session) => {
        const key = session.catalog.find('constraint', session.catalog.get('index', index).constraint ?? 0);
        return key && placeOf(key, session);
      }),
      match_option: ({ matchFull }) => (matchFull ? 'FULL' : 'NONE'),
      update_rule: ({ onUpdate }) => keywordsOf(onUpdate),
      delete_rule: ({ onDelete }) => keywordsOf(onDelete),
    },
  );

const checks = only(owned, ({ form }) => form === 'check' || form === 'notNull');

const checkConstraints = (): Definition =>
  define(
    'information_schema.check_constraints',
    { of: checks, by: BY_NAME, rowCount: 300 },
    {
      ...constraintCells,
      check_clause(constraint, session) {
        const table = session.catalog.findRelation(constraint.subject);
        if (constraint.form === 'check') return deparseOwnExpression(session, constraint.condition, table?.oid);

        // The NOT NULL constraint of a domain has no column.
        const subject = table?.columns[constraint.columns[0] ?? -1]?.name ?? 'VALUE';
        return `${subject} IS NOT NULL`;
      },
    },
  );

const checkRoutineUsage = (): Definition =>
  define(
    'information_schema.check_constraint_routine_usage',
    { of: expand(checks, usedRoutines), by: BY_NAME },
    {
      ...nameCells('constraint', ({ user }: Use<Constraint, Routine>, session) => placeOf(user, session)),
      ...nameCells('specific', ({ used }: Use<Constraint, Routine>) => specificName(used)),
    },
  );

const domainConstraints = (): Definition =>
  define(
    'information_schema.domain_constraints',
    { of: only(constraints, ({ subject }, { catalog }) => !catalog.findRelation(subject)), by: BY_NAME },
    {
      ...constraintCells,
      ...nameCells('domain', subjectOf),
      is_deferrable: 'NO',
      initially_deferred: 'NO',
    },
  );

export const constraintViews = [
  tableConstraints,
  keyColumnUsage,
  constraintColumnUsage,
  constraintTableUsage,
  referentialConstraints,
  checkConstraints,
  checkRoutineUsage,
  domainConstraints,
];
