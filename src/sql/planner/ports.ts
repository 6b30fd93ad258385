import { Port } from '../../runtime/port.ts';
import type { SystemRelation } from '../catalog/objects.ts';
import type { Session } from '../session/session.ts';
import type { Call, Expression } from '../tree/expression.ts';
import type { Write } from '../tree/query.ts';
/** What planning needs from later folders. */

export interface RelationProfile {
  readonly rowCount: number;
  /** The columns by which a lookup is cheap. */
  readonly lookupPositions: readonly number[];
  /** The columns that name a schema, which narrow a scan without making it short. */
  readonly schemaPositions: readonly number[];
}

export const systemRelations = new Port<{
  systemRelationProfile(relation: SystemRelation): RelationProfile;
  /** Throws unless the statement may change the relation. */
  checkCatalogWrite(relation: SystemRelation, write: Write): void;
}>();

export const sqlFunctions = new Port<{
  /** The body of the function as an expression that can stand for the call, if there is one. */
  inlineCall(session: Session, call: Call): Expression | undefined;
}>();
