/** Binds a plan's search for the generated code that scans a table through it. */

import type { Index } from '../catalog/objects.ts';
import { bindScanOf } from '../indexes/combined-searches.ts';
import type { OpenScan, PlainKey, Search } from '../indexes/method.ts';
import type { Session } from '../session/session.ts';
import { bindIndex } from './indexes.ts';

export function bindSearch(session: Session, search: Search): OpenScan {
  function plainKeyOf(index: Index): PlainKey | undefined {
    const bound = bindIndex(session, index);
    return bound.isPlain ? (row) => bound.plainKey(row) : undefined;
  }

  return bindScanOf(session.catalog, search, plainKeyOf);
}
