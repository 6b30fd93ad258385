/** CREATE SCHEMA with the statements that it can hold, and the handler for the generic statements. */

import type { CreateSchemaStmt, Node, RangeVar } from '@pgsql/types';
import { notSupported, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { FIRST_USER_OID, PUBLIC_SCHEMA, type Schema } from '../../catalog/objects.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import { match, tagOf, unwrap } from '../../parser/nodes.ts';
import { checkCanCreateSchemas } from '../../session/privilege-checks.ts';
import { checkCanBecome } from '../../session/roles.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { runCommand } from '../dispatch.ts';
import { createObject, failOrSkip, resolveRole } from './objects/gates.ts';
import type { ObjectHandler } from './objects/object-handler.ts';

/** The statements that CREATE SCHEMA can hold, in the order in which they run, with the field that names a relation. */
const ELEMENTS = [
  ['CreateSeqStmt', 'sequence'],
  ['CreateStmt', 'relation'],
  ['ViewStmt', 'view'],
  ['IndexStmt', 'relation'],
  ['CreateTrigStmt', 'relation'],
  ['GrantStmt', undefined],
] as const;

function checkNotReserved(name: string): void {
  if (!name.startsWith('pg_')) return;
  throw new SqlError('reserved_name', `unacceptable schema name "${name}"`, {
    detail: 'The prefix "pg_" is reserved for system schemas.',
  });
}

/** Qualifies the relation in a statement's `field` with the new schema. It may not name another schema. */
function placedElement(schema: string, node: Node, tag: (typeof ELEMENTS)[number][0], field: string): Node {
  const content = match(node, tag) as unknown as Record<string, RangeVar>;
  const { schemaname = schema } = content[field] ?? {};
  if (schemaname !== schema) {
    const message = `CREATE specifies a schema (${schemaname}) different from the one being created (${schema})`;
    throw new SqlError('invalid_schema_definition', message);
  }
  return { [tag]: { ...content, [field]: { ...content[field], schemaname } } } as unknown as Node;
}

/** The statements inside CREATE SCHEMA, in the order in which they run. */
function placedElements(schema: string, nodes: readonly Node[]): Node[] {
  return ELEMENTS.flatMap(([tag, field]) => {
    const elements = nodes.filter((node) => tagOf(node) === tag);
    return field ? elements.map((node) => placedElement(schema, node, tag, field)) : elements;
  });
}

/** Runs the statements inside CREATE SCHEMA as the schema's owner, with the schema first on the search path. */
function* createElements(context: CommandContext, { name, owner }: Schema, nodes: readonly Node[]): Task<void> {
  const { session } = context;
  const { currentUser, settings } = session;
  const path = settings.show('search_path');
  const extendedPath = path.trim() ? `${quoteIdentifier(name)}, ${path}` : quoteIdentifier(name);
  const restorePath = settings.override('search_path', extendedPath);

  session.currentUser = owner;
  try {
    for (const node of placedElements(name, nodes)) {
      yield* runCommand({ ...context, parsed: { ...context.parsed, node } });
    }
  } finally {
    session.currentUser = currentUser;
    restorePath();
  }
}

export function* createSchema(context: CommandContext, statement: CreateSchemaStmt): Task<void> {
  const { session, catalog } = context;
  const owner = statement.authrole ? resolveRole(context, statement.authrole) : session.currentUser;
  const name = statement.schemaname ?? session.roleName(owner);
  checkCanCreateSchemas(session);
  checkCanBecome(session, owner);
  checkNotReserved(name);

  if (catalog.schemaNamed(name)) {
    return failOrSkip(context, statement.if_not_exists, 'duplicate_schema', `schema "${name}" already exists`);
  }
  const schema = createObject<Schema>(context, { kind: 'schema', oid: catalog.newOid(), name, owner });
  if (statement.schemaElts) yield* createElements(context, schema, statement.schemaElts);
}

function schemaNamed(catalog: Catalog, name: string): Schema {
  const schema = catalog.schemaNamed(name);
  if (!schema) throw new SqlError('invalid_schema_name', `schema "${name}" does not exist`);
  return schema;
}

export const schemaHandler: ObjectHandler<Schema> = {
  find: ({ catalog }, name) => schemaNamed(catalog, unwrap(name, 'String').sval ?? ''),
  checkNameFree({ session, catalog }, { oid, name }) {
    if (oid < FIRST_USER_OID && oid !== PUBLIC_SCHEMA) throw notSupported('renaming a system schema');
    checkCanCreateSchemas(session);
    if (catalog.schemaNamed(name)) throw new SqlError('duplicate_schema', `schema "${name}" already exists`);
    checkNotReserved(name);
  },
};
