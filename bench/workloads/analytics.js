import { answerTo, counted, measure, measureQuery, onNewServer } from '../measure.js';

const QUERIES = {
  'filter and group': 'select region, count(*), sum(amount) from sale where amount > 100 group by 1 order by 1',
  'join and group':
    'select c.name, sum(s.amount) from sale s join customer c on c.id = s.customer group by 1 order by 2 desc, 1 limit 5',
  'top 10': 'select id, amount from sale order by amount desc, id limit 10',
  'window function':
    'select max(total) from (select sum(amount) over (partition by customer order by id) total from sale) s',
};

const salesOf = (count) => `select n as id, (n::bigint * 7919 % 10000)::int as customer, 'region ' || n % 16 as region,
  (n::bigint * 104729 % 100003)::int as amount from generate_series(1, ${count}) n`;

export function analytics(contender, scale) {
  const count = 1_000_000 * scale;
  return onNewServer(contender, async function* (client) {
    await client.query(`create table customer as select n as id, 'customer ' || n as name from generate_series(0, 9999) n;
      create table sale as ${salesOf(count)}`);
    await client.query('vacuum analyze');
    for (const [name, text] of Object.entries(QUERIES)) {
      yield await measureQuery(`${name}, ${counted(count)} rows`, client, text, { target: 2 });
    }
    const send = async () =>
      (await client.query({ text: `select * from sale where id <= ${count / 10}`, rowMode: 'array' })).rowCount;
    yield await measure(`sending ${counted(count / 10)} rows`, send, { target: 1 });
    const build = { rounds: 3, warmUps: 0, target: 1, before: () => client.query('drop index if exists by_amount') };
    yield await measureQuery(
      `B-tree build, ${counted(count)} rows`,
      client,
      'create index by_amount on sale (amount)',
      build,
    );
  });
}

/** How much tusklet's process grows, against PostgreSQL's size on disk. */
export function memory(contender, scale) {
  const count = 1_000_000 * scale;
  return onNewServer(contender, async function* (client, { residentMb }) {
    await client.query(`create table sale (id bigint primary key, customer int, region text, amount int,
      at timestamptz default clock_timestamp()); create index on sale (customer)`);
    const beforeMb = residentMb?.();
    await client.query(`insert into sale ${salesOf(count)}`);
    const [[diskBytes]] = await answerTo(client, "select pg_total_relation_size('sale')");
    const sizeMb = residentMb ? residentMb() - beforeMb : diskBytes / 2 ** 20;
    yield { name: `memory for ${counted(count)} rows with two indexes`, values: [sizeMb], unit: 'MB', target: 0.5 };
  });
}
