/** LOCK TABLE. */

import type { LockStmt } from '@pgsql/types';
import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { LOCK_MODES, type LockMode } from '../../../../storage/locks.ts';
import { roleBeneath } from '../../../authorization/statement-privileges.ts';
import { isPlainTable, type Relation } from '../../../catalog/objects.ts';
import { wrongKind } from '../../../catalog/relation-kinds.ts';
import { relationName, unwrapAll } from '../../../parser/nodes.ts';
import { checkCanLock } from '../../../session/privilege-checks.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import type { SchemaContext } from '../objects/gates.ts';
import { relationsOf } from '../views.ts';

/**
 * Locks a relation. For a view it goes on to the relations that the view reads, and if `descends` to a table's
 * children.
 */
function* lockWithParts(
  context: SchemaContext,
  oid: number,
  mode: LockMode,
  statement: { readonly nowait: boolean; readonly seen: Set<number> },
  descends: boolean,
): Task<void> {
  const { session, catalog } = context;
  if (statement.seen.has(oid)) return;
  statement.seen.add(oid);

  if (statement.nowait && !session.tryLockRelation(oid, mode)) {
    throw new SqlError('lock_not_available', `could not obtain lock on relation "${catalog.relation(oid).name}"`);
  }
  yield* session.lockRelation(oid, mode);

  const relation = catalog.findRelation(oid);
  if (relation?.kind === 'view') {
    const sources = relationsOf(relation.query).filter((source) => isLockable(catalog.relation(source)));
    for (const source of sources) {
      checkCanLock(session, catalog.relation(source), mode, roleBeneath(session, relation));
      yield* lockWithParts(context, source, mode, statement, true);
    }
  } else if (descends) {
    const children = catalog.childrenOf(oid).map((child) => child.oid);
    for (const child of children) yield* lockWithParts(context, child, mode, statement, true);
  }
}

function isLockable(relation: Relation): boolean {
  return relation.kind === 'view' || relation.kind === 'systemRelation' || isPlainTable(relation);
}

export function* lockTables(
  context: CommandContext,
  { relations, mode: modeNumber = LOCK_MODES.length, nowait = false }: LockStmt,
): Task<void> {
  const { session, catalog } = context;
  // The grammar numbers the lock modes from 1.
  const mode = present(LOCK_MODES[modeNumber - 1]);
  if (context.topLevel) session.block.requireBlock('LOCK TABLE');

  for (const name of unwrapAll(relations, 'RangeVar')) {
    const unlocked = catalog.names.findRelation(relationName(name));
    if (unlocked && !isLockable(unlocked)) {
      throw wrongKind(catalog, unlocked, `cannot lock relation "${unlocked.name}"`);
    }
    if (unlocked) checkCanLock(session, unlocked, mode, session.currentUser);
    const { oid } = unlocked && nowait ? unlocked : yield* session.openRelation(relationName(name), mode);
    yield* lockWithParts(context, oid, mode, { nowait, seen: new Set() }, name.inh === true);
  }
}
