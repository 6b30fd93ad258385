/**
 * The two gates of DDL, where privileges are checked: every new object passes `createObject`, and every object that is
 * changed or dropped passes `openObject`. The checks and notices that most commands need are here too.
 */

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

/** Puts a new object in the catalog, with its default privileges. A new relation is locked until commit. */
export function createObject<T extends CatalogObject>({ session, catalog }: SchemaContext, object: T): T {
  if (isRelation(object)) {
    if (object.kind !== 'index' && (object.schema === PG_CATALOG || object.schema === PG_TOAST)) {
      const message = `permission denied to create "${catalog.get('schema', object.schema).name}.${object.name}"`;
      const detail = 'System catalog modifications are currently disallowed.';
      throw new SqlError('insufficient_privilege', message, { detail });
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

/** Finds and locks a relation that the session means to alter. */
export function* openRelation(context: SchemaContext, name: RangeVar | undefined, mode: LockMode): Task<Relation> {
  const { session, catalog } = context;
  // Ownership is checked before the lock too, so that a role that may not alter the relation cannot block others.
  const unlocked = catalog.names.findRelation(relationName(name ?? {}));
  if (unlocked) openObject(context, unlocked);
  return openObject(context, yield* session.openRelation(relationName(name ?? {}), mode));
}

/** Finds and locks a relation for a command that needs the MAINTAIN privilege, and not ownership. */
export function* openToMaintain(
  { session }: SchemaContext,
  name: RangeVar | undefined,
  mode: LockMode,
): Task<Relation> {
  const relation = refuseSystemRelation(yield* session.openRelation(relationName(name ?? {}), mode));
  checkCanMaintain(session, relation);
  return relation;
}

/** Like `openRelation`, but with IF EXISTS a missing relation gives a notice and undefined. */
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

/** Refuses to change a relation that a running query, an open cursor or a pending trigger of the same session uses. */
export function checkNotInUse({ session }: SchemaContext, { kind, oid, name }: Relation, command: string): void {
  const isRunning = session.runningStatements.some(({ locks }) => locks.some(({ relation }) => relation === oid));
  const isOpen = statementsOf(session)
    .portals.values()
    .some((portal) => portal.uses(oid));
  const refuse = (reason: string): SqlError =>
    new SqlError('object_in_use', `cannot ${command} "${name}" because it ${reason}`);

  if (kind === 'view') return;
  if (isRunning || isOpen || session.state.triggeringRelations.includes(oid)) {
    throw refuse('is being used by active queries in this session');
  }
  if (deferredEvents(session).concern(oid)) throw refuse('has pending trigger events');
}

/** Refuses to touch a temporary table of another session. */
export function checkNotPrivate({ catalog }: SchemaContext, relation: Relation, verb: string): void {
  if (catalog.isPrivateToOther(relation)) {
    throw new SqlError('feature_not_supported', `cannot ${verb} temporary tables of other sessions`);
  }
}

export function notify({ session }: SchemaContext, message: string, fields: ReportFields = {}): void {
  session.notice({ severity: 'NOTICE', message, ...fields });
}

/** Throws an error. If `skips` is set, by IF EXISTS or IF NOT EXISTS, it sends the message as a notice instead. */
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
