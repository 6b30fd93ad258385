/** The calls from a session into later folders. `sql/engine.ts` connects them. */

import type { Task } from '../../runtime/task.ts';
import type { Value } from '../../types/value.ts';
import type { Execution } from './execution.ts';
import type { Session } from './session.ts';

/** The types whose input and output depend on more than their text. */
export interface CatalogTypesPort {
  checkDomain(domainOid: number, value: Value, execution: Execution): Task<void>;
  parseObjectName(session: Session, typeOid: number, text: string): number;
  formatObjectName(session: Session, typeOid: number, objectOid: number): string;
}
