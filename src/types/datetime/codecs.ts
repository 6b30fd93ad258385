/**
 * The codecs of the date and time types. In memory they are:
 *
 *     date                    days since 2000-01-01
 *     time                    microseconds since midnight
 *     timetz                  a `TimeTz`
 *     timestamp, timestamptz  microseconds since 2000-01-01 00:00, local or in UTC
 *     interval                an `Interval` of months, days and microseconds
 */
import { SqlError } from '../../runtime/sql-error.ts';
import { requireBytes, requireExactBytes } from '../binary-form.ts';
import type { Codec, Ordering, ValueContext } from '../data-type.ts';
import { decodeInt8, encodeInt4, encodeInt8, nativeOrdering, parseInt4 } from '../integer.ts';
import type { Int8 } from '../value.ts';
import { parseDate, parseTime, parseTimestamp, parseTimeTz } from './input.ts';
import {
  ALL_FIELDS,
  applyIntervalTypmod,
  compareIntervals,
  FIELD_RANGES,
  FULL_PRECISION,
  Interval,
} from './interval.ts';
import { parseInterval } from './interval-input.ts';
import { formatInterval } from './interval-output.ts';
import { MICROS_PER_DAY } from './microseconds.ts';
import { formatDate, formatTime, formatTimestamp, formatTimestampTz, formatTimeTz } from './output.ts';
import { compareTimeTz, roundTime, TimeTz } from './time.ts';
import { checkDate, checkTimestamp, isFiniteDate, isFiniteTimestamp, outOfRange, roundTimestamp } from './timestamp.ts';
import { sessionZone } from './zone.ts';

export const MAX_PRECISION = 6;
const OFFSET_LIMIT = 16 * 3600;

function checkPrecision(precision: number, spelling: string, context: ValueContext): number {
  if (precision < 0) throw new SqlError('invalid_parameter_value', `${spelling} precision must not be negative`);
  if (precision > MAX_PRECISION) {
    context.warn(`${spelling} precision reduced to maximum allowed, ${MAX_PRECISION}`, '22023');
  }
  return Math.min(precision, MAX_PRECISION);
}

function precisionTypmod(name: 'TIME' | 'TIMESTAMP', hasZone: boolean): Pick<Codec, 'parseTypmod' | 'formatTypmod'> {
  return {
    parseTypmod(modifiers, context) {
      const [precision, ...others] = modifiers.map(parseInt4);
      if (precision === undefined || others.length > 0) {
        throw new SqlError('invalid_parameter_value', 'invalid type modifier');
      }
      return checkPrecision(precision, `${name}(${precision})${hasZone ? ' WITH TIME ZONE' : ''}`, context);
    },
    formatTypmod: (typmod) => `${typmod < 0 ? '' : `(${typmod})`} ${hasZone ? 'with' : 'without'} time zone`,
  };
}

export const dateCodec: Codec<number> = {
  parse: (text, _typmod, context) => parseDate(text, context),
  format: (date, context) => formatDate(date, context.format),
  decode(bytes) {
    const date = requireExactBytes(bytes, 4).readInt32BE();
    return isFiniteDate(date) ? checkDate(date) : date;
  },
  encode: encodeInt4,
  ordering: () => nativeOrdering,
  dependsOnContext: true,
};

function decodeTime(bytes: Buffer, typmod: number): number {
  const time = decodeInt8(bytes);
  if (time < 0 || time > MICROS_PER_DAY) throw outOfRange('time');
  return roundTime(Number(time), typmod);
}

export const timeCodec: Codec<number> = {
  parse: parseTime,
  format: formatTime,
  decode: decodeTime,
  encode: encodeInt8,
  ordering: () => nativeOrdering,
  ...precisionTypmod('TIME', false),
  dependsOnContext: true,
};

const timeTzOrdering: Ordering<TimeTz> = { compare: compareTimeTz, hashKey: ({ time, offset }) => `${time} ${offset}` };

/** On the wire the offset counts west. */
export const timeTzCodec: Codec<TimeTz> = {
  parse: parseTimeTz,
  format: formatTimeTz,
  decode(bytes, typmod) {
    const time = decodeTime(requireBytes(bytes, 8).subarray(0, 8), typmod);
    const offset = 0 - requireExactBytes(bytes, 12).readInt32BE(8);
    if (Math.abs(offset) >= OFFSET_LIMIT) {
      throw new SqlError('invalid_time_zone_displacement_value', 'time zone displacement out of range');
    }
    return new TimeTz(time, offset);
  },
  encode: ({ time, offset }) => Buffer.concat([encodeInt8(time), encodeInt4(-offset)]),
  ordering: () => timeTzOrdering,
  ...precisionTypmod('TIME', true),
  dependsOnContext: true,
};

export const timestampCodec: Codec<Int8> = {
  parse: (text, typmod, context) => parseTimestamp(text, typmod, false, context),
  format: (timestamp, context) => formatTimestamp(timestamp, context.format),
  decode(bytes, typmod) {
    const timestamp = decodeInt8(bytes);
    return isFiniteTimestamp(timestamp) ? roundTimestamp(checkTimestamp(timestamp), typmod) : timestamp;
  },
  encode: encodeInt8,
  ordering: () => nativeOrdering,
  ...precisionTypmod('TIMESTAMP', false),
  dependsOnContext: true,
};

export const timestampTzCodec: Codec<Int8> = {
  ...timestampCodec,
  parse: (text, typmod, context) => parseTimestamp(text, typmod, true, context),
  format: (instant, context) => formatTimestampTz(instant, sessionZone(context), context.format),
  ...precisionTypmod('TIMESTAMP', true),
};

const intervalOrdering: Ordering<Interval> = { compare: compareIntervals, hashKey: (interval) => interval.span };

export const intervalCodec: Codec<Interval> = {
  parse: (text, typmod, context) => parseInterval(text, typmod, context.format.intervalStyle === 'sql_standard'),
  format: (interval, context) => formatInterval(interval, context.format.intervalStyle),
  decode(bytes, typmod) {
    const micros = decodeInt8(requireExactBytes(bytes, 16).subarray(0, 8));
    return applyIntervalTypmod(new Interval(bytes.readInt32BE(12), bytes.readInt32BE(8), micros), typmod);
  },
  encode: ({ months, days, micros }) => Buffer.concat([encodeInt8(micros), encodeInt4(days), encodeInt4(months)]),
  ordering: () => intervalOrdering,
  parseTypmod(modifiers, context) {
    const [fields = 0, precision, ...others] = modifiers.map(parseInt4);
    if ((fields !== ALL_FIELDS && !(fields in FIELD_RANGES)) || others.length > 0) {
      throw new SqlError('invalid_parameter_value', 'invalid INTERVAL type modifier');
    }
    if (precision !== undefined) return (fields << 16) | checkPrecision(precision, `INTERVAL(${precision})`, context);
    return fields === ALL_FIELDS ? -1 : (fields << 16) | FULL_PRECISION;
  },
  formatTypmod(typmod) {
    const fields = FIELD_RANGES[typmod >> 16];
    const precision = typmod & FULL_PRECISION;
    return (fields === undefined ? '' : ` ${fields}`) + (precision === FULL_PRECISION ? '' : `(${precision})`);
  },
  dependsOnContext: true,
};
