/** The comments on objects and columns, each with the address that `pg_description` lists it under. */
import type { ObjectAddress } from '../catalog/object-addresses.ts';
import { type CatalogObject, isRelation } from '../catalog/objects.ts';
import type { Session } from '../session/session.ts';
import { allDatabases, allRoles } from './cluster-objects.ts';

export interface Comment extends ObjectAddress {
  readonly text: string;
}

export function commentsOn(object: CatalogObject, { catalog }: Session): Comment[] {
  const comments: Comment[] = [];
  if (object.comment !== undefined) comments.push({ ...catalog.kinds.addressOf(object, -1), text: object.comment });
  if (!isRelation(object)) return comments;

  object.columns.forEach(({ comment, dropped }, position) => {
    if (comment !== undefined && !dropped)
      comments.push({ ...catalog.kinds.addressOf(object, position), text: comment });
  });
  return comments;
}

export function sharedComments(session: Session): Comment[] {
  const lists = { pg_database: allDatabases(session), pg_authid: allRoles(session) };
  return (['pg_database', 'pg_authid'] as const).flatMap((catalog) =>
    lists[catalog].flatMap(({ oid, comment: text }) => (text === undefined ? [] : { catalog, oid, column: 0, text })),
  );
}
