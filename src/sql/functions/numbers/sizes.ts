/** Sizes in bytes, to and from the form that people read. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { abs, add, compare, divideTruncating, multiply, sign } from '../../../types/numeric/arithmetic.ts';
import { numericFromInt8, numericToInt8 } from '../../../types/numeric/conversion.ts';
import type { Numeric } from '../../../types/numeric/numeric.ts';
import { formatNumeric, parseNumeric } from '../../../types/numeric/text.ts';
import type { Int8 } from '../../../types/value.ts';
import { trimSpaces } from '../../../types/whitespace.ts';
import { type Builtin, scalar } from '../builtin.ts';

const UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];

function isBelow(size: Numeric, limit: number): boolean {
  return compare(abs(size), numericFromInt8(limit)) < 0;
}

/** Takes the first unit in which the rounded size is below 10,240. */
function prettySize(bytes: Numeric): string {
  if (isBelow(bytes, 10240)) return `${formatNumeric(bytes)} bytes`;
  // The size is counted in half units, so that it can be rounded at the end.
  let halves = divideTruncating(bytes, numericFromInt8(512));
  let unit = 1;
  for (; unit < UNITS.length - 1 && !isBelow(halves, 20479); unit++) {
    halves = divideTruncating(halves, numericFromInt8(1024));
  }
  const rounded = divideTruncating(add(halves, sign(halves)), numericFromInt8(2));
  return `${formatNumeric(rounded)} ${UNITS[unit]}`;
}

function parseSize(text: string): Int8 {
  const [, number, rest = ''] = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(.*)$/is.exec(trimSpaces(text)) ?? [];
  if (number === undefined) throw new SqlError('invalid_parameter_value', `invalid size: "${text}"`);

  const amount = parseNumeric(number);
  const unit = trimSpaces(rest);
  const power = /^b?$/i.test(unit) ? 0 : UNITS.findIndex((name) => name.toLowerCase() === unit.toLowerCase());
  if (power < 0) {
    throw new SqlError('invalid_parameter_value', `invalid size: "${text}"`, {
      detail: `Invalid size unit: "${unit}".`,
      hint: 'Valid units are "bytes", "B", "kB", "MB", "GB", "TB", and "PB".',
    });
  }
  return numericToInt8(multiply(amount, numericFromInt8(1024 ** power)));
}

export function sizeFunctions(): Builtin[] {
  return [
    scalar('pg_size_pretty', ['int8'], 'text', (bytes) => prettySize(numericFromInt8(bytes))),
    scalar('pg_size_pretty', ['numeric'], 'text', prettySize),
    scalar('pg_size_bytes', ['text'], 'int8', parseSize),
  ];
}
