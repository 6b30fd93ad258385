/** Checks JSON text, and reports what is wrong with it in PostgreSQL's words. */
import { SqlError } from '../runtime/sql-error.ts';
import { MAX_DEPTH, tooDeep } from './limits.ts';

export enum Char {
  Tab = 0x09,
  Newline = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Quote = 0x22,
  Plus = 0x2b,
  Comma = 0x2c,
  Minus = 0x2d,
  Point = 0x2e,
  Zero = 0x30,
  Nine = 0x39,
  Colon = 0x3a,
  OpenBracket = 0x5b,
  Backslash = 0x5c,
  CloseBracket = 0x5d,
  LowerE = 0x65,
  LowerF = 0x66,
  LowerN = 0x6e,
  LowerT = 0x74,
  LowerU = 0x75,
  OpenBrace = 0x7b,
  CloseBrace = 0x7d,
}

/** Other tokens have no name here: punctuation is its own character code, and a string is the code of its quote. */
enum Token {
  End = -1,
  Literal = -2,
}

export const UNPAIRED_SURROGATE = 'Unicode low surrogate must follow a high surrogate.';
export const REPEATED_HIGH_SURROGATE = 'Unicode high surrogate must not follow a high surrogate.';
const CONTEXT_BYTES = 50;

export function isSpace(code: number): boolean {
  return code === Char.Space || code === Char.Newline || code === Char.Tab || code === Char.Return;
}

export function isDigit(code: number): boolean {
  return code >= Char.Zero && code <= Char.Nine;
}

function isWordPart(code: number): boolean {
  const lower = code | 0x20;
  return (lower >= 0x61 && lower <= 0x7a) || isDigit(code) || code === 0x5f || code >= 0x80;
}

export function hexValue(code: number): number {
  if (isDigit(code)) return code - Char.Zero;
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x57 : -1;
}

export function isHighSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdbff;
}

export function isLowSurrogate(code: number): boolean {
  return code >= 0xdc00 && code <= 0xdfff;
}

export function nulEscape(context?: string): SqlError {
  return new SqlError('untranslatable_character', 'unsupported Unicode escape sequence', {
    detail: '\\u0000 cannot be converted to text.',
    context,
  });
}

class SyntaxChecker {
  private token: number = Token.Literal;
  private start = 0;
  private end = 0;

  constructor(
    private readonly text: string,
    private readonly decodesEscapes: boolean,
  ) {}

  document(): void {
    this.advance();
    this.value(0);
    if (this.token !== Token.End) throw this.expected('end of input');
  }

  private value(depth: number): void {
    const { token } = this;
    if (token === Token.Literal || token === Char.Quote) {
      this.advance();
      return;
    }

    if (token !== Char.OpenBracket && token !== Char.OpenBrace) throw this.expected('JSON value');
    if (depth === MAX_DEPTH) throw tooDeep();
    const isObject = token === Char.OpenBrace;
    const closer = isObject ? Char.CloseBrace : Char.CloseBracket;
    this.advance();
    if (this.skip(closer)) return;

    let expectedKey = 'string or "}"';
    do {
      if (isObject && !this.skip(Char.Quote)) throw this.expected(expectedKey);
      if (isObject && !this.skip(Char.Colon)) throw this.expected('":"');
      expectedKey = 'string';
      this.value(depth + 1);
    } while (this.skip(Char.Comma));
    if (!this.skip(closer)) throw this.expected(isObject ? '"," or "}"' : '"," or "]"');
  }

  private skip(token: number): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  private advance(): void {
    const { text } = this;
    let at = this.end;
    while (at < text.length && isSpace(text.charCodeAt(at))) at++;
    this.start = at;
    if (at === text.length) {
      this.token = Token.End;
      this.end = at;
      return;
    }

    const code = text.charCodeAt(at);
    this.token = code;
    switch (code) {
      case Char.OpenBrace:
      case Char.CloseBrace:
      case Char.OpenBracket:
      case Char.CloseBracket:
      case Char.Comma:
      case Char.Colon:
        this.end = at + 1;
        return;
      case Char.Quote:
        this.end = this.stringEnd(at + 1);
        return;
      default:
        this.token = Token.Literal;
        this.end = code === Char.Minus || isDigit(code) ? this.numberEnd(at) : this.keywordEnd(at);
    }
  }

  private codeAt(at: number): number {
    return at < this.text.length ? this.text.charCodeAt(at) : -1;
  }

  private wordEnd(from: number): number {
    let at = from;
    while (isWordPart(this.codeAt(at))) at++;
    return at;
  }

  private keywordEnd(start: number): number {
    const end = this.wordEnd(start);
    const word = this.text.slice(start, end);
    if (word === 'true' || word === 'false' || word === 'null') return end;
    throw this.invalidToken(Math.max(end, start + 1));
  }

  private digitsEnd(from: number): number {
    let at = from;
    while (isDigit(this.codeAt(at))) at++;
    return at;
  }

  private numberEnd(start: number): number {
    let digits = this.codeAt(start) === Char.Minus ? start + 1 : start;
    let at = this.codeAt(digits) === Char.Zero ? digits + 1 : this.digitsEnd(digits);
    let valid = at > digits;
    if (this.codeAt(at) === Char.Point) {
      digits = at + 1;
      at = this.digitsEnd(digits);
      valid &&= at > digits;
    }
    if ((this.codeAt(at) | 0x20) === Char.LowerE) {
      const sign = this.codeAt(at + 1);
      digits = sign === Char.Plus || sign === Char.Minus ? at + 2 : at + 1;
      at = this.digitsEnd(digits);
      valid &&= at > digits;
    }

    const end = this.wordEnd(at);
    if (!valid || end > at) throw this.invalidToken(end);
    return at;
  }

  private stringEnd(from: number): number {
    const { text } = this;
    let awaitsLow = false;
    for (let at = from; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code !== Char.Backslash) {
        if (awaitsLow) throw this.invalid(UNPAIRED_SURROGATE, this.characterEnd(at));
        if (code === Char.Quote) return at + 1;
        if (code >= Char.Space) continue;
        throw this.invalid(`Character with value 0x${code.toString(16).padStart(2, '0')} must be escaped.`, at);
      }

      if (++at === text.length) break;
      if (text.charCodeAt(at) === Char.LowerU) {
        const unit = this.escapedUnit(at + 1);
        at += 4;
        if (!this.decodesEscapes) continue;
        if (awaitsLow && isHighSurrogate(unit)) throw this.invalid(REPEATED_HIGH_SURROGATE, at + 1);
        if (awaitsLow !== isLowSurrogate(unit)) throw this.invalid(UNPAIRED_SURROGATE, at + 1);
        if (unit === 0) throw nulEscape(this.context(at + 1));
        awaitsLow = isHighSurrogate(unit);
      } else if (awaitsLow) {
        throw this.invalid(UNPAIRED_SURROGATE, this.characterEnd(at));
      } else if (!'"\\/bfnrt'.includes(text.charAt(at))) {
        const end = this.characterEnd(at);
        throw this.invalid(`Escape sequence "\\${text.slice(at, end)}" is invalid.`, end);
      }
    }
    throw this.invalidToken(text.length);
  }

  private escapedUnit(start: number): number {
    let unit = 0;
    for (let at = start; at < start + 4; at++) {
      if (at === this.text.length) throw this.invalidToken(at);
      const digit = hexValue(this.text.charCodeAt(at));
      if (digit < 0) throw this.invalid('"\\u" must be followed by four hexadecimal digits.', this.characterEnd(at));
      unit = unit * 16 + digit;
    }
    return unit;
  }

  private characterEnd(at: number): number {
    return at + (isHighSurrogate(this.text.charCodeAt(at)) ? 2 : 1);
  }

  private expected(what: string): SqlError {
    if (this.token === Token.End) return this.invalid('The input string ended unexpectedly.', this.end);
    return this.invalid(`Expected ${what}, but found "${this.text.slice(this.start, this.end)}".`, this.end);
  }

  private invalidToken(end: number): SqlError {
    return this.invalid(`Token "${this.text.slice(this.start, end)}" is invalid.`, end);
  }

  private invalid(detail: string, end: number): SqlError {
    const context = this.context(end);
    return new SqlError('invalid_text_representation', 'invalid input syntax for type json', { detail, context });
  }

  /** Quotes the line up to `end`, or its last part. */
  private context(end: number): string {
    const { text } = this;
    let line = 1;
    let lineStart = 0;
    for (let at = text.indexOf('\n'); at >= 0 && at < this.start; at = text.indexOf('\n', at + 1)) {
      line++;
      lineStart = at + 1;
    }

    let from = Math.max(lineStart, end - CONTEXT_BYTES);
    while (Buffer.byteLength(text.slice(from, end)) >= CONTEXT_BYTES) from = this.characterEnd(from);
    if (from - lineStart <= 3 && Buffer.byteLength(text.slice(lineStart, from)) <= 3) from = lineStart;

    const continues = end < text.length && text[end] !== '\n' && text[end] !== '\r';
    return `JSON data, line ${line}: ${from > lineStart ? '...' : ''}${text.slice(from, end)}${continues ? '...' : ''}`;
  }
}

/** Throws unless the text is JSON. Like the `json` type, it lets any `\uXXXX` pass. */
export function checkJson(text: string): void {
  new SyntaxChecker(text, false).document();
}

/** Also refuses the escapes that stand for no text: `\u0000` and unpaired surrogates. */
export function checkDecodableJson(text: string): void {
  new SyntaxChecker(text, true).document();
}
