/** The manual's "Object Information and Addressing Functions". */

import { SqlError } from '../../../runtime/sql-error.ts';
import { SqlArray } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { describeAddress, describeObject, relationWord } from '../../catalog/descriptions.ts';
import { builtInRows } from '../../catalog/facts.ts';
import { findDefault, objectIn } from '../../catalog/object-addresses.ts';
import { formatType, qualified } from '../../catalog/object-names.ts';
import {
  type CatalogObject,
  type Constraint,
  isRelation,
  kindWords,
  PG_CATALOG,
  type SchemaMember,
} from '../../catalog/objects.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import { isTextSearchObject } from '../../catalog/text-search.ts';
import { qualifiedOperator, schemaName } from '../../catalog/visible-names.ts';
import { type Builtin, scalar, scalarFor } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { catalogOf, resultRecord, sessionOf } from '../../functions/session-access.ts';
import { accessListOf, columnAccessOf } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import { allDatabases, allRoles, TABLESPACES } from '../cluster-objects.ts';
import { findListedConstraint } from '../relation-details.ts';

interface Identification {
  readonly type: string;
  readonly description: string;
  /** A text that identifies the object. Every name in it is qualified, whatever the search path is. */
  readonly identity: string;
  readonly schema?: string | undefined;
  /** The object's name, if that alone identifies it within its schema. */
  readonly name?: string | undefined;
  /** The same as `identity`, in parts. */
  readonly names: readonly string[];
  readonly arguments?: readonly string[] | undefined;
}

function typeIdentity(catalog: Catalog, oid: number): string {
  if (oid === 0) return 'NONE';
  const type = catalog.type(oid);
  if (type.element !== 0 && catalog.type(type.element).array === oid) return `${typeIdentity(catalog, type.element)}[]`;

  const usual = formatType(catalog, oid);
  const isKeyword = type.schema === PG_CATALOG && (usual !== quoteIdentifier(type.name) || usual === 'json');
  return isKeyword ? usual : qualified(catalog, type);
}

function identityOf(catalog: Catalog, object: CatalogObject): string {
  const types = (oids: readonly number[]): string => `(${oids.map((oid) => typeIdentity(catalog, oid))})`;
  switch (object.kind) {
    case 'type':
      return typeIdentity(catalog, object.oid);
    case 'routine':
      return qualified(catalog, object) + types(object.argumentTypes);
    case 'operator':
      return qualifiedOperator(catalog, object) + types([object.left, object.right]);
    case 'operatorClass':
      return `${qualified(catalog, object)} USING ${object.method}`;
    case 'largeObject':
      return object.name;
    case 'cast':
      return `(${typeIdentity(catalog, object.source)} AS ${typeIdentity(catalog, object.target)})`;
    case 'trigger':
    case 'policy':
      return `${quoteIdentifier(object.name)} on ${qualified(catalog, catalog.relation(object.table))}`;
    case 'constraint': {
      const subject = catalog.findRelation(object.subject) ?? catalog.type(object.subject);
      return `${quoteIdentifier(object.name)} on ${identityOf(catalog, subject)}`;
    }
    default:
      return 'schema' in object && object.kind !== 'extension'
        ? qualified(catalog, object)
        : quoteIdentifier(object.name);
  }
}

function addressParts(catalog: Catalog, object: CatalogObject): Pick<Identification, 'names' | 'arguments'> {
  const types = (...oids: number[]): string[] => oids.flatMap((oid) => (oid === 0 ? [] : typeIdentity(catalog, oid)));
  const namesOf = (member: SchemaMember): string[] => [schemaName(catalog, member), member.name];
  switch (object.kind) {
    case 'type':
      return { names: types(object.oid) };
    case 'routine':
      return { names: namesOf(object), arguments: types(...object.argumentTypes) };
    case 'operator':
      return { names: namesOf(object), arguments: types(object.left, object.right) };
    case 'operatorClass':
      return { names: [object.method, ...namesOf(object)] };
    case 'cast':
      return { names: types(object.source), arguments: types(object.target) };
    case 'trigger':
    case 'policy':
    case 'constraint': {
      const holder = object.kind === 'constraint' ? object.subject : object.table;
      const table = catalog.findRelation(holder);
      return table ? { names: [...namesOf(table), object.name] } : { names: types(holder), arguments: [object.name] };
    }
    default:
      return { names: 'schema' in object && object.kind !== 'extension' ? namesOf(object) : [object.name] };
  }
}

function typeWordOf(catalog: Catalog, object: CatalogObject): string {
  if (isRelation(object)) return relationWord(object);
  if (object.kind === 'largeObject') return 'large object';
  if (object.kind === 'routine') return object.form === 'window' ? 'function' : object.form;
  if (object.kind === 'constraint') {
    return catalog.findRelation(object.subject) ? 'table constraint' : 'domain constraint';
  }
  return kindWords(object.kind);
}

function identifyObject(catalog: Catalog, object: CatalogObject, column: number): Identification | undefined {
  const holder =
    object.kind === 'constraint' ? (catalog.findRelation(object.subject) ?? catalog.type(object.subject)) : object;
  const hasUniqueName =
    isRelation(object) ||
    isTextSearchObject(object) ||
    ['schema', 'type', 'statistics', 'extension', 'accessMethod'].includes(object.kind);
  const whole = {
    ...addressParts(catalog, object),
    type: typeWordOf(catalog, object),
    description: describeObject(catalog, object),
    identity: identityOf(catalog, object),
    schema: 'schema' in holder ? quoteIdentifier(schemaName(catalog, holder)) : undefined,
    name: hasUniqueName && 'name' in object ? quoteIdentifier(object.name) : undefined,
  };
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
