/** Paths and polygons. */

import { present } from '../../runtime/sql-error.ts';
import { addFloats, divideFloats, multiplyFloats, subtractFloats } from '../float-arithmetic.ts';
import { boxContainsBox, boxesOverlap, boxUnion } from './boxes.ts';
import { segmentContains, segmentsMeet, segmentToPoint, segmentToSegment } from './lines.ts';
import { addPoints, distance, midpoint, samePoint, shrink, subtractPoints, sumOfProducts } from './points.ts';
import {
  type Box,
  type Circle,
  isAtLeast,
  isAtMost,
  isGreater,
  isLess,
  isZero,
  lesser,
  type Path,
  type Point,
  type Segment,
} from './shapes.ts';

/** The closing edge comes first. */
function edges({ points, isClosed }: Path): Segment[] {
  return points.map((point, i): Segment => [present(points.at(i - 1)), point]).slice(isClosed ? 0 : 1);
}

/** The closing edge comes last. */
function edgesFromStart({ points }: Path): Segment[] {
  return points.map((point, i) => [point, present(points[(i + 1) % points.length])]);
}

export function boundingBox({ points }: Path): Box {
  return points.map((point) => ({ high: point, low: point })).reduce((all, next) => boxUnion(next, all));
}

export function pathLength(path: Path): number {
  return edges(path).reduce((sum, edge) => addFloats(sum, distance(...edge)), 0);
}

export function pathArea(path: Path): number {
  let sum = 0;
  for (const [a, b] of edgesFromStart(path)) {
    sum = subtractFloats(addFloats(sum, multiplyFloats(a.x, b.y)), multiplyFloats(a.y, b.x));
  }
  return divideFloats(Math.abs(sum), 2);
}

/** The mean of the vertices, and their mean distance from it. */
export function averageCircle({ points }: Path): Circle {
  const center = shrink(points.reduce(addPoints, { x: 0, y: 0 }), points.length);
  const total = points.reduce((sum, point) => addFloats(sum, distance(point, center)), 0);
  return { center, radius: divideFloats(total, points.length) };
}

/** How an edge crosses the positive x axis: ±2 through it, ±1 from or to it. Undefined if it passes the origin. */
function axisCrossing(from: Point, to: Point): number | undefined {
  if (isZero(to.y)) {
    if (isZero(to.x)) return undefined;
    const isRight = isGreater(to.x, 0);
    if (isZero(from.y)) return (isRight ? isGreater : isLess)(from.x, 0) ? 0 : undefined;
    if (!isRight) return 0;
    return isLess(from.y, 0) ? 1 : -1;
  }

  const direction = isGreater(to.y, 0) ? 1 : -1;
  if (isZero(from.y)) return isLess(from.x, 0) ? 0 : direction;
  if (isGreater(from.y * direction, 0)) return 0;
  if (isAtLeast(to.x, 0) && isGreater(from.x, 0)) return 2 * direction;
  if (isLess(to.x, 0) && isAtMost(from.x, 0)) return 0;

  const step = subtractPoints(to, from);
  const side = sumOfProducts(step.x, to.y, -step.y, to.x);
  if (isZero(side)) return undefined;
  return isGreater(side * direction, 0) ? 0 : 2 * direction;
}

/** Tests by the winding number whether a polygon encloses a point. The boundary counts as inside. */
export function encloses(polygon: Path, point: Point): boolean {
  let winding = 0;
  for (const [from, to] of edgesFromStart(polygon)) {
    const crossing = axisCrossing(subtractPoints(from, point), subtractPoints(to, point));
    if (crossing === undefined) return true;
    winding += crossing;
  }
  return winding !== 0;
}

export function pathContains(path: Path, point: Point): boolean {
  return path.isClosed ? encloses(path, point) : edges(path).some((edge) => segmentContains(edge, point));
}

export function pathsMeet(a: Path, b: Path): boolean {
  const others = edges(b);
  if (!boxesOverlap(boundingBox(a), boundingBox(b))) return false;
  return edges(a).some((edge) => others.some((other) => segmentsMeet(edge, other)));
}

export function polygonsOverlap(a: Path, b: Path): boolean {
  if (!boxesOverlap(boundingBox(a), boundingBox(b))) return false;
  return pathsMeet(a, b) || encloses(b, present(a.points[0])) || encloses(a, present(b.points[0]));
}

/** Cuts the segment wherever it meets a side, from the side at `start` on, and tests the middle of each piece. */
function enclosesSegment(polygon: Path, sides: readonly Segment[], segment: Segment, start: number): boolean {
  const [a, b] = segment;
  let isCut = false;
  for (let i = start; i < sides.length; i++) {
    const side = present(sides[i]);
    const enclosesPiece = (from: Point, to: Point): boolean => enclosesSegment(polygon, sides, [from, to], i + 1);

    const touches = segmentContains(side, a);
    if (touches !== segmentContains(side, b)) {
      const near = touches ? a : b;
      const far = touches ? b : a;
      const shared = side.findIndex((end) => samePoint(near, end));
      const exit = side.find((end, j) => j !== shared && segmentContains([near, far], end));
      if (exit && !enclosesPiece(far, exit)) return false;
    } else if (touches) {
      return true;
    } else {
      const cut = segmentsMeet(segment, side);
      if (cut && !(enclosesPiece(a, cut) && enclosesPiece(b, cut))) return false;
      isCut ||= cut !== null;
    }
  }
  return isCut || encloses(polygon, midpoint(a, b));
}

export function polygonContains(outer: Path, inner: Path): boolean {
  if (!boxContainsBox(boundingBox(outer), boundingBox(inner))) return false;
  const sides = edges(outer);
  return edges(inner).every((edge) => enclosesSegment(outer, sides, edge, 0));
}

/** The same vertices in the same cycle, in either direction. */
export function samePolygon({ points: a }: Path, { points: b }: Path): boolean {
  const matchesFrom = (start: number, step: number): boolean =>
    a.every((point, i) => samePoint(present(b.at((start + step * i) % b.length)), point));
  return a.length === b.length && b.some((_, start) => matchesFrom(start, 1) || matchesFrom(start, -1));
}

function least(distances: readonly number[]): number | null {
  return distances.length === 0 ? null : distances.reduce(lesser);
}

export function pathToPoint(path: Path, point: Point): number {
  return least(edges(path).map((edge) => segmentToPoint(edge, point).distance)) ?? 0;
}

export function polygonToPoint(polygon: Path, point: Point): number {
  if (encloses(polygon, point)) return 0;
  // The closing edge is measured backwards, which shows in the rounding.
  const sides = edges(polygon).map(([from, to], i): Segment => (i === 0 ? [to, from] : [from, to]));
  return sides.map((side) => segmentToPoint(side, point).distance).reduce(lesser);
}

export function pathDistance(a: Path, b: Path): number | null {
  const others = edges(b);
  return least(edges(a).flatMap((edge) => least(others.map((other) => segmentToSegment(edge, other).distance)) ?? []));
}
