/** The two gates of DDL: every new object passes `createObject`, and every one that is changed `openObject`. */

import type { RangeVar, RoleSpec } from '@pgsql/types';
import { type ReportFields, SqlError } from '../../../../runtime/sql-error.ts';
import { type Condition, SQLSTATES } from '../../../../runtime/sqlstates.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { LockMode } from '../../../../storage/locks.ts';
import { type CatalogObject, isRelation, PG_CATALOG, type Relation } from '../../../catalog/objects.ts';
import { deferredEvents } from '../../../executor/writes/triggers/deferred-events.ts';
import { relationName } from '../../../parser/nodes.ts';
import { withDefaultPrivileges } from '../../../session/access-lists.ts';
import { refuseIfRestricted } from '../../../session/borrowed-roles.ts';
import { checkCanMaintain, checkOwner, checkUsageOfParts } from '../../../session/privilege-checks.ts';
import { roleNamed } from '../../../session/roles.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { statementsOf } from '../../../statements/session-statements.ts';
import { checkNeedsAtCommit } from './concurrent-drops.ts';

const PG_TOAST = 99;

export type SchemaContext = Pick<CommandContext, 'session' | 'catalog'>;

export function createObject<T extends CatalogObject>({ session, catalog }: SchemaContext, object: T): T {
  if (isRelation(object)) {
    if (object.kind !== 'index' && (object.schema === PG_CATALOG || object.schema === PG_TOAST)) {
      throw new SqlError(
        'insufficient_privilege',
        `permission denied to create "${catalog.get('schema', object.schema).name}.${object.name}"`,
        {
          detail: 'System catalog modifications are currently disallowed.',
        },
      );
    }
    if (session.isRestricted && object.kind !== 'index' && object.schema === catalog.names.findSchema('pg_temp')?.oid) {
      refuseIfRestricted(session, 'create temporary table');
    }
    session.tryLockRelation(object.oid, 'AccessExclusive');
  }
  checkUsageOfParts(session, object);
  const created = withDefaultPrivileges(catalog, object);
  catalog.put(created);
  checkNeedsAtCommit({ session, catalog }, created);
  return created;
}

/** Checks that the session may alter or drop an object. */
export function openObject<T extends CatalogObject>({ session }: SchemaContext, object: T): T {
  checkOwner(session, object);
  return refuseSystemRelation(object);
}

export function refuseSystemRelation<T extends CatalogObject>(object: T): T {
  if (object.kind === 'systemRelation') {
    throw new SqlError('insufficient_privilege', `permission denied: "${object.name}" is a system catalog`);
  }
  return object;
}

export function* openRelation(context: SchemaContext, name: RangeVar | undefined, mode: LockMode): Task<Relation> {
  const { session, catalog } = context;
  // Who may not alter it must not get to queue for its lock either.
  const unlocked = catalog.names.findRelation(relationName(name ?? {}));
  if (unlocked) openObject(context, unlocked);
  return openObject(context, yield* session.openRelation(relationName(name ?? {}), mode));
}

export function* openToMaintain(
  { session }: SchemaContext,
  name: RangeVar | undefined,
  mode: LockMode,
): Task<Relation> {
  const relation = refuseSystemRelation(yield* session.openRelation(relationName(name ?? {}), mode));
  checkCanMaintain(session, relation);
  return relation;
}

/** With IF EXISTS, a missing relation gives a notice. */
export function* openRelationIfExists(
  context: SchemaContext,
  name: RangeVar | undefined,
  mode: LockMode,
  ifExists: boolean | undefined,
): Task<Relation | undefined> {
  if (!ifExists || (yield* context.session.findAndLockRelation(relationName(name ?? {}), mode))) {
    return yield* openRelation(context, name, mode);
  }
  notify(context, `relation "${name?.relname}" does not exist, skipping`);
  return undefined;
}

/** A relation cannot change under a query of the same session that has not ended. */
export function checkNotInUse({ session }: SchemaContext, { kind, oid, name }: Relation, command: string): void {
  const isRunning = session.runningStatements.some(({ locks }) => locks.some(({ relation }) => relation === oid));
  const isOpen = statementsOf(session)
    .portals.values()
    .some((portal) => portal.uses(oid));
  const refuse = (reason: string): SqlError =>
    new SqlError('object_in_use', `cannot ${command} "${name}" because it ${reason}`);
  if (kind === 'view') return;
  if (isRunning || isOpen || session.state.triggeringRelations.includes(oid))
    throw refuse('is being used by active queries in this session');
  if (deferredEvents(session).concern(oid)) throw refuse('has pending trigger events');
}

export function checkNotPrivate({ catalog }: SchemaContext, relation: Relation, verb: string): void {
  if (catalog.isPrivateToOther(relation))
    throw new SqlError('feature_not_supported', `cannot ${verb} temporary tables of other sessions`);
}

export function notify({ session }: SchemaContext, message: string, fields: ReportFields = {}): void {
  session.notice({ severity: 'NOTICE', message, ...fields });
}

/** Fails, or after IF [NOT] EXISTS says that the statement is skipped. */
export function failOrSkip(
  { session }: SchemaContext,
  skips: boolean | undefined,
  condition: Condition,
  message: string,
): void {
  if (!skips) throw new SqlError(condition, message);
  const code = condition.startsWith('duplicate') ? SQLSTATES[condition] : undefined;
  session.notice({ severity: 'NOTICE', message: `${message}, skipping`, code });
}

export function resolveRole({ session }: SchemaContext, { roletype, rolename = 'public' }: RoleSpec = {}): number {
  if (roletype === 'ROLESPEC_SESSION_USER') return session.sessionUser;
  if (roletype === 'ROLESPEC_CURRENT_USER' || roletype === 'ROLESPEC_CURRENT_ROLE') return session.currentUser;
  return roleNamed(session, rolename).oid;
}
