/** The elements of an array in a hash table, for `= ANY` and `<> ALL` with an array that is the same for every row. */

import { LargeSet } from '../../runtime/large-map.ts';
import type { Datum, HashKey, SqlArray } from '../../types/value.ts';

export class ElementSet {
  private readonly keys = new LargeSet<unknown>();

  constructor(
    { elements }: SqlArray,
    private readonly hashKey: ((value: Datum) => HashKey) | undefined,
  ) {
    for (const element of elements) this.keys.add(element === null || !hashKey ? element : hashKey(element));
  }

  /** The result of `value = ANY (array)` if `whenFound` is true, and otherwise its negation. */
  test(value: Datum | null, whenFound: boolean): boolean | null {
    if (value === null) return this.keys.size === 0 ? !whenFound : null;
    if (this.keys.has(this.hashKey ? this.hashKey(value) : value)) return whenFound;
    return this.keys.has(null) ? null : !whenFound;
  }
}
