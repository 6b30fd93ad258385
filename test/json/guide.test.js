// Runs the examples of docs/json.md in order. The `-->` lines after a statement are its rows.
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { runStatement, withClient } from '../support/session.js';
import { startTusklet } from '../support/tusklet.js';

const guide = readFileSync(new URL('../../docs/json.md', import.meta.url), 'utf8');
const script = [...guide.matchAll(/^```sql\n(.*?)^```/gms)].map(([, block]) => block).join('');
const examples = [...script.matchAll(/(.*?;)\n((?:--> [^\n]*\n)*)/gs)];

test('the examples in the guide give the rows that it shows', async () => {
  const tusklet = await startTusklet();
  onTestFinished(() => tusklet.close());
  expect(examples.length).toBeGreaterThan(20);
  await withClient(tusklet.url, async (client) => {
    for (const [, sql, shown] of examples) {
      const { rows, error } = await runStatement(client, { sql });
      const printed = rows.map((row) => `--> ${row.map((value) => value ?? '∅').join(' | ')}\n`).join('');
      expect.soft(error ?? printed, sql).toEqual(shown);
    }
  });
});
