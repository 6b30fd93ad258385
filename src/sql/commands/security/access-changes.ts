/**
 * Applies GRANT and REVOKE to an access control list.
 *
 * If Ann has `r*` from the owner and has granted `r` to Bo, then revoking her grant option also takes Bo's privilege,
 * which needs CASCADE. So every item can be traced back to the owner through grant options, never in a circle.
 */

import {
  type AccessItem,
  type AccessList,
  accessItem,
  common,
  except,
  mergedAccess,
  PUBLIC,
  sameParties,
} from '../../catalog/privileges.ts';
import { hasPrivilege, type Protected } from '../../session/access-lists.ts';
import { isSuperuser, rolesOf } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import { badGrant, dependentPrivileges } from './memberships.ts';

export interface Change {
  readonly grants: boolean;
  readonly grantees: readonly number[];
  /** WITH GRANT OPTION, or GRANT OPTION FOR. */
  readonly grantOption: boolean;
  readonly cascade: boolean;
}

/** Returns the role of the user that can grant most of the privileges, together with those privileges. */
export function bestGrantor(
  session: Session,
  { owner, access }: Protected,
  letters: string,
): { readonly grantor: number; readonly grantable: string } {
  if (isSuperuser(session)) return { grantor: owner, grantable: letters };

  let best = { grantor: session.currentUser, grantable: '' };
  for (const role of rolesOf(session, session.currentUser, 'inherit')) {
    const options = access.flatMap(({ grantee, grantable }) => (grantee === role ? grantable : [])).join('');
    const grantable = role === owner ? letters : common(letters, options);
    if (grantable.length > best.grantable.length) best = { grantor: role, grantable };
  }
  return best;
}

function lackedOptions(session: Session, role: number, object: Protected, letters: string): string {
  return [...letters].filter((letter) => !hasPrivilege(session, role, object, letter, true)).join('');
}

/** Revokes an item. The privileges that the grantee has passed on by a lost grant option are revoked too. */
function revoked(session: Session, { owner, access }: Protected, taken: AccessItem, cascade: boolean): AccessList {
  const lost = common(access.find((item) => sameParties(item, taken))?.grantable ?? '', taken.grantable);
  const reduced = (item: AccessItem): AccessItem => ({
    ...item,
    privileges: except(item.privileges, taken.privileges),
    grantable: except(item.grantable, taken.grantable),
  });

  let rest: AccessList = mergedAccess(access.map((item) => (sameParties(item, taken) ? reduced(item) : item)));
  const gone = lackedOptions(session, taken.grantee, { owner, access: rest }, lost);

  for (const item of rest.filter(({ grantor, privileges }) => grantor === taken.grantee && common(privileges, gone))) {
    if (!cascade) throw dependentPrivileges();
    rest = revoked(session, { owner, access: rest }, { ...item, privileges: gone, grantable: gone }, true);
  }
  return rest;
}

/** Checks that the grantor would keep the grant options even if the grantee lost all of theirs. */
function checkNotCircular(session: Session, { owner, access }: Protected, given: AccessItem): void {
  if (given.grantee === PUBLIC) throw badGrant('grant options can only be granted to roles');

  let rest = access;
  for (const item of access) {
    if (item.grantee === given.grantee && item.grantable) rest = revoked(session, { owner, access: rest }, item, true);
  }
  if (lackedOptions(session, given.grantor, { owner, access: rest }, given.grantable)) {
    throw badGrant('grant options cannot be granted back to your own grantor');
  }
}

export function changedAccess(
  session: Session,
  { owner, access }: Protected,
  { grants, grantees, grantOption, cascade }: Change,
  grantor: number,
  letters: string,
): AccessList {
  let list = access;
  for (const grantee of grantees) {
    const object = { owner, access: list };
    if (grants) {
      const given = accessItem(grantee, grantor, letters, grantOption ? letters : '');
      if (grantOption) checkNotCircular(session, object, given);
      list = mergedAccess([...list, given]);
    } else {
      const taken = accessItem(grantee, grantor, grantOption ? '' : letters, letters);
      list = revoked(session, object, taken, cascade);
    }
  }
  return list;
}
