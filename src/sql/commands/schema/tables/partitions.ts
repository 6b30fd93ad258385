/** PARTITION OF, ATTACH PARTITION and DETACH PARTITION, by which a table becomes a partition or ceases to be one. */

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
import type { Expression } from '../../../tree/expression.ts';
import { lockFamily } from '../family-locks.ts';
import { providePart, setIndexParent } from '../indexes/creation.ts';
import { lockWithoutQueueing } from '../objects/concurrently.ts';
import { mismatch, wrongState, wrongType } from '../objects/errors.ts';
import { ownPositions } from '../objects/expressions.ts';
import { checkNotInUse, openRelation, type SchemaContext } from '../objects/gates.ts';
import { chooseConstraintName } from '../objects/names.ts';
import { updateColumn, updateTable } from '../objects/relation-changes.ts';
import { someRowFails } from '../stored-rows.ts';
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
  const own = isTemporary ? 'temporary' : 'permanent';
  const other = isTemporary ? 'permanent' : 'temporary';
  throw wrongType(`cannot ${verb} a ${own} relation as partition of ${other} relation "${parent.name}"`);
}

/** Analyzes the bound of a new partition, and checks that no other partition has it or holds rows within it. */
export function* claimBound(
  context: SchemaContext,
  parent: Table,
  name: string,
  syntax: PartitionBoundSpec,
): Task<PartitionBound> {
  const { catalog } = context;
  const bound = yield* analyzeBound(context, parent, syntax);
  atLocation(syntax.location, () => checkBoundIsFree(context, parent, name, bound));

  const defaultPartition = defaultPartitionOf(catalog, parent);
  if (!defaultPartition) return bound;
  const outside = not(present(boundCondition(catalog, parent, bound)));
  for (const member of yield* lockFamily(context, defaultPartition.oid)) {
    if (!(yield* someRowFails(context, member, translateExpression(outside, parent, member)))) continue;
    const message = `updated partition constraint for default partition "${member.name}" would be violated by some row`;
    throw new SqlError('check_violation', message, tableFields(context.session, member));
  }
  return bound;
}

/** Gives a new partition the indexes, triggers and foreign keys of its parent. */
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
  if (table.form !== 'partitioned' && catalog.childrenOf(table.oid).length > 0) {
    throw wrongType('cannot attach inheritance parent as partition');
  }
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

/** Gives the tables in `family` the identity columns of `parent`, or takes those away if `shared` is false. */
function shareIdentities({ catalog }: SchemaContext, parent: Table, family: readonly Table[], shared: boolean): void {
  for (const { name, identity } of parent.columns) {
    if (!identity) continue;
    for (const member of family) {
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

  // This first analysis only reports a faulty bound before any fault of the table, as PostgreSQL does.
  yield* analyzeBound(context, parent, bound);

  const table = yield* openRelation(context, name, 'AccessExclusive');
  if (!isPlainTable(table)) {
    throw wrongKind(catalog, table, `ALTER action ATTACH PARTITION cannot be performed on relation "${table.name}"`);
  }

  const family = yield* lockFamily(context, table.oid);
  checkAttachable(context, parent, table);
  for (const member of family) checkNotInUse(context, member, 'ALTER TABLE');

  const partitionBound = yield* claimBound(context, parent, table.name, bound);
  link(context, parent, updateTable(catalog, table.oid, { partitionBound }));
  shareIdentities(context, parent, family, true);
  yield* equipPartition(context, parent, table.oid);

  const condition = partitionConstraint(catalog, table);
  if (!condition) return;
  for (const member of family) {
    if (!(yield* someRowFails(context, member, translateExpression(condition, table, member)))) continue;
    throw new SqlError(
      'check_violation',
      `partition constraint of relation "${member.name}" is violated by some row`,
      tableFields(context.session, member),
    );
  }
}

/** Adds the former bound of a detached partition as a check constraint, to it and to its own partitions. */
function* keepBoundAsCheck(
  context: SchemaContext,
  table: Table,
  family: readonly Table[],
  bound: Expression,
): Task<void> {
  const { catalog } = context;
  const columns = ownPositions(bound).map((position) => table.columns[position]?.name ?? '');
  const name = chooseConstraintName(catalog, table, columns.length === 1 ? columns : [], 'check');
  for (const { oid } of family) {
    const member = catalog.get('table', oid);
    const condition = translateExpression(bound, table, member);
    yield* addCheck(context, member, { name, condition, onlyInherited: oid !== table.oid }, true);
  }
}

export function* detachPartition(
  context: CommandContext,
  parent: Table,
  { name, concurrent }: PartitionCmd,
): Task<void> {
  const { session, catalog } = context;
  const defaultPartition = defaultPartitionOf(catalog, parent);
  if (concurrent) {
    session.block.refuseInBlock('ALTER TABLE ... DETACH CONCURRENTLY', context.topLevel);
    if (defaultPartition) throw wrongState('cannot detach partitions concurrently when a default partition exists');
    yield* lockWithoutQueueing(context, parent.oid, 'AccessExclusive');
  }
  if (defaultPartition) yield* session.lockRelation(defaultPartition.oid, 'AccessExclusive');

  const table = yield* openRelation(context, name, 'AccessExclusive');
  if (table.kind !== 'table' || table.parents[0] !== parent.oid) {
    throw new SqlError('undefined_table', `relation "${table.name}" is not a partition of relation "${parent.name}"`);
  }
  const family = yield* lockFamily(context, table.oid);

  // A range or list partition that is detached concurrently keeps its bound as a check constraint.
  const keepsBound = concurrent && partitionKeyOf(parent).strategy !== 'hash';
  const keptBound = keepsBound ? partitionConstraint(catalog, table) : undefined;

  unlink(context, parent, table);
  const detached = updateTable(catalog, table.oid, { partitionBound: undefined });
  shareIdentities(context, parent, family, false);
  detachTriggers(context, detached);
  yield* detachForeignKeys(context, detached);
  for (const index of catalog.indexesOf(table.oid)) {
    if (index.parent !== undefined) setIndexParent(catalog, index, undefined);
  }
  if (keptBound) yield* keepBoundAsCheck(context, table, family, keptBound);
}
