import assert from 'node:assert/strict';
import { once } from 'node:events';
import { after, afterEach, test } from 'node:test';
import pg from 'pg';
import { startServer } from 'tusklet';
import { createService } from '../../src/service.js';

const server = await startServer({ init: 'migrations' });
const migrated = await server.snapshot();
const pool = new pg.Pool({ connectionString: server.url });
const service = createService(pool).listen(0, '127.0.0.1');
await once(service, 'listening');

afterEach(() => migrated.restore());
after(async () => {
  service.close();
  await pool.end();
  await server.close();
});

const request = (method) => fetch(`http://127.0.0.1:${service.address().port}/trials/ann@example.com`, { method });

test('a second trial is refused', async () => {
  assert.equal((await request('POST')).status, 201);
  assert.equal((await request('POST')).status, 409);
});

test('a trial runs out', async () => {
  assert.equal((await request('POST')).status, 201);
  await server.clock.advance('15 days');
  assert.deepEqual(await (await request('GET')).json(), { id: 1, active: false });
});
