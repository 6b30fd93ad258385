/** The lexical parts of a pattern: escapes, numbers and bracket expressions. */
import { characterClass } from '../types/character-classes.ts';
import type { CharacterRules } from '../types/collation.ts';
import { characterAt, characterCount } from '../types/text.ts';
import { CharacterSet } from './character-set.ts';
import { type Constraint, invalidRegex, type RegexOptions } from './syntax.ts';

type Escape =
  | { readonly kind: 'code'; readonly code: number }
  | { readonly kind: 'class'; readonly name: string; readonly negated: boolean }
  | { readonly kind: 'constraint'; readonly constraint: Constraint }
  | { readonly kind: 'backReference'; readonly number: number };

const CHARACTER_ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  B: 92,
  e: 27,
  f: 12,
  n: 10,
  r: 13,
  t: 9,
  v: 11,
};
const CLASS_ESCAPES: Readonly<Record<string, string>> = { d: 'digit', s: 'space', w: 'word' };
const CONSTRAINT_ESCAPES: Readonly<Record<string, Constraint>> = {
  A: 'textStart',
  Z: 'textEnd',
  m: 'wordStart',
  M: 'wordEnd',
  y: 'wordEdge',
  Y: 'notWordEdge',
};
const HEX_ESCAPES: Readonly<Record<string, RegExp>> = { u: /[\da-f]{4}/iy, U: /[\da-f]{8}/iy, x: /[\da-f]{1,255}/iy };
const MAX_CODE = 0x7ffffffe;
const NEWLINE = 10;
/** Ignoring case, a range costs a lookup for each of its characters that has a case, and reading cannot pause. */
const CASED_CHARACTERS = 3000;
const MAX_CASE_LOOKUPS = 200_000;

/** POSIX's names for characters, as in `[[.hyphen.]]`: runs of consecutive codes, with `/` between synonyms. */
const CHARACTER_NAMES: readonly (readonly [number, string])[] = [
  [0, 'NUL SOH STX ETX EOT ENQ ACK BEL/alert BS/backspace HT/tab LF/newline VT/vertical-tab FF/form-feed'],
  [13, 'CR/carriage-return SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC IS4/FS IS3/GS IS2/RS IS1/US'],
  [32, 'space exclamation-mark quotation-mark number-sign dollar-sign percent-sign ampersand apostrophe'],
  [40, 'left-parenthesis right-parenthesis asterisk plus-sign comma hyphen/hyphen-minus period/full-stop'],
  [47, 'slash/solidus zero one two three four five six seven eight nine colon semicolon less-than-sign'],
  [61, 'equals-sign greater-than-sign question-mark commercial-at'],
  [91, 'left-square-bracket backslash/reverse-solidus right-square-bracket circumflex/circumflex-accent'],
  [95, 'underscore/low-line grave-accent'],
  [123, 'left-brace/left-curly-bracket vertical-line right-brace/right-curly-bracket tilde DEL'],
];

export function codeOf(character: string): number {
  return character.codePointAt(0) ?? 0;
}

function collatingElement(name: string): number {
  if (characterCount(name) === 1) return codeOf(name);
  for (const [first, names] of CHARACTER_NAMES) {
    const index = names.split(' ').findIndex((synonyms) => synonyms.split('/').includes(name));
    if (index >= 0) return first + index;
  }
  throw invalidRegex('collatingElement');
}

export class PatternReader {
  offset = 0;
  private caseLookups = 0;

  constructor(
    readonly pattern: string,
    public options: RegexOptions,
    private readonly rules: CharacterRules,
  ) {}

  get atEnd(): boolean {
    return this.offset >= this.pattern.length;
  }

  sees(text: string): boolean {
    return this.pattern.startsWith(text, this.offset);
  }

  accept(text: string): boolean {
    if (!this.sees(text)) return false;
    this.offset += text.length;
    return true;
  }

  /** Consumes and returns the text that a sticky expression matches at the current offset. */
  take(expression: RegExp): string | undefined {
    expression.lastIndex = this.offset;
    const text = expression.exec(this.pattern)?.[0];
    this.offset += text?.length ?? 0;
    return text;
  }

  next(): string {
    const character = characterAt(this.pattern, this.offset);
    this.offset += character.length;
    return character;
  }

  /** Skips white space and comments, if the syntax is expanded. */
  skipBlanks(): void {
    if (!this.options.expanded) return;
    const spaces = characterClass('space', this.rules);
    for (;;) {
      if (spaces?.test(this.pattern.charAt(this.offset))) this.offset++;
      else if (this.take(/#[^\n]*/y) === undefined) return;
    }
  }

  emptySet(): CharacterSet {
    return new CharacterSet(this.rules, this.options.ignoreCase);
  }

  negate(set: CharacterSet): CharacterSet {
    set.negated = true;
    return this.options.newlineStops ? set.addCharacter(NEWLINE) : set;
  }

  /** Reads what follows a backslash in an advanced expression. */
  readEscape(groupCount: number): Escape {
    if (this.atEnd) throw invalidRegex('escape');
    if (/\d/.test(this.pattern.charAt(this.offset))) return this.readNumericEscape(groupCount);

    const letter = this.next();
    if (!/[A-Za-z]/.test(letter)) return { kind: 'code', code: codeOf(letter) };

    const name = CLASS_ESCAPES[letter.toLowerCase()];
    if (name) return { kind: 'class', name, negated: letter < 'a' };
    const constraint = CONSTRAINT_ESCAPES[letter];
    if (constraint) return { kind: 'constraint', constraint };
    if (letter === 'c' && !this.atEnd) return { kind: 'code', code: codeOf(this.next()) & 0x1f };

    const digits = HEX_ESCAPES[letter] && this.take(HEX_ESCAPES[letter]);
    const code = digits ? Number.parseInt(digits.slice(-8), 16) : CHARACTER_ESCAPES[letter];
    if (code === undefined || code > MAX_CODE) throw invalidRegex('escape');
    return { kind: 'code', code };
  }

  /** Several digits are a back reference only if there is such a group, and octal otherwise. */
  private readNumericEscape(groupCount: number): Escape {
    const start = this.offset;
    const decimal = this.take(/[1-9]\d*/y);
    if (decimal && (decimal.length === 1 || Number(decimal) <= groupCount)) {
      return { kind: 'backReference', number: Number(decimal) };
    }
    this.offset = start;
    const octal = this.take(/[0-3][0-7]{2}|[0-7]{1,2}/y);
    if (octal === undefined) throw invalidRegex('escape');
    return { kind: 'code', code: Number.parseInt(octal, 8) };
  }

  /** Reads a bracket expression after its opening `[`. */
  readBracketExpression(groupCount: number): CharacterSet {
    const set = this.emptySet();
    const negated = this.accept('^');
    for (let isFirst = true; isFirst || !this.accept(']'); isFirst = false) {
      if (!isFirst && this.seesRangeDash()) throw invalidRegex('range');
      const first = this.readBracketItem(set, groupCount);
      if (this.atEnd) throw invalidRegex('brackets');
      if (first === undefined) continue;
      if (!this.seesRangeDash()) {
        set.addCharacter(first);
        continue;
      }

      this.offset++;
      const last = this.sees('[:') || this.sees('[=') ? undefined : this.readBracketItem(set, groupCount);
      if (last === undefined) throw invalidRegex('range');
      if (this.atEnd) throw invalidRegex('brackets');

      set.addRange(first, last);
      if (this.options.ignoreCase) this.caseLookups += Math.min(last - first, CASED_CHARACTERS);
      if (this.caseLookups > MAX_CASE_LOOKUPS) throw invalidRegex('tooComplex');
    }
    return negated ? this.negate(set) : set;
  }

  private seesRangeDash(): boolean {
    return this.sees('-') && !this.sees('-]');
  }

  /** Returns a character that may bound a range. Anything else is added to the set. */
  private readBracketItem(set: CharacterSet, groupCount: number): number | undefined {
    if (this.atEnd) throw invalidRegex('brackets');
    if (this.accept('[.')) return collatingElement(this.readName('.]'));
    if (this.accept('[=')) {
      set.addCharacter(collatingElement(this.readName('=]')));
    } else if (this.accept('[:')) {
      set.addClass(this.readName(':]'), false);
    } else if (this.options.flavor === 'advanced' && this.accept('\\')) {
      const item = this.readEscape(groupCount);
      if (item.kind === 'code') return item.code;
      if (item.kind !== 'class') throw invalidRegex('escape');
      set.addClass(item.name, item.negated);
    } else {
      return codeOf(this.next());
    }
    return undefined;
  }

  private readName(terminator: string): string {
    const start = this.offset;
    const end = this.pattern.indexOf(terminator, start);
    this.offset = end + terminator.length;
    if (end < 0 || this.atEnd) throw invalidRegex('brackets');
    return this.pattern.slice(start, end);
  }
}
