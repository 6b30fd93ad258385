/** The views of the information schema on roles and what has been granted to them. */

import type { Relation } from '../../catalog/objects.ts';
import { mergedAccess, PRIVILEGE_NAMES, type Privilege, PUBLIC, privilegesIn } from '../../catalog/privileges.ts';
import type { Routine } from '../../catalog/routines.ts';
import { PREDEFINED_ROLES } from '../../catalog/shared-objects.ts';
import type { NamedMember } from '../../catalog/visible-names.ts';
import { accessListOf, columnAccessOf, protectionOf } from '../../session/access-lists.ts';
import { currentDatabase } from '../../session/privilege-checks.ts';
import { actsAs } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import { allMemberships, type MemberOf } from '../cluster-objects.ts';
import { type Definition, define, type Finder, name } from '../relations/definition.ts';
import { expand, members, only, routines, types } from '../relations/finders.ts';
import { roles } from '../relations/roles-and-policies.ts';
import { nameCells, specificName, yesOrNo } from './cells.ts';
import { BY_TABLE, liveAttributes, shownSequences, shownTables } from './tables.ts';
import { shownDomains } from './types.ts';

interface Grant<Object = NamedMember> extends Privilege {
  readonly object: Object;
  readonly column?: string;
}

/** The `*_privileges` views show all grants. The `role_*_grants` views leave out those known only through PUBLIC. */
type Scope = 'all' | 'roles';

const isEnabled = (role: number, session: Session): boolean =>
  role !== PUBLIC && actsAs(session, session.currentUser, role);

function isKnown({ grantor, grantee }: Privilege, session: Session, scope: Scope): boolean {
  return isEnabled(grantor, session) || isEnabled(grantee, session) || (scope === 'all' && grantee === PUBLIC);
}

function grantsOn<Object extends NamedMember>(
  objects: Finder<Object>,
  letters: string,
  scope: Scope,
): Finder<Grant<Object>> {
  return expand(objects, (object, session) =>
    privilegesIn(protectionOf(object, session).access).flatMap((privilege) =>
      isKnown(privilege, session, scope) && letters.includes(privilege.letter) ? { ...privilege, object } : [],
    ),
  );
}

const grantCells = {
  grantor: ({ grantor }: Grant, session: Session): string => session.roleName(grantor),
  grantee: ({ grantee }: Grant, session: Session): string =>
    grantee === PUBLIC ? 'PUBLIC' : session.roleName(grantee),
  privilege_type: ({ letter }: Grant): string | undefined => PRIVILEGE_NAMES[letter],
  is_grantable: ({ grantee, isGrantable, object }: Grant, session: Session): string =>
    yesOrNo(isGrantable || actsAs(session, grantee, object.owner)),
};

const objectOf = ({ object }: Grant): NamedMember => object;
const tableCells = { ...grantCells, ...nameCells('table', objectOf) };

/** The privileges that apply to columns: INSERT, SELECT, UPDATE and REFERENCES. */
const COLUMN_LETTERS = 'arwx';

/** A column has the privileges that were granted on it, and those granted on its table. */
function columnGrants(scope: Scope): Finder<Grant<Relation>> {
  return expand(shownTables, (object, session) =>
    liveAttributes(object).flatMap(({ column, position }) => {
      const tableAccess = protectionOf(object, session).access;
      const columnAccess = columnAccessOf(object, position, session) ?? [];
      return privilegesIn(mergedAccess([...tableAccess, ...columnAccess]))
        .filter((privilege) => COLUMN_LETTERS.includes(privilege.letter) && isKnown(privilege, session, scope))
        .map((privilege) => ({ ...privilege, object, column: column.name }));
    }),
  );
}

function usageGrants(scope: Scope): Finder<Grant> {
  const collations = expand(members('collation'), (object) => [
    { object, grantor: object.owner, grantee: PUBLIC, letter: 'U', isGrantable: false },
  ]);
  // PostgreSQL lists a sequence only once something has been granted on it.
  const granted = only(shownSequences, (sequence, session) => accessListOf(sequence, session) !== undefined);
  const finders: Finder<Grant>[] = [collations, grantsOn(shownDomains, 'U', scope), grantsOn(granted, 'U', scope)];
  return { all: (session) => finders.flatMap((finder) => finder.all(session)) };
}

function grantViews(scope: Scope): (() => Definition)[] {
  const named = <Subject extends string>(subject: Subject) =>
    scope === 'all'
      ? (`information_schema.${subject}_privileges` as const)
      : (`information_schema.role_${subject}_grants` as const);
  const compositeTypes = only(types, ({ form }) => form === 'composite');

  return [
    () =>
      define(
        named('table'),
        { of: grantsOn(shownTables, 'arwdDxt', scope), by: BY_TABLE },
        { ...tableCells, with_hierarchy: ({ letter }) => yesOrNo(letter === 'r') },
      ),

    () =>
      define(
        named('column'),
        { of: columnGrants(scope), by: BY_TABLE },
        { ...tableCells, column_name: ({ column }) => column },
      ),

    () =>
      define(
        named('routine'),
        { of: grantsOn(routines, 'X', scope), by: { routine_name: 'name' } },
        {
          ...grantCells,
          ...nameCells('routine', objectOf),
          ...nameCells('specific', ({ object }: Grant<Routine>) => specificName(object)),
        },
      ),

    () =>
      define(
        named('udt'),
        { of: grantsOn(compositeTypes, 'U', scope) },
        { ...grantCells, ...nameCells('udt', objectOf), privilege_type: 'TYPE USAGE' },
      ),

    () =>
      define(
        named('usage'),
        { of: usageGrants(scope) },
        {
          ...grantCells,
          ...nameCells('object', objectOf),
          object_type: ({ object: { kind } }) => (kind === 'type' ? 'DOMAIN' : kind.toUpperCase()),
        },
      ),
  ];
}

/** The owner of the database is a member of `pg_database_owner` without a grant. */
function applicableRoles(session: Session): Pick<MemberOf, 'member' | 'role' | 'admin'>[] {
  const implicit = { member: currentDatabase(session).owner, role: PREDEFINED_ROLES.pg_database_owner, admin: false };
  const distinct = new Map(
    [...allMemberships(session), implicit].map((each) => [`${each.member} ${each.role} ${each.admin}`, each]),
  );
  return [...distinct.values()].filter(({ member }) => isEnabled(member, session));
}

const membershipCells = {
  grantee: ({ member }: Pick<MemberOf, 'member'>, session: Session): string => session.roleName(member),
  role_name: ({ role }: Pick<MemberOf, 'role'>, session: Session): string => session.roleName(role),
  is_grantable: ({ admin }: Pick<MemberOf, 'admin'>): string => yesOrNo(admin),
};

export const privilegeViews = [
  (): Definition => define('information_schema.applicable_roles', { of: { all: applicableRoles } }, membershipCells),
  (): Definition =>
    define(
      'information_schema.administrable_role_authorizations',
      { of: only({ all: applicableRoles }, ({ admin }) => admin) },
      membershipCells,
    ),
  ...grantViews('all'),
  ...grantViews('roles'),
  (): Definition =>
    define(
      'information_schema.enabled_roles',
      { of: only(roles, ({ oid }, session) => isEnabled(oid, session)) },
      { role_name: name },
    ),
];
