/**
 * Remembers the group of each stored row of a join, when a query groups by that side's columns, such as orders by the
 * name of their customer. Reading the group by the row's position is cheaper than hashing the keys for every match.
 */
export class KnownGroups {
  private groups: unknown[] = [];
  private missCount = 0;

  get(position: number): unknown {
    return position < this.groups.length ? this.groups[position] : undefined;
  }

  /** The array is made only after `size` misses, so that a few probes of a large table never pay for it. */
  set(position: number, size: number, group: unknown): void {
    if (++this.missCount === size) this.groups = new Array(size).fill(undefined);
    if (position < this.groups.length) this.groups[position] = group;
  }
}
