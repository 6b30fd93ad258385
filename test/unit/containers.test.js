import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SqlError } from '../../src/runtime/sql-error.ts';
import { arrayCodec } from '../../src/types/array/codec.ts';
import { arrayElement, assignElement } from '../../src/types/array/subscripts.ts';
import { textCodec } from '../../src/types/character.ts';
import { recordCodec } from '../../src/types/record.ts';
import { RecordValue, SqlArray } from '../../src/types/value.ts';

const runs = { seed: 18, numRuns: 1000 };
const context = { format: { arrayNulls: true } };
const text = { oid: 25, name: 'text', displayName: 'text', delimiter: ',', codec: textCodec };
const textArray = { oid: 1009, name: '_text', displayName: 'text[]', element: text, codec: arrayCodec(text) };
const fields = [text, textArray].map((type, i) => ({ name: `f${i + 1}`, type, typmod: -1 }));
const record = recordCodec(fields);

const awkward = fc.string({ unit: fc.constantFrom(...'a1:;,"\\{}() \n😀', 'NULL'), maxLength: 3 });
const arrays = fc
  .array(fc.record({ lowerBound: fc.integer({ min: -1, max: 2 }), length: fc.integer({ min: 1, max: 3 }) }), {
    maxLength: 3,
  })
  .chain((dimensions) => {
    const count = dimensions.reduce((product, { length }) => product * length, Math.min(dimensions.length, 1));
    return fc
      .array(fc.option(awkward), { minLength: count, maxLength: count })
      .map((elements) => new SqlArray(elements, dimensions));
  });
const records = fc.tuple(fc.option(awkward), fc.option(arrays)).map((values) => new RecordValue(fields, values));

test('a record that holds an array survives its text and binary forms', () => {
  fc.assert(
    fc.property(records, (value) => {
      expect(record.parse(record.format(value, context), -1, context)).toEqual(value);
      expect(record.decode(Buffer.from(record.encode(value, context)), -1, context)).toEqual(value);
    }),
    runs,
  );
});

test('hash keys are equal exactly when records are', () => {
  const { compare, hashKey } = record.ordering(undefined);
  const sorted = fc.sample(records, { ...runs, numRuns: 5000 }).sort(compare);
  const distinct = sorted.filter((value, i) => i === 0 || compare(sorted[i - 1], value) !== 0);
  expect(distinct.length).toBeLessThan(sorted.length);
  expect(new Set(sorted.map(hashKey)).size).toBe(distinct.length);
});

test('a binary form that is cut short is an SQL error', () => {
  fc.assert(
    fc.property(records, fc.nat(), (value, cut) => {
      const bytes = Buffer.from(record.encode(value, context));
      expect(() => record.decode(bytes.subarray(0, cut % bytes.length), -1, context)).toThrow(SqlError);
    }),
    runs,
  );
});

test('assigning by subscript changes that element alone', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.integer({ min: -5, max: 5 }), awkward)), (assignments) => {
      const array = assignments.reduce((before, [at, value]) => assignElement(before, [at], value), SqlArray.of([]));
      const expected = new Map(assignments);
      for (let at = -6; at <= 6; at++) expect(arrayElement(array, [at])).toBe(expected.get(at) ?? null);
    }),
    runs,
  );
});
