import { expect, test } from 'vitest';
import { firstValue, rowsOf, useTusklet } from '../support/fixture.js';

const tusklet = useTusklet();

/** Sends `data` in pieces of `pieceBytes`. Resolves to the error, if any, and to what the server copied out. */
function copy(client, sql, data = '', pieceBytes = 4099) {
  const bytes = Buffer.from(data);
  const output = [];
  return new Promise((resolve) => {
    client.query({
      submit: (connection) => connection.query(sql),
      handleCopyInResponse(connection) {
        for (let at = 0; at < bytes.length; at += pieceBytes)
          connection.sendCopyFromChunk(bytes.subarray(at, at + pieceBytes));
        connection.endCopyFrom();
      },
      handleCopyData: ({ chunk }) => output.push(Buffer.from(chunk)),
      handleCommandComplete() {},
      handleError: (error) => resolve({ error }),
      handleReadyForQuery: () => resolve({ output: Buffer.concat(output) }),
    });
  });
}

async function clientWithTable() {
  const client = await tusklet.connect();
  await client.query('create table people (id int, name text)');
  return client;
}

test.each(['text', 'csv', 'binary'])('%s survives a round trip, wherever the pieces are cut', async (format) => {
  const client = await clientWithTable();
  await client.query(String.raw`create table original as
    select n as id, nullif(repeat(E'é😀"\\,\t\r\n', case when n = 700 then 30000 else n % 7 end), '') as name
    from generate_series(1, 5000) n`);
  const { output } = await copy(client, `copy original to stdout (format ${format})`);
  expect((await copy(client, `copy people from stdin (format ${format})`, output)).error).toBeUndefined();
  expect(await rowsOf(client, 'table people')).toEqual(await rowsOf(client, 'table original'));
});

test.each(['\r\n', '\r'])('lines may end with %j', async (lineEnd) => {
  const client = await clientWithTable();
  await copy(client, 'copy people from stdin (format csv)', `1,Ann${lineEnd}`.repeat(12000), 1);
  expect(await firstValue(client, "select count(*)::int from people where name = 'Ann'")).toBe(12000);
});

test.each([
  ['a byte-order mark', '\ufeff1,Ann\n', 'line 1, column id', /byte-order mark/],
  ['UTF-16', Buffer.from('\ufeff1,Ann\n', 'utf16le'), 'line 1', /UTF-16/],
  ['a legacy code page', Buffer.from('1,Ann\n2,René\n', 'latin1'), 'line 2', /ENCODING/],
  ['another separator', '1;Ann\n', 'line 1, column id', /DELIMITER ';'/],
  ['mixed line ends', '1,Ann\n2,Bo\r\n', 'line 2', /quoted CSV field/],
])('%s is named in the hint, and nothing is loaded', async (_, data, place, hint) => {
  const client = await clientWithTable();
  const { error } = await copy(client, 'copy people from stdin (format csv)', data);
  expect(error.where).toContain(`COPY people, ${place}`);
  expect(error.hint).toMatch(hint);
  expect(await rowsOf(client, 'table people')).toEqual([]);
});

test('files and programs on the server are refused', async () => {
  const client = await clientWithTable();
  for (const place of ["from 'people.csv'", "to program 'true'"]) {
    await expect(client.query(`copy people ${place}`)).rejects.toMatchObject({ code: '0A000' });
  }
});
