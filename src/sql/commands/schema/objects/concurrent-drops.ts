/**
 * Only relations are locked against a concurrent DROP. For schemas, types and the rest, whichever of two transactions
 * commits second finds that it would leave a reference to nothing, and fails.
 */
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Dependency } from '../../../catalog/dependencies.ts';
import type { CatalogObject } from '../../../catalog/objects.ts';
import type { SchemaContext } from './gates.ts';

export function checkNeedsAtCommit({ session, catalog }: SchemaContext, object: CatalogObject): void {
  // A constant such as `123456::regclass` may name nothing from the start.
  const needed = catalog.kinds.dependenciesOf(object).filter(({ on }) => catalog.object(on.oid));
  session.block.beforeCommit(function* (): Task<void> {
    const current = catalog.object(object.oid);
    const isLost = ({ on }: Dependency): boolean =>
      !catalog.object(on.oid) && needed.some((need) => need.on.oid === on.oid);
    if (!current || !catalog.kinds.dependenciesOf(current).some(isLost)) return;
    const name = 'name' in object ? ` "${object.name}"` : '';
    throw new SqlError('undefined_object', `an object that ${object.kind}${name} depends on was concurrently dropped`);
  });
}

export function checkUnneededAtCommit({ session, catalog }: SchemaContext, oids: readonly number[]): void {
  session.block.beforeCommit(function* (): Task<void> {
    if (oids.every((oid) => catalog.object(oid) || catalog.dependentsOf({ oid }).length === 0)) return;
    throw new SqlError(
      'dependent_objects_still_exist',
      'cannot drop desired object(s) because other objects depend on them',
      {
        detail: 'They were created by a concurrent transaction.',
      },
    );
  });
}
