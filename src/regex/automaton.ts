/**
 * A deterministic automaton for an expression, whose states are built as the text needs them. The expression first
 * becomes a graph of nodes, and a state is the set of nodes that the text so far can have reached:
 *
 *     ab*c        n1 -a-> n2 -b-> n2 -c-> final      (free steps left out)
 *     "abbc"      {n1} a {n2} b {n2} b {n2} c {final} EDGE {}, and only this last state is marked as matched
 *
 * - Constraints such as `\y` look at both sides of a position. A state therefore remembers the kind of character that
 *   led to it, and a match shows only in the state after the next character.
 * - The edge of the text is read as the character 0, which text never holds.
 * - A back reference stands for anything that its group could match, so with one the automaton only finds candidates.
 * - States are a cache. They may all be forgotten at any time, and a forgotten state stays valid.
 */
import { isWordCharacter } from '../types/character-classes.ts';
import type { CharacterRules } from '../types/collation.ts';
import type { CharacterSet } from './character-set.ts';
import { type Constraint, type Expression, invalidRegex, type Lookaround, type Repetition } from './syntax.ts';

export const EDGE = 0;
const NEWLINE = 10;
const MAX_NODES = 400_000;
/** The limit on cached states, roughly in words of memory. Beyond it they are forgotten, and rebuilt when needed. */
const MAX_CACHE_SIZE = 200_000;
const STATE_SIZE = 150;

type Side = 'edge' | 'newline' | 'word' | 'other';

const CONSTRAINTS: Readonly<Record<Constraint, (left: Side, right: Side) => boolean>> = {
  textStart: (left) => left === 'edge',
  textEnd: (_, right) => right === 'edge',
  lineStart: (left) => left === 'edge' || left === 'newline',
  lineEnd: (_, right) => right === 'edge' || right === 'newline',
  wordStart: (left, right) => left !== 'word' && right === 'word',
  wordEnd: (left, right) => left === 'word' && right !== 'word',
  wordEdge: (left, right) => (left === 'word') !== (right === 'word'),
  notWordEdge: (left, right) => (left === 'word') === (right === 'word'),
};

/** A node of the nondeterministic automaton. It consumes a character of `set`, or else leads on for free. */
class Node {
  set: CharacterSet | undefined = undefined;
  constraint: Constraint | undefined = undefined;
  /** An index into the automaton's `lookarounds`, or -1. */
  lookaround = -1;
  lastVisit = 0;

  constructor(
    readonly id: number,
    readonly targets: Node[],
  ) {}
}

export class State {
  /** Known transitions. `byAscii` serves ASCII characters in patterns without lookarounds, and `byKey` all others. */
  readonly byAscii = new Array<State | undefined>(128).fill(undefined);
  byKey: Map<number | string, State> | undefined = undefined;
  readonly isDead: boolean;
  /** Lets a scan pass over ordinary states with one test. */
  readonly isNotable: boolean;

  constructor(
    readonly nodes: readonly Node[],
    readonly behind: Side,
    /** Whether a match ended before the character that led here. */
    readonly matched: boolean,
  ) {
    this.isDead = nodes.length === 0;
    this.isNotable = matched || this.isDead;
  }
}

/** The steps left before the next pause. All searches share it, so that many short ones also add up to a pause. */
export const budget = { steps: 0 };

/** How an automaton reads the text. */
interface Course {
  readonly backward: boolean;
  /** Whether a match may begin anywhere, and not only where the scan does. */
  readonly floating: boolean;
}

export class Automaton {
  readonly lookarounds: Lookaround[] = [];
  readonly backward: boolean;
  nodeCount = 1;
  private readonly floating: boolean;
  private readonly final = new Node(0, []);
  private readonly entry: Node;
  private hasConstraints = false;
  private visit = 0;
  private cacheSize = 0;
  private readonly states = new Map<string, State>();
  private startStates: (State | undefined)[] = [];

  constructor(
    expression: Expression,
    { backward, floating }: Course,
    private readonly rules: CharacterRules,
  ) {
    this.backward = backward;
    this.floating = floating;
    this.entry = this.build(expression, this.final, false);
    budget.steps -= this.nodeCount * 20;
  }

  /** The state in which a scan begins, given the character behind it. */
  start(behind: number): State {
    const code = this.hasConstraints ? behind : EDGE;
    if (code >= 128) return this.intern([this.entry], this.sideOf(code), false);
    const state = this.startStates[code] ?? this.intern([this.entry], this.sideOf(code), false);
    this.startStates[code] = state;
    return state;
  }

  /** `outcomes` has a `1` or a `0` for each of `lookarounds`, to say whether it holds before the character. */
  advance(state: State, code: number, outcomes: string): State {
    const key = outcomes === '' ? code : outcomes + code;
    let next = state.byKey?.get(key);
    if (next !== undefined) return next;

    next = this.follow(state, code, outcomes);
    if (outcomes === '' && code < 128) {
      state.byAscii[code] = next;
    } else {
      state.byKey ??= new Map();
      state.byKey.set(key, next);
      this.cacheSize += 4;
    }
    return next;
  }

  /** Computes a transition: takes every free step that is open here, and then consumes the character. */
  private follow(state: State, code: number, outcomes: string): State {
    const ahead = this.sideOf(code);
    const left = this.backward ? ahead : state.behind;
    const right = this.backward ? state.behind : ahead;

    const visit = ++this.visit;
    const pending = state.nodes.slice();
    const reached = new Set<Node>(this.floating ? [this.entry] : []);
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (node.lastVisit === visit) continue;
      node.lastVisit = visit;
      budget.steps -= 20 + (node.set?.cost ?? 0);

      if (node.set) {
        if (node.set.has(code)) {
          for (const target of node.targets) reached.add(target);
        }
        continue;
      }

      // A node with neither a constraint nor a lookaround has no outcome, and is always open.
      const isOpen = node.constraint ? CONSTRAINTS[node.constraint](left, right) : outcomes[node.lookaround] !== '0';
      if (isOpen) {
        for (const target of node.targets) pending.push(target);
      }
    }

    const nodes = code === EDGE ? [] : [...reached].sort((a, b) => a.id - b.id);
    return this.intern(nodes, ahead, this.final.lastVisit === visit);
  }

  /** Returns the one state for a set of nodes, creating it if it is not in the cache. */
  private intern(nodes: readonly Node[], behind: Side, matched: boolean): State {
    if (this.cacheSize > MAX_CACHE_SIZE) {
      this.states.clear();
      this.startStates = [];
      this.cacheSize = 0;
    }
    budget.steps -= 200;
    const key = `${behind}${matched}${nodes.map((node) => node.id).join()}`;
    let state = this.states.get(key);
    if (state === undefined) {
      state = new State(nodes, behind, matched);
      this.states.set(key, state);
      this.cacheSize += STATE_SIZE + 2 * nodes.length;
    }
    return state;
  }

  private sideOf(code: number): Side {
    if (!this.hasConstraints) return 'other';
    if (code === EDGE) return 'edge';
    if (code === NEWLINE) return 'newline';
    return isWordCharacter(String.fromCodePoint(code), this.rules) ? 'word' : 'other';
  }

  private node(targets: Node[]): Node {
    if (this.nodeCount >= MAX_NODES) throw invalidRegex('tooComplex');
    return new Node(this.nodeCount++, targets);
  }

  /** Returns the node that matches `expression` and goes on to `next`. A back reference's copy drops constraints. */
  private build(expression: Expression, next: Node, isCopy: boolean): Node {
    switch (expression.kind) {
      case 'character': {
        const node = this.node([next]);
        node.set = expression.set;
        return node;
      }
      case 'constraint': {
        const node = this.node([next]);
        if (isCopy) return node;
        node.constraint = expression.constraint;
        this.hasConstraints = true;
        return node;
      }
      case 'lookaround': {
        const node = this.node([next]);
        if (isCopy) return node;
        if (!this.lookarounds.includes(expression)) this.lookarounds.push(expression);
        node.lookaround = this.lookarounds.indexOf(expression);
        return node;
      }
      case 'sequence': {
        const items = this.backward ? expression.items : expression.items.toReversed();
        if (items.length === 0) return this.node([next]);
        return items.reduce((rest, item) => this.build(item, rest, isCopy), next);
      }
      case 'choice':
        return this.node(expression.items.map((item) => this.build(item, next, isCopy)));
      case 'group':
        return this.build(expression.body, next, isCopy);
      case 'backReference':
        return this.build(expression.group, next, true);
      case 'repetition':
        return this.buildRepetition(expression, next, isCopy);
    }
  }

  /** Builds from the end: first the optional rounds or the loop, and then the required rounds in front of them. */
  private buildRepetition({ body, min, max }: Repetition, next: Node, isCopy: boolean): Node {
    let entry = max === 0 ? this.node([next]) : next;
    let required = min;

    if (max === Infinity) {
      const loop = this.node([next]);
      const again = this.build(body, loop, isCopy);
      loop.targets.push(again);
      // Entering the loop at its body serves as one of the required rounds.
      entry = required > 0 ? again : loop;
      required--;
    } else {
      for (let i = min; i < max; i++) entry = this.node([this.build(body, entry, isCopy), next]);
    }

    for (; required > 0; required--) entry = this.build(body, entry, isCopy);
    return entry;
  }
}
