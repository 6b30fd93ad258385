import type { Task } from '../../runtime/task.ts';
import type { Routine } from '../catalog/routines.ts';

/** One call of a routine that is in progress. */
export interface Activation {
  /** Undefined for a DO block. */
  readonly routine: Routine | undefined;
  /** Where it is now, innermost first, as the context of an error. */
  contextLines(): string[];
  /** Whether it is running a CALL or DO that may end the transaction. */
  readonly lendsTransaction?: boolean;
  /** Is called once the routine's SET clauses and owner are in force. */
  refresh?(): void;
  close?(): void;
  /** Is called on every activation before the transaction ends beneath it. It may refuse. */
  beforeTransactionEnd?(commit: boolean): Task<void>;
}
