/**
 * A map whose keys have many values, as those of DISTINCT over a wide table do. A path through nested maps would take a
 * map for each value of each key. Here every different value gets a number, and a key is found by a hash of its
 * numbers.
 */

import { LargeMap } from '../../runtime/large-map.ts';
import type { HashKey } from '../../types/value.ts';

export type WideKey = readonly (HashKey | null)[];

interface Entry<V> {
  readonly numbers: readonly number[];
  value: V;
  /** Another entry with the same hash. */
  readonly next: Entry<V> | undefined;
}

/** The result is small enough for V8 to hold without allocating. */
function hashOf(numbers: readonly number[]): number {
  let hash = 0;
  for (const number of numbers) {
    hash = Math.imul(hash ^ number, 0x9e3779b1) + 1;
    hash ^= hash >>> 15;
  }
  return hash >> 2;
}

export class WideKeyMap<V> {
  private readonly numbers = new LargeMap<HashKey | null, number>();
  private readonly entries = new LargeMap<number, Entry<V>>();
  private valueCount = 0;

  get(key: WideKey): V | undefined {
    const numbers: number[] = [];
    for (const part of key) {
      const number = this.numbers.get(part);
      if (number === undefined) return undefined;
      numbers.push(number);
    }
    return this.find(hashOf(numbers), numbers)?.value;
  }

  set(key: WideKey, value: V): void {
    const numbers = key.map((part) => this.numbers.get(part) ?? this.newNumber(part));
    const hash = hashOf(numbers);
    const known = this.find(hash, numbers);
    if (known) known.value = value;
    else this.entries.set(hash, { numbers, value, next: this.entries.get(hash) });
  }

  private newNumber(part: HashKey | null): number {
    this.numbers.set(part, this.valueCount);
    return this.valueCount++;
  }

  private find(hash: number, numbers: readonly number[]): Entry<V> | undefined {
    for (let entry = this.entries.get(hash); entry; entry = entry.next) {
      if (entry.numbers.every((number, i) => number === numbers[i])) return entry;
    }
    return undefined;
  }
}
