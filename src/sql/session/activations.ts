/** An entry of a session's call stack. */

import type { Task } from '../../runtime/task.ts';
import type { Routine } from '../catalog/routines.ts';

/** One call of a routine that is in progress. */
export interface Activation {
  /** The routine that was called. A DO block has none. */
  readonly routine: Routine | undefined;
  /** Returns the call's current place, innermost first, as the context lines of an error. */
  contextLines(): string[];
  /** Whether it is running a CALL or DO that may end the transaction. */
  readonly lendsTransaction?: boolean;
  /** The caller runs this once the routine's SET clauses and owner are in force. */
  refresh?(): void;
  close?(): void;
  /** COMMIT and ROLLBACK inside a routine first call this on every activation, which may refuse by throwing. */
  beforeTransactionEnd?(commit: boolean): Task<void>;
}
