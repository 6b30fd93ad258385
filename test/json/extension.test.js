import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { runStatement, withClient, withDatabase } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';
import { jsonText } from './arbitraries.js';

let tusklet;

beforeAll(async () => {
  tusklet = await startTusklet();
  await withClient(tusklet.url, (client) => client.query('create extension tusklet_json'));
});
afterAll(() => tusklet.close());

/** The rows, each as one line, or else the SQLSTATE. */
async function answer(sql, url = tusklet.url) {
  const { rows, error } = await withClient(url, (client) => runStatement(client, { sql }));
  return error ? error.code : rows.map((row) => row.map((value) => value ?? '∅').join(' '));
}

const planned = (
  plan,
) => `select * from json_table('[{"n": 1, "a": [1, 2], "b": [{"c": [3]}, {}]}, {"n": 2, "a": [4]}]', '$[*]' as top
  columns (n int, nested '$.a[*]' as pa columns (a int path '$'),
    nested '$.b[*]' as "Pb" columns (b for ordinality, nested '$.c[*]' as pc columns (c int path '$'))) ${plan})`;

describe('functions', () => {
  test.each([
    [`select jsonb_keys('[{"a": 1}]'), jsonb_keys('[{"a": {"a": 1}}]', true), jsonb_keys('1')`, ['{} {a} {}']],
    [`select jsonb_unquote('[1]'), jsonb_unquote('"\\"a\\""')`, ['[1] "a"']],
    [`select jsonb_unquote('"plain"')`, '22P02'],
    [`select jsonb_delete_keys('["ab", {"ab": 1, "c": {"b": 2}}]', 'b$')`, ['["ab", {"c": {}}]']],
    [`select jsonb_delete_keys('{}', '(')`, '2201B'],
    [`select jsonb_find('{"open": [1], "s": "[2]" oops {} [,] [3,] ["\\u0000"] [ ]')`, ['[1]', '[2]', '{}', '[]']],
    [`select count(*) from jsonb_find(repeat('[{"a":', 200000))`, ['0']],
    [`select jsonb_find(repeat('[', 3000) || repeat(']', 3000))`, '54001'],
    [
      `select jsonb_from_tree(p, v) from (values ('{a,10}'::text[], '[1]'::jsonb), ('{a,9}', null)) t (p, v)`,
      ['{"a": [null, [1]]}'],
    ],
    [
      `select jsonb_from_tree(path, value) from jsonb_tree('{"a": {"secret": 1}}') where key is distinct from 'secret'`,
      ['{"a": {}}'],
    ],
    [`select jsonb_from_tree(p, v) from (values ('{}'::text[], '[]'::jsonb), ('{a}', '1')) t (p, v)`, '22023'],
    [`select jsonb_from_tree(path, value) from jsonb_tree(null)`, ['∅']],
    [
      `select json_extract_path_op('{"a": [1]}', '{a}'), json_extract_path_text_op('["x"]', '{0}'), jsonb_extract_path_op('[1]', '{1}')`,
      ['[1] x ∅'],
    ],
    [`select * from json_to_recordset('[{"a": 1}, {}]', false) t (a int)`, ['1', '∅']],
    [
      `select jsonb_populate_record(row(1, 2), '{"f2": 3}', true), jsonb_populate_recordset(row(1), '[{}]', true)`,
      ['(1,3) (1)'],
    ],
  ])('%s', async (sql, expected) => expect(await answer(sql)).toEqual(expected));

  test('any document comes back from its tree, its compact text, its quoted text and a log line', async () => {
    await withClient(tusklet.url, async (client) => {
      const { rows } = await client.query(
        `select doc::text from unnest($1::jsonb[]) doc where (
           (select jsonb_from_tree(path, value order by id desc) from jsonb_tree(doc)) = doc
           and (select bool_and(doc #> path = value) from jsonb_tree(doc))
           and jsonb_compact(doc)::jsonb = doc and jsonb_unquote(to_jsonb(doc::text)) = doc
           and array(select jsonb_find('[info] "{ [' || doc::text || '] }')) = array[jsonb_build_array(doc)]) is not true`,
        [fc.sample(jsonText, { seed: 4, numRuns: 500 })],
      );
      expect(rows).toEqual([]);
    });
  });
});

describe('clauses', () => {
  test.each([
    [
      `select pg_typeof(json('1' with unique keys returning jsonb)), pg_typeof(json_scalar(1 returning json))`,
      ['jsonb json'],
    ],
    [`select json('{"a": 1, "a": 2}' with unique returning jsonb)`, '22030'],
    [`select json('1' returning text)`, '42804'],
    [
      `select 'é', json_exists('1', 'strict $.a' /* ) */ returning varchar(9) true on error), json_exists('1', '$' returning jsonb)`,
      ['é true true'],
    ],
    [`select json_exists('1', '$' returning date)`, '42846'],
    [`select json_exists('1', '$' true on error returning int)`, '42601'],
    [`select json(returning jsonb '1')`, '42601'],
    [planned('plan default (outer, union)'), ['1 1 ∅ ∅', '1 2 ∅ ∅', '1 ∅ 1 3', '1 ∅ 2 ∅', '2 4 ∅ ∅']],
    [planned('plan default (cross)'), ['1 1 1 3', '1 1 2 ∅', '1 2 1 3', '1 2 2 ∅', '2 ∅ ∅ ∅']],
    [planned('plan default (cross, inner) error on error'), ['1 1 1 3', '1 2 1 3']],
    [planned('plan (TOP outer (("Pb" inner pc) union pa))'), ['1 ∅ 1 3', '1 1 ∅ ∅', '1 2 ∅ ∅', '2 4 ∅ ∅']],
    [planned('plan (top outer (pa cross ("Pb" inner pc)))'), ['1 1 1 3', '1 2 1 3', '2 ∅ ∅ ∅']],
    [planned('plan (top outer (pa union "Pb"))'), '42601'],
    [planned('plan (top outer (pa union pa union ("Pb" outer pc)))'), '42601'],
    [planned('plan (pa)'), '42601'],
    [planned('plan default (inner, outer)'), '42601'],
    [`select * from json_table('1', '$' columns (a int) plan (json_table_path_0))`, '42601'],
  ])('%s', async (sql, expected) => expect(await answer(sql)).toEqual(expected));

  test('a view keeps its plan', async () => {
    const query = planned('plan (top inner (("Pb" inner pc) cross pa))');
    const [definition] = await answer(`create view planned as ${query}; select pg_get_viewdef('planned')`);
    expect(await answer(definition)).toEqual(['1 1 1 3', '1 2 1 3']);
  });
});

test('without the extension, all of it fails as in PostgreSQL', async () => {
  await withDatabase(tusklet.url, 'plain', async (url) => {
    expect(await answer(`select jsonb_compact('1')`, url)).toBe('42883');
    expect(await answer(`select json_scalar(1 returning jsonb)`, url)).toBe('42601');
    expect(await answer(planned('plan default (inner)'), url)).toBe('42601');
  });
});
