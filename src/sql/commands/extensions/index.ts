/** CREATE, ALTER and DROP EXTENSION. */

import type {
  AlterExtensionContentsStmt,
  AlterExtensionStmt,
  CreateExtensionStmt,
  DefElem,
  ObjectType,
} from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import { type Task, waitFor, waitUntilDone } from '../../../runtime/task.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { describeObject } from '../../catalog/descriptions.ts';
import type { Extension } from '../../catalog/extensions.ts';
import { installedExtension } from '../../catalog/extensions.ts';
import { Key } from '../../catalog/object-keys.ts';
import { BOOTSTRAP_SUPERUSER, type CatalogObject, FIRST_USER_OID } from '../../catalog/objects.ts';
import {
  AVAILABLE_EXTENSIONS,
  type AvailableExtension,
  findAvailable,
  loadExtension,
} from '../../extensions/available.ts';
import { optionsByName, optionText, unwrap } from '../../parser/nodes.ts';
import { holdsOnDatabase } from '../../session/privilege-checks.ts';
import { isSuperuser } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import type { Commands } from '../command.ts';
import { createObject, failOrSkip, notify, openObject } from '../schema/objects/gates.ts';
import { handlerFor, type ObjectHandler, settle } from '../schema/objects/object-handler.ts';
import { creationSchema, newMember } from '../schema/objects/placement.ts';
import { moveTypeAndArray } from '../schema/objects/type-objects.ts';
import { install } from './installation.ts';

const NEVER_MEMBERS: readonly (ObjectType | undefined)[] = [
  'OBJECT_DATABASE',
  'OBJECT_EXTENSION',
  'OBJECT_INDEX',
  'OBJECT_ROLE',
  'OBJECT_STATISTIC_EXT',
];

function textOf(option: DefElem | undefined): string | undefined {
  return option && optionText(option);
}

function requireInstalled(catalog: Catalog, name = ''): Extension {
  const extension = installedExtension(catalog, name);
  if (extension) return extension;
  throw new SqlError('undefined_object', `extension "${name}" does not exist`);
}

function requireAvailable(name: string): AvailableExtension {
  const available = findAvailable(name);
  if (available) return available;
  const hint = `tusklet has these extensions: ${AVAILABLE_EXTENSIONS.map((each) => each.name).join(', ')}.`;
  throw new SqlError('feature_not_supported', `extension "${name}" is not available`, { hint });
}

function* awaitCode(name: string): Task<void> {
  yield* waitFor(waitUntilDone((done) => loadExtension(name).then(() => done(), done)));
}

function asSuperuser<T>(session: Session, work: () => T): T {
  const user = session.currentUser;
  if (!isSuperuser(session)) session.currentUser = BOOTSTRAP_SUPERUSER;
  try {
    return work();
  } finally {
    session.currentUser = user;
  }
}

/** Returns the extensions that another one requires. CASCADE installs those that are missing. */
function* requiredExtensions(
  context: CommandContext,
  available: AvailableExtension,
  schemaName: string | undefined,
  cascade: boolean,
): Task<Extension[]> {
  const required: Extension[] = [];
  for (const name of available.requires ?? []) {
    const installed = installedExtension(context.catalog, name);
    if (installed) {
      required.push(installed);
    } else if (cascade) {
      notify(context, `installing required extension "${name}"`);
      required.push(yield* addExtension(context, requireAvailable(name), schemaName, cascade));
    } else {
      const hint = 'Use CREATE EXTENSION ... CASCADE to install required extensions too.';
      throw new SqlError('undefined_object', `required extension "${name}" is not installed`, { hint });
    }
  }
  return required;
}

function checkCanInstall(session: Session, { name, needsSuperuser }: AvailableExtension): void {
  const isAllowed = needsSuperuser ? isSuperuser(session) : holdsOnDatabase(session, 'C');
  if (isAllowed) return;

  const need = needsSuperuser ? 'be superuser' : 'have CREATE privilege on current database';
  throw new SqlError('insufficient_privilege', `permission denied to create extension "${name}"`, {
    hint: `Must ${need} to create this extension.`,
  });
}

function* addExtension(
  context: CommandContext,
  available: AvailableExtension,
  schemaName: string | undefined,
  cascade: boolean,
): Task<Extension> {
  const { session, catalog } = context;
  const { name, version, comment } = available;
  if (available.schema && schemaName && available.schema !== schemaName && !cascade) {
    throw new SqlError(
      'feature_not_supported',
      `extension "${name}" must be installed in schema "${available.schema}"`,
    );
  }

  const required = yield* requiredExtensions(context, available, schemaName, cascade);
  yield* awaitCode(name);
  // Another session may have installed it during the wait.
  if (installedExtension(catalog, name)) throw new SqlError('duplicate_object', `extension "${name}" already exists`);
  checkCanInstall(session, available);

  // The extension's objects are made by a superuser, whoever asks for them.
  const listed = isSuperuser(session) ? undefined : catalog.names.listedSchemas()[0]?.name;
  const place = { schema: available.schema ?? schemaName ?? listed, name };
  const schema = asSuperuser(session, () => creationSchema(context, place));

  const extension = createObject<Extension>(context, {
    kind: 'extension',
    ...newMember(context, schema, name),
    version,
    comment,
    relocatable: available.schema === undefined,
    requires: required.map(({ oid }) => oid),
  });
  asSuperuser(session, () => install(context, extension));
  return extension;
}

function* createExtension(
  context: CommandContext,
  { extname = '', if_not_exists: skips, options: nodes }: CreateExtensionStmt,
): Task<void> {
  const isInstalled = (): boolean => installedExtension(context.catalog, extname) !== undefined;
  if (!isInstalled()) yield* awaitCode(requireAvailable(extname).name);
  if (isInstalled()) return failOrSkip(context, skips, 'duplicate_object', `extension "${extname}" already exists`);

  const available = requireAvailable(extname);
  const options = optionsByName(nodes);
  const schema = textOf(options.get('schema'));
  const version = textOf(options.get('new_version'));
  if (version !== undefined && version !== available.version) {
    throw new SqlError(
      'invalid_parameter_value',
      `extension "${extname}" has no installation script nor update path for version "${version}"`,
    );
  }
  yield* addExtension(context, available, schema, options.has('cascade'));
}

function updateExtension(context: CommandContext, { extname, options }: AlterExtensionStmt): void {
  const { name, version } = openObject(context, requireInstalled(context.catalog, extname));
  const wanted = textOf(optionsByName(options).get('new_version')) ?? version;
  if (wanted !== version) {
    throw new SqlError(
      'invalid_parameter_value',
      `extension "${name}" has no update path from version "${version}" to version "${wanted}"`,
    );
  }
  notify(context, `version "${version}" of extension "${name}" is already installed`);
}

function* changeMembers(context: CommandContext, statement: AlterExtensionContentsStmt): Task<void> {
  const { catalog } = context;
  const extension = openObject(context, requireInstalled(catalog, statement.extname));
  if (NEVER_MEMBERS.includes(statement.objtype)) {
    throw new SqlError('invalid_object_definition', 'cannot add an object of this type to an extension');
  }

  const handler = handlerFor(context, statement.objtype);
  const found = yield* settle(handler.find(context, present(statement.object), 'ShareUpdateExclusive'));
  const object = openObject(context, found);
  if (object.oid < FIRST_USER_OID || extension.oid < FIRST_USER_OID) throw notSupported('changing a built-in object');

  const adds = statement.action === 1;
  const owner = object.extension === undefined ? undefined : catalog.find('extension', object.extension);
  const refuse = (problem: string): SqlError =>
    new SqlError('object_not_in_prerequisite_state', `${describeObject(catalog, object)} is ${problem}`);
  if (adds && owner) throw refuse(`already a member of extension "${owner.name}"`);
  if (!adds && owner?.oid !== extension.oid) throw refuse(`not a member of extension "${extension.name}"`);
  if (adds && object.oid === extension.schema) {
    const message = `cannot add schema "${catalog.get('schema', object.oid).name}" to extension "${extension.name}" because the schema contains the extension`;
    throw new SqlError('object_not_in_prerequisite_state', message);
  }

  catalog.put({ ...object, extension: adds ? extension.oid : undefined });
}

function* moveMember(context: CommandContext, object: CatalogObject, schema: number): Task<void> {
  if (!('schema' in object)) return;
  if (object.kind === 'type' && object.form === 'base') return moveTypeAndArray(context.catalog, object, schema);

  const types = { routine: 'OBJECT_ROUTINE', operator: 'OBJECT_OPERATOR', type: 'OBJECT_TYPE' } as const;
  const type = 'columns' in object ? 'OBJECT_TABLE' : types[object.kind as keyof typeof types];
  const handler = type && handlerFor(context, type);
  if (handler?.setSchema) return yield* settle(handler.setSchema(context, object, schema));

  handler?.checkNameFree?.(context, { ...object, schema });
  context.catalog.put({ ...object, schema });
}

export const extensionHandler: ObjectHandler<Extension> = {
  find: ({ catalog }, name) => requireInstalled(catalog, unwrap(name, 'String').sval),
  setComment: ({ catalog }, extension, comment) => catalog.put({ ...extension, comment }),
  *setSchema(context, extension, schema) {
    const { catalog } = context;
    if (schema === extension.schema) return;
    if (!extension.relocatable) {
      throw new SqlError('feature_not_supported', `extension "${extension.name}" does not support SET SCHEMA`);
    }

    for (const object of catalog.withKey(Key.dependentsOf(extension.oid))) {
      if (object.extension === extension.oid) yield* moveMember(context, object, schema);
    }
    catalog.put({ ...extension, schema });
  },
};

export function extensionCommands(): Commands {
  return {
    CreateExtensionStmt: { tag: 'CREATE EXTENSION', run: createExtension },
    AlterExtensionStmt: { tag: 'ALTER EXTENSION', run: updateExtension },
    AlterExtensionContentsStmt: { tag: 'ALTER EXTENSION', run: changeMembers },
  };
}
