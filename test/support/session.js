// Runs statements over the simple query protocol and records everything that a client sees.
import { isUtf8 } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import pg from 'pg';

const FIRST_USER_OID = 16384;
const STATEMENT_TIMEOUT_MS = 30_000;
const REPORT_FIELDS = [
  'severity',
  'code',
  'message',
  'detail',
  'hint',
  'schema',
  'table',
  'column',
  'dataType',
  'constraint',
];

export async function withClient(url, use) {
  const client = new pg.Client({ connectionString: url, options: '-c TimeZone=UTC' });
  // A lost connection also fails the statement that is running, and every later one.
  client.on('error', () => {});
  await client.connect();
  try {
    return await use(client);
  } finally {
    await client.end();
  }
}

export function freshDatabaseName() {
  return `tusklet_test_${randomBytes(6).toString('hex')}`;
}

/** Calls `use` with the URL of a new, empty database, and drops it afterwards. */
export async function withDatabase(serverUrl, name, use) {
  const url = new URL(serverUrl);
  url.pathname = name;
  await withClient(serverUrl, (client) => client.query(`create database ${name} template template0`));
  try {
    return await use(url.href);
  } finally {
    await withClient(serverUrl, (client) => client.query(`drop database if exists ${name} with (force)`));
  }
}

function reportOf(message) {
  return Object.fromEntries(
    REPORT_FIELDS.filter((field) => message[field] !== undefined).map((field) => [field, message[field]]),
  );
}

/** Resolves to `{ columns, rows, tags, copied, notices, error }`. Rows are lists of text; `copied` has COPY's lines. */
export function runStatement(client, { sql, copyData = '' }) {
  const outcome = { columns: [], rows: [], tags: [], copied: [], notices: [], error: undefined };
  const onNotice = (notice) => outcome.notices.push(reportOf(notice));
  const giveUp = () => client.connection.stream.destroy(new Error(`no answer within ${STATEMENT_TIMEOUT_MS} ms`));
  const timer = setTimeout(giveUp, STATEMENT_TIMEOUT_MS);
  client.on('notice', onNotice);
  return new Promise((resolve) => {
    client.query({
      submit: (connection) => connection.query(sql),
      handleRowDescription({ fields }) {
        for (const { name, dataTypeID, dataTypeModifier } of fields) {
          outcome.columns.push({
            name,
            type: dataTypeID < FIRST_USER_OID ? dataTypeID : 'user-defined',
            typmod: dataTypeModifier,
          });
        }
      },
      handleDataRow: ({ fields }) => outcome.rows.push(fields),
      handleCommandComplete: ({ text }) => outcome.tags.push(text),
      handleEmptyQuery() {},
      handleCopyInResponse(connection) {
        connection.sendCopyFromChunk(Buffer.from(copyData));
        connection.endCopyFrom();
      },
      handleCopyData: ({ chunk }) => outcome.copied.push(chunk.toString(isUtf8(chunk) ? 'utf8' : 'hex')),
      // Rows that left before an error depend on the plan.
      handleError: (error) => resolve({ ...outcome, columns: [], rows: [], copied: [], error: reportOf(error) }),
      handleReadyForQuery: () => resolve(outcome),
    });
  }).finally(() => {
    clearTimeout(timer);
    client.off('notice', onNotice);
  });
}
