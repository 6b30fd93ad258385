/** The manual's "Object Information and Addressing Functions". */

import { SqlError } from '../../../runtime/sql-error.ts';
import { SqlArray } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { describeAddress } from '../../catalog/descriptions.ts';
import { builtInRows } from '../../catalog/facts.ts';
import { findDefault, objectIn } from '../../catalog/object-addresses.ts';
import type { Identity } from '../../catalog/object-kinds.ts';
import { type CatalogObject, type Constraint, isRelation } from '../../catalog/objects.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import { type Builtin, scalar, scalarFor } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { catalogOf, resultRecord, sessionOf } from '../../functions/session-access.ts';
import { accessListOf, columnAccessOf } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import { allDatabases, allRoles, TABLESPACES } from '../cluster-objects.ts';
import { findListedConstraint } from '../relation-details.ts';

interface Identification extends Identity {
  readonly description: string;
}

function identifyObject(catalog: Catalog, object: CatalogObject, column: number): Identification | undefined {
  const descriptor = catalog.kinds.of(object.kind);
  const whole = { ...descriptor.identify(object, catalog), description: descriptor.describe(object, catalog) };
  if (column === 0 || !isRelation(object)) return whole;

  const { name } = object.columns[column - 1] ?? {};
  if (name === undefined) return undefined;
  const description = `column ${name} of ${whole.description}`;
  return {
    ...whole,
    names: [...whole.names, name],
    type: `${whole.type} column`,
    description,
    identity: `${whole.identity}.${quoteIdentifier(name)}`,
  };
}

/** Identifies an object that has only a name, and belongs to no schema or table. */
function identifyByName(type: string, name: string | undefined): Identification | undefined {
  if (name === undefined) return undefined;
  const quoted = quoteIdentifier(name);
  return { type, names: [name], description: `${type} ${name}`, identity: quoted, name: quoted };
}

function identifyGlobalObject(session: Session, catalogName: string, oid: number): Identification | undefined {
  switch (catalogName) {
    case 'pg_authid':
      return identifyByName('role', allRoles(session).find((role) => role.oid === oid)?.name);
    case 'pg_database':
      return identifyByName('database', allDatabases(session).find((database) => database.oid === oid)?.name);
    case 'pg_tablespace':
      return identifyByName('tablespace', TABLESPACES.get(oid));
    case 'pg_language':
      return identifyByName('language', builtInRows.pg_language.get(oid)?.lanname);
    case 'pg_am':
      return identifyByName('access method', builtInRows.pg_am.get(oid)?.amname);
    default:
      return undefined;
  }
}

function identifyDefault(catalog: Catalog, oid: number): Identification | undefined {
  const found = findDefault(catalog, oid);
  if (!found) return undefined;

  const { relation, position } = found;
  const description = describeAddress(catalog, { oid: relation.oid, position, isDefault: true });
  const { identity, names = [] } = identifyObject(catalog, relation, position + 1) ?? {};
  return { type: 'default value', description, identity: `for ${identity}`, names };
}

/** The only rules are the `_RETURN` rules of views, and each has the OID of its view. */
function identifyRule(catalog: Catalog, oid: number, column: number): Identification | undefined {
  const relation = objectIn(catalog, 'pg_class', oid);
  const view = relation && identifyObject(catalog, relation, column);
  if (!view) return undefined;
  return {
    type: 'rule',
    names: [...view.names, '_RETURN'],
    description: `rule _RETURN on ${view.description}`,
    identity: `"_RETURN" on ${view.identity}`,
  };
}

function identify(classOid: number, oid: number, column: number, context: CallContext): Identification | undefined {
  const session = sessionOf(context);
  const { catalog } = session;
  if (classOid === 0 && oid === 0) return undefined;
  const catalogName = catalog.find('systemRelation', classOid)?.name;
  if (catalogName === undefined) throw new SqlError('invalid_parameter_value', `unsupported object class: ${classOid}`);

  if (catalogName === 'pg_rewrite') return identifyRule(catalog, oid, column);
  const special =
    catalogName === 'pg_attrdef' ? identifyDefault(catalog, oid) : identifyGlobalObject(session, catalogName, oid);
  if (special) return special;

  // A constraint trigger may pass for a constraint here, because only its name and its table are read.
  const constraint =
    catalogName === 'pg_constraint' ? (findListedConstraint(catalog, oid) as Constraint | undefined) : undefined;
  const object = constraint ?? objectIn(catalog, catalogName, oid);
  return object && identifyObject(catalog, object, column);
}

export function objectInformationFunctions(): Builtin[] {
  const address = ['oid', 'oid', 'int4'] as const;
  return [
    scalar('pg_describe_object', address, 'text', (...values) => identify(...values)?.description ?? null),
    scalarFor('pg_identify_object', address, 'record', (call) => (...values) => {
      const found = identify(...values);
      return resultRecord(
        call,
        [found?.type, found?.schema, found?.name, found?.identity].map((part) => part ?? null),
      );
    }),
    scalarFor('pg_identify_object_as_address', address, 'record', (call) => (...values) => {
      const found = identify(...values);
      return resultRecord(
        call,
        found ? [found.type, SqlArray.of(found.names), SqlArray.of(found.arguments ?? [])] : [null, null, null],
      );
    }),
    scalar('pg_get_acl', address, 'aclitem[]', (classOid, oid, column, context) => {
      const catalog = catalogOf(context);
      const object = objectIn(catalog, catalog.find('systemRelation', classOid)?.name, oid);
      if (!object || (column !== 0 && !isRelation(object))) return null;

      const isColumn = column !== 0 && isRelation(object);
      const access = isColumn ? columnAccessOf(object, column - 1, { catalog }) : accessListOf(object, { catalog });
      return access ? SqlArray.of(access) : null;
    }),
  ];
}
