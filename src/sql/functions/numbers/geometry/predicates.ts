/** The predicates that say where two shapes lie in relation to each other. */
import { addFloats, subtractFloats } from '../../../../types/float-arithmetic.ts';
import {
  boxContainsBox,
  boxContainsPoint,
  boxesOverlap,
  boxMeetsSegment,
  boxSides,
} from '../../../../types/geometry/boxes.ts';
import {
  arePerpendicular,
  lineContains,
  linesMeet,
  sameLine,
  segmentContains,
  segmentMeetsLine,
  segmentsMeet,
} from '../../../../types/geometry/lines.ts';
import {
  boundingBox,
  encloses,
  pathContains,
  pathsMeet,
  polygonContains,
  polygonsOverlap,
  samePolygon,
} from '../../../../types/geometry/paths.ts';
import { distance, perpendicularSlope, samePoint, slope } from '../../../../types/geometry/points.ts';
import {
  type Box,
  type Circle,
  isAtMost,
  isEqual,
  isLess,
  isZero,
  type Point,
  type Segment,
} from '../../../../types/geometry/shapes.ts';
import { type Builtin, scalar, type TypeName, type ValueOf } from '../../builtin.ts';
import { squareAround } from './constructors.ts';
import { bothWays } from './distances.ts';

type Comparison = (a: number, b: number) => boolean;

function relation<T extends TypeName>(
  names: readonly string[],
  type: T,
  holds: (a: ValueOf<T>, b: ValueOf<T>) => boolean,
): Builtin[] {
  return names.map((name) => scalar(name, [type, type], 'bool', (a, b) => holds(a, b)));
}

/** `<<`, `&<`, `>>`, `&>` and their vertical counterparts, which compare the extents of two shapes. */
function positions<T extends TypeName>(
  prefix: string,
  type: T,
  extent: (shape: ValueOf<T>) => Box,
  [less, atMost]: readonly [Comparison, Comparison],
): Builtin[] {
  const declare = (name: string, holds: (a: Box, b: Box) => boolean): Builtin[] =>
    relation([`${prefix}_${name}`], type, (a, b) => holds(extent(a), extent(b)));
  const along = (axis: 'x' | 'y', before: string, after: string): Builtin[] => [
    ...declare(before, (a, b) => less(a.high[axis], b.low[axis])),
    ...declare(after, (a, b) => less(b.high[axis], a.low[axis])),
    ...declare(`over${before}`, (a, b) => atMost(a.high[axis], b.high[axis])),
    ...declare(`over${after}`, (a, b) => atMost(b.low[axis], a.low[axis])),
  ];
  return [...along('x', 'left', 'right'), ...along('y', 'below', 'above')];
}

function positionPredicates(): Builtin[] {
  return [
    ...positions('box', 'box', (box) => box, [isLess, isAtMost]),
    ...positions('circle', 'circle', ({ center, radius }) => squareAround(center, radius), [isLess, isAtMost]),
    ...positions('poly', 'polygon', boundingBox, [(a, b) => a < b, (a, b) => a <= b]),
    ...relation(['box_below_eq'], 'box', (a, b) => isAtMost(a.high.y, b.low.y)),
    ...relation(['box_above_eq'], 'box', (a, b) => isAtMost(b.high.y, a.low.y)),
    ...bothWays(['point_left', 'point_right'], ['point', 'point'], 'bool', (a, b) => isLess(a.x, b.x)),
    ...bothWays(['point_below', 'point_above'], ['point', 'point'], 'bool', (a, b) => isLess(a.y, b.y)),
  ];
}

function directionPredicates(): Builtin[] {
  const isLevel = (a: Point, b: Point): boolean => isEqual(a.y, b.y);
  const isUpright = (a: Point, b: Point): boolean => isEqual(a.x, b.x);
  return [
    ...relation(['ishorizontal', 'point_horiz'], 'point', isLevel),
    ...relation(['isvertical', 'point_vert'], 'point', isUpright),
    ...['ishorizontal', 'lseg_horizontal'].map((name) => scalar(name, ['lseg'], 'bool', (ends) => isLevel(...ends))),
    ...['isvertical', 'lseg_vertical'].map((name) => scalar(name, ['lseg'], 'bool', (ends) => isUpright(...ends))),
    ...['ishorizontal', 'line_horizontal'].map((name) => scalar(name, ['line'], 'bool', ({ a }) => isZero(a))),
    ...['isvertical', 'line_vertical'].map((name) => scalar(name, ['line'], 'bool', ({ b }) => isZero(b))),
    ...relation(['isparallel', 'lseg_parallel'], 'lseg', (a, b) => isEqual(slope(...a), slope(...b))),
    ...relation(['isperp', 'lseg_perp'], 'lseg', (a, b) => isEqual(slope(...a), perpendicularSlope(...b))),
    ...relation(['isparallel', 'line_parallel'], 'line', (a, b) => !linesMeet(a, b)),
    ...relation(['isperp', 'line_perp'], 'line', arePerpendicular),
  ];
}

function sameSegment(a: Segment, b: Segment): boolean {
  return samePoint(a[0], b[0]) && samePoint(a[1], b[1]);
}

function sameCircle(a: Circle, b: Circle): boolean {
  const sameRadius = isEqual(a.radius, b.radius) || (Number.isNaN(a.radius) && Number.isNaN(b.radius));
  return sameRadius && samePoint(a.center, b.center);
}

function containmentPredicates(): Builtin[] {
  return [
    ...bothWays(['box_contain', 'box_contained'], ['box', 'box'], 'bool', boxContainsBox),
    ...bothWays(['poly_contain', 'poly_contained'], ['polygon', 'polygon'], 'bool', polygonContains),
    ...bothWays(['circle_contain', 'circle_contained'], ['circle', 'circle'], 'bool', (outer, inner) =>
      isAtMost(distance(outer.center, inner.center), subtractFloats(outer.radius, inner.radius)),
    ),
    ...bothWays(['box_contain_pt', 'on_pb'], ['box', 'point'], 'bool', boxContainsPoint),
    ...bothWays(['path_contain_pt', 'on_ppath'], ['path', 'point'], 'bool', pathContains),
    ...bothWays(['poly_contain_pt', 'pt_contained_poly'], ['polygon', 'point'], 'bool', encloses),
    ...bothWays(
      ['circle_contain_pt', 'pt_contained_circle'],
      ['circle', 'point'],
      'bool',
      ({ center, radius }, point) => distance(center, point) <= radius,
    ),
    scalar('on_pl', ['point', 'line'], 'bool', (point, line) => lineContains(line, point)),
    scalar('on_ps', ['point', 'lseg'], 'bool', (point, segment) => segmentContains(segment, point)),
    scalar('on_sl', ['lseg', 'line'], 'bool', (ends, line) => ends.every((end) => lineContains(line, end))),
    scalar('on_sb', ['lseg', 'box'], 'bool', (ends, box) => ends.every((end) => boxContainsPoint(box, end))),
  ];
}

export function predicateFunctions(): Builtin[] {
  return [
    ...positionPredicates(),
    ...directionPredicates(),
    ...containmentPredicates(),
    ...relation(['point_eq'], 'point', samePoint),
    ...relation(['point_ne'], 'point', (a, b) => !samePoint(a, b)),
    ...relation(['lseg_eq'], 'lseg', sameSegment),
    ...relation(['lseg_ne'], 'lseg', (a, b) => !sameSegment(a, b)),
    ...relation(['line_eq'], 'line', sameLine),
    ...relation(['box_same'], 'box', (a, b) => sameSegment([a.high, a.low], [b.high, b.low])),
    ...relation(['poly_same'], 'polygon', samePolygon),
    ...relation(['circle_same'], 'circle', sameCircle),
    ...relation(['lseg_intersect'], 'lseg', (a, b) => segmentsMeet(a, b) !== null),
    ...relation(['line_intersect'], 'line', (a, b) => linesMeet(a, b) !== null),
    ...relation(['path_inter'], 'path', pathsMeet),
    ...relation(['box_overlap'], 'box', boxesOverlap),
    ...relation(['poly_overlap'], 'polygon', polygonsOverlap),
    ...relation(['circle_overlap'], 'circle', (a, b) =>
      isAtMost(distance(a.center, b.center), addFloats(a.radius, b.radius)),
    ),
    scalar('inter_sl', ['lseg', 'line'], 'bool', (segment, line) => segmentMeetsLine(segment, line) !== null),
    scalar('inter_sb', ['lseg', 'box'], 'bool', (segment, box) => boxMeetsSegment(box, segment)),
    scalar('inter_lb', ['line', 'box'], 'bool', (line, box) =>
      boxSides(box).some((side) => segmentMeetsLine(side, line)),
    ),
    scalar('isclosed', ['path'], 'bool', (path) => path.isClosed),
    scalar('isopen', ['path'], 'bool', (path) => !path.isClosed),
  ];
}
