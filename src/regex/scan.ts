/**
 * Runs an automaton over text, in slices of work. Positions are offsets in UTF-16 code units.
 *
 *     const scan = new Scan(automaton, subject, 0, text.length, 'last');
 *     if (!scan.run()) yield* scan.finish();
 *
 * Most scans end within `run`, which is a plain call, so they allocate no generator.
 */
import { pause, type Task } from '../runtime/task.ts';
import { precedingWidth } from '../types/text.ts';
import { type Automaton, budget, EDGE, type State } from './automaton.ts';
import type { Lookaround } from './syntax.ts';

/** About a millisecond of work. */
const STEPS_PER_SLICE = 300_000;

/** Refills the budget and lets other sessions run. */
export function* rest(): Task<void> {
  budget.steps = STEPS_PER_SLICE;
  yield* pause();
}

/** A text, and for each lookaround of the pattern the positions at which its body matches. */
export interface Subject {
  readonly text: string;
  readonly lookarounds: ReadonlyMap<Lookaround, Scan> | undefined;
}

function codeAfter(text: string, position: number): number {
  return position < text.length ? (text.codePointAt(position) ?? EDGE) : EDGE;
}

function codeBefore(text: string, position: number): number {
  return position > 0 ? codeAfter(text, position - precedingWidth(text, position)) : EDGE;
}

/** Finds the positions from `origin` to `limit` at which the automaton has matched. */
export class Scan {
  /** The nearest and the farthest of those positions, or -1. */
  first = -1;
  last = -1;
  /** A bit for each position by its distance from the origin, 16 to an element. */
  private bits: number[] | undefined = undefined;
  private position: number;
  private state: State;

  constructor(
    private readonly automaton: Automaton,
    private readonly subject: Subject,
    private readonly origin: number,
    private readonly limit: number,
    private readonly wanted: 'first' | 'last' | 'all',
  ) {
    this.position = origin;
    const behind = automaton.backward ? codeAfter(subject.text, origin) : codeBefore(subject.text, origin);
    this.state = automaton.start(behind);
  }

  has(position: number): boolean {
    const { bits } = this;
    const distance = this.automaton.backward ? this.origin - position : position - this.origin;
    if (bits === undefined || distance < 0 || distance >> 4 >= bits.length) return false;
    return ((bits[distance >> 4] as number) & (1 << (distance & 15))) !== 0;
  }

  /** Returns false if the budget ran out first; `finish` then does the remainder. */
  run(): boolean {
    const { automaton, limit } = this;
    const { text } = this.subject;
    const { backward } = automaton;
    const direction = backward ? -1 : 1;
    const offset = backward ? -1 : 0;
    let { position, state } = this;

    while (budget.steps > 0) {
      // The inner loop passes over ASCII characters whose transitions are known and lead to nothing of note.
      const from = position;
      const stop = position + direction * Math.min(Math.abs(limit - position), budget.steps);
      for (; position !== stop; position += direction) {
        const unit = text.charCodeAt(position + offset);
        const known = unit < 128 ? state.byAscii[unit] : undefined;
        if (known === undefined || known.isNotable) break;
        state = known;
      }
      budget.steps -= Math.abs(position - from) + 4;

      // Any other character takes one full step.
      const code = backward ? codeBefore(text, position) : codeAfter(text, position);
      state = (code < 128 ? state.byAscii[code] : undefined) ?? automaton.advance(state, code, this.outcomes(position));
      if (state.matched && this.record(position)) return true;
      if (state.isDead) return true;
      position += code > 0xffff ? 2 * direction : direction;
      if (backward ? position < limit : position > limit) return true;
    }

    this.position = position;
    this.state = state;
    return false;
  }

  *finish(): Task<void> {
    do yield* rest();
    while (!this.run());
  }

  /** Says for each lookaround of the automaton whether it holds at a position, as a `1` or a `0`. */
  private outcomes(position: number): string {
    let outcomes = '';
    for (const lookaround of this.automaton.lookarounds) {
      outcomes += this.subject.lookarounds?.get(lookaround)?.has(position) === lookaround.negated ? '0' : '1';
      budget.steps -= 20;
    }
    return outcomes;
  }

  /** Notes a match at a position, and returns whether the scan can stop. */
  private record(position: number): boolean {
    if (this.first < 0) this.first = position;
    this.last = position;
    if (this.wanted !== 'all') return this.wanted === 'first';

    const distance = Math.abs(position - this.origin);
    this.bits ??= [0];
    while (this.bits.length <= distance >> 4) this.bits.push(0);
    this.bits[distance >> 4] = (this.bits[distance >> 4] as number) | (1 << (distance & 15));
    return false;
  }
}
