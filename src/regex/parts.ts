/**
 * Divides an expression into the parts among which a match is shared out. The division decides what each group
 * captures, so it follows PostgreSQL's: neighbouring atoms stay one part until a group, a back reference or a
 * quantifier of the opposite preference comes between them.
 *
 *     ab(c|d)e*    pair(whole ab, pair(capture 1 of whole c|d, whole e*))
 *
 * A part without groups and back references is always `whole`, because nothing inside it needs a position.
 */
import type { CharacterRules } from '../types/collation.ts';
import { Automaton } from './automaton.ts';
import { type Expression, invalidRegex, type Preference, type Repetition } from './syntax.ts';

/** Traits of a part, as bits. A part has at most one of the two preferences; `MIXED` says that both occur inside. */
const LONGEST = 1;
const SHORTEST = 2;
const MIXED = 4;
const CAPTURES = 8;
const REFERS_BACK = 16;
const PREFERENCES = LONGEST | SHORTEST;
export const MAX_DEPTH = 1000;

export type Division =
  | { readonly kind: 'whole' }
  | { readonly kind: 'capture'; readonly number: number; readonly body: Part }
  | { readonly kind: 'pair'; readonly left: Part; readonly right: Part }
  | { readonly kind: 'choice'; readonly branches: readonly Part[] }
  | { readonly kind: 'iteration'; readonly body: Part; readonly min: number; readonly max: number }
  | { readonly kind: 'backReference'; readonly number: number; readonly min: number; readonly max: number };

const WHOLE: Division = { kind: 'whole' };

export class Part {
  readonly division: Division;
  private forwardAutomaton: Automaton | undefined = undefined;
  private backwardAutomaton: Automaton | undefined = undefined;
  private knownWidth: number | undefined = undefined;

  constructor(
    readonly expression: Expression,
    readonly traits: number,
    division: Division,
  ) {
    this.division = traits & (CAPTURES | REFERS_BACK) ? division : WHOLE;
  }

  get prefersShortest(): boolean {
    return (this.traits & SHORTEST) !== 0;
  }

  get refersBack(): boolean {
    return (this.traits & REFERS_BACK) !== 0;
  }

  get children(): readonly Part[] {
    const { division } = this;
    if (division.kind === 'pair') return [division.left, division.right];
    if (division.kind === 'choice') return division.branches;
    return division.kind === 'capture' || division.kind === 'iteration' ? [division.body] : [];
  }

  /** The number of levels of division. */
  get depth(): number {
    return this.children.reduce((deepest, child) => Math.max(deepest, child.depth + 1), 0);
  }

  /** The number of characters in every match, or NaN if it varies. */
  get width(): number {
    this.knownWidth ??= widthOf(this.expression);
    return this.knownWidth;
  }

  forward(rules: CharacterRules): Automaton {
    this.forwardAutomaton ??= new Automaton(this.expression, { backward: false, floating: false }, rules);
    return this.forwardAutomaton;
  }

  backward(rules: CharacterRules): Automaton {
    this.backwardAutomaton ??= new Automaton(this.expression, { backward: true, floating: false }, rules);
    return this.backwardAutomaton;
  }
}

function widthOf(expression: Expression): number {
  switch (expression.kind) {
    case 'character':
      return 1;
    case 'constraint':
    case 'lookaround':
      return 0;
    case 'sequence':
      return expression.items.reduce((sum, item) => sum + widthOf(item), 0);
    case 'choice':
      return expression.items.map(widthOf).reduce((a, b) => (a === b ? a : Number.NaN));
    case 'group':
      return widthOf(expression.body);
    case 'backReference':
      return Number.NaN;
    case 'repetition':
      return expression.min === expression.max ? expression.min * widthOf(expression.body) : Number.NaN;
  }
}

function traitsOf(preference: Preference): number {
  if (preference === undefined) return 0;
  return preference === 'longest' ? LONGEST : SHORTEST;
}

/** The traits that pass to an enclosing part, any of which makes it worth dividing. */
function inherited(traits: number): number {
  return (traits & ~PREFERENCES) | ((traits & PREFERENCES) === PREFERENCES ? MIXED : 0);
}

/** The traits of two parts in sequence. The preference is that of the first part that has one. */
function combine(first: number, second: number): number {
  return inherited(first | second) | (first & PREFERENCES || second & PREFERENCES);
}

function pair(left: Part, right: Part): Part {
  const expression: Expression = { kind: 'sequence', items: [left.expression, right.expression] };
  return new Part(expression, combine(left.traits, right.traits), { kind: 'pair', left, right });
}

export function divide(expression: Expression): Part {
  switch (expression.kind) {
    case 'character':
    case 'constraint':
    case 'lookaround':
      return new Part(expression, 0, WHOLE);
    case 'group': {
      const body = divide(expression.body);
      return new Part(expression, body.traits | CAPTURES, { kind: 'capture', number: expression.number, body });
    }
    case 'backReference':
      return new Part(expression, REFERS_BACK, {
        kind: 'backReference',
        number: expression.group.number,
        min: 1,
        max: 1,
      });
    case 'choice': {
      const branches = expression.items.map(divide);
      const traits = branches.reduce((all, branch) => combine(all, branch.traits), LONGEST);
      return new Part(expression, traits, { kind: 'choice', branches });
    }
    case 'repetition':
      return divideRepetition(expression);
    case 'sequence':
      return divideSequence(expression.items);
  }
}

function divideRepetition(expression: Repetition): Part {
  const { min, max } = expression;
  if (max === 0) return new Part(expression, 0, WHOLE);

  const body = divide(expression.body);
  const preference = traitsOf(expression.preference);
  const traits = combine(preference, body.traits);
  if (expression.body.kind === 'backReference') {
    return new Part(expression, traits, { kind: 'backReference', number: expression.body.group.number, min, max });
  }

  const keepsPreference = preference === 0 || ((body.traits | preference) & (PREFERENCES | MIXED)) === preference;
  if (min === 1 && max === 1 && keepsPreference) return new Part(expression, traits, body.division);
  if (min === 0 || body.refersBack) return new Part(expression, traits, { kind: 'iteration', body, min, max });

  // Only the last round's captures count, so the rounds before it need no dividing.
  const earlier = new Part({ ...expression, min: min - 1, max: max - 1 }, traits & PREFERENCES, WHOLE);
  return new Part(expression, traits, { kind: 'pair', left: earlier, right: body });
}

function divideSequence(items: readonly Expression[]): Part {
  const parts: Part[] = [];
  let run: Expression[] = [];
  let runTraits = 0;
  const endRun = (): void => {
    if (run.length > 0) parts.push(new Part({ kind: 'sequence', items: run }, runTraits, WHOLE));
    run = [];
    runTraits = 0;
  };
  for (const item of items) {
    const part = divide(item);
    if (inherited(runTraits | part.traits) === 0) {
      run.push(item);
      runTraits |= part.traits;
    } else {
      endRun();
      parts.push(part);
    }
  }

  endRun();
  if (parts.length > MAX_DEPTH) throw invalidRegex('tooComplex');
  if (parts.length === 0) return new Part({ kind: 'sequence', items }, 0, WHOLE);
  return parts.reduceRight((right, left) => pair(left, right));
}
