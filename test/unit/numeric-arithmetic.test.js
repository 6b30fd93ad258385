import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exactProduct, exactQuotient, exactRemainder, exactSum } from '../../src/types/integer-arithmetic.ts';
import {
  abs,
  add,
  compare,
  divideTruncating,
  modulo,
  multiply,
  round,
  subtract,
  ZERO,
} from '../../src/types/numeric/arithmetic.ts';
import { Numeric } from '../../src/types/numeric/numeric.ts';
import { ExactSum } from '../../src/types/numeric/sum.ts';
import { exp, ln, squareRoot } from '../../src/types/numeric/transcendental.ts';
import { canonicalInt8 } from '../../src/types/value.ts';

const seeded = { seed: 18, numRuns: 1000 };

// Sizes on both sides of 2^53, where numbers give way to bigints.
const integer = fc
  .constantFrom(3n, 27n, 53n, 54n, 90n)
  .chain((bits) => fc.bigInt({ min: -(2n ** bits), max: 2n ** bits }));
const numeric = fc.tuple(integer, fc.nat(12)).map(([value, scale]) => new Numeric(canonicalInt8(value), scale));
const nonzero = numeric.filter((value) => value.coefficient !== 0);

test.each([
  ['sum', exactSum, (a, b) => a + b],
  ['product', exactProduct, (a, b) => a * b],
  ['quotient', exactQuotient, (a, b) => a / b],
  ['remainder', exactRemainder, (a, b) => a % b],
])('the exact %s is that of bigints, in canonical form', (_, exact, reference) => {
  const agrees = (a, b) => Object.is(exact(canonicalInt8(a), canonicalInt8(b)), canonicalInt8(reference(a, b)));
  fc.assert(fc.property(integer, integer.filter(Boolean), agrees), seeded);
});

test('the quotient and the remainder make up the dividend', () => {
  const makesUp = (a, b) => compare(add(multiply(divideTruncating(a, b), b), modulo(a, b)), a) === 0;
  fc.assert(fc.property(numeric, nonzero, makesUp), seeded);
});

test('rounding moves a value by at most half a unit', () => {
  const isNear = (value, scale) => compare(abs(subtract(round(value, scale), value)), new Numeric(5, scale + 1)) <= 0;
  fc.assert(fc.property(numeric, fc.nat(12), isNear), seeded);
});

test('a running sum equals repeated addition', () => {
  const agrees = (values) => {
    const sum = new ExactSum();
    for (const value of values) sum.add(value);
    expect(sum.total()).toEqual(values.reduce(add, ZERO));
  };
  fc.assert(fc.property(fc.array(numeric), agrees), seeded);
});

test('the root of a square is exact', () => {
  const isExact = (value) => compare(squareRoot(multiply(value, value)), abs(value)) === 0;
  fc.assert(fc.property(numeric, isExact), seeded);
});

test('exp undoes ln', () => {
  const undoes = (value) => compare(round(exp(ln(round(abs(value), 60))), value.scale), abs(value)) === 0;
  fc.assert(fc.property(nonzero, undoes), { ...seeded, numRuns: 200 });
});
