import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tusklet } from '../contenders.js';
import { answerTo } from '../measure.js';
import { migrate } from '../migration.js';

const ROUNDS = 5;

/** Writes the migration as a script, and returns the flags that make tusklet load it through its cache. */
async function cacheFlags(folder, tables) {
  const statements = [];
  await migrate({ query: (text) => statements.push(`${text};\n`) }, 0, tables);

  const script = join(folder, 'schema.sql');
  writeFileSync(script, statements.join(''));
  return ['--init', script, '--cache-dir', join(folder, 'cache'), '--log-level', 'silent'];
}

/** Without `flags`, the new server is migrated by its first client. */
async function timeToFirstAnswer(contender, tables, flags) {
  const server = await contender.start({ flags });
  try {
    const client = await server.connect();
    if (!flags) await migrate(client, 0, tables);

    const answer = await answerTo(client, `insert into t${tables - 1} (name) values ('first') returning id, doc::text`);
    const timeMs = performance.now() - server.launchedAtMs;
    await client.end();
    return { answer, timeMs };
  } finally {
    await server.close();
  }
}

/** tusklet starts from its cache, which an untimed round has filled. PostgreSQL's time includes initdb and the migration. */
export async function* cachedStart(contender, scale) {
  const tables = 300 * scale;
  const folder = mkdtempSync(join(tmpdir(), 'tusklet-bench-'));
  try {
    const flags = contender === tusklet ? await cacheFlags(folder, tables) : undefined;
    if (flags) await timeToFirstAnswer(contender, tables, flags);

    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) rounds.push(await timeToFirstAnswer(contender, tables, flags));

    yield {
      name: `process start to first answer on ${tables} tables, from the cache`,
      values: rounds.map(({ timeMs }) => timeMs),
      answer: rounds.map(({ answer }) => answer),
      target: 6,
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
