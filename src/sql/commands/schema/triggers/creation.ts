/** CREATE TRIGGER, and the copies that partitions have of their parent's row triggers. */

import type { CreateTrigStmt } from '@pgsql/types';
import { postgresRefuses, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { matchingPositions, translateExpression } from '../../../catalog/inheritance.ts';
import { isPartitionedTable, type Table } from '../../../catalog/objects.ts';
import { partitionsOf } from '../../../catalog/partitions.ts';
import { type Trigger, triggersOf } from '../../../catalog/triggers.ts';
import { relationName } from '../../../parser/nodes.ts';
import { checkPrivilege } from '../../../session/privilege-checks.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { lockFamily } from '../family-locks.ts';
import { createObject, refuseSystemRelation, type SchemaContext } from '../objects/gates.ts';
import { defineTrigger } from './definition.ts';

export function triggerNamed(catalog: Catalog, relation: number, name: string): Trigger | undefined {
  return triggersOf(catalog, relation).find((trigger) => trigger.name === name);
}

export function nameTaken(catalog: Catalog, { name, table }: Trigger, how = 'already exists'): SqlError {
  return new SqlError('duplicate_object', `trigger "${name}" for relation "${catalog.relation(table).name}" ${how}`);
}

/** A trigger and its copies in all the partitions beneath its table. */
export function withCopies(catalog: Catalog, trigger: Trigger): Trigger[] {
  const copies = catalog
    .childrenOf(trigger.table)
    .flatMap((child) => triggersOf(catalog, child.oid).filter(({ parent }) => parent === trigger.oid));
  return [trigger, ...copies.flatMap((copy) => withCopies(catalog, copy))];
}

export function* createTrigger(context: CommandContext, statement: CreateTrigStmt): Task<void> {
  const opened = yield* context.session.openRelation(relationName(statement.relation ?? {}), 'ShareRowExclusive');
  const relation = refuseSystemRelation(opened);
  checkPrivilege(context.session, relation, 't');

  const trigger = defineTrigger(context.session, relation, statement);
  if (isPartitionedTable(relation) && trigger.level === 'ROW') {
    yield* lockFamily(context, relation.oid, 'ShareRowExclusive');
  }
  addTrigger(context, trigger, statement.replace === true);
}

/** Stores a trigger. A row trigger on a partitioned table is also copied to each partition. */
function addTrigger(context: SchemaContext, defined: Trigger, replaces: boolean): void {
  const { catalog } = context;
  const existing = triggerNamed(catalog, defined.table, defined.name);
  if (existing && !replaces) throw nameTaken(catalog, existing);
  if (existing?.parent !== undefined && defined.parent === undefined) {
    throw nameTaken(catalog, existing, 'is an internal or a child trigger');
  }
  if (existing?.constraint) throw nameTaken(catalog, existing, 'is a constraint trigger');

  const trigger = existing ? { ...defined, oid: existing.oid, comment: existing.comment } : defined;
  createObject(context, trigger);

  const table = catalog.find('table', trigger.table);
  if (table?.form !== 'partitioned' || trigger.level !== 'ROW') return;
  for (const partition of partitionsOf(catalog, table)) {
    addTrigger(context, copyFor(catalog, trigger, table, partition), replaces);
  }
}

function copyFor(catalog: Catalog, trigger: Trigger, parent: Table, partition: Table): Trigger {
  const { oid, columns, condition, constraint } = trigger;
  const positions = matchingPositions(parent, partition);
  return {
    ...trigger,
    oid: catalog.newOid(),
    table: partition.oid,
    parent: oid,
    comment: undefined,
    columns: columns.map((position) => positions[position] ?? position),
    condition: condition && translateExpression(condition, parent, partition),
    constraint: constraint && { ...constraint, oid: catalog.newOid() },
  };
}

/** Refuses to give a parent to a table that has a row trigger with transition tables. */
export function checkTriggersAllowParent(catalog: Catalog, table: Table, asPartition: boolean): void {
  const trigger = triggersOf(catalog, table.oid).find(
    ({ level, oldTable, newTable }) => level === 'ROW' && (oldTable ?? newTable) !== undefined,
  );
  if (!trigger) return;

  const child = asPartition ? 'a partition' : 'an inheritance child';
  const place = asPartition ? 'on partitions' : 'in inheritance hierarchies';
  throw postgresRefuses(`trigger "${trigger.name}" prevents table "${table.name}" from becoming ${child}`, {
    detail: `ROW triggers with transition tables are not supported ${place}.`,
  });
}

export function attachTriggers(context: SchemaContext, parent: Table, partition: Table): void {
  checkTriggersAllowParent(context.catalog, partition, true);
  for (const trigger of triggersOf(context.catalog, parent.oid)) {
    if (trigger.level === 'ROW') addTrigger(context, copyFor(context.catalog, trigger, parent, partition), false);
  }
}

export function detachTriggers({ catalog }: SchemaContext, partition: Table): void {
  const inherited = triggersOf(catalog, partition.oid).filter(({ parent }) => parent !== undefined);
  for (const { oid } of inherited.flatMap((trigger) => withCopies(catalog, trigger))) catalog.remove(oid);
}
