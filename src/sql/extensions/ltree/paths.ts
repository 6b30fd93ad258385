/** The type `ltree`: labels with dots between them. A value is its text. */

import { requireRoomToDissect } from '../../../runtime/metering.ts';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { requireBytes } from '../../../types/binary-form.ts';
import { textCodec } from '../../../types/character.ts';
import { characterClass } from '../../../types/character-classes.ts';
import type { Codec, Ordering } from '../../../types/data-type.ts';
import { compareCodePoints } from '../../../types/text.ts';

export const MAX_LEVELS = 65535;
const MAX_LABEL_LENGTH = 1000;
const BINARY_VERSION = 1;
const ALPHANUMERIC = present(characterClass('alnum', 'libc'));

export const labelsOf = (path: string): string[] => (path === '' ? [] : path.split('.'));

export function isLabelCharacter(character: string | undefined): boolean {
  return character !== undefined && (character === '_' || character === '-' || ALPHANUMERIC.test(character));
}

/** Reads the text of a path or of a pattern, a character at a time. */
export class LabelReader {
  private readonly characters: readonly string[];
  offset = 0;

  constructor(
    text: string,
    private readonly typeName: string,
  ) {
    requireRoomToDissect(text);
    this.characters = [...text];
  }

  get next(): string | undefined {
    return this.characters[this.offset];
  }

  accept(character: string): boolean {
    if (this.next !== character) return false;
    this.offset++;
    return true;
  }

  takeWhile(test: (character: string) => boolean): string {
    const start = this.offset;
    while (this.next !== undefined && test(this.next)) this.offset++;
    return this.characters.slice(start, this.offset).join('');
  }

  unexpected(): SqlError {
    const message = `${this.typeName} syntax error`;
    if (this.next === undefined) return new SqlError('syntax_error', message, { detail: 'Unexpected end of input.' });
    return new SqlError('syntax_error', `${message} at character ${this.offset + 1}`);
  }

  /** Checks the length of a label. `end` is the offset that follows the label, for the error. */
  checkLength(length: number, end: number): void {
    if (length === 0) {
      throw new SqlError('syntax_error', `${this.typeName} syntax error at character ${end + 1}`, {
        detail: 'Empty labels are not allowed.',
      });
    }
    if (length <= MAX_LABEL_LENGTH) return;
    throw new SqlError('name_too_long', 'label string is too long', {
      detail: `Label length is ${length}, must be at most ${MAX_LABEL_LENGTH}, at character ${end + 1}.`,
    });
  }
}

export function checkLevels(count: number, what: string): void {
  if (count <= MAX_LEVELS) return;
  const message = `number of ${what} (${count}) exceeds the maximum allowed (${MAX_LEVELS})`;
  throw new SqlError('program_limit_exceeded', message);
}

export function parsePath(text: string): string {
  if (text === '') return text;
  checkLevels(labelsOf(text).length, 'ltree labels');
  const reader = new LabelReader(text, 'ltree');
  do {
    const start = reader.offset;
    if (reader.takeWhile(isLabelCharacter) === '' || (reader.next ?? '.') !== '.') throw reader.unexpected();
    reader.checkLength(reader.offset - start, reader.offset);
  } while (reader.accept('.'));
  return text;
}

export function comparePaths(a: string, b: string): number {
  // Dots become spaces so that they sort before hyphens, which compares the paths label by label.
  return a === b ? 0 : compareCodePoints(a.replaceAll('.', ' '), b.replaceAll('.', ' '));
}

/** A path is its own ancestor. */
export function isAncestor(ancestor: string, path: string): boolean {
  return ancestor === '' || (path.startsWith(ancestor) && (path[ancestor.length] ?? '.') === '.');
}

/** The binary form of all three types is a version and then the text. */
export function versionedCodec<T>(name: string, parse: (text: string) => T, format: (value: T) => string): Codec<T> {
  return {
    parse,
    format,
    decode(bytes, typmod, context) {
      const [version] = requireBytes(bytes, 1);
      if (version === BINARY_VERSION) return parse(textCodec.decode(bytes.subarray(1), typmod, context));
      throw new SqlError('internal_error', `unsupported ${name} version number ${version}`);
    },
    encode: (value, context) => Buffer.concat([Buffer.of(BINARY_VERSION), textCodec.encode(format(value), context)]),
  };
}

const ordering: Ordering<string> = { compare: comparePaths };

export const pathCodec: Codec<string> = {
  ...versionedCodec('ltree', parsePath, (path) => path),
  ordering: () => ordering,
};
