/** All that the planner may ask of the session that it plans for. */

import type { Heap } from '../../storage/heap.ts';
import type { Value } from '../../types/value.ts';
import type { SystemRelation, Table } from '../catalog/objects.ts';
import type { Actor } from '../session/actor.ts';
import type { Call, Expression } from '../tree/expression.ts';
import type { Write } from '../tree/query.ts';

export interface RelationProfile {
  readonly rowCount: number;
  /** The columns by which a lookup is cheap. */
  readonly lookupPositions: readonly number[];
  /** The columns that name a schema, which narrow a scan without making it short. */
  readonly schemaPositions: readonly number[];
}

export interface PlannerContext {
  readonly actor: Actor;
  /** Returns the rows of a table, for estimates. */
  heapOf(table: Table): Heap;
  /** Calls a built-in function now. Returns undefined if it can only run inside a statement. */
  evaluateCall(call: Call, inputs: readonly Value[]): Value | undefined;
  /** Returns the body of a SQL function as an expression that can stand for the call, if there is one. */
  inlineCall(call: Call): Expression | undefined;
  systemRelationProfile(relation: SystemRelation): RelationProfile;
  /** Throws unless the statement may change the relation. */
  checkCatalogWrite(relation: SystemRelation, write: Write): void;
}
