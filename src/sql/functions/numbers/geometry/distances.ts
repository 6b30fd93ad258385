/** The operators `<->`, the distance, and `##`, the closest point. */
import { addFloats, subtractFloats } from '../../../../types/float-arithmetic.ts';
import { boxCenter, boxToPoint, boxToSegment } from '../../../../types/geometry/boxes.ts';
import {
  type Approach,
  lineDistance,
  lineSlope,
  lineToPoint,
  segmentToLine,
  segmentToPoint,
  segmentToSegment,
} from '../../../../types/geometry/lines.ts';
import { pathDistance, pathToPoint, polygonsOverlap, polygonToPoint } from '../../../../types/geometry/paths.ts';
import { distance, slope } from '../../../../types/geometry/points.ts';
import { type Builtin, scalar, type TypeName, type ValueOf } from '../../builtin.ts';

/** Declares a function under two names, the second with its arguments swapped. */
export function bothWays<A extends TypeName, B extends TypeName, R extends TypeName>(
  [name, swappedName]: readonly [string, string],
  [first, second]: readonly [A, B],
  result: R,
  apply: (a: ValueOf<A>, b: ValueOf<B>) => ValueOf<R>,
): Builtin[] {
  return [
    scalar(name, [first, second], result, (a, b) => apply(a, b)),
    scalar(swappedName, [second, first], result, (b, a) => apply(a, b)),
  ];
}

function beyond(radius: number, fromCenter: number): number {
  return Math.max(subtractFloats(fromCenter, radius), 0);
}

function pointOf(approach: Approach): Approach['point'] | null {
  return Number.isNaN(approach.distance) ? null : approach.point;
}

export function distanceFunctions(): Builtin[] {
  return [
    scalar('point_distance', ['point', 'point'], 'float8', distance),
    scalar('line_distance', ['line', 'line'], 'float8', lineDistance),
    scalar('lseg_distance', ['lseg', 'lseg'], 'float8', (a, b) => segmentToSegment(a, b).distance),
    scalar('box_distance', ['box', 'box'], 'float8', (a, b) => distance(boxCenter(a), boxCenter(b))),
    scalar('path_distance', ['path', 'path'], 'float8', pathDistance),
    scalar('poly_distance', ['polygon', 'polygon'], 'float8', (a, b) =>
      polygonsOverlap(a, b) ? 0 : pathDistance(a, b),
    ),
    scalar('circle_distance', ['circle', 'circle'], 'float8', (a, b) =>
      beyond(addFloats(a.radius, b.radius), distance(a.center, b.center)),
    ),

    ...bothWays(['dist_lp', 'dist_pl'], ['line', 'point'], 'float8', (a, b) => lineToPoint(a, b).distance),
    ...bothWays(['dist_sp', 'dist_ps'], ['lseg', 'point'], 'float8', (a, b) => segmentToPoint(a, b).distance),
    ...bothWays(['dist_bp', 'dist_pb'], ['box', 'point'], 'float8', (a, b) => boxToPoint(a, b).distance),
    ...bothWays(['dist_sl', 'dist_ls'], ['lseg', 'line'], 'float8', (a, b) => segmentToLine(a, b).distance),
    ...bothWays(['dist_bs', 'dist_sb'], ['box', 'lseg'], 'float8', (a, b) => boxToSegment(a, b).distance),
    ...bothWays(['dist_pathp', 'dist_ppath'], ['path', 'point'], 'float8', pathToPoint),
    ...bothWays(['dist_polyp', 'dist_ppoly'], ['polygon', 'point'], 'float8', polygonToPoint),
    ...bothWays(['dist_cpoint', 'dist_pc'], ['circle', 'point'], 'float8', (circle, point) =>
      beyond(circle.radius, distance(point, circle.center)),
    ),
    ...bothWays(['dist_cpoly', 'dist_polyc'], ['circle', 'polygon'], 'float8', (circle, polygon) =>
      beyond(circle.radius, polygonToPoint(polygon, circle.center)),
    ),

    scalar('close_pl', ['point', 'line'], 'point', (point, line) => pointOf(lineToPoint(line, point))),
    scalar('close_ps', ['point', 'lseg'], 'point', (point, segment) => pointOf(segmentToPoint(segment, point))),
    scalar('close_pb', ['point', 'box'], 'point', (point, box) => pointOf(boxToPoint(box, point))),
    scalar('close_sb', ['lseg', 'box'], 'point', (segment, box) => pointOf(boxToSegment(box, segment))),
    scalar('close_ls', ['line', 'lseg'], 'point', (line, segment) =>
      slope(...segment) === lineSlope(line) ? null : pointOf(segmentToLine(segment, line)),
    ),
    scalar('close_lseg', ['lseg', 'lseg'], 'point', (a, b) =>
      slope(...a) === slope(...b) ? null : pointOf(segmentToSegment(b, a)),
    ),
  ];
}
