/**
 * The entries of a dump, and an order in which they can be restored.
 *
 * Entries are placed phase by phase, each after the entries that it needs. Needs can form a cycle: a view calls a
 * function that returns the view's row type. The view then has a stand-in, `CREATE VIEW v AS SELECT NULL::int AS a`,
 * which is placed first. The function follows it, and the real view replaces the stand-in at the end of the phase.
 */

/** The phases in the order of the dump. Within a phase, objects come in the order in which they were created. */
const PHASES = [
  'roles',
  'definitions',
  // Defaults and attachments come late, so that no table inherits a default or waits for a function that one calls.
  'links',
  'data',
  'checks',
  'indexes',
  'indexLinks',
  'rules',
  'comments',
  'privileges',
  // Materialized views are refreshed with their owners' privileges, so the grants must come first.
  'refreshes',
  // Settings and default privileges come last, because they would apply to the restore itself.
  'settings',
] as const;

export type Phase = (typeof PHASES)[number];

/** The catalog that lists an object, and its OID there. */
export type Key = `${string} ${number}`;

/** Data that is too large or too changeable to be a part of the plan. It is read while the dump is written. */
export type Contents =
  | { readonly kind: 'rows'; readonly table: string; readonly target: string; readonly columns: string }
  | { readonly kind: 'sequence'; readonly name: string }
  | { readonly kind: 'largeObject'; readonly oid: number };

export interface Entry {
  readonly phase: Phase;
  readonly statements: readonly string[];
  readonly key?: Key;
  readonly needs?: readonly Key[];
  /** The entries that should come right after this one, before anything else uses the object. */
  readonly followers?: readonly Key[];
  /** A statement that can stand in for the object to break a cycle, and the part of `needs` that it still has. */
  readonly standIn?: { readonly statement: string; readonly needs: readonly Key[] } | undefined;
  readonly contents?: Contents;
}

/** Entries without a key sort after every OID. */
const oidOf = ({ key }: Entry): number => Number(key?.split(' ')[1] ?? 2 ** 32);

/** `wholeOf` gives the object that another is a part of, such as the table of a row type. */
export function inRestoreOrder(entries: readonly Entry[], wholeOf: (key: Key) => Key | undefined): Entry[] {
  const byKey = new Map(entries.map((entry) => [entry.key, entry]));
  const entryFor = (key: Key | undefined): Entry | undefined => key && (byKey.get(key) ?? entryFor(wholeOf(key)));

  const ordered: Entry[] = [];
  const placed = new Set<Entry>();
  const open = new Set<Entry>();
  const postponed = new Set<Entry>();

  /**
   * Places an entry after all that it needs. If that meets a cycle which no stand-in on the way can break, it returns
   * the entry at which the cycle closes.
   */
  function place(entry: Entry): Entry | undefined {
    if (placed.has(entry)) return undefined;
    if (open.has(entry)) return entry;

    const { standIn, needs = [] } = entry;
    open.add(entry);
    for (const key of needs) {
      const needed = entryFor(key);
      const cycle = needed && (needed !== entry || standIn) ? place(needed) : undefined;
      if (!cycle) continue;

      if (standIn && !standIn.needs.includes(key)) {
        postponed.add(entry);
        continue;
      }
      if (cycle === entry)
        throw new Error(`objects depend on each other in a cycle, among them: ${entry.statements[0]?.split('\n')[0]}`);
      open.delete(entry);
      return cycle;
    }
    open.delete(entry);

    placed.add(entry);
    ordered.push(standIn && postponed.has(entry) ? { phase: entry.phase, statements: [standIn.statement] } : entry);
    for (const follower of entry.followers ?? []) place(entryFor(follower) ?? entry);
    return undefined;
  }

  for (const phase of PHASES) {
    const inPhase = entries.filter((each) => each.phase === phase).sort((a, b) => oidOf(a) - oidOf(b));
    for (const entry of inPhase) place(entry);
    ordered.push(...postponed);
    postponed.clear();
  }
  return ordered;
}
