/**
 * The types `vector` and `halfvec`. Both are a `Float32Array`; a `halfvec` holds only values that fit half
 * precision.
 */

import { SqlError } from '../../../runtime/sql-error.ts';
import { requireBytes, requireExactBytes } from '../../../types/binary-form.ts';
import type { Codec, Ordering } from '../../../types/data-type.ts';
import { formatFloat4 } from '../../../types/float.ts';
import { compareNatively } from '../../../types/value.ts';
import {
  badData,
  checkDimensions,
  checkElement,
  checkUnused,
  dimensionsModifier,
  MAX_DIMENSIONS,
  outOfRange,
  VectorReader,
} from './elements.ts';

export type DenseType = 'vector' | 'halfvec';

const MAX_HALF = 65504;
const MIN_HALF_EXPONENT = -14;
const HALF_FRACTION_BITS = 10;

function halfExponent(magnitude: number): number {
  return Math.max(Math.floor(Math.log2(magnitude)), MIN_HALF_EXPONENT);
}

/** Rounds to half precision. Ties go to the even neighbour. */
function roundToHalf(value: number): number {
  const single = Math.fround(value);
  if (!Number.isFinite(single) || single === 0) return single;
  const unit = 2 ** (halfExponent(Math.abs(single)) - HALF_FRACTION_BITS);
  const units = Math.abs(single) / unit;
  const magnitude = (units % 2 === 0.5 ? Math.floor(units) : Math.round(units)) * unit;
  return Math.sign(single) * (magnitude > MAX_HALF ? Number.POSITIVE_INFINITY : magnitude);
}

function bitsOfHalf(value: number): number {
  const exponent = halfExponent(Math.abs(value));
  const units = Math.abs(value) / 2 ** (exponent - HALF_FRACTION_BITS);
  return (1 / value < 0 ? 0x8000 : 0) + ((exponent - MIN_HALF_EXPONENT) << HALF_FRACTION_BITS) + units;
}

function halfOfBits(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> HALF_FRACTION_BITS) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent ? (fraction + 1024) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

export const ROUNDING: Readonly<Record<DenseType, (value: number) => number>> = {
  vector: Math.fround,
  halfvec: roundToHalf,
};

function narrowed(type: DenseType, single: number, spelling?: string): number {
  const value = ROUNDING[type](checkElement(type, single));
  if (Number.isFinite(value)) return value;
  throw outOfRange(type, spelling ?? formatFloat4(single));
}

export function denseOf(type: DenseType, values: ArrayLike<number>, typmod: number): Float32Array {
  checkDimensions(type, values.length, typmod);
  return Float32Array.from(values, (value) => narrowed(type, Math.fround(value)));
}

function parse(type: DenseType, text: string, typmod: number): Float32Array {
  const reader = new VectorReader(type, text);
  const values: number[] = [];
  reader.expect('[', 'Vector contents must start with "[".');
  if (reader.accept(']')) throw badData(`${type} must have at least 1 dimension`);

  do {
    if (values.length === MAX_DIMENSIONS) checkDimensions(type, values.length + 1, -1);
    values.push(narrowed(type, ...reader.element()));
  } while (reader.accept(','));

  reader.expect(']');
  reader.expectEnd('Junk after closing right brace.');
  checkDimensions(type, values.length, typmod);
  return Float32Array.from(values);
}

export function compareDense(a: Float32Array, b: Float32Array): number {
  const i = a.findIndex((value, each) => value !== b[each]);
  if (i < 0 || i >= b.length) return Math.sign(a.length - b.length);
  return compareNatively(a[i] as number, b[i] as number);
}

const ordering: Ordering<Float32Array> = { compare: compareDense, hashKey: (vector) => vector.join() };

/** The binary form is the number of dimensions, an unused word, and the elements. */
export function denseCodec(type: DenseType): Codec<Float32Array> {
  const width = type === 'vector' ? 4 : 2;
  return {
    ...dimensionsModifier(type),
    parse: (text, typmod) => parse(type, text, typmod),
    format: (vector) => `[${Array.from(vector, (value) => formatFloat4(value))}]`,
    decode(bytes, typmod) {
      const length = requireBytes(bytes, 4).readInt16BE(0);
      checkDimensions(type, length, typmod);
      checkUnused(bytes.readInt16BE(2));
      requireExactBytes(bytes, 4 + width * length);
      return Float32Array.from({ length }, (_, i) => {
        const at = 4 + width * i;
        return checkElement(type, type === 'vector' ? bytes.readFloatBE(at) : halfOfBits(bytes.readUInt16BE(at)));
      });
    },
    encode(vector) {
      const bytes = Buffer.alloc(4 + width * vector.length);
      bytes.writeInt16BE(vector.length);
      for (const [i, value] of vector.entries()) {
        if (type === 'vector') bytes.writeFloatBE(value, 4 + 4 * i);
        else bytes.writeUInt16BE(bitsOfHalf(value), 4 + 2 * i);
      }
      return bytes;
    },
    ordering: () => ordering,
  };
}

export function checkFinite(value: number): number {
  if (Number.isFinite(value)) return value;
  throw new SqlError('numeric_value_out_of_range', 'value out of range: overflow');
}
