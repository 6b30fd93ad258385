/**
 * A *saved state* is a whole cluster in one lookup table, laid out so that each definition, table and index can be read
 * by itself. The cache of `--cache-dir` holds such states. Only the build that wrote one reads it, so unlike the format
 * of a data directory, this layout may change freely.
 */

/** The names of the parts. `database` is an OID. */
export const Part = {
  /** A `Summary` as JSON. */
  summary: 'summary',
  /** The imported collations, as a definition. */
  collations: 'collations',
  /** The objects of one of `SHARED_SETS`, as a definition. */
  shared: (set: string): string => `shared ${set}`,
  /** The OIDs of all objects, as JSON. */
  oids: (database: number): string => `${database} oids`,
  /** The OIDs of the objects that have one of the catalog's keys, as JSON. */
  key: (database: number, key: string): string => `${database} key ${key}`,
  /** One definition. */
  object: (database: number, oid: number): string => `${database} object ${oid}`,
  /**
   * The OID of the store's object, and then the state of a sequence or a list of rows. A row is its id, its creator's
   * transaction id and its values. An index has its keys for rows if it computes them, and otherwise no rows.
   */
  store: (database: number, store: number): string => `${database} store ${store}`,
} as const;

export interface SavedDatabase {
  readonly oid: number;
  /** Set if the test clock has been moved or frozen. The time is a count of microseconds, in digits. */
  readonly clock: { readonly time: string; readonly isFrozen: boolean } | undefined;
}

export interface Summary {
  readonly latestOid: number;
  readonly latestTransactionId: number;
  readonly databases: readonly SavedDatabase[];
}
