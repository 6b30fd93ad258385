import { expect, test } from 'vitest';
import { firstValue, useTusklet } from '../support/fixture.js';
import { sized } from '../support/long-run.js';

const STATEMENT_MB = sized({ short: 5, long: 130 });
const OVERFLOWS = sized({ short: 4, long: 40 });
const tusklet = useTusklet();

const listOf = (count, item, separator) => Array.from({ length: count }, (_, i) => item(i)).join(separator);

test(`a syntax error in a statement of ${STATEMENT_MB} MB has its position`, async () => {
  const client = await tusklet.connect();
  const statement = `select '${'x'.repeat(STATEMENT_MB * 1e6)}é' frm t`;

  await expect(client.query(statement)).rejects.toMatchObject({ code: '42601', position: `${statement.length}` });
  expect(await firstValue(client, 'select 1')).toBe(1);
});

test('the parser works after many overflows', async () => {
  const client = await tusklet.connect();

  for (let round = 0; round < OVERFLOWS; round++) {
    await expect(client.query(`select ${'1+'.repeat(100_000)}1`)).rejects.toMatchObject({ code: '54001' });
    expect(await firstValue(client, `select ${round} as after_${round}`)).toBe(round);
  }
});

test('a function can go on parsing after an overflow', async () => {
  const client = await tusklet.connect();
  await client.query(`create function recover() returns int language plpgsql as $$
    declare
      result int;
    begin
      execute 'select ' || repeat('1+', 100000) || '1';
    exception when statement_too_complex then
      execute 'select 6 * 7' into result;
      return result;
    end $$`);

  expect(await firstValue(client, 'select recover()')).toBe(42);
});

test.each([
  ['2,000 UNION ALL branches', listOf(2000, (i) => `select ${i}, '$2a$'`, ' union all ')],
  ['10,000 ORs', `select ${listOf(10_000, (i) => `a = ${i}`, ' or ')}`],
  ['50,000 VALUES rows', `values ${listOf(50_000, (i) => `(${i}, lower('a'))`, ', ')}`],
])('%s are parsed', async (_, statement) => {
  const client = await tusklet.connect();

  // All statements of a text are parsed before the first one runs.
  await expect(client.query(`select 1 / 0; ${statement}`)).rejects.toMatchObject({ code: '22012' });
});
