/**
 * The tables that find repeated values. They may come to hold an entry for every value in the server, so they are
 * compact: a `Map` would need more memory than many of the values, and has a limit of 2^24 entries.
 */
import { isDeepStrictEqual } from 'node:util';
import type { Datum, Value } from '../../../types/value.ts';

const BLOCK_VALUES = 2 ** 16;
const FIRST_SLOTS = 16;

/** A list that grows in blocks, so that it is never copied as a whole. */
export class NumberedValues {
  count = 0;
  private readonly blocks: Datum[][] = [];

  add(value: Datum): number {
    const block = Math.floor(this.count / BLOCK_VALUES);
    this.blocks[block] ??= [];
    this.blocks[block][this.count % BLOCK_VALUES] = value;
    return this.count++;
  }

  get(number: number): Datum | undefined {
    if (number >= this.count) return undefined;
    return this.blocks[Math.floor(number / BLOCK_VALUES)]?.[number % BLOCK_VALUES];
  }
}

/** Keeps one number for each hash, outside the JavaScript heap. */
export class NumbersByHash {
  /** A hash of 0 marks a free slot. */
  private hashes = new Int32Array(FIRST_SLOTS);
  private numbers = new Float64Array(FIRST_SLOTS);
  private count = 0;

  get(hash: number): number | undefined {
    const slot = this.slotOf(hash || 1);
    return this.hashes[slot] === 0 ? undefined : this.numbers[slot];
  }

  set(hash: number, number: number): void {
    const slot = this.slotOf(hash || 1);
    if (this.hashes[slot] === 0) this.count++;
    this.hashes[slot] = hash || 1;
    this.numbers[slot] = number;
    if (this.count > this.hashes.length * 0.75) this.grow();
  }

  /** The slot that has the hash, or else the free one where it belongs. */
  private slotOf(hash: number): number {
    const { hashes } = this;
    const mask = hashes.length - 1;
    let slot = hash & mask;
    while (hashes[slot] !== 0 && hashes[slot] !== hash) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    const { hashes, numbers } = this;
    this.hashes = new Int32Array(hashes.length * 2);
    this.numbers = new Float64Array(hashes.length * 2);

    for (let former = 0; former < hashes.length; former++) {
      const hash = hashes[former] as number;
      if (hash === 0) continue;
      const slot = this.slotOf(hash);
      this.hashes[slot] = hash;
      this.numbers[slot] = numbers[former] as number;
    }
  }
}

/** Whether one value can stand for the other. In doubt it says no, which only costs room. */
export function isSameValue(earlier: Value | undefined, value: Value): boolean {
  if (Object.is(earlier, value)) return true;
  if (typeof earlier !== 'object' || typeof value !== 'object') return false;

  try {
    return isDeepStrictEqual(earlier, value);
  } catch (error) {
    // A `tsquery` can be deeper than the stack.
    if (error instanceof RangeError) return false;
    throw error;
  }
}
