/** How relations are found, renamed and moved by the generic statements. */

import type { Node } from '@pgsql/types';
import { postgresRefuses, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { LockMode } from '../../../storage/locks.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { relationWord } from '../../catalog/descriptions.ts';
import { qualifiedName } from '../../catalog/name-resolver.ts';
import type { Relation } from '../../catalog/objects.ts';
import { isPartitioned } from '../../catalog/relation-kinds.ts';
import { listItems, match, strings } from '../../parser/nodes.ts';
import { checkNewOwner } from '../../session/privilege-checks.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { constraintOf } from './indexes/creation.ts';
import { lockWithoutQueueing } from './objects/concurrently.ts';
import { wrongType } from './objects/errors.ts';
import { checkNotInUse, type SchemaContext } from './objects/gates.ts';
import { checkConstraintNameFree, checkRelationNameFree } from './objects/names.ts';
import type { ObjectHandler } from './objects/object-handler.ts';
import { moveTypeAndArray, renameTypeAndArray, setTypeOwner } from './objects/type-objects.ts';
import { linkedDetail, sequencesOf } from './sequences.ts';

const withArticle = (word: string): string => `${word.startsWith('index') ? 'an' : 'a'} ${word}`;

export function notOfKind(relation: Relation, word: string, hint?: string): SqlError {
  return wrongType(`"${relation.name}" is not ${withArticle(word)}`, { hint });
}

/** ALTER TABLE takes any relation but a composite type. The other ALTER statements take their own kind. */
export function checkAlterableAs(relation: Relation, word: string): void {
  if (word !== 'table' && relationWord(relation) !== word) throw notOfKind(relation, word);
  if (word === 'table' && relation.kind === 'composite') {
    throw wrongType(`"${relation.name}" is a composite type`, { hint: 'Use ALTER TYPE instead.' });
  }
}

function* findToDrop(context: CommandContext, node: Node, word: string): Task<Relation> {
  const { session, catalog } = context;
  const name = qualifiedName(strings(listItems(node)));
  const concurrent = match(context.parsed.node, 'DropStmt')?.concurrent;

  // An index's table is locked before the index, in the same order as queries lock them.
  const unlocked = catalog.names.findRelation(name);
  if (unlocked?.kind === 'index') {
    if (concurrent) yield* lockWithoutQueueing(context, unlocked.table, 'AccessExclusive');
    else yield* session.lockRelation(unlocked.table, 'AccessExclusive');
  }

  const relation = yield* session.findAndLockRelation(name, 'AccessExclusive');
  if (!relation) {
    // A missing schema is reported in preference to the missing relation.
    catalog.names.schemasFor(name);
    throw new SqlError(
      word === 'index' ? 'undefined_object' : 'undefined_table',
      `${word} "${name.name}" does not exist`,
    );
  }

  const actual = relationWord(relation).replace('composite ', '');
  if (actual !== word) {
    throw notOfKind(relation, word, `Use DROP ${actual.toUpperCase()} to remove ${withArticle(actual)}.`);
  }

  const isTemporary = relation.schema === catalog.names.findSchema('pg_temp')?.oid;
  if (concurrent && isPartitioned(catalog, relation) && !isTemporary) {
    throw postgresRefuses(`cannot drop partitioned index "${relation.name}" concurrently`);
  }
  return relation;
}

function* findRelation(context: CommandContext, node: Node, mode: LockMode, word: string): Task<Relation> {
  const statement = context.parsed.node;
  if ('DropStmt' in statement) return yield* findToDrop(context, node, word);

  const relation = yield* context.session.openRelation(qualifiedName(strings(listItems(node))), mode);
  if ('CommentStmt' in statement && relationWord(relation) !== word) throw notOfKind(relation, word);
  // ALTER INDEX … RENAME takes any relation, as ALTER TABLE does.
  checkAlterableAs(relation, 'RenameStmt' in statement && word === 'index' ? 'table' : word);
  return relation;
}

/** Renames a relation, with its row type or with the constraint that it serves. */
export function renameRelation(catalog: Catalog, relation: Relation, name: string): void {
  checkRelationNameFree(catalog, relation.schema, name);
  catalog.put({ ...relation, name });
  if ('rowType' in relation) renameTypeAndArray(catalog, catalog.type(relation.rowType), name);

  const constraint = relation.kind === 'index' && constraintOf(catalog, relation);
  if (!constraint) return;
  checkConstraintNameFree(catalog, catalog.relation(constraint.subject), name);
  catalog.put({ ...constraint, name });
}

/** A relation with its indexes and owned sequences, which always share its schema and its owner. */
function withSatellites(context: SchemaContext, relation: Relation): Relation[] {
  return [relation, ...context.catalog.indexesOf(relation.oid), ...sequencesOf(context, relation.oid)];
}

export function moveRelation(context: SchemaContext, relation: Relation, schema: number): void {
  const { catalog } = context;
  if (relation.kind === 'index') {
    throw wrongType(`cannot change schema of index "${relation.name}"`, {
      hint: 'Change the schema of the table instead.',
    });
  }
  if (relation.kind === 'sequence' && relation.ownedBy) {
    throw postgresRefuses('cannot move an owned sequence into another schema', {
      detail: linkedDetail(context, relation),
    });
  }

  for (const moved of withSatellites(context, relation).filter((each) => each.schema !== schema)) {
    if (catalog.relationNamed(schema, moved.name)) {
      throw new SqlError(
        'duplicate_table',
        `relation "${moved.name}" already exists in schema "${catalog.get('schema', schema).name}"`,
      );
    }
    catalog.put({ ...moved, schema });
    if ('rowType' in moved) moveTypeAndArray(catalog, catalog.type(moved.rowType), schema);
  }
}

export function setRelationOwner(context: SchemaContext, relation: Relation, owner: number): void {
  const { session, catalog } = context;
  if (relation.owner === owner) return;
  if (relation.kind === 'index') {
    const message = `cannot change owner of index "${relation.name}"`;
    session.notice({ severity: 'WARNING', message, hint: "Change the ownership of the index's table instead." });
    return;
  }
  if (relation.kind === 'sequence' && relation.ownedBy) {
    throw postgresRefuses(`cannot change owner of sequence "${relation.name}"`, {
      detail: linkedDetail(context, relation),
    });
  }

  checkNewOwner(session, relation, owner);
  for (const owned of withSatellites(context, relation)) catalog.put({ ...owned, owner });
  if ('rowType' in relation) setTypeOwner(catalog, relation.rowType, owner);
}

/** The handler for one kind of relation. `word` names the kind, such as `materialized view`. */
export function relationHandler(word: string): ObjectHandler<Relation> {
  return {
    find: (context, node, mode) => findRelation(context, node, mode, word),
    *beforeDrop(context, relation) {
      const user = relation.kind === 'index' ? context.catalog.relation(relation.table) : relation;
      checkNotInUse(context, user, relation.kind === 'index' ? 'DROP INDEX' : 'DROP TABLE');

      const parent = relation.kind === 'table' && relation.partitionBound && relation.parents[0];
      if (parent) yield* context.session.lockRelation(parent, 'AccessExclusive');
    },
    rename: ({ catalog }, relation, name) => renameRelation(catalog, relation, name),
    setSchema: moveRelation,
  };
}
