/** Parses the statements that are mostly SQL: assignments, PERFORM, EXECUTE, and plain SQL with its INTO. */

import { TypeOid } from '../../types/type-oids.ts';
import type { EmbeddedExpression } from './embedded-sql.ts';
import type { Parser } from './parser.ts';
import { spells } from './tokens.ts';
import type { Into, Place, Statement } from './tree.ts';

/** Makes spaces to replace text that is cut out, so that the positions in errors stay right. */
const blank = (text: string): string => ' '.repeat(Buffer.byteLength(text));

export function parseAssignment(parser: Parser, place: Place): Statement {
  const { tokens } = parser;
  const first = tokens.peek();
  const nameCount = parser.peekTarget()?.length ?? 0;
  const target = parser.target();
  const isPart = tokens.sees('[') || tokens.sees('.');
  if (isPart) parser.piece([':=', '='], 'statement');
  if (!tokens.accept(':=', '=')) throw tokens.syntaxError();

  const operator = tokens.last;
  if (tokens.sees(';')) throw tokens.syntaxError('syntax error', { ...tokens.peek(), kind: 'end' });
  parser.piece([';'], 'statement');

  const { source } = tokens;
  const written = source.slice(first.start, operator.start);
  // An assigned part is parsed as the first item of the select list: `a[1] := x` becomes `SELECT a[1] ,  x`.
  const head = (isPart ? `${written},` : `${blank(written)} `) + blank(operator.text.slice(1));
  const piece = { first, text: source.slice(first.start, tokens.last.end) };
  const goal = { target, partAfter: isPart ? nameCount : undefined };
  const value = parser.expressionOf(piece, goal, head + source.slice(operator.end, tokens.last.end));
  return { kind: 'assignment', place, target, value };
}

export function parsePerform(parser: Parser, place: Place): Statement {
  const { first, text } = parser.piece([';'], 'statement');
  // SELECT is one letter shorter than PERFORM, so positions are counted from one character later.
  const piece = { first: { ...first, start: first.start + 1 }, text: `SELECT${text.slice('PERFORM'.length)}` };
  return { kind: 'perform', place, query: parser.statementOf(piece) };
}

export function parseExecute(parser: Parser, place: Place): Statement {
  const { tokens } = parser;
  const text = parser.expression(['into', 'using', ';'], TypeOid.text, 'INTO or USING or ;');
  let into: Into | undefined;
  let parameters: EmbeddedExpression[] | undefined;
  for (;;) {
    if (!into && tokens.accept('into')) into = parser.into();
    else if (!parameters && tokens.accept('using')) parameters = parser.expressionList([';', 'into']);
    else return { kind: 'execute', place, query: { text, parameters: parameters ?? [] }, into };
  }
}

/** Reads plain SQL up to its semicolon, and cuts out the INTO clause that names variables. */
export function parseSqlStatement(parser: Parser, place: Place): Statement {
  const { tokens } = parser;
  if (!tokens.seesIdentifier()) throw tokens.syntaxError();
  const afterOr = tokens.sees('or', 1) ? 3 : 1;
  const definesRoutine =
    tokens.sees('create') && (tokens.sees('function', afterOr) || tokens.sees('procedure', afterOr));

  const first = tokens.next();
  let text = '';
  let from = first.start;
  let into: Into | undefined;
  let parentheses = 0;
  // The body of a routine can hold semicolons between BEGIN ATOMIC and END. CASE also closes with END.
  let blocks = 0;
  while (parentheses > 0 || blocks > 0 || !tokens.sees(';')) {
    const previous = tokens.last;
    const token = tokens.next();
    if (token.kind === 'end') throw tokens.syntaxError('unexpected end of function definition', token);

    if (spells(token, '(')) parentheses++;
    else if (spells(token, ')') && parentheses > 0) parentheses--;
    if (definesRoutine && parentheses === 0) {
      if (spells(token, 'begin') || spells(token, 'case')) blocks++;
      else if (spells(token, 'end') && blocks > 0) blocks--;
    }

    if (!spells(token, 'into')) continue;
    const belongsToSql = spells(previous, 'insert') || spells(previous, 'merge') || spells(first, 'import');
    if (belongsToSql) continue;

    if (into) throw tokens.syntaxError('INTO specified more than once', token);
    into = parser.into();
    text = tokens.source.slice(from, token.start) + blank(tokens.source.slice(token.start, tokens.last.end));
    from = tokens.last.end;
  }

  text = (text + tokens.source.slice(from, tokens.peek().start)).trimEnd();
  return { kind: 'sql', place, query: parser.statementOf({ first, text }), into };
}
