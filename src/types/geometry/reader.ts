import { invalidInput, type SqlError } from '../../runtime/sql-error.ts';
import { floatOfSpelling, floatSpellingAt } from '../float.ts';
import { DOUBLE } from '../float-digits.ts';
import { skipSpaces } from '../whitespace.ts';
import type { Path, Point } from './shapes.ts';

/** Reads the text of a geometric value, in which most brackets are optional. It always rests on a non-space. */
export class ShapeReader {
  private position: number;

  constructor(
    private readonly text: string,
    private readonly typeName: string,
  ) {
    this.position = skipSpaces(text, 0);
  }

  invalid(): SqlError {
    return invalidInput(this.typeName, this.text);
  }

  accept(symbol: string): boolean {
    if (this.text[this.position] !== symbol) return false;
    this.position = skipSpaces(this.text, this.position + 1);
    return true;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.invalid();
  }

  expectEnd(): void {
    if (this.position < this.text.length) throw this.invalid();
  }

  /** Takes an opening parenthesis if another follows it. */
  acceptOuterParenthesis(): boolean {
    return this.text[skipSpaces(this.text, this.position + 1)] === '(' && this.accept('(');
  }

  /** Takes an opening parenthesis if it is the last one. */
  acceptLastParenthesis(): boolean {
    return this.text.lastIndexOf('(') === this.position && this.accept('(');
  }

  number(): number {
    const spelling = floatSpellingAt(this.text, this.position);
    if (spelling === '') throw this.invalid();
    this.position = skipSpaces(this.text, this.position + spelling.length);
    return floatOfSpelling(spelling, DOUBLE);
  }

  point(): Point {
    const isEnclosed = this.accept('(');
    const x = this.number();
    this.expect(',');
    const y = this.number();
    if (isEnclosed) this.expect(')');
    return { x, y };
  }

  /** How many points the whole text has, going by its commas. */
  pointCount(): number {
    const numbers = this.text.split(',').length;
    if (numbers % 2 !== 0) throw this.invalid();
    return numbers / 2;
  }

  path(count: number, mayBeOpen: boolean): Path {
    const isOpen = mayBeOpen && this.accept('[');
    const isEnclosed = isOpen || this.acceptOuterParenthesis() || this.acceptLastParenthesis();
    const points = Array.from({ length: count }, () => {
      const point = this.point();
      this.accept(',');
      return point;
    });
    if (isEnclosed && !(isOpen && this.accept(']'))) this.expect(')');
    return { points, isClosed: !isOpen };
  }
}
