/** The manual's "Access Privilege Inquiry Functions". */

import { SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { isUnderRowSecurity } from '../../authorization/row-security.ts';
import { builtInRows } from '../../catalog/facts.ts';
import { BOOTSTRAP_SUPERUSER, columnPosition, livePositions, type Relation } from '../../catalog/objects.ts';
import {
  defaultAccess,
  OBJECT_PRIVILEGES,
  PRIVILEGE_NAMES,
  type PrivilegeClass,
  PUBLIC,
} from '../../catalog/privileges.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { sessionOf } from '../../functions/session-access.ts';
import { findLargeObject } from '../../large-objects/objects.ts';
import {
  databaseProtection,
  effectiveProtection,
  hasPrivilege,
  languageProtection,
  type Protected,
  parameterProtection,
} from '../../session/access-lists.ts';
import { isAdmin, isMember } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import { isSystemColumn, SYSTEM_COLUMNS } from '../../tree/expression.ts';
import { TABLESPACES } from '../cluster-objects.ts';
import { relationNamed } from '../object-identifiers.ts';
import { parsePrivileges } from './access-items.ts';

/** A name or an OID. An unknown name is an error, while an unknown OID gives null. */
type Reference = string | number;

type Finder = (session: Session, reference: Reference) => Protected | undefined;

function missing(what: string, name: string): never {
  throw new SqlError(
    what === 'database' ? 'invalid_catalog_name' : 'undefined_object',
    `${what} "${name}" does not exist`,
  );
}

function roleOf(session: Session, role: Reference): number {
  if (typeof role === 'number') return role;
  return session.cluster.roleNamed(role, session.transaction)?.oid ?? missing('role', role);
}

function relationOf(session: Session, reference: Reference): Relation | undefined {
  return typeof reference === 'number'
    ? session.catalog.findRelation(reference)
    : relationNamed(session.catalog, reference);
}

function findRelation(session: Session, reference: Reference): Protected | undefined {
  const relation = relationOf(session, reference);
  return relation && effectiveProtection(session, relation);
}

function findSequence(session: Session, reference: Reference): Protected | undefined {
  const relation = relationOf(session, reference);
  if (relation && relation.kind !== 'sequence') {
    throw new SqlError('wrong_object_type', `"${relation.name}" is not a sequence`);
  }
  return relation && effectiveProtection(session, relation);
}

function inCatalog(kind: 'routine' | 'type' | 'schema', oidOf: (session: Session, name: string) => number): Finder {
  return (session, reference) => {
    const object = session.catalog.find(kind, typeof reference === 'number' ? reference : oidOf(session, reference));
    return object && effectiveProtection(session, object);
  };
}

function findDatabase({ cluster, transaction }: Session, reference: Reference): Protected | undefined {
  const database =
    typeof reference === 'number'
      ? cluster.databases.get(reference, transaction)
      : (cluster.databaseNamed(reference, transaction) ?? missing('database', reference));
  return database && databaseProtection(database);
}

/** Makes a finder for a kind of object that users cannot create. `names` has the existing ones by OID. */
function amongFixed(what: string, kind: PrivilegeClass, names: ReadonlyMap<number, string> = new Map()): Finder {
  return (_, reference) => {
    const exists = [...names].some(([oid, name]) => oid === reference || name === reference);
    if (exists) return { owner: BOOTSTRAP_SUPERUSER, access: defaultAccess(kind, BOOTSTRAP_SUPERUSER) };
    return typeof reference === 'number' ? undefined : missing(what, reference);
  };
}

function holdsAny(
  session: Session,
  role: number,
  kind: PrivilegeClass,
  privileges: string,
  find: () => Protected | undefined,
): boolean | null {
  const names = Object.fromEntries(
    [...OBJECT_PRIVILEGES[kind].all].map((letter) => [letter, PRIVILEGE_NAMES[letter] ?? '']),
  );
  const object = find();
  const asked = parsePrivileges(privileges, names);
  return object ? asked.some(([letter, toGrant]) => hasPrivilege(session, role, object, letter, toGrant)) : null;
}

type Inquiry = (session: Session, role: number, references: readonly Reference[], privileges: string) => boolean | null;
type ReferenceType = 'text' | 'name' | 'oid' | 'int2';

/** Makes the overloads of an inquiry. The role comes first, by name or OID, or is left out for the current user. */
function inquiries(name: string, subjects: readonly (readonly ReferenceType[])[], inquire: Inquiry): Builtin[] {
  return subjects.flatMap((subject) =>
    ([[], ['name'], ['oid']] as const).map((user) =>
      scalar(name, [...user, ...subject, 'text'] as readonly ReferenceType[], 'bool', (...values) => {
        const session = sessionOf(values.pop() as CallContext);
        const privileges = values.pop() as string;
        const given = user.length === 0 ? session.currentUser : (values.shift() as Reference);
        const role = given === 'public' ? PUBLIC : roleOf(session, given);
        return inquire(session, role, values as Reference[], privileges);
      }),
    ),
  );
}

function inquiriesOn(subject: string, kind: PrivilegeClass, find: Finder): Builtin[] {
  return inquiries(`has_${subject}_privilege`, [['text'], ['oid']], (session, role, [reference = 0], privileges) =>
    holdsAny(session, role, kind, privileges, () => find(session, reference)),
  );
}

function positionOf(relation: Relation, column: Reference): number {
  if (typeof column === 'number') return column > 0 ? column - 1 : column;
  return isSystemColumn(column)
    ? SYSTEM_COLUMNS[column as keyof typeof SYSTEM_COLUMNS]
    : columnPosition(relation, column);
}

function findAnyColumn(session: Session, reference: Reference): Protected | undefined {
  const relation = relationOf(session, reference);
  return relation && effectiveProtection(session, relation, livePositions(relation));
}

function findLanguage(session: Session, reference: Reference): Protected | undefined {
  const language = builtInRows.pg_language.all().find(({ oid, lanname }) => oid === reference || lanname === reference);
  if (language) return languageProtection(session, language.oid, language.lanpltrusted);
  return typeof reference === 'number' ? undefined : missing('language', reference);
}

function isRowSecurityActive(reference: Reference, context: CallContext): boolean {
  const session = sessionOf(context);
  const relation = relationOf(session, reference);
  return relation !== undefined && isUnderRowSecurity(session, relation);
}

function findColumn(session: Session, [table = 0, column = 0]: readonly Reference[]): Protected | undefined {
  const relation = relationOf(session, table);
  if (!relation) return undefined;
  if (typeof column === 'string' && columnPosition(relation, column) < 0 && !isSystemColumn(column)) {
    throw new SqlError('undefined_column', `column "${column}" of relation "${relation.name}" does not exist`);
  }

  if (typeof column === 'number' && column >= 0) {
    const numbered = relation.columns[column - 1];
    if (!numbered || numbered.dropped) return undefined;
  }
  return effectiveProtection(session, relation, [positionOf(relation, column)]);
}

const ROLE_PRIVILEGES = { U: 'USAGE', M: 'MEMBER', S: 'SET' };
const MEMBERSHIP_OPTIONS: Readonly<Record<string, 'inherit' | 'set'>> = { U: 'inherit', S: 'set' };

export function privilegeFunctions(): Builtin[] {
  const columns = (['text', 'oid'] as const).flatMap((table) => [[table, 'text'] as const, [table, 'int2'] as const]);
  return [
    ...inquiriesOn('table', 'r', findRelation),
    ...inquiriesOn('any_column', 'c', findAnyColumn),
    ...inquiriesOn('sequence', 's', findSequence),
    ...inquiriesOn('database', 'd', findDatabase),

    ...inquiriesOn(
      'function',
      'f',
      inCatalog('routine', (session, name) => session.parseObjectName(TypeOid.regprocedure, name)),
    ),
    ...inquiriesOn(
      'type',
      'T',
      inCatalog('type', (session, name) => session.parseObjectName(TypeOid.regtype, name)),
    ),
    ...inquiriesOn(
      'schema',
      'n',
      inCatalog('schema', ({ catalog }, name) => catalog.names.schema(name).oid),
    ),
    ...inquiries('has_largeobject_privilege', [['oid']], (session, role, [number], privileges) =>
      holdsAny(session, role, 'L', privileges, () => {
        const object = findLargeObject(session.catalog, Number(number));
        return object && effectiveProtection(session, object);
      }),
    ),

    ...inquiriesOn('language', 'l', findLanguage),
    ...inquiriesOn('tablespace', 't', amongFixed('tablespace', 't', TABLESPACES)),
    ...inquiriesOn('server', 'S', amongFixed('server', 'S')),
    ...inquiriesOn('foreign_data_wrapper', 'F', amongFixed('foreign-data wrapper', 'F')),

    ...inquiries('has_parameter_privilege', [['text']], (session, role, [name], privileges) =>
      holdsAny(session, role, 'p', privileges, () => parameterProtection(session, String(name))),
    ),
    ...inquiries('has_column_privilege', columns, (session, role, references, privileges) =>
      holdsAny(session, role, 'c', privileges, () => findColumn(session, references)),
    ),
    ...inquiries('pg_has_role', [['name'], ['oid']], (session, role, [other = 0], privileges) => {
      const group = roleOf(session, other);
      const asked = parsePrivileges(privileges.replace(/ WITH ADMIN OPTION/gi, ' WITH GRANT OPTION'), ROLE_PRIVILEGES);
      return asked.some(([letter, toGrant]) =>
        toGrant ? isAdmin(session, role, group) : isMember(session, role, group, MEMBERSHIP_OPTIONS[letter]),
      );
    }),
    scalar('row_security_active', ['oid'], 'bool', isRowSecurityActive),
    scalar('row_security_active', ['text'], 'bool', isRowSecurityActive),
  ];
}
