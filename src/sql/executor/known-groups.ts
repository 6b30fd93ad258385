/**
 * The group of each stored row of a join, for grouping by that side's columns: facts by the name of their customer.
 * Reading it by the row's position is cheaper than hashing the keys again for every match.
 */
export class KnownGroups {
  private groups: unknown[] = [];
  private missCount = 0;

  get(position: number): unknown {
    return position < this.groups.length ? this.groups[position] : undefined;
  }

  /** The array is made once the misses have cost as much, so a few probes of a large table never pay for it. */
  set(position: number, size: number, group: unknown): void {
    if (++this.missCount === size) this.groups = new Array(size).fill(undefined);
    if (position < this.groups.length) this.groups[position] = group;
  }
}
