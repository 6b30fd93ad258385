/**
 * The copies that a foreign key has for the partitions on either side of it, and the check of existing rows.
 *
 * If `orders` has the partition `orders_1`, and refers to `users` with the partition `users_1`, there are three
 * constraints:
 *
 *     orders   → users      the root, which the user declared
 *     orders_1 → users      a copy for the referencing side
 *     orders   → users_1    a copy for the referenced side
 *
 * - Each copy names the constraint that it stems from as its `parent`, and its side as `partitionSide`.
 * - No constraint joins a partition of one side to a partition of the other.
 * - Rows are never checked through a copy for the referenced side, since their match may be in another partition.
 */

import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { matchingPositions } from '../../../catalog/inheritance.ts';
import type { ForeignKey, Table } from '../../../catalog/objects.ts';
import { partitionsOf } from '../../../catalog/partitions.ts';
import { validateForeignKey } from '../../../executor/writes/foreign-keys/matching.ts';
import { lockChildren } from '../family-locks.ts';
import { partOn } from '../indexes/attachment.ts';
import { badDefinition } from '../objects/errors.ts';
import { checkNotInUse, createObject, type SchemaContext } from '../objects/gates.ts';
import { chooseName, constraintNamed, schemaHasConstraint } from '../objects/names.ts';
import { heapOf, inStep } from '../stored-rows.ts';

export function foreignKeysOf(catalog: Catalog, table: number): ForeignKey[] {
  return catalog.constraintsOf(table).filter((constraint) => constraint.form === 'foreignKey');
}

/** A foreign key and all its copies, each before those that stem from it. */
export function withCopies(catalog: Catalog, key: ForeignKey): ForeignKey[] {
  const oids = new Set(catalog.dependentsOf({ oid: key.oid }).map(({ from }) => from.oid));
  const copies = [...oids]
    .map((oid) => catalog.object(oid))
    .filter((copy): copy is ForeignKey => copy?.kind === 'constraint');
  return [key, ...copies.flatMap((copy) => withCopies(catalog, copy))];
}

export function rootOf(catalog: Catalog, key: ForeignKey): ForeignKey {
  return key.parent === undefined ? key : rootOf(catalog, catalog.get('constraint', key.parent) as ForeignKey);
}

/** Checks that each row of the key's own table has a match in the referenced table. */
export function* checkRows(context: SchemaContext, key: ForeignKey): Task<void> {
  if (key.partitionSide === 'referenced') return;
  if (heapOf(context, context.catalog.get('table', key.subject)).rowCount === 0) return;
  yield* inStep(context, (execution) => validateForeignKey(execution, key));
}

/** Stores a copy of a foreign key. It is named `stem`, with a number added if its table already uses that name. */
function addCopy(
  context: SchemaContext,
  parent: ForeignKey,
  changes: Partial<ForeignKey>,
  stem = parent.name,
): ForeignKey {
  const { catalog } = context;
  const table = catalog.get('table', changes.subject ?? parent.subject);
  const isTaken = (name: string): boolean => schemaHasConstraint(catalog, table.schema, name);
  const name = constraintNamed(catalog, table.oid, stem) ? chooseName(stem, [], undefined, isTaken) : stem;

  const own = {
    oid: catalog.newOid(),
    name,
    parent: parent.oid,
    onlyInherited: true,
    noInherit: false,
    comment: undefined,
  };
  return createObject(context, { ...parent, ...changes, ...own });
}

function translatePositions(positions: readonly number[], from: Table, to: Table): number[] {
  const matching = matchingPositions(from, to);
  return positions.map((position) => present(matching[position]));
}

function* partitionsBeneath(context: SchemaContext, oid: number): Task<readonly Table[]> {
  const { catalog } = context;
  if (catalog.get('table', oid).form !== 'partitioned') return [];
  yield* lockChildren(context, oid, 'ShareRowExclusive');
  return partitionsOf(catalog, catalog.get('table', oid));
}

/** Copies a key for a referenced partition and its own partitions. All these copies are named after `stem`. */
function* copyForReferenced(context: SchemaContext, key: ForeignKey, partition: Table, stem = key.name): Task<void> {
  const { catalog } = context;
  const referenced = catalog.get('table', key.referencedTable);
  const changes = {
    partitionSide: 'referenced',
    referencedTable: partition.oid,
    referencedColumns: translatePositions(key.referencedColumns, referenced, partition),
    index: present(partOn(catalog, key.index, partition.oid), 'index of a partition').oid,
  } as const;
  const copy = addCopy(context, key, changes, stem);
  yield* spreadOverReferenced(context, copy, stem);
}

function* spreadOverReferenced(context: SchemaContext, key: ForeignKey, stem = key.name): Task<void> {
  for (const partition of yield* partitionsBeneath(context, key.referencedTable)) {
    yield* copyForReferenced(context, key, partition, stem);
  }
}

/** Whether a foreign key that a partition already has can serve as the copy that is wanted. */
function isEquivalent(partition: Table, wanted: ForeignKey, candidate: ForeignKey): boolean {
  const columns = (key: ForeignKey): string =>
    [key.referencedTable, key.columns, key.referencedColumns, key.equalities].join(' ');
  const rules = (key: ForeignKey): string =>
    [!key.deferrable, !key.initiallyDeferred, key.onUpdate, key.onDelete, key.matchFull].join();

  if (columns(wanted) !== columns(candidate)) return false;
  if (!wanted.notEnforced !== !candidate.notEnforced) {
    const message = `constraint "${wanted.name}" enforceability conflicts with constraint "${candidate.name}" on relation "${partition.name}"`;
    throw badDefinition(message);
  }
  return candidate.parent === undefined && rules(wanted) === rules(candidate);
}

export function* validateWithCopies(context: SchemaContext, key: ForeignKey): Task<void> {
  for (const part of withCopies(context.catalog, key)) {
    if (!part.notValid) continue;
    yield* checkRows(context, part);
    context.catalog.put({ ...part, notValid: false });
  }
}

/** Gives a referencing partition its copy of a key, or adopts an equivalent key that the partition already has. */
function* copyForReferencing(context: SchemaContext, key: ForeignKey, partition: Table): Task<void> {
  const { catalog } = context;
  const table = catalog.get('table', key.subject);
  checkNotInUse(context, partition, 'ALTER TABLE');

  const changes = {
    partitionSide: 'referencing',
    subject: partition.oid,
    columns: translatePositions(key.columns, table, partition),
    onDeleteColumns: key.onDeleteColumns && translatePositions(key.onDeleteColumns, table, partition),
  } as const;

  const existing = foreignKeysOf(catalog, partition.oid).find((candidate) =>
    isEquivalent(partition, { ...key, ...changes }, candidate),
  );
  if (!existing) return yield* spreadOverReferencing(context, addCopy(context, key, changes));

  // The parent's copies for the referenced partitions now serve this table too.
  for (const copy of withCopies(catalog, existing)) {
    if (copy.partitionSide === 'referenced') catalog.remove(copy.oid);
  }
  const adopted = { ...existing, parent: key.oid, partitionSide: changes.partitionSide, onlyInherited: true };
  catalog.put(adopted);
  if (!key.notValid) yield* validateWithCopies(context, adopted);
}

function* spreadOverReferencing(context: SchemaContext, key: ForeignKey): Task<void> {
  if (!key.notValid) yield* checkRows(context, key);
  for (const partition of yield* partitionsBeneath(context, key.subject)) {
    yield* copyForReferencing(context, key, partition);
  }
}

/** Gives a new foreign key its copies, and checks the existing rows. */
export function* spreadForeignKey(context: SchemaContext, key: ForeignKey): Task<void> {
  yield* spreadOverReferenced(context, key);
  yield* spreadOverReferencing(context, key);
}

/** Extends the foreign keys from and to a partitioned table to its new partition. */
export function* attachForeignKeys(context: SchemaContext, parent: Table, partition: Table): Task<void> {
  const { session, catalog } = context;
  for (const key of foreignKeysOf(catalog, parent.oid)) {
    if (key.partitionSide === 'referenced') continue;
    if (key.referencedTable === partition.oid) {
      const message = `cannot attach table "${partition.name}" as a partition because it is referenced by foreign key "${key.name}"`;
      throw postgresRefuses(message);
    }

    yield* session.lockRelation(key.referencedTable, 'ShareRowExclusive');
    yield* copyForReferencing(context, key, partition);
  }

  for (const key of catalog.foreignKeysTo(parent.oid)) {
    if (key.partitionSide === 'referencing') continue;
    yield* session.lockRelation(key.subject, 'ShareRowExclusive');
    yield* copyForReferenced(context, key, partition);
  }
}

/** Fails if a row refers to a partition that has just left its parent. Such a row no longer finds its match. */
function* checkNoLongerReferenced(
  context: SchemaContext,
  copy: ForeignKey,
  root: ForeignKey,
  partition: Table,
): Task<void> {
  const { catalog } = context;
  try {
    for (const part of withCopies(catalog, root)) {
      if (!part.notEnforced) yield* checkRows(context, part);
    }
  } catch (error) {
    if (!(error instanceof SqlError && error.is('foreign_key_violation'))) throw error;
    const detail = error.fields.detail?.replace(
      /is not present in table ".*"\.$/s,
      () => `is still referenced from table "${catalog.relation(copy.subject).name}".`,
    );
    throw new SqlError(
      'foreign_key_violation',
      `removing partition "${partition.name}" violates foreign key constraint "${copy.name}"`,
      { detail },
    );
  }
}

/** Makes a detached partition's foreign keys its own, and removes the copies that referred to it. */
export function* detachForeignKeys(context: SchemaContext, partition: Table): Task<void> {
  const { session, catalog } = context;
  for (const key of foreignKeysOf(catalog, partition.oid)) {
    if (key.partitionSide !== 'referencing') continue;
    const freed = { ...key, parent: undefined, partitionSide: undefined, onlyInherited: false };
    catalog.put(freed);
    yield* spreadOverReferenced(context, freed);
  }

  for (const copy of catalog.foreignKeysTo(partition.oid)) {
    if (copy.partitionSide !== 'referenced') continue;
    yield* session.lockRelation(copy.subject, 'AccessExclusive');
    const root = rootOf(catalog, copy);
    for (const { oid } of withCopies(catalog, copy)) catalog.remove(oid);
    yield* checkNoLongerReferenced(context, copy, root, partition);
  }
}
