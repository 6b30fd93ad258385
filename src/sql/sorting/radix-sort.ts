/** Orders many items by integer keys without comparing them: a few passes over typed arrays, last key first. */
import { pause, type Task } from '../../runtime/task.ts';
import type { Value } from '../../types/value.ts';

const DIGIT_BITS = 11;
const WORD = 2 ** 32;

/** A sort key whose type is ordered as JavaScript orders numbers. */
export interface IntegerKey {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** Each item's place on a key's scale, from 0 to `greatest`. */
export interface Ranks {
  readonly values: Float64Array;
  readonly greatest: number;
}

/** Ranks the values of one key. Returns undefined if one is a bigint, or if they are too far apart. */
export function ranksOf(
  count: number,
  read: (item: number) => Value,
  { descending, nullsFirst }: IntegerKey,
): Ranks | undefined {
  const values = new Float64Array(count);
  let least = Number.POSITIVE_INFINITY;
  let most = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < count; i++) {
    const value = read(i);
    if (value !== null && typeof value !== 'number') return undefined;
    let key = Number.NaN;
    if (value !== null) key = descending ? -value : value;
    if (key < least) least = key;
    if (key > most) most = key;
    values[i] = key;
  }

  // The values get the ranks from 1 on, which leaves a rank for nulls at either end.
  const greatest = least > most ? 0 : most - least + 2;
  if (!Number.isSafeInteger(greatest)) return undefined;
  const nullRank = nullsFirst ? 0 : greatest;
  for (let i = 0; i < values.length; i++) {
    const key = values[i] as number;
    values[i] = Number.isNaN(key) ? nullRank : key - least + 1;
  }
  return { values, greatest };
}

/** Positions of items, each with the word that it is being ordered by. */
class Pairs {
  readonly positions: Uint32Array;
  readonly words: Uint32Array;

  constructor(count: number) {
    this.positions = new Uint32Array(count);
    this.words = new Uint32Array(count);
  }

  /** Takes the low or the high word of each rank. Returns whether they are in order already. */
  load(ranks: Float64Array, isHigh: boolean): boolean {
    const { positions, words } = this;
    let isOrdered = true;
    for (let i = 0, previous = 0; i < positions.length; i++) {
      const rank = ranks[positions[i] as number] as number;
      const word = (isHigh ? rank / WORD : rank) >>> 0;
      words[i] = word;
      isOrdered &&= word >= previous;
      previous = word;
    }
    return isOrdered;
  }

  /** One pass of a counting sort: copies the pairs to `target` in order of one digit. Equal digits keep their order. */
  distribute(target: Pairs, shift: number): void {
    const { positions, words } = this;
    const mask = 2 ** DIGIT_BITS - 1;
    const starts = new Uint32Array(mask + 2);

    for (let i = 0; i < words.length; i++) {
      const digit = ((words[i] as number) >>> shift) & mask;
      (starts[digit + 1] as number)++;
    }
    for (let digit = 0; digit < mask; digit++) (starts[digit + 1] as number) += starts[digit] as number;

    for (let i = 0; i < words.length; i++) {
      const word = words[i] as number;
      const at = (starts[(word >>> shift) & mask] as number)++;
      target.words[at] = word;
      target.positions[at] = positions[i] as number;
    }
  }
}

/** Returns the positions of the items in sorted order. The sort is stable. */
export function* radixOrder(count: number, keys: readonly Ranks[]): Task<Uint32Array> {
  let pairs = new Pairs(count);
  let spare = new Pairs(count);
  for (let i = 0; i < count; i++) pairs.positions[i] = i;

  for (const { values, greatest } of keys.toReversed()) {
    for (const limit of greatest < WORD ? [greatest] : [WORD - 1, greatest / WORD]) {
      if (pairs.load(values, greatest >= WORD && limit !== WORD - 1)) continue;
      for (let shift = 0; 2 ** shift <= limit; shift += DIGIT_BITS) {
        pairs.distribute(spare, shift);
        const distributed = spare;
        spare = pairs;
        pairs = distributed;
        yield* pause();
      }
    }
  }
  return pairs.positions;
}
