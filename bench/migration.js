/** Makes the tables numbered from `from` up to `to`, each with keys, an index and a reference to the one before. */
export async function migrate(client, from, to) {
  for (let number = from; number < to; number++) {
    await client.query(`create table t${number} (id bigint generated always as identity primary key, parent bigint,
      name varchar(80) not null unique, amount numeric(10, 2) check (amount >= 0), doc jsonb default '{}',
      at timestamptz default now())`);
    await client.query(`create index on t${number} (parent, at desc)`);
    await client.query(
      `alter table t${number} add foreign key (parent) references t${Math.max(0, number - 1)} on delete cascade`,
    );
  }
}
