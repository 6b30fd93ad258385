/** The properties of a relation that the catalogs show, and that must be derived from its definition. */

import type { Catalog } from '../catalog/catalog.ts';
import type { Constraint, Index, NotNullConstraint, Relation, Table } from '../catalog/objects.ts';
import { type Trigger, triggersOf } from '../catalog/triggers.ts';
import { takesOperation } from '../catalog/updatable-views.ts';
import type { Session } from '../session/session.ts';

const TABLE_LETTERS: Record<Table['form'], string> = { ordinary: 'r', partitioned: 'p', materializedView: 'm' };

/** The letter of `pg_class.relkind`. */
export function relationKind(relation: Relation, { catalog }: Session): string {
  switch (relation.kind) {
    case 'table':
      return TABLE_LETTERS[relation.form];
    case 'index':
      return catalog.get('table', relation.table).form === 'partitioned' ? 'I' : 'i';
    case 'systemRelation':
      return relation.isView ? 'v' : 'r';
    case 'sequence':
      return 'S';
    case 'view':
      return 'v';
    case 'composite':
      return 'c';
  }
}

export function hasStorage(relation: Relation, session: Session): boolean {
  return 'rmiS'.includes(relationKind(relation, session));
}

/** PostgreSQL enforces foreign keys and deferrable constraints with hidden triggers, so they count as triggers here. */
export function hasTriggers({ oid }: Relation, { catalog }: Session): boolean {
  const keys = [...catalog.constraintsOf(oid), ...catalog.foreignKeysTo(oid)];
  if (triggersOf(catalog, oid).length > 0) return true;
  return keys.some(({ form, deferrable, notEnforced }) => (form === 'foreignKey' ? !notEnforced : deferrable));
}

export const hasIndexes = ({ oid }: Relation, { catalog }: Session): boolean => catalog.indexesOf(oid).length > 0;

function childIndexes(catalog: Catalog, { oid, table }: Index): Index[] {
  const candidates = catalog.childrenOf(table).flatMap((child) => catalog.indexesOf(child.oid));
  return candidates.filter(({ parent }) => parent === oid);
}

export function childrenOf(catalog: Catalog, relation: Relation): Relation[] {
  return relation.kind === 'index' ? childIndexes(catalog, relation) : catalog.childrenOf(relation.oid);
}

/** The bits of `pg_relation_is_updatable`. */
export const EVENTS = { update: 4, insert: 8, delete: 16, all: 28 } as const;

/** The bits of the writes that a relation accepts. With a position, only writes that can reach that column count. */
export function updatableEvents(
  { catalog }: Session,
  relation: Relation,
  withTriggers: boolean,
  position?: number,
): number {
  const positions = position === undefined ? undefined : [position];
  return (['INSERT', 'UPDATE', 'DELETE'] as const)
    .filter((operation) => takesOperation(catalog, relation, operation, withTriggers, positions))
    .reduce((bits, operation) => bits | EVENT_BITS[operation], 0);
}

const EVENT_BITS = { INSERT: EVENTS.insert, UPDATE: EVENTS.update, DELETE: EVENTS.delete, TRUNCATE: 0 };

export function insteadTriggerEvents({ catalog }: Session, view: Relation): number {
  const triggers = triggersOf(catalog, view.oid).filter(({ timing }) => timing === 'INSTEAD OF');
  return triggers.flatMap(({ operations }) => operations).reduce((bits, operation) => bits | EVENT_BITS[operation], 0);
}

/** How a constraint trigger is listed among its table's constraints. */
interface TriggerConstraint extends Omit<NotNullConstraint, 'form'> {
  readonly form: 'trigger';
}

export function constraintOfTrigger({ name, table, constraint }: Trigger): TriggerConstraint[] {
  return constraint
    ? [{ kind: 'constraint', form: 'trigger', ...constraint, name, subject: table, columns: [], noInherit: true }]
    : [];
}

export type ListedConstraint = Constraint | TriggerConstraint;

export function findListedConstraint(catalog: Catalog, oid: number): ListedConstraint | undefined {
  if (catalog.object(oid) || oid === 0) return catalog.find('constraint', oid);
  return catalog
    .all('trigger')
    .flatMap(constraintOfTrigger)
    .find((constraint) => constraint.oid === oid);
}
