/** Sets of characters, as written in a bracket expression, a class escape or a single literal. */
import { lazy } from '../runtime/lazy.ts';
import { characterClass } from '../types/character-classes.ts';
import type { CharacterRules } from '../types/collation.ts';
import { simpleCases } from '../types/letter-case.ts';
import { invalidRegex } from './syntax.ts';

const LAST_CASED_CODE = 0x1ffff;

const casedCodes = lazy(() =>
  Array.from({ length: LAST_CASED_CODE }, (_, code) => code).filter((code) =>
    /\p{Changes_When_Casemapped}/u.test(String.fromCodePoint(code)),
  ),
);

/** The characters of a range that may have another case. */
function casedBetween(first: number, last: number): number[] {
  if (last - first < 256) return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  return casedCodes().filter((code) => code >= first && code <= last);
}

/** The characters that one position of a pattern accepts. */
export class CharacterSet {
  negated = false;
  private readonly ranges: { readonly first: number; readonly last: number }[] = [];
  private readonly classes: { readonly members: RegExp; readonly negated: boolean }[] = [];

  constructor(
    private readonly rules: CharacterRules,
    private readonly ignoreCase: boolean,
  ) {}

  /** When case is ignored, this adds the lower and upper forms only, so a title-case letter does not match itself. */
  addCharacter(code: number): this {
    const codes = this.ignoreCase ? this.casesOf(code) : [code];
    for (const each of new Set(codes)) this.ranges.push({ first: each, last: each });
    return this;
  }

  addRange(first: number, last: number): void {
    if (first > last) throw invalidRegex('range');
    this.ranges.push({ first, last });
    if (!this.ignoreCase) return;
    for (const code of casedBetween(first, last).flatMap((cased) => this.casesOf(cased))) {
      if (code < first || code > last) this.ranges.push({ first: code, last: code });
    }
  }

  addClass(name: string, negated: boolean): this {
    const isCased = name === 'upper' || name === 'lower';
    const members = characterClass(isCased && this.ignoreCase ? 'alpha' : name, this.rules);
    if (members === undefined) throw invalidRegex('characterClass');
    this.classes.push({ members, negated });
    return this;
  }

  has(code: number): boolean {
    for (const { first, last } of this.ranges) {
      if (code >= first && code <= last) return !this.negated;
    }
    for (const { members, negated } of this.classes) {
      if (members.test(String.fromCodePoint(code)) !== negated) return !this.negated;
    }
    return this.negated;
  }

  /** A measure of the time that `has` takes. */
  get cost(): number {
    return 1 + this.ranges.length + 4 * this.classes.length;
  }

  /** The only member, if there is just one. */
  get literal(): string | undefined {
    const [range] = this.ranges;
    if (range === undefined || this.negated || this.ranges.length + this.classes.length > 1) return undefined;
    const { first, last } = range;
    const isCharacter = first < 0xd800 || (first >= 0xe000 && first <= 0x10ffff);
    return first === last && isCharacter ? String.fromCodePoint(first) : undefined;
  }

  private casesOf(code: number): number[] {
    if (code > LAST_CASED_CODE) return [code];
    return simpleCases(this.rules).map((map) => map(String.fromCodePoint(code)).codePointAt(0) ?? code);
  }
}
