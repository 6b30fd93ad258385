/**
 * The time that one database shows, where a test has moved or frozen it. Sleeps and time-outs keep to the real time.
 */

import { SqlError } from '../../runtime/sql-error.ts';
import { addInterval } from '../../types/datetime/arithmetic.ts';
import { intervalCodec, timestampTzCodec } from '../../types/datetime/codecs.ts';
import { checkTimestamp, isFiniteTimestamp } from '../../types/datetime/timestamp.ts';
import { sessionZone } from '../../types/datetime/zone.ts';
import { canonicalInt8, type Int8 } from '../../types/value.ts';
import { currentTimestamp } from './clock.ts';
import type { Session } from './session.ts';
import type { SettingRule } from './setting-rules.ts';

export class TestClock {
  private readonly setAt = currentTimestamp();

  constructor(
    private readonly time: Int8,
    readonly isFrozen: boolean,
  ) {}

  read(): Int8 {
    return this.isFrozen ? this.time : canonicalInt8(BigInt(this.time) + BigInt(currentTimestamp() - this.setAt));
  }
}

/** Other open transactions keep their `now()`. The session's own follows, so that one script can set and read it. */
function replaceClock(session: Session, clock: TestClock | undefined): void {
  session.database.clock = clock;
  const now = session.clockTimestamp();
  session.statementTimestamp = now;
  session.transactionTimestamp = now;
}

const isFrozen = ({ database }: Session): boolean => database.clock?.isFrozen === true;

function moveClock(session: Session, time: Int8, frozen: boolean): void {
  if (!isFiniteTimestamp(time)) throw new SqlError('invalid_parameter_value', 'the clock cannot be set to infinity');
  replaceClock(session, new TestClock(checkTimestamp(time), frozen));
}

/** Moves or freezes the clock. Without a time, the clock stays where it is. */
export function setClock(session: Session, time: string | undefined, frozen = isFrozen(session)): void {
  moveClock(session, time === undefined ? session.clockTimestamp() : timestampTzCodec.parse(time, -1, session), frozen);
}

export function advanceClock(session: Session, interval: string): void {
  const step = intervalCodec.parse(interval, -1, session);
  moveClock(session, addInterval(session.clockTimestamp(), step, sessionZone(session)), isFrozen(session));
}

export function resetClock(session: Session): void {
  replaceClock(session, undefined);
}

const beforeChange: NonNullable<SettingRule['beforeChange']> = (name, _session, scope) => {
  if (scope === 'session') return;
  throw new SqlError('cant_change_runtime_param', `parameter "${name}" can only be changed by a plain SET or RESET`, {
    detail: 'The clock belongs to the database, and a change takes effect at once for all of its sessions.',
  });
};

export const CLOCK_RULES: Readonly<Record<string, SettingRule>> = {
  'tusklet.clock': {
    beforeChange,
    read: (session) => timestampTzCodec.format(session.clockTimestamp(), session),
    write(value, session) {
      if (value === '') resetClock(session);
      else if (/^\s*[+-]/.test(value)) advanceClock(session, value);
      else setClock(session, value);
    },
  },
  'tusklet.clock_frozen': {
    beforeChange,
    read: (session) => (isFrozen(session) ? 'on' : 'off'),
    write(value, session) {
      if ((value === 'on') !== isFrozen(session)) setClock(session, undefined, value === 'on');
    },
  },
};
