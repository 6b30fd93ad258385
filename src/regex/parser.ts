/**
 * Reads advanced, extended and basic regular expressions into a syntax tree, by recursive descent.
 *
 *     a(b|c)*    sequence [character a, repetition 0..Infinity of group 1 (choice [b, c])]
 *
 * The limits below refuse a pattern as too complex before it can exhaust the stack or the memory.
 */
import type { CharacterRules } from '../types/collation.ts';
import type { CharacterSet } from './character-set.ts';
import { codeOf, PatternReader } from './pattern-reader.ts';
import {
  type Constraint,
  type Expression,
  type Group,
  invalidRegex,
  type Lookaround,
  OPTION_LETTERS,
  type RegexOptions,
  type Repetition,
} from './syntax.ts';

const MAX_COUNT = 255;
const MAX_NESTING = 400;
const MAX_LOOKAROUNDS = 1000;
const MAX_PATTERN_LENGTH = 500_000;
/** PostgreSQL links each of a run of optional atoms to all that follow, and runs out of room at about this many. */
const MAX_OPTIONAL_RUN = 1550;

export interface ParsedPattern {
  readonly root: Expression;
  readonly groupCount: number;
  /** All lookarounds of the pattern. Each comes after the lookarounds nested inside it. */
  readonly lookarounds: readonly Lookaround[];
  /** The options after applying those embedded in the pattern. */
  readonly options: RegexOptions;
}

type Quantifier = Pick<Repetition, 'min' | 'max' | 'preference'>;

function character(set: CharacterSet): Expression {
  return { kind: 'character', set };
}

function constraint(name: Constraint): Expression {
  return { kind: 'constraint', constraint: name };
}

class Parser extends PatternReader {
  private groupCount = 0;
  private readonly closedGroups = new Map<number, Group>();
  private readonly lookarounds: Lookaround[] = [];
  private depth = 0;
  private lookaroundDepth = 0;

  parse(): ParsedPattern {
    if (this.pattern.length > MAX_PATTERN_LENGTH) throw invalidRegex('tooComplex');
    this.readPrefixes();
    const root: Expression =
      this.options.flavor === 'literal'
        ? { kind: 'sequence', items: Array.from(this.pattern.slice(this.offset), (each) => this.plain(codeOf(each))) }
        : this.readChoice();
    return { root, groupCount: this.groupCount, lookarounds: this.lookarounds, options: this.options };
  }

  private get isBasic(): boolean {
    return this.options.flavor === 'basic';
  }

  private get isAdvanced(): boolean {
    return this.options.flavor === 'advanced';
  }

  /** Reads the director (`***=` or `***:`) and the embedded options, such as `(?i)`, at the start of a pattern. */
  private readPrefixes(): void {
    const { flavor, expanded, newlineStops, newlineAnchors } = this.options;
    if (flavor === 'literal') {
      if (expanded || newlineStops || newlineAnchors) throw invalidRegex('argument');
      return;
    }
    if (this.accept('***=')) this.options = { ...this.options, flavor: 'literal' };
    else if (this.accept('***:')) this.options = { ...this.options, flavor: 'advanced' };
    else if (this.sees('***') && this.pattern.length > 3) throw invalidRegex(this.sees('***?') ? 'version' : 'operand');

    const letters = this.isAdvanced ? this.take(/\(\?[a-zA-Z\xc0-\uffff]+/y) : undefined;
    if (letters === undefined) return;
    for (const letter of letters.slice(2)) {
      if (OPTION_LETTERS[letter] === undefined) throw invalidRegex('option');
      this.options = { ...this.options, ...OPTION_LETTERS[letter] };
    }
    if (!this.accept(')')) throw invalidRegex('option');
  }

  private skipIgnored(): void {
    do this.skipBlanks();
    while (this.isAdvanced && this.take(/\(\?#[^)]*\)?/y));
  }

  private plain(code: number): Expression {
    return character(this.emptySet().addCharacter(code));
  }

  private readChoice(): Expression {
    const first = this.readSequence();
    const items = [first];
    while (this.accept('|')) items.push(this.readSequence());
    return items.length === 1 ? first : { kind: 'choice', items };
  }

  private atSequenceEnd(): boolean {
    this.skipIgnored();
    if (this.atEnd) return true;
    if (this.isBasic) return this.depth > 0 && this.sees('\\)');
    return this.sees('|') || (this.depth > 0 && this.sees(')'));
  }

  private readSequence(): Expression {
    const items: Expression[] = [];
    let optionalRun = 0;
    while (!this.atSequenceEnd()) {
      const atom = this.isBasic ? this.readBasicAtom(items) : this.readAtom();
      const quantifier = atom.kind === 'constraint' || atom.kind === 'lookaround' ? undefined : this.readQuantifier();
      items.push(quantifier ? { kind: 'repetition', body: atom, ...quantifier } : atom);
      optionalRun = quantifier?.min === 0 ? optionalRun + 1 : 0;
      if (optionalRun > MAX_OPTIONAL_RUN) throw invalidRegex('tooComplex');
    }
    return { kind: 'sequence', items };
  }

  private readAtom(): Expression {
    if (this.acceptBoundStart() || this.take(/[*+?]/y)) throw invalidRegex('operand');
    if (this.accept('(')) return this.readParenthesized();
    if (this.isAdvanced && this.sees(')')) throw invalidRegex('parentheses');
    if (this.accept('^')) return this.startAnchor();
    if (this.accept('$')) return this.endAnchor();
    if (!this.accept('\\')) return this.readCommonAtom();
    if (!this.isAdvanced) return this.readEscapedCharacter();

    const item = this.readEscape(this.groupCount);
    switch (item.kind) {
      case 'code':
        return this.plain(item.code);
      case 'class':
        return character(this.emptySet().addClass(item.name, item.negated));
      case 'constraint':
        return item;
      case 'backReference':
        return this.backReference(item.number);
    }
  }

  /** In a basic expression, `*`, `^` and `$` are special only in some places. */
  private readBasicAtom(before: readonly Expression[]): Expression {
    const [first] = before;
    if (first === undefined && this.accept('^')) return this.startAnchor();

    const followsAnchor =
      before.length === 1 &&
      first?.kind === 'constraint' &&
      first.constraint !== 'wordStart' &&
      first.constraint !== 'wordEnd';
    if (this.sees('\\{') || (first && !followsAnchor && this.sees('*'))) throw invalidRegex('operand');
    if (this.accept('$')) {
      this.skipBlanks();
      return this.atEnd || this.sees('\\)') ? this.endAnchor() : this.plain(codeOf('$'));
    }

    if (!this.accept('\\')) return this.readCommonAtom();
    if (this.accept('(')) return this.readGroup();
    if (this.sees(')')) throw invalidRegex('parentheses');
    if (this.accept('<')) return constraint('wordStart');
    if (this.accept('>')) return constraint('wordEnd');
    const digit = this.take(/[1-9]/y);
    return digit ? this.backReference(Number(digit)) : this.readEscapedCharacter();
  }

  private readCommonAtom(): Expression {
    if (this.accept('[[:<:]]')) return constraint('wordStart');
    if (this.accept('[[:>:]]')) return constraint('wordEnd');
    if (this.accept('[')) return character(this.readBracketExpression(this.groupCount));
    return this.accept('.') ? character(this.negate(this.emptySet())) : this.plain(codeOf(this.next()));
  }

  private readEscapedCharacter(): Expression {
    if (this.atEnd) throw invalidRegex('escape');
    return this.plain(codeOf(this.next()));
  }

  private startAnchor(): Expression {
    return constraint(this.options.newlineAnchors ? 'lineStart' : 'textStart');
  }

  private endAnchor(): Expression {
    return constraint(this.options.newlineAnchors ? 'lineEnd' : 'textEnd');
  }

  private backReference(number: number): Expression {
    const group = this.closedGroups.get(number);
    if (group === undefined || this.lookaroundDepth > 0) throw invalidRegex('backReference');
    return { kind: 'backReference', group };
  }

  private readParenthesized(): Expression {
    if (!this.isAdvanced || !this.accept('?')) return this.readGroup();
    if (this.accept(':')) return this.readEnclosed();
    const sign = this.take(/<?[=!]/y);
    if (sign === undefined) throw invalidRegex('operand');

    this.lookaroundDepth++;
    const body = this.readEnclosed();
    this.lookaroundDepth--;

    const lookaround: Lookaround = { kind: 'lookaround', ahead: sign.length === 1, negated: sign.endsWith('!'), body };
    this.lookarounds.push(lookaround);
    if (this.lookarounds.length > MAX_LOOKAROUNDS) throw invalidRegex('tooComplex');
    return lookaround;
  }

  /** Parentheses inside a lookaround do not capture. */
  private readGroup(): Expression {
    if (this.lookaroundDepth > 0) return this.readEnclosed();
    const group: Group = { kind: 'group', number: ++this.groupCount, body: this.readEnclosed() };
    this.closedGroups.set(group.number, group);
    return group;
  }

  private readEnclosed(): Expression {
    if (++this.depth > MAX_NESTING) throw invalidRegex('tooComplex');
    const body = this.readChoice();
    if (!this.accept(this.isBasic ? '\\)' : ')')) throw invalidRegex('parentheses');
    this.depth--;
    return body;
  }

  private readQuantifier(): Quantifier | undefined {
    this.skipIgnored();
    if (this.acceptBoundStart()) return this.readBound();
    const sign = this.take(this.isBasic ? /\*/y : /[*+?]/y);
    if (sign === undefined) return undefined;
    return { min: sign === '+' ? 1 : 0, max: sign === '?' ? 1 : Infinity, preference: this.readPreference() };
  }

  private readPreference(): Quantifier['preference'] {
    return this.isAdvanced && this.accept('?') ? 'shortest' : 'longest';
  }

  /** A brace without a digit after it is an ordinary character. */
  private acceptBoundStart(): boolean {
    if (this.isBasic) return this.accept('\\{');
    const start = this.offset;
    if (!this.accept('{')) return false;
    this.skipBlanks();
    if (/\d/.test(this.pattern.charAt(this.offset))) return true;
    this.offset = start;
    return false;
  }

  private readBound(): Quantifier {
    const min = this.readCount() ?? 0;
    const isRange = this.accept(',');
    const max = isRange ? (this.readCount() ?? Infinity) : min;
    if (min > max || !this.accept(this.isBasic ? '\\}' : '}')) throw invalidRegex('count');
    const preference = this.readPreference();
    return { min, max, preference: isRange ? preference : undefined };
  }

  private readCount(): number | undefined {
    let count: number | undefined;
    for (;;) {
      this.skipBlanks();
      if (this.atEnd) throw invalidRegex('braces');
      if ((count ?? 0) > MAX_COUNT) throw invalidRegex('count');
      const digit = this.take(/\d/y);
      if (digit === undefined) return count;
      count = (count ?? 0) * 10 + Number(digit);
    }
  }
}

export function parsePattern(pattern: string, options: RegexOptions, rules: CharacterRules): ParsedPattern {
  return new Parser(pattern, options, rules).parse();
}
