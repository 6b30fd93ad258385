/** Boxes: their measures, how they relate, and their distances from points and segments. */
import { multiplyFloats, subtractFloats } from '../float-arithmetic.ts';
import { type Approach, closest, segmentsMeet, segmentToPoint, segmentToSegment } from './lines.ts';
import { midpoint } from './points.ts';
import { type Box, boxOf, greater, isAtLeast, isAtMost, lesser, type Point, type Segment } from './shapes.ts';

export function boxWidth({ high, low }: Box): number {
  return subtractFloats(high.x, low.x);
}

export function boxHeight({ high, low }: Box): number {
  return subtractFloats(high.y, low.y);
}

export function boxArea(box: Box): number {
  return multiplyFloats(boxWidth(box), boxHeight(box));
}

export function boxCenter({ high, low }: Box): Point {
  return midpoint(high, low);
}

/** The corners, clockwise from the lower left. */
export function boxCorners({ high, low }: Box): [Point, Point, Point, Point] {
  return [low, { x: low.x, y: high.y }, high, { x: high.x, y: low.y }];
}

export function boxSides(box: Box): Segment[] {
  const [lowerLeft, upperLeft, upperRight, lowerRight] = boxCorners(box);
  return [
    [lowerLeft, upperLeft],
    [upperRight, upperLeft],
    [lowerLeft, lowerRight],
    [upperRight, lowerRight],
  ];
}

const AXES = ['x', 'y'] as const;

export function boxesOverlap(a: Box, b: Box): boolean {
  return AXES.every((axis) => isAtMost(a.low[axis], b.high[axis]) && isAtMost(b.low[axis], a.high[axis]));
}

export function boxContainsBox(outer: Box, inner: Box): boolean {
  return AXES.every(
    (axis) => isAtLeast(outer.high[axis], inner.high[axis]) && isAtMost(outer.low[axis], inner.low[axis]),
  );
}

/** Unlike most geometric tests, this one has no tolerance. */
export function boxContainsPoint({ high, low }: Box, { x, y }: Point): boolean {
  return high.x >= x && low.x <= x && high.y >= y && low.y <= y;
}

function pickCorner(a: Point, b: Point, pick: (a: number, b: number) => number): Point {
  return { x: pick(a.x, b.x), y: pick(a.y, b.y) };
}

export function boxUnion(a: Box, b: Box): Box {
  return { high: pickCorner(a.high, b.high, greater), low: pickCorner(a.low, b.low, lesser) };
}

export function boxIntersection(a: Box, b: Box): Box | null {
  return boxesOverlap(a, b)
    ? { high: pickCorner(a.high, b.high, lesser), low: pickCorner(a.low, b.low, greater) }
    : null;
}

export function boxMeetsSegment(box: Box, segment: Segment): boolean {
  if (!boxesOverlap(boxOf(...segment), box)) return false;
  return segment.some((end) => boxContainsPoint(box, end)) || boxSides(box).some((side) => segmentsMeet(side, segment));
}

export function boxToPoint(box: Box, point: Point): Approach {
  if (boxContainsPoint(box, point)) return { point, distance: 0 };
  return closest(boxSides(box).map((side) => segmentToPoint(side, point)));
}

export function boxToSegment(box: Box, segment: Segment): Approach {
  if (boxMeetsSegment(box, segment)) return { point: segmentToPoint(segment, boxCenter(box)).point, distance: 0 };
  return closest(boxSides(box).map((side) => segmentToSegment(side, segment)));
}
