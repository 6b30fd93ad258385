/** The lengths and precisions by which the standard describes a type. Each is undefined where it does not apply. */
import { FIELD_RANGES, FULL_PRECISION } from '../../types/datetime/interval.ts';
import { UTF8 } from '../../types/encoding.ts';
import { TypeOid } from '../../types/type-oids.ts';

export type Measure<T = number> = (type: number, typmod: number) => T | undefined;

/** The modifiers of character and numeric types are offset by the size of a value's length word. */
const OFFSET = 4;

const BINARY_PRECISIONS = new Map<number, number>([
  [TypeOid.int2, 16],
  [TypeOid.int4, 32],
  [TypeOid.int8, 64],
  [TypeOid.float4, 24],
  [TypeOid.float8, 53],
]);

const isOneOf = (type: number, ...types: number[]): boolean => types.includes(type);

export const maximumLength: Measure = (type, typmod) => {
  if (typmod === -1) return undefined;
  if (isOneOf(type, TypeOid.bpchar, TypeOid.varchar)) return typmod - OFFSET;
  return isOneOf(type, TypeOid.bit, TypeOid.varbit) ? typmod : undefined;
};

export const octetLength: Measure = (type, typmod) => {
  if (!isOneOf(type, TypeOid.text, TypeOid.bpchar, TypeOid.varchar)) return undefined;
  return typmod === -1 ? 2 ** 30 : (typmod - OFFSET) * UTF8.maxCharacterBytes;
};

export const numericPrecision: Measure = (type, typmod) =>
  type === TypeOid.numeric && typmod !== -1 ? ((typmod - OFFSET) >> 16) & 0xffff : BINARY_PRECISIONS.get(type);

export const precisionRadix: Measure = (type) => {
  if (type === TypeOid.numeric) return 10;
  return BINARY_PRECISIONS.has(type) ? 2 : undefined;
};

export const numericScale: Measure = (type, typmod) => {
  if (isOneOf(type, TypeOid.int2, TypeOid.int4, TypeOid.int8)) return 0;
  return type === TypeOid.numeric && typmod !== -1 ? (typmod - OFFSET) & 0xffff : undefined;
};

export const datetimePrecision: Measure = (type, typmod) => {
  if (type === TypeOid.date) return 0;
  if (!isOneOf(type, TypeOid.time, TypeOid.timetz, TypeOid.timestamp, TypeOid.timestamptz, TypeOid.interval)) {
    return undefined;
  }
  return typmod < 0 || (typmod & FULL_PRECISION) === FULL_PRECISION ? 6 : typmod & FULL_PRECISION;
};

export const intervalType: Measure<string> = (type, typmod) => {
  if (type !== TypeOid.interval || typmod < 0) return undefined;
  const fields = FIELD_RANGES[typmod >> 16]?.trim().toUpperCase();
  if (!fields) return undefined;

  const precision = typmod & FULL_PRECISION;
  return precision === FULL_PRECISION ? fields : `${fields}(${precision})`;
};
