/** Parses RAISE and GET DIAGNOSTICS. */

import { SqlError } from '../../runtime/sql-error.ts';
import { codesOfCondition, isWholeRow, type Parser } from './parser.ts';
import type { PlaceAt } from './statement-parser.ts';
import {
  CURRENT_DIAGNOSTICS,
  type DiagnosticsItem,
  type Place,
  RAISE_OPTIONS,
  STACKED_DIAGNOSTICS,
  type Statement,
  type StatementOf,
  type Target,
} from './tree.ts';

const SEVERITIES = {
  exception: 'ERROR',
  warning: 'WARNING',
  notice: 'NOTICE',
  info: 'INFO',
  log: 'LOG',
  debug: 'DEBUG',
} as const;

export function parseRaise(parser: Parser, place: Place): Statement {
  const { tokens } = parser;
  const level = tokens.accept('exception', 'warning', 'notice', 'info', 'log', 'debug');
  const format = tokens.peek().kind === 'string' ? tokens.string() : undefined;
  let condition: string | undefined;
  if (format === undefined && !tokens.sees('using') && (level || !tokens.sees(';'))) {
    const name = tokens.identifier();
    if (name === 'sqlstate') {
      condition = parser.sqlstate();
    } else {
      codesOfCondition(name); // Throws for an unknown name.
      condition = name;
    }
  }

  const values = format !== undefined && tokens.accept(',') ? parser.expressionList([';', 'using']) : [];
  const options = tokens.accept('using') ? parseRaiseOptions(parser) : [];
  if (!tokens.sees(';')) throw tokens.syntaxError();

  const expected = (format ?? '').replaceAll('%%', '').split('%').length - 1;
  if (expected !== values.length) {
    throw new SqlError(
      'syntax_error',
      `too ${expected < values.length ? 'many' : 'few'} parameters specified for RAISE`,
    );
  }
  return { kind: 'raise', place, severity: SEVERITIES[level ?? 'exception'], condition, format, values, options };
}

function parseRaiseOptions(parser: Parser): StatementOf<'raise'>['options'] {
  const { tokens } = parser;
  const options: StatementOf<'raise'>['options'][number][] = [];
  do {
    const name = tokens.accept(...RAISE_OPTIONS);
    if (!name) throw tokens.syntaxError('unrecognized RAISE statement option');
    if (!tokens.accept('=', ':=')) throw tokens.syntaxError('syntax error, expected "="');
    options.push({ name, value: parser.expression([',', ';']) });
  } while (tokens.accept(','));
  return options;
}

export function parseDiagnostics(parser: Parser, at: PlaceAt): Statement {
  const { tokens } = parser;
  const keyword = tokens.last;
  const stacked = tokens.accept('current', 'stacked') === 'stacked';
  tokens.expect('diagnostics');
  const allowed: readonly DiagnosticsItem[] = stacked ? STACKED_DIAGNOSTICS : CURRENT_DIAGNOSTICS;

  const items: { target: Target; item: DiagnosticsItem }[] = [];
  do {
    const first = tokens.peek();
    const target = parser.target();
    if (isWholeRow(target) || tokens.sees('[')) {
      throw tokens.errorAt(first, 'syntax_error', `"${target.variable.name}" is not a scalar variable`);
    }
    if (!tokens.accept('=', ':=')) throw tokens.syntaxError();

    const item = tokens.accept(...CURRENT_DIAGNOSTICS, ...STACKED_DIAGNOSTICS);
    if (!item) throw tokens.syntaxError('unrecognized GET DIAGNOSTICS item');
    if (!allowed.includes(item)) {
      const area = stacked ? 'STACKED' : 'CURRENT';
      const message = `diagnostics item ${item.toUpperCase()} is not allowed in GET ${area} DIAGNOSTICS`;
      throw tokens.errorAt(keyword, 'syntax_error', message);
    }
    items.push({ target, item });
  } while (tokens.accept(','));
  return { kind: 'diagnostics', place: at(stacked ? 'GET STACKED DIAGNOSTICS' : 'GET DIAGNOSTICS'), stacked, items };
}
