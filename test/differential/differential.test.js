// Runs each .sql file beneath this folder on tusklet and on PostgreSQL, in a fresh database, and compares the answers.
// One file: npm test -- differential.test -t ranges.sql
import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, inject, onTestFailed, test } from 'vitest';
import { compareScript } from '../support/script-runner.js';
import { withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const folder = new URL('.', import.meta.url);
const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.sql'));

let tusklet;
beforeAll(async () => {
  tusklet = await startTusklet();
});
afterAll(() => tusklet.close());

/** A script that failed may have damaged the server, which must not fail the scripts after it. */
async function replaceServer() {
  const used = tusklet;
  tusklet = await startTusklet();
  await used.close();
}

async function holdsOnPostgres(condition) {
  const { rowCount } = await withClient(inject('postgresUrl'), (client) => client.query(`select where ${condition}`));
  return rowCount === 1;
}

for (const file of files.sort()) {
  test(file, async ({ skip }) => {
    const script = readFileSync(new URL(file, folder), 'utf8');
    const need = /^-- needs: (.+)/.exec(script)?.[1];
    if (need) skip(!(await holdsOnPostgres(need)), `it needs a PostgreSQL where ${need}`);
    onTestFailed(replaceServer);

    const reports = await compareScript(script, file, { postgresUrl: inject('postgresUrl'), tuskletUrl: tusklet.url });
    if (reports.length > 0) expect.fail(`${reports.length} of the statements differ\n\n${reports.join('\n\n')}\n`);
  });
}
