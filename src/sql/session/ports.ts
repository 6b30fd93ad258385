/** What a session needs from later folders. */

import { Port } from '../../runtime/port.ts';
import type { Task } from '../../runtime/task.ts';
import type { Value } from '../../types/value.ts';
import type { Execution } from './execution.ts';
import type { Session } from './session.ts';

/** The types whose input and output depend on more than their text. */
export const catalogTypes = new Port<{
  checkDomain(domainOid: number, value: Value, execution: Execution): Task<void>;
  parseObjectName(session: Session, typeOid: number, text: string): number;
  formatObjectName(session: Session, typeOid: number, objectOid: number): string;
}>();
