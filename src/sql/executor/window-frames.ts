/**
 * Finds the peers and the frame of each row of a window's partition. For `ORDER BY x GROUPS 1 PRECEDING`:
 *
 *     position       0    1    2    3
 *     x              5    5    7    9
 *     groupOf        0    0    1    2        groupStarts is 0, 2, 3, 4
 *     frame start    0    0    0    2
 *     frame end      2    2    3    4
 *
 * - Positions count within the partition, and ends are exclusive.
 * - A frame is one segment of rows, unless EXCLUDE cuts it into two or three.
 */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Datum, Row, Value } from '../../types/value.ts';
import type { Frame, FrameBound } from '../tree/query.ts';

export const DEFAULT_FRAME: Frame = {
  mode: 'range',
  start: { kind: 'unboundedPreceding' },
  end: { kind: 'currentRow' },
  exclude: 'none',
};

/** The one sort key of a RANGE frame with an offset. `inRange` is PostgreSQL's `in_range` function for its type. */
export interface RangeKey {
  readonly position: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  inRange(isStart: boolean, value: Datum, base: Datum, offset: Value, subtract: boolean, less: boolean): boolean;
}

export function checkOffsets({ mode }: Frame, offsets: Row): void {
  offsets.forEach((offset, i) => {
    const subject = `frame ${i === 0 ? 'starting' : 'ending'} offset must not be`;
    if (offset === null) throw new SqlError('null_value_not_allowed', `${subject} null`);
    if (mode !== 'range' && Number(offset) < 0) {
      throw new SqlError('invalid_preceding_or_following_size', `${subject} negative`);
    }
  });
}

interface Segment {
  start: number;
  end: number;
}

export class Partition {
  /** The number of each row's peer group. */
  readonly groupOf: number[] = [];
  /** The position at which each peer group starts, followed by the partition's size. */
  readonly groupStarts: number[] = [];
  /** The result of `segments` for a frame without EXCLUDE, which is reused for every row. */
  private readonly whole: [Segment] = [{ start: 0, end: 0 }];
  /** The start and the end of every row's frame, computed on first use. */
  private bounds: readonly [starts: number[], ends: number[]] | undefined = undefined;

  constructor(
    readonly rows: readonly Row[],
    compareOrder: (a: Row, b: Row) => number,
    readonly frame: Frame,
    private readonly offsets: Row,
    private readonly rangeKey: RangeKey | undefined,
  ) {
    rows.forEach((row, i) => {
      if (i === 0 || compareOrder(rows[i - 1] as Row, row) !== 0) this.groupStarts.push(i);
      this.groupOf.push(this.groupStarts.length - 1);
    });
    this.groupStarts.push(rows.length);
  }

  /** The start of the peer group that lies `distance` groups from the row's. */
  groupStart(position: number, distance = 0): number {
    const group = (this.groupOf[position] as number) + distance;
    return group < 0 ? 0 : (this.groupStarts[group] ?? this.rows.length);
  }

  /** The stretches of rows in a row's frame, in order. The next call may overwrite the result. */
  segments(position: number): readonly Readonly<Segment>[] {
    this.bounds ??= [this.boundPositions(this.frame.start, true), this.boundPositions(this.frame.end, false)];
    const start = this.bounds[0][position] as number;
    const end = this.bounds[1][position] as number;

    const { exclude } = this.frame;
    if (exclude === 'none') {
      this.whole[0].start = start;
      this.whole[0].end = end;
      return start < end ? this.whole : [];
    }

    const excludesPeers = exclude !== 'currentRow';
    const excludedStart = excludesPeers ? this.groupStart(position) : position;
    const excludedEnd = excludesPeers ? this.groupStart(position, 1) : position + 1;

    const parts = [{ start, end: Math.min(end, excludedStart) }];
    if (exclude === 'ties') parts.push({ start: Math.max(start, position), end: Math.min(end, position + 1) });
    parts.push({ start: Math.max(start, excludedEnd), end });
    return parts.filter((part) => part.start < part.end);
  }

  /** Computes one bound of the frame for every row. */
  private boundPositions({ kind }: FrameBound, isStart: boolean): number[] {
    const { rows, frame, rangeKey } = this;
    if (kind === 'unboundedPreceding' || kind === 'unboundedFollowing') {
      return rows.map(() => (isStart ? 0 : rows.length));
    }

    const offset = this.offsets[isStart ? 0 : 1] ?? null;
    if (frame.mode === 'range' && kind !== 'currentRow' && rangeKey) {
      return this.rangePositions(rangeKey, isStart, kind === 'preceding', offset);
    }

    // The distance is in rows or in peer groups. An end is exclusive, so it lies one further.
    let distance = isStart ? 0 : 1;
    if (kind === 'preceding') distance -= Number(offset);
    else if (kind === 'following') distance += Number(offset);
    return rows.map((_, i) =>
      frame.mode === 'rows' ? Math.min(rows.length, Math.max(0, i + distance)) : this.groupStart(i, distance),
    );
  }

  /**
   * Computes a bound of RANGE with an offset in one pass, since the bound only moves forwards. Nulls are peers of each
   * other, and infinitely far from every value.
   */
  private rangePositions(key: RangeKey, isStart: boolean, preceding: boolean, offset: Value): number[] {
    const liesBefore = (value: Value, base: Value): boolean => {
      if (value === null && base === null) return !isStart;
      if (value === null || base === null) return (value === null) === key.nullsFirst;
      const subtract = preceding !== key.descending;
      const less = isStart === key.descending;
      const isInRange = key.inRange(isStart, value, base, offset, subtract, less);
      return isStart ? !isInRange : isInRange;
    };

    let bound = 0;
    return this.rows.map((row) => {
      const base = row[key.position] ?? null;
      while (bound < this.rows.length && liesBefore(this.rows[bound]?.[key.position] ?? null, base)) bound++;
      return bound;
    });
  }
}
