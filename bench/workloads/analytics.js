import { connect, measure, measureQuery } from '../measure.js';

const QUERIES = {
  'filter and group, a million rows':
    'select region, count(*), sum(amount) from sale where amount > 100 group by 1 order by 1',
  'join and group':
    'select c.name, sum(s.amount) from sale s join customer c on c.id = s.customer group by 1 order by 2 desc, 1 limit 5',
  'top 10': 'select id, amount from sale order by amount desc, id limit 10',
  'window over a million rows':
    'select max(total) from (select sum(amount) over (partition by customer order by id) total from sale) s',
};

export async function* analytics(url) {
  const client = await connect(url);
  await client.query(`create table customer as select n as id, 'customer ' || n as name from generate_series(0, 9999) n;
    create table sale as select n as id, (n::bigint * 7919 % 10000)::int as customer, 'region ' || n % 16 as region,
      (n::bigint * 104729 % 100003)::int as amount from generate_series(1, 1000000) n`);
  await client.query('vacuum analyze');
  for (const [name, text] of Object.entries(QUERIES)) yield await measureQuery(name, client, text);
  yield await measure(
    'sending 100,000 rows',
    async () => (await client.query('select * from sale where id <= 100000')).rowCount,
  );
  const drop = () => client.query('drop index if exists by_amount');
  yield await measureQuery('B-tree build, a million rows', client, 'create index by_amount on sale (amount)', {
    rounds: 3,
    warmUps: 0,
    before: drop,
  });
  await client.end();
}
