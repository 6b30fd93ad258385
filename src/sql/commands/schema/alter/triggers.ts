/** Renaming, dropping, enabling and disabling triggers. */

import type { AlterTableCmd } from '@pgsql/types';
import { postgresRefuses, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { Relation } from '../../../catalog/objects.ts';
import { isPartitioned } from '../../../catalog/relation-kinds.ts';
import { type Trigger, type TriggerState, triggersOf } from '../../../catalog/triggers.ts';
import { listItems, strings } from '../../../parser/nodes.ts';
import { denied, isSuperuser } from '../../../session/roles.ts';
import type { ObjectHandler } from '../objects/object-handler.ts';
import { updateTable } from '../objects/relation-changes.ts';
import { nameTaken, triggerNamed, withCopies } from '../triggers/creation.ts';
import { type Alteration, type Alterations, type AlterContext, reachedRelations, TABLES } from './alteration.ts';
import { findMember } from './renaming.ts';

function findTrigger(catalog: Catalog, relation: Relation, name: string): Trigger {
  const trigger = triggerNamed(catalog, relation.oid, name);
  if (trigger) return trigger;
  throw new SqlError('undefined_object', `trigger "${name}" for table "${relation.name}" does not exist`);
}

export const triggerHandler: ObjectHandler<Trigger> = {
  *find(context, node, mode): Task<Trigger> {
    const { relation, name } = yield* findMember(context, node, mode);
    return findTrigger(context.catalog, relation, name);
  },
  missingMessage(_, node, error) {
    const parts = strings(listItems(node));
    if (!error.is('undefined_object')) return error.message;
    return `trigger "${parts.at(-1)}" for relation "${parts.slice(0, -1).join('.')}" does not exist`;
  },
  rename({ catalog }, trigger, name) {
    if (trigger.parent !== undefined) {
      const parent = catalog.relation(catalog.get('trigger', trigger.parent).table);
      const message = `cannot rename trigger "${trigger.name}" on table "${catalog.relation(trigger.table).name}"`;
      throw postgresRefuses(message, { hint: `Rename the trigger on the partitioned table "${parent.name}" instead.` });
    }

    if (name === trigger.name) return;
    for (const copy of withCopies(catalog, trigger)) {
      const rival = triggerNamed(catalog, copy.table, name);
      if (rival) throw nameTaken(catalog, rival);
      catalog.put({ ...copy, name });
    }
  },
};

/** The triggers that an action selects. ALL also covers the constraints that PostgreSQL enforces by triggers. */
type Selection = 'named' | 'USER' | 'ALL';

function* setState(
  context: AlterContext,
  table: Relation,
  { name = '' }: AlterTableCmd,
  state: TriggerState,
  selection: Selection,
): Task<void> {
  const { catalog } = context;
  const reached = isPartitioned(catalog, table) ? yield* reachedRelations(context, table) : [table];
  const chosen = selection === 'named' ? [findTrigger(catalog, table, name)] : triggersOf(catalog, table.oid);
  for (const trigger of chosen.flatMap((each) => (context.recurse ? withCopies(catalog, each) : each))) {
    catalog.put({ ...trigger, state });
  }

  if (selection !== 'ALL') return;
  const key =
    catalog.foreignKeysTo(table.oid)[0] ?? catalog.constraintsOf(table.oid).find(({ form }) => form === 'foreignKey');
  if (key && !isSuperuser(context.session)) {
    // PostgreSQL names a foreign key's triggers with "c" on the referencing table, and with "a" on the referenced one.
    const side = key.subject === table.oid ? 'c' : 'a';
    throw denied(`permission denied: "RI_ConstraintTrigger_${side}_${key.oid}" is a system trigger`);
  }
  for (const { oid } of reached) updateTable(catalog, oid, { constraintTriggersDisabled: state === 'disabled' });
}

export function triggerAlterations(): Alterations {
  const switching = (words: string, state: TriggerState, selection: Selection = 'named'): Alteration => ({
    label: `${words} TRIGGER${selection === 'named' ? '' : ` ${selection}`}`,
    targets: TABLES,
    lock: 'ShareRowExclusive',
    run: (context, table, action) => setState(context, table, action, state, selection),
  });

  return {
    AT_EnableTrig: switching('ENABLE', 'origin'),
    AT_EnableAlwaysTrig: switching('ENABLE ALWAYS', 'always'),
    AT_EnableReplicaTrig: switching('ENABLE REPLICA', 'replica'),
    AT_DisableTrig: switching('DISABLE', 'disabled'),
    AT_EnableTrigAll: switching('ENABLE', 'origin', 'ALL'),
    AT_DisableTrigAll: switching('DISABLE', 'disabled', 'ALL'),
    AT_EnableTrigUser: switching('ENABLE', 'origin', 'USER'),
    AT_DisableTrigUser: switching('DISABLE', 'disabled', 'USER'),
  };
}
