/** Money is a bigint of cents. It is read and printed as in the C locale, which gives dollars. */

import { invalidInput } from '../runtime/sql-error.ts';
import type { Codec } from './data-type.ts';
import { INT8_MAX, INT8_MIN, inputOutOfRange, int8Codec } from './integer.ts';
import { exactMagnitude } from './integer-arithmetic.ts';
import { canonicalInt8, type Int8 } from './value.ts';

const MONEY_SYNTAX = /^[\t-\r ]*\$?[\t-\r ]*([-+(]?)[\t-\r ]*\$?[\t-\r ]*([\d,]*)(?:\.(,*\d?,*\d?,*)(\d?)\d*)?(.*)$/s;

function parseMoney(text: string): Int8 {
  const [, sign, whole = '', fraction = '', next = '', rest = ''] = MONEY_SYNTAX.exec(text) ?? [];
  const digits = whole.replaceAll(',', '') + fraction.replaceAll(',', '').padEnd(2, '0');
  const cents = BigInt(digits) + (next >= '5' ? 1n : 0n);
  if (-cents < INT8_MIN) throw inputOutOfRange('money', text);
  if (/[^-+)$\t-\r ]/.test(rest)) throw invalidInput('money', text);
  if (sign === '-' || sign === '(' || rest.includes('-')) return canonicalInt8(-cents);
  if (cents > INT8_MAX) throw inputOutOfRange('money', text);
  return canonicalInt8(cents);
}

function formatMoney(cents: Int8): string {
  const digits = `${exactMagnitude(cents)}`.padStart(3, '0');
  return `${cents < 0 ? '-' : ''}$${digits.slice(0, -2).replace(/\B(?=(\d{3})+$)/g, ',')}.${digits.slice(-2)}`;
}

export const moneyCodec: Codec<Int8> = { ...int8Codec, parse: parseMoney, format: formatMoney };
