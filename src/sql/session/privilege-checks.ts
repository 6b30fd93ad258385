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
import type { Actor } from './actor.ts';
import { checkCanBecome, denied, isSuperuser } from './roles.ts';

/** An object as a privilege error names it, such as `table orders`. */
export function objectLabel({ catalog }: Actor, object: OwnedObject): string {
  if (isRelation(object)) return `${object.kind === 'composite' ? 'table' : relationWord(object)} ${object.name}`;
  if (object.kind === 'largeObject') return `large object ${object.name}`;
  if (object.kind === 'type') return `type ${formatType(catalog, object.element || object.oid)}`;
  if (object.kind === 'routine') return `${object.form === 'window' ? 'function' : object.form} ${object.name}`;
  return `${kindWords(object.kind)} ${object.name}`;
}

function permissionDenied(actor: Actor, object: OwnedObject): SqlError {
  return denied(`permission denied for ${objectLabel(actor, object)}`);
}

/** Checks that the role holds at least one of the privileges. */
export function checkPrivilege(actor: Actor, object: OwnedObject, letters: string, role = actor.currentUser): void {
  if (!holds(actor, object, letters, role)) throw permissionDenied(actor, object);
}

/** Checks a privilege on each of the columns. Without positions, the privilege on any one column is enough. */
export function checkColumnPrivilege(
  actor: Actor,
  relation: Relation,
  letter: string,
  positions: readonly number[],
  role = actor.currentUser,
): void {
  if (holds(actor, relation, letter, role)) return;

  const all = livePositions(relation);
  const needed = positions.flatMap((position) => (position === WHOLE_ROW ? all : position));
  const choices = needed.length === 0 ? [all] : needed.map((position) => [position]);
  if (!choices.every((columns) => holds(actor, relation, letter, role, columns))) {
    throw permissionDenied(actor, relation);
  }
}

export function checkTypeUsage(actor: Actor, type: number): void {
  if (!isSuperuser(actor)) checkPrivilege(actor, actor.catalog.type(type), 'U');
}

/** Checks that the user may use the types and other parts that a new object is built from. */
export function checkUsageOfParts(actor: Actor, object: CatalogObject): void {
  if (isSuperuser(actor) || object.extension) return;

  const { catalog } = actor;
  if (object.kind === 'routine' && object.partOf === undefined) {
    if (object.form !== 'aggregate') checkLanguageUsage(actor, object.language);
    for (const { type } of object.parameters) checkTypeUsage(actor, type);
    checkTypeUsage(actor, object.resultType);
  } else if (object.kind === 'type' && object.base) {
    checkTypeUsage(actor, object.base.type);
  } else if (object.kind === 'cast' && object.partOf === undefined) {
    checkOwner(actor, object);
    for (const type of [object.source, object.target]) checkTypeUsage(actor, type);
  } else if ((object.kind === 'operator' || object.kind === 'trigger') && object.routine) {
    checkPrivilege(actor, catalog.get('routine', object.routine), 'X');
  } else if (isRelation(object) && object.kind !== 'index') {
    for (const { type } of object.columns) checkTypeUsage(actor, type);
  }
}

export function currentDatabase({ cluster, database, transaction }: Actor): DatabaseDefinition {
  return present(cluster.databases.get(database.oid, transaction), 'database');
}

export function holdsOnDatabase(actor: Actor, letter: string): boolean {
  return hasPrivilege(actor, actor.currentUser, databaseProtection(currentDatabase(actor)), letter);
}

export function checkCanCreateSchemas(actor: Actor): void {
  if (!holdsOnDatabase(actor, 'C')) throw denied(`permission denied for database ${actor.databaseName}`);
}

export function checkCanCreateTemporary(actor: Actor): void {
  if (holdsOnDatabase(actor, 'T')) return;
  throw denied(`permission denied to create temporary tables in database "${actor.databaseName}"`);
}

export function mayUseSchema(actor: Actor, schema: Schema): boolean {
  return holds(actor, schema, 'U') || schema.name === actor.temporarySchemaName;
}

export function checkCanCreateIn(actor: Actor, oid: number, role = actor.currentUser): void {
  const schema = actor.catalog.get('schema', oid);
  if (schema.name !== actor.temporarySchemaName) checkPrivilege(actor, schema, 'C', role);
  else if (!holdsOnDatabase(actor, 'T')) throw permissionDenied(actor, schema);
}

export function checkOwnerOf(actor: Actor, object: Pick<Owned, 'owner'>, label: string): void {
  if (!isOwned(object, actor)) throw denied(`must be owner of ${label}`);
}

/**
 * A part of a table or a domain belongs to the table's or domain's owner. A cast belongs to the owner of either type.
 */
export function checkOwner(actor: Actor, object: CatalogObject): void {
  if (isSuperuser(actor)) return;

  const { catalog } = actor;
  const holder = catalog.kinds.holderOf(object);
  if ('owner' in object) {
    checkOwnerOf(actor, object, objectLabel(actor, object));
  } else if (holder !== undefined) {
    checkOwner(actor, catalog.findRelation(holder) ?? catalog.type(holder));
  } else if (object.kind === 'cast') {
    const types = [object.source, object.target];
    if (types.some((oid) => isOwned(catalog.type(oid), actor))) return;
    throw denied(`must be owner of type ${types.map((oid) => formatType(catalog, oid)).join(' or type ')}`);
  }
}

/** The owner of a schema may drop whatever is in it. */
export function ownsSchemaOf(actor: Actor, object: CatalogObject): boolean {
  return 'schema' in object && isOwned(actor.catalog.get('schema', object.schema), actor);
}

/** Checks a change of owner. The new owner must be a role that could have created the object. */
export function checkNewOwner(actor: Actor, object: CatalogObject, owner: number): void {
  if (isSuperuser(actor) || !('owner' in object) || object.owner === owner) return;
  checkCanBecome(actor, owner);
  if (object.kind === 'schema') checkCanCreateSchemas(actor);
  else if ('schema' in object) checkCanCreateIn(actor, object.schema, owner);
}

/** An index is maintained by the privilege on its table. */
export function checkCanMaintain(actor: Actor, relation: Relation): void {
  const table = relation.kind === 'index' ? actor.catalog.relation(relation.table) : relation;
  if (!holds(actor, table, 'm')) throw permissionDenied(actor, relation);
}

export function checkCanLock(actor: Actor, relation: Relation, mode: LockMode, role: number): void {
  // UPDATE, DELETE, TRUNCATE and MAINTAIN allow every mode. INSERT and SELECT allow only the weak ones.
  let letters = 'wdDm';
  if (mode === 'AccessShare') letters += 'ra';
  else if (mode === 'RowShare' || mode === 'RowExclusive') letters += 'a';

  checkPrivilege(actor, relation, letters, role);
}

export function checkLanguageUsage(actor: Actor, name: string): void {
  const language = builtInRows.pg_language.find('lanname', name);
  const protection = languageProtection(actor, language?.oid ?? 0, language?.lanpltrusted === true);
  if (!hasPrivilege(actor, actor.currentUser, protection, 'U')) {
    throw denied(`permission denied for language ${name}`);
  }
}
