/** ErrorResponse and NoticeResponse. */

import { asSqlError } from '../runtime/runtime-limits.ts';
import { type Notice, type ReportFields, SqlError } from '../runtime/sql-error.ts';
import { SQLSTATES } from '../runtime/sqlstates.ts';
import { characterPosition } from '../sql/parser/parse.ts';
import type { Logger } from './logger.ts';
import type { MessageWriter } from './message-writer.ts';

const FIELD_CODES = {
  detail: 'D',
  hint: 'H',
  internalQuery: 'q',
  context: 'W',
  schema: 's',
  table: 't',
  column: 'c',
  dataType: 'd',
  constraint: 'n',
  routine: 'R',
} as const satisfies Partial<Record<keyof ReportFields, string>>;

/** The error that a client is told. A bug is also logged, with its stack. */
export function errorToReport(error: unknown, logger: Logger): SqlError {
  const known = asSqlError(error);
  if (known) return known;
  const message = error instanceof Error ? error.message : String(error);
  logger.error({ err: error }, 'internal error');
  return new SqlError('internal_error', `internal error in tusklet: ${message}`);
}

function writeReport(
  writer: MessageWriter,
  severity: string,
  code: string,
  message: string,
  fields: ReportFields,
  source: string,
): void {
  const field = (type: string, value: string | undefined): void => {
    if (value !== undefined) writer.string(`${type}${value}`.replaceAll('\0', ''));
  };

  field('S', severity);
  field('V', severity);
  field('C', code);
  field('M', message);

  const { location = -1, internalQuery } = fields;
  if (location >= 0) {
    const position = characterPosition(internalQuery ?? source, location);
    field(internalQuery === undefined ? 'P' : 'p', String(position));
  }

  for (const [name, type] of Object.entries(FIELD_CODES)) field(type, fields[name as keyof typeof FIELD_CODES]);
  writer.byte(0).end();
}

/**
 * `source` is the text that the error's location points into. If the error cannot be written, as when the client's
 * encoding lacks one of its characters, the client is told that in its place, as in PostgreSQL.
 */
export function writeError(writer: MessageWriter, severity: 'ERROR' | 'FATAL', error: SqlError, source: string): void {
  try {
    writeReport(writer.begin('E'), severity, error.code, error.message, error.fields, source);
  } catch (thrown) {
    const { code, message } = asSqlError(thrown) ?? new SqlError('internal_error', 'an error could not be reported');
    writeReport(writer.begin('E'), severity, code, message, {}, '');
  }
}

export function writeNotice(writer: MessageWriter, notice: Notice, source: string): void {
  const code = notice.code ?? (notice.severity === 'WARNING' ? SQLSTATES.warning : SQLSTATES.successful_completion);
  writeReport(writer.begin('N'), notice.severity, code, notice.message, notice, source);
}
