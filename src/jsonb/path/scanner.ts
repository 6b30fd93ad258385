/** Splits the text of a jsonpath into tokens. */
import { SqlError } from '../../runtime/sql-error.ts';
import { characterAt } from '../../types/text.ts';
import { isHighSurrogate, isLowSurrogate, nulEscape, REPEATED_HIGH_SURROGATE, UNPAIRED_SURROGATE } from '../syntax.ts';

export interface Token {
  readonly kind: 'symbol' | 'word' | 'string' | 'variable' | 'integer' | 'decimal' | 'end';
  readonly value: string;
  /** The text that a syntax error quotes: the last piece that PostgreSQL's scanner would have matched. */
  readonly near: string;
}

const WORD_CHARACTER = String.raw`[^?%$.[\]{}()|&!=<>@#,*:\-+/\\" \t\n\r\f]`;
const DIGITS = String.raw`\d(?:_?\d)*`;
const INTEGER = String.raw`(?:0|[1-9](?:_?\d)*)`;
const MANTISSA = String.raw`(?:${INTEGER}\.(?:${DIGITS})?|\.${DIGITS}|${INTEGER})`;

const sticky = (source: string): RegExp => new RegExp(source, 'y');
const BLANKS = /[ \t\n\r\f]+/y;
const SYMBOL = /&&|\|\||\*\*|<=|>=|==|<>|!=|./y;
const WORD = sticky(`${WORD_CHARACTER}+`);
const QUOTED_TEXT = /[^"\\]+/y;
const RADIX_INTEGER = /0(?:x[\da-f](?:_?[\da-f])*|o[0-7](?:_?[0-7])*|b[01](?:_?[01])*)/iy;
const NUMBER = sticky(`${MANTISSA}(?:[Ee][-+]?${DIGITS})?`);
const UNFINISHED_EXPONENT = sticky(String.raw`${MANTISSA}[Ee][-+](?!\d)`);
const UNICODE_ESCAPES = /(?:\\u(?:[\dA-Fa-f]{4}|\{[\dA-Fa-f]{1,6}\}))*/y;
const BAD_UNICODE_ESCAPE = /\\u(?:\{[\dA-Fa-f]{0,6}|[\dA-Fa-f]{0,3})/y;
const HEX_ESCAPE = /\\x[\dA-Fa-f]{0,2}/y;

export function pathSyntaxError(near: string, problem = 'syntax error'): SqlError {
  return new SqlError(
    'syntax_error',
    `${problem} ${near === '' ? 'at end' : `at or near "${near}"`} of jsonpath input`,
  );
}

function badSurrogate(detail: string): SqlError {
  return new SqlError('invalid_text_representation', 'invalid input syntax for type jsonpath', { detail });
}

function characterOf(codePoint: number): string {
  if (codePoint === 0) throw nulEscape();
  if (codePoint > 0x10ffff) throw new SqlError('syntax_error', 'invalid Unicode code point');
  return String.fromCodePoint(codePoint);
}

function decodeUnicodeEscapes(escapes: string): string {
  let text = '';
  let awaitsLow = false;
  for (const digits of escapes.match(/[\dA-Fa-f]+/g) ?? []) {
    const code = Number.parseInt(digits, 16);
    if (awaitsLow && isHighSurrogate(code)) throw badSurrogate(REPEATED_HIGH_SURROGATE);
    if (awaitsLow !== isLowSurrogate(code)) throw badSurrogate(UNPAIRED_SURROGATE);
    awaitsLow = isHighSurrogate(code);
    text += characterOf(code);
  }
  if (awaitsLow) throw badSurrogate(UNPAIRED_SURROGATE);
  return text;
}

export class PathScanner {
  private at = 0;

  constructor(private readonly text: string) {}

  next(): Token {
    for (;;) {
      this.take(BLANKS);
      if (this.at === this.text.length) return { kind: 'end', value: '', near: '' };
      if (this.skipComment()) continue;
      const token = this.token();
      // As in PostgreSQL, a comment swallows a word that it touches.
      if (token.kind !== 'word' || !this.skipComment()) return token;
    }
  }

  private peek(pattern: RegExp, at = this.at): string {
    pattern.lastIndex = at;
    return pattern.exec(this.text)?.[0] ?? '';
  }

  private take(pattern: RegExp): string {
    const found = this.peek(pattern);
    this.at += found.length;
    return found;
  }

  private skip(text: string): boolean {
    if (!this.text.startsWith(text, this.at)) return false;
    this.at += text.length;
    return true;
  }

  private skipComment(): boolean {
    if (!this.skip('/*')) return false;
    const end = this.text.indexOf('*/', this.at);
    if (end < 0) throw pathSyntaxError('', 'unexpected end of comment');
    this.at = end + 2;
    return true;
  }

  private token(): Token {
    if (this.skip('"')) return this.quoted('string');
    if (this.skip('$"')) return this.quoted('variable');
    if (this.skip('$')) {
      const name = this.take(WORD);
      return name === ''
        ? { kind: 'symbol', value: '$', near: '$' }
        : { kind: 'variable', value: name, near: `$${name}` };
    }

    const number = this.number();
    if (number) return number;
    if (this.peek(WORD) !== '' || this.text[this.at] === '\\') {
      const value = this.textWithEscapes(WORD);
      return { kind: 'word', value, near: this.peek(BLANKS) };
    }

    const symbol = this.take(SYMBOL);
    return { kind: 'symbol', value: symbol === '<>' ? '!=' : symbol, near: symbol };
  }

  /** The longest reading wins, so `1a` is a bad number while `1ab` is a word. */
  private number(): Token | undefined {
    const radixInteger = this.peek(RADIX_INTEGER);
    const value = radixInteger || this.peek(NUMBER);
    if (value === '') return undefined;
    const unfinished = this.peek(UNFINISHED_EXPONENT);
    if (unfinished !== '') throw pathSyntaxError(unfinished, 'invalid numeric literal');

    const junk = radixInteger === '' ? this.peek(WORD, this.at + value.length) : '';
    const wordBytes = Buffer.byteLength(this.peek(WORD));
    if (wordBytes > value.length + (junk === '' ? 0 : 1)) return undefined;
    if (junk !== '') throw pathSyntaxError(value + characterAt(junk, 0), 'trailing junk after numeric literal');

    this.at += value.length;
    return { kind: radixInteger !== '' || !/[.e]/i.test(value) ? 'integer' : 'decimal', value, near: value };
  }

  private quoted(kind: 'string' | 'variable'): Token {
    const value = this.textWithEscapes(QUOTED_TEXT);
    if (!this.skip('"')) throw pathSyntaxError('', 'unterminated quoted string');
    return { kind, value, near: '"' };
  }

  private textWithEscapes(plainText: RegExp): string {
    let value = this.take(plainText);
    while (this.text[this.at] === '\\') value += this.escape() + this.take(plainText);
    return value;
  }

  private escape(): string {
    const letter = this.at + 1 < this.text.length ? characterAt(this.text, this.at + 1) : '\n';
    if (letter === '\n') throw pathSyntaxError('\\', 'unexpected end after backslash');
    if (letter === 'u') {
      const escapes = this.take(UNICODE_ESCAPES);
      const bad = this.peek(BAD_UNICODE_ESCAPE);
      if (bad !== '') throw pathSyntaxError(escapes + bad, 'invalid Unicode escape sequence');
      return decodeUnicodeEscapes(escapes);
    }
    if (letter === 'x') {
      const written = this.take(HEX_ESCAPE);
      if (written.length < 4) throw pathSyntaxError(written, 'invalid hexadecimal character sequence');
      return characterOf(Number.parseInt(written.slice(2), 16));
    }
    this.at += 1 + letter.length;
    return '\b\f\n\r\t\v'['bfnrtv'.indexOf(letter)] ?? letter;
  }
}
