// A later release, in which an extension has more members, opens a folder of an earlier one.
import { expect, onTestFinished, test } from 'vitest';
import { scalar } from '../../src/sql/functions/builtin.ts';
import { addLoaded, loadedExtension } from '../../src/sql/functions/loaded-extensions.ts';
import { diskAt } from '../../src/storage/disk/disk.ts';
import { rowsOf } from '../support/fixture.js';
import { scratchFolder } from '../support/scratch.js';
import { dumpOf, withServerOnDisk } from './in-process.js';

const MEMBERS = `select count(*)::int from pg_depend
  where deptype = 'e' and refobjid = (select oid from pg_extension where extname = 'citext')`;

/** Gives citext a function, an operator that calls it, and a function in SQL. */
function releaseNewMembers() {
  const { code } = loadedExtension('citext');
  const near = scalar('citext_near', ['citext', 'citext'], 'bool', (a, b) => a[0].toLowerCase() === b[0].toLowerCase());
  addLoaded('citext', {
    ...code,
    family: { ...code.family, functions: () => [...code.family.functions(), near] },
    operators: [...code.operators, { name: '<~>', calls: ['citext_near', 'citext', 'citext'], commutator: '<~>' }],
    revisions: ["create function shout(citext) returns text return upper($1) || '!'"],
  });
  onTestFinished(() => addLoaded('citext', code));
}

test('an extension gets its new members once, in its own schema', async () => {
  const disk = diskAt(scratchFolder());
  const before = await withServerOnDisk(disk, async (client, { url }) => {
    await client.query(
      "create schema addons; create extension citext schema addons; create table t as select 'ab'::addons.citext",
    );
    return { members: await rowsOf(client, MEMBERS), dump: await dumpOf(url) };
  });

  releaseNewMembers();
  for (let start = 0; start < 2; start++) {
    await withServerOnDisk(disk, async (client, { url, warnings }) => {
      expect(warnings).toEqual([]);
      const use = "select addons.shout(citext), citext operator(addons.<~>) 'AC' from t";
      expect(await rowsOf(client, use)).toEqual([['AB!', true]]);
      expect(await rowsOf(client, MEMBERS)).toEqual([[before.members[0][0] + 3]]);
      expect(await dumpOf(url)).toBe(before.dump);
    });
  }
});

test("a user's function with the name of a new member stays, and the folder opens", async () => {
  const disk = diskAt(scratchFolder());
  await withServerOnDisk(disk, (client) =>
    client.query("create extension citext; create function shout(citext) returns text return 'own'"),
  );

  releaseNewMembers();
  await withServerOnDisk(disk, async (client, { warnings }) => {
    expect(warnings).toEqual([expect.stringMatching(/new members of extension "citext" .*"shout" already exists/)]);
    expect(await rowsOf(client, "select shout('a')")).toEqual([['own']]);
  });
});
