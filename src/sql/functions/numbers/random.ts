/** Random numbers. After `setseed`, a session draws the same sequence as it would from PostgreSQL. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { formatFloat8 } from '../../../types/float.ts';
import { exactNegation, exactSum } from '../../../types/integer-arithmetic.ts';
import { log } from '../../../types/math/exponential.ts';
import { sin } from '../../../types/math/trigonometry.ts';
import { add, subtract } from '../../../types/numeric/arithmetic.ts';
import { bigPowerOfTen, digitCount } from '../../../types/numeric/digits.ts';
import { Numeric } from '../../../types/numeric/numeric.ts';
import { canonicalInt8, type Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';
import { requireFinite } from './series.ts';

function wrap(value: bigint): bigint {
  return BigInt.asUintN(64, value);
}

function rotate(value: bigint, bits: bigint): bigint {
  return wrap(value << bits) | (value >> (64n - bits));
}

/** The nth output of SplitMix64. */
function splitMix(seed: bigint, n: bigint): bigint {
  let value = wrap(seed + n * 0x9e3779b97f4a7c15n);
  value = wrap((value ^ (value >> 30n)) * 0xbf58476d1ce4e5b9n);
  value = wrap((value ^ (value >> 27n)) * 0x94d049bb133111ebn);
  return value ^ (value >> 31n);
}

/**
 * A session's generator. Once seeded it is xoroshiro128**, as in PostgreSQL. Until then it uses the faster
 * `Math.random`.
 */
export class RandomSource {
  private state: readonly [bigint, bigint] | undefined;

  seed(fraction: number): void {
    const seed = BigInt(Math.trunc((2 ** 52 - 1) * fraction));
    this.state = [splitMix(seed, 1n), splitMix(seed, 2n)];
  }

  private nextWord(): bigint {
    if (!this.state) return (BigInt(this.upTo(2 ** 32 - 1)) << 32n) | BigInt(this.upTo(2 ** 32 - 1));
    const [first, second] = this.state;
    const mixed = first ^ second;
    this.state = [rotate(first, 24n) ^ mixed ^ wrap(mixed << 16n), rotate(mixed, 37n)];
    return wrap(rotate(wrap(first * 5n), 7n) * 9n);
  }

  fraction(): number {
    return this.state ? Number(this.nextWord() >> 12n) / 2 ** 52 : Math.random();
  }

  /** An integer from 0 to `limit`, which is below 2^64. */
  upTo(limit: Int8): Int8 {
    if (limit < 1) return 0;
    if (!this.state && limit < 2 ** 32) return Math.floor(Math.random() * (Number(limit) + 1));

    const excessBits = BigInt(64 - limit.toString(2).length);
    for (;;) {
      const value = this.nextWord() >> excessBits;
      if (value <= limit) return canonicalInt8(value);
    }
  }
}

export function randomSource({ state }: CallContext): RandomSource {
  state.randomSource ??= new RandomSource();
  return state.randomSource;
}

function setSeed(seed: number, context: CallContext): '' {
  if (!(seed >= -1 && seed <= 1)) {
    const shown = Number.isNaN(seed) ? 'NaN' : formatFloat8(seed, -9);
    throw new SqlError('invalid_parameter_value', `setseed parameter ${shown} is out of allowed range [-1,1]`);
  }
  randomSource(context).seed(seed);
  return '';
}

function checkSpan(span: Int8): Int8 {
  if (span >= 0) return span;
  throw new SqlError('invalid_parameter_value', 'lower bound must be less than or equal to upper bound');
}

function randomInteger(least: Int8, greatest: Int8, context: CallContext): Int8 {
  const span = checkSpan(exactSum(greatest, exactNegation(least)));
  return exactSum(least, randomSource(context).upTo(span));
}

/**
 * Draws an integer from 0 to the coefficient of `span`. It uses the generator in the same portions as PostgreSQL, which
 * stores digits in groups of four: first the span's leading four groups, then four groups at a time (the lowest first),
 * then single groups, and last the part of a group that the scale leaves.
 */
function randomCoefficient(source: RandomSource, span: Numeric): Int8 {
  const limit = BigInt(span.coefficient);
  const padding = -span.scale & 3;
  const trailingDigits = Math.max((Math.ceil((digitCount(limit) + padding) / 4) - 4) * 4 - padding, 0);

  for (;;) {
    let value = BigInt(source.upTo(limit / bigPowerOfTen(trailingDigits)));
    for (let left = trailingDigits; left > 0; ) {
      const digits = left >= 16 ? 16 : Math.min(left, 4);
      let drawn = BigInt(source.upTo(bigPowerOfTen(digits) - 1n));
      const unit = bigPowerOfTen(Math.min(digits, 4));
      for (let placed = 0; placed < digits; placed += 4) {
        value = value * unit + (drawn % unit);
        drawn /= unit;
      }
      left -= digits;
    }
    if (value <= limit) return canonicalInt8(value);
  }
}

function randomNumeric(least: Numeric, greatest: Numeric, context: CallContext): Numeric {
  requireFinite(least, 'lower bound');
  requireFinite(greatest, 'upper bound');
  const span = subtract(greatest, least);
  checkSpan(span.coefficient);
  return add(least, new Numeric(randomCoefficient(randomSource(context), span), span.scale));
}

/** Draws from a normal distribution, by the Box-Muller transform. */
function randomNormal(mean: number, deviation: number, context: CallContext): number {
  const source = randomSource(context);
  const radius = Math.sqrt(-2 * log(1 - source.fraction()));
  return deviation * (radius * sin(2 * Math.PI * (1 - source.fraction()))) + mean;
}

export function randomFunctions(): Builtin[] {
  return [
    scalar('setseed', ['float8'], 'void', setSeed),
    scalar('random', [], 'float8', (context) => randomSource(context).fraction()),
    scalar('random', ['int4', 'int4'], 'int4', (a, b, context) => Number(randomInteger(a, b, context))),
    scalar('random', ['int8', 'int8'], 'int8', randomInteger),
    scalar('random', ['numeric', 'numeric'], 'numeric', randomNumeric),
    scalar('random_normal', ['float8', 'float8'], 'float8', randomNormal),
  ];
}
