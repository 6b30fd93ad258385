/** The current time, and sleeping. */

import { sleep, type Task } from '../../../runtime/task.ts';
import { addInterval } from '../../../types/datetime/arithmetic.ts';
import { formatTimestampByTemplate } from '../../../types/datetime/template/format.ts';
import { sessionZone } from '../../../types/datetime/zone.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Builtin, scalar, waiting } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';

/** The longest delay of a Node timer. A timer with a longer delay would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * Sleeps in real time, since a test may have frozen the database's clock. It loops because timers can fire early.
 */
function* sleepFor(durationMs: number): Task<''> {
  const endMs = performance.now() + durationMs;
  for (;;) {
    const leftMs = endMs - performance.now();
    if (!(leftMs > 0)) return '';
    yield* sleep(Math.min(Math.ceil(leftMs), MAX_TIMER_MS));
  }
}

function sleepUntil(instant: Int8, context: CallContext): Task<''> {
  return sleepFor((Number(instant) - Number(context.clockTimestamp())) / 1000);
}

export function clockFunctions(): Builtin[] {
  return [
    scalar('now', [], 'timestamptz', (context) => context.transactionTimestamp),
    scalar('transaction_timestamp', [], 'timestamptz', (context) => context.transactionTimestamp),
    scalar('statement_timestamp', [], 'timestamptz', (context) => context.statementTimestamp),
    scalar('clock_timestamp', [], 'timestamptz', (context) => context.clockTimestamp()),
    scalar('timeofday', [], 'text', (context) =>
      formatTimestampByTemplate(context.clockTimestamp(), 'Dy Mon DD HH24:MI:SS.US YYYY TZ', sessionZone(context)),
    ),
    waiting('pg_sleep', ['float8'], 'void', (seconds) => sleepFor(seconds * 1000)),
    waiting('pg_sleep_for', ['interval'], 'void', (interval, context) =>
      sleepUntil(addInterval(context.clockTimestamp(), interval, sessionZone(context)), context),
    ),
    waiting('pg_sleep_until', ['timestamptz'], 'void', sleepUntil),
  ];
}
