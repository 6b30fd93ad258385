/** A table becomes a partition, or ceases to be one. */

import type { PartitionBoundSpec, PartitionCmd } from '@pgsql/types';
import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { atLocation } from '../../../analyzer/locations.ts';
import { translateExpression } from '../../../catalog/inheritance.ts';
import {
  columnPosition,
  isPlainTable,
  type PartitionBound,
  partitionKeyOf,
  type Table,
} from '../../../catalog/objects.ts';
import { boundCondition, partitionConstraint } from '../../../catalog/partition-constraints.ts';
import { defaultPartitionOf } from '../../../catalog/partitions.ts';
import { wrongKind } from '../../../catalog/relation-kinds.ts';
import { tableFields } from '../../../executor/descriptions.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { not } from '../../../tree/builders.ts';
import { providePart, setIndexParent } from '../indexes/creation.ts';
import { lockWithoutQueueing } from '../objects/concurrently.ts';
import { mismatch, wrongState, wrongType } from '../objects/errors.ts';
import { ownPositions } from '../objects/expressions.ts';
import { checkNotInUse, openRelation, type SchemaContext } from '../objects/gates.ts';
import { chooseConstraintName } from '../objects/names.ts';
import { updateColumn, updateTable } from '../objects/relation-changes.ts';
import { lockFamily, someRowFails } from '../stored-rows.ts';
import { attachTriggers, detachTriggers } from '../triggers/creation.ts';
import { addCheck } from './checks.ts';
import { attachForeignKeys, detachForeignKeys } from './foreign-key-parts.ts';
import { checkNotCircular, link, unlink } from './inheritance.ts';
import { analyzeBound, checkBoundIsFree } from './partition-bounds.ts';

export function checkSamePersistence(
  parent: Table,
  persistence: Table['persistence'],
  verb: 'create' | 'attach',
): void {
  const isTemporary = persistence === 'temporary';
  if (isTemporary === (parent.persistence === 'temporary')) return;
  const [own, other] = isTemporary ? ['temporary', 'permanent'] : ['permanent', 'temporary'];
  throw wrongType(`cannot ${verb} a ${own} relation as partition of ${other} relation "${parent.name}"`);
}

/** The bound of a new partition. The default partition must have no row that belongs there. */
export function* claimBound(
  context: SchemaContext,
  parent: Table,
  name: string,
  syntax: PartitionBoundSpec,
): Task<PartitionBound> {
  const { catalog } = context;
  const bound = yield* analyzeBound(context, parent, syntax);
  atLocation(syntax.location, () => checkBoundIsFree(context, parent, name, bound));
  const fallback = defaultPartitionOf(catalog, parent);
  if (!fallback) return bound;
  const outside = not(present(boundCondition(catalog, parent, bound)));
  for (const member of yield* lockFamily(context, fallback.oid)) {
    if (!(yield* someRowFails(context, member, translateExpression(outside, parent, member)))) continue;
    const message = `updated partition constraint for default partition "${member.name}" would be violated by some row`;
    throw new SqlError('check_violation', message, tableFields(context.session, member));
  }
  return bound;
}

/** Gives a new partition its share of what the parent has besides columns and checks. */
export function* equipPartition(context: SchemaContext, parent: Table, oid: number): Task<void> {
  const { catalog } = context;
  for (const index of catalog.indexesOf(parent.oid)) yield* providePart(context, index, catalog.get('table', oid));
  attachTriggers(context, parent, catalog.get('table', oid));
  yield* attachForeignKeys(context, parent, catalog.get('table', oid));
}

function checkAttachable({ catalog }: SchemaContext, parent: Table, table: Table): void {
  if (table.partitionBound) throw wrongType(`"${table.name}" is already a partition`);
  if (table.ofType) throw wrongType('cannot attach a typed table as partition');
  if (table.parents.length > 0) throw wrongType('cannot attach inheritance child as partition');
  if (table.form !== 'partitioned' && catalog.childrenOf(table.oid).length > 0)
    throw wrongType('cannot attach inheritance parent as partition');
  checkNotCircular(catalog, parent, table);
  checkSamePersistence(parent, table.persistence, 'attach');
  for (const { name, identity, dropped } of table.columns) {
    if (identity) {
      throw wrongState(`table "${table.name}" being attached contains an identity column "${name}"`, {
        detail: 'The new partition may not contain an identity column.',
      });
    }
    if (dropped || columnPosition(parent, name) >= 0) continue;
    throw mismatch(`table "${table.name}" contains column "${name}" not found in parent "${parent.name}"`, {
      detail: 'The new partition may contain only the columns present in parent.',
    });
  }
}

/** Partitions share the identity columns of their root. */
function shareIdentities({ catalog }: SchemaContext, parent: Table, family: readonly Table[], shared: boolean): void {
  for (const { name, identity } of parent.columns) {
    for (const member of identity ? family : []) {
      updateColumn(catalog, member.oid, columnPosition(member, name), { identity: shared ? identity : undefined });
    }
  }
}

export function* attachPartition(
  context: SchemaContext,
  parent: Table,
  { name, bound = {} }: PartitionCmd,
): Task<void> {
  const { catalog } = context;
  yield* analyzeBound(context, parent, bound);
  const table = yield* openRelation(context, name, 'AccessExclusive');
  if (!isPlainTable(table))
    throw wrongKind(catalog, table, `ALTER action ATTACH PARTITION cannot be performed on relation "${table.name}"`);
  const family = yield* lockFamily(context, table.oid);
  checkAttachable(context, parent, table);
  for (const member of family) checkNotInUse(context, member, 'ALTER TABLE');
  const partitionBound = yield* claimBound(context, parent, table.name, bound);
  link(context, parent, updateTable(catalog, table.oid, { partitionBound }));
  shareIdentities(context, parent, family, true);
  yield* equipPartition(context, parent, table.oid);
  const condition = partitionConstraint(catalog, table);
  for (const member of family) {
    if (!condition || !(yield* someRowFails(context, member, translateExpression(condition, table, member)))) continue;
    throw new SqlError(
      'check_violation',
      `partition constraint of relation "${member.name}" is violated by some row`,
      tableFields(context.session, member),
    );
  }
}

export function* detachPartition(
  context: CommandContext,
  parent: Table,
  { name, concurrent }: PartitionCmd,
): Task<void> {
  const { session, catalog } = context;
  const fallback = defaultPartitionOf(catalog, parent);
  if (concurrent) {
    session.block.refuseInBlock('ALTER TABLE ... DETACH CONCURRENTLY', context.topLevel);
    if (fallback) throw wrongState('cannot detach partitions concurrently when a default partition exists');
    yield* lockWithoutQueueing(context, parent.oid, 'AccessExclusive');
  }
  if (fallback) yield* session.lockRelation(fallback.oid, 'AccessExclusive');
  const table = yield* openRelation(context, name, 'AccessExclusive');
  if (table.kind !== 'table' || table.parents[0] !== parent.oid) {
    throw new SqlError('undefined_table', `relation "${table.name}" is not a partition of relation "${parent.name}"`);
  }
  const family = yield* lockFamily(context, table.oid);
  const condition = concurrent && partitionKeyOf(parent).strategy !== 'hash' && partitionConstraint(catalog, table);
  unlink(context, parent, table);
  const detached = updateTable(catalog, table.oid, { partitionBound: undefined });
  shareIdentities(context, parent, family, false);
  detachTriggers(context, detached);
  yield* detachForeignKeys(context, detached);
  for (const index of catalog.indexesOf(table.oid))
    if (index.parent !== undefined) setIndexParent(catalog, index, undefined);
  if (!condition) return;
  // A partition that is detached concurrently keeps its bound as a check constraint.
  const columns = ownPositions(condition).map((position) => table.columns[position]?.name ?? '');
  const checkName = chooseConstraintName(catalog, table, columns.length === 1 ? columns : [], 'check');
  for (const { oid } of family) {
    const member = catalog.get('table', oid);
    yield* addCheck(
      context,
      member,
      { name: checkName, condition: translateExpression(condition, table, member), onlyInherited: oid !== table.oid },
      true,
    );
  }
}
