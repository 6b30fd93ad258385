/** Exact conversions from binary floating point to decimal digits. */

/** A positive number as `d.ddd` × 10^`exponent`. */
export interface Digits {
  readonly digits: string;
  readonly exponent: number;
}

export interface FloatFormat {
  readonly significandBits: number;
  /** The exponent of the least subnormal number. */
  readonly leastExponent: number;
  /** How many decimal digits always survive a round trip. */
  readonly decimalDigits: number;
}

export const SINGLE: FloatFormat = { significandBits: 24, leastExponent: -149, decimalDigits: 6 };
export const DOUBLE: FloatFormat = { significandBits: 53, leastExponent: -1074, decimalDigits: 15 };

const bits = new DataView(new ArrayBuffer(8));

/** Splits a finite magnitude into `significand` × 2^`exponent`, with the significand as wide as the format's. */
export function decompose(magnitude: number, format: FloatFormat): { significand: bigint; exponent: number } {
  bits.setFloat64(0, magnitude);
  const biased = bits.getUint16(0) >> 4;
  const significand = BigInt.asUintN(52, bits.getBigUint64(0)) | (biased === 0 ? 0n : 1n << 52n);
  const doubleExponent = Math.max(biased, 1) - 1075;
  const exponent = Math.max(doubleExponent + 53 - format.significandBits, format.leastExponent);
  return { significand: significand >> BigInt(exponent - doubleExponent), exponent };
}

function splitExponential(text: string): Digits {
  const mark = text.indexOf('e');
  return { digits: text.charAt(0) + text.slice(2, mark), exponent: Number(text.slice(mark + 1)) };
}

/** Rounds to a number of significant digits as C's printf does: a tie goes to the even digit. */
export function significantDigits(magnitude: number, count: number): Digits {
  const longer = splitExponential(magnitude.toExponential(count));
  if (longer.digits.endsWith('5') && Number(longer.digits[count - 1]) % 2 === 0) {
    const isTie = /^50*$/.test(splitExponential(magnitude.toExponential(100)).digits.slice(count));
    if (isTie) return { digits: longer.digits.slice(0, count), exponent: longer.exponent };
  }
  return splitExponential(magnitude.toExponential(count - 1));
}

function divideHalfEven(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  const twiceRemainder = (dividend % divisor) * 2n;
  return twiceRemainder > divisor || (twiceRemainder === divisor && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** 2^`binary` × 10^`decimal` as a numerator and a denominator. */
function ratio(binary: number, decimal: number): [bigint, bigint] {
  return [
    (10n ** BigInt(Math.max(decimal, 0))) << BigInt(Math.max(binary, 0)),
    (10n ** BigInt(Math.max(-decimal, 0))) << BigInt(Math.max(-binary, 0)),
  ];
}

/** `magnitude` × 10^`scale`, rounded to an integer as C's printf does. */
export function scaledDigits(magnitude: number, scale: number): bigint {
  const { significand, exponent } = decompose(magnitude, DOUBLE);
  const [numerator, denominator] = ratio(exponent, scale);
  return divideHalfEven(significand * numerator, denominator);
}

/** The sign of `magnitude` minus `digits` × 10^`power`. */
export function compareWithDecimal(magnitude: number, digits: bigint, power: number): number {
  const { significand, exponent } = decompose(magnitude, DOUBLE);
  const [numerator, denominator] = ratio(exponent, -power);
  return Math.sign(Number(significand * numerator - digits * denominator));
}

/**
 * The fewest digits that identify a number. Unlike JavaScript, PostgreSQL never takes a decimal that lies exactly
 * halfway to the next number: it prints 1e23 as 9.999999999999999e+22. For doubles that matters only from 2^53.
 */
export function shortestDigits(magnitude: number, format: FloatFormat): Digits {
  if (format === DOUBLE && magnitude < 2 ** 53) return splitExponential(magnitude.toExponential());

  const { significand, exponent } = decompose(magnitude, format);
  const startsBinade = significand === 1n << BigInt(format.significandBits - 1) && exponent > format.leastExponent;

  // Measured in quarters of the last bit, the decimals that identify the number lie from `least` to `greatest`.
  const quarters = significand * 4n;
  for (let power = Math.floor(exponent * Math.log10(2)) + 1; ; power--) {
    const [numerator, denominator] = ratio(exponent - 2, -power);
    const least = ((quarters - (startsBinade ? 1n : 2n)) * numerator) / denominator + 1n;
    const greatest = ((quarters + 2n) * numerator - 1n) / denominator;
    if (least > greatest) continue;

    let nearest = divideHalfEven(quarters * numerator, denominator);
    if (nearest < least) nearest = least;
    else if (nearest > greatest) nearest = greatest;
    const digits = `${nearest}`;
    return { digits, exponent: power + digits.length - 1 };
  }
}
