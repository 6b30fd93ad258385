/** `int2vector` and `oidvector`: arrays that count from 0, have no nulls, and are written with spaces. */

import { invalidInput, SqlError } from '../../runtime/sql-error.ts';
import type { Codec, DataType, Ordering } from '../data-type.ts';
import { inputOutOfRange, int2Codec, nativeOrdering } from '../integer.ts';
import { oidCodec, parseOid } from '../system-identifiers.ts';
import { TypeOid } from '../type-oids.ts';
import { SqlArray, type Value } from '../value.ts';
import { skipSpaces } from '../whitespace.ts';
import { arrayOrdering, decodeArray, encodeArray } from './codec.ts';
import { stackArrays } from './construction.ts';

/** Unlike other arrays, an empty vector keeps its dimension, `[0:-1]`. */
export function vectorOf(elements: readonly number[]): SqlArray<number> {
  return new SqlArray(elements, [{ lowerBound: 0, length: elements.length }]);
}

function isVector({ elements, dimensions }: SqlArray): boolean {
  return dimensions.length <= 1 && !elements.includes(null);
}

/** `read` is given the text of an element, and also all the text from there on, which error messages quote. */
function vectorCodec(
  element: DataType,
  pattern: RegExp,
  read: (token: string, rest: string) => number,
  ordering: Ordering<SqlArray>,
): Codec<SqlArray> {
  const typeName = `${element.name}vector`;
  return {
    parse(text) {
      const elements: number[] = [];
      for (let offset = skipSpaces(text, 0); offset < text.length; ) {
        const rest = text.slice(offset);
        const token = pattern.exec(rest)?.[0];
        if (token === undefined) throw invalidInput(element.displayName, rest);
        elements.push(read(token, rest));
        offset = skipSpaces(text, offset + token.length);
      }
      return vectorOf(elements);
    },

    format(vector) {
      if (!isVector(vector)) throw new SqlError('datatype_mismatch', `array is not a valid ${typeName}`);
      return vector.elements.join(' ');
    },

    decode(bytes, _typmod, context) {
      const array = decodeArray(bytes, element, -1, context);
      if (array.elements.length === 0) return vectorOf([]);
      if (isVector(array) && array.dimensions[0]?.lowerBound === 0) return array;
      throw new SqlError('invalid_binary_representation', `invalid ${typeName} data`);
    },

    encode: (vector, context) => encodeArray(vectorOf(vector.elements as number[]), element, context),
    ordering: () => ordering,
  };
}

function readInt2(token: string, rest: string): number {
  const value = Number(token);
  if (value < -32768 || value > 32767) throw inputOutOfRange('smallint', rest);
  if (token.length < rest.length && rest[token.length] !== ' ') throw invalidInput('smallint', rest);
  return value | 0;
}

function readOid(token: string, rest: string): number {
  try {
    return parseOid(token);
  } catch {
    throw inputOutOfRange('oid', rest);
  }
}

const elementwise = arrayOrdering(nativeOrdering);
const numberType = { category: 'N', delimiter: ',' };

export const int2vectorCodec = vectorCodec(
  { ...numberType, oid: TypeOid.int2, name: 'int2', displayName: 'smallint', codec: int2Codec },
  /^[+-]?\d+/,
  readInt2,
  elementwise,
);

export const oidvectorCodec = vectorCodec(
  { ...numberType, oid: TypeOid.oid, name: 'oid', displayName: 'oid', codec: oidCodec },
  /^[+-]?(0x[\da-f]+|0[0-7]*|\d+)/i,
  readOid,
  { ...elementwise, compare: (a, b) => a.elements.length - b.elements.length || elementwise.compare(a, b) },
);

export function isVectorType(type: number): boolean {
  return type === TypeOid.int2vector || type === TypeOid.oidvector;
}

/** Returns the function that builds the value of an ARRAY constructor, which may have been cast to a vector type. */
export function arrayBuilder(type: number, isNested: boolean): (elements: Value[]) => SqlArray {
  if (!isVectorType(type)) return isNested ? (parts) => stackArrays(parts as (SqlArray | null)[]) : SqlArray.of;
  return (elements) => {
    if (!isNested && elements.length > 0 && !elements.includes(null)) return SqlArray.of(elements);
    const name = type === TypeOid.oidvector ? 'oidvector' : 'int2vector';
    throw new SqlError('datatype_mismatch', `array is not a valid ${name}`);
  };
}
