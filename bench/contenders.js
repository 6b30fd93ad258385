// The servers that are compared. `start` resolves to a new one, with its `url`, `launchedAtMs` and `close()`.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { startLocalPostgres } from '../test/support/local-postgres.js';
import { runStatement } from '../test/support/session.js';

const FOR_TESTS = ['fsync=off', 'synchronous_commit=off', 'full_page_writes=off'];

/** Resolves once the script has printed something. */
async function launch(script, flags) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  const launchedAtMs = performance.now();
  const child = spawn(process.execPath, [path, ...flags], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const [output] = await once(child.stdout, 'data');
  return {
    output: String(output),
    launchedAtMs,
    residentMb: () => execFileSync('ps', ['-o', 'rss=', '-p', `${child.pid}`], { encoding: 'utf8' }) / 1024,
    // Only Linux keeps this figure.
    peakMb: () => /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024,
    close: () => child.kill() && exited,
  };
}

async function connect(url, database) {
  const client = new pg.Client({ connectionString: database ? new URL(database, url).href : url });
  await client.connect();
  client.copyIn = async (table, copyData) =>
    void (await runStatement(client, { sql: `copy ${table} from stdin`, copyData }));
  return client;
}

const overTcp = (server) => ({ ...server, connect: (database) => connect(server.url, database) });

export const tusklet = {
  name: 'tusklet',
  async start({ dataDir, flags = [] } = {}) {
    const storage = dataDir ? ['--data-dir', dataDir] : [];
    const server = await launch('../dist/cli.cjs', ['--port', '0', ...storage, ...flags]);
    return overTcp({ ...server, url: /postgres:\S+/.exec(server.output)[0] });
  },
};

export const postgres = {
  name: 'PostgreSQL',
  async start({ dataDir, connections = 100 } = {}) {
    const settings = ['TimeZone=UTC', 'shared_buffers=512MB', `max_connections=${connections}`];
    return overTcp(
      await startLocalPostgres([...settings, ...(dataDir ? [] : FOR_TESTS)].flatMap((each) => ['-c', each])),
    );
  },
};

/** It runs inside the benchmark's process, as it does in its users' tests, and so pays for no socket. */
export const pglite = {
  name: 'PGlite',
  launchProcess: () => launch('pglite-process.js', []),
  async start() {
    const { PGlite } = await import('@electric-sql/pglite');
    const database = await PGlite.create();
    const client = {
      async query(query, values) {
        const { text, rowMode } = typeof query === 'string' ? { text: query } : query;
        const result = values
          ? await database.query(text, values, { rowMode })
          : (await database.exec(text, { rowMode })).at(-1);
        return { rows: result.rows, rowCount: result.rows.length };
      },
      copyIn: async (table, text) =>
        void (await database.query(`copy ${table} from '/dev/blob'`, [], { blob: new Blob([text]) })),
      end() {},
    };
    return { database, connect: async () => client, close: () => database.close() };
  },
};
