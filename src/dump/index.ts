/**
 * Writes a database as plain SQL. It is an ordinary client, which reads `pg_catalog` with an empty search path, so
 * that every name comes qualified. Its queries spell out their casts to text, since a user's implicit cast would make
 * `||` ambiguous. No name or value of the user's goes into a comment.
 */
import type { Writable } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import type { ClientConfig } from 'pg';
import { present } from '../runtime/sql-error.ts';
import { quoteLiteral } from '../sql/catalog/quoting.ts';
import type { Contents, Entry } from './entries.ts';
import { Output } from './output.ts';
import { readPlan } from './plan.ts';
import { Source } from './source.ts';

const MAX_ATTEMPTS = 5;
const PIECE_BYTES = 256 * 1024;

const searchPath = (path: string): string =>
  `SELECT pg_catalog.set_config('search_path', ${quoteLiteral(path)}, false);\n`;

/** With `row_security` off, a policy that would hide rows gives an error, so that no rows are lost in silence. */
const COMMON_SETTINGS = `SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SET array_nulls = on;
SET DateStyle = ISO;
SET IntervalStyle = postgres;
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET row_security = off;
${searchPath('')}`;

const READING_SETTINGS = `${COMMON_SETTINGS}SET extra_float_digits = 3; SET TimeZone = UTC; SET transaction_timeout = 0`;

const HEADER = `-- A database, written by tusklet dump. Restore it in an empty one, with either of:
--   psql --set ON_ERROR_STOP=on --single-transaction --file FILE URL
--   tusklet --init FILE

${COMMON_SETTINGS}SET check_function_bodies = off;
SET client_min_messages = warning;
`;

/**
 * A snapshot covers the data and not the catalogs. So the plan is read before the tables are locked and again after
 * the snapshot is taken, and holds for that moment if the two agree.
 */
async function beginSnapshot(source: Source): Promise<Entry[]> {
  for (let attempt = 1; ; attempt++) {
    try {
      const plan = await readPlan(source);
      const tables = plan.flatMap(({ contents }) => (contents?.kind === 'rows' ? `ONLY ${contents.table}` : []));

      await source.run('BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY');
      if (tables.length > 0) await source.run(`LOCK ${tables.join()} IN ACCESS SHARE MODE`);
      if (isDeepStrictEqual(plan, await readPlan(source))) return plan;
      throw new Error('the schema keeps changing: try again when no migration is running');
    } catch (error) {
      if (attempt === MAX_ATTEMPTS) throw error;
      await source.run('ROLLBACK');
    }
  }
}

async function writeLargeObject(source: Source, oid: number, output: Output): Promise<void> {
  for (let offset = 0; ; offset += PIECE_BYTES) {
    const [piece] = await source.rows<{ hex: string }>(
      `SELECT encode(lo_get('${oid}', ${offset}, ${PIECE_BYTES}), 'hex') AS hex`,
    );
    if (!piece?.hex) return;
    await output.write(`SELECT pg_catalog.lo_put('${oid}', ${offset}, '\\x${piece.hex}');\n`);
  }
}

async function writeContents(source: Source, contents: Contents, output: Output): Promise<void> {
  if (contents.kind === 'largeObject') return writeLargeObject(source, contents.oid, output);
  if (contents.kind === 'sequence') {
    const [state] = await source.rows<{ values: string }>(
      `SELECT last_value::text || ', ' || is_called::text AS values FROM ${contents.name}`,
    );
    return output.write(`\nSELECT pg_catalog.setval(${quoteLiteral(contents.name)}, ${present(state).values});\n`);
  }

  const { table, target, columns } = contents;
  await output.write(`\nCOPY ${target}${columns} FROM stdin;\n`);
  await source.copy(`COPY ${table}${columns} TO STDOUT`, (data) => output.write(data));
  await output.write('\\.\n');
}

export async function writeDump(config: ClientConfig, stream: Writable): Promise<void> {
  const source = await Source.connect(config);
  try {
    const [shown] = await source.rows<{ search_path: string }>('SHOW search_path');
    const usualPath = present(shown).search_path;
    await source.run(READING_SETTINGS);
    const plan = await beginSnapshot(source);

    const output = new Output(stream);
    await output.write(HEADER);

    let path = '';
    for (const { phase, statements, contents } of plan) {
      if (statements.length === 0 && !contents) continue;

      // Loading runs the functions of checks and generated columns, whose bodies may rely on the usual path.
      const wanted = phase === 'data' || phase === 'checks' ? usualPath : '';
      if (wanted !== path) await output.write(`\n${searchPath(wanted)}`);
      path = wanted;

      if (statements.length > 0) await output.write(`\n${statements.join(';\n')};\n`);
      if (contents) await writeContents(source, contents, output);
    }

    await output.write('\n-- The dump is complete.\n');
    await output.flush();
  } finally {
    await source.close();
  }
}
