/** The form in which the actions of ALTER TABLE are declared, and the steps that several of them share. */

import type { AlterTableCmd, AlterTableType } from '@pgsql/types';
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { LockMode } from '../../../../storage/locks.ts';
import type { CompositeRelation, Relation, Table } from '../../../catalog/objects.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { lockFamily } from '../family-locks.ts';
import type { SchemaContext } from '../objects/gates.ts';
import { openObject } from '../objects/gates.ts';

/** The phases of ALTER TABLE. A statement's actions run in the order of their phases, and then in the written order. */
export const PHASES = [
  'analysis',
  'drop',
  'type',
  'column',
  'expression',
  'notNull',
  'key',
  'constraint',
  'other',
] as const;
export type Phase = (typeof PHASES)[number];

/** The kinds of relation that an action may apply to. */
export type Target =
  | 'table'
  | 'partitioned table'
  | 'view'
  | 'materialized view'
  | 'index'
  | 'partitioned index'
  | 'sequence'
  | 'composite type';

export const TABLES: readonly Target[] = ['table', 'partitioned table'];

export interface AlterContext extends CommandContext {
  /** Whether the action also applies to the table's descendants. It is false after ONLY. */
  readonly recurse: boolean;
  /** The lock that the statement takes, which is the strongest that any of its actions needs. */
  readonly mode: LockMode;
  /** Queues work for the current phase or a later one. */
  later(phase: Phase, work: () => void | Task<void>): void;
  /** State that the actions of the statement share. The first call with a given `create` makes it. */
  shared<T>(create: (context: AlterContext) => T): T;
}

export interface Alteration {
  /** The name of the action in error messages. */
  readonly label: string;
  readonly targets: readonly Target[];
  /** The lock that the action needs. The default is ACCESS EXCLUSIVE. */
  readonly lock?: LockMode | ((action: AlterTableCmd) => LockMode);
  /** The phase in which the action runs. The default is `other`. */
  readonly phase?: Phase | ((action: AlterTableCmd) => Phase);
  /** Carries out the action. The relation is as the earlier actions left it, and its kind is one of `targets`. */
  run(context: AlterContext, relation: Relation, action: AlterTableCmd): void | Task<void>;
}

export type Alterations = { readonly [Type in AlterTableType]?: Alteration };

/** The relation and, unless ONLY was written, all its descendants, which are locked. */
export function* reachedRelations(context: AlterContext, relation: Relation): Task<Relation[]> {
  if (relation.kind !== 'table' || !context.recurse) return [relation];
  const family = yield* lockFamily(context, relation.oid, context.mode);
  return family.map((table) => openObject(context, table));
}

/**
 * Locks and returns the tables that were declared OF a composite type. Fails if there are any, unless CASCADE was
 * written.
 */
export function* lockTypedTables(
  { session, catalog }: SchemaContext,
  type: CompositeRelation,
  behavior: string | undefined,
): Task<Table[]> {
  const tables = catalog
    .dependentsOf({ oid: type.rowType })
    .filter(({ from }) => from.position === undefined && catalog.find('table', from.oid)?.ofType === type.rowType)
    .map(({ from }) => from.oid);
  if (tables.length > 0 && behavior !== 'DROP_CASCADE') {
    const message = `cannot alter type "${type.name}" because it is the type of a typed table`;
    const hint = 'Use ALTER ... CASCADE to alter the typed tables too.';
    throw new SqlError('dependent_objects_still_exist', message, { hint });
  }

  for (const oid of tables) yield* session.lockRelation(oid, 'AccessExclusive');
  return tables.map((oid) => catalog.get('table', oid));
}
