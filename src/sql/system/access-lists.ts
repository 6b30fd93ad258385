/** Access control lists: their items, the privileges of each kind of object, and who has which. */
import { type CatalogObject, FIRST_USER_OID, isRelation, type Owned } from '../catalog/objects.ts';
import type { DatabaseDefinition } from '../catalog/shared-objects.ts';
import type { Session } from '../session/session.ts';

/** The grantee that stands for every role. */
export const PUBLIC = 0;
const PG_DATABASE_OWNER = 6171;

/** Privileges are letters, in the order of `PRIVILEGE_NAMES`. */
export interface AccessItem {
  readonly grantee: number;
  readonly grantor: number;
  readonly privileges: string;
  readonly grantable: string;
}

export const PRIVILEGE_NAMES: Readonly<Record<string, string>> = {
  ...{ a: 'INSERT', r: 'SELECT', w: 'UPDATE', d: 'DELETE', D: 'TRUNCATE', x: 'REFERENCES', t: 'TRIGGER' },
  ...{
    X: 'EXECUTE',
    U: 'USAGE',
    C: 'CREATE',
    T: 'TEMPORARY',
    c: 'CONNECT',
    s: 'SET',
    A: 'ALTER SYSTEM',
    m: 'MAINTAIN',
  },
};

/** By the letters that `acldefault` takes: all privileges of a kind of object, and those that everyone starts with. */
export const OBJECT_PRIVILEGES = {
  c: { all: 'arwx', everyone: '' },
  r: { all: 'arwdDxtm', everyone: '' },
  s: { all: 'rwU', everyone: '' },
  d: { all: 'CTc', everyone: 'Tc' },
  f: { all: 'X', everyone: 'X' },
  l: { all: 'U', everyone: 'U' },
  L: { all: 'rw', everyone: '' },
  n: { all: 'UC', everyone: '' },
  p: { all: 'sA', everyone: '' },
  t: { all: 'C', everyone: '' },
  F: { all: 'U', everyone: '' },
  S: { all: 'U', everyone: '' },
  T: { all: 'U', everyone: 'U' },
} as const;

export type PrivilegeClass = keyof typeof OBJECT_PRIVILEGES;

const item = (grantee: number, grantor: number, privileges: string): AccessItem => ({
  grantee,
  grantor,
  privileges,
  grantable: '',
});

/** What a missing list stands for. */
export function defaultAccess(kind: PrivilegeClass, owner: number): AccessItem[] {
  const { all, everyone } = OBJECT_PRIVILEGES[kind];
  return kind === 'c' ? [] : [...(everyone ? [item(PUBLIC, owner, everyone)] : []), item(owner, owner, all)];
}

/** The catalogs that hold secrets or users' data. */
const UNREADABLE = new Set(['pg_authid', 'pg_shadow', 'pg_statistic', 'pg_statistic_ext_data', 'pg_user_mapping']);

/** Undefined where the default applies. */
export function accessListOf(object: CatalogObject): AccessItem[] | undefined {
  if (object.oid >= FIRST_USER_OID) return undefined;
  if (object.kind === 'schema' && object.name !== 'pg_toast') {
    return [...defaultAccess('n', object.owner), item(PUBLIC, object.owner, 'U')];
  }
  if (!isRelation(object)) return undefined;
  const everyone = UNREADABLE.has(object.name)
    ? []
    : [item(PUBLIC, object.owner, object.name === 'pg_settings' ? 'rw' : 'r')];
  return [...defaultAccess('r', object.owner), ...everyone];
}

export function databaseAccessList({ oid, isTemplate, owner }: DatabaseDefinition): AccessItem[] | undefined {
  return oid < FIRST_USER_OID && isTemplate ? [item(PUBLIC, owner, 'c'), item(owner, owner, 'CTc')] : undefined;
}

export function isSuperuser({ cluster, transaction }: Session, role: number): boolean {
  return cluster.roles.get(role, transaction)?.superuser === true;
}

/** Whether a role has the privileges of another. */
export function actsAs(session: Session, role: number, other: number): boolean {
  if (role === other || isSuperuser(session, role)) return true;
  return (
    other === PG_DATABASE_OWNER &&
    session.cluster.databases.get(session.database.oid, session.transaction)?.owner === role
  );
}

export interface Protected extends Pick<Owned, 'owner'> {
  readonly access: readonly AccessItem[];
}

export function hasPrivilege(
  session: Session,
  role: number,
  { owner, access }: Protected,
  letter: string,
  toGrant = false,
): boolean {
  if (isSuperuser(session, role) || (toGrant && actsAs(session, role, owner))) return true;
  return access.some(
    ({ grantee, privileges, grantable }) =>
      (toGrant ? grantable : privileges).includes(letter) && (grantee === PUBLIC || actsAs(session, role, grantee)),
  );
}

export function privilegeClassOf({ kind }: CatalogObject): PrivilegeClass {
  return kind === 'sequence' ? 's' : kind === 'schema' ? 'n' : kind === 'routine' ? 'f' : kind === 'type' ? 'T' : 'r';
}

export function protectionOf(object: CatalogObject & Owned): Protected {
  return { owner: object.owner, access: accessListOf(object) ?? defaultAccess(privilegeClassOf(object), object.owner) };
}

/** The information schema shows an object to its owners and to whoever has any privilege on it. */
export function isAccessible(object: CatalogObject & Owned, session: Session): boolean {
  const { currentUser } = session;
  if (actsAs(session, currentUser, object.owner)) return true;
  return protectionOf(object).access.some(({ grantee }) => grantee === PUBLIC || actsAs(session, currentUser, grantee));
}

export function isOwned({ owner }: Pick<Owned, 'owner'>, session: Session): boolean {
  return actsAs(session, session.currentUser, owner);
}

/** One privilege of one item. */
export interface Privilege {
  readonly grantor: number;
  readonly grantee: number;
  readonly letter: string;
  readonly isGrantable: boolean;
}

export function privilegesIn(access: readonly AccessItem[]): Privilege[] {
  return access.flatMap(({ grantor, grantee, privileges, grantable }) =>
    [...privileges].map((letter) => ({ grantor, grantee, letter, isGrantable: grantable.includes(letter) })),
  );
}
