/** Finding, making and removing large objects, and access to their content. */

import type { Node } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { type Task, waitFor } from '../../runtime/task.ts';
import { Heap } from '../../storage/heap.ts';
import type { Snapshot, Stamp } from '../../storage/stamp.ts';
import { ObjectBusy } from '../../storage/versioned-objects.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { LargeObject } from '../catalog/large-objects.ts';
import { Key } from '../catalog/object-keys.ts';
import { optionText } from '../parser/nodes.ts';
import { withDefaultPrivileges } from '../session/access-lists.ts';
import { checkOwner, checkPrivilege } from '../session/privilege-checks.ts';
import type { Session } from '../session/session.ts';
import { Content } from './pages.ts';

export function findLargeObject(catalog: Catalog, number: number): LargeObject | undefined {
  return catalog.withKey<LargeObject>(Key.largeObject(number))[0];
}

export function getLargeObject(catalog: Catalog, number: number): LargeObject {
  const object = findLargeObject(catalog, number);
  if (object) return object;
  throw new SqlError('undefined_object', `large object ${number} does not exist`);
}

/** Finds the large object that GRANT, COMMENT or ALTER names. */
export function largeObjectNamed({ catalog }: Pick<Session, 'catalog'>, name: Node): LargeObject {
  return getLargeObject(catalog, Number(optionText({ arg: name })));
}

export function checkAccess(session: Session, object: LargeObject, letter: 'r' | 'w'): void {
  if (!session.settings.isOn('lo_compat_privileges')) checkPrivilege(session, object, letter);
}

/**
 * Changes the catalog, and waits for any transaction that is changing the same object. A command would be undone and
 * run again instead, but a function cannot be.
 */
function* changeCatalog<T>({ transaction }: Session, change: () => T): Task<T> {
  for (;;) {
    const start = present(transaction).savepoint();
    try {
      return change();
    } catch (error) {
      if (!(error instanceof ObjectBusy)) throw error;
      transaction?.rollbackTo(start);
      yield* waitFor(error.holder.nextOutcome());
    }
  }
}

/** Creates a large object and returns its number. If `wanted` is 0, a free number is chosen. */
export function createLargeObject(session: Session, wanted: number): Task<number> {
  const { catalog, currentUser: owner } = session;
  return changeCatalog(session, () => {
    if (findLargeObject(catalog, wanted)) {
      const constraint = 'pg_largeobject_metadata_oid_index';
      throw new SqlError('unique_violation', `duplicate key value violates unique constraint "${constraint}"`, {
        detail: `Key (oid)=(${wanted}) already exists.`,
        schema: 'pg_catalog',
        table: 'pg_largeobject_metadata',
        constraint,
      });
    }

    let oid = catalog.newOid();
    while (findLargeObject(catalog, oid)) oid = catalog.newOid();
    const number = wanted || oid;

    const { space } = session.database;
    catalog.put(
      withDefaultPrivileges(catalog, { kind: 'largeObject', oid, number, name: String(number), owner, store: oid }),
    );
    space.create(oid, new Heap(space), present(session.transaction));
    return number;
  });
}

/** Locks a large object, so that its writers take turns. After a wait, the object is looked up again. */
function* lockToChange(session: Session, number: number): Task<LargeObject> {
  for (;;) {
    const object = getLargeObject(session.catalog, number);
    if (session.tryLockRelation(object.oid, 'Exclusive')) return object;
    yield* session.lockRelation(object.oid, 'Exclusive');
  }
}

export function* removeLargeObject(session: Session, number: number): Task<void> {
  if (!session.settings.isOn('lo_compat_privileges')) checkOwner(session, getLargeObject(session.catalog, number));
  const { oid, store } = yield* lockToChange(session, number);
  yield* changeCatalog(session, () => session.catalog.remove(oid));
  session.database.space.drop(store, present(session.transaction));
}

/**
 * Reads the content as of the snapshot. Without a snapshot, it includes all that the transaction has written so far.
 */
export function contentOf(session: Session, { store }: LargeObject, snapshot?: Snapshot): Content {
  const transaction = present(session.transaction);
  const content = new Content(transaction.space.heap(store), snapshot ?? transaction.openSnapshot());
  if (!snapshot) transaction.closeSnapshot();
  return content;
}

export function* changeContent(
  session: Session,
  number: number,
  change: (content: Content, stamp: Stamp) => void,
): Task<void> {
  const object = yield* lockToChange(session, number);
  const transaction = present(session.transaction);
  session.cluster.memory.checkBeforeGrowth();

  const snapshot = transaction.openLatestSnapshot();
  try {
    change(contentOf(session, object, snapshot), transaction.newStamp(snapshot));
  } finally {
    transaction.closeSnapshot();
  }
}
