/**
 * Shares out a match among the parts of its pattern (see `parts.ts`), to find what the groups captured and to check
 * back references.
 *
 *     (a*)(ab)c on "aaabc"    a* can end at 0, 1, 2 or 3; (ab)c, read backward, can begin only at 2
 *                             so group 1 is "aa", and the same search goes on inside (ab)c
 *
 * - A part is only ever given a span that its automaton accepts, so without back references no step is undone.
 * - A part that fails leaves the captures inside it unset.
 */

import { present } from '../runtime/sql-error.ts';
import type { Task } from '../runtime/task.ts';
import type { CharacterRules } from '../types/collation.ts';
import { simpleCases } from '../types/letter-case.ts';
import { characterWidth, precedingWidth } from '../types/text.ts';
import { budget } from './automaton.ts';
import type { Division, Part } from './parts.ts';
import { rest, Scan, type Subject } from './scan.ts';

type Divided<Kind> = Extract<Division, { kind: Kind }>;

export class Dissection {
  /** The start and end of each group, from group 0 on, or -1. */
  readonly spans: number[] = [];

  constructor(
    private readonly subject: Subject,
    groupCount: number,
    private readonly rules: CharacterRules,
    private readonly ignoreCase: boolean,
  ) {
    for (let i = 0; i <= groupCount; i++) this.spans.push(-1, -1);
  }

  /** Divides the text from `start` to `end` within a part, and returns whether that is possible. */
  *dissect(part: Part, start: number, end: number): Task<boolean> {
    budget.steps -= 30;
    if (budget.steps <= 0) yield* rest();
    const { division } = part;
    switch (division.kind) {
      case 'whole':
        return true;
      case 'backReference':
        return this.repeatsGroup(division, start, end);
      case 'capture':
        if (division.body.division.kind !== 'whole' && !(yield* this.dissect(division.body, start, end))) return false;
        this.spans[2 * division.number] = start;
        this.spans[2 * division.number + 1] = end;
        return true;
      case 'pair':
        return yield* this.dissectPair(division, start, end);
      case 'choice':
        for (const branch of division.branches) {
          const scan = new Scan(branch.forward(this.rules), this.subject, start, end, 'last');
          if (!scan.run()) yield* scan.finish();
          if (scan.last === end && (yield* this.dissect(branch, start, end))) return true;
        }
        return false;
      case 'iteration': {
        // Where no round is needed, a greedy body still takes an empty one if it can, which sets its groups.
        const mayBeSkipped = division.min === 0 && start === end;
        if (mayBeSkipped && division.body.prefersShortest) return true;
        return (yield* this.dissectIteration(division, start, end)) || mayBeSkipped;
      }
    }
  }

  /** Finds a middle where the left part can end and the right part can begin, in the left part's order of preference. */
  private *dissectPair({ left, right }: Divided<'pair'>, start: number, end: number): Task<boolean> {
    let low = this.fixedMiddle(left, right, start, end);
    let high = low;
    let lefts: Scan | undefined;
    let rights: Scan | undefined;
    if (low < 0) {
      lefts = new Scan(left.forward(this.rules), this.subject, start, end, 'all');
      if (!lefts.run()) yield* lefts.finish();
      low = lefts.first;
      high = lefts.last;
    }
    if (low < high) {
      rights = new Scan(right.backward(this.rules), this.subject, end, low, 'all');
      if (!rights.run()) yield* rights.finish();
    }

    const step = left.prefersShortest ? 1 : -1;
    for (let middle = step > 0 ? low : high; middle >= low && middle <= high; middle += step) {
      if (rights && !(rights.has(middle) && lefts?.has(middle))) continue;
      if (left.division.kind !== 'whole' && !(yield* this.dissect(left, start, middle))) continue;
      if (right.division.kind === 'whole' || (yield* this.dissect(right, middle, end))) return true;
      this.unset(left);
    }
    return false;
  }

  /** Where a pair divides if one side has a fixed width, and otherwise -1. */
  private fixedMiddle(left: Part, right: Part, start: number, end: number): number {
    const { text } = this.subject;
    let middle = -1;
    if (left.width >= 0) {
      middle = start;
      for (let count = left.width; count > 0; count--) middle += characterWidth(text, middle);
    } else if (right.width >= 0) {
      middle = end;
      for (let count = right.width; count > 0; count--) middle -= precedingWidth(text, middle);
    }
    return middle;
  }

  /** A depth-first search for the ends of the rounds, each as long or as short as the body prefers. */
  private *dissectIteration({ body, min, max }: Divided<'iteration'>, start: number, end: number): Task<boolean> {
    const fewest = Math.max(min, 1);
    const most = Math.max(Math.min(max, end - start), fewest);
    const ends: number[] = [];
    /** Positions from which no rounds lead to the end. They are known only where the count plays no part. */
    const hopeless = max === Infinity && fewest === 1 ? new Set<number>() : undefined;
    let rejected: number | undefined;

    for (;;) {
      const from = ends.at(-1) ?? start;
      const round = ends.length + 1;
      const mayBeEmpty = from === end || (round < fewest && fewest - round >= end - from);

      // The bounds for the end of this round. A rejected end also rules out all ends that are preferred to it.
      let low = mayBeEmpty ? from : from + 1;
      if (round >= most) low = end;
      let high = round < fewest ? end - 1 : end;
      if (rejected !== undefined && body.prefersShortest) low = Math.max(low, rejected + 1);
      else if (rejected !== undefined) high = Math.min(high, rejected - 1);

      const to = yield* this.preferredEnd(body, from, low, high);
      rejected = undefined;
      if (to < 0) {
        // No end is left for this round, so the previous round must end elsewhere.
        hopeless?.add(from);
        rejected = ends.pop();
        if (rejected === undefined) return false;
      } else if (hopeless?.has(to)) {
        rejected = to;
      } else if ((to === end || body.refersBack) && !(yield* this.dissect(body, from, to))) {
        rejected = to;
      } else if (to === end) {
        return true;
      } else {
        this.unset(body);
        ends.push(to);
      }
    }
  }

  /** The end between `low` and `high` that a part prefers for a match from `start`, or -1. */
  private *preferredEnd(part: Part, start: number, low: number, high: number): Task<number> {
    if (low > high) return -1;
    const wanted = part.prefersShortest ? 'all' : 'last';
    // A shortest match is usually near, so the scan looks ahead in growing steps.
    for (let reach = wanted === 'last' ? high : low + 16; ; reach += reach - start) {
      const limit = Math.min(reach, high);
      const scan = new Scan(part.forward(this.rules), this.subject, start, limit, wanted);
      if (!scan.run()) yield* scan.finish();
      if (wanted === 'last') return scan.last >= low ? scan.last : -1;
      for (let position = low; position <= scan.last; position++) {
        if (scan.has(position)) return position;
      }
      if (limit === high) return -1;
    }
  }

  private repeatsGroup({ number, min, max }: Divided<'backReference'>, start: number, end: number): boolean {
    const groupStart = present(this.spans[2 * number], 'start of a group');
    const length = present(this.spans[2 * number + 1], 'end of a group') - groupStart;
    if (groupStart < 0) return false;
    if (length === 0) return start === end;

    const count = (end - start) / length;
    if (!Number.isInteger(count) || count < min || count > max) return false;

    budget.steps -= end - start;
    const { text } = this.subject;
    const expected = text.slice(groupStart, groupStart + length).repeat(count);
    if (!this.ignoreCase) return text.startsWith(expected, start);
    const [lower] = simpleCases(this.rules);
    return lower(expected) === lower(text.slice(start, end));
  }

  private unset({ division, children }: Part): void {
    if (division.kind === 'capture') this.spans.fill(-1, 2 * division.number, 2 * division.number + 2);
    for (const child of children) this.unset(child);
  }
}
