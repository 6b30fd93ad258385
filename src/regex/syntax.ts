/** The syntax tree of a regular expression, and the options that decide how its text is read. */
import { SqlError } from '../runtime/sql-error.ts';
import type { CharacterSet } from './character-set.ts';

export interface RegexOptions {
  readonly flavor: 'advanced' | 'extended' | 'basic' | 'literal';
  readonly ignoreCase: boolean;
  /** White space and `#` comments are ignored. */
  readonly expanded: boolean;
  /** `.` and `[^…]` do not match a newline. */
  readonly newlineStops: boolean;
  /** `^` and `$` match at a newline. */
  readonly newlineAnchors: boolean;
}

export const DEFAULT_OPTIONS: RegexOptions = {
  flavor: 'advanced',
  ignoreCase: false,
  expanded: false,
  newlineStops: false,
  newlineAnchors: false,
};

/** The options that each letter sets, in `(?ix)` and in the flags of the SQL functions. */
export const OPTION_LETTERS: Readonly<Record<string, Partial<RegexOptions>>> = {
  b: { flavor: 'basic' },
  c: { ignoreCase: false },
  e: { flavor: 'extended' },
  i: { ignoreCase: true },
  m: { newlineStops: true, newlineAnchors: true },
  n: { newlineStops: true, newlineAnchors: true },
  p: { newlineStops: true, newlineAnchors: false },
  q: { flavor: 'literal' },
  s: { newlineStops: false, newlineAnchors: false },
  t: { expanded: false },
  w: { newlineStops: false, newlineAnchors: true },
  x: { expanded: true },
};

export type Constraint =
  'textStart' | 'textEnd' | 'lineStart' | 'lineEnd' | 'wordStart' | 'wordEnd' | 'wordEdge' | 'notWordEdge';

/** The match length that a quantifier prefers. It is undefined for a fixed count such as `{3}`. */
export type Preference = 'longest' | 'shortest' | undefined;

export interface Lookaround {
  readonly kind: 'lookaround';
  readonly ahead: boolean;
  readonly negated: boolean;
  readonly body: Expression;
}

export interface Repetition {
  readonly kind: 'repetition';
  readonly body: Expression;
  readonly min: number;
  readonly max: number;
  readonly preference: Preference;
}

export interface Group {
  readonly kind: 'group';
  readonly number: number;
  readonly body: Expression;
}

export type Expression =
  | { readonly kind: 'character'; readonly set: CharacterSet }
  | { readonly kind: 'constraint'; readonly constraint: Constraint }
  | { readonly kind: 'sequence'; readonly items: readonly Expression[] }
  | { readonly kind: 'choice'; readonly items: readonly Expression[] }
  | { readonly kind: 'backReference'; readonly group: Group }
  | Lookaround
  | Repetition
  | Group;

const FAULTS = {
  argument: 'invalid argument to regex function',
  backReference: 'invalid backreference number',
  braces: 'braces {} not balanced',
  brackets: 'brackets [] not balanced',
  characterClass: 'invalid character class',
  collatingElement: 'invalid collating element',
  count: 'invalid repetition count(s)',
  escape: 'invalid escape \\ sequence',
  operand: 'quantifier operand invalid',
  option: 'invalid embedded option',
  parentheses: 'parentheses () not balanced',
  range: 'invalid character range',
  tooComplex: 'regular expression is too complex',
  version: 'invalid regexp (reg version 0.8)',
} as const;

export function invalidRegex(fault: keyof typeof FAULTS): SqlError {
  return new SqlError('invalid_regular_expression', `invalid regular expression: ${FAULTS[fault]}`);
}
