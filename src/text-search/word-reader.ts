/** The words in the text forms of `tsvector` and `tsquery`. */
import { SqlError } from '../runtime/sql-error.ts';
import { skipSpaces } from '../types/whitespace.ts';

export function quoteWord(word: string): string {
  return `'${word.replace(/['\\]/g, '$&$&')}'`;
}

export class WordReader {
  offset = 0;

  constructor(
    readonly text: string,
    private readonly typeName: 'tsvector' | 'tsquery',
  ) {}

  error(problem = 'syntax error'): SqlError {
    return new SqlError('syntax_error', `${problem} in ${this.typeName}: "${this.text}"`);
  }

  /** The next character that is not a space, or '' at the end. */
  peek(): string {
    this.offset = skipSpaces(this.text, this.offset);
    return this.text.charAt(this.offset);
  }

  /** Consumes a match of a sticky pattern. */
  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text);
    if (found) this.offset = pattern.lastIndex;
    return found;
  }

  /** Unquoted, a word runs from its first character, whatever that is, up to one of `delimiters`. */
  word(delimiters: RegExp): string {
    const { text } = this;
    const isQuoted = text[this.offset] === "'";
    if (isQuoted) this.offset++;

    let word = '';
    for (; ; this.offset++) {
      const character = text.charAt(this.offset);
      if (character === '\\') {
        if (++this.offset === text.length) {
          throw new SqlError('syntax_error', `there is no escaped character: "${text}"`);
        }
      } else if (!isQuoted) {
        if (character === '' || (word !== '' && delimiters.test(character))) return word;
      } else if (character === '') {
        throw this.error();
      } else if (character === "'" && text[++this.offset] !== "'") {
        if (word === '') throw this.error();
        return word;
      }
      word += text.charAt(this.offset);
    }
  }
}
