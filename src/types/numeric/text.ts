/** The text form of numeric. */
import { invalidInput } from '../../runtime/sql-error.ts';
import { exactMagnitude, exactNegation } from '../integer-arithmetic.ts';
import { canonicalInt8 } from '../value.ts';
import { trimSpaces } from '../whitespace.ts';
import { checkedNumeric, MAX_SCALE, MAX_WHOLE_DIGITS, numericOverflow, shift } from './digits.ts';
import { Numeric } from './numeric.ts';

const DECIMAL = /^(\d[\d_]*)?(?:\.(\d[\d_]*)?)?(?:e([+-]?\d[\d_]*))?$/i;
const NON_DECIMAL = /^0(?:x[\da-f_]+|o[0-7_]+|b[01_]+)$/i;
const MAX_EXPONENT = 2 ** 30 - 1;

const MINUS = 45;
const POINT = 46;
const DIGIT_0 = 48;
const DIGIT_9 = 57;

/** The fast path: reads up to 15 digits with an optional minus sign and point. Returns undefined for other text. */
function parsePlain(text: string): Numeric | undefined {
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  if (text.length - start > 16) return undefined;

  let coefficient = 0;
  let point = -1;
  for (let i = start; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= DIGIT_0 && code <= DIGIT_9) coefficient = coefficient * 10 + (code - DIGIT_0);
    else if (code === POINT && point < 0) point = i;
    else return undefined;
  }
  const digits = text.length - start - (point < 0 ? 0 : 1);
  if (digits === 0 || digits > 15) return undefined;
  return new Numeric(start === 1 ? 0 - coefficient : coefficient, point < 0 ? 0 : text.length - point - 1);
}

function parseMagnitude(text: string): Numeric | undefined {
  if (/^inf(inity)?$/i.test(text)) return Numeric.INFINITY;
  if (NON_DECIMAL.test(text)) {
    return /_(_|$)/.test(text) ? undefined : checkedNumeric(canonicalInt8(BigInt(text.replaceAll('_', ''))), 0);
  }
  if (!DECIMAL.test(text) || /_(\D|$)/.test(text)) return undefined;
  const [, whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text.replaceAll('_', '')) ?? [];
  if (whole === '' && fraction === '') return undefined;

  const digits = (whole + fraction).replace(/^0+/, '');
  const scale = fraction.length - Number(exponent);
  const tooLong = digits !== '' && digits.length - scale > MAX_WHOLE_DIGITS;
  if (tooLong || scale > MAX_SCALE || Number(exponent) > MAX_EXPONENT) throw numericOverflow();
  return new Numeric(shift(canonicalInt8(BigInt(digits)), Math.max(-scale, 0)), Math.max(scale, 0));
}

export function parseNumeric(text: string): Numeric {
  const plain = parsePlain(text);
  if (plain) return plain;

  const trimmed = trimSpaces(text);
  if (/^nan$/i.test(trimmed)) return Numeric.NaN;
  const negative = trimmed[0] === '-';
  const magnitude = parseMagnitude(negative || trimmed[0] === '+' ? trimmed.slice(1) : trimmed);
  if (!magnitude) throw invalidInput('numeric', text);

  if (!negative) return magnitude;
  if (!magnitude.isFinite) return Numeric.NEGATIVE_INFINITY;
  return new Numeric(exactNegation(magnitude.coefficient), magnitude.scale);
}

export function formatNumeric({ coefficient, scale }: Numeric): string {
  if (scale === 0) return `${coefficient}`;
  const digits = `${exactMagnitude(coefficient)}`.padStart(scale + 1, '0');
  return `${coefficient < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}
