/** SET CONSTRAINTS, which defers constraints or makes them immediate. */

import type { ConstraintsSetStmt, RangeVar } from '@pgsql/types';
import { SqlError } from '../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { Key } from '../../catalog/object-keys.ts';
import type { Constraint } from '../../catalog/objects.ts';
import { deferredEvents } from '../../executor/writes/triggers/deferred-events.ts';
import { unwrapAll } from '../../parser/nodes.ts';
import type { CommandContext } from '../../statements/ports.ts';

/** Returns all constraints of a name in the first schema that has any. Constraint triggers count too. */
function constraintsNamed(
  catalog: Catalog,
  { schemaname, relname }: RangeVar,
): { oid: number; deferrable?: boolean | undefined }[] {
  const ofTriggers = catalog
    .all('trigger')
    .flatMap(({ name, table, constraint }) =>
      constraint && name === relname ? { ...constraint, subject: table } : [],
    );
  const named = [...catalog.withKey<Constraint>(Key.constraintsNamed(relname ?? '')), ...ofTriggers];

  const schemas = schemaname === undefined ? catalog.names.searchPath() : [catalog.names.schema(schemaname).oid];
  for (const schema of schemas) {
    const found = named.filter(
      ({ subject }) => (catalog.findRelation(subject) ?? catalog.type(subject)).schema === schema,
    );
    if (found.length > 0) return found;
  }
  throw new SqlError('undefined_object', `constraint "${relname}" does not exist`);
}

export function* setConstraints(
  { session, catalog, topLevel }: CommandContext,
  statement: ConstraintsSetStmt,
): Task<void> {
  const deferred = statement.deferred === true;
  if (topLevel && !session.block.isBlock) {
    session.warn('SET CONSTRAINTS can only be used in transaction blocks', SQLSTATES.no_active_sql_transaction);
  }

  const named = unwrapAll(statement.constraints, 'RangeVar').flatMap((name) => {
    const found = constraintsNamed(catalog, name);
    if (deferred && found.some(({ deferrable }) => !deferrable)) {
      throw new SqlError('wrong_object_type', `constraint "${name.relname}" is not deferrable`);
    }
    return found.map(({ oid }) => oid);
  });

  yield* deferredEvents(session).choose(session, { constraints: statement.constraints && named, deferred });
}
