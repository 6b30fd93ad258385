// A server for this file alone, which gives the library's snapshots and clock.
const pg = require('pg');
const { startServer } = require('tusklet');

let server;
let migrated;
let pool;

beforeAll(async () => {
  server = await startServer({ init: 'schema.sql' });
  migrated = await server.snapshot();
  pool = new pg.Pool({ connectionString: server.url });
}, 30_000);
afterEach(() => migrated.restore());
afterAll(async () => {
  await pool.end();
  await server.close();
});

test.each(['2030-01-01', '1999-12-31'])('a note is written on %s', async (day) => {
  await server.clock.freeze(new Date(day));
  const { rows } = await pool.query(`insert into note (body) values ('') returning id, written_at::date::text as day`);
  expect(rows).toEqual([{ id: 1, day }]);
});
