// Provides the real PostgreSQL 18 that tests and benchmarks compare with. If there is none to be had, they fail.
import { spawnSync } from 'node:child_process';
import { startLocalPostgres } from './local-postgres.js';
import { postgresProgram } from './postgres-programs.js';
import { withClient } from './session.js';

const SETTINGS = ['fsync=off', 'TimeZone=UTC', 'lc_messages=C'].flatMap((setting) => ['-c', setting]);

function dockerAnswers() {
  return spawnSync('docker', ['info'], { stdio: 'ignore', timeout: 10_000 }).status === 0;
}

async function startContainer() {
  const { PostgreSqlContainer } = await import('@testcontainers/postgresql');
  const container = await new PostgreSqlContainer('postgres:18')
    .withUsername('postgres')
    .withDatabase('postgres')
    .withEnvironment({ POSTGRES_INITDB_ARGS: '--locale=C.UTF-8 --encoding=UTF8' })
    .withCommand(['postgres', ...SETTINGS])
    .start();
  return { url: container.getConnectionUri(), close: async () => void (await container.stop()) };
}

async function provide() {
  const url = process.env.TUSKLET_TEST_POSTGRES_URL;
  if (url) return { origin: 'TUSKLET_TEST_POSTGRES_URL', url, close: async () => {} };
  if (postgresProgram('postgres', 18) || !dockerAnswers()) return startLocalPostgres(SETTINGS);
  return { origin: 'a postgres:18 container', ...(await startContainer()) };
}

async function checkSuitable({ url, origin }) {
  const { rows } = await withClient(url, (client) =>
    client.query(`select current_setting('server_version_num')::int / 10000 as major,
      coalesce(to_jsonb(d) ->> 'datlocale', datcollate) as locale from pg_database d where datname = 'template0'`),
  );
  const [{ major, locale }] = rows;
  if (major !== 18 || !/^C\.UTF-?8$/i.test(locale)) {
    throw new Error(`Need PostgreSQL 18 with the locale C.UTF-8, but ${origin} gives version ${major} with ${locale}.`);
  }
}

/**
 * Takes the server at TUSKLET_TEST_POSTGRES_URL, or else starts an installed one, a container or the embedded one.
 * Resolves to its superuser's `url`, its `origin` in words, and `close()`.
 */
export async function startPostgres() {
  const postgres = await provide();
  try {
    await checkSuitable(postgres);
  } catch (error) {
    await postgres.close();
    throw error;
  }
  return postgres;
}
