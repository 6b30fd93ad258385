/** The views of the information schema on triggers. They have a row for each operation that fires a trigger. */
import type { Relation } from '../../catalog/objects.ts';
import { type Trigger, type TriggerOperation, triggersOf } from '../../catalog/triggers.ts';
import type { Session } from '../../session/session.ts';
import { deparseOwnExpression } from '../deparse/index.ts';
import { triggerAction } from '../deparse/triggers.ts';
import { type Definition, define, nameOfSchema } from '../relations/definition.ts';
import { expand } from '../relations/finders.ts';
import { databaseName, nameCells } from './cells.ts';
import { shownTables } from './tables.ts';

interface Firing {
  readonly trigger: Trigger;
  readonly table: Relation;
  readonly operation: TriggerOperation;
  /** The trigger's rank, from 1, among the table's triggers of the same operation, timing and level. */
  readonly order: number;
}

/** The standard has no triggers on TRUNCATE. */
function firingsOf(table: Relation, { catalog }: Session): Firing[] {
  const counts = new Map<string, number>();
  return triggersOf(catalog, table.oid).flatMap((trigger) =>
    trigger.operations.flatMap((operation) => {
      const key = `${operation} ${trigger.timing} ${trigger.level}`;
      const order = (counts.get(key) ?? 0) + 1;
      counts.set(key, order);
      return operation === 'TRUNCATE' ? [] : { trigger, table, operation, order };
    }),
  );
}

const firings = expand(shownTables, firingsOf);

const firingCells = {
  ...nameCells('trigger', ({ trigger, table }: Firing) => ({ name: trigger.name, schema: table.schema })),
  event_object_catalog: databaseName,
  event_object_schema: ({ table }: Firing, session: Session): string => nameOfSchema(table, session),
  event_object_table: ({ table }: Firing): string => table.name,
};

const triggerList = (): Definition =>
  define(
    'information_schema.triggers',
    { of: firings, by: { event_object_table: 'name' } },
    {
      ...firingCells,
      event_manipulation: ({ operation }) => operation,
      action_order: ({ order }) => order,
      action_condition: ({ trigger: { condition, table } }, session) =>
        condition && deparseOwnExpression(session, condition, table),
      action_statement: ({ trigger }, session) => triggerAction(session, trigger),
      action_orientation: ({ trigger }) => trigger.level,
      action_timing: ({ trigger }) => trigger.timing,
      action_reference_old_table: ({ trigger }) => trigger.oldTable,
      action_reference_new_table: ({ trigger }) => trigger.newTable,
    },
  );

const watchedColumns = expand(firings, (firing) =>
  firing.operation === 'UPDATE' ? firing.trigger.columns.map((position) => ({ ...firing, position })) : [],
);

const triggeredUpdateColumns = (): Definition =>
  define(
    'information_schema.triggered_update_columns',
    { of: watchedColumns },
    {
      ...firingCells,
      event_object_column: ({ table, position }) => table.columns[position]?.name,
    },
  );

export const triggerViews = [triggerList, triggeredUpdateColumns];
