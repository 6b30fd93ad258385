/** The definition of a trigger. */

import type { Expression } from '../tree/expression.ts';
import type { Catalog } from './catalog.ts';
import { Key } from './object-keys.ts';
import type { Named } from './objects.ts';

export type TriggerOperation = 'INSERT' | 'UPDATE' | 'DELETE' | 'TRUNCATE';

/** Under which `session_replication_role` a trigger fires. `origin` is the default, and includes `local`. */
export type TriggerState = 'origin' | 'replica' | 'always' | 'disabled';

/** A user's trigger. Foreign keys and deferrable keys are enforced without triggers in the catalog. */
export interface Trigger extends Named {
  readonly kind: 'trigger';
  /** The table or view that it is on. */
  readonly table: number;
  readonly routine: number;
  readonly arguments: readonly string[];
  readonly timing: 'BEFORE' | 'AFTER' | 'INSTEAD OF';
  readonly level: 'ROW' | 'STATEMENT';
  /** The operations that fire it, in the order in which PostgreSQL prints them: INSERT, DELETE, UPDATE, TRUNCATE. */
  readonly operations: readonly TriggerOperation[];
  /** The positions that UPDATE OF names. */
  readonly columns: readonly number[];
  /** The WHEN condition, over OWN_TABLE. Every column reference has the `version` `old` or `new`. */
  readonly condition: Expression | undefined;
  /** The names of the transition tables. */
  readonly oldTable: string | undefined;
  readonly newTable: string | undefined;
  readonly state: TriggerState;
  /** Set for a constraint trigger, which is listed among the table's constraints under the OID in here. */
  readonly constraint:
    | {
        readonly oid: number;
        readonly deferrable: boolean;
        readonly initiallyDeferred: boolean;
        /** The table after FROM. */
        readonly referencedTable: number | undefined;
      }
    | undefined;
  /** A partition has a copy of each row trigger of its parent. The copy has the OID of the original here. */
  readonly parent: number | undefined;
}

/** The triggers of a relation, in the order in which they fire, which is that of their names. */
export function triggersOf(catalog: Catalog, relation: number): Trigger[] {
  return catalog.withKey<Trigger>(Key.triggersOf(relation)).sort((a, b) => (a.name < b.name ? -1 : 1));
}
