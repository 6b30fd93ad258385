import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { attempt } from '../../src/jsonb/attempt.ts';
import { jsonbOrdering } from '../../src/jsonb/compare.ts';
import { contains } from '../../src/jsonb/containment.ts';
import { concatenate } from '../../src/jsonb/edit.ts';
import { jsonbOps, jsonbPathOps } from '../../src/jsonb/index-keys.ts';
import { MAX_DEPTH } from '../../src/jsonb/limits.ts';
import { Key } from '../../src/jsonb/lookup.ts';
import { parseJsonb } from '../../src/jsonb/parse.ts';
import { MAX_PATH_DEPTH, parseJsonPath } from '../../src/jsonb/path/parser.ts';
import { printJsonPath } from '../../src/jsonb/path/print.ts';
import { queryOf } from '../../src/jsonb/path/query.ts';
import { Layout, printJsonb } from '../../src/jsonb/print.ts';
import { assignJsonbElement, jsonbElement } from '../../src/jsonb/subscripts.ts';
import { checkJson } from '../../src/jsonb/syntax.ts';
import { jsonbArray } from '../../src/jsonb/writer.ts';
import { SqlError } from '../../src/runtime/sql-error.ts';
import { sized } from '../support/long-run.js';
import { conditionText, damaged, jsonText, key, PATH_VARIABLES, pathText, smallJsonText } from './arbitraries.js';

const check = (property, numRuns = sized({ short: 300, long: 1000 })) => fc.assert(property, { seed: 4, numRuns });
const document = jsonText.map((text) => parseJsonb(text));
const context = { format: { timeZone: 'UTC' }, transactionTimestamp: 0 };
const options = { variables: parseJsonb(PATH_VARIABLES), usesZone: true, silent: true };

describe('the format', () => {
  test('has the bytes that are stored on disk', () => {
    expect(Buffer.from(parseJsonb('{"id": 7, "a": [true, null]}')).toString('hex')).toBe(
      ['2016000000', '826964', '4137', '8161', '1007000000', '02', '00', '020506', '020a05'].join(''),
    );
  });

  test('keeps any document', () => {
    check(
      fc.property(fc.json({ stringUnit: 'grapheme' }), (text) => {
        expect(JSON.parse(printJsonb(parseJsonb(text)))).toEqual(JSON.parse(text));
      }),
    );
  });

  test.each([0, 62, 63, 126, 127, 128, 240, 250, 65_520, 65_530, 70_000])('holds parts of %i bytes', (size) => {
    const text = 'x'.repeat(size);
    const number = '1'.repeat(size + 1);
    const parsed = parseJsonb(`{"${text}": [${number}, "${text}"]}`);
    expect(printJsonb(jsonbElement(parsed, [text]))).toBe(`[${number}, "${text}"]`);
  });

  test('keeps the last of equal keys in a large object', () => {
    const members = Array.from({ length: 100_000 }, (_, i) => `"k${(i * 7919) % 50_000}": ${i}`);
    const text = `{${members}}`;
    expect(JSON.parse(printJsonb(parseJsonb(text)))).toEqual(JSON.parse(text));
  });

  test('does not grow when a member is replaced again and again', () => {
    const original = parseJsonb('{"a": "some text", "b": 1}');
    const replacement = parseJsonb('{"a": "more text"}');
    expect(concatenate(concatenate(original, replacement), replacement)).toHaveLength(original.length);
  });

  test('gives the same hash key exactly to equal values', () => {
    const small = smallJsonText.map((text) => parseJsonb(text));
    const { compare, hashKey } = jsonbOrdering;
    check(
      fc.property(small, small, (a, b) => (compare(a, b) === 0) === (hashKey(a) === hashKey(b))),
      5000,
    );
  });

  test('finds the elements of a long array in another', () => {
    const array = (length, element) => parseJsonb(`[${Array.from({ length }, (_, i) => element(i))}]`);
    const whole = array(500, (i) => `${i}, {"n": ${i}}`);
    expect(
      contains(
        whole,
        array(100, (i) => `${400 - i}.0, {"n": ${3 * i}}`),
      ),
    ).toBe(true);
    expect(
      contains(
        whole,
        array(100, (i) => 401 + i),
      ),
    ).toBe(false);
  });
});

describe('limits', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  const codeOf = (action) => attempt(action).code;

  test('every operation works at the greatest depth', () => {
    const deepest = parseJsonb(nested(MAX_DEPTH));
    checkJson(nested(MAX_DEPTH));
    expect(printJsonb(deepest, 0, Layout.Compact)).toBe(nested(MAX_DEPTH));
    expect(contains(deepest, deepest)).toBe(true);
    expect(jsonbOrdering.compare(deepest, deepest)).toBe(0);
    expect(queryOf(parseJsonPath('strict $.**')).items(deepest, options, context)).toHaveLength(MAX_DEPTH);
  });

  test('one level more is refused, whether it is read or built', () => {
    expect(codeOf(() => parseJsonb(nested(MAX_DEPTH + 1)))).toBe('54001');
    expect(codeOf(() => checkJson('['.repeat(1_000_000)))).toBe('54001');
    expect(codeOf(() => jsonbArray([parseJsonb(nested(MAX_DEPTH))]))).toBe('54001');
  });

  test('a path that multiplies its items is stopped', () => {
    const query = queryOf(parseJsonPath('strict $.**.**.**.**'));
    expect(codeOf(() => query.items(parseJsonb(nested(500)), options, context))).toBe('54000');
  });

  test('a value that would be too large is refused', () => {
    expect(codeOf(() => assignJsonbElement(null, [2_000_000_000], null))).toBe('54000');
  });

  test.each([
    ['parentheses', (depth) => `${'('.repeat(depth)}1${')'.repeat(depth)}`],
    ['operators', (depth) => `1${' + 1'.repeat(depth)}`],
    ['accessors', (depth) => `$${'[0]'.repeat(depth)}`],
    ['negations', (depth) => `${'!('.repeat(depth - 1)}$ > 0${')'.repeat(depth - 1)}`],
  ])('a path may nest %s only so far', (_name, path) => {
    expect(queryOf(parseJsonPath(path(MAX_PATH_DEPTH))).items(parseJsonb('1'), options, context)).toHaveLength(1);
    expect(codeOf(() => parseJsonPath(path(MAX_PATH_DEPTH + 1)))).toBe('54001');
    expect(codeOf(() => parseJsonPath(path(100_000)))).toBe('54001');
  });
});

describe('fuzzing ends in a value or an SQL error', () => {
  const succeeds = (action) => !(attempt(action) instanceof SqlError);

  test('for JSON, which is accepted exactly where JavaScript accepts it', () => {
    const isJson = (text) => {
      try {
        JSON.parse(text);
        return true;
      } catch {
        return false;
      }
    };
    check(
      fc.property(fc.oneof(damaged(jsonText), fc.string()), (text) => {
        expect(succeeds(() => checkJson(text))).toBe(isJson(text));
        if (succeeds(() => parseJsonb(text))) expect(isJson(text)).toBe(true);
      }),
      5000,
    );
  });

  test('for paths, as they are read, printed and run', () => {
    check(
      fc.property(fc.oneof(damaged(pathText), fc.string()), document, (text, target) => {
        const path = attempt(() => parseJsonPath(text));
        if (path instanceof SqlError) return;
        expect(printJsonPath(path)).not.toBe('');
        attempt(() => queryOf(path).items(target, options, context));
      }),
      5000,
    );
  });
});

describe.each([
  ['jsonb_ops', jsonbOps],
  ['jsonb_path_ops', jsonbPathOps],
])('%s', (_name, index) => {
  function selects(query, target) {
    if (query.kind === 'key') return index.keys(target).includes(query.key);
    return (
      query.kind === 'all' || query.parts[query.kind === 'and' ? 'every' : 'some']((part) => selects(part, target))
    );
  }
  const documents = fc.sample(document, { seed: 4, numRuns: 200 });

  test('misses no document that contains a pattern', () => {
    check(
      fc.property(
        fc.oneof(
          smallJsonText.map((text) => parseJsonb(text)),
          fc.constantFrom(...documents),
        ),
        (pattern) =>
          documents.every((target) => !contains(target, pattern) || selects(index.contains(pattern), target)),
      ),
    );
  });

  test('misses no document that a path finds or matches', () => {
    check(
      fc.property(fc.oneof(pathText, conditionText), (text) => {
        const path = parseJsonPath(text);
        for (const target of documents) {
          if (queryOf(path).exists(target, options, context))
            expect(selects(index.pathExists(path), target)).toBe(true);
          if (queryOf(path).matches(target, options, context))
            expect(selects(index.pathMatches(path), target)).toBe(true);
        }
      }),
      sized({ short: 100, long: 500 }),
    );
  });

  test('leaves out documents that have the value elsewhere', () => {
    const elsewhere = parseJsonb('{"a": {"b": 2}, "c": 1}');
    expect(selects(index.contains(parseJsonb('{"a": {"b": 1}}')), elsewhere)).toBe(false);
    expect(selects(index.pathExists(parseJsonPath('$.a[*] ? (@.b == 1)')), elsewhere)).toBe(false);
    expect(selects(index.pathMatches(parseJsonPath('$.a.b == 1 || $.c == 2')), elsewhere)).toBe(false);
  });
});

test('jsonb_ops misses no document in which a key exists', () => {
  check(
    fc.property(
      document,
      key,
      (target, name) => !new Key(name).existsIn(target) || jsonbOps.keys(target).includes(jsonbOps.exists(name).key),
    ),
  );
});
