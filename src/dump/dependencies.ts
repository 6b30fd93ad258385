/**
 * The dependencies between objects, as `pg_depend` lists them. A link of type `i` (internal) makes an object a part of
 * another, as a view's query is a part of the view. A link of type `e` makes it a member of an extension.
 */
import type { Key } from './entries.ts';
import type { Source } from './source.ts';

interface Link {
  readonly from: Key;
  readonly on: Key;
  readonly type: string;
}

export function groupBy<T, K>(items: readonly T[], keyOf: (item: T) => K): (key: K) => readonly T[] {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return (key) => groups.get(key) ?? [];
}

/** Returns the keys together with every key that `next` reaches from them, in any number of steps. */
export function closureOf<T>(keys: Iterable<T>, next: (key: T) => readonly T[]): Set<T> {
  const found = new Set(keys);
  for (const key of found) {
    for (const other of next(key)) found.add(other);
  }
  return found;
}

export class Dependencies {
  private readonly from: (key: Key) => readonly Link[];
  private readonly on: (key: Key) => readonly Link[];
  private readonly temporary: ReadonlySet<Key>;

  private constructor(links: readonly Link[], temporarySchemas: readonly Key[]) {
    this.from = groupBy(links, ({ from }) => from);
    this.on = groupBy(links, ({ on }) => on);
    this.temporary = closureOf(temporarySchemas, (key) => {
      const dependents = this.on(key).map(({ from }) => from);
      if (!key.startsWith('pg_rewrite ')) return dependents;

      // A view goes with its query, when that reads a temporary object.
      const views = this.from(key).flatMap(({ on, type }) => (type === 'i' ? on : []));
      return [...dependents, ...views];
    });
  }

  static async read(source: Source): Promise<Dependencies> {
    const links = await source.rows<Link>(`
      SELECT classid::regclass::text || ' ' || objid::text AS from, refclassid::regclass::text || ' ' || refobjid::text AS on, deptype AS type
      FROM pg_depend WHERE deptype <> 'i' OR (classid, objid) <> (refclassid, refobjid)`);
    const schemas = await source.rows<{ oid: number }>(`SELECT oid FROM pg_namespace WHERE nspname ~ '^pg_temp_'`);
    return new Dependencies(
      links,
      schemas.map(({ oid }): Key => `pg_namespace ${oid}`),
    );
  }

  /** Whether the object is dropped when some session ends. */
  isTemporary(key: Key): boolean {
    return this.temporary.has(key);
  }

  /** Returns the object that `key` is a part of, or the extension that it is a member of. */
  wholeOf(key: Key): Key | undefined {
    return this.from(key).find(({ type }) => type === 'i' || type === 'e')?.on;
  }

  isFromExtension(key: Key): boolean {
    const whole = this.wholeOf(key);
    return key.startsWith('pg_extension ') || (whole !== undefined && this.isFromExtension(whole));
  }

  /** Returns the objects that are needed by this object or by its parts, such as the query of a view. */
  needsOf(key: Key): Key[] {
    const parts = closureOf([key], (whole) => this.on(whole).flatMap(({ from, type }) => (type === 'i' ? from : [])));
    const links = [...parts].flatMap((part) => this.from(part).filter(({ type }) => type !== 'i'));
    return [...new Set(links.map(({ on }) => on))];
  }

  /** Whether the object needs nothing but `allowed` and extensions. Then it cannot be part of a cycle. */
  needsOnly(key: Key, allowed: readonly Key[]): boolean {
    return this.needsOf(key).every((need) => allowed.includes(need) || this.isFromExtension(need));
  }
}
