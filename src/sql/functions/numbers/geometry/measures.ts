/** Sizes of shapes, and the comparisons that go by size. */
import { multiplyFloats } from '../../../../types/float-arithmetic.ts';
import { boxArea, boxHeight, boxWidth } from '../../../../types/geometry/boxes.ts';
import { pathArea, pathLength } from '../../../../types/geometry/paths.ts';
import { distance, slope } from '../../../../types/geometry/points.ts';
import {
  type Box,
  type Circle,
  isAtLeast,
  isAtMost,
  isEqual,
  isGreater,
  isLess,
  isUnequal,
  type Line,
  type Path,
  type Point,
  type Segment,
} from '../../../../types/geometry/shapes.ts';
import { type Builtin, scalar, type ValueOf } from '../../builtin.ts';

declare module '../../builtin.ts' {
  interface ValueTypes {
    point: Point;
    lseg: Segment;
    line: Line;
    box: Box;
    path: Path;
    polygon: Path;
    circle: Circle;
  }
}

const COMPARISONS = { eq: isEqual, ne: isUnequal, lt: isLess, le: isAtMost, gt: isGreater, ge: isAtLeast };

function bySize<T extends 'lseg' | 'box' | 'path' | 'circle'>(
  prefix: string,
  type: T,
  size: (shape: ValueOf<T>) => number,
  equalities: readonly ('eq' | 'ne')[],
): Builtin[] {
  return [...equalities, ...(['lt', 'le', 'gt', 'ge'] as const)].map((name) =>
    scalar(`${prefix}_${name}`, [type, type], 'bool', (a, b) => COMPARISONS[name](size(a), size(b))),
  );
}

function circleArea({ radius }: Circle): number {
  return multiplyFloats(multiplyFloats(radius, radius), Math.PI);
}

function segmentLength(segment: Segment): number {
  return distance(...segment);
}

function pointCount({ points }: Path): number {
  return points.length;
}

export function measureFunctions(): Builtin[] {
  return [
    ...bySize('lseg', 'lseg', segmentLength, []),
    ...bySize('box', 'box', boxArea, ['eq']),
    ...bySize('path_n', 'path', pointCount, ['eq']),
    ...bySize('circle', 'circle', circleArea, ['eq', 'ne']),
    scalar('slope', ['point', 'point'], 'float8', slope),
    scalar('area', ['box'], 'float8', boxArea),
    scalar('area', ['circle'], 'float8', circleArea),
    scalar('area', ['path'], 'float8', (path) => (path.isClosed ? pathArea(path) : null)),
    scalar('width', ['box'], 'float8', boxWidth),
    scalar('height', ['box'], 'float8', boxHeight),
    scalar('radius', ['circle'], 'float8', ({ radius }) => radius),
    scalar('diameter', ['circle'], 'float8', ({ radius }) => multiplyFloats(radius, 2)),
    ...['length', 'lseg_length'].map((name) => scalar(name, ['lseg'], 'float8', segmentLength)),
    ...['length', 'path_length'].map((name) => scalar(name, ['path'], 'float8', pathLength)),
    ...['npoints', 'path_npoints'].map((name) => scalar(name, ['path'], 'int4', pointCount)),
    ...['npoints', 'poly_npoints'].map((name) => scalar(name, ['polygon'], 'int4', pointCount)),
  ];
}
