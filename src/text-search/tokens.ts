/** The default parser, which splits a document into typed tokens. */
import { lazy } from '../runtime/lazy.ts';
import { countBytes } from '../runtime/metering.ts';
import { isAscii } from '../types/text.ts';

/** The token types with their descriptions, in the order of their numbers, which start at 1. */
export const TOKEN_TYPES = {
  asciiword: 'Word, all ASCII',
  word: 'Word, all letters',
  numword: 'Word, letters and digits',
  email: 'Email address',
  url: 'URL',
  host: 'Host',
  sfloat: 'Scientific notation',
  version: 'Version number',
  hword_numpart: 'Hyphenated word part, letters and digits',
  hword_part: 'Hyphenated word part, all letters',
  hword_asciipart: 'Hyphenated word part, all ASCII',
  blank: 'Space symbols',
  tag: 'XML tag',
  protocol: 'Protocol head',
  numhword: 'Hyphenated word, letters and digits',
  asciihword: 'Hyphenated word, all ASCII',
  hword: 'Hyphenated word, all letters',
  url_path: 'URL path',
  file: 'File or path name',
  float: 'Decimal notation',
  int: 'Signed integer',
  uint: 'Unsigned integer',
  entity: 'XML entity',
} as const;

export type TokenType = keyof typeof TOKEN_TYPES;

export interface Token {
  readonly type: TokenType;
  readonly text: string;
}

export const tokenTypes = lazy(() => Object.keys(TOKEN_TYPES) as TokenType[]);

export function tokenNumber(type: TokenType): number {
  return tokenTypes().indexOf(type) + 1;
}

const patterns = lazy(() => {
  const sticky = (source: string): RegExp => new RegExp(source, 'uy');
  const alphanumeric = String.raw`\p{Alphabetic}\p{Nd}`;
  const space = String.raw`\t-\r \u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000`;

  // Marks and invisible characters continue a word, but do not start one.
  const inWord = String.raw`[${alphanumeric}\p{M}\p{Cf}]`;
  const word = String.raw`(?=[${alphanumeric}])\d*(?!\d)${inWord}+`;

  const directories = String.raw`/(?:~/|\./|\.\./)*`;
  const name = String.raw`${directories}[.~]?\w`;
  const parent = String.raw`\.\.(?=$|[/${space}])`;
  const rest = String.raw`(?:[\w\-]|\.\w|${name})*(?:${directories}${parent})?`;
  const path = `(?:${name}${rest}|${directories}${parent})`;

  const attributes = String.raw`(?:[\w=\-#/:.&?%~${space}]|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*")*>`;
  const tagName = String.raw`(?:/[A-Za-z]|[A-Za-z:_])[${alphanumeric}:_.\-]*`;

  return {
    word: sticky(word),
    laterParts: sticky(`(?:-${word})+`),
    partHyphen: sticky(`-(?=${inWord})`),
    blank: sticky(String.raw`[^][^<\-+&/${alphanumeric}]*`),
    path: sticky(path),
    fileAfterWord: sticky(String.raw`\.\w${rest}|${path}`),
    file: sticky(String.raw`~\w${rest}|(?:~|\.\.?)?${path}|${parent}`),
    tag: sticky(String.raw`<(?:!--[^]*?-->|(?:![Dd]|\?x)${attributes}|${tagName}(?:/?>|[${space}]${attributes}))`),
    entity: sticky(String.raw`&(?:[A-Za-z:_][${alphanumeric}:_.\-]*|#\d+|#[xX][\dA-Fa-f]+);`),
  };
});

const SCIENTIFIC = /[-+]?\d+(?:\.\d+)?[eE][-+]?\d+/y;
const WHOLE_SCIENTIFIC = /\d+[eE][-+]?\d/y;
const URL_PATH = /\/[!#-;=?-[\]_a-z~]+/y;

/** Which of three types a word has: with digits, all ASCII, or neither. */
function classify(word: string, withDigits: TokenType, ascii: TokenType, other: TokenType): TokenType {
  if (/\d/.test(word)) return withDigits;
  return isAscii(word) ? ascii : other;
}

/** Methods that look for a token give its end, or 0 if there is none. */
class Tokenizer {
  readonly tokens: Token[] = [];
  private readonly patterns = patterns();
  private offset = 0;
  /** Within a script or a style sheet, everything but tags is blank. */
  private isInScript = false;
  /** No host name or address starts before this, which saves scanning a long run of labels again. */
  private noHostBefore = 0;

  constructor(private readonly text: string) {
    while (this.offset < text.length) this.next();
  }

  private end(pattern: RegExp, start = this.offset): number {
    pattern.lastIndex = start;
    return pattern.test(this.text) ? pattern.lastIndex : 0;
  }

  private emit(type: TokenType, end: number): boolean {
    if (end === 0) return false;
    countBytes(end - this.offset);
    this.tokens.push({ type, text: this.text.slice(this.offset, end) });
    this.offset = end;
    return true;
  }

  private next(): void {
    const { patterns } = this;
    const first = this.text.charAt(this.offset);
    if (first === '<' && this.tag()) return;
    if (this.isInScript) {
      this.emit('blank', this.end(/[\s\S][^<]*/y));
      return;
    }
    if (this.address() || this.number() || this.word()) return;
    if (first === '&' && this.emit('entity', this.end(patterns.entity))) return;
    if (!this.emit('file', this.end(patterns.file))) this.emit('blank', this.end(patterns.blank));
  }

  private tag(): boolean {
    if (this.end(/<\/?(?:script|style)[\t-\r >]/iy)) this.isInScript = this.text[this.offset + 1] !== '/';
    return this.emit('tag', this.end(this.patterns.tag));
  }

  /** The longest host name, which must end in a dot and two or more letters, and where its run of labels ends. */
  private labels(start: number): { host: number; end: number } {
    let host = 0;
    let end = this.end(WHOLE_SCIENTIFIC, start) ? 0 : this.end(/[A-Za-z\d]+/y, start);
    for (let next = end; next > 0; next = this.end(/[-._][A-Za-z\d]+/y, end)) {
      if (this.end(/\.[A-Za-z]{2,}/y, end) === next) host = next;
      end = next;
    }
    return { host: host > 0 && host === end ? this.end(/:\d+/y, end) || end : host, end };
  }

  /** The end of an email address whose `@` is at the given offset. */
  private domainAfter(at: number): number {
    return this.text[at] === '@' ? this.labels(at + 1).host : 0;
  }

  private address(): boolean {
    if (this.offset < this.noHostBefore) return false;
    const { host, end } = this.labels(this.offset);
    if (end > 0 && this.emit('email', this.domainAfter(end))) return true;
    if (host === 0) {
      this.noHostBefore = end;
      return false;
    }

    const path = this.end(URL_PATH, host);
    if (path > 0) this.tokens.push({ type: 'url', text: this.text.slice(this.offset, path) });
    this.emit('host', host);
    this.emit('url_path', path);
    return true;
  }

  private number(): boolean {
    const digits = this.end(/[-+]?\d+/y);
    if (digits === 0) return false;

    const isSigned = this.end(/[-+]/y) > 0;
    const version = this.end(/(?:\.\d+){2,}/y, digits);
    if (version > 0) return isSigned ? this.emit('blank', this.offset + 1) : this.emit('version', version);

    if (this.emit('sfloat', this.end(SCIENTIFIC)) || this.emit('float', this.end(/\.\d+/y, digits))) return true;
    if (isSigned) return this.emit('int', digits);
    if (this.end(this.patterns.word)) return false;
    return this.emit('file', this.end(this.patterns.path, digits)) || this.emit('uint', digits);
  }

  private word(): boolean {
    const end = this.end(this.patterns.word);
    if (end === 0) return false;
    const type = classify(this.text.slice(this.offset, end), 'numword', 'asciiword', 'word');
    return (
      (type === 'numword' && this.emit('email', this.domainAfter(end))) ||
      (type === 'asciiword' && this.emit('protocol', this.end(/:\/\//y, end))) ||
      (type !== 'word' && this.emit('file', this.end(this.patterns.fileAfterWord, end))) ||
      this.hyphenated(this.end(this.patterns.laterParts, end)) ||
      this.emit(type, end)
    );
  }

  /** Emits a hyphenated word as a whole, and then each of its parts. */
  private hyphenated(end: number): boolean {
    if (end === 0) return false;
    const whole = this.text.slice(this.offset, end);
    this.tokens.push({ type: classify(whole, 'numhword', 'asciihword', 'hword'), text: whole });
    for (const part of whole.split('-')) {
      this.emit(classify(part, 'hword_numpart', 'hword_asciipart', 'hword_part'), this.offset + part.length);
      this.emit('blank', this.end(this.patterns.partHyphen));
    }
    return true;
  }
}

export function tokenize(text: string): readonly Token[] {
  return new Tokenizer(text).tokens;
}
