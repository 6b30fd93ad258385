import type { ValueContext } from '../../types/data-type.ts';
import type { Int8 } from '../../types/value.ts';
import type { SessionState } from '../session/state.ts';

/** The part of the calling session that a function may use. */
export interface CallContext extends ValueContext {
  readonly statementTimestamp: Int8;
  clockTimestamp(): Int8;
  /** The value of a setting, as SHOW prints it. */
  setting(name: string): string;
  /** The state that lasts as long as the session, such as the seed of `random()`. */
  readonly state: SessionState;
}
