/**
 * Copy-on-write. Chunks and index nodes carry the token of the database that made them, and only that token may change
 * them in place. Copying a database gives both sides a new token, so each copies a part before its first write to it.
 */
export type OwnerToken = symbol;

export interface Owner {
  readonly token: OwnerToken;
}
