/** For short lists on hot paths: `splice` and `copyWithin` cost more than this loop. */
export function removeAt<T>(items: T[], position: number): void {
  for (let i = position + 1; i < items.length; i++) items[i - 1] = items[i] as T;
  items.pop();
}

/** `push(...items)` passes each item on the stack, which a long list overflows. */
export function pushAll<T>(list: T[], items: Iterable<T>): void {
  for (const item of items) list.push(item);
}
