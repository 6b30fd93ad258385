/** Operations on lists, for the cases where JavaScript's own are slow or overflow the stack. */

/** Removes an item. For short lists on hot paths, this loop is quicker than `splice` or `copyWithin`. */
export function removeAt<T>(items: T[], position: number): void {
  for (let i = position + 1; i < items.length; i++) items[i - 1] = items[i] as T;
  items.pop();
}

/** `push(...items)` passes each item on the stack, which a long list overflows. */
export function pushAll<T>(list: T[], items: Iterable<T>): void {
  for (const item of items) list.push(item);
}

/** Puts items on a stack so that the first comes off first. Undefined items are left out. */
export function pushReversed<T>(stack: T[], items: readonly (T | undefined)[]): void {
  for (let i = items.length - 1; i >= 0; i--) {
    const item = items[i];
    if (item !== undefined) stack.push(item);
  }
}
