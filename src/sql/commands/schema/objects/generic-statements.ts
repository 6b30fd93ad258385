/**
 * The statements that have one syntax for all kinds of object: DROP, RENAME, SET SCHEMA, OWNER TO and COMMENT. Each
 * finds the object through the handler of its kind, and sets a field unless the handler has a step of its own.
 */

import type {
  AlterObjectSchemaStmt,
  AlterOwnerStmt,
  CommentStmt,
  DropStmt,
  Node,
  ObjectType,
  RangeVar,
  RenameStmt,
} from '@pgsql/types';
import { notSupported, postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { LockMode } from '../../../../storage/locks.ts';
import { type CatalogObject, FIRST_USER_OID } from '../../../catalog/objects.ts';
import { relationName } from '../../../parser/nodes.ts';
import { checkCanCreateIn, checkNewOwner, ownsSchemaOf } from '../../../session/privilege-checks.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import type { Commands } from '../../command.ts';
import { checkNotBuiltIn, dropBehavior, dropObjects } from './deletion.ts';
import { notify, openObject, refuseSystemRelation, resolveRole } from './gates.ts';
import { handlerFor, kindWord, settle } from './object-handler.ts';

/** The errors that DROP … IF EXISTS turns into a notice. */
const MISSING = ['undefined_object', 'undefined_table', 'undefined_function', 'invalid_schema_name'] as const;

/** The grammar gives a name in different fields for different kinds. This makes the one node that `find` takes. */
function nameNode(relation: RangeVar | undefined, object: Node | undefined, member?: string): Node {
  if (!relation && object) return object;
  if (!relation) return { String: { sval: member ?? '' } };
  const parts = [relation.catalogname, relation.schemaname, relation.relname, member];
  return { List: { items: parts.flatMap((sval) => (sval === undefined ? [] : { String: { sval } })) } };
}

function* open(context: CommandContext, type: ObjectType | undefined, name: Node, mode: LockMode): Task<CatalogObject> {
  const handler = handlerFor(context, type);
  const object = yield* settle(handler.find(context, name, mode));
  return handler.checksOwnership ? object : openObject(context, object);
}

/** Whether IF EXISTS skips the statement because its relation is missing. If so, this sends the notice. */
function isSkipped(context: CommandContext, relation: RangeVar | undefined, ifExists: boolean | undefined): boolean {
  if (!ifExists || !relation || context.catalog.names.findRelation(relationName(relation))) return false;
  notify(context, `relation "${relation.relname}" does not exist, skipping`);
  return true;
}

/** Sets fields of an object, for the kinds whose handler has no step of its own for the statement. */
function change(context: CommandContext, type: ObjectType | undefined, object: CatalogObject, fields: object): void {
  if (object.oid < FIRST_USER_OID && object.kind !== 'schema') throw notSupported('changing a built-in object');
  const changed = { ...object, ...fields };
  if ('name' in fields || 'schema' in fields) handlerFor(context, type).checkNameFree?.(context, changed);
  context.catalog.put(changed);
}

function* drop(context: CommandContext, statement: DropStmt): Task<void> {
  const { objects: names = [], removeType, concurrent } = statement;
  const handler = handlerFor(context, removeType);
  const behavior = dropBehavior(statement.behavior);
  if (concurrent) {
    context.session.block.refuseInBlock('DROP INDEX CONCURRENTLY', context.topLevel);
    if (names.length > 1) throw postgresRefuses('DROP INDEX CONCURRENTLY does not support dropping multiple objects');
    if (behavior === 'cascade') throw postgresRefuses('DROP INDEX CONCURRENTLY does not support CASCADE');
  }

  const objects: CatalogObject[] = [];
  for (const name of names) {
    try {
      const object = yield* settle(handler.find(context, name, 'AccessExclusive'));
      // The owner of a schema may drop anything in it.
      objects.push(ownsSchemaOf(context.session, object) ? refuseSystemRelation(object) : openObject(context, object));
    } catch (error) {
      const isMissing = error instanceof SqlError && MISSING.some((code) => error.is(code));
      if (!statement.missing_ok || !isMissing) throw error;
      notify(context, `${handler.missingMessage?.(context, name, error) ?? error.message}, skipping`);
    }
  }

  for (const object of objects) {
    checkNotBuiltIn(context.catalog, object);
    yield* settle(handler.beforeDrop?.(context, object));
  }
  const addresses = objects.map(({ oid }) => ({ oid }));
  yield* dropObjects(context, addresses, behavior);
}

function* rename(context: CommandContext, statement: RenameStmt): Task<void> {
  const { renameType: type, relation, newname: name = '' } = statement;
  if (isSkipped(context, relation, statement.missing_ok)) return;
  const mode = type === 'OBJECT_INDEX' ? 'ShareUpdateExclusive' : 'AccessExclusive';
  const object = yield* open(context, type, nameNode(relation, statement.object, statement.subname), mode);

  const handler = handlerFor(context, type);
  if ('schema' in object && object.kind !== 'type') checkCanCreateIn(context.session, object.schema);
  if (handler.rename) yield* settle(handler.rename(context, object, name));
  else change(context, type, object, { name });
}

function* setSchema(context: CommandContext, statement: AlterObjectSchemaStmt): Task<void> {
  const { objectType: type, relation, newschema = '' } = statement;
  if (isSkipped(context, relation, statement.missing_ok)) return;
  const { catalog } = context;
  const object = yield* open(context, type, nameNode(relation, statement.object), 'AccessExclusive');

  const target = newschema === 'pg_temp' ? undefined : catalog.names.schema(newschema);
  const source = 'schema' in object ? catalog.get('schema', object.schema) : undefined;
  if (!target || [source, target].some((schema) => schema?.name.startsWith('pg_temp_'))) {
    throw postgresRefuses('cannot move objects into or out of temporary schemas');
  }
  if (target.name === 'pg_toast') {
    throw postgresRefuses('cannot move objects into or out of TOAST schema');
  }

  const handler = handlerFor(context, type);
  checkCanCreateIn(context.session, target.oid);
  if (handler.setSchema) yield* settle(handler.setSchema(context, object, target.oid));
  else if (target.oid !== source?.oid) change(context, type, object, { schema: target.oid });
}

function* setOwner(context: CommandContext, statement: AlterOwnerStmt): Task<void> {
  const { objectType: type } = statement;
  const owner = resolveRole(context, statement.newowner);
  const object = yield* open(context, type, nameNode(statement.relation, statement.object), 'AccessExclusive');

  const handler = handlerFor(context, type);
  checkNewOwner(context.session, object, owner);
  if (handler.setOwner) yield* settle(handler.setOwner(context, object, owner));
  else change(context, type, object, { owner });
}

function* comment(context: CommandContext, { objtype: type, object: name, comment: text }: CommentStmt): Task<void> {
  const object = yield* open(context, type, present(name), 'ShareUpdateExclusive');
  const handler = handlerFor(context, type);
  if (handler.setComment) handler.setComment(context, object, text || undefined);
  else change(context, type, object, { comment: text || undefined });
}

export function genericCommands(): Commands {
  return {
    DropStmt: { tag: ({ removeType }) => `DROP ${kindWord(removeType)}`, run: drop },
    RenameStmt: {
      tag: ({ renameType, relationType }) =>
        `ALTER ${kindWord(renameType === 'OBJECT_COLUMN' ? relationType : renameType)}`,
      run: rename,
    },
    AlterObjectSchemaStmt: { tag: ({ objectType }) => `ALTER ${kindWord(objectType)}`, run: setSchema },
    AlterOwnerStmt: { tag: ({ objectType }) => `ALTER ${kindWord(objectType)}`, run: setOwner },
    CommentStmt: { tag: 'COMMENT', run: comment },
    DefineStmt: {
      tag: ({ kind }) => `CREATE ${kindWord(kind)}`,
      run(context, statement) {
        const handler = handlerFor(context, statement.kind);
        if (!handler.define) throw notSupported(`this form of CREATE ${kindWord(statement.kind)}`);
        return handler.define(context, statement);
      },
    },
  };
}
