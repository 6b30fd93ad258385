/** The names that PostgreSQL makes up, such as `orders_user_id_fkey`, and the checks that a name is free. */
import { SqlError } from '../../../../runtime/sql-error.ts';
import { MAX_NAME_BYTES, truncateName } from '../../../../types/text.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { Key } from '../../../catalog/object-keys.ts';
import type { Constraint, SchemaMember } from '../../../catalog/objects.ts';

/** Joins the parts with underscores. If the result is too long, the longer of the first two parts is cut. */
function joinName(first: string, second: string | undefined, label: string | undefined): string {
  const separatorBytes = second === undefined ? 0 : 1;
  const labelBytes = label === undefined ? 0 : label.length + 1;
  const room = MAX_NAME_BYTES - separatorBytes - labelBytes;

  let firstBytes = Buffer.byteLength(first);
  let secondBytes = Buffer.byteLength(second ?? '');
  while (firstBytes + secondBytes > room) {
    if (firstBytes > secondBytes) firstBytes--;
    else secondBytes--;
  }

  const parts = [truncateName(first, firstBytes), second && truncateName(second, secondBytes), label];
  return parts.filter((part) => part !== undefined).join('_');
}

/** Makes up a free name. It tries `orders_id_key`, then `orders_id_key1`, and so on. */
export function chooseName(
  first: string,
  columns: readonly string[],
  label: string | undefined,
  isTaken: (name: string) => boolean,
): string {
  const second = columns.length > 0 ? columns.join('_') : undefined;
  for (let number = 0; ; number++) {
    const name = joinName(first, second, number === 0 ? label : `${label ?? ''}${number}`);
    if (!isTaken(name)) return name;
  }
}

export function schemaHasConstraint(catalog: Catalog, schema: number, name: string): boolean {
  return catalog.withKey<Constraint>(Key.constraintsNamed(name)).some(({ subject }) => {
    return (catalog.findRelation(subject) ?? catalog.find('type', subject))?.schema === schema;
  });
}

export function chooseConstraintName(
  catalog: Catalog,
  subject: SchemaMember,
  columns: readonly string[],
  label: string,
): string {
  return chooseName(subject.name, columns, label, (name) => schemaHasConstraint(catalog, subject.schema, name));
}

export function constraintNamed(catalog: Catalog, subject: number, name: string): Constraint | undefined {
  return catalog.constraintsOf(subject).find((constraint) => constraint.name === name);
}

export function checkConstraintNameFree(catalog: Catalog, subject: SchemaMember, name: string): void {
  if (!constraintNamed(catalog, subject.oid, name)) return;
  const word = catalog.findRelation(subject.oid) ? 'relation' : 'domain';
  throw new SqlError('duplicate_object', `constraint "${name}" for ${word} "${subject.name}" already exists`);
}

export function checkRelationNameFree(catalog: Catalog, schema: number, name: string): void {
  if (catalog.relationNamed(schema, name)) throw new SqlError('duplicate_table', `relation "${name}" already exists`);
}
