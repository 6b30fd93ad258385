/** How types and the constraints of domains are found, renamed and moved. */
import type { Node, TypeName } from '@pgsql/types';
import { notSupported, SqlError } from '../../../../runtime/sql-error.ts';
import { resolveTypeName } from '../../../analyzer/type-names.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { qualifiedName } from '../../../catalog/name-resolver.ts';
import { formatType } from '../../../catalog/object-names.ts';
import {
  type CompositeRelation,
  type Constraint,
  FIRST_USER_OID,
  type SchemaMember,
  type TypeDefinition,
} from '../../../catalog/objects.ts';
import { listItems, match, strings } from '../../../parser/nodes.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { wrongType } from '../objects/errors.ts';
import { openObject, type SchemaContext } from '../objects/gates.ts';
import { checkConstraintNameFree, constraintNamed } from '../objects/names.ts';
import type { ObjectHandler } from '../objects/object-handler.ts';
import { creationSchema, newMember } from '../objects/placement.ts';
import {
  claimTypeName,
  isArrayType,
  moveTypeAndArray,
  renameTypeAndArray,
  setTypeOwner,
} from '../objects/type-objects.ts';
import { moveRelation, renameRelation, setRelationOwner } from '../relation-kinds.ts';

/** Places a new type, and makes sure that its name is free. */
export function newTypeMember(context: SchemaContext, names: readonly Node[] | undefined): SchemaMember {
  const name = qualifiedName(strings(names));
  const schema = creationSchema(context, name);
  claimTypeName(context.catalog, schema, name.name);
  return newMember(context, schema, name.name);
}

function findType({ session, catalog }: SchemaContext, name: TypeName): TypeDefinition {
  return catalog.type(resolveTypeName(session, { ...name, location: undefined }).type);
}

/** Finds a type that the session means to alter. */
export function openType(context: SchemaContext, names: Node[] | undefined): TypeDefinition {
  const type = findType(context, { names });
  if (type.oid < FIRST_USER_OID && (type.base || type.labels)) throw notSupported('changing a built-in object');
  return openObject(context, type);
}

export function checkIsDomain(catalog: Catalog, type: TypeDefinition): TypeDefinition {
  if (!type.base) throw wrongType(`${formatType(catalog, type.oid)} is not a domain`);
  return type;
}

const typeNameOf = (node: Node | undefined): TypeName => match(node, 'TypeName') ?? { names: listItems(node) };

/** Refuses a type that cannot be altered by itself, such as an array type. Returns the relation of a composite type. */
function checkIndependent(catalog: Catalog, type: TypeDefinition): CompositeRelation | undefined {
  const name = formatType(catalog, type.oid);
  const relation = type.relation === undefined ? undefined : catalog.findRelation(type.relation);
  if (relation && relation.kind !== 'composite') {
    throw wrongType(`${name} is a table's row type`, { hint: 'Use ALTER TABLE instead.' });
  }
  if (isArrayType(catalog, type)) {
    const hint = `You can alter type ${formatType(catalog, type.element)}, which will alter the array type as well.`;
    throw wrongType(`cannot alter array type ${name}`, { hint });
  }
  if (type.oid < FIRST_USER_OID) throw notSupported('changing a built-in object');
  return relation;
}

export const typeHandler: ObjectHandler<TypeDefinition> = {
  find: (context, node) => findType(context, typeNameOf(node)),
  rename({ catalog }, type, name) {
    const relation = checkIndependent(catalog, type);
    if (relation) renameRelation(catalog, relation, name);
    else renameTypeAndArray(catalog, type, name);
  },
  setSchema(context, type, schema) {
    const relation = checkIndependent(context.catalog, type);
    if (relation) moveRelation(context, relation, schema);
    else moveTypeAndArray(context.catalog, type, schema);
  },
  setOwner(context, type, owner) {
    const { catalog } = context;
    const relation = checkIndependent(catalog, type);
    if (type.rangeType) {
      const hint = `You can alter type ${formatType(catalog, type.rangeType)}, which will alter the multirange type as well.`;
      throw wrongType(`cannot alter multirange type ${formatType(catalog, type.oid)}`, { hint });
    }
    if (relation) setRelationOwner(context, relation, owner);
    else setTypeOwner(catalog, type.oid, owner);
  },
};

function findDomain(context: CommandContext, node: Node): TypeDefinition {
  const type = findType(context, typeNameOf(node));
  if ('TypeName' in node && !type.base) throw wrongType(`"${strings(node.TypeName.names).join('.')}" is not a domain`);
  return checkIsDomain(context.catalog, type);
}

function findDomainConstraint(context: CommandContext, node: Node): Constraint {
  const { catalog } = context;
  // RENAME CONSTRAINT gives the constraint's name in the statement. COMMENT gives a list of the domain and that name.
  const renamed = match(context.parsed.node, 'RenameStmt')?.subname;
  const [domainNode, nameNode] = renamed === undefined ? listItems(node) : [node];
  const domain = checkIsDomain(catalog, findType(context, typeNameOf(domainNode)));
  const name = renamed ?? match(nameNode, 'String')?.sval ?? '';

  const constraint = constraintNamed(catalog, domain.oid, name);
  if (constraint) return constraint;
  throw new SqlError(
    'undefined_object',
    `constraint "${name}" for domain ${formatType(catalog, domain.oid)} does not exist`,
  );
}

export const domainHandler: ObjectHandler<TypeDefinition> = { ...typeHandler, find: findDomain };

export const domainConstraintHandler: ObjectHandler<Constraint> = {
  find: findDomainConstraint,
  checkNameFree: ({ catalog }, { subject, name }) => checkConstraintNameFree(catalog, catalog.type(subject), name),
};
