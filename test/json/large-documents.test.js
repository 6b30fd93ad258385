// Work that grew faster than the size of these documents would not end within the long run's time limit.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sized } from '../support/long-run.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const SCALE = sized({ short: 1, long: 50 });

let tusklet;

beforeAll(async () => {
  tusklet = await startTusklet();
});
afterAll(() => tusklet.close());

/** Evaluates the expressions over `j` and `b`, which hold the text as json and as jsonb. */
async function evaluate(text, expressions) {
  const sql = `with t as materialized (select $1::text::json as j, $1::text::jsonb as b) select ${expressions} from t`;
  const { rows } = await withClient(tusklet.url, (client) =>
    client.query({ text: sql, values: [text], rowMode: 'array' }),
  );
  return rows[0];
}

test(`a document of ${SCALE} MB`, async () => {
  const count = 8000 * SCALE;
  const text = `[${Array.from({ length: count }, (_, i) => `{"id": ${i}, "note": "${'x'.repeat(100)}"}`).join(', ')}]`;
  expect(text.length).toBeGreaterThan(1_000_000 * SCALE);
  const expressions = [
    'b::text = j::text',
    `j #>> '{-1,id}'`,
    'b @> b',
    `jsonb_set(b, '{0,id}', '-1') < b`,
    `jsonb_array_length(jsonb_path_query_array(b, '$[*] ? (@.id >= 10).id'))`,
    '(select jsonb_agg(e) from jsonb_array_elements(b) e) = b',
  ];
  expect(await evaluate(text, expressions)).toEqual([true, String(count - 1), true, true, count - 10, true]);
});

test(`an object with ${20_000 * SCALE} keys`, async () => {
  const count = 20_000 * SCALE;
  const text = `{${Array.from({ length: count }, (_, i) => `"k${(i * 7919) % count}": ${i}`)}}`;
  const expressions = [
    `b ->> 'k7919'`,
    `j ->> 'k7919'`,
    `b || b = b`,
    `b @> (b - 'k1')`,
    '(select jsonb_object_agg(key, value) from jsonb_each(b)) = b',
  ];
  expect(await evaluate(text, expressions)).toEqual(['1', '1', true, true, true]);
});

test('a long string at the greatest depth', async () => {
  const length = 400_000 * SCALE;
  const text = `${'{"b": 0, "a": '.repeat(2000)}"${'x'.repeat(length)}"${'}'.repeat(2000)}`;
  const path = `array_fill('a'::text, '{2000}')`;
  const expressions = [`length(b #>> ${path})`, `length(j #>> ${path})`, `jsonb_set(b, ${path}, '1') #>> ${path}`];
  expect(await evaluate(text, expressions)).toEqual([length, length, '1']);
});
