/** The current time, and sleeping. */
import { addInterval } from '../../../types/datetime/arithmetic.ts';
import { MICROS_PER_SECOND } from '../../../types/datetime/microseconds.ts';
import { formatTimestampByTemplate } from '../../../types/datetime/template/format.ts';
import { sessionZone } from '../../../types/datetime/zone.ts';
import { type Task, Wait, waitFor } from '../../../types/task.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Builtin, scalar, waiting } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';

/** A longer timer would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Timers may fire a little early, so the clock has the last word. */
function* sleepUntil(instant: Int8, context: CallContext): Task<''> {
  for (;;) {
    const leftMs = (Number(instant) - Number(context.clockTimestamp())) / 1000;
    if (!(leftMs > 0)) return '';
    yield* waitFor(
      new Wait((resume) => {
        const timer = setTimeout(resume, Math.min(Math.ceil(leftMs), MAX_TIMER_MS));
        return () => clearTimeout(timer);
      }),
    );
  }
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
    waiting('pg_sleep', ['float8'], 'void', (seconds, context) =>
      sleepUntil(Number(context.clockTimestamp()) + seconds * MICROS_PER_SECOND, context),
    ),
    waiting('pg_sleep_for', ['interval'], 'void', (interval, context) =>
      sleepUntil(addInterval(context.clockTimestamp(), interval, sessionZone(context)), context),
    ),
    waiting('pg_sleep_until', ['timestamptz'], 'void', sleepUntil),
  ];
}
