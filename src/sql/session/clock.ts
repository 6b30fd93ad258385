/** The real time, as a PostgreSQL timestamp. */

/** The time from 1970 to 2000, where PostgreSQL's timestamps start. */
const EPOCH_OFFSET_MS = 946_684_800_000;
const MAX_DRIFT_MS = 50;

let originMs = performance.timeOrigin - EPOCH_OFFSET_MS;

/** Returns the time in microseconds. `performance.now` stops while the machine sleeps, so `Date.now` corrects it. */
export function currentTimestamp(): number {
  const elapsedMs = performance.now();
  const driftMs = Date.now() - EPOCH_OFFSET_MS - (originMs + elapsedMs);
  if (Math.abs(driftMs) > MAX_DRIFT_MS) originMs += driftMs;
  return Math.round((originMs + elapsedMs) * 1000);
}
