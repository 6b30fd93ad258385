// `tusklet exec` has migrated one server for all workers. Each test copies its database by SQL.
const { randomUUID } = require('node:crypto');
const pg = require('pg');

const admin = new pg.Pool({ database: 'template1' });
let database;
let pool;

beforeEach(async () => {
  database = randomUUID();
  await admin.query(`create database "${database}" template postgres`);
  pool = new pg.Pool({ database });
});
afterEach(async () => {
  await pool.end();
  await admin.query(`drop database "${database}"`);
});
afterAll(() => admin.end());

test.each(['one', 'two'])('note %s is the first', async (body) => {
  expect((await pool.query('insert into note (body) values ($1) returning id', [body])).rows).toEqual([{ id: 1 }]);
});
