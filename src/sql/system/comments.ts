import { addressOf, type ObjectAddress } from '../catalog/object-addresses.ts';
import { type CatalogObject, isRelation } from '../catalog/objects.ts';
import type { Session } from '../session/session.ts';
import { allDatabases, allRoles } from './cluster-objects.ts';

export interface Comment extends ObjectAddress {
  readonly text: string;
}

export function commentsOn(object: CatalogObject): Comment[] {
  const texts = [
    object.comment,
    ...(isRelation(object) ? object.columns.map((each) => (each.dropped ? undefined : each.comment)) : []),
  ];
  return texts.flatMap((text, i) => (text === undefined ? [] : { ...addressOf(object, i - 1), text }));
}

export function sharedComments(session: Session): Comment[] {
  const lists = { pg_database: allDatabases(session), pg_authid: allRoles(session) };
  return (['pg_database', 'pg_authid'] as const).flatMap((catalog) =>
    lists[catalog].flatMap(({ oid, comment: text }) => (text === undefined ? [] : { catalog, oid, column: 0, text })),
  );
}
