/** Bounds for searching an index on dates or timestamps by a value of another of these types. */
import { TypeOid } from '../type-oids.ts';
import type { Int8 } from '../value.ts';
import { timestampToDate } from './conversion.ts';
import { combine, infiniteTimestamp, isFiniteDate, isFiniteTimestamp } from './timestamp.ts';
import { instantOf, periodOf, shift } from './zone.ts';
import type { Zone } from './zone-rules.ts';

/** A conversion between two of these types, given by their OIDs. */
export interface MomentConversion {
  readonly from: number;
  readonly to: number;
}

export function isMoment(type: number): boolean {
  return type === TypeOid.date || type === TypeOid.timestamp || type === TypeOid.timestamptz;
}

/** An inclusive bound that leaves out no key which equals `value` or lies on the wanted side of it. */
export function momentBound(value: Int8, { from, to }: MomentConversion, side: 'lower' | 'upper', zone: Zone): Int8 {
  let moment = value;
  if (from === TypeOid.date) {
    moment = isFiniteDate(Number(value)) ? combine(Number(value), 0) : infiniteTimestamp(value);
  }

  // Dates reach further than timestamps.
  if (moment > infiniteTimestamp(1)) return infiniteTimestamp(1);
  if (isFiniteTimestamp(moment) && to === TypeOid.timestamptz) return instantOf(moment, zone);
  if (isFiniteTimestamp(moment) && from === TypeOid.timestamptz) {
    // Where the clocks change, local times are not in the order of their instants.
    const offsets = [-24, 0, 24].map((hours) => periodOf(shift(value, hours * 3600), zone).offset);
    moment = shift(value, side === 'lower' ? Math.min(...offsets) : Math.max(...offsets));
  }
  return to === TypeOid.date ? timestampToDate(moment) : moment;
}
