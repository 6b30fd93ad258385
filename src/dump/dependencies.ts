/** What `pg_depend` says. */
import type { Key } from './entries.ts';
import type { Source } from './source.ts';

interface Link {
  readonly from: Key;
  readonly on: Key;
  readonly type: string;
}

export function groupBy<T, K>(items: readonly T[], keyOf: (item: T) => K): (key: K) => readonly T[] {
  const groups = new Map<K, T[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return (key) => groups.get(key) ?? [];
}

/** The keys, and all that `next` leads to from them. */
export function closureOf<T>(keys: Iterable<T>, next: (key: T) => readonly T[]): Set<T> {
  const found = new Set(keys);
  for (const key of found) for (const other of next(key)) found.add(other);
  return found;
}

export class Dependencies {
  private readonly from: (key: Key) => readonly Link[];
  private readonly on: (key: Key) => readonly Link[];
  private readonly temporary: ReadonlySet<Key>;

  private constructor(links: readonly Link[], temporarySchemas: readonly Key[]) {
    this.from = groupBy(links, ({ from }) => from);
    this.on = groupBy(links, ({ on }) => on);
    this.temporary = closureOf(temporarySchemas, (key) => [
      ...this.on(key).map(({ from }) => from),
      ...(key.startsWith('pg_rewrite ') ? this.from(key).flatMap(({ on, type }) => (type === 'i' ? on : [])) : []),
    ]);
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

  /** Whether it goes when some session ends. */
  isTemporary(key: Key): boolean {
    return this.temporary.has(key);
  }

  /** The object that it is a part of, or the extension that it is a member of. */
  wholeOf(key: Key): Key | undefined {
    return this.from(key).find(({ type }) => type === 'i' || type === 'e')?.on;
  }

  isFromExtension(key: Key): boolean {
    const whole = this.wholeOf(key);
    return key.startsWith('pg_extension ') || (whole !== undefined && this.isFromExtension(whole));
  }

  /** Of the object and its parts, such as the query of a view. */
  needsOf(key: Key): Key[] {
    const parts = closureOf([key], (whole) => this.on(whole).flatMap(({ from, type }) => (type === 'i' ? from : [])));
    const links = [...parts].flatMap((part) => this.from(part).filter(({ type }) => type !== 'i'));
    return [...new Set(links.map(({ on }) => on))];
  }

  /** Whether it needs nothing but the given objects and extensions. Then it cannot be part of a cycle. */
  needsOnly(key: Key, allowed: readonly Key[]): boolean {
    return this.needsOf(key).every((need) => allowed.includes(need) || this.isFromExtension(need));
  }
}
