import { expect, test } from 'vitest';
import { firstValue, rowsOf, useTusklet } from '../support/fixture.js';

const tusklet = useTusklet();

test('no name, string or number of the user enters generated code', async () => {
  const client = await tusklet.connect();
  const sources = [];
  client.on('notice', ({ message }) => sources.push(message));
  const hostile = `MARK\`$\{0}*/);//`;
  await client.query(`set tusklet.print_code = on;
    create table "${hostile}" ("${hostile}" text check ("${hostile}" <> 'MARK'), n int default 987654 unique, doc jsonb);
    insert into "${hostile}" values ('${hostile}', default, '{"MARK": 1}'), (upper('mark2'), 2, null)
      on conflict (n) do update set doc = '"MARK"';
    update "${hostile}" set n = n + 987654 where doc ? 'MARK'`);
  const rows = await rowsOf(
    client,
    `with "MARK" as materialized (select * from "${hostile}")
     select "${hostile}" || 'MARK', row(n, 'MARK')::text, rank() over (order by n) as "MARK", count(*) filter (where n in (987654, 2))
     from "MARK" where exists (select from "${hostile}" "MARK3" where doc ->> 'MARK' = '1') group by 1, n order by n desc limit 987654`,
  );
  expect(rows[0]).toEqual([`${hostile}MARK`, '(1975308,MARK)', '2', '0']);
  expect(sources.length).toBeGreaterThan(3);
  expect(sources.join()).not.toMatch(/mark|987654/i);
});

/** Runs statements with `tusklet.print_code` on, and returns what was printed. */
async function printedBy(client, statements) {
  const sources = [];
  client.on('notice', ({ message }) => sources.push(message));
  await client.query('set tusklet.print_code = on');
  await client.query(statements);
  return sources;
}

/** Checks that each line is one level deeper than the line that opened the innermost bracket around it. */
function expectIndented(source) {
  const openers = [];
  for (const line of source.split('\n')) {
    const indent = line.search(/\S/);
    const outer = openers.at(-1) ?? -2;
    expect(indent, line).toBe(/^ *[)\]}]/.test(line) ? outer : outer + 2);

    for (const [bracket] of line.matchAll(/[()[\]{}]/g)) {
      if ('([{'.includes(bracket)) openers.push(indent);
      else openers.pop();
    }
  }
  expect(openers).toEqual([]);
}

test('print_code prints a plan as indented JavaScript with full names', async () => {
  const client = await tusklet.connect();
  await client.query('create table item (id int primary key, kind text, price int)');
  const sources = await printedBy(
    client,
    `select kind, sum(price) from item where price > 10 or kind like 'a%' group by kind order by 2 limit 3;
     merge into item using (select id + 1 as id from item) next on item.id = next.id
       when matched then update set price = 1 when not matched then insert values (next.id)`,
  );

  expect(sources).toHaveLength(2);
  for (const source of sources) {
    expectIndented(source);
    expect(() => new Function('constants', source)).not.toThrow();
    expect(source).toMatch(/^return \(function\* \(execution, sink, parameters\) \{$/m);
    expect(source).toMatch(/^const constant\d+ = constants\[\d+\]; \/\/ openHeap$/m);
    expect(source).toMatch(/^ {8,}slot\d+ = row_\d+\[\d\];$/m);
    expect(source).not.toMatch(/\b[a-z](_?\d+)?\b/);
  }
});

test('print_code prints a hot loop of PL/pgSQL, without any text of the user', async () => {
  const client = await tusklet.connect();
  const sources = await printedBy(
    client,
    `do $$ declare mark int := 0; begin
       <<marked>> for i in 1..1000 loop
         if i % 2 = 0 then mark := mark + 987654; else perform 'MARK'; end if;
         exit marked when mark < 0;
       end loop;
       assert mark = 500 * 987654;
     end $$`,
  );

  const loop = sources.find((source) => source.includes('(frame, counter) =>'));
  expectIndented(loop);
  expect(loop).toMatch(/^ {6}values\[\d+\] = constant\d+\(values, execution\);$/m);
  expect(sources.join()).not.toMatch(/mark|987654/i);
});

test('long VALUES and IN lists are data, not code', async () => {
  const client = await tusklet.connect();
  const lengths = [];
  client.on('notice', ({ message }) => lengths.push(message.length));
  const numbers = Array.from({ length: 5000 }, (_, i) => i);
  await client.query('set tusklet.print_code = on');
  expect(
    await firstValue(
      client,
      `select count(*)::int from (values (${numbers.join('),(')})) v(n) where n * 2 in (${numbers})`,
    ),
  ).toBe(2500);
  expect(Math.max(...lengths)).toBeLessThan(2000);
});

test('statements that differ only in their literals keep their own meaning', async () => {
  const client = await tusklet.connect();
  await client.query(
    `create table t (id int, name varchar(3), at timestamptz); insert into t values (1, 'a', '2024-01-01 00:00Z'), (-2, 'it''', null)`,
  );
  const names = async (where) => (await rowsOf(client, `select name from t where ${where}`)).flat();
  for (let round = 0; round < 3; round++) {
    expect(await names('id = 1')).toEqual(['a']);
    expect(await names('id = -2')).toEqual(["it'"]);
    expect(await names('id -2 = -1')).toEqual(['a']);
    expect(await names('id = 1.5')).toEqual([]);
    expect(await names('id = 10000000000')).toEqual([]);
    expect(await names("name = 'it'''")).toEqual(["it'"]);
    expect(await names(`id < 5 order by 1 limit ${round}`)).toHaveLength(round);
    expect(await names("id = '1'")).toEqual(['a']);
    await expect(names("id = 'x'")).rejects.toMatchObject({ code: '22P02', position: '31' });
    await client.query("update t set name = 'ok' where id = 9");
    await expect(client.query("update t set name = 'long' where id = 9")).rejects.toMatchObject({ code: '22001' });
    await client.query(`set timezone = '${round === 1 ? 'Asia/Tokyo' : 'UTC'}'`);
    expect(await names("at = '2024-01-01'")).toEqual(round === 1 ? [] : ['a']);
  }
});
