import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byteaCodec, formatBase64, parseBase64 } from '../../src/types/bytea.ts';
import { decodeText, encodeText, findEncoding } from '../../src/types/encoding.ts';
import { compileLike } from '../../src/types/like.ts';
import { compareCodePoints, decodeUtf8, textOrdering, truncateName } from '../../src/types/text.ts';

const runs = { seed: 18, numRuns: 1000 };
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength, size: 'max' });
const WIDTHS = ['a', 'é', '\ud7ff', '\ue000', '\uffff', '😀'];

test('code point order is the order of UTF-8 bytes', () => {
  fc.assert(
    fc.property(textOf(WIDTHS, 3), textOf(WIDTHS, 3), (a, b) => {
      expect(Math.sign(compareCodePoints(a, b))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
    }),
    runs,
  );
});

test('a name is the longest run of whole characters within 63 bytes', () => {
  fc.assert(
    fc.property(textOf(WIDTHS, 40), (text) => {
      const characters = [...text];
      while (Buffer.byteLength(characters.join('')) > 63) characters.pop();
      expect(truncateName(text)).toBe(characters.join(''));
    }),
    runs,
  );
});

test.each([
  ['6100', '0x00'],
  ['efbfbdc328', '0xc3 0x28'],
  ['eda080', '0xed 0xa0 0x80'],
  ['f09f98', '0xf0 0x9f 0x98'],
])('the bytes %s are not UTF-8', (hex, shown) => {
  expect(() => decodeUtf8(Buffer.from(hex, 'hex'))).toThrow(`invalid byte sequence for encoding "UTF8": ${shown}`);
});

test('LIKE agrees with the equivalent regular expression', () => {
  fc.assert(
    fc.property(textOf(['a', 'b', '😀', '%', '%', '_'], 6), textOf(['a', 'b', '😀'], 6), (pattern, text) => {
      const expected = new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'u').test(text);
      expect(compileLike(pattern)(text)).toBe(expected);
    }),
    { ...runs, numRuns: 5000 },
  );
});

test('the locales of glibc look at punctuation last', () => {
  const sorted = ['10', '1-1', '11', 'a', 'A', 'a_a', 'aa', 'a b', 'ab', 'Ab', 'a-c', '_b', 'B', 'é', 'f'];
  const { compare } = textOrdering({ provider: 'libc', locale: 'en_US.UTF-8', deterministic: true });
  expect(sorted.toReversed().sort(compare)).toEqual(sorted);
});

test('under a nondeterministic collation, hash keys are equal exactly when the strings are', () => {
  const { compare, hashKey } = textOrdering({ provider: 'icu', locale: 'und-u-ks-level2', deterministic: false });
  const words = textOf(['e', 'E', 'é', 'e\u0301'], 2);
  fc.assert(
    fc.property(words, words, (a, b) => (hashKey(a) === hashKey(b)) === (compare(a, b) === 0)),
    runs,
  );
});

test('bytes survive each of their text forms', () => {
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 200, size: 'max' }),
      fc.constantFrom('hex', 'escape'),
      (bytes, byteaOutput) => {
        expect([...byteaCodec.parse(byteaCodec.format(bytes, { format: { byteaOutput } }))]).toEqual([...bytes]);
        expect([...parseBase64(formatBase64(bytes))]).toEqual([...bytes]);
      },
    ),
    runs,
  );
});

test.each([
  ['win1252', '€é', '80e9'],
  ['ISO-8859-15', '€', 'a4'],
  ['koi8-r', 'да', 'c4c1'],
  ['sjis', 'ｱあ', 'b182a0'],
  ['gb18030', '中😀', 'd6d09439fc36'],
])('%s writes and reads %s', (name, text, hex) => {
  expect(encodeText(text, findEncoding(name)).toString('hex')).toBe(hex);
  expect(decodeText(Buffer.from(hex, 'hex'), findEncoding(name))).toBe(text);
});
