/**
 * Reads the rows of the tables and views of `pg_catalog` and `information_schema`.
 *
 * For `SELECT relkind FROM pg_class WHERE relname = 'item'`, the executor asks for one column and passes one equality.
 * The definition of `pg_class` can find its items by name, so only the relations called `item` are visited, and only
 * their `relname` and `relkind` are computed.
 *
 * - A relation's columns come from the generated facts, and its items and cells from a `Definition`.
 * - A relation without a definition is empty, and a column without a cell is null.
 * - All rows of a scan are made at once, so that they show one state of the catalog even if the statement waits.
 */

import type { Row, Value } from '../../types/value.ts';
import type { SystemRelation } from '../catalog/objects.ts';
import type { RowRequest, SystemRowReader } from '../executor/ports.ts';
import type { RelationProfile } from '../planner/context.ts';
import type { Engine } from '../session/engine.ts';
import type { Session } from '../session/session.ts';
import { type BoundRelation, boundRelation } from './bound-relations.ts';
import { hasBuiltIns } from './relations/finders.ts';
import { RowScan } from './row-scan.ts';

export function systemRelationProfile(relation: SystemRelation): RelationProfile {
  return boundRelation(relation);
}

function scanAll(scan: RowScan, { wholes }: BoundRelation, session: Session): void {
  const { halves } = wholes;
  if (!halves || !scan.hasPreparedRows()) {
    scan.addWholes(wholes.all(session));
    return;
  }

  if (halves.isBuiltInFirst) scan.addPreparedRows();
  scan.addWholes(halves.own(session));
  if (!halves.isBuiltInFirst) scan.addPreparedRows();
}

/** Makes the reader for one scan of a plan. It uses the most selective lookup that the scan has a key for. */
export function systemRowReader(engine: Engine, relation: SystemRelation, request: RowRequest): SystemRowReader {
  const bound = boundRelation(relation);
  const kept = engine.systemRows.of(bound);
  const lookup = bound.lookups.find(({ position }) => request.equalPositions.includes(position));
  const keyNumber = lookup ? request.equalPositions.indexOf(lookup.position) : -1;

  return (session, values): readonly Row[] => {
    const scan = new RowScan(bound, kept, session, request, values);
    const key = values[keyNumber] as Value as never;
    if (!lookup || (lookup.way === 'schema' && hasBuiltIns(key))) scanAll(scan, bound, session);
    else if (lookup.givesWholes) scan.addWholes(lookup.find(session, key));
    else scan.addItems(lookup.find(session, key));
    return scan.rows;
  };
}
