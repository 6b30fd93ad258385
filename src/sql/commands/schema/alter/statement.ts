/**
 * ALTER TABLE, and the same statement for indexes, views, sequences and composite types.
 *
 * The statement takes one lock for all its actions, queues each action for its phase, and runs the queues in order. So
 * `ALTER TABLE t ADD PRIMARY KEY (id), ADD id int, DROP id` drops the old column, adds the new one, and then adds the
 * key. A running action may queue more work, but never for a phase that is over.
 */

import type { AlterTableCmd, AlterTableStmt } from '@pgsql/types';
import { lazy } from '../../../../runtime/lazy.ts';
import { notSupported, present } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { LOCK_MODES, type LockMode } from '../../../../storage/locks.ts';
import { relationWord } from '../../../catalog/descriptions.ts';
import { isPartitioned, wrongKind } from '../../../catalog/relation-kinds.ts';
import { unwrapAll } from '../../../parser/nodes.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { checkNeedsAtCommit } from '../objects/concurrent-drops.ts';
import { checkNotInUse, checkNotPrivate, openRelationIfExists } from '../objects/gates.ts';
import { kindWord, settle } from '../objects/object-handler.ts';
import { checkAlterableAs } from '../relation-kinds.ts';
import { type Alteration, type Alterations, type AlterContext, PHASES, type Phase, type Target } from './alteration.ts';
import { columnPropertyAlterations } from './column-properties.ts';
import { columnTypeAlterations } from './column-types.ts';
import { columnAlterations } from './columns.ts';
import { constraintAlterations } from './constraints.ts';
import { identityAlterations } from './identities.ts';
import { tableAlterations } from './table-properties.ts';
import { triggerAlterations } from './triggers.ts';

const alterations = lazy(
  (): Alterations => ({
    ...columnAlterations(),
    ...columnTypeAlterations(),
    ...columnPropertyAlterations(),
    ...identityAlterations(),
    ...constraintAlterations(),
    ...tableAlterations(),
    ...triggerAlterations(),
  }),
);

function alterationFor({ subtype = 'AT_AddColumn' }: AlterTableCmd): Alteration {
  const alteration = alterations()[subtype];
  if (alteration) return alteration;

  // The feature is named after the subtype: AT_GenericOptions gives GENERIC OPTIONS.
  const words = subtype.slice('AT_'.length).replace(/(?<=[a-z])(?=[A-Z])/g, ' ');
  throw notSupported(`ALTER TABLE … ${words.toUpperCase()}`);
}

function strongestLock(actions: readonly AlterTableCmd[]): LockMode {
  const strengths = actions.map((action) => {
    const { lock = 'AccessExclusive' } = alterationFor(action);
    return LOCK_MODES.indexOf(typeof lock === 'function' ? lock(action) : lock);
  });
  return present(LOCK_MODES[Math.max(...strengths)]);
}

export function* alterTable(command: CommandContext, statement: AlterTableStmt): Task<void> {
  const { catalog } = command;
  const actions = unwrapAll(statement.cmds, 'AlterTableCmd');
  const mode = strongestLock(actions);
  const relation = yield* openRelationIfExists(command, statement.relation, mode, statement.missing_ok);
  if (!relation) return;

  const writtenKind =
    statement.objtype === 'OBJECT_TYPE' ? 'composite type' : kindWord(statement.objtype).toLowerCase();
  checkAlterableAs(relation, writtenKind);
  checkNotPrivate(command, relation, 'alter');
  checkNotInUse(command, relation, 'ALTER TABLE');

  const queues = new Map(PHASES.map((phase) => [phase, [] as (() => void | Task<void>)[]]));
  const states = new Map<unknown, unknown>();
  const context: AlterContext = {
    ...command,
    mode,
    recurse: statement.relation?.inh === true || relation.kind === 'composite',
    later: (phase: Phase, work) => void queues.get(phase)?.push(work),
    shared<T>(create: (context: AlterContext) => T): T {
      if (!states.has(create)) states.set(create, create(context));
      return states.get(create) as T;
    },
  };

  const target = `${isPartitioned(catalog, relation) ? 'partitioned ' : ''}${relationWord(relation)}` as Target;
  for (const action of actions) {
    const { label, targets, phase = 'other', run } = alterationFor(action);
    if (!targets.includes(target)) {
      throw wrongKind(catalog, relation, `ALTER action ${label} cannot be performed on relation "${relation.name}"`);
    }
    const actionPhase = typeof phase === 'function' ? phase(action) : phase;
    context.later(actionPhase, () => run(context, catalog.relation(relation.oid), action));
  }

  for (const queue of queues.values()) {
    for (const work of queue) yield* settle(work());
  }
  checkNeedsAtCommit(command, catalog.relation(relation.oid));
}
