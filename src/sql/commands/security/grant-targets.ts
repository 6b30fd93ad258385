/** The objects that GRANT and REVOKE name, and where the privileges on each are kept. */
import type { GrantStmt, Node, ObjectType } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { describeObject, relationWord } from '../../catalog/descriptions.ts';
import { builtInRows } from '../../catalog/facts.ts';
import { isRelation, type Relation } from '../../catalog/objects.ts';
import { defaultAccess, type Granted, type PrivilegeClass } from '../../catalog/privileges.ts';
import { sharedName } from '../../catalog/shared-objects.ts';
import { relationName, strings, unwrap } from '../../parser/nodes.ts';
import {
  builtInPrivileges,
  databaseProtection,
  holdsOwnAccess,
  languageProtection,
  type OwnedObject,
  type Protected,
  parameterProtection,
  privilegeClassOf,
  protectionOf,
  sameAccess,
} from '../../session/access-lists.ts';
import { objectLabel } from '../../session/privilege-checks.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { TABLESPACES } from '../../system/cluster-objects.ts';
import { relations, routines } from '../../system/relations/finders.ts';
import { wrongType } from '../schema/objects/errors.ts';
import { handlerFor, settle } from '../schema/objects/object-handler.ts';
import { databaseNamed, putDatabase } from './databases.ts';

export interface Target extends Protected, Pick<Granted, 'columnAccess'> {
  readonly name: string;
  /** The target as `permission denied for` names it. */
  readonly label: string;
  readonly kind: PrivilegeClass;
  readonly relation?: Relation | undefined;
  put(granted: Granted): void;
}

function putBuiltIn(catalog: Catalog, subject: number, name: string, description: string, granted: Granted): void {
  const known = builtInPrivileges(catalog, subject);
  catalog.put({ kind: 'builtInPrivileges', oid: catalog.newOid(), ...known, name, subject, description, ...granted });
}

function checkGrantable(object: OwnedObject, type: ObjectType | undefined): void {
  const refuse = (what: string, instead: string): SqlError =>
    new SqlError('invalid_grant_operation', `cannot set privileges of ${what} types`, {
      hint: `Set the privileges of the ${instead} type instead.`,
    });

  if (object.kind === 'index') throw wrongType(`"${object.name}" is an index`);
  if (object.kind === 'composite') throw wrongType(`"${object.name}" is a composite type`);
  if (type === 'OBJECT_SEQUENCE' && object.kind !== 'sequence') throw wrongType(`"${object.name}" is not a sequence`);

  if (object.kind !== 'type') return;
  if (object.category === 'A' && object.element) throw refuse('array', 'element');
  if (object.rangeType) throw refuse('multirange', 'range');
  if (type === 'OBJECT_DOMAIN' && !object.base) throw wrongType(`"${object.name}" is not a domain`);
}

function objectTarget(session: Session, object: OwnedObject, type: ObjectType | undefined): Target {
  const { catalog } = session;
  const { oid, name } = object;
  checkGrantable(object, type);

  const isOwn = holdsOwnAccess(object);
  return {
    ...protectionOf(object, session),
    name,
    label: objectLabel(session, object),
    kind: privilegeClassOf(object),
    relation: isRelation(object) ? object : undefined,
    columnAccess: (isOwn ? object : builtInPrivileges(catalog, oid))?.columnAccess,
    put(granted) {
      if (isOwn) catalog.put({ ...object, ...granted });
      else putBuiltIn(catalog, oid, name, describeObject(catalog, object), granted);
    },
  };
}

function databaseTarget(session: Session, name: string): Target {
  const database = databaseNamed(session, name);
  const put = (granted: Granted): void => putDatabase(session, { ...database, ...granted });
  return { ...databaseProtection(database), name, label: `database ${name}`, kind: 'd', put };
}

function languageTarget(session: Session, name: string): Target {
  const language = builtInRows.pg_language.find('lanname', name);
  if (!language) throw new SqlError('undefined_object', `language "${name}" does not exist`);
  const { oid, lanpltrusted: trusted } = language;
  if (!trusted) {
    throw wrongType(`language "${name}" is not trusted`, {
      detail:
        'GRANT and REVOKE are not allowed on untrusted languages, because only superusers can use untrusted languages.',
    });
  }

  const label = `language ${name}`;
  const put = (granted: Granted): void => putBuiltIn(session.catalog, oid, name, label, granted);
  return { ...languageProtection(session, oid, true), name, label, kind: 'l', put };
}

function parameterTarget(session: Session, written: string): Target {
  const { cluster, transaction, settings } = session;
  const name = written.toLowerCase();
  // A name without a dot must be that of a known setting, or this throws.
  if (!name.includes('.')) settings.definition(name);

  const protection = parameterProtection(session, name);
  const oid = cluster.parameters.find(sharedName(name), transaction)[0]?.oid ?? session.catalog.newOid();
  const put = ({ access = [] }: Granted): void => {
    const isDefault = sameAccess(access, defaultAccess('p', protection.owner));
    cluster.parameters.write(oid, isDefault ? undefined : { oid, name, access }, present(transaction));
  };
  return { ...protection, name, label: `parameter ${name}`, kind: 'p', put };
}

/** A target is read just before it is changed, since a statement may name it twice. */
type LateTarget = () => Target;

function late(session: Session, object: OwnedObject, type: ObjectType | undefined): LateTarget {
  return () => objectTarget(session, session.catalog.get(object.kind, object.oid) as OwnedObject, type);
}

function* namedTarget(context: CommandContext, type: ObjectType | undefined, node: Node): Task<LateTarget> {
  const { session } = context;
  const name = 'String' in node ? (node.String.sval ?? '') : '';
  if (type === 'OBJECT_DATABASE') return () => databaseTarget(session, name);
  if (type === 'OBJECT_LANGUAGE') return () => languageTarget(session, name);
  if (type === 'OBJECT_PARAMETER_ACL') return () => parameterTarget(session, name);

  if (type === 'OBJECT_TABLESPACE') {
    if ([...TABLESPACES.values()].includes(name)) throw notSupported('privileges on tablespaces');
    throw new SqlError('undefined_object', `tablespace "${name}" does not exist`);
  }

  if ('RangeVar' in node) {
    const relation = yield* session.openRelation(relationName(unwrap(node, 'RangeVar')), 'AccessShare');
    return late(session, relation, type);
  }

  const handler = handlerFor(context, type === 'OBJECT_DOMAIN' ? 'OBJECT_TYPE' : type);
  const object = yield* settle(handler.find(context, node, 'AccessShare'));
  return late(session, object as OwnedObject, type);
}

function membersOf(session: Session, type: ObjectType | undefined, schemaName: string): readonly OwnedObject[] {
  const schema = present(session.catalog.names.schemasFor({ schema: schemaName, name: '' })[0]);
  if (type === 'OBJECT_TABLE' || type === 'OBJECT_SEQUENCE') {
    const words = type === 'OBJECT_TABLE' ? ['table', 'view', 'materialized view'] : ['sequence'];
    return present(relations.schema)(session, schema).filter((relation) => words.includes(relationWord(relation)));
  }

  return present(routines.schema)(session, schema).filter(
    ({ form }) => type === 'OBJECT_ROUTINE' || (form === 'procedure') === (type === 'OBJECT_PROCEDURE'),
  );
}

export function* targetsOf(
  context: CommandContext,
  { targtype, objtype, objects = [] }: GrantStmt,
): Task<LateTarget[]> {
  const { session } = context;
  if (targtype === 'ACL_TARGET_ALL_IN_SCHEMA') {
    return strings(objects).flatMap((name) =>
      membersOf(session, objtype, name).map((each) => late(session, each, objtype)),
    );
  }

  const targets: LateTarget[] = [];
  for (const node of objects) targets.push(yield* namedTarget(context, objtype, node));
  return targets;
}
