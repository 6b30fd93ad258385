/** The prepared statements and the portals of one session. */

import type { Session } from '../session/session.ts';
import { NameTable } from './name-table.ts';
import type { NamedStatement } from './named-statement.ts';
import type { Portal } from './portal.ts';

/** The protocol's unnamed statement and portal have the empty name. */
export class SessionStatements {
  readonly prepared = new NameTable<NamedStatement>();
  readonly portals = new NameTable<Portal>();
  /** The names of the portals that were open when the transaction failed. */
  failedPortals: readonly string[] = [];
}

export function statementsOf({ state }: Session): SessionStatements {
  state.statements ??= new SessionStatements();
  return state.statements;
}

export function failTransaction(session: Session): void {
  const statements = statementsOf(session);
  if (session.block.state !== 'failed') statements.failedPortals = statements.portals.names();
  session.block.fail();
}
