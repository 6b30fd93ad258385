import { connect, measure } from '../measure.js';

function migrationOf(number) {
  return [
    `create table t${number} (id bigint generated always as identity primary key, parent bigint,
       name varchar(80) not null unique, amount numeric(10, 2) check (amount >= 0), doc jsonb default '{}', at timestamptz default now())`,
    `create index on t${number} (parent, at desc)`,
    `alter table t${number} add foreign key (parent) references t${Math.max(0, number - 1)} on delete cascade`,
  ];
}

export async function* schema(url) {
  const client = await connect(url);
  const migrate = async (from, to) => {
    for (let number = from; number < to; number++) for (const text of migrationOf(number)) await client.query(text);
  };
  const readColumns = async () => {
    const names = [];
    for (let number = 0; number < 50; number++) {
      const text =
        "select column_name from information_schema.columns where table_schema = 'public' and table_name = $1 order by ordinal_position";
      names.push((await client.query(text, [`t${number}`])).rows);
    }
    return names;
  };
  const once = { rounds: 1, warmUps: 0 };
  yield await measure('migration of 50 tables, on a new server', () => migrate(0, 50), once);
  for (const [size, filled] of [
    [100, 50],
    [1000, 150],
  ]) {
    await migrate(filled, size);
    yield await measure(`migration of 50 tables, beside ${size}`, () => migrate(size, size + 50), once);
    yield await measure(`columns of 50 tables one by one, beside ${size}`, readColumns);
  }
  await client.end();
}
