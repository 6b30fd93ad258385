/** Parses OPEN, FETCH and MOVE. */

import type { FetchDirection } from '@pgsql/types';
import { TypeOid } from '../../types/type-oids.ts';
import { parseScroll } from './declaration-parser.ts';
import type { EmbeddedExpression } from './embedded-sql.ts';
import type { Parser } from './parser.ts';
import type { CursorArgument, Place, Statement, Variable } from './tree.ts';

export function parseCursorVariable(parser: Parser): Variable {
  const { tokens } = parser;
  const first = tokens.peek();
  const found = parser.peekTarget();
  if (!found) throw parser.notVariable();
  const { variable } = found;
  tokens.skipNames(found.length);

  if (variable.form !== 'scalar' || tokens.sees('[')) {
    throw tokens.errorAt(first, 'datatype_mismatch', 'cursor variable must be a simple variable');
  }
  if (variable.type.type === TypeOid.refcursor) return variable;
  throw tokens.errorAt(first, 'datatype_mismatch', `variable "${variable.name}" must be of type cursor or refcursor`);
}

/** Parses the arguments of a bound cursor, and returns them in the order of its parameters. */
export function parseCursorArguments(parser: Parser, { name, cursor }: Variable): CursorArgument[] {
  const { tokens } = parser;
  const parameters = cursor?.parameters ?? [];
  const refuse = (message: string): Error => tokens.errorAt(tokens.peek(), 'syntax_error', message);
  const hasArguments = tokens.sees('(');
  if (hasArguments && parameters.length === 0) throw refuse(`cursor "${name}" has no arguments`);
  if (!hasArguments && parameters.length > 0) throw refuse(`cursor "${name}" has arguments`);

  const values: CursorArgument[] = [];
  for (const position of parameters.keys()) {
    tokens.next(); // The opening parenthesis, or a comma.
    const isNamed = tokens.seesIdentifier() && (tokens.sees(':=', 1) || tokens.sees('=>', 1));
    const givenName = isNamed ? tokens.peek().text : undefined;
    const index =
      givenName === undefined ? position : parameters.findIndex((parameter) => parameter.name === givenName);
    const parameter = parameters[index];
    if (!parameter) throw refuse(`cursor "${name}" has no argument named "${givenName}"`);
    if (values[index]) {
      throw refuse(`value for parameter "${parameter.name}" of cursor "${name}" specified more than once`);
    }

    if (isNamed) {
      tokens.next(); // The name.
      tokens.next(); // The := or =>.
    }
    values[index] = { parameter, value: parser.expression([',', ')'], undefined, '," or ")') };

    const isLast = position === parameters.length - 1;
    if (tokens.sees(')') !== isLast) {
      throw refuse(`${isLast ? 'too many' : 'not enough'} arguments for cursor "${name}"`);
    }
  }
  if (parameters.length > 0) tokens.next();
  return values;
}

export function parseOpen(parser: Parser, place: Place): Statement {
  const { tokens } = parser;
  const cursor = parseCursorVariable(parser);
  if (cursor.cursor) {
    const { query, scroll } = cursor.cursor;
    return { kind: 'open', place, cursor, query, scroll, arguments: parseCursorArguments(parser, cursor) };
  }

  const scroll = parseScroll(parser);
  tokens.expect('for', 'syntax error, expected "FOR"');
  const query = tokens.accept('execute') ? parser.dynamicQuery(';') : parser.statement(';');
  return { kind: 'open', place, cursor, query, scroll, arguments: [] };
}

interface Movement {
  readonly direction: FetchDirection;
  readonly count: EmbeddedExpression | number;
  /** Whether the form can return several rows, which only MOVE allows. */
  readonly givesMany?: boolean;
}

function parseMovement(parser: Parser): Movement {
  const { tokens } = parser;
  const count = (): EmbeddedExpression => parser.expression(['from', 'in'], TypeOid.int4);
  const several = (direction: FetchDirection): Movement => {
    if (tokens.sees('from') || tokens.sees('in')) return { direction, count: 1 };
    return { direction, count: tokens.accept('all') ? Number.POSITIVE_INFINITY : count(), givesMany: true };
  };

  switch (tokens.accept('next', 'prior', 'first', 'last', 'absolute', 'relative', 'forward', 'backward')) {
    case 'next':
      return { direction: 'FETCH_FORWARD', count: 1 };
    case 'prior':
      return { direction: 'FETCH_BACKWARD', count: 1 };
    case 'first':
      return { direction: 'FETCH_ABSOLUTE', count: 1 };
    case 'last':
      return { direction: 'FETCH_ABSOLUTE', count: -1 };
    case 'absolute':
      return { direction: 'FETCH_ABSOLUTE', count: count() };
    case 'relative':
      return { direction: 'FETCH_RELATIVE', count: count() };
    case 'backward':
      return several('FETCH_BACKWARD');
    default:
      return several('FETCH_FORWARD');
  }
}

export function parseFetch(parser: Parser, place: Place, moves: boolean): Statement {
  const { tokens } = parser;
  const keyword = tokens.last;
  const hasNoDirection = parser.peekTarget() !== undefined;
  const { givesMany, ...movement }: Movement = hasNoDirection
    ? { direction: 'FETCH_FORWARD', count: 1 }
    : parseMovement(parser);
  if (!hasNoDirection && !tokens.accept('from', 'in')) throw tokens.syntaxError('expected FROM or IN');

  const cursor = parseCursorVariable(parser);
  if (moves) return { kind: 'fetch', place, cursor, ...movement, targets: undefined };

  tokens.expect('into');
  const targets = parser.targets();
  if (givesMany) throw tokens.errorAt(keyword, 'feature_not_supported', 'FETCH statement cannot return multiple rows');
  return { kind: 'fetch', place, cursor, ...movement, targets };
}
