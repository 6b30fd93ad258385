/** Connects the planner to a session. */

import type { Heap } from '../../storage/heap.ts';
import type { Value } from '../../types/value.ts';
import { weigh } from '../../types/value-weights.ts';
import type { SystemRelation, Table } from '../catalog/objects.ts';
import { bindCall, spreadArguments } from '../functions/binding.ts';
import type { PlannerContext, RelationProfile } from '../planner/context.ts';
import type { ChildLists } from '../planner/families.ts';
import { Planning } from '../planner/planning.ts';
import { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { Call, Expression } from '../tree/expression.ts';
import type { Write } from '../tree/query.ts';

class SessionContext implements PlannerContext {
  constructor(readonly actor: Session) {}

  heapOf(table: Table): Heap {
    return this.actor.database.space.heap(table.store);
  }

  evaluateCall(call: Call, inputs: readonly Value[]): Value | undefined {
    const bound = bindCall(this.actor, call);
    if (bound.kind !== 'scalar') return undefined;

    const values = spreadArguments(bound, inputs);
    if (values.some((value, i) => value === null && !bound.nullable[i])) return null;

    const evaluate = bound.implementation as (...inputs: unknown[]) => Value;
    return weigh(evaluate(...values, new Execution(this.actor, [])));
  }

  inlineCall(call: Call): Expression | undefined {
    return this.actor.engine.ports.routineCalls.inlineCall(this.actor, call);
  }

  systemRelationProfile(relation: SystemRelation): RelationProfile {
    return this.actor.engine.ports.systemCatalogs.systemRelationProfile(relation);
  }

  checkCatalogWrite(relation: SystemRelation, write: Write): void {
    this.actor.engine.ports.systemCatalogs.checkCatalogWrite(relation, write);
  }
}

/** The planning of one statement, together with the session that its code is then generated for. */
export class SessionPlanning extends Planning {
  constructor(
    readonly session: Session,
    fixedChildLists?: ChildLists,
  ) {
    super(new SessionContext(session), fixedChildLists);
  }
}
