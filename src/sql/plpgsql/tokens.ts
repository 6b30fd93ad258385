/** Splits a PL/pgSQL body into tokens. It needs to know SQL only well enough to find where each piece of it ends. */

import { type ReportFields, SqlError } from '../../runtime/sql-error.ts';
import type { Condition } from '../../runtime/sqlstates.ts';
import { asciiLower } from '../../types/letter-case.ts';
import { truncateName } from '../../types/text.ts';
import { match } from '../parser/nodes.ts';
import { parseExpression } from '../parser/parse.ts';

export interface Token {
  /** A `name` is quoted, or a parameter such as `$1`. A `word` may be a keyword. */
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'symbol' | 'end';
  /** A word's text is in lower case, and a name's text has no quotes. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  readonly line: number;
}

const RESERVED = new Set([
  'all',
  'begin',
  'by',
  'case',
  'declare',
  'else',
  'end',
  'execute',
  'for',
  'foreach',
  'from',
  'if',
  'in',
  'into',
  'loop',
  'not',
  'null',
  'or',
  'strict',
  'then',
  'to',
  'using',
  'when',
  'while',
]);

const SPACE = /(?:[ \t\n\r\f\v]+|--[^\n\r]*)+/y;
const WORD = /[A-Za-z_\x80-\uffff][\w$\x80-\uffff]*/y;
const PARAMETER = /\$\d+/y;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\x80-\uffff][\w\x80-\uffff]*)?\$/y;
const STRING_START = /(?:[ebxn]|u&)?'/iy;
const STRING_CONTINUATION = /[ \t\f\v]*(?:--[^\n\r]*)?[\n\r](?:\s|--[^\n\r]*[\n\r])*'/y;
const NUMBER = /0[xob][\da-f_]+|(?:\d[\d_]*(?:\.(?!\.)[\d_]*)?|\.\d[\d_]*)(?:e[-+]?\d+)?/iy;
const PUNCTUATION = /:=|::|\.\./y;
const OPERATOR = /(?:(?!--|\/\*)[-+*/<>=~!@#%^&|`?])+/y;

export class Tokens {
  private offset = 0;
  private line = 1;
  private readonly ahead: Token[] = [];
  /** The token that was taken last. */
  last: Token = { kind: 'end', text: '', start: 0, end: 0, line: 1 };

  constructor(readonly source: string) {}

  peek(distance = 0): Token {
    while (this.ahead.length <= distance) this.ahead.push(this.scan());
    return this.ahead[distance] as Token;
  }

  next(): Token {
    this.last = this.ahead.shift() ?? this.scan();
    return this.last;
  }

  /** Whether a keyword or a symbol follows. */
  sees(text: string, distance = 0): boolean {
    return spells(this.peek(distance), text);
  }

  /** Takes the next token if it is one of these keywords or symbols. */
  accept<const Text extends string>(...texts: Text[]): Text | undefined {
    const found = texts.find((text) => this.sees(text));
    if (found !== undefined) this.next();
    return found;
  }

  expect(text: string, message = 'syntax error'): Token {
    if (!this.sees(text)) throw this.syntaxError(message);
    return this.next();
  }

  seesIdentifier(distance = 0): boolean {
    const { kind, text } = this.peek(distance);
    return kind === 'name' || (kind === 'word' && !RESERVED.has(text));
  }

  identifier(): string {
    if (!this.seesIdentifier()) throw this.syntaxError();
    return this.next().text;
  }

  /** The parts of the dotted name that follows, without taking it. */
  peekNames(): string[] {
    const names = this.seesIdentifier() ? [this.peek().text] : [];
    for (let at = 1; names.length > 0 && this.sees('.', at) && this.seesIdentifier(at + 1); at += 2) {
      names.push(this.peek(at + 1).text);
    }
    return names;
  }

  /** Takes a dotted name of `count` parts. */
  skipNames(count: number): void {
    for (let i = 0; i < 2 * count - 1; i++) this.next();
  }

  /** Takes a string constant and returns its value. */
  string(): string {
    if (this.peek().kind !== 'string') throw this.syntaxError();
    const { text } = this.next();
    if (/^'[^']*'$/.test(text)) return text.slice(1, -1);

    // Escapes, dollar quotes and continued strings are left to the SQL grammar.
    return match(parseExpression(text), 'A_Const')?.sval?.sval ?? '';
  }

  /** The offset of a token in bytes, which is how errors give positions. */
  locationOf({ start }: Pick<Token, 'start'>): number {
    return Buffer.byteLength(this.source.slice(0, start));
  }

  errorAt(token: Token, condition: Condition, message: string, fields: ReportFields = {}): SqlError {
    return new SqlError(condition, message, { ...fields, location: this.locationOf(token) });
  }

  syntaxError(message = 'syntax error', token = this.peek()): SqlError {
    const place =
      token.kind === 'end' ? 'at end of input' : `at or near "${this.source.slice(token.start, token.end)}"`;
    return this.errorAt(token, 'syntax_error', `${message} ${place}`);
  }

  private lengthOf(pattern: RegExp, at = this.offset): number {
    pattern.lastIndex = at;
    return pattern.test(this.source) ? pattern.lastIndex - at : 0;
  }

  private advanceTo(end: number): void {
    for (; this.offset < end; this.offset++) {
      if (this.source[this.offset] === '\n') this.line++;
    }
  }

  private take(kind: Token['kind'], end: number, text = this.source.slice(this.offset, end)): Token {
    const token = { kind, text, start: this.offset, end, line: this.line };
    this.advanceTo(end);
    return token;
  }

  private unterminated(what: string): SqlError {
    return this.syntaxError(`unterminated ${what}`, this.take('symbol', this.source.length));
  }

  private skipSpaceAndComments(): void {
    for (;;) {
      this.advanceTo(this.offset + this.lengthOf(SPACE));
      if (!this.source.startsWith('/*', this.offset)) return;
      this.advanceTo(this.commentEnd());
    }
  }

  private scan(): Token {
    this.skipSpaceAndComments();
    const { source } = this;
    const start = this.offset;
    if (start >= source.length) return this.take('end', start);

    const opening = this.lengthOf(STRING_START);
    if (opening) return this.take('string', this.stringEnd(start + opening, /e/i.test(source.charAt(start))));
    if (source[start] === '"') return this.quotedName();

    const word = this.lengthOf(WORD);
    if (word) {
      const text = asciiLower(source.slice(start, start + word));
      return this.take('word', start + word, truncateName(text));
    }

    if (this.lengthOf(PARAMETER)) return this.take('name', start + this.lengthOf(PARAMETER));
    const tag = source.slice(start, start + this.lengthOf(DOLLAR_QUOTE));
    if (tag) {
      const closing = source.indexOf(tag, start + tag.length);
      if (closing < 0) throw this.unterminated('dollar-quoted string');
      return this.take('string', closing + tag.length);
    }

    const number = this.lengthOf(NUMBER);
    if (number) return this.take('number', start + number);
    return this.take('symbol', start + (this.lengthOf(PUNCTUATION) || this.operatorLength() || 1));
  }

  /** As in SQL, an operator ends in + or - only if it has one of some rare characters. So `=-` is two operators. */
  private operatorLength(): number {
    const text = this.source.slice(this.offset, this.offset + this.lengthOf(OPERATOR));
    if (/[~!@#%^&|`?]/.test(text)) return text.length;

    let { length } = text;
    while (length > 1 && '+-'.includes(text.charAt(length - 1))) length--;
    return length;
  }

  private commentEnd(): number {
    let depth = 1;
    for (let at = this.offset + 2; at < this.source.length; at++) {
      if (this.source.startsWith('/*', at)) depth++;
      else if (this.source.startsWith('*/', at)) depth--;
      else continue;
      at++;
      if (depth === 0) return at + 1;
    }
    throw this.unterminated('/* comment');
  }

  private stringEnd(from: number, escapes: boolean): number {
    const { source } = this;
    for (let at = from; at < source.length; at++) {
      if (escapes && source[at] === '\\') at++;
      else if (source[at] === "'") {
        // A string goes on after a doubled quote, and after a line break that another quote follows.
        const continuation = source[at + 1] === "'" ? 1 : this.lengthOf(STRING_CONTINUATION, at + 1);
        if (continuation === 0) return at + 1;
        at += continuation;
      }
    }
    throw this.unterminated('quoted string');
  }

  private quotedName(): Token {
    let closing = this.source.indexOf('"', this.offset + 1);
    while (closing >= 0 && this.source[closing + 1] === '"') closing = this.source.indexOf('"', closing + 2);
    if (closing < 0) throw this.unterminated('quoted identifier');

    const name = this.source.slice(this.offset + 1, closing).replaceAll('""', '"');
    const token = this.take('name', closing + 1, truncateName(name));
    if (name === '') throw this.syntaxError('zero-length delimited identifier', token);
    return token;
  }
}

/** Whether a token is this keyword or symbol. A quoted name never is. */
export function spells({ kind, text }: Token, keyword: string): boolean {
  return text === keyword && (kind === 'word' || kind === 'symbol');
}
