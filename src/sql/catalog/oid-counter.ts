/** The source of new OIDs. */

import { FIRST_USER_OID } from './objects.ts';

/** Hands out OIDs for all databases of a cluster, so a copy of a database never reuses one that its template has. */
export class OidCounter {
  latest = FIRST_USER_OID - 1;

  next(): number {
    return ++this.latest;
  }

  /** Keeps the OIDs that an earlier run has used from being handed out again. */
  reserve(latest: number): void {
    this.latest = Math.max(this.latest, latest);
  }
}
