/** `pg_constraint`, which lists the constraints of tables and domains, and constraint triggers. */

import type { Catalog } from '../../catalog/catalog.ts';
import { inheritedConstraints } from '../../catalog/inheritance.ts';
import type { ForeignKey, ReferentialAction } from '../../catalog/objects.ts';
import { triggersOf } from '../../catalog/triggers.ts';
import type { Session } from '../../session/session.ts';
import { constraintOfTrigger, findListedConstraint, type ListedConstraint } from '../relation-details.ts';
import { storedTree } from '../stored-trees.ts';
import {
  ALL_COLUMNS,
  type Definition,
  define,
  type Finder,
  indexed,
  listOf,
  name,
  nonEmpty,
  oid,
} from './definition.ts';
import { columnNumber, constraints, subjectOf } from './finders.ts';

const FORMS = {
  check: 'c',
  notNull: 'n',
  primaryKey: 'p',
  unique: 'u',
  exclusion: 'x',
  foreignKey: 'f',
  trigger: 't',
} as const;
const ACTIONS: Record<ReferentialAction, string> = {
  noAction: 'a',
  restrict: 'r',
  cascade: 'c',
  setNull: 'n',
  setDefault: 'd',
};

/** Makes a cell that only a foreign key has. Every other constraint shows `other`. */
function ofForeignKey<T, Other>(
  read: (key: ForeignKey, session: Session) => T,
  other: Other,
): (constraint: ListedConstraint, session: Session) => T | Other {
  return (constraint, session) => (constraint.form === 'foreignKey' ? read(constraint, session) : other);
}

/** Given `int4 = int8` and the left side, finds `int4 = int4`. Falls back on the given operator. */
function sameTypeOperator(catalog: Catalog, oid: number, side: 'left' | 'right'): number {
  const operator = catalog.get('operator', oid);
  const type = operator[side];
  return catalog.operatorsNamed(operator.name).find(({ left, right }) => left === type && right === type)?.oid ?? oid;
}

function usingIndex({ catalog }: Session, oid: number): ListedConstraint[] {
  return listOf(catalog.find('index', oid)).flatMap(({ table }) => [
    ...new Set([...catalog.constraintsOf(table), ...catalog.foreignKeysTo(table)]),
  ]);
}

const ofTriggers = ({ catalog }: Session): ListedConstraint[] => catalog.all('trigger').flatMap(constraintOfTrigger);

const ofTriggersNamed = indexed(ofTriggers, name);

const listed: Finder<ListedConstraint> = {
  all: (session) => [...constraints.all(session), ...ofTriggers(session)],
  oid: ({ catalog }, oid) => listOf(findListedConstraint(catalog, oid)),
  name: (session, name) => [...(constraints.name?.(session, name) ?? []), ...ofTriggersNamed(session, name)],
};

function ofTable({ catalog }: Session, oid: number): ListedConstraint[] {
  return [...catalog.constraintsOf(oid), ...triggersOf(catalog, oid).flatMap(constraintOfTrigger)];
}

const isOfTable = ({ subject }: ListedConstraint, { catalog }: Session): boolean =>
  catalog.findRelation(subject) !== undefined;

/** A column is 0 for a constraint that has no such object, so a lookup by 0 must consider all constraints. */
const orAll =
  (lookUp: (session: Session, oid: number) => readonly ListedConstraint[]) =>
  (session: Session, key: number): readonly ListedConstraint[] =>
    key === 0 ? listed.all(session) : lookUp(session, key);

const pgConstraint = (): Definition =>
  define(
    'pg_constraint',
    {
      of: listed,
      by: {
        oid: 'oid',
        conrelid: orAll(ofTable),
        contypid: orAll(ofTable),
        conindid: orAll(usingIndex),
        confrelid: orAll(({ catalog }, table) => catalog.foreignKeysTo(table)),
        conname: 'name',
      },
      rowCount: 500,
      keeps: ALL_COLUMNS,
    },
    {
      oid,
      conname: name,
      connamespace: (constraint, session) => subjectOf(constraint, session).schema,
      contype: ({ form }) => FORMS[form],
      condeferrable: ({ deferrable }) => deferrable === true,
      condeferred: ({ initiallyDeferred }) => initiallyDeferred === true,
      conenforced: ({ notEnforced }) => !notEnforced,
      convalidated: ({ notValid, notEnforced }) => !notValid && !notEnforced,
      conrelid: (constraint, session) => (isOfTable(constraint, session) ? constraint.subject : 0),
      contypid: (constraint, session) => (isOfTable(constraint, session) ? 0 : constraint.subject),
      conindid: (constraint) => ('index' in constraint ? constraint.index : 0),
      conparentid: ({ parent }) => parent ?? 0,
      confrelid: ofForeignKey(({ referencedTable }) => referencedTable, 0),
      confupdtype: ofForeignKey(({ onUpdate }) => ACTIONS[onUpdate], ' '),
      confdeltype: ofForeignKey(({ onDelete }) => ACTIONS[onDelete], ' '),
      confmatchtype: ofForeignKey(({ matchFull }) => (matchFull ? 'f' : 's'), ' '),
      conislocal: ({ onlyInherited, parent }) => !onlyInherited && parent === undefined,
      coninhcount: (constraint, { catalog }) =>
        constraint.form === 'trigger' ? 0 : inheritedConstraints(catalog, constraint).length,
      connoinherit: ({ noInherit }) => noInherit === true,
      conperiod(constraint) {
        if (constraint.form === 'foreignKey') return constraint.period;
        // A primary or unique key has operators only if it is declared WITHOUT OVERLAPS.
        return constraint.form !== 'exclusion' && 'operators' in constraint && constraint.operators !== undefined;
      },
      conkey: ({ form, columns }) =>
        nonEmpty(columns.map((position) => (form === 'check' && position < -1 ? position : position + 1))),
      confkey: ofForeignKey(({ referencedColumns }) => referencedColumns.map(columnNumber), undefined),
      conpfeqop: ofForeignKey(({ equalities }) => equalities, undefined),
      conppeqop: ofForeignKey(
        ({ equalities }, { catalog }) => equalities.map((each) => sameTypeOperator(catalog, each, 'left')),
        undefined,
      ),
      conffeqop: ofForeignKey(
        ({ equalities }, { catalog }) => equalities.map((each) => sameTypeOperator(catalog, each, 'right')),
        undefined,
      ),
      confdelsetcols: ofForeignKey(({ onDeleteColumns }) => onDeleteColumns?.map(columnNumber), undefined),
      conexclop: (constraint) => ('operators' in constraint ? constraint.operators : undefined),
      conbin: ({ form, oid }) => (form === 'check' ? storedTree('condition', oid) : undefined),
    },
  );

export const constraintCatalogs = [pgConstraint];
