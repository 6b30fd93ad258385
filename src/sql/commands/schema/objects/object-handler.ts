/** A handler carries out DROP, RENAME, SET SCHEMA, OWNER TO and COMMENT for one of the grammar's types of object. */

import type { DefineStmt, Node, ObjectType } from '@pgsql/types';
import { notSupported, type SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { LockMode } from '../../../../storage/locks.ts';
import type { CatalogObject } from '../../../catalog/objects.ts';
import type { CommandContext } from '../../../statements/ports.ts';

export interface ObjectHandler<T = CatalogObject> {
  /** Set for columns, roles and databases. They are not catalog objects, so the handler checks who may change one. */
  readonly checksOwnership?: true;
  /**
   * Finds the object, and throws if there is none. A member of a table is named by a list of strings: the table's name
   * and then its own. `mode` is the lock to take on that table.
   */
  find(context: CommandContext, name: Node, mode: LockMode): T | Task<T>;
  /** The notice of DROP … IF EXISTS up to `, skipping`, where it differs from the error that `find` threw. */
  missingMessage?(context: CommandContext, name: Node, error: SqlError): string;
  /** Runs once all the objects of a DROP are found, and before any is removed. */
  beforeDrop?(context: CommandContext, object: T): void | Task<void>;
  /** Throws if `changed`, the object under a new name or in a new schema, would collide with another. */
  checkNameFree?(context: CommandContext, changed: T): void;

  // Without one of the next three steps, the statement only sets the object's `name`, `schema` or `owner`.
  rename?(context: CommandContext, object: T, name: string): void | Task<void>;
  setSchema?(context: CommandContext, object: T, schema: number): void | Task<void>;
  setOwner?(context: CommandContext, object: T, owner: number): void | Task<void>;

  /** Stores the comment of something that is not an object of the database's catalog, such as a column or a role. */
  setComment?(context: CommandContext, object: T, comment: string | undefined): void;
  /** CREATE, for the kinds that the grammar gives as a DefineStmt. */
  define?(context: CommandContext, statement: DefineStmt): void | Task<void>;
}

/** The handlers by type of object. The steps of a handler are only ever given objects that its own `find` returned. */
export type ObjectHandlers = { readonly [Type in ObjectType]?: ObjectHandler<unknown> };

export function handlerFor({ session }: CommandContext, type: ObjectType = 'OBJECT_ACCESS_METHOD'): ObjectHandler {
  const handler = session.engine.kinds.handlers()[type];
  if (!handler) throw notSupported(`objects of the kind ${kindWord(type)}`);
  return handler as ObjectHandler;
}

const WORDS: { readonly [Type in ObjectType]?: string } = {
  OBJECT_ATTRIBUTE: 'TYPE',
  OBJECT_DOMCONSTRAINT: 'DOMAIN',
  OBJECT_FDW: 'FOREIGN DATA WRAPPER',
  OBJECT_FOREIGN_SERVER: 'SERVER',
  OBJECT_LARGEOBJECT: 'LARGE OBJECT',
  OBJECT_MATVIEW: 'MATERIALIZED VIEW',
  OBJECT_OPCLASS: 'OPERATOR CLASS',
  OBJECT_OPFAMILY: 'OPERATOR FAMILY',
  OBJECT_STATISTIC_EXT: 'STATISTICS',
  OBJECT_TABCONSTRAINT: 'TABLE',
  OBJECT_TSCONFIGURATION: 'TEXT SEARCH CONFIGURATION',
  OBJECT_TSDICTIONARY: 'TEXT SEARCH DICTIONARY',
  OBJECT_TSPARSER: 'TEXT SEARCH PARSER',
  OBJECT_TSTEMPLATE: 'TEXT SEARCH TEMPLATE',
};

/** A type of object as command tags spell it, such as MATERIALIZED VIEW. */
export function kindWord(type: ObjectType = 'OBJECT_ACCESS_METHOD'): string {
  return WORDS[type] ?? type.replace('OBJECT_', '').replaceAll('_', ' ');
}

/** Gives the result of a step that is either a plain value or a task, which it then runs. */
export function* settle<T>(step: T | Task<T>): Task<T> {
  return typeof step === 'object' && step !== null && Symbol.iterator in step ? yield* step : step;
}
