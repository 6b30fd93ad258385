/** Generating UUIDs, and reading their version and time. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { addInterval } from '../../../types/datetime/arithmetic.ts';
import type { Interval } from '../../../types/datetime/interval.ts';
import { TIMESTAMP_OF_1970 } from '../../../types/datetime/timestamp.ts';
import { sessionZone } from '../../../types/datetime/zone.ts';
import { canonicalInt8, type Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';

/** Version 1 counts from 1582-10-15, the start of the Gregorian calendar. */
export const TIMESTAMP_OF_1582 = -13165977600000000n;
/** Version 7 divides a millisecond into this many ticks, which keep the UUIDs of a session in order. */
const TICKS_PER_MILLISECOND = 4096n;
const NANOS_PER_TICK = 245n;

/** The global `crypto` is loaded on first use, where importing `node:crypto` would slow the start. */
function randomUuid(): string {
  return crypto.randomUUID();
}

function outOfRange(subject: string, reason: string): SqlError {
  return new SqlError('datetime_field_overflow', `${subject} out of range for UUID version 7`, {
    detail: `UUID version 7 ${reason}.`,
  });
}

function timeOrderedUuid(context: CallContext, shift: (now: Int8) => Int8): string {
  const clock = context.state.uuidClock;
  const now = BigInt(context.clockTimestamp()) * 1000n;
  // The UUIDs of a session ascend, unless the clock went back by over a second. Only a test's clock does that.
  const wasSetBack = now < clock.lastReading - 1_000_000_000n;
  clock.lastReading = now;
  clock.nanos = wasSetBack || now > clock.nanos + NANOS_PER_TICK ? now : clock.nanos + NANOS_PER_TICK;

  const micros = BigInt(shift(canonicalInt8(clock.nanos / 1000n))) - BigInt(TIMESTAMP_OF_1970);
  const ticks = ((micros * 1000n + (clock.nanos % 1000n)) * TICKS_PER_MILLISECOND) / 1_000_000n;
  if (ticks >> 60n !== 0n)
    throw outOfRange('timestamp', 'supports timestamps from 1970-01-01 to approximately year 10889');

  const hex = ticks.toString(16).padStart(15, '0');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-7${hex.slice(12)}${randomUuid().slice(18)}`;
}

function shiftedUuid(shift: Interval, context: CallContext): string {
  if (shift.infinitySign !== 0) throw outOfRange('interval', 'does not support infinite intervals');
  return timeOrderedUuid(context, (now) => addInterval(now, shift, sessionZone(context)));
}

/** Returns null unless the UUID is of the variant of RFC 9562, since only that has versions. */
function versionOf(uuid: string): number | null {
  return '89ab'.includes(uuid.charAt(19)) ? Number.parseInt(uuid.charAt(14), 16) : null;
}

function timestampOf(uuid: string): Int8 | null {
  const first = uuid.slice(0, 8);
  const second = uuid.slice(9, 13);
  const third = uuid.slice(15, 18);
  switch (versionOf(uuid)) {
    case 1:
      return canonicalInt8(BigInt(`0x${third}${second}${first}`) / 10n + TIMESTAMP_OF_1582);
    case 7:
      return canonicalInt8(BigInt(`0x${first}${second}`) * 1000n + BigInt(TIMESTAMP_OF_1970));
    default:
      return null;
  }
}

export function uuidFunctions(): Builtin[] {
  return [
    ...['gen_random_uuid', 'uuidv4'].map((name) => scalar(name, [], 'uuid', randomUuid)),
    scalar('uuidv7', [], 'uuid', (context) => timeOrderedUuid(context, (now) => now)),
    scalar('uuidv7', ['interval'], 'uuid', shiftedUuid),
    scalar('uuid_extract_version', ['uuid'], 'int2', versionOf),
    scalar('uuid_extract_timestamp', ['uuid'], 'timestamptz', timestampOf),
  ];
}
