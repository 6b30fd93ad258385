// Runs a script on two servers and reports where they disagree.
import { describeDifferences } from './differences.js';
import { freshDatabaseName, runStatement, withClient, withDatabase } from './session.js';
import { splitScript } from './sql-script.js';

const SHARED_OBJECTS = `select 'database' as kind, datname as name from pg_database
  union all select 'role', rolname from pg_roles order by 1`;

/**
 * Roles and databases outlive the database of a script. Others may be using the same server, so only those are dropped
 * that are new and that the script names.
 */
async function withoutLeftovers(url, script, run) {
  const list = () => withClient(url, async (client) => (await client.query(SHARED_OBJECTS)).rows);
  const before = new Set((await list()).map(({ kind, name }) => `${kind} ${name}`));
  try {
    return await run();
  } finally {
    const words = new Set(script.toLowerCase().match(/[\p{L}\d_$]+/gu));
    for (const { kind, name } of await list()) {
      const isNamed = words.has(name.toLowerCase()) || script.includes(`"${name}"`);
      if (before.has(`${kind} ${name}`) || !isNamed) continue;
      await withClient(url, (client) => client.query(`drop ${kind} ${client.escapeIdentifier(name)}`));
    }
  }
}

function runAll(url, statements) {
  return withClient(url, async (client) => {
    const outcomes = [];
    for (const statement of statements) outcomes.push(await runStatement(client, statement));
    return outcomes;
  });
}

/** Resolves to a report for each statement that differs. */
export async function compareScript(script, fileName, { postgresUrl, tuskletUrl }) {
  const statements = splitScript(script);
  if (statements.length === 0) throw new Error(`${fileName} has no statements.`);
  const database = freshDatabaseName();
  const runOn = (serverUrl) =>
    withoutLeftovers(serverUrl, script, () => withDatabase(serverUrl, database, (url) => runAll(url, statements)));
  const expected = await runOn(postgresUrl);
  const actual = await runOn(tuskletUrl);
  return statements.flatMap(({ sql, line, isOrdered }, index) => {
    const lines = describeDifferences(expected[index], actual[index], isOrdered);
    return lines.length === 0 ? [] : [[`${fileName}:${line}: ${sql}`, ...lines].join('\n')];
  });
}
