/** The checks of ownership and privileges that commands make, each with its error. */

import { present, type SqlError } from '../../runtime/sql-error.ts';
import type { LockMode } from '../../storage/locks.ts';
import { relationWord } from '../catalog/descriptions.ts';
import { builtInRows } from '../catalog/facts.ts';
import { formatType } from '../catalog/object-names.ts';
import {
  type CatalogObject,
  isRelation,
  kindWords,
  livePositions,
  type Owned,
  type Relation,
  type Schema,
} from '../catalog/objects.ts';
import type { DatabaseDefinition } from '../catalog/shared-objects.ts';
import { WHOLE_ROW } from '../tree/expression.ts';
import {
  databaseProtection,
  hasPrivilege,
  holds,
  isOwned,
  languageProtection,
  type OwnedObject,
} from './access-lists.ts';
import { checkCanBecome, denied, isSuperuser } from './roles.ts';
import type { Session } from './session.ts';

/** An object as a privilege error names it, such as `table orders`. */
export function objectLabel({ catalog }: Session, object: OwnedObject): string {
  if (isRelation(object)) return `${object.kind === 'composite' ? 'table' : relationWord(object)} ${object.name}`;
  if (object.kind === 'largeObject') return `large object ${object.name}`;
  if (object.kind === 'type') return `type ${formatType(catalog, object.element || object.oid)}`;
  if (object.kind === 'routine') return `${object.form === 'window' ? 'function' : object.form} ${object.name}`;
  return `${kindWords(object.kind)} ${object.name}`;
}

function permissionDenied(session: Session, object: OwnedObject): SqlError {
  return denied(`permission denied for ${objectLabel(session, object)}`);
}

/** Any one of the privileges will do. */
export function checkPrivilege(
  session: Session,
  object: OwnedObject,
  letters: string,
  role = session.currentUser,
): void {
  if (!holds(session, object, letters, role)) throw permissionDenied(session, object);
}

/** Without positions, the privilege on any one column will do. */
export function checkColumnPrivilege(
  session: Session,
  relation: Relation,
  letter: string,
  positions: readonly number[],
  role = session.currentUser,
): void {
  if (holds(session, relation, letter, role)) return;
  const all = livePositions(relation);
  const needed = positions.flatMap((position) => (position === WHOLE_ROW ? all : position));
  const choices = needed.length === 0 ? [all] : needed.map((position) => [position]);
  if (!choices.every((columns) => holds(session, relation, letter, role, columns)))
    throw permissionDenied(session, relation);
}

export function checkTypeUsage(session: Session, type: number): void {
  if (!isSuperuser(session)) checkPrivilege(session, session.catalog.type(type), 'U');
}

/** Checks that the user may use the types and other parts that a new object is built from. */
export function checkUsageOfParts(session: Session, object: CatalogObject): void {
  if (isSuperuser(session) || object.extension) return;
  const { catalog } = session;
  if (object.kind === 'routine' && object.partOf === undefined) {
    if (object.form !== 'aggregate') checkLanguageUsage(session, object.language);
    for (const { type } of [...object.parameters, { type: object.resultType }]) checkTypeUsage(session, type);
  } else if (object.kind === 'type' && object.base) checkTypeUsage(session, object.base.type);
  else if (object.kind === 'cast' && object.partOf === undefined) {
    checkOwner(session, object);
    for (const type of [object.source, object.target]) checkTypeUsage(session, type);
  } else if ((object.kind === 'operator' || object.kind === 'trigger') && object.routine) {
    checkPrivilege(session, catalog.get('routine', object.routine), 'X');
  } else if (isRelation(object) && object.kind !== 'index') {
    for (const { type } of object.columns) checkTypeUsage(session, type);
  }
}

export function currentDatabase({ cluster, database, transaction }: Session): DatabaseDefinition {
  return present(cluster.databases.get(database.oid, transaction), 'database');
}

export function holdsOnDatabase(session: Session, letter: string): boolean {
  return hasPrivilege(session, session.currentUser, databaseProtection(currentDatabase(session)), letter);
}

export function checkCanCreateSchemas(session: Session): void {
  if (!holdsOnDatabase(session, 'C')) throw denied(`permission denied for database ${session.databaseName}`);
}

export function checkCanCreateTemporary(session: Session): void {
  if (holdsOnDatabase(session, 'T')) return;
  throw denied(`permission denied to create temporary tables in database "${session.databaseName}"`);
}

export function mayUseSchema(session: Session, schema: Schema): boolean {
  return holds(session, schema, 'U') || schema.name === session.temporarySchemaName;
}

export function checkCanCreateIn(session: Session, oid: number, role = session.currentUser): void {
  const schema = session.catalog.get('schema', oid);
  if (schema.name !== session.temporarySchemaName) checkPrivilege(session, schema, 'C', role);
  else if (!holdsOnDatabase(session, 'T')) throw permissionDenied(session, schema);
}

export function checkOwnerOf(session: Session, object: Pick<Owned, 'owner'>, label: string): void {
  if (!isOwned(object, session)) throw denied(`must be owner of ${label}`);
}

/** A part of a table or a domain belongs to the owner of that. */
export function checkOwner(session: Session, object: CatalogObject): void {
  if (isSuperuser(session)) return;
  const { catalog } = session;
  if ('owner' in object) checkOwnerOf(session, object, objectLabel(session, object));
  else if (object.kind === 'cast') {
    const types = [object.source, object.target];
    if (types.some((oid) => isOwned(catalog.type(oid), session))) return;
    throw denied(`must be owner of type ${types.map((oid) => formatType(catalog, oid)).join(' or type ')}`);
  } else if (object.kind === 'constraint') {
    checkOwner(session, catalog.findRelation(object.subject) ?? catalog.type(object.subject));
  } else if ('table' in object) checkOwner(session, catalog.relation(object.table));
}

/** The owner of a schema may drop whatever is in it. */
export function ownsSchemaOf(session: Session, object: CatalogObject): boolean {
  return 'schema' in object && isOwned(session.catalog.get('schema', object.schema), session);
}

/** Nobody gets to own what they could not have created. */
export function checkNewOwner(session: Session, object: CatalogObject, owner: number): void {
  if (isSuperuser(session) || !('owner' in object) || object.owner === owner) return;
  checkCanBecome(session, owner);
  if (object.kind === 'schema') checkCanCreateSchemas(session);
  else if ('schema' in object) checkCanCreateIn(session, object.schema, owner);
}

/** An index is maintained by the privilege on its table. */
export function checkCanMaintain(session: Session, relation: Relation): void {
  const table = relation.kind === 'index' ? session.catalog.relation(relation.table) : relation;
  if (!holds(session, table, 'm')) throw permissionDenied(session, relation);
}

export function checkCanLock(session: Session, relation: Relation, mode: LockMode, role: number): void {
  const weaker = mode === 'AccessShare' ? 'ra' : mode === 'RowShare' || mode === 'RowExclusive' ? 'a' : '';
  checkPrivilege(session, relation, `wdDm${weaker}`, role);
}

export function checkLanguageUsage(session: Session, name: string): void {
  const language = builtInRows.pg_language.find('lanname', name);
  const protection = languageProtection(session, language?.oid ?? 0, language?.lanpltrusted === true);
  if (!hasPrivilege(session, session.currentUser, protection, 'U')) {
    throw denied(`permission denied for language ${name}`);
  }
}
