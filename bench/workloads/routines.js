import { connect, measureQuery } from '../measure.js';

export async function* routines(url) {
  const client = await connect(url);
  await client.query(`
    create function churn(steps int) returns bigint language plpgsql as $$
    declare total bigint := 0;
    begin
      for i in 1..steps loop
        if i % 3 = 0 then total := total + i * 2; else total := total - 1; end if;
      end loop;
      return total;
    end $$;
    create table note (id int, body text, updated_at timestamptz);
    create function touch() returns trigger language plpgsql as $$ begin new.updated_at := now(); return new; end $$;
    create trigger touch before insert on note for each row execute function touch()`);
  yield await measureQuery('PL/pgSQL arithmetic, 3 million steps', client, 'select churn(3000000)');
  const insert = "insert into note select n, 'note ' || n from generate_series(1, 100000) n";
  yield await measureQuery('100,000 inserts through a row trigger', client, insert, {
    before: () => client.query('truncate note'),
  });
  await client.end();
}
