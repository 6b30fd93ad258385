/** The searches that an inverted index answers. */

/** A key under which an inverted index lists rows. Every match is checked again, so a key may be a hash. */
export type IndexKey = string | number;

/** The keys that a row must have to be a candidate. An `or` without parts matches no row. */
export type KeyQuery =
  | { readonly kind: 'key'; readonly key: IndexKey }
  | { readonly kind: 'and' | 'or'; readonly parts: readonly KeyQuery[] }
  | { readonly kind: 'all' };

export const ALL_ROWS: KeyQuery = { kind: 'all' };
export const NO_ROWS: KeyQuery = { kind: 'or', parts: [] };

export function hasKey(key: IndexKey): KeyQuery {
  return { kind: 'key', key };
}

export function allOf(queries: readonly KeyQuery[]): KeyQuery {
  const parts = queries.filter((query) => query.kind !== 'all');
  return parts.length > 1 ? { kind: 'and', parts } : (parts[0] ?? ALL_ROWS);
}

export function anyOf(parts: readonly KeyQuery[]): KeyQuery {
  if (parts.some((query) => query.kind === 'all')) return ALL_ROWS;
  return parts.length > 1 ? { kind: 'or', parts } : (parts[0] ?? NO_ROWS);
}
