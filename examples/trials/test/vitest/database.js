import pg from 'pg';
import { globalSetup } from 'tusklet/vitest/setup';

export default globalSetup({
  init: 'migrations',
  // The place for a migration tool, or for rows that every test needs.
  async migrate(url) {
    const pool = new pg.Pool({ connectionString: url });
    await pool.query(`insert into trial (email, ends_at) values ('old@example.com', '2020-01-01')`);
    await pool.end();
  },
});
