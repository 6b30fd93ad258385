/** The text and binary forms of the geometric types. None of them has an ordering. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Condition } from '../../runtime/sqlstates.ts';
import { requireBytes, requireExactBytes } from '../binary-form.ts';
import type { Codec, ValueContext } from '../data-type.ts';
import { formatFloat8 } from '../float.ts';
import { encodeInt4 } from '../integer.ts';
import { lineThrough } from './lines.ts';
import { samePoint } from './points.ts';
import { ShapeReader } from './reader.ts';
import { type Box, boxOf, type Circle, isZero, type Line, type Path, type Point, type Segment } from './shapes.ts';

const POINT_BYTES = 16;

function parser<T>(typeName: string, read: (reader: ShapeReader) => T): (text: string) => T {
  return (text) => {
    const reader = new ShapeReader(text, typeName);
    const value = read(reader);
    reader.expectEnd();
    return value;
  };
}

function readPair(reader: ShapeReader, mayBeOpen: boolean): Segment {
  const [start, end] = reader.path(2, mayBeOpen).points;
  return [present(start), present(end)];
}

function formatNumbers(numbers: readonly number[], context: ValueContext): string {
  return numbers.map((number) => formatFloat8(number, context.format.extraFloatDigits)).join(',');
}

function formatPoints(points: readonly Point[], context: ValueContext): string {
  return points.map(({ x, y }) => `(${formatNumbers([x, y], context)})`).join(',');
}

function formatPath({ points, isClosed }: Path, context: ValueContext): string {
  return isClosed ? `(${formatPoints(points, context)})` : `[${formatPoints(points, context)}]`;
}

function encodeNumbers(numbers: readonly number[]): Buffer {
  const bytes = Buffer.allocUnsafe(numbers.length * 8);
  for (const [i, number] of numbers.entries()) bytes.writeDoubleBE(number, i * 8);
  return bytes;
}

function encodePoints(points: readonly Point[]): Buffer {
  return encodeNumbers(points.flatMap(({ x, y }) => [x, y]));
}

function pointAt(bytes: Buffer, offset: number): Point {
  return { x: bytes.readDoubleBE(offset), y: bytes.readDoubleBE(offset + 8) };
}

function decodePair(bytes: Buffer): Segment {
  return [pointAt(requireExactBytes(bytes, 2 * POINT_BYTES), 0), pointAt(bytes, POINT_BYTES)];
}

function decodeCountedPoints(bytes: Buffer, typeName: string): Point[] {
  const count = requireBytes(bytes, 4).readInt32BE();
  if (count <= 0 || count >= 2 ** 31 / POINT_BYTES) {
    throw new SqlError('invalid_binary_representation', `invalid number of points in external "${typeName}" value`);
  }
  requireExactBytes(bytes, 4 + count * POINT_BYTES);
  return Array.from({ length: count }, (_, i) => pointAt(bytes, 4 + i * POINT_BYTES));
}

export const pointCodec: Codec<Point> = {
  parse: parser('point', (reader) => reader.point()),
  format: (point, context) => formatPoints([point], context),
  decode: (bytes) => pointAt(requireExactBytes(bytes, POINT_BYTES), 0),
  encode: (point) => encodePoints([point]),
};

export const lsegCodec: Codec<Segment> = {
  parse: parser('lseg', (reader) => readPair(reader, true)),
  format: (points, context) => formatPath({ points, isClosed: false }, context),
  decode: decodePair,
  encode: encodePoints,
};

export const boxCodec: Codec<Box> = {
  parse: parser('box', (reader) => boxOf(...readPair(reader, false))),
  format: ({ high, low }, context) => formatPoints([high, low], context),
  decode: (bytes) => boxOf(...decodePair(bytes)),
  encode: ({ high, low }) => encodePoints([high, low]),
};

function checkLine(line: Line, condition: Condition): Line {
  if (!isZero(line.a) || !isZero(line.b)) return line;
  throw new SqlError(condition, 'invalid line specification: A and B cannot both be zero');
}

export function lineThroughDistinct(points: Segment, condition: Condition): Line {
  if (samePoint(...points)) throw new SqlError(condition, 'invalid line specification: must be two distinct points');
  return lineThrough(points);
}

function readLine(reader: ShapeReader): Line {
  if (!reader.accept('{')) {
    const points = readPair(reader, true);
    reader.expectEnd();
    return lineThroughDistinct(points, 'invalid_text_representation');
  }
  const numberBefore = (symbol: string): number => {
    const number = reader.number();
    reader.expect(symbol);
    return number;
  };
  const line = { a: numberBefore(','), b: numberBefore(','), c: numberBefore('}') };
  reader.expectEnd();
  return checkLine(line, 'invalid_text_representation');
}

export const lineCodec: Codec<Line> = {
  parse: parser('line', readLine),
  format: ({ a, b, c }, context) => `{${formatNumbers([a, b, c], context)}}`,
  decode(bytes) {
    const { x: a, y: b } = pointAt(requireExactBytes(bytes, POINT_BYTES + 8), 0);
    return checkLine({ a, b, c: bytes.readDoubleBE(POINT_BYTES) }, 'invalid_binary_representation');
  },
  encode: ({ a, b, c }) => encodeNumbers([a, b, c]),
};

export const polygonCodec: Codec<Path> = {
  parse: parser('polygon', (reader) => reader.path(reader.pointCount(), false)),
  format: formatPath,
  decode: (bytes) => ({ points: decodeCountedPoints(bytes, 'polygon'), isClosed: true }),
  encode: ({ points }) => Buffer.concat([encodeInt4(points.length), encodePoints(points)]),
};

export const pathCodec: Codec<Path> = {
  parse: parser('path', (reader) => {
    const isEnclosed = reader.acceptLastParenthesis();
    const path = reader.path(reader.pointCount(), true);
    if (isEnclosed) reader.expect(')');
    return path;
  }),
  format: formatPath,
  decode: (bytes) => ({ points: decodeCountedPoints(bytes.subarray(1), 'path'), isClosed: bytes[0] !== 0 }),
  encode: (path, context) => Buffer.concat([Uint8Array.of(Number(path.isClosed)), polygonCodec.encode(path, context)]),
};

export const circleCodec: Codec<Circle> = {
  parse: parser('circle', (reader) => {
    const isEnclosed = reader.accept('<') || reader.acceptOuterParenthesis();
    const center = reader.point();
    reader.accept(',');
    const radius = reader.number();
    if (radius < 0) throw reader.invalid();
    if (isEnclosed && !reader.accept('>')) reader.expect(')');
    return { center, radius };
  }),
  format: ({ center, radius }, context) => `<${formatPoints([center], context)},${formatNumbers([radius], context)}>`,
  decode(bytes, _typmod, context) {
    const radius = requireExactBytes(bytes, POINT_BYTES + 8).readDoubleBE(POINT_BYTES);
    if (radius < 0 && !context.readsOwnValues) {
      throw new SqlError('invalid_binary_representation', 'invalid radius in external "circle" value');
    }
    return { center: pointAt(bytes, 0), radius };
  },
  encode: ({ center, radius }) => encodeNumbers([center.x, center.y, radius]),
};
