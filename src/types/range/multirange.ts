/** Multiranges, and the operations on them. */
import { present } from '../../runtime/sql-error.ts';
import type { Datum } from '../value.ts';
import { Range, type RangeType } from './range.ts';

/** A multirange's ranges are in order, none is empty, and no two touch. */
export class Multirange {
  constructor(readonly ranges: readonly Range[]) {}

  static of(range: Range): Multirange {
    return new Multirange(range.isEmpty ? [] : [range]);
  }

  /** The smallest range that holds the whole multirange. */
  get hull(): Range {
    const [first] = this.ranges;
    return first ? new Range(first.lower, present(this.ranges.at(-1)).upper) : Range.EMPTY;
  }
}

export function makeMultirange(type: RangeType, ranges: readonly Range[]): Multirange {
  const merged: Range[] = [];
  for (const range of ranges.filter((each) => !each.isEmpty).sort((a, b) => type.compare(a, b))) {
    const last = merged.at(-1);
    if (last && type.compareBounds(range.lower, last.upper) <= 0) merged[merged.length - 1] = type.merge(last, range);
    else merged.push(range);
  }
  return new Multirange(merged);
}

export function compareMultiranges(type: RangeType, a: Multirange, b: Multirange): number {
  for (const [index, range] of a.ranges.entries()) {
    const other = b.ranges[index];
    const order = other ? type.compare(range, other) : 1;
    if (order !== 0) return order;
  }
  return a.ranges.length < b.ranges.length ? -1 : 0;
}

/** The index of the first range that is not passed. */
function search({ ranges }: Multirange, isPassed: (range: Range) => boolean): number {
  let low = 0;
  let high = ranges.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPassed(present(ranges[middle]))) low = middle + 1;
    else high = middle;
  }
  return low;
}

function overlapping(type: RangeType, multirange: Multirange, range: Range): readonly Range[] {
  const start = search(multirange, (each) => type.isBefore(each, range));
  const end = search(multirange, (each) => !type.isBefore(range, each));
  return multirange.ranges.slice(start, end);
}

export function multirangeContainsValue(type: RangeType, multirange: Multirange, value: Datum): boolean {
  const range = multirange.ranges[search(multirange, (each) => type.precedes(each.upper, value))];
  return range !== undefined && type.precedes(range.lower, value);
}

export function multirangeContains(type: RangeType, a: Multirange, b: Multirange): boolean {
  return b.ranges.every((range) => overlapping(type, a, range).some((each) => type.contains(each, range)));
}

export function multirangesOverlap(type: RangeType, a: Multirange, b: Multirange): boolean {
  return b.ranges.some((range) => overlapping(type, a, range).length > 0);
}

export function intersectMultiranges(type: RangeType, a: Multirange, b: Multirange): Multirange {
  return new Multirange(
    a.ranges.flatMap((range) => overlapping(type, b, range).map((each) => type.intersect(range, each))),
  );
}

export function subtractMultiranges(type: RangeType, a: Multirange, b: Multirange): Multirange {
  const pieces: Range[] = [];
  for (const range of a.ranges) {
    let { lower } = range;
    for (const hole of overlapping(type, b, range)) {
      pieces.push(type.between(lower, hole.lower));
      lower = hole.upper;
    }
    pieces.push(type.between(lower, range.upper));
  }
  return new Multirange(pieces.filter((piece) => !piece.isEmpty));
}
