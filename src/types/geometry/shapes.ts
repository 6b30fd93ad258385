/** The values of the geometric types, and the tolerant comparisons by which PostgreSQL relates them. */
import { compareFloats } from '../float.ts';

export interface Point {
  readonly x: number;
  readonly y: number;
}

export type Segment = readonly [Point, Point];

/** The points where `a`x + `b`y + `c` = 0. */
export interface Line {
  readonly a: number;
  readonly b: number;
  readonly c: number;
}

export interface Box {
  readonly high: Point;
  readonly low: Point;
}

/** A polygon is held as a closed path. There is at least one point. */
export interface Path {
  readonly points: readonly Point[];
  readonly isClosed: boolean;
}

export interface Circle {
  readonly center: Point;
  readonly radius: number;
}

const TOLERANCE = 1e-6;

export function isZero(value: number): boolean {
  return Math.abs(value) <= TOLERANCE;
}

export function isEqual(a: number, b: number): boolean {
  return a === b || isZero(a - b);
}

/** Not the opposite of `isEqual`: NaN is neither. */
export function isUnequal(a: number, b: number): boolean {
  return Math.abs(a - b) > TOLERANCE;
}

export function isLess(a: number, b: number): boolean {
  return a + TOLERANCE < b;
}

export function isAtMost(a: number, b: number): boolean {
  return a <= b + TOLERANCE;
}

export function isGreater(a: number, b: number): boolean {
  return isLess(b, a);
}

export function isAtLeast(a: number, b: number): boolean {
  return isAtMost(b, a);
}

/** NaN counts as the greatest number. */
export function lesser(a: number, b: number): number {
  return compareFloats(a, b) < 0 ? a : b;
}

export function greater(a: number, b: number): number {
  return compareFloats(a, b) > 0 ? a : b;
}

export function boxOf(a: Point, b: Point): Box {
  return { high: { x: greater(a.x, b.x), y: greater(a.y, b.y) }, low: { x: lesser(b.x, a.x), y: lesser(b.y, a.y) } };
}
