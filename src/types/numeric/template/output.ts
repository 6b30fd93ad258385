/** `to_char` for numbers: each type scales and rounds in its own arithmetic before the digits are laid out. */
import { exponentSuffix } from '../../float.ts';
import { floatToInt8, roundHalfEven } from '../../float-arithmetic.ts';
import { DOUBLE, type FloatFormat, SINGLE, scaledDigits } from '../../float-digits.ts';
import { checkInt4, multiplyInt8 } from '../../integer-arithmetic.ts';
import { pow } from '../../math/exponential.ts';
import { canonicalInt8, type Int8 } from '../../value.ts';
import { multiply, round } from '../arithmetic.ts';
import { numericFromInt8 } from '../conversion.ts';
import { digitCount, powerOfTen } from '../digits.ts';
import { Numeric } from '../numeric.ts';
import { formatNumeric } from '../text.ts';
import { layOutNumber, overflowMarks } from './layout.ts';
import { formatRoman } from './roman.ts';
import type { NumberTemplate } from './template.ts';

function scientificOverflow({ wholeDigits, fractionDigits }: NumberTemplate): string {
  return ` ${overflowMarks(wholeDigits, fractionDigits + 4)}`;
}

/** A significand that rounds up to 10 stays so. */
function scientificNumeric(value: Numeric, template: NumberTemplate): string {
  if (!value.isFinite) return scientificOverflow(template);
  const digits = digitCount(value.coefficient);
  const significand = round(new Numeric(value.coefficient, Math.max(digits - 1, 0)), template.fractionDigits);
  const exponent = digits === 0 ? 0 : digits - 1 - value.scale;
  return `${value.coefficient < 0 ? '' : ' '}${formatNumeric(significand)}${exponentSuffix(exponent)}`;
}

function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0);
}

function scientificFloat(value: number, template: NumberTemplate): string {
  if (!Number.isFinite(value)) return scientificOverflow(template);
  const scale = template.fractionDigits;
  let exponent = Number(value.toExponential(30).split('e')[1]);
  let digits = scaledDigits(Math.abs(value), scale - exponent);
  if (digitCount(canonicalInt8(digits)) > scale + 1) {
    digits /= 10n;
    exponent++;
  }
  return `${isNegative(value) ? '-' : ' '}${formatNumeric(new Numeric(digits, scale))}${exponentSuffix(exponent)}`;
}

function fixedFloat(value: number, scale: number): string {
  if (!Number.isFinite(value)) return `${value}`;
  return (isNegative(value) ? '-' : '') + formatNumeric(new Numeric(scaledDigits(Math.abs(value), scale), scale));
}

export function numericToChar(value: Numeric, template: NumberTemplate): string {
  if (template.isRoman) return layOutNumber(template, formatRoman(Number(round(value).coefficient)));
  if (template.isScientific) return scientificNumeric(value, template);
  const shifted = multiply(value, numericFromInt8(powerOfTen(template.shiftedDigits)));
  return layOutNumber(template, formatNumeric(round(shifted, template.fractionDigits)));
}

export function int8ToChar(value: Int8, template: NumberTemplate): string {
  // The product is computed only to raise an error if the shifted value does not fit a bigint.
  multiplyInt8(value, floatToInt8(10 ** template.shiftedDigits));
  return numericToChar(numericFromInt8(value), template);
}

export function int4ToChar(value: number, template: NumberTemplate): string {
  if (template.isScientific) return scientificFloat(value, template);
  checkInt4(value * checkInt4(10 ** template.shiftedDigits));
  return numericToChar(numericFromInt8(value), template);
}

/** Shows no more digits after the point than the type holds reliably. */
function floatToChar(value: number, template: NumberTemplate, format: FloatFormat): string {
  if (template.isRoman) return layOutNumber(template, formatRoman(roundHalfEven(value)));
  if (template.isScientific) return scientificFloat(value, template);
  const factor = pow(10, template.shiftedDigits);
  const shifted = format === SINGLE ? Math.fround(value * Math.fround(factor)) : value * factor;
  const reliable = Math.max(format.decimalDigits - fixedFloat(Math.abs(shifted), 0).length, 0);
  const scale = Math.min(template.fractionDigits, reliable);
  return layOutNumber(template, fixedFloat(shifted, scale), scale);
}

export function float4ToChar(value: number, template: NumberTemplate): string {
  return floatToChar(value, template, SINGLE);
}

export function float8ToChar(value: number, template: NumberTemplate): string {
  return floatToChar(value, template, DOUBLE);
}
