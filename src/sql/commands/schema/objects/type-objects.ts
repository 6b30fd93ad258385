/**
 * The steps that all user-defined types share: naming them, keeping their array types, and checking where they are
 * stored.
 */
import { postgresRefuses, SqlError } from '../../../../runtime/sql-error.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { describeObject } from '../../../catalog/descriptions.ts';
import { formatType } from '../../../catalog/object-names.ts';
import { FIRST_USER_OID, type Relation, type SchemaMember, type TypeDefinition } from '../../../catalog/objects.ts';
import { badTable } from './errors.ts';
import { createObject, type SchemaContext } from './gates.ts';
import { chooseName } from './names.ts';

type TypeParts = Pick<TypeDefinition, 'form' | 'category'> & Partial<TypeDefinition>;

export function isArrayType(catalog: Catalog, type: TypeDefinition): boolean {
  return type.element !== 0 && catalog.type(type.element).array === type.oid;
}

function arrayName(catalog: Catalog, schema: number, name: string): string {
  return chooseName('', [name], undefined, (candidate) => catalog.typeNamed(schema, candidate) !== undefined);
}

/** Makes sure that a type name is free. An array type that has the name is renamed, and any other type is an error. */
export function claimTypeName(catalog: Catalog, schema: number, name: string, hint?: string): void {
  const existing = catalog.typeNamed(schema, name);
  if (!existing) return;
  if (existing.oid < FIRST_USER_OID || !isArrayType(catalog, existing)) {
    throw new SqlError('duplicate_object', `type "${name}" already exists`, { hint });
  }
  catalog.put({ ...existing, name: arrayName(catalog, schema, name) });
}

/** Adds a type and the type of arrays of it. */
export function addType(context: SchemaContext, member: SchemaMember, parts: TypeParts, hint?: string): TypeDefinition {
  const { catalog } = context;
  const { oid, name, schema, owner } = member;
  claimTypeName(catalog, schema, name, hint);

  const common = { kind: 'type', schema, owner, preferred: false, length: -1, delimiter: ',', collation: 0 } as const;
  const type = createObject<TypeDefinition>(context, {
    ...common,
    oid,
    name,
    array: catalog.newOid(),
    element: 0,
    ...parts,
  });

  createObject<TypeDefinition>(context, {
    ...common,
    oid: type.array,
    name: arrayName(catalog, schema, name),
    form: 'base',
    category: 'A',
    array: 0,
    element: oid,
    delimiter: type.delimiter,
    collation: type.collation,
  });
  return type;
}

/** Adds a relation that has a row type, and that type. */
export function addWithRowType<T extends Extract<Relation, { rowType: number }>>(
  context: SchemaContext,
  relation: T,
): T {
  const hint =
    "A relation has an associated type of the same name, so you must use a name that doesn't conflict with any existing type.";
  const parts = {
    form: 'composite',
    category: 'C',
    relation: relation.oid,
    standalone: relation.kind === 'composite',
  } as const;
  addType(context, { ...relation, oid: relation.rowType }, parts, parts.standalone ? undefined : hint);
  return createObject(context, relation);
}

export function renameTypeAndArray(catalog: Catalog, type: TypeDefinition, name: string): void {
  claimTypeName(catalog, type.schema, name);
  catalog.put({ ...type, name });
  const array = catalog.type(type.array);
  if (array.name !== `_${name}`) catalog.put({ ...array, name: arrayName(catalog, type.schema, name) });
}

export function moveTypeAndArray(catalog: Catalog, { oid, array }: TypeDefinition, schema: number): void {
  for (const type of [catalog.type(oid), catalog.type(array)]) {
    if (type.schema !== schema && catalog.typeNamed(schema, type.name)) {
      const message = `type "${type.name}" already exists in schema "${catalog.get('schema', schema).name}"`;
      throw new SqlError('duplicate_object', message);
    }
    catalog.put({ ...type, schema });
  }
}

export function setTypeOwner(catalog: Catalog, oid: number, owner: number): void {
  const type = catalog.type(oid);
  catalog.put({ ...type, owner });
  if (type.array) setTypeOwner(catalog, type.array, owner);
  if (type.range?.multirange) setTypeOwner(catalog, type.range.multirange, owner);
}

/** Checks that a column can have a type. `containers` are the row types that the column is inside of. */
export function checkStorable(catalog: Catalog, column: string, oid: number, containers: readonly number[] = []): void {
  const type = catalog.type(oid);
  if (type.form === 'pseudo') {
    throw badTable(`${column} has pseudo-type ${formatType(catalog, oid)}`);
  }
  if (containers.includes(oid)) {
    const message = `composite type ${formatType(catalog, oid)} cannot be made a member of itself`;
    throw badTable(message);
  }

  const inner = type.base?.type ?? type.range?.subtype ?? type.rangeType ?? type.element;
  if (inner) checkStorable(catalog, column, inner, containers);
  if (type.relation === undefined) return;
  for (const field of catalog.relation(type.relation).columns) {
    if (!field.dropped) checkStorable(catalog, `column "${field.name}"`, field.type, [...containers, oid]);
  }
}

/**
 * Refuses to change `altered` if values of `type` are stored in a column, directly or inside other values. Such values
 * are never rewritten.
 */
export function checkNotStoredWithin(catalog: Catalog, type: number, altered: Relation | TypeDefinition): void {
  for (const { from, on } of catalog.dependentsOf({ oid: type })) {
    const user = catalog.object(from.oid);
    const isUsedByConstraint =
      user?.kind === 'constraint' && on.position === undefined && catalog.findRelation(user.subject);
    if (isUsedByConstraint && altered.kind === 'table') {
      throw postgresRefuses(
        `cannot alter table "${altered.name}" because ${describeObject(catalog, user)} uses its row type`,
      );
    }

    if (user?.kind === 'type') {
      checkNotStoredWithin(catalog, user.oid, altered);
    } else if (user?.kind === 'view' || user?.kind === 'composite') {
      if (from.position !== undefined) checkNotStoredWithin(catalog, user.rowType, altered);
    } else if (user?.kind === 'table' || user?.kind === 'index') {
      const column = user.columns.find((candidate) => candidate.type === type && !candidate.dropped);
      if (!column) continue;
      const word = altered.kind === 'table' ? 'table' : 'type';
      const use = altered.kind === 'table' ? 'its row type' : 'it';
      const message = `cannot alter ${word} "${altered.name}" because column "${user.name}.${column.name}" uses ${use}`;
      throw postgresRefuses(message);
    }
  }
}
