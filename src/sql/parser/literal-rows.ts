/**
 * Reads the rows of an INSERT whose values are all literals, without making a syntax tree of them.
 *
 *     INSERT INTO item (id, name) VALUES (1, 'a'), (2, NULL) RETURNING id
 *     '-------------- head -------------''----- rows -------''-- tail --'
 *
 * The scan is strict: it knows plain strings, plain numbers, NULL, TRUE and FALSE, and gives up at anything else. It does
 * not understand the head and the tail. The caller has the grammar parse those around one row that stands in for all.
 */
import { reserveBytes } from '../../runtime/metering.ts';
import { detachedText } from '../../types/text.ts';

/** A string has the kind `unknown`. A literal with a cast has the kind `::` and the type's name as it is written. */
export type LiteralKind = 'unknown' | 'null' | 'boolean' | 'integer' | 'bigint' | 'decimal' | `::${string}`;

export interface LiteralRows {
  readonly head: string;
  readonly tail: string;
  readonly width: number;
  /** The kinds and texts of all values, row after row. The text of NULL is null. */
  readonly kinds: readonly LiteralKind[];
  readonly texts: readonly (string | null)[];
}

/** The head has only names and their punctuation. It is bounded, so that a failing match is cheap. */
const HEAD = /^[ \t\r\n]*insert[ \t\r\n]+into[ \t\r\n"][^';/-]{1,8000}?[ \t\r\n)"]values[ \t\r\n]*(?=\()/i;
const WORD_OR_NUMBER = /null|true|false|-?\d+(?:\.\d+)?/iy;
const CAST = /::(?:[a-z_][a-z\d_]*|"\w+")(?:\[\])?/iy;
const MAX_TAIL_LENGTH = 8000;
/** About what the lists of values and the rows made from them take. */
const BYTES_PER_CHARACTER = 8;

const MAX_INTEGER_DIGITS = 9;
const MAX_BIGINT_DIGITS = 18;

const QUOTE = 39;
const OPENING = 40;
const CLOSING = 41;
const COMMA = 44;
const COLON = 58;
const LOWERCASE_BIT = 32;
const LETTER_N = 110;

function kindOfNumber(text: string): LiteralKind | undefined {
  if (text.includes('.')) return 'decimal';
  if (text.length <= MAX_INTEGER_DIGITS) return 'integer';
  if (text.length > MAX_BIGINT_DIGITS) return undefined;
  const value = Number(text);
  return value >= -(2 ** 31) && value < 2 ** 31 ? 'integer' : 'bigint';
}

class RowScanner {
  readonly kinds: LiteralKind[] = [];
  readonly texts: (string | null)[] = [];

  constructor(
    private readonly source: string,
    public position: number,
  ) {}

  /** Skips white space, and then the character if it comes next. */
  accept(unit: number): boolean {
    if (this.skipSpace() !== unit) return false;
    this.position++;
    return true;
  }

  /** Returns the number of values in the row, or 0 if it is not a row of literals. */
  row(): number {
    if (!this.accept(OPENING)) return 0;
    let width = 0;
    do {
      if (!this.value()) return 0;
      width++;
    } while (this.accept(COMMA));
    return this.accept(CLOSING) ? width : 0;
  }

  /** Returns the next character. */
  private skipSpace(): number {
    let unit = this.source.charCodeAt(this.position);
    while (unit === 32 || unit === 10 || unit === 9 || unit === 13) unit = this.source.charCodeAt(++this.position);
    return unit;
  }

  private value(): boolean {
    const first = this.skipSpace();
    if (first === QUOTE) return this.string('unknown');
    if ((first | LOWERCASE_BIT) === LETTER_N && this.source.charCodeAt(this.position + 1) === QUOTE) {
      this.position++;
      return this.string('::pg_catalog.bpchar');
    }

    const text = this.match(WORD_OR_NUMBER);
    if (text === undefined) return false;
    if (first < COLON) return this.add(kindOfNumber(text), text);
    return (first | LOWERCASE_BIT) === LETTER_N ? this.add(this.cast() ?? 'null', null) : this.add('boolean', text);
  }

  private string(kind: LiteralKind): boolean {
    const { source } = this;
    const start = this.position + 1;
    let end = source.indexOf("'", start);
    let hasQuotes = false;
    while (end >= 0 && source.charCodeAt(end + 1) === QUOTE) {
      hasQuotes = true;
      end = source.indexOf("'", end + 2);
    }
    if (end < 0) return false;

    this.position = end + 1;
    // A stored value must not keep the whole statement alive.
    const text = source.slice(start, end);
    const value = detachedText(hasQuotes ? text.replaceAll("''", "'") : text);
    return this.add(kind === 'unknown' ? (this.cast() ?? kind) : kind, value);
  }

  private cast(): LiteralKind | undefined {
    return this.source.charCodeAt(this.position) === COLON ? (this.match(CAST) as LiteralKind | undefined) : undefined;
  }

  private match(pattern: RegExp): string | undefined {
    const start = this.position;
    pattern.lastIndex = start;
    if (!pattern.test(this.source)) return undefined;
    this.position = pattern.lastIndex;
    return this.source.slice(start, this.position);
  }

  private add(kind: LiteralKind | undefined, text: string | null): boolean {
    if (kind === undefined) return false;
    this.kinds.push(kind);
    this.texts.push(text);
    return true;
  }
}

export function scanLiteralRows(source: string): LiteralRows | undefined {
  const head = HEAD.exec(source)?.[0];
  if (head === undefined || source.includes('\0')) return undefined;

  reserveBytes(source.length * BYTES_PER_CHARACTER);
  const scanner = new RowScanner(source, head.length);
  const width = scanner.row();
  if (width === 0) return undefined;
  while (scanner.accept(COMMA)) {
    if (scanner.row() !== width) return undefined;
  }

  const tail = source.slice(scanner.position);
  return tail.length > MAX_TAIL_LENGTH ? undefined : { head, tail, width, kinds: scanner.kinds, texts: scanner.texts };
}
