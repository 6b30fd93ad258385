/** Keeps the parsed and planned forms of the routines that a session has called. */

import type { Routine } from '../catalog/routines.ts';
import type { Session } from '../session/session.ts';

/** The most variants that are kept of one routine. Each has its own `key`, such as for other argument types. */
const MAX_VARIANTS = 256;

/** Forgets all prepared routines, as DISCARD PLANS does. */
export function forgetPreparedRoutines(session: Session): void {
  session.state.preparedRoutines = new WeakMap();
}

/** As in PostgreSQL, a session prepares a routine on its first call, and keeps that until the routine is redefined. */
export function preparedFor<T>(
  session: Session,
  routine: Routine,
  key: string,
  prepare: () => T,
  isValid?: (prepared: T, session: Session) => boolean,
): T {
  const cache = session.state.preparedRoutines;
  let variants = cache.get(routine);
  const known = variants?.get(key);
  if (known !== undefined && isValid?.(known as T, session) !== false) return known as T;

  const prepared = prepare();
  if (!variants || variants.size >= MAX_VARIANTS) variants = new Map();
  cache.set(routine, variants.set(key, prepared));
  return prepared;
}
