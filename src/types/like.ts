/**
 * LIKE patterns, compiled to tests, and the rewriting of patterns with ESCAPE and of SIMILAR TO.
 *
 *     'ab%c_d%'    the segments ['ab'], ['c', null, 'd'] and []
 *
 * The first segment must match at the start of the text, the last at its end, and the others in order in between.
 */

import { checkDeadline, requireRoomToDissect } from '../runtime/metering.ts';
import { present, SqlError } from '../runtime/sql-error.ts';
import type { Ordering } from './data-type.ts';
import { characterCount, characterWidth, equalSpanEnds, precedingWidth } from './text.ts';

export type TextTest = (text: string) => boolean;

/** The part of a pattern between two `%`: runs of plain text, with null for each `_`. */
type Segment = readonly (string | null)[];

/** A match cannot pause, and its work can grow with the product of the two lengths. */
const MAX_STEPS = 200_000_000;
const STEPS_PER_CHECK = 1_000_000;

function splitPattern(pattern: string): { segments: Segment[]; endsInEscape: boolean } {
  requireRoomToDissect(pattern);
  let segment: (string | null)[] = [];
  const segments = [segment];
  for (const [token] of pattern.matchAll(/%+|_|\\.?|[^%_\\]+/gs)) {
    if (token === '\\') return { segments, endsInEscape: true };
    if (token.startsWith('%')) {
      segment = [];
      segments.push(segment);
    } else if (token === '_') {
      segment.push(null);
    } else {
      const before = typeof segment.at(-1) === 'string' ? segment.pop() : '';
      segment.push(before + (token.startsWith('\\') ? token.slice(1) : token));
    }
  }
  return { segments, endsInEscape: false };
}

/** Where a segment ends if it begins at `start`, or -1. */
function matchForward(segment: Segment, text: string, start: number): number {
  let offset = start;
  for (const run of segment) {
    if (run === null ? offset >= text.length : !text.startsWith(run, offset)) return -1;
    offset += run === null ? characterWidth(text, offset) : run.length;
  }
  return offset;
}

/** Where a segment begins if it ends the text, or -1. */
function matchEnd(segment: Segment, text: string): number {
  let offset = text.length;
  for (let i = segment.length - 1; i >= 0; i--) {
    const run = segment[i] ?? null;
    if (run === null ? offset <= 0 : !text.endsWith(run, offset)) return -1;
    offset -= run === null ? precedingWidth(text, offset) : run.length;
  }
  return offset;
}

/** `steps` counts each place as if it had matched up to the segment's end. */
function checkWork(steps: number, text: string): void {
  checkDeadline();
  if (steps > MAX_STEPS + 16 * text.length) {
    throw new SqlError('statement_too_complex', 'LIKE pattern is too complex for a text of this length');
  }
}

/** Where the first occurrence of a segment ends, or -1. */
function findSegment(segment: Segment, text: string, from: number): number {
  const [lead] = segment;
  for (let start = from, steps = 0; start + segment.length <= text.length; start += characterWidth(text, start)) {
    steps += segment.length;
    if (steps % STEPS_PER_CHECK < segment.length) checkWork(steps, text);
    if (lead) start = text.indexOf(lead, start);
    if (start < 0) break;
    const end = matchForward(segment, text, start);
    if (end >= 0) return end;
  }
  return -1;
}

/** The earliest place for each segment leaves the most room for the others, so nothing is ever tried twice. */
function exactTest([first = [], ...middle]: readonly Segment[]): TextTest {
  const last = middle.pop();
  const plain = (segment: Segment | undefined): string | undefined =>
    segment === undefined || segment.includes(null) ? undefined : segment.join('');
  const prefix = plain(first);
  const infix = plain(middle[0]);
  const suffix = plain(last);

  // The common shapes 'text', 'text%', '%text' and '%text%' each need only one string operation.
  if (last === undefined) {
    return prefix === undefined ? (text) => matchForward(first, text, 0) === text.length : (text) => text === prefix;
  }
  if (middle.length === 0 && prefix !== undefined && suffix === '') return (text) => text.startsWith(prefix);
  if (middle.length === 0 && prefix === '' && suffix !== undefined) return (text) => text.endsWith(suffix);
  if (middle.length === 1 && prefix === '' && suffix === '' && infix) return (text) => text.includes(infix);

  return (text) => {
    let offset = matchForward(first, text, 0);
    for (const segment of middle) {
      if (offset >= 0) offset = findSegment(segment, text, offset);
    }
    return offset >= 0 && matchEnd(last, text) >= offset;
  };
}

/** Under a nondeterministic collation a run may match text of any length, so all reachable offsets are followed. */
function collatedTest(segments: readonly Segment[], ordering: Ordering<string>): TextTest {
  return (text) => {
    const boundaries = [0];
    for (const character of text) boundaries.push(present(boundaries.at(-1)) + character.length);

    let offsets = [0];
    segments.forEach((segment, index) => {
      if (index > 0) offsets = boundaries.filter((offset) => offset >= (offsets[0] ?? Infinity));
      for (const run of segment) {
        checkDeadline();
        const starts = offsets.filter((start) => start < text.length);
        offsets =
          run === null
            ? starts.map((start) => start + characterWidth(text, start))
            : [...new Set(starts.flatMap((start) => equalSpanEnds(text, start, run, ordering)))].sort((a, b) => a - b);
      }
    });
    return offsets.includes(text.length);
  };
}

/** `nondeterministic` is the ordering by which plain text is compared, where equal text need not be the same. */
export function compileLike(pattern: string, nondeterministic?: Ordering<string>): TextTest {
  const { segments, endsInEscape } = splitPattern(pattern);
  if (!endsInEscape) return nondeterministic ? collatedTest(segments, nondeterministic) : exactTest(segments);
  // PostgreSQL notices the stray escape only when a match gets that far with text to spare.
  const reachesEscape = compileLike(`${pattern.slice(0, -1)}_%`, nondeterministic);
  return (text) => {
    if (!reachesEscape(text)) return false;
    throw new SqlError('invalid_escape_sequence', 'LIKE pattern must not end with escape character');
  };
}

/** The text with which every match begins, for scanning an index. */
export function likePrefix(pattern: string): string {
  return splitPattern(pattern).segments[0]?.[0] ?? '';
}

function checkEscape(escapeCharacter: string): void {
  if (characterCount(escapeCharacter) <= 1) return;
  throw new SqlError('invalid_escape_sequence', 'invalid escape string', {
    hint: 'Escape string must be empty or one character.',
  });
}

/** Rewrites a pattern to use the backslash for its escape. */
export function escapeLike(pattern: string, escapeCharacter: string): string {
  requireRoomToDissect(pattern);
  checkEscape(escapeCharacter);
  if (escapeCharacter === '\\') return pattern;
  let result = '';
  let escaped = false;
  for (const character of pattern) {
    const isEscape: boolean = !escaped && character === escapeCharacter;
    if (isEscape) result += '\\';
    else if (character === '\\' && !escaped) result += '\\\\';
    else result += character;
    escaped = isEscape;
  }
  return result;
}

const SIMILAR_REWRITES: Readonly<Record<string, string>> = {
  '%': '.*',
  _: '.',
  '(': '(?:',
  '\\': '\\\\',
  '.': '\\.',
  '^': '\\^',
  $: '\\$',
};

/** Escaped double quotes mark the part that `substring` returns. The part before it matches as little as it can. */
const SEPARATORS = ['){1,1}?(', '){1,1}(?:'];

export function similarToRegex(pattern: string, escapeCharacter: string): string {
  requireRoomToDissect(pattern);
  checkEscape(escapeCharacter);

  let result = '';
  let escaped = false;
  let separators = 0;
  let bracketDepth = 0;
  /** The content of the open bracket expression so far. A `]` that comes first, or after `^`, does not close it. */
  let bracketed = '';

  for (const character of pattern) {
    if (escaped && character === '"' && bracketDepth === 0) {
      if (separators === SEPARATORS.length) {
        const message = 'SQL regular expression may not contain more than two escape-double-quote separators';
        throw new SqlError('invalid_use_of_escape_character', message);
      }
      result += SEPARATORS[separators++];
    } else if (escaped) {
      result += `\\${character}`;
      bracketed += '\\';
    } else if (character !== escapeCharacter && bracketDepth > 0) {
      result += character === '\\' ? '\\\\' : character;
      if (character === '[') bracketDepth++;
      else if (character === ']' && bracketed !== '' && bracketed !== '^') bracketDepth--;
      bracketed += character;
    } else if (character !== escapeCharacter) {
      result += SIMILAR_REWRITES[character] ?? character;
      bracketDepth = character === '[' ? 1 : 0;
      bracketed = '';
    }
    escaped = !escaped && character === escapeCharacter;
  }
  return `^(?:${result})$`;
}
