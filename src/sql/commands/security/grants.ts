/** GRANT and REVOKE of privileges, and ALTER DEFAULT PRIVILEGES. */
import type { AlterDefaultPrivilegesStmt, GrantStmt, Node, ObjectType } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import type { Task } from '../../../runtime/task.ts';
import { columnPosition, livePositions, type Relation } from '../../catalog/objects.ts';
import {
  type AccessList,
  common,
  defaultAccess,
  except,
  OBJECT_PRIVILEGES,
  PRIVILEGE_NAMES,
  type PrivilegeClass,
  PUBLIC,
  union,
} from '../../catalog/privileges.ts';
import { listItems, optionsByName, strings, unwrapAll } from '../../parser/nodes.ts';
import {
  defaultPrivileges,
  hasPrivilege,
  type Protected,
  sameAccess,
  sortedAccess,
} from '../../session/access-lists.ts';
import { actsAs, denied } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { SYSTEM_COLUMNS } from '../../tree/expression.ts';
import { resolveRole, type SchemaContext } from '../schema/objects/gates.ts';
import { kindWord } from '../schema/objects/object-handler.ts';
import { bestGrantor, type Change, changedAccess } from './access-changes.ts';
import { type Target, targetsOf } from './grant-targets.ts';
import { badGrant, resolveRoles } from './memberships.ts';

const CLASSES: { readonly [Type in ObjectType]?: PrivilegeClass } = {
  OBJECT_TABLE: 'r',
  OBJECT_SEQUENCE: 's',
  OBJECT_SCHEMA: 'n',
  OBJECT_TYPE: 'T',
  OBJECT_DOMAIN: 'T',
  OBJECT_FUNCTION: 'f',
  OBJECT_PROCEDURE: 'f',
  OBJECT_ROUTINE: 'f',
  OBJECT_LANGUAGE: 'l',
  OBJECT_DATABASE: 'd',
  OBJECT_PARAMETER_ACL: 'p',
  OBJECT_LARGEOBJECT: 'L',
};

interface Request extends Change {
  /** The privileges on the whole object. It is undefined for ALL PRIVILEGES. */
  readonly letters: string | undefined;
  readonly columns: readonly { readonly letters: string; readonly names: readonly string[] }[];
}

export function resolveGrantees(context: SchemaContext, nodes: readonly Node[] | undefined): number[] {
  return unwrapAll(nodes, 'RoleSpec').map((spec) =>
    spec.roletype === 'ROLESPEC_PUBLIC' ? PUBLIC : resolveRole(context, spec),
  );
}

function letterFor(name: string, allowed: string, word: string): string {
  const fullName = name === 'temp' ? 'temporary' : name;
  const found = Object.entries(PRIVILEGE_NAMES).find(([, each]) => each.toLowerCase() === fullName);
  if (!found) throw new SqlError('syntax_error', `unrecognized privilege type "${name}"`);

  const [letter, spelled] = found;
  if (!allowed.includes(letter)) {
    throw badGrant(`invalid privilege type ${letter === 'T' ? 'TEMP' : spelled} for ${word}`);
  }
  return letter;
}

/** `alsoAllowed` is for GRANT ON TABLE, which takes sequences too. */
function readRequest(context: SchemaContext, statement: GrantStmt, alsoAllowed = ''): Request {
  const { objtype: type = 'OBJECT_TABLE' } = statement;
  const grantees = resolveGrantees(context, statement.grantees);
  const allowed = OBJECT_PRIVILEGES[present(CLASSES[type])].all + alsoAllowed;
  const word = type === 'OBJECT_TABLE' ? 'relation' : kindWord(type).replace(' ACL', '').toLowerCase();

  const privileges = unwrapAll(statement.privileges, 'AccessPriv');
  const whole = privileges.flatMap(({ priv_name = '', cols }) => (cols ? [] : letterFor(priv_name, allowed, word)));
  const columns = privileges.flatMap(({ priv_name, cols }) => {
    if (!cols) return [];
    if (type !== 'OBJECT_TABLE') throw badGrant('column privileges are only valid for relations');
    const { all } = OBJECT_PRIVILEGES.c;
    return { letters: priv_name === undefined ? all : letterFor(priv_name, all, 'column'), names: strings(cols) };
  });

  return {
    grantees,
    columns,
    letters: statement.privileges && union(whole.join(''), ''),
    grants: statement.is_grant === true,
    grantOption: statement.grant_option === true,
    cascade: statement.behavior === 'DROP_CASCADE',
  };
}

/** An object or one of its columns, whose access list is being changed. */
interface Subject extends Protected {
  /** The items that give the user rights on it. For a column, those of its table count too. */
  readonly held: AccessList;
  /** The letters of all privileges of its kind. */
  readonly all: string;
  /** Its name in errors. */
  readonly label: string;
  /** Its name in warnings. */
  readonly quoted: string;
}

/**
 * Grants or revokes the privileges that the user has grant options for. With `exact`, a part of them gives a warning.
 */
function apply(session: Session, subject: Subject, change: Change, letters: string, exact: boolean): AccessList {
  const held = { owner: subject.owner, access: subject.held };
  const { grantor, grantable } = bestGrantor(session, held, letters);
  if (!grantable && !hasPrivilege(session, session.currentUser, held, subject.all)) {
    throw denied(`permission denied for ${subject.label}`);
  }

  if (!grantable || (exact && grantable !== letters)) {
    const extent = grantable ? 'not all' : 'no';
    const outcome = change.grants ? 'were granted' : 'could be revoked';
    session.warn(
      `${extent} privileges ${outcome} for ${subject.quoted}`,
      change.grants ? SQLSTATES.privilege_not_granted : SQLSTATES.privilege_not_revoked,
    );
  }
  return changedAccess(session, subject, change, grantor, grantable);
}

function lettersFor(session: Session, { kind, name }: Target, { letters }: Request): string {
  const { all } = OBJECT_PRIVILEGES[kind];
  if (letters === undefined) return all;
  if (except(letters, all) === '') return letters;

  if (kind !== 's') throw badGrant('invalid privilege type USAGE for table');
  session.warn(
    `sequence "${name}" only supports USAGE, SELECT, and UPDATE privileges`,
    SQLSTATES.invalid_grant_operation,
  );
  return common(letters, all);
}

/** Returns the privileges to change on each column, by position. REVOKE on a table also applies to all its columns. */
function columnLetters(
  relation: Relation,
  request: Request,
  whole: string,
): Map<number, { name: string; letters: string }> {
  const implied = request.grants ? '' : common(whole, OBJECT_PRIVILEGES.c.all);
  const everyName = implied ? livePositions(relation).map((position) => present(relation.columns[position]).name) : [];

  const found = new Map<number, { name: string; letters: string }>();
  for (const { names, letters } of [{ names: everyName, letters: implied }, ...request.columns]) {
    for (const name of names) {
      const isSystem = relation.kind === 'table' && Object.hasOwn(SYSTEM_COLUMNS, name);
      const position = isSystem ? SYSTEM_COLUMNS[name as keyof typeof SYSTEM_COLUMNS] : columnPosition(relation, name);
      if (position < 0 && !isSystem) {
        throw new SqlError('undefined_column', `column "${name}" of relation "${relation.name}" does not exist`);
      }
      found.set(position, { name, letters: union(found.get(position)?.letters ?? '', letters) });
    }
  }
  return found;
}

function changeTarget(session: Session, target: Target, request: Request): void {
  const { owner, access, relation, label } = target;
  const letters = lettersFor(session, target, request);

  const whole = {
    owner,
    access,
    held: access,
    all: OBJECT_PRIVILEGES[target.kind].all,
    label,
    quoted: `"${target.name}"`,
  };
  const changed = letters ? { access: apply(session, whole, request, letters, request.letters !== undefined) } : {};

  const columnAccess = { ...target.columnAccess };
  for (const [position, column] of relation ? columnLetters(relation, request, letters) : []) {
    const own = columnAccess[position] ?? [];
    const quoted = `column "${column.name}" of relation "${target.name}"`;
    const subject = {
      owner,
      access: own,
      held: [...access, ...own],
      all: OBJECT_PRIVILEGES.c.all,
      label: quoted,
      quoted,
    };

    const list = apply(session, subject, request, column.letters, column.letters !== subject.all);
    if (list.length > 0) columnAccess[position] = list;
    else delete columnAccess[position];
  }

  target.put(relation ? { ...changed, columnAccess } : changed);
}

export function* grantPrivileges(context: CommandContext, statement: GrantStmt): Task<void> {
  const { session } = context;
  if (statement.grantor && resolveRole(context, statement.grantor) !== session.currentUser) {
    throw postgresRefuses('grantor must be current user');
  }

  const targets = yield* targetsOf(context, statement);
  const request = readRequest(context, statement, statement.objtype === 'OBJECT_TABLE' ? 'U' : '');
  for (const target of targets) changeTarget(session, target(), request);
}

export function changeDefaults(
  { session, catalog }: SchemaContext,
  { owner, inSchema, of }: { readonly owner: number; readonly inSchema: number; readonly of: PrivilegeClass },
  change: Change,
  letters: string = OBJECT_PRIVILEGES[of].all,
): void {
  const known = defaultPrivileges(catalog, owner, inSchema, of);
  const initial = inSchema ? [] : defaultAccess(of, owner);
  const access = sortedAccess(
    changedAccess(session, { owner, access: known?.access ?? initial }, change, owner, letters),
  );

  if (!sameAccess(access, initial)) {
    catalog.put({
      kind: 'defaultPrivileges',
      oid: known?.oid ?? catalog.newOid(),
      name: '',
      owner,
      inSchema,
      of,
      access,
    });
  } else if (known) {
    catalog.remove(known.oid);
  }
}

export function alterDefaultPrivileges(
  context: SchemaContext,
  { options: nodes, action = {} }: AlterDefaultPrivilegesStmt,
): void {
  const { session, catalog } = context;
  const options = optionsByName(nodes);
  if (unwrapAll(action.privileges, 'AccessPriv').some(({ cols }) => cols)) {
    throw badGrant('default privileges cannot be set for columns');
  }

  const request = readRequest(context, action);
  const of = present(CLASSES[action.objtype ?? 'OBJECT_TABLE']);

  const owners = options.has('roles')
    ? resolveRoles(context, listItems(options.get('roles')?.arg))
    : [session.currentUser];
  for (const owner of owners) {
    if (!actsAs(session, session.currentUser, owner)) throw denied('permission denied to change default privileges');

    const schemas = strings(listItems(options.get('schemas')?.arg)).map((name) => catalog.names.schema(name).oid);
    if (schemas.length > 0 && (of === 'n' || of === 'L')) {
      throw badGrant(`cannot use IN SCHEMA clause when using GRANT/REVOKE ON ${kindWord(action.objtype)}S`);
    }

    for (const inSchema of schemas.length > 0 ? schemas : [0]) {
      changeDefaults(context, { owner, inSchema, of }, request, request.letters);
    }
  }
}
