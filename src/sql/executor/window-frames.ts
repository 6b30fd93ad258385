/** The peers and the frame of each row of a partition. Positions count within the partition, and ends are exclusive. */
import { SqlError } from '../../runtime/sql-error.ts';
import type { Datum, Row, Value } from '../../types/value.ts';
import type { Frame, FrameBound } from '../tree/query.ts';

export const DEFAULT_FRAME: Frame = {
  mode: 'range',
  start: { kind: 'unboundedPreceding' },
  end: { kind: 'currentRow' },
  exclude: 'none',
};

/** For RANGE with an offset: the one sort key, and the test of a value against the current row's. */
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
    if (mode !== 'range' && Number(offset) < 0)
      throw new SqlError('invalid_preceding_or_following_size', `${subject} negative`);
  });
}

interface Segment {
  start: number;
  end: number;
}

export class Partition {
  /** For each row, the number of its peer group; and where each group starts, with the partition's size last. */
  readonly groupOf: number[] = [];
  readonly groupStarts: number[] = [];
  private readonly whole: [Segment] = [{ start: 0, end: 0 }];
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
    const [from, to] =
      exclude === 'currentRow' ? [position, position + 1] : [this.groupStart(position), this.groupStart(position, 1)];
    const own = exclude === 'ties' ? [{ start: Math.max(start, position), end: Math.min(end, position + 1) }] : [];
    return [{ start, end: Math.min(end, from) }, ...own, { start: Math.max(start, to), end }].filter(
      (part) => part.start < part.end,
    );
  }

  private boundPositions({ kind }: FrameBound, isStart: boolean): number[] {
    const { rows, frame, rangeKey } = this;
    if (kind === 'unboundedPreceding' || kind === 'unboundedFollowing')
      return rows.map(() => (isStart ? 0 : rows.length));
    const offset = this.offsets[isStart ? 0 : 1] ?? null;
    if (frame.mode === 'range' && kind !== 'currentRow' && rangeKey)
      return this.rangePositions(rangeKey, isStart, kind === 'preceding', offset);
    const distance = (kind === 'currentRow' ? 0 : Number(offset) * (kind === 'preceding' ? -1 : 1)) + (isStart ? 0 : 1);
    return rows.map((_, i) =>
      frame.mode === 'rows' ? Math.min(rows.length, Math.max(0, i + distance)) : this.groupStart(i, distance),
    );
  }

  /** The bound only moves forwards. Nulls are peers of each other, and infinitely far from every value. */
  private rangePositions(key: RangeKey, isStart: boolean, preceding: boolean, offset: Value): number[] {
    const liesBefore = (value: Value, base: Value): boolean => {
      if (value === null && base === null) return !isStart;
      if (value === null || base === null) return (value === null) === key.nullsFirst;
      return (
        key.inRange(isStart, value, base, offset, preceding !== key.descending, isStart === key.descending) !== isStart
      );
    };
    let bound = 0;
    return this.rows.map((row) => {
      while (
        bound < this.rows.length &&
        liesBefore(this.rows[bound]?.[key.position] ?? null, row[key.position] ?? null)
      )
        bound++;
      return bound;
    });
  }
}
