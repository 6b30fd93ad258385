/** CREATE TYPE … AS ENUM, and adding and renaming its labels. */

import type { AlterEnumStmt, CreateEnumStmt } from '@pgsql/types';
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { EnumLabel } from '../../../../types/data-type.ts';
import { MAX_NAME_BYTES } from '../../../../types/text.ts';
import { formatType } from '../../../catalog/object-names.ts';
import type { TypeDefinition } from '../../../catalog/objects.ts';
import { strings } from '../../../parser/nodes.ts';
import { badParameter, wrongType } from '../objects/errors.ts';
import { failOrSkip, type SchemaContext } from '../objects/gates.ts';
import { addType } from '../objects/type-objects.ts';
import { newTypeMember, openType } from './type-kinds.ts';

function checkLabel(label: string): void {
  if (Buffer.byteLength(label) <= MAX_NAME_BYTES) return;
  throw new SqlError('invalid_name', `invalid enum label "${label}"`, {
    detail: `Labels must be ${MAX_NAME_BYTES} bytes or less.`,
  });
}

export function createEnum(context: SchemaContext, { typeName, vals }: CreateEnumStmt): void {
  const member = newTypeMember(context, typeName);
  const texts = new Set<string>();
  const labels = strings(vals).map((label, i) => {
    checkLabel(label);
    if (texts.has(label)) {
      const message = 'duplicate key value violates unique constraint "pg_enum_typid_label_index"';
      const detail = `Key (enumtypid, enumlabel)=(${member.oid}, ${label}) already exists.`;
      throw new SqlError('unique_violation', message, { detail });
    }
    texts.add(label);
    return { oid: context.catalog.newOid(), label, sortOrder: i + 1 };
  });

  addType(context, member, { form: 'enum', category: 'E', length: 4, labels });
  // Labels that this transaction adds to its own new type may be used at once, since they roll back together.
  if (!context.session.block.inSubtransaction) context.session.block.local.createdEnums.add(member.oid);
}

function positionOf(labels: readonly EnumLabel[], text: string): number {
  const position = labels.findIndex(({ label }) => label === text);
  if (position < 0) throw badParameter(`"${text}" is not an existing enum label`);
  return position;
}

/** A sort order between those of two neighbours, either of which may be missing. It is a `real`, as in `pg_enum`. */
function sortOrderBetween(before: number | undefined, after: number | undefined): number {
  if (before === undefined) return after === undefined ? 1 : after - 1;
  if (after === undefined) return before + 1;
  return Math.fround((before + after) / 2);
}

/** Inserts a label. If its neighbours leave no room between their sort orders, all labels are first numbered afresh. */
function withLabelAt(labels: readonly EnumLabel[], at: number, added: Omit<EnumLabel, 'sortOrder'>): EnumLabel[] {
  const before = labels[at - 1]?.sortOrder;
  const after = labels[at]?.sortOrder;
  const sortOrder = sortOrderBetween(before, after);
  if (sortOrder !== before && sortOrder !== after) return labels.toSpliced(at, 0, { ...added, sortOrder });

  const renumbered = labels.map((label, i) => ({ ...label, sortOrder: i + 1 }));
  return withLabelAt(renumbered, at, added);
}

/**
 * Makes a type's new labels usable when the transaction commits. As in PostgreSQL, a label that could still be rolled
 * back must not get into a table or an index.
 */
function releaseAtCommit({ session, catalog }: SchemaContext, oid: number): void {
  session.block.beforeCommit(() => {
    const type = catalog.find('type', oid);
    if (type) catalog.put({ ...type, labels: type.labels?.map(({ uncommitted: _, ...label }) => label) });
  });
}

export function alterEnum(context: SchemaContext, statement: AlterEnumStmt): void {
  const { session, catalog } = context;
  const { oldVal: old, newVal: label = '', newValNeighbor: neighbor } = statement;
  const type: TypeDefinition = openType(context, statement.typeName);
  const { labels } = type;
  if (!labels) throw wrongType(`${formatType(catalog, type.oid)} is not an enum`);

  checkLabel(label);
  const renamed = old === undefined ? undefined : positionOf(labels, old);
  if (labels.some((existing) => existing.label === label)) {
    failOrSkip(context, statement.skipIfNewValExists, 'duplicate_object', `enum label "${label}" already exists`);
  } else if (renamed !== undefined) {
    catalog.put({ ...type, labels: labels.map((existing, i) => (i === renamed ? { ...existing, label } : existing)) });
  } else {
    let at = labels.length;
    if (neighbor !== undefined) at = positionOf(labels, neighbor) + (statement.newValIsAfter ? 1 : 0);
    const uncommitted = session.block.inSubtransaction || !session.block.local.createdEnums.has(type.oid);
    catalog.put({ ...type, labels: withLabelAt(labels, at, { oid: catalog.newOid(), label, uncommitted }) });
    releaseAtCommit(context, type.oid);
  }
}
