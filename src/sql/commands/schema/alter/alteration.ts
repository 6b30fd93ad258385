/** How an action of ALTER TABLE is declared. */

import type { AlterTableCmd, AlterTableType } from '@pgsql/types';
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { LockMode } from '../../../../storage/locks.ts';
import type { CompositeRelation, Relation, Table } from '../../../catalog/objects.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import type { SchemaContext } from '../objects/gates.ts';
import { openObject } from '../objects/gates.ts';
import { lockFamily } from '../stored-rows.ts';

/** The actions of one statement run in this order, whichever way they were written. */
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
  /** False after ONLY. */
  readonly recurse: boolean;
  readonly mode: LockMode;
  later(phase: Phase, work: () => void | Task<void>): void;
  /** State that the actions of the statement share. `create` is its key. */
  shared<T>(create: (context: AlterContext) => T): T;
}

export interface Alteration {
  /** How messages name it. */
  readonly label: string;
  readonly targets: readonly Target[];
  /** By default ACCESS EXCLUSIVE. */
  readonly lock?: LockMode | ((action: AlterTableCmd) => LockMode);
  /** By default `other`. */
  readonly phase?: Phase | ((action: AlterTableCmd) => Phase);
  /** The relation is as the earlier actions left it, and is one of `targets`. */
  run(context: AlterContext, relation: Relation, action: AlterTableCmd): void | Task<void>;
}

export type Alterations = { readonly [Type in AlterTableType]?: Alteration };

/** The relation and, without ONLY, all tables beneath it. */
export function* reachedRelations(context: AlterContext, relation: Relation): Task<Relation[]> {
  return relation.kind === 'table' && context.recurse
    ? (yield* lockFamily(context, relation.oid, context.mode)).map((table) => openObject(context, table))
    : [relation];
}

export function* lockTypedTables(
  { session, catalog }: SchemaContext,
  type: CompositeRelation,
  behavior: string | undefined,
): Task<Table[]> {
  const tables = catalog
    .dependentsOf({ oid: type.rowType })
    .flatMap(({ from }) =>
      from.position === undefined && catalog.find('table', from.oid)?.ofType === type.rowType ? from.oid : [],
    );
  if (tables.length > 0 && behavior !== 'DROP_CASCADE') {
    throw new SqlError(
      'dependent_objects_still_exist',
      `cannot alter type "${type.name}" because it is the type of a typed table`,
      {
        hint: 'Use ALTER ... CASCADE to alter the typed tables too.',
      },
    );
  }
  for (const oid of tables) yield* session.lockRelation(oid, 'AccessExclusive');
  return tables.map((oid) => catalog.get('table', oid));
}
