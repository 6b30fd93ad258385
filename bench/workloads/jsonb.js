import { runStatement } from '../../test/support/session.js';
import { connect, measure, measureQuery } from '../measure.js';

const DOCUMENTS = 200_000;
const LOOKUPS = 500;

function documentOf(n) {
  return {
    id: n,
    kind: `k${n % 20}`,
    price: (n % 9973) / 100,
    tags: [`t${n % 7}`, `t${n % 101}`],
    user: {
      name: `user ${n % 5000}`,
      active: n % 3 === 0,
      address: { city: `city ${n % 300}`, zip: 10000 + (n % 900) },
    },
    note: `an order of the day ${n % 365}, with some words to give it a usual length`,
  };
}

export async function* jsonb(url) {
  const client = await connect(url);
  const copyData = Array.from({ length: DOCUMENTS }, (_, n) => `${n}\t${JSON.stringify(documentOf(n))}\n`).join('');
  const recreate = () => client.query('drop table if exists docs; create table docs (id int, doc jsonb)');
  const load = async () => (await runStatement(client, { sql: 'copy docs from stdin', copyData })).tags;
  yield await measure('COPY of 200,000 documents', load, { rounds: 3, warmUps: 0, before: recreate });
  await client.query('vacuum analyze docs');
  const options = { warmUps: 2 };
  yield await measureQuery(
    'jsonb scan with ->>',
    client,
    "select count(*) from docs where doc ->> 'kind' = 'k7'",
    options,
  );
  yield await measureQuery(
    'jsonb scan with @>',
    client,
    `select count(*) from docs where doc @> '{"user": {"address": {"zip": 10007}}}'`,
    options,
  );
  yield await measureQuery(
    'jsonb scan with a jsonpath',
    client,
    "select count(*) from docs where doc @? '$.user ? (@.address.zip > 10800 && @.active == true)'",
    options,
  );
  yield await measureQuery(
    'jsonb grouping',
    client,
    "select doc ->> 'kind', sum((doc ->> 'price')::numeric) from docs group by 1 order by 1",
    options,
  );
  const drop = () => client.query('drop index if exists by_doc');
  yield await measureQuery('GIN build', client, 'create index by_doc on docs using gin (doc)', {
    rounds: 3,
    warmUps: 0,
    before: drop,
  });
  const lookUp = async () => {
    const counts = [];
    for (let n = 0; n < LOOKUPS; n++) {
      const { rows } = await client.query('select count(*) from docs where doc @> $1', [
        { user: { name: `user ${n * 7}` } },
      ]);
      counts.push(rows[0].count);
    }
    return counts;
  };
  yield await measure('500 GIN lookups of 40 documents each', lookUp, options);
  const large = {
    'a document of 5 MB': Array.from({ length: 22_000 }, (_, n) => documentOf(n)),
    'a document of 50 MB': Array.from({ length: 220_000 }, (_, n) => documentOf(n)),
    'an object with a million keys': Object.fromEntries(Array.from({ length: 1e6 }, (_, n) => [`key ${n}`, n])),
  };
  for (const [name, document] of Object.entries(large)) {
    const text = JSON.stringify(document);
    const roundTrip = async () => (await client.query('select length($1::jsonb::text)', [text])).rows;
    yield await measure(`reading and printing ${name}`, roundTrip, { rounds: 3, warmUps: 0 });
  }
  await client.end();
}
