/** Remembers values that are computed from the catalog, for as long as what they have read stays the same. */
import { Reads, type ReadTracker } from './reads.ts';

/** A key keeps a few values, since databases may differ and a rollback brings earlier definitions back. */
const MAX_VALUES_PER_KEY = 3;
/** A memo starts over at this many numbers or texts as keys, since most of them then name dropped objects. */
const MAX_PLAIN_KEYS = 20_000;

interface Entry<Value> {
  readonly value: Value;
  readonly reads: Reads;
}

export class Memo<Key extends object | number | string, Value> {
  private byObject: WeakMap<object, Entry<Value>[]> | undefined = undefined;
  private byPlainKey: Map<Key, Entry<Value>[]> | undefined = undefined;

  /** `context` is a catalog or a session. The value is shared with other sessions, so it must not keep `context`. */
  get<Context extends { readonly tracker: ReadTracker }>(
    context: Context,
    key: Key,
    compute: (context: Context, key: Key) => Value,
  ): Value {
    const { tracker } = context;
    const entries = this.entriesFor(key);
    for (let i = entries.length - 1; i >= 0; i--) {
      const entry = entries[i] as Entry<Value>;
      if (tracker.reuse(entry.reads)) return entry.value;
    }

    const reads = new Reads();
    const value = tracker.record(reads, () => compute(context, key));
    if (entries.push({ value, reads }) > MAX_VALUES_PER_KEY) entries.shift();
    return value;
  }

  forget(key: Key): void {
    this.entriesFor(key).length = 0;
  }

  private entriesFor(key: Key): Entry<Value>[] {
    const known = typeof key === 'object' ? this.byObject?.get(key) : this.byPlainKey?.get(key);
    if (known) return known;

    const entries: Entry<Value>[] = [];
    if (typeof key === 'object') {
      this.byObject ??= new WeakMap();
      this.byObject.set(key, entries);
    } else {
      if (!this.byPlainKey || this.byPlainKey.size >= MAX_PLAIN_KEYS) this.byPlainKey = new Map();
      this.byPlainKey.set(key, entries);
    }
    return entries;
  }
}
