/** Access control lists, and the privileges of each kind of object. */
import type { Named, Owned } from './objects.ts';

/** The grantee that stands for every role. */
export const PUBLIC = 0;

/** The privileges that one grantor has given one grantee. They are letters, in the order of `PRIVILEGE_NAMES`. */
export interface AccessItem {
  readonly grantee: number;
  readonly grantor: number;
  readonly privileges: string;
  readonly grantable: string;
}

export type AccessList = readonly AccessItem[];

/** The privileges that have been granted on an object. Without `access`, the default for its kind applies. */
export interface Granted {
  readonly access?: AccessList | undefined;
  /** The privileges on columns, by position. An entry for a dropped column means nothing. */
  readonly columnAccess?: Readonly<Record<number, AccessList>> | undefined;
}

/** The privileges that ALTER DEFAULT PRIVILEGES has set for the objects that `owner` creates. */
export interface DefaultPrivileges extends Owned {
  readonly kind: 'defaultPrivileges';
  readonly of: PrivilegeClass;
  /** The schema that it applies to. With 0, `access` replaces the built-in default; otherwise it is added to that. */
  readonly inSchema: number;
  readonly access: AccessList;
}

/** The privileges on a built-in object. All databases share its definition, so each keeps the grants separately. */
export interface BuiltInPrivileges extends Named, Granted {
  readonly kind: 'builtInPrivileges';
  readonly subject: number;
  /** The subject's name in messages. */
  readonly description: string;
}

export const PRIVILEGE_NAMES: Readonly<Record<string, string>> = {
  a: 'INSERT',
  r: 'SELECT',
  w: 'UPDATE',
  d: 'DELETE',
  D: 'TRUNCATE',
  x: 'REFERENCES',
  t: 'TRIGGER',
  X: 'EXECUTE',
  U: 'USAGE',
  C: 'CREATE',
  T: 'TEMPORARY',
  c: 'CONNECT',
  s: 'SET',
  A: 'ALTER SYSTEM',
  m: 'MAINTAIN',
};

/**
 * For each kind of object, all of its privileges and those that everyone starts with. The keys are the letters that
 * `acldefault` takes: column, relation, sequence, database, function, language, large object, schema, parameter,
 * tablespace, foreign-data wrapper, foreign server and type.
 */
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

export const lettersWhere = (holds: (letter: string) => boolean): string =>
  Object.keys(PRIVILEGE_NAMES).filter(holds).join('');

export const union = (a: string, b: string): string => lettersWhere((each) => a.includes(each) || b.includes(each));
export const common = (a: string, b: string): string => lettersWhere((each) => a.includes(each) && b.includes(each));
export const except = (a: string, b: string): string => lettersWhere((each) => a.includes(each) && !b.includes(each));

export function accessItem(grantee: number, grantor: number, privileges: string, grantable = ''): AccessItem {
  return { grantee, grantor, privileges, grantable };
}

/** The privileges on an object that has no access list of its own. */
export function defaultAccess(kind: PrivilegeClass, owner: number): AccessItem[] {
  const { all, everyone } = OBJECT_PRIVILEGES[kind];
  if (kind === 'c') return [];

  const ownerItem = accessItem(owner, owner, all);
  return everyone ? [accessItem(PUBLIC, owner, everyone), ownerItem] : [ownerItem];
}

export const sameParties = (a: AccessItem, b: AccessItem): boolean =>
  a.grantee === b.grantee && a.grantor === b.grantor;

/** Leaves one item for each grantee and grantor, where the first one was. */
export function mergedAccess(items: AccessList): AccessItem[] {
  const merged = new Map<string, AccessItem>();
  for (const { grantee, grantor, privileges, grantable } of items) {
    const key = `${grantee} ${grantor}`;
    const known = merged.get(key) ?? accessItem(grantee, grantor, '');
    const allPrivileges = union(known.privileges, privileges);
    const allGrantable = union(known.grantable, grantable);
    merged.set(key, accessItem(grantee, grantor, allPrivileges, allGrantable));
  }
  return [...merged.values()].filter(({ privileges }) => privileges !== '');
}

export function mapAccess<T extends Granted>(object: T, change: (access: AccessList) => AccessList): T {
  const { access, columnAccess } = object;
  const columns = Object.entries(columnAccess ?? {}).map(([position, list]) => [position, change(list)]);
  return { ...object, access: access && change(access), columnAccess: columnAccess && Object.fromEntries(columns) };
}

/** The new owner takes the place of the former one, as a grantee and as a grantor. */
export function afterChangeOfOwner<T extends Owned>(object: T, former: number): T {
  if (former === object.owner) return object;
  const now = (role: number): number => (role === former ? object.owner : role);
  return mapAccess(object, (access) =>
    mergedAccess(access.map((item) => ({ ...item, grantee: now(item.grantee), grantor: now(item.grantor) }))),
  );
}

/** One privilege of one item. */
export interface Privilege {
  readonly grantor: number;
  readonly grantee: number;
  readonly letter: string;
  readonly isGrantable: boolean;
}

export function privilegesIn(access: AccessList): Privilege[] {
  return access.flatMap(({ grantor, grantee, privileges, grantable }) =>
    [...privileges].map((letter) => ({ grantor, grantee, letter, isGrantable: grantable.includes(letter) })),
  );
}
