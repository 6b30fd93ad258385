import { counted, measureQuery, onNewServer } from '../measure.js';

const FUNCTIONS = `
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
  create trigger touch before insert on note for each row execute function touch()`;

export function routines(contender, scale) {
  const [steps, rows] = [3_000_000 * scale, 100_000 * scale];
  return onNewServer(contender, async function* (client) {
    await client.query(FUNCTIONS);
    yield await measureQuery(`PL/pgSQL arithmetic, ${counted(steps)} steps`, client, `select churn(${steps})`, {
      target: 3,
    });
    const insert = `insert into note select n, 'note ' || n from generate_series(1, ${rows}) n`;
    const options = { target: 1, before: () => client.query('truncate note') };
    yield await measureQuery(`${counted(rows)} inserts through a row trigger`, client, insert, options);
  });
}
