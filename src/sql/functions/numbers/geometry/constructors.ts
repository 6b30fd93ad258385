/** Shapes made from other shapes: conversions, translation, rotation and scaling. */

import { SqlError } from '../../../../runtime/sql-error.ts';
import { divideFloats, multiplyFloats } from '../../../../types/float-arithmetic.ts';
import { boxCenter, boxCorners, boxIntersection, boxUnion } from '../../../../types/geometry/boxes.ts';
import { lineThroughDistinct } from '../../../../types/geometry/codecs.ts';
import { linesMeet, segmentsMeet } from '../../../../types/geometry/lines.ts';
import { averageCircle, boundingBox } from '../../../../types/geometry/paths.ts';
import {
  addPoints,
  distance,
  dividePoints,
  hypotenuse,
  midpoint,
  multiplyPoints,
  subtractPoints,
} from '../../../../types/geometry/points.ts';
import { type Box, boxOf, type Circle, isZero, type Path, type Point } from '../../../../types/geometry/shapes.ts';
import { cos, sin } from '../../../../types/math/trigonometry.ts';
import { type Builtin, scalar } from '../../builtin.ts';

const DEFAULT_VERTICES = 12;
const MAX_VERTICES = 2 ** 20;

function regularPolygon(vertices: number, { center, radius }: Circle): Path {
  if (isZero(radius)) throw new SqlError('feature_not_supported', 'cannot convert circle with radius zero to polygon');
  if (vertices < 2) throw new SqlError('invalid_parameter_value', 'must request at least 2 points');
  if (vertices > MAX_VERTICES) throw new SqlError('program_limit_exceeded', 'too many points requested');
  const step = (2 * Math.PI) / vertices;
  const points = Array.from({ length: vertices }, (_, i) =>
    addPoints(center, { x: -multiplyFloats(radius, cos(step * i)), y: multiplyFloats(radius, sin(step * i)) }),
  );
  return { points, isClosed: true };
}

/** The square that reaches `reach` from the center along each axis. */
export function squareAround(center: Point, reach: number): Box {
  return { high: addPoints(center, { x: reach, y: reach }), low: subtractPoints(center, { x: reach, y: reach }) };
}

function polygonOfPath(path: Path): Path {
  if (!path.isClosed) throw new SqlError('invalid_parameter_value', 'open path cannot be converted to polygon');
  return path;
}

/** `resize` is given for the operations that scale and rotate, after which a box's corners must be sorted again. */
function transformation(
  name: string,
  move: (point: Point, by: Point) => Point,
  resize?: (length: number, factor: number) => number,
): Builtin[] {
  return [
    scalar(`point_${name}`, ['point', 'point'], 'point', move),
    scalar(`box_${name}`, ['box', 'point'], 'box', ({ high, low }, by) =>
      resize ? boxOf(move(high, by), move(low, by)) : { high: move(high, by), low: move(low, by) },
    ),
    scalar(`path_${name}_pt`, ['path', 'point'], 'path', ({ points, isClosed }, by) => ({
      points: points.map((point) => move(point, by)),
      isClosed,
    })),
    scalar(`circle_${name}_pt`, ['circle', 'point'], 'circle', ({ center, radius }, by) => ({
      center: move(center, by),
      radius: resize ? resize(radius, hypotenuse(by.x, by.y)) : radius,
    })),
  ];
}

export function constructorFunctions(): Builtin[] {
  return [
    ...transformation('add', addPoints),
    ...transformation('sub', subtractPoints),
    ...transformation('mul', multiplyPoints, multiplyFloats),
    ...transformation('div', dividePoints, divideFloats),

    scalar('point', ['float8', 'float8'], 'point', (x, y) => ({ x, y })),
    ...['point', 'center', 'box_center'].map((name) => scalar(name, ['box'], 'point', boxCenter)),
    ...['point', 'center', 'circle_center'].map((name) => scalar(name, ['circle'], 'point', ({ center }) => center)),
    ...['point', 'lseg_center'].map((name) => scalar(name, ['lseg'], 'point', (segment) => midpoint(...segment))),
    ...['point', 'poly_center'].map((name) => scalar(name, ['polygon'], 'point', (path) => averageCircle(path).center)),
    scalar('line_interpt', ['line', 'line'], 'point', linesMeet),
    scalar('lseg_interpt', ['lseg', 'lseg'], 'point', segmentsMeet),

    scalar('line', ['point', 'point'], 'line', (a, b) => lineThroughDistinct([a, b], 'invalid_parameter_value')),
    scalar('lseg', ['point', 'point'], 'lseg', (a, b) => [a, b]),
    ...['lseg', 'diagonal'].map((name) => scalar(name, ['box'], 'lseg', ({ high, low }) => [high, low])),

    scalar('box', ['point'], 'box', (point) => boxOf(point, point)),
    scalar('box', ['point', 'point'], 'box', boxOf),
    scalar('box', ['polygon'], 'box', boundingBox),
    scalar('box', ['circle'], 'box', ({ center, radius }) => squareAround(center, divideFloats(radius, Math.SQRT2))),
    scalar('bound_box', ['box', 'box'], 'box', boxUnion),
    scalar('box_intersect', ['box', 'box'], 'box', boxIntersection),

    scalar('circle', ['point', 'float8'], 'circle', (center, radius) => ({ center, radius })),
    scalar('circle', ['box'], 'circle', (box) => ({
      center: boxCenter(box),
      radius: distance(boxCenter(box), box.high),
    })),
    scalar('circle', ['polygon'], 'circle', averageCircle),

    scalar('path', ['polygon'], 'path', (polygon) => polygon),
    scalar('pclose', ['path'], 'path', ({ points }) => ({ points, isClosed: true })),
    scalar('popen', ['path'], 'path', ({ points }) => ({ points, isClosed: false })),
    scalar('path_add', ['path', 'path'], 'path', (a, b) =>
      a.isClosed || b.isClosed ? null : { points: a.points.concat(b.points), isClosed: false },
    ),

    scalar('polygon', ['path'], 'polygon', polygonOfPath),
    scalar('polygon', ['box'], 'polygon', (box) => ({ points: boxCorners(box), isClosed: true })),
    scalar('polygon', ['circle'], 'polygon', (circle) => regularPolygon(DEFAULT_VERTICES, circle)),
    scalar('polygon', ['int4', 'circle'], 'polygon', regularPolygon),
  ];
}
