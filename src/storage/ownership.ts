/**
 * Copy-on-write. Chunks and index nodes carry the token of the database that made them, and only that token may change
 * them in place. Copying a database gives both sides a new token, so each copies a part before its first write to it.
 *
 *     before the copy    database: token 1                     chunk: token 1, changed in place
 *     after the copy     database: token 2, copy: token 3      chunk: token 1, copied by whichever side writes
 */
export type OwnerToken = symbol;

export interface Owner {
  readonly token: OwnerToken;
}
