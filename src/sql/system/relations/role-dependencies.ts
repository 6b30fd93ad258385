/** `pg_shdepend`: the objects of all databases that name a role. Built-in roles cannot be dropped, and are left out. */

import { objectsIn, type RoleUse, roleUses, sharedRoleUses } from '../../authorization/role-uses.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { catalogOid, type ObjectAddress } from '../../catalog/object-addresses.ts';
import { type CatalogObject, FIRST_USER_OID } from '../../catalog/objects.ts';
import type { Session } from '../../session/session.ts';
import { allDatabases } from '../cluster-objects.ts';
import { type Definition, define, scanOf } from './definition.ts';

const LETTERS = { owner: 'o', privileges: 'a', target: 'r' } as const;

interface Link extends RoleUse {
  /** The OID of the object's database, or 0 for a shared object. */
  readonly database: number;
  readonly from: ObjectAddress;
}

/** Privileges that were granted on a built-in object are listed under that object. */
function listedAddress(catalog: Catalog, object: CatalogObject, position: number | undefined): ObjectAddress {
  if (object.kind !== 'builtInPrivileges') return catalog.kinds.addressOf(object, position);

  const oid = object.subject;
  const subject = catalog.findRelation(oid) ?? catalog.find('routine', oid) ?? catalog.find('type', oid);
  return subject ? catalog.kinds.addressOf(subject, position) : { catalog: 'pg_language', oid, column: 0 };
}

function links(session: Session): Link[] {
  const { catalog } = session;
  const all = allDatabases(session).flatMap((definition): Link[] => {
    const { oid } = definition;
    const content = session.cluster.contents.get(oid);
    const objects = content ? objectsIn(session, content) : [];
    return [
      ...sharedRoleUses(definition).map(
        (use): Link => ({ ...use, database: 0, from: { catalog: 'pg_database', oid, column: 0 } }),
      ),
      ...objects.flatMap((object) =>
        roleUses(catalog.kinds, object).map((use) => ({
          ...use,
          database: oid,
          from: listedAddress(catalog, object, use.position),
        })),
      ),
    ];
  });
  return all.filter(({ role }) => role >= FIRST_USER_OID);
}

export const pgShdepend = (): Definition =>
  define('pg_shdepend', scanOf(links), {
    dbid: ({ database }) => database,
    classid: ({ from }) => catalogOid(from.catalog),
    objid: ({ from }) => from.oid,
    objsubid: ({ from }) => from.column,
    refclassid: catalogOid('pg_authid'),
    refobjid: ({ role }) => role,
    deptype: ({ as }) => LETTERS[as],
  });
