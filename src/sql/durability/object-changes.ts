/** Puts stored changes to the objects of a database into its catalog, with an empty store for each object that has one. */

import { Heap } from '../../storage/heap.ts';
import { SequenceState } from '../../storage/sequence-state.ts';
import type { Space, Store } from '../../storage/space.ts';
import type { CatalogObject } from '../catalog/objects.ts';
import { loadExtension } from '../extensions/available.ts';
import { emptyIndexStore } from '../indexes/methods.ts';
import type { Database } from '../session/cluster.ts';
import type { Session } from '../session/session.ts';
import type { DecodedObject } from './definitions/codec.ts';
import { type StoredChanges, storeOf } from './entries.ts';

function emptyStore(object: CatalogObject, space: Space): Store {
  if (object.kind === 'sequence') return new SequenceState(0, false);
  return object.kind === 'index' ? emptyIndexStore(object, space) : new Heap(space);
}

export function addMissingStores(space: Space, objects: readonly CatalogObject[]): void {
  for (const object of objects) {
    const store = storeOf(object);
    if (store !== undefined && !space.has(store)) space.put(store, emptyStore(object, space));
  }
}

/** Does all but putting the written objects into the catalog. */
export async function prepareFor(
  database: Database,
  { written, removed }: StoredChanges<CatalogObject>,
): Promise<void> {
  for (const object of written) {
    if (object.kind === 'extension') await loadExtension(object.name);
  }

  const { objects, space } = database;
  const keptStores = new Set(written.map(storeOf));
  for (const oid of [...removed, ...written.map((object) => object.oid)]) {
    const store = storeOf(objects.get(oid, undefined));
    if (store !== undefined && !keptStores.has(store)) space.remove(store);
  }
  addMissingStores(space, written);

  for (const oid of removed) objects.restore(oid, undefined);
}

export async function applyObjects(
  session: Session,
  { written, removed }: StoredChanges<DecodedObject>,
): Promise<void> {
  const { database } = session;
  await prepareFor(database, { written: written.map(({ object }) => object), removed });
  for (const { object } of written) database.objects.restore(object.oid, object);

  // All are completed before any is put, since each change to the catalog makes it look up its types anew.
  const completed = written.flatMap(({ complete }) => complete?.(session) ?? []);
  for (const object of completed) database.objects.restore(object.oid, object);
}
