/**
 * Guards against a DROP in another transaction. Only relations are locked against that. For schemas, types and other
 * objects, the transaction that commits second finds that it would leave a dangling reference, and fails.
 */
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { Dependency } from '../../../catalog/dependencies.ts';
import type { CatalogObject } from '../../../catalog/objects.ts';
import type { SchemaContext } from './gates.ts';

/**
 * Makes the commit fail if another transaction has by then dropped something that a new or changed object depends on.
 */
export function checkNeedsAtCommit({ session, catalog }: SchemaContext, object: CatalogObject): void {
  // A constant such as `123456::regclass` may name nothing from the start.
  const needed = catalog.kinds.dependenciesOf(object).filter(({ on }) => catalog.object(on.oid));
  if (needed.length === 0) return;

  session.block.beforeCommit(() => {
    if (needed.every(({ on }) => catalog.object(on.oid))) return;

    const current = catalog.object(object.oid);
    const isLost = ({ on }: Dependency): boolean =>
      !catalog.object(on.oid) && needed.some((need) => need.on.oid === on.oid);
    if (!current || !catalog.kinds.dependenciesOf(current).some(isLost)) return;
    const name = 'name' in object ? ` "${object.name}"` : '';
    throw new SqlError('undefined_object', `an object that ${object.kind}${name} depends on was concurrently dropped`);
  });
}

/** Makes the commit fail if another transaction has by then made something depend on one of these dropped objects. */
export function checkUnneededAtCommit({ session, catalog }: SchemaContext, oids: readonly number[]): void {
  session.block.beforeCommit(() => {
    if (oids.every((oid) => catalog.object(oid) || catalog.dependentsOf({ oid }).length === 0)) return;
    const message = 'cannot drop desired object(s) because other objects depend on them';
    const detail = 'They were created by a concurrent transaction.';
    throw new SqlError('dependent_objects_still_exist', message, { detail });
  });
}
