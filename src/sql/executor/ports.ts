/** The calls from plans into later folders. `sql/engine.ts` connects them. */

import type { Task } from '../../runtime/task.ts';
import type { Datum, Row, Value } from '../../types/value.ts';
import type { Relation, SystemRelation, Table } from '../catalog/objects.ts';
import type { Routine } from '../catalog/routines.ts';
import type { CallSite } from '../functions/builtin.ts';
import type { CallContext } from '../functions/call-context.ts';
import type { RelationProfile } from '../planner/context.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { Call, Expression, Typed } from '../tree/expression.ts';
import type { Write } from '../tree/query.ts';
import type { TriggerCall, TriggerOutcome } from './writes/triggers/trigger-call.ts';

/**
 * A user-defined aggregate. It is given every row, even with nulls. The direct arguments of an ordered-set aggregate
 * come first in each row.
 */
export interface WaitingAccumulator {
  add(...inputs: Value[]): Task<void>;
  /** Only a moving aggregate can take a row back. If this gives false, the aggregate must start over. */
  remove(...inputs: Value[]): Task<boolean>;
  result(): Task<Value>;
}

export interface RowRequest {
  /** Conditions that the executor checks again. */
  readonly equalities: readonly (readonly [position: number, value: Datum])[];
  /** The columns that are read. The others are left null. */
  readonly positions: readonly number[];
}

export interface SystemCatalogsPort {
  systemRelationProfile(relation: SystemRelation): RelationProfile;
  checkCatalogWrite(relation: SystemRelation, write: Write): void;
  systemRows(execution: Execution, relation: SystemRelation, request: RowRequest): Row[];
  assignCatalogColumn(session: Session, relation: SystemRelation, row: Row, position: number): void;
  /** Prints a key of an index or a partitioned table, as errors show it. */
  describeOwnExpression(session: Session, table: Relation, expression: Expression): string;
}

export interface RoutineCallsPort {
  inlineCall(session: Session, call: Call): Expression | undefined;
  bindUserAggregate(
    session: Session,
    routine: Routine,
    call: CallSite,
    given: readonly Typed[],
    moving?: boolean,
  ): (context: CallContext) => WaitingAccumulator;
  callTriggerFunction(execution: Execution, routineOid: number, event: TriggerCall): TriggerOutcome;
}

export interface CursorsPort {
  /** Finds the row for WHERE CURRENT OF. Returns undefined if the cursor's row is in none of the tables. */
  cursorPosition(
    session: Session,
    name: string | null,
    tables: readonly Table[],
  ): { readonly tableOid: number; readonly rowId: number } | undefined;
}
