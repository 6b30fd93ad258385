/** Comparison across types, OVERLAPS, window frames and hashes. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { addInterval, addToTime, subtractInterval } from '../../../types/datetime/arithmetic.ts';
import {
  compareDateToTimestamp,
  compareDateToTimestampTz,
  compareTimestampToTimestampTz,
  dateToTimestamp,
} from '../../../types/datetime/conversion.ts';
import { compareIntervals, type Interval } from '../../../types/datetime/interval.ts';
import { addIntervals, subtractIntervals } from '../../../types/datetime/interval-arithmetic.ts';
import { compareTimeTz, TimeTz } from '../../../types/datetime/time.ts';
import { infinitySign, isFiniteDate, isFiniteTimestamp } from '../../../types/datetime/timestamp.ts';
import { sessionZone, UTC } from '../../../types/datetime/zone.ts';
import type { Zone } from '../../../types/datetime/zone-rules.ts';
import { hashInt4Extended, hashInt8Extended, lowWord } from '../../../types/hash.ts';
import { canonicalInt8, compareNatively, type Int8 } from '../../../types/value.ts';
import { type Builtin, scalar, type TypeName, type ValueOf } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';
import { extremePair } from '../numbers/extremes.ts';

type Moment = 'date' | 'timestamp' | 'timestamptz';

function comparisons<A extends Moment, B extends Moment>(
  left: A,
  right: B,
  compare: (a: ValueOf<A>, b: ValueOf<B>, context: CallContext) => number,
): Builtin[] {
  const operands = [left, right] as const;
  return [
    scalar(`${left}_cmp_${right}`, operands, 'int4', compare),
    scalar(`${left}_eq_${right}`, operands, 'bool', (a, b, context) => compare(a, b, context) === 0),
    scalar(`${left}_ne_${right}`, operands, 'bool', (a, b, context) => compare(a, b, context) !== 0),
    scalar(`${left}_lt_${right}`, operands, 'bool', (a, b, context) => compare(a, b, context) < 0),
    scalar(`${left}_le_${right}`, operands, 'bool', (a, b, context) => compare(a, b, context) <= 0),
    scalar(`${left}_gt_${right}`, operands, 'bool', (a, b, context) => compare(a, b, context) > 0),
    scalar(`${left}_ge_${right}`, operands, 'bool', (a, b, context) => compare(a, b, context) >= 0),
  ];
}

function bothWays<A extends Moment, B extends Moment>(
  left: A,
  right: B,
  compare: (a: ValueOf<A>, b: ValueOf<B>, context: CallContext) => number,
): Builtin[] {
  return [
    ...comparisons(left, right, compare),
    ...comparisons(right, left, (b, a, context) => 0 - compare(a, b, context)),
  ];
}

type Ends<T> = readonly [T | null, T | null];

/** Orders the ends of a period: a known end comes before a null one, and an earlier end before a later one. */
function sortEnds<T>([a, b]: Ends<T>, compare: (a: T, b: T) => number): Ends<T> {
  return a === null || (b !== null && compare(a, b) > 0) ? [b, a] : [a, b];
}

function overlaps<T>(first: Ends<T>, second: Ends<T>, compare: (a: T, b: T) => number): boolean | null {
  const [start1, end1] = sortEnds(first, compare);
  const [start2, end2] = sortEnds(second, compare);
  if (start1 === null || start2 === null) return null;

  const order = compare(start1, start2);
  const laterStart = order > 0 ? start1 : start2;
  const earlierEnd = order > 0 ? end2 : end1;
  if (order !== 0 && earlierEnd !== null && compare(laterStart, earlierEnd) < 0) return true;
  return end1 === null || end2 === null ? null : order === 0;
}

/** The overloads of OVERLAPS for a type. Either period may be given by its length instead of its end. */
function overlapFunctions(
  type: 'time' | 'timestamp' | 'timestamptz',
  add: (start: Int8, length: Interval, context: CallContext) => Int8,
): Builtin[] {
  const point = `${type}?` as const;
  const ends = (start: Int8 | null, end: Int8 | Interval | null, context: CallContext): Ends<Int8> => {
    if (end === null || typeof end !== 'object') return [start, end];
    return [start, start === null ? null : add(start, end, context)];
  };
  const endings = [point, 'interval?'] as const;
  return endings.flatMap((first) =>
    endings.map((second) =>
      scalar('overlaps', [point, first, point, second], 'bool', (start1, end1, start2, end2, context) =>
        overlaps(ends(start1, end1, context), ends(start2, end2, context), compareNatively),
      ),
    ),
  );
}

/**
 * The `in_range` function of a type, for RANGE window frames. `compareToEdge` orders a value against the base moved by
 * the offset. It returns undefined if every value is in range.
 */
function inRange<T extends TypeName>(
  type: T,
  compareToEdge: (
    value: ValueOf<T>,
    base: ValueOf<T>,
    offset: Interval,
    subtracts: boolean,
    context: CallContext,
  ) => number | undefined,
): Builtin {
  return scalar(
    'in_range',
    [type, type, 'interval', 'bool', 'bool'],
    'bool',
    (value, base, offset, subtracts, less, context) => {
      // Times ignore an interval's months and days.
      const size = type === 'time' || type === 'timetz' ? offset.micros : offset.span;
      if (size < 0) {
        throw new SqlError(
          'invalid_preceding_or_following_size',
          'invalid preceding or following size in window function',
        );
      }

      const order = compareToEdge(value, base, offset, subtracts, context) ?? 0;
      return less ? order <= 0 : order >= 0;
    },
  );
}

function cancelsInfinity(baseSign: number, offset: Interval, subtracts: boolean): boolean {
  return offset.infinitySign !== 0 && baseSign === (subtracts ? 1 : -1);
}

function compareToTimestampEdge(
  value: Int8,
  base: Int8,
  offset: Interval,
  subtracts: boolean,
  zone: Zone,
): number | undefined {
  if (cancelsInfinity(infinitySign(base), offset, subtracts)) return undefined;
  return compareNatively(value, (subtracts ? subtractInterval : addInterval)(base, offset, zone));
}

/** The edge of a window frame on a time of day. It does not wrap around midnight. */
function timeEdge(base: number, offset: Interval, subtracts: boolean): number {
  return base + (subtracts ? -1 : 1) * Number(offset.micros);
}

function frameFunctions(): Builtin[] {
  return [
    inRange('date', (value, base, offset, subtracts) =>
      compareToTimestampEdge(dateToTimestamp(value), dateToTimestamp(base), offset, subtracts, UTC),
    ),
    inRange('timestamp', (value, base, offset, subtracts) =>
      compareToTimestampEdge(value, base, offset, subtracts, UTC),
    ),
    inRange('timestamptz', (value, base, offset, subtracts, context) =>
      compareToTimestampEdge(value, base, offset, subtracts, sessionZone(context)),
    ),
    inRange('time', (value, base, offset, subtracts) => value - timeEdge(base, offset, subtracts)),
    inRange('timetz', (value, base, offset, subtracts) =>
      compareTimeTz(value, new TimeTz(timeEdge(base.time, offset, subtracts), base.offset)),
    ),
    inRange('interval', (value, base, offset, subtracts) =>
      cancelsInfinity(base.infinitySign, offset, subtracts)
        ? undefined
        : compareIntervals(value, (subtracts ? subtractIntervals : addIntervals)(base, offset)),
    ),
  ];
}

function hashes<T extends TypeName>(type: T, hash: (value: ValueOf<T>, seed: Int8) => Int8): Builtin[] {
  const name = type === 'date' ? 'hashdate' : `${type}_hash`;
  const extendedName = type === 'date' ? 'hashdateextended' : `${type}_hash_extended`;
  return [
    scalar(name, [type], 'int4', (value) => lowWord(hash(value, 0))),
    scalar(extendedName, [type, 'int8'], 'int8', hash),
  ];
}

export function comparisonFunctions(): Builtin[] {
  return [
    ...bothWays('date', 'timestamp', compareDateToTimestamp),
    ...bothWays('date', 'timestamptz', (date, instant, context) =>
      compareDateToTimestampTz(date, instant, sessionZone(context)),
    ),
    ...bothWays('timestamp', 'timestamptz', (local, instant, context) =>
      compareTimestampToTimestampTz(local, instant, sessionZone(context)),
    ),
    scalar('isfinite', ['date'], 'bool', isFiniteDate),
    scalar('isfinite', ['timestamp'], 'bool', isFiniteTimestamp),
    scalar('isfinite', ['timestamptz'], 'bool', isFiniteTimestamp),
    scalar('isfinite', ['interval'], 'bool', (interval) => interval.infinitySign === 0),
    ...overlapFunctions('time', (time, length) => addToTime(Number(time), length)),
    ...overlapFunctions('timestamp', (timestamp, length) => addInterval(timestamp, length, UTC)),
    ...overlapFunctions('timestamptz', (instant, length, context) =>
      addInterval(instant, length, sessionZone(context)),
    ),
    scalar('overlaps', ['timetz?', 'timetz?', 'timetz?', 'timetz?'], 'bool', (start1, end1, start2, end2) =>
      overlaps([start1, end1], [start2, end2], compareTimeTz),
    ),
    ...frameFunctions(),
    ...(['date', 'time', 'timestamp', 'timestamptz'] as const).flatMap((type) =>
      extremePair(`${type}_`, type, compareNatively),
    ),
    ...extremePair('timetz_', 'timetz', compareTimeTz),
    ...extremePair('interval_', 'interval', compareIntervals),
    ...hashes('date', hashInt4Extended),
    ...(['time', 'timestamp', 'timestamptz'] as const).flatMap((type) => hashes(type, hashInt8Extended)),
    ...hashes('timetz', ({ time, offset }, seed) =>
      canonicalInt8(BigInt(hashInt8Extended(time, seed)) ^ BigInt(hashInt4Extended(-offset, seed))),
    ),
    ...hashes('interval', ({ span }, seed) => hashInt8Extended(span, seed)),
  ];
}
