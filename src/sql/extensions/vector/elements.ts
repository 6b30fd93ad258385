/** The checks and the syntax that the three vector types share. */

import { invalidParameter, SqlError } from '../../../runtime/sql-error.ts';
import type { Codec } from '../../../types/data-type.ts';
import { floatOfSpelling, floatSpellingAt } from '../../../types/float.ts';
import { SINGLE } from '../../../types/float-digits.ts';
import { parseInt4 } from '../../../types/integer.ts';
import { skipSpaces } from '../../../types/whitespace.ts';

export type VectorType = 'vector' | 'halfvec' | 'sparsevec';

export const MAX_DIMENSIONS = 16000;
const MAX_SPARSE_DIMENSIONS = 1e9;

const maxDimensions = (type: VectorType): number => (type === 'sparsevec' ? MAX_SPARSE_DIMENSIONS : MAX_DIMENSIONS);

export const badData = (message: string): SqlError => new SqlError('data_exception', message);

export function outOfRange(type: VectorType, spelling: string): SqlError {
  return new SqlError('numeric_value_out_of_range', `"${spelling}" is out of range for type ${type}`);
}

export function checkDimensions(type: VectorType, count: number, typmod: number): void {
  if (count < 1) throw badData(`${type} must have at least 1 dimension`);
  if (count > maxDimensions(type))
    throw new SqlError('program_limit_exceeded', `${type} cannot have more than ${maxDimensions(type)} dimensions`);
  if (typmod !== -1 && typmod !== count) throw badData(`expected ${typmod} dimensions, not ${count}`);
}

export function checkSameDimensions(type: VectorType, a: number, b: number): void {
  if (a !== b) throw badData(`different ${type} dimensions ${a} and ${b}`);
}

export function checkElement(type: VectorType, value: number): number {
  if (Number.isFinite(value)) return value;
  throw badData(`${Number.isNaN(value) ? 'NaN' : 'infinite value'} not allowed in ${type}`);
}

export function checkUnused(word: number): void {
  if (word !== 0) throw badData(`expected unused to be 0, not ${word}`);
}

export function dimensionsModifier(type: VectorType): Pick<Codec, 'parseTypmod' | 'formatTypmod'> {
  return {
    parseTypmod(modifiers) {
      const [count = 0, ...others] = modifiers.map((modifier) => parseInt4(modifier));
      if (others.length > 0) throw invalidParameter('invalid type modifier');
      if (count < 1) throw invalidParameter(`dimensions for type ${type} must be at least 1`);
      if (count > maxDimensions(type))
        throw invalidParameter(`dimensions for type ${type} cannot exceed ${maxDimensions(type)}`);
      return count;
    },
    formatTypmod: (typmod) => `(${typmod})`,
  };
}

/** Reads the text form of a vector. Spaces are allowed before every token. */
export class VectorReader {
  private offset = 0;

  constructor(
    private readonly type: VectorType,
    private readonly text: string,
  ) {}

  accept(character: string): boolean {
    this.offset = skipSpaces(this.text, this.offset);
    if (this.text[this.offset] !== character) return false;
    this.offset++;
    return true;
  }

  expect(character: string, detail?: string): void {
    if (!this.accept(character)) throw this.malformed(detail);
  }

  expectEnd(detail: string): void {
    if (skipSpaces(this.text, this.offset) < this.text.length) throw this.malformed(detail);
  }

  integer(): number {
    const pattern = /[+-]?\d+/y;
    pattern.lastIndex = skipSpaces(this.text, this.offset);
    const digits = pattern.exec(this.text)?.[0];
    if (digits === undefined) throw this.malformed();
    this.offset = pattern.lastIndex;
    return Number(digits);
  }

  /** A number that is too small to hold is zero, except in a `sparsevec`. */
  element(): [value: number, spelling: string] {
    const start = skipSpaces(this.text, this.offset);
    const spelling = floatSpellingAt(this.text, start);
    if (spelling === '') throw this.malformed();
    this.offset = start + spelling.length;
    try {
      return [floatOfSpelling(spelling, SINGLE), spelling];
    } catch {
      if (this.type !== 'sparsevec' && Math.abs(Number(spelling)) < 1) return [0 * Number(spelling), spelling];
      throw outOfRange(this.type, spelling);
    }
  }

  private malformed(detail?: string): SqlError {
    const message = `invalid input syntax for type ${this.type}: "${this.text}"`;
    return new SqlError('invalid_text_representation', message, { detail });
  }
}
