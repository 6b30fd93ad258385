/**
 * Regular expressions with PostgreSQL's semantics: the earliest match wins, and then the longest or the shortest, as
 * the pattern as a whole prefers.
 *
 *     const regex = compileRegex('(\\w+)@', { ...DEFAULT_OPTIONS, ignoreCase: true }, 'libc');
 *     const found = yield* regex.test(text);
 *     const spans = yield* regex.search(text, true).next(0);
 *
 * Without back references, a test takes time in proportion to the text. All long work pauses, so it can be cancelled.
 *
 * A pattern is parsed (`parser.ts`), divided into parts (`parts.ts`) and turned into automata (`automaton.ts`). A
 * search finds where a match starts, then where it ends (`scan.ts`), and only then what the groups captured
 * (`dissection.ts`). A `Regex` holds nothing of a text, so any number of paused searches can share it.
 */

import { requireRoomToDissect } from '../runtime/metering.ts';
import { present } from '../runtime/sql-error.ts';
import type { Task, Wait } from '../runtime/task.ts';
import type { CharacterRules } from '../types/collation.ts';
import { Automaton } from './automaton.ts';
import { Dissection } from './dissection.ts';
import { type ParsedPattern, parsePattern } from './parser.ts';
import { divide, MAX_DEPTH, type Part } from './parts.ts';
import { Scan, type Subject } from './scan.ts';
import { type Expression, invalidRegex, type Lookaround, type RegexOptions } from './syntax.ts';

const MAX_CACHED_PATTERNS = 32;
/** Dissection may build automata for the whole pattern again at each level. */
const MAX_TOTAL_NODES = 1_500_000;

/** A task that has its result already, so that a quick test allocates no generator. */
function finished<T>(value: T): Task<T> {
  const result: IteratorResult<Wait, T> = { done: true, value };
  const task = { next: () => result, return: () => result, throw: () => result, [Symbol.iterator]: () => task };
  return task as unknown as Task<T>;
}

const FINISHED_TRUE = finished(true);
const FINISHED_FALSE = finished(false);

/** The atoms that every match passes through, in order. */
function spine(expression: Expression): readonly Expression[] {
  if (expression.kind === 'group') return spine(expression.body);
  return expression.kind === 'sequence' ? expression.items.flatMap(spine) : [expression];
}

/** The runs of plain text between the other atoms. */
function literalRuns(atoms: readonly Expression[]): string[] {
  const runs = [''];
  for (const atom of atoms) {
    const literal = atom.kind === 'character' ? atom.set.literal : undefined;
    if (literal === undefined) runs.push('');
    else runs[runs.length - 1] += literal;
  }
  return runs;
}

export class Regex {
  readonly groupCount: number;
  readonly ignoreCase: boolean;
  readonly root: Part;
  /** Whether a match can begin only at the start of the text. */
  readonly isAnchored: boolean;
  /** Text with which every match begins. */
  readonly prefix: string;
  /** The longest text that every match contains. */
  readonly required: string;
  private readonly isLiteral: boolean;
  private readonly tester: Automaton;
  private readonly lookarounds = new Map<Lookaround, Automaton>();
  private startFinder: Automaton | undefined = undefined;

  constructor(
    { root, groupCount, lookarounds, options }: ParsedPattern,
    readonly rules: CharacterRules,
  ) {
    const atoms = spine(root);
    const runs = literalRuns(atoms);

    this.groupCount = groupCount;
    this.ignoreCase = options.ignoreCase;
    this.root = divide(root);

    this.isAnchored = atoms[0]?.kind === 'constraint' && atoms[0].constraint === 'textStart';
    this.prefix = runs[this.isAnchored ? 1 : 0] ?? '';
    this.required = runs.reduce((longest, run) => (run.length > longest.length ? run : longest));
    this.isLiteral = runs.length === 1;

    this.tester = this.isAnchored
      ? this.root.forward(rules)
      : new Automaton(root, { backward: false, floating: true }, rules);
    const { depth } = this.root;
    let nodeCount = depth * this.tester.nodeCount;
    if (depth > MAX_DEPTH || nodeCount > MAX_TOTAL_NODES) throw invalidRegex('tooComplex');

    // A lookahead holds wherever its body, read backward from anywhere, comes to a match.
    for (const each of lookarounds) {
      const automaton = new Automaton(each.body, { backward: each.ahead, floating: true }, rules);
      this.lookarounds.set(each, automaton);
      nodeCount += automaton.nodeCount;
      if (nodeCount > MAX_TOTAL_NODES) throw invalidRegex('tooComplex');
    }
  }

  /** Whether the text has a match, or with `negated` whether it has none. */
  test(text: string, negated = false): Task<boolean> {
    let found = this.isAnchored ? text.startsWith(this.prefix) : text.includes(this.required);
    if (found && !this.isLiteral) {
      if (this.root.refersBack || this.lookarounds.size > 0) return this.testSlowly(text, negated);
      const scan = new Scan(this.tester, { text, lookarounds: undefined }, 0, text.length, 'first');
      if (!scan.run()) return finishTest(scan, negated);
      found = scan.first >= 0;
    }
    return found === negated ? FINISHED_FALSE : FINISHED_TRUE;
  }

  private *testSlowly(text: string, negated: boolean): Task<boolean> {
    const match = yield* this.search(text, false).next(0);
    const found = match !== undefined;
    return found !== negated;
  }

  search(text: string, wantsGroups: boolean): Search {
    return new Search(this, text, wantsGroups);
  }

  /** Finds where each lookaround holds in a text. Returns undefined for a pattern without lookarounds. */
  scanLookarounds(text: string): Task<Subject> | undefined {
    return this.lookarounds.size === 0 ? undefined : scanEach(this.lookarounds, text);
  }

  /** A scan for every position from `from` on at which a match can begin. */
  scanStarts(subject: Subject, from: number): Scan {
    this.startFinder ??= new Automaton(this.root.expression, { backward: true, floating: true }, this.rules);
    return new Scan(this.startFinder, subject, subject.text.length, from, 'all');
  }
}

function* finishTest(scan: Scan, negated: boolean): Task<boolean> {
  yield* scan.finish();
  const found = scan.first >= 0;
  return found !== negated;
}

function* scanEach(automata: ReadonlyMap<Lookaround, Automaton>, text: string): Task<Subject> {
  const lookarounds = new Map<Lookaround, Scan>();
  const subject = { text, lookarounds };
  for (const [lookaround, automaton] of automata) {
    const origin = lookaround.ahead ? text.length : 0;
    const scan = new Scan(automaton, subject, origin, text.length - origin, 'all');
    if (!scan.run()) yield* scan.finish();
    lookarounds.set(lookaround, scan);
  }
  return subject;
}

/** How often a search tries the places where the pattern's prefix occurs, before it scans for all starts at once. */
const MAX_FALSE_STARTS = 8;

/** The matches of one pattern in one text. */
class Search {
  private subject: Subject | undefined = undefined;
  private starts: Scan | undefined = undefined;
  private falseStarts = 0;

  constructor(
    private readonly regex: Regex,
    private readonly text: string,
    private readonly wantsGroups: boolean,
  ) {}

  /**
   * The first match that begins at `from` or later; `from` must not decrease between calls. The result holds the start
   * and end offsets of the match and then, if wanted, of each group, with -1 for a group that took no part.
   */
  *next(from: number): Task<readonly number[] | undefined> {
    const { regex, text } = this;
    const { root, rules } = regex;
    if (this.subject === undefined) {
      if (!text.includes(regex.required, from)) return undefined;
      const scans = regex.scanLookarounds(text);
      this.subject = scans ? yield* scans : { text, lookarounds: undefined };
    }

    const { subject } = this;
    // With back references, a match may have to settle for any of the possible ends.
    const preferred = root.prefersShortest ? 'first' : 'last';
    const wanted = root.refersBack ? 'all' : preferred;
    const lastStart = regex.isAnchored ? 0 : text.length;

    for (let start = from; start <= lastStart; start++) {
      // Move on to the next position at which a match can begin.
      if (regex.prefix !== '' && this.falseStarts < MAX_FALSE_STARTS) {
        start = text.indexOf(regex.prefix, start);
      } else if (!regex.isAnchored) {
        if (this.starts === undefined) {
          this.starts = regex.scanStarts(subject, start);
          if (!this.starts.run()) yield* this.starts.finish();
        }
        while (start <= this.starts.first && !this.starts.has(start)) start++;
        if (start > this.starts.first) break;
      }
      if (start < 0) break;

      const ends = new Scan(root.forward(rules), subject, start, text.length, wanted);
      if (!ends.run()) yield* ends.finish();

      // Try the ends in order of preference.
      const step = root.prefersShortest ? 1 : -1;
      const nearest = Math.max(ends.first, 0);
      for (let end = step > 0 ? ends.first : ends.last; end >= nearest && end <= ends.last; end += step) {
        if (root.refersBack && !ends.has(end)) continue;
        if (!root.refersBack && !(this.wantsGroups && regex.groupCount > 0)) return [start, end];
        const dissection = new Dissection(subject, regex.groupCount, rules, regex.ignoreCase);
        dissection.spans[0] = start;
        dissection.spans[1] = end;
        if (yield* dissection.dissect(root, start, end)) return dissection.spans;
      }
      this.falseStarts++;
    }
    return undefined;
  }
}

const cache = new Map<string, Regex>();

/** Throws 2201B for a pattern that is not valid. Recent patterns are cached. */
export function compileRegex(pattern: string, options: RegexOptions, rules: CharacterRules): Regex {
  const { flavor, ignoreCase, expanded, newlineStops, newlineAnchors } = options;
  const key = `${rules}${flavor}${+ignoreCase}${+expanded}${+newlineStops}${+newlineAnchors}${pattern}`;
  let regex = cache.get(key);
  if (regex !== undefined) return regex;

  requireRoomToDissect(pattern);
  regex = new Regex(parsePattern(pattern, options, rules), rules);

  if (cache.size >= MAX_CACHED_PATTERNS) {
    const [oldest] = cache.keys();
    cache.delete(present(oldest, 'cached pattern'));
  }
  cache.set(key, regex);
  return regex;
}
