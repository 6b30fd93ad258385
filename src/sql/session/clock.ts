/** The time from 1970 to 2000, where PostgreSQL's timestamps start. */
const EPOCH_OFFSET_MS = 946_684_800_000;

let originMs = performance.timeOrigin - EPOCH_OFFSET_MS;

/** The time in microseconds. The fine clock stands still while the machine sleeps, so the coarse one corrects it. */
export function currentTimestamp(): number {
  const elapsedMs = performance.now();
  const driftMs = Date.now() - EPOCH_OFFSET_MS - (originMs + elapsedMs);
  if (Math.abs(driftMs) > 50) originMs += driftMs;
  return Math.round((originMs + elapsedMs) * 1000);
}
