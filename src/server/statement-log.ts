/** `--log-statements`: a line for each statement that a client runs. Parameters and passwords are never in it. */
import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { SqlError } from '../runtime/sql-error.ts';
import type { Session } from '../sql/session/session.ts';
import { createLogger } from './logger.ts';

const MAX_TEXT_LENGTH = 10_000;
const HIDDEN = "'***'";
const MENTIONS_SECRET = /passw|pwd|secret|crypt|hmac|:\/\/[^\s/@]*:[^\s/@]*@|(create|alter)\s+(role|user|group)\b/i;
/**
 * The log hides everything from the start of the first string or comment to the end of the last one. That needs no
 * lexer, so it is right even for broken SQL.
 */
const FIRST_QUOTE = /'|\$(?!\d)|--|\/\*/;
const LAST_QUOTE = /^.*(?:'|\$(?!\d)|\*\/)/s;
const PASSWORD_KEYWORD = /(?<!")\b(?:passw\w*|identified)\b\s*(?=[^\s=,)])/i;
/** These errors name objects, and quote no values. */
const NAMES_ONLY = /^(23|25|3D|3F|40|42(?!601)|53|55|57)/;

/**
 * Hides the strings of a statement that may hold a secret. If the statement has failed, its quotes may be wrong too.
 */
function withoutSecrets(text: string, hasFailed: boolean): string {
  const quote = text.search(FIRST_QUOTE);
  const keyword = hasFailed ? PASSWORD_KEYWORD.exec(text) : null;
  const quoteStart = quote < 0 ? text.length : quote;
  const keywordEnd = keyword ? keyword.index + keyword[0].length : text.length;
  const start = Math.min(quoteStart, keywordEnd);
  if (start === text.length) return text;

  if (hasFailed || text.includes('--', start)) return text.slice(0, start) + HIDDEN;
  return text.slice(0, start) + HIDDEN + text.slice(start).replace(LAST_QUOTE, '');
}

interface Entry {
  readonly database: string;
  readonly processId: number;
  readonly durationMs: number;
  readonly statement: string;
  readonly error: { readonly code: string; readonly message: string } | undefined;
}

function entryFor(session: Session, text: string, durationMs: number, error: SqlError | undefined): Entry {
  const isSensitive = MENTIONS_SECRET.test(text);
  const shown = isSensitive ? withoutSecrets(text, error !== undefined) : text;
  const cut = (whole: string): string =>
    whole.length > MAX_TEXT_LENGTH ? `${whole.slice(0, MAX_TEXT_LENGTH)}…` : whole;
  const hidesMessage = isSensitive && !NAMES_ONLY.test(error?.code ?? '');

  return {
    database: session.databaseName,
    processId: session.processId,
    durationMs: Math.round(durationMs * 1000) / 1000,
    statement: cut(shown),
    error: error && {
      code: error.code,
      message: hidesMessage ? 'the message is hidden, since it may quote a secret' : cut(error.message),
    },
  };
}

/** A client's text must not steer the terminal, or pass for another entry. */
function printable(text: string): string {
  const escaped = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return text
    .trim()
    .replace(/\r?\n/g, '\n    ')
    .replace(/[^\P{Cc}\n\t]/gu, escaped);
}

function printEntry({ database, processId, durationMs, statement, error }: Entry): void {
  const paint = (color: number, text: string): string => (process.env.NO_COLOR ? text : `\x1b[${color}m${text}\x1b[0m`);
  const time = new Date().toTimeString().slice(0, 8);
  const head = `${time} ${printable(database)} [${processId}] ${durationMs.toFixed(2).padStart(7)} ms`;
  const failure = error ? `    ${paint(31, `ERROR ${error.code}: ${printable(error.message)}`)}\n` : '';

  try {
    writeSync(2, `${paint(2, head)}  ${printable(statement)}\n${failure}`);
  } catch {
    // The statement may have committed, so a terminal that is gone or busy must not fail it.
  }
}

/** The log of one connection. The time of a statement is the sum over its messages, from Parse to Execute. */
export interface StatementLog {
  beginMessage(): void;
  endMessage(session: Session, type: string, error: SqlError | undefined): void;
}

/** Returns a function that makes the log of a new connection. */
export function statementLogs(): () => StatementLog {
  const logger = createLogger('info');
  const write = isatty(2) ? printEntry : (entry: Entry): void => logger.info(entry, 'statement');

  return () => {
    let startMs = 0;
    let spentMs = 0;
    return {
      beginMessage() {
        startMs = performance.now();
      },
      endMessage(session, type, error) {
        spentMs += performance.now() - startMs;
        const endsStatement = type === 'Q' || type === 'E' || error !== undefined;
        // Sync has the text of the statement that it commits. Other messages have a text only if they began one.
        const text = session.scheduler.busy || type === 'S' ? session.queryText : '';
        if (endsStatement) write(entryFor(session, text, spentMs, error));
        if (endsStatement || type === 'S') spentMs = 0;
      },
    };
  };
}
