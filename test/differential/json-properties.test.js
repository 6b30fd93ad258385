// Random documents, operands and paths from a fixed seed must give PostgreSQL's answers and errors.
import fc from 'fast-check';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import {
  conditionText,
  damaged,
  index,
  jsonText,
  key,
  keyPath,
  PATH_VARIABLES,
  pathText,
  smallJsonText,
} from '../json/arbitraries.js';
import { describeDifferences } from '../support/differences.js';
import { sized } from '../support/long-run.js';
import { runStatement, withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const SEED = Number(process.env.TUSKLET_TEST_SEED ?? 4);
const RUNS = sized({ short: 300, long: 1500 });

const quote = (text) => (text === null ? 'null' : `'${text.replaceAll("'", "''")}'`);
const typed = (texts, type) => texts.map((text) => `${quote(text)}::${type}`);
const either = (...choices) =>
  fc.oneof(...choices.map((choice) => (typeof choice === 'string' ? fc.constant(choice) : choice)));

/** A template whose holes are arbitraries. */
function sql(pieces, ...holes) {
  return fc.tuple(...holes).map((values) => String.raw({ raw: pieces }, ...values));
}

const jsonb = typed(jsonText, 'jsonb');
const anyJson = either(jsonb, typed(jsonText, 'json'));
const small = typed(smallJsonText, 'jsonb');
const keys = keyPath.map((steps) => `array[${steps.map(quote)}]::text[]`);
const name = typed(key, 'text');
const path = typed(pathText, 'jsonpath');
const flag = fc.boolean();
const returning = either('text', 'int', 'numeric(3, 1)', 'bool', 'date', 'json', 'jsonb', 'int[]', 'varchar(3)');
const passing = fc.constant(`passing '[1, 2]'::jsonb as x, 'a' as y`);

const STATEMENTS = {
  // Where text has a number out of range and a syntax error too, the two servers may name different faults.
  'reading JSON': sql`select ${either(
    jsonText,
    damaged(jsonText).filter((text) => !/e\+?\d{5}|e-\d{5}/i.test(text)),
  ).map(quote)}::${either('json', 'jsonb')}`,
  // PostgreSQL cuts a character in two when it quotes the junk after a number.
  'reading paths': sql`select ${either(
    pathText,
    damaged(pathText).filter((text) => !/[\d.]é/.test(text)),
  ).map(quote)}::jsonpath`,
  extracting: either(
    sql`select ${anyJson} ${either('->', '->>')} ${either(name, index)}`,
    sql`select ${anyJson} ${either('#>', '#>>')} ${keys}`,
    sql`select (${jsonb})[${either(name, index)}][${either(name, index)}]`,
    sql`select * from jsonb_${either('each', 'each_text', 'array_elements', 'array_elements_text', 'object_keys')}(${jsonb})`,
    sql`select * from json_${either('each', 'each_text', 'array_elements', 'array_elements_text', 'object_keys')}(${typed(jsonText, 'json')})`,
    sql`select * from jsonb_to_record(${jsonb}) as t (a ${returning}, b text[], c json)`,
    sql`select * from json_to_record(${typed(jsonText, 'json')}) as t (a ${returning}, b text[], c jsonb)`,
  ),
  comparing: either(
    sql`select ${either(jsonb, small)} ${either('@>', '<@', '=', '<', '>=')} ${small}`,
    sql`select ${jsonb} ? ${name}, ${jsonb} ${either('?|', '?&')} ${keys}`,
    sql`select jsonb_hash(${jsonb}), jsonb_hash_extended(${jsonb}, ${index})`,
  ),
  editing: either(
    sql`select ${jsonb} || ${jsonb}`,
    sql`select ${jsonb} - ${either(name, index, keys)}`,
    sql`select ${jsonb} #- ${keys}`,
    sql`select ${either('jsonb_set', 'jsonb_insert')}(${jsonb}, ${keys}, ${small}, ${flag})`,
    sql`select jsonb_pretty(jsonb_strip_nulls(${jsonb}, ${flag})), json_strip_nulls(${typed(jsonText, 'json')}, ${flag})`,
  ),
  'running paths': either(
    sql`select jsonb_path_${either('query', 'query_tz', 'query_first', 'exists', 'match_tz')}(${jsonb}, ${path}, ${fc.constant(quote(PATH_VARIABLES))}, ${flag})`,
    sql`select ${jsonb} @? ${path}`,
    sql`select ${jsonb} @@ ${typed(conditionText, 'jsonpath')}`,
  ),
  'SQL/JSON': either(
    sql`select json_value(${jsonb}, ${path} ${passing} returning ${returning} ${either('', 'error on empty', 'error on error')})`,
    sql`select json_query(${jsonb}, ${path} ${passing} returning ${returning} ${either('', 'omit quotes', 'with wrapper', 'with conditional wrapper')} ${either('', 'empty on empty', 'error on error')})`,
    sql`select json_exists(${jsonb}, ${path} ${passing} ${either('', 'unknown on error', 'error on error')})`,
    sql`select * from json_table(${jsonb}, ${pathText.map(quote)} ${passing} columns (n for ordinality, a ${returning}, nested '$.*' columns (v jsonb path '$'), nested '$[*]' columns (e bool exists path '$.a')))`,
    sql`select ${damaged(smallJsonText).map(quote)} is json ${either('', 'scalar', 'array', 'object')} ${either('', 'with unique keys')}`,
  ),
};

let tusklet;
beforeAll(async () => {
  tusklet = await startTusklet();
});
afterAll(() => tusklet.close());

test.each(Object.entries(STATEMENTS))('%s', async (_subject, statements) => {
  await withClient(inject('postgresUrl'), (postgres) =>
    withClient(tusklet.url, (client) =>
      fc.assert(
        fc.asyncProperty(statements, async (statement) => {
          const [expected, actual] = await Promise.all(
            [postgres, client].map((each) => runStatement(each, { sql: statement })),
          );
          expect(describeDifferences(expected, actual, true)).toEqual([]);
        }),
        { seed: SEED, numRuns: RUNS },
      ),
    ),
  );
});
