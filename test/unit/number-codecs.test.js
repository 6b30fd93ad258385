import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { numberFamily } from '../../src/sql/functions/numbers/index.ts';
import { formatFloat4, formatFloat8, parseFloat4 } from '../../src/types/float.ts';
import { NetworkAddress } from '../../src/types/network/address.ts';
import { macFromOctets } from '../../src/types/network/macaddr.ts';
import { Numeric } from '../../src/types/numeric/numeric.ts';
import { canonicalInt8 } from '../../src/types/value.ts';

const { codecs } = numberFamily;
const context = { format: { extraFloatDigits: 1 } };
const seeded = { seed: 18, numRuns: 300 };

const integers = (min, max) => fc.bigInt({ min, max }).map(canonicalInt8);
const int8 = integers(-(2n ** 63n), 2n ** 63n - 1n);
const bits = fc.string({ unit: fc.constantFrom('0', '1'), maxLength: 70 });
const mac = (length) => fc.uint8Array({ minLength: length, maxLength: length }).map(macFromOctets);
const point = fc.record({ x: fc.double(), y: fc.double() }, { noNullPrototype: true });
const points = fc.array(point, { minLength: 1 });

const addresses = (width) =>
  fc
    .tuple(
      fc.array(fc.constantFrom(0, 0, 1, 0xffff, 0x1a2b), { minLength: width / 16, maxLength: width / 16 }),
      fc.nat(width),
    )
    .map(
      ([words, mask]) =>
        new NetworkAddress(
          width,
          words.reduce((all, word) => (all << 16n) | BigInt(word), 0n),
          mask,
        ),
    );
const address = fc.oneof(addresses(32), addresses(128));

const values = {
  bool: fc.boolean(),
  int2: integers(-32768n, 32767n),
  int4: fc.integer(),
  int8,
  money: int8,
  oid: integers(0n, 2n ** 32n - 1n),
  tid: integers(0n, 2n ** 48n - 1n),
  xid8: integers(0n, 2n ** 64n - 1n),
  pg_lsn: integers(0n, 2n ** 64n - 1n),
  float4: fc.float(),
  float8: fc.double(),
  numeric: fc.oneof(
    fc.constantFrom(Numeric.NaN, Numeric.INFINITY, Numeric.NEGATIVE_INFINITY),
    fc.tuple(fc.oneof(fc.integer(), fc.bigInt().map(canonicalInt8)), fc.nat(40)).map((parts) => new Numeric(...parts)),
  ),
  varbit: bits,
  uuid: fc.uuid(),
  inet: address,
  cidr: address.map((value) => value.network),
  macaddr: mac(6),
  macaddr8: mac(8),
  point,
  lseg: fc.tuple(point, point),
  path: fc.record({ points, isClosed: fc.boolean() }),
  polygon: fc.record({ points, isClosed: fc.constant(true) }),
  circle: fc.record({ center: point, radius: fc.double({ min: 0 }) }),
};

describe.each(Object.entries(values))('%s', (name, arbitrary) => {
  const codec = codecs[name];

  test('survives its text and binary forms', () => {
    const survives = (value) => {
      expect(codec.parse(codec.format(value, context), -1, context)).toEqual(value);
      expect(codec.decode(Buffer.from(codec.encode(value, context)), -1, context)).toEqual(value);
    };
    fc.assert(fc.property(arbitrary, survives), seeded);
  });

  test('refuses a binary form of the wrong length', () => {
    const refuses = (value) => {
      const bytes = Buffer.from(codec.encode(value, context));
      const failure = (code) => expect.objectContaining({ code });
      expect(() => codec.decode(bytes.subarray(0, -1), -1, context)).toThrow(failure('08P01'));
      expect(() => codec.decode(Buffer.concat([bytes, Buffer.alloc(1)]), -1, context)).toThrow(failure('22P03'));
    };
    fc.assert(fc.property(arbitrary, refuses), { ...seeded, numRuns: 20 });
  });
});

test('numerics share a hash key exactly when they are equal', () => {
  const { compare, hashKey } = codecs.numeric.ordering();
  const numeric = fc
    .tuple(fc.bigInt({ min: -3n, max: 3n }), fc.nat(20), fc.nat(20))
    .map(([digit, zeros, scale]) => new Numeric(canonicalInt8(digit * 10n ** BigInt(zeros)), scale));
  const agrees = (a, b) => (hashKey(a) === hashKey(b)) === (compare(a, b) === 0);
  fc.assert(fc.property(numeric, numeric, agrees), { ...seeded, numRuns: 5000 });
});

test('a float is not printed as a decimal that lies halfway to its neighbour', () => {
  expect(formatFloat8(1e23)).toBe('9.999999999999999e+22');
  expect(formatFloat4(Math.fround(9e9))).toBe('8.999999e+09');
});

test('fewer digits round a tie to even', () => {
  expect([0.125, 0.375].map((value) => formatFloat8(value, -13))).toEqual(['0.12', '0.38']);
});

test('a real is rounded once', () => {
  expect(parseFloat4('16777217')).toBe(16777216);
  expect(parseFloat4('16777217.0000000000001')).toBe(16777218);
});
