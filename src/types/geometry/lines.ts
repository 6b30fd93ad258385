/** Lines and segments: where they meet, and where they come closest. */
import { compareFloats } from '../float.ts';
import { addFloats, divideFloats, multiplyFloats, subtractFloats } from '../float-arithmetic.ts';
import { distance, hypotenuse, perpendicularSlope, samePoint, slope, sumOfProducts } from './points.ts';
import { isEqual, isZero, type Line, type Point, type Segment } from './shapes.ts';

/** The point of one shape that is closest to another. The distance is NaN if there is none. */
export interface Approach {
  readonly point: Point;
  readonly distance: number;
}

export function closest(approaches: readonly Approach[]): Approach {
  return approaches.reduce((best, next) => (compareFloats(next.distance, best.distance) < 0 ? next : best));
}

function lineWithSlope(point: Point, gradient: number): Line {
  if (Math.abs(gradient) === Infinity) return { a: -1, b: 0, c: point.x };
  if (gradient === 0) return { a: 0, b: -1, c: point.y };
  return { a: gradient, b: -1, c: subtractFloats(point.y, multiplyFloats(gradient, point.x)) + 0 };
}

export function lineThrough([start, end]: Segment): Line {
  return lineWithSlope(start, slope(start, end));
}

export function lineSlope({ a, b }: Line): number {
  if (isZero(a)) return 0;
  return isZero(b) ? Infinity : divideFloats(a, -b);
}

export function lineContains({ a, b, c }: Line, { x, y }: Point): boolean {
  return isZero(addFloats(sumOfProducts(a, x, b, y), c));
}

export function sameLine(first: Line, second: Line): boolean {
  const keys = ['a', 'b', 'c'] as const;
  if (keys.some((key) => Number.isNaN(first[key]) || Number.isNaN(second[key]))) {
    return keys.every((key) => compareFloats(first[key], second[key]) === 0);
  }
  const pivot = keys.find((key) => !isZero(second[key]));
  const ratio = pivot ? divideFloats(first[pivot], second[pivot]) : 1;
  return keys.every((key) => isEqual(first[key], multiplyFloats(ratio, second[key])));
}

export function arePerpendicular(first: Line, second: Line): boolean {
  if (isZero(first.a)) return isZero(second.b);
  if (isZero(second.a)) return isZero(first.b);
  if (isZero(first.b) || isZero(second.b)) return false;
  return isEqual(divideFloats(multiplyFloats(first.a, second.a), multiplyFloats(first.b, second.b)), -1);
}

export function linesMeet(first: Line, second: Line): Point | null {
  if (isZero(first.b)) return isZero(second.b) ? null : linesMeet(second, first);
  if (isEqual(second.a, multiplyFloats(first.a, divideFloats(second.b, first.b)))) return null;
  const x = divideFloats(
    sumOfProducts(first.b, second.c, -second.b, first.c),
    sumOfProducts(first.a, second.b, -second.a, first.b),
  );
  return { x: x + 0, y: divideFloats(-addFloats(multiplyFloats(first.a, x), first.c), first.b) + 0 };
}

export function lineDistance(first: Line, second: Line): number {
  if (linesMeet(first, second)) return 0;
  const isUsable = (value: number): boolean => !isZero(value) && !Number.isNaN(value);
  const pivot = (['a', 'b'] as const).find((key) => isUsable(first[key]) && isUsable(second[key]));
  const ratio = pivot ? divideFloats(first[pivot], second[pivot]) : 1;
  const gap = Math.abs(subtractFloats(first.c, multiplyFloats(ratio, second.c)));
  return divideFloats(gap, hypotenuse(first.a, first.b));
}

export function segmentContains([start, end]: Segment, point: Point): boolean {
  return isEqual(distance(point, start) + distance(point, end), distance(start, end));
}

export function segmentMeetsLine(segment: Segment, line: Line): Point | null {
  const point = linesMeet(lineThrough(segment), line);
  if (!point || !segmentContains(segment, point)) return null;
  return segment.find((end) => samePoint(end, point)) ?? point;
}

export function segmentsMeet(first: Segment, second: Segment): Point | null {
  const point = segmentMeetsLine(first, lineThrough(second));
  return point && segmentContains(second, point) ? point : null;
}

function perpendicularLineSlope({ a, b }: Line): number {
  if (isZero(a)) return Infinity;
  return isZero(b) ? 0 : divideFloats(b, a);
}

export function lineToPoint(line: Line, target: Point): Approach {
  const point = linesMeet(lineWithSlope(target, perpendicularLineSlope(line)), line);
  return point ? { point, distance: distance(point, target) } : { point: target, distance: Number.NaN };
}

export function segmentToLine(segment: Segment, line: Line): Approach {
  const crossing = segmentMeetsLine(segment, line);
  if (crossing) return { point: crossing, distance: 0 };
  const from = (point: Point): Approach => ({ point, distance: lineToPoint(line, point).distance });
  const start = from(segment[0]);
  const end = from(segment[1]);
  return start.distance < end.distance ? start : end;
}

export function segmentToPoint(segment: Segment, target: Point): Approach {
  const { point } = segmentToLine(segment, lineWithSlope(target, perpendicularSlope(...segment)));
  return { point, distance: distance(point, target) };
}

export function segmentToSegment(segment: Segment, target: Segment): Approach {
  const crossing = segmentsMeet(segment, target);
  if (crossing) return { point: crossing, distance: 0 };
  return closest([
    ...target.map((end) => segmentToPoint(segment, end)),
    ...segment.map((point) => ({ point, distance: segmentToPoint(target, point).distance })),
  ]);
}
