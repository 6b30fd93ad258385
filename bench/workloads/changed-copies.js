// The room that 100 copies of one database take when each has changed a row: on disk, while running, and on opening.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { tusklet } from '../contenders.js';
import { answerTo, counted } from '../measure.js';
import { inFolder } from './durability.js';

const COPIES = 100;
const MB = 2 ** 20;

const inMb = (name, sizeMb) => ({ name, values: [sizeMb], unit: 'MB' });

async function runIn(server, database, text) {
  const client = await server.connect(database);
  return answerTo(client, text).finally(() => client.end());
}

async function makeCopies(server, rowCount) {
  await runIn(server, 'template1', 'create database original');
  await runIn(server, 'original', 'create table item (id int primary key, code text, note text)');
  await runIn(server, 'original', 'create unique index on item (upper(code))');
  await runIn(
    server,
    'original',
    `insert into item select n, 'code ' || n, repeat(md5(n::text), 6) from generate_series(1, ${rowCount}) n`,
  );

  for (let copy = 1; copy <= COPIES; copy++) {
    await runIn(server, 'template1', `create database copy${copy} template original`);
    await runIn(server, `copy${copy}`, `update item set note = 'changed' where id = ${copy * 100}`);
  }
  await runIn(server, 'template1', 'checkpoint');
}

async function diskMb(contender, server, { dataDir }) {
  if (contender === tusklet) {
    return readdirSync(dataDir).reduce((sum, name) => sum + statSync(join(dataDir, name)).size, 0) / MB;
  }
  const [[sizeBytes]] = await runIn(server, 'template1', 'select sum(pg_database_size(oid)) from pg_database');
  return sizeBytes / MB;
}

async function* measureCopies(contender, rowCount, options) {
  const writer = await contender.start(options);
  try {
    await makeCopies(writer, rowCount);
    yield inMb(
      `disk for ${COPIES} changed copies of ${counted(rowCount)} rows`,
      await diskMb(contender, writer, options),
    );
    if (contender !== tusklet) return;
    yield inMb('most memory while making those copies', writer.peakMb());
  } finally {
    await writer.close();
  }

  const reader = await tusklet.start(options);
  try {
    await runIn(reader, `copy${COPIES}`, "select 1 / count(*) from item where note = 'changed'");
    yield inMb('most memory while opening them', reader.peakMb());
  } finally {
    await reader.close();
  }
}

export function changedCopies(contender, scale) {
  return inFolder((options) => measureCopies(contender, 100_000 * scale, options));
}
