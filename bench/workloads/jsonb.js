import { answerTo, counted, measure, measureQuery, onNewServer } from '../measure.js';

const LOOKUPS = 500;

const SCANS = {
  'jsonb scan with ->>': "select count(*) from docs where doc ->> 'kind' = 'k7'",
  'jsonb scan with @>': `select count(*) from docs where doc @> '{"user": {"address": {"zip": 10007}}}'`,
  'jsonb scan with a jsonpath':
    "select count(*) from docs where doc @? '$.user ? (@.address.zip > 10800 && @.active == true)'",
  'jsonb grouping': "select doc ->> 'kind', sum((doc ->> 'price')::numeric) from docs group by 1 order by 1",
};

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

async function lookUp(client) {
  const counts = [];
  for (let n = 0; n < LOOKUPS; n++) {
    counts.push(
      await answerTo(client, 'select count(*) from docs where doc @> $1', [{ user: { name: `user ${n * 7}` } }]),
    );
  }
  return counts;
}

export function jsonb(contender, scale) {
  const count = 200_000 * scale;
  return onNewServer(contender, async function* (client) {
    const lines = Array.from({ length: count }, (_, n) => `${n}\t${JSON.stringify(documentOf(n))}\n`);
    const pieces = Array.from({ length: scale }, (_, i) => lines.slice(i * 200_000, (i + 1) * 200_000).join(''));
    const load = async () => {
      for (const piece of pieces) await client.copyIn('docs', piece);
    };
    const after = (text) => ({ rounds: 3, warmUps: 0, target: 1, before: () => client.query(text) });
    yield await measure(
      `COPY of ${counted(count)} documents`,
      load,
      after('drop table if exists docs; create table docs (id int, doc jsonb)'),
    );
    await client.query('vacuum analyze docs');
    for (const [name, text] of Object.entries(SCANS))
      yield await measureQuery(name, client, text, { warmUps: 2, target: 3 });
    yield await measureQuery(
      'GIN build',
      client,
      'create index by_doc on docs using gin (doc)',
      after('drop index if exists by_doc'),
    );
    yield await measure(`${LOOKUPS} GIN lookups of ${40 * scale} documents each`, () => lookUp(client), {
      warmUps: 2,
      target: 2,
    });
  });
}

export function largeDocuments(contender) {
  const large = {
    'a document of 5 MB': Array.from({ length: 22_000 }, (_, n) => documentOf(n)),
    'a document of 50 MB': Array.from({ length: 220_000 }, (_, n) => documentOf(n)),
    'an object with a million keys': Object.fromEntries(Array.from({ length: 1e6 }, (_, n) => [`key ${n}`, n])),
  };
  return onNewServer(contender, async function* (client) {
    for (const [name, document] of Object.entries(large)) {
      const text = JSON.stringify(document);
      const roundTrip = () => answerTo(client, 'select length($1::jsonb::text)', [text]);
      yield await measure(`reading and printing ${name}`, roundTrip, { rounds: 3, warmUps: 0 });
    }
  });
}
