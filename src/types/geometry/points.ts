/** Points as vectors, and as complex numbers for rotating and scaling. */
import { compareFloats } from '../float.ts';
import { addFloats, checkSum, divideFloats, multiplyFloats, subtractFloats } from '../float-arithmetic.ts';
import { isEqual, type Point } from './shapes.ts';

/** Where a coordinate is NaN, there is no tolerance. */
export function samePoint(a: Point, b: Point): boolean {
  if ([a.x, a.y, b.x, b.y].some(Number.isNaN)) return compareFloats(a.x, b.x) === 0 && compareFloats(a.y, b.y) === 0;
  return isEqual(a.x, b.x) && isEqual(a.y, b.y);
}

/** Rounds as PostgreSQL's own formula does, which `Math.hypot` does not. */
export function hypotenuse(x: number, y: number): number {
  if (Math.abs(x) === Infinity || Math.abs(y) === Infinity) return Infinity;
  const long = Math.max(Math.abs(x), Math.abs(y));
  const ratio = Math.min(Math.abs(x), Math.abs(y)) / long;
  return long === 0 ? 0 : checkSum(long * Math.sqrt(1 + ratio * ratio), x, y);
}

export function distance(a: Point, b: Point): number {
  return hypotenuse(subtractFloats(a.x, b.x), subtractFloats(a.y, b.y));
}

export function slope(a: Point, b: Point): number {
  if (isEqual(a.x, b.x)) return Infinity;
  return isEqual(a.y, b.y) ? 0 : divideFloats(subtractFloats(a.y, b.y), subtractFloats(a.x, b.x));
}

export function perpendicularSlope(a: Point, b: Point): number {
  if (isEqual(a.x, b.x)) return 0;
  return isEqual(a.y, b.y) ? Infinity : divideFloats(subtractFloats(a.x, b.x), subtractFloats(b.y, a.y));
}

export function addPoints(a: Point, b: Point): Point {
  return { x: addFloats(a.x, b.x), y: addFloats(a.y, b.y) };
}

export function subtractPoints(a: Point, b: Point): Point {
  return { x: subtractFloats(a.x, b.x), y: subtractFloats(a.y, b.y) };
}

/** `a`·`b` + `c`·`d`, with each step checked. */
export function sumOfProducts(a: number, b: number, c: number, d: number): number {
  return addFloats(multiplyFloats(a, b), multiplyFloats(c, d));
}

export function multiplyPoints(a: Point, b: Point): Point {
  return { x: sumOfProducts(a.x, b.x, -a.y, b.y), y: sumOfProducts(a.x, b.y, a.y, b.x) };
}

export function shrink(point: Point, divisor: number): Point {
  return { x: divideFloats(point.x, divisor), y: divideFloats(point.y, divisor) };
}

export function dividePoints(a: Point, b: Point): Point {
  const norm = sumOfProducts(b.x, b.x, b.y, b.y);
  return shrink(multiplyPoints(a, { x: b.x, y: -b.y }), norm);
}

export function midpoint(a: Point, b: Point): Point {
  return shrink(addPoints(a, b), 2);
}
