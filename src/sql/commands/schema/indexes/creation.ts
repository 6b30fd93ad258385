/**
 * Makes an index, the constraint that it may serve, and their parts on partitions.
 *
 * An index on a partitioned table holds no rows. Each partition has a *part* of it: an index of the same shape that
 * names it as its `parent`. So `CREATE INDEX ON orders (day)` adopts a matching index of `orders_1`, or else makes one.
 *
 * - A partitioned index is valid only while every partition has a valid part.
 * - An index and its constraint have the same name, and refer to each other by OID.
 */

import type { IndexStmt } from '@pgsql/types';
import { postgresRefuses, present } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { BTree } from '../../../../storage/btree.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import {
  type Column,
  type ExclusionConstraint,
  type Index,
  type KeyConstraint,
  partitionKeyParts,
  type Table,
} from '../../../catalog/objects.ts';
import { partitionsOf } from '../../../catalog/partitions.ts';
import { wrongKind } from '../../../catalog/relation-kinds.ts';
import { structureOf } from '../../../indexes/methods.ts';
import { unwrapAll } from '../../../parser/nodes.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { typeOf } from '../../../tree/builders.ts';
import { lockChildren } from '../family-locks.ts';
import { commitPhase, lockWithoutQueueing, outwait } from '../objects/concurrently.ts';
import { badTable } from '../objects/errors.ts';
import { checkNotInUse, createObject, openRelation, type SchemaContext } from '../objects/gates.ts';
import { checkConstraintNameFree, checkRelationNameFree, chooseName, schemaHasConstraint } from '../objects/names.ts';
import { checkTablespace } from '../objects/options.ts';
import { alreadyExists, newMember } from '../objects/placement.ts';
import { checkStorable } from '../objects/type-objects.ts';
import { checkExclusion, fillIndex, rebuildIndex } from '../stored-rows.ts';
import { analyzeIndex, type IndexShape, isSameShape, keyPosition, shapeOn } from './shapes.ts';

type IndexConstraint = KeyConstraint | ExclusionConstraint;
export type ConstraintDraft = Pick<
  IndexConstraint,
  'form' | 'operators' | 'deferrable' | 'initiallyDeferred' | 'comment'
>;

interface IndexRequest {
  readonly name?: string | undefined;
  readonly constraint?: ConstraintDraft | undefined;
  /** The index of the partitioned table that this one is a part of. */
  readonly parent?: Index | undefined;
  /** Leaves the index invalid and without a structure, for a concurrent build to finish. */
  readonly unbuilt?: boolean | undefined;
  /** Leaves the partitions without parts, as ONLY asks. */
  readonly only?: boolean | undefined;
  readonly comment?: string | undefined;
}

const LABELS = { primaryKey: 'pkey', unique: 'key', exclusion: 'excl' } as const;
const KEYWORDS = { primaryKey: 'PRIMARY KEY', unique: 'UNIQUE', exclusion: 'EXCLUDE' } as const;

export function constraintOf(catalog: Catalog, index: Index): IndexConstraint | undefined {
  return index.constraint === undefined ? undefined : (catalog.get('constraint', index.constraint) as IndexConstraint);
}

/** The draft of the constraint that a copy of this index needs, if the index serves one. */
export function constraintDraftOf(catalog: Catalog, index: Index): ConstraintDraft | undefined {
  const constraint = constraintOf(catalog, index);
  if (!constraint) return undefined;
  const { form, operators, deferrable, initiallyDeferred } = constraint;
  return { form, operators, deferrable, initiallyDeferred };
}

function chooseIndexName(
  catalog: Catalog,
  table: Table,
  shape: IndexShape,
  form: ConstraintDraft['form'] | undefined,
): string {
  const isTaken = (name: string): boolean =>
    catalog.relationNamed(table.schema, name) !== undefined ||
    (form !== undefined && schemaHasConstraint(catalog, table.schema, name));
  const columns = form === 'primaryKey' ? [] : shape.columnNames;
  const label = form ? LABELS[form] : 'idx';
  return chooseName(table.name, columns, label, isTaken);
}

function columnsOf(catalog: Catalog, table: Table, { keys, included, columnNames }: IndexShape): Column[] {
  const types = [
    ...keys.map(({ expression, collation }) => ({ ...typeOf(expression), collation })),
    ...included.map((position) => ({ ...typeOf(present(table.columns[position])), collation: 0 })),
  ];
  return types.map((typed, i) => {
    const name = present(columnNames[i]);
    checkStorable(catalog, `column "${name}"`, typed.type);
    return { name, ...typed, notNull: false };
  });
}

/** The fields of an index that are derived from its shape. */
export function layoutOf(catalog: Catalog, table: Table, shape: IndexShape): Pick<Index, 'columns' | 'structure'> {
  return { columns: columnsOf(catalog, table, shape), structure: structureOf(catalog, shape) };
}

/** Rows that conflict must land in one partition, so every part of the partition key must be compared for equality. */
function checkCoversPartitionKey(
  catalog: Catalog,
  table: Table,
  shape: IndexShape,
  constraint: ConstraintDraft | undefined,
): void {
  const keyword = KEYWORDS[constraint?.form ?? 'unique'];
  for (const part of partitionKeyParts(table)) {
    const column = table.columns[keyPosition(part)];
    if (!column) {
      throw postgresRefuses(`unsupported ${keyword} constraint with partition key definition`, {
        detail: `${keyword} constraints cannot be used when partition keys include expressions.`,
      });
    }

    const at = shape.keys.findIndex(
      (key) => keyPosition(key) === keyPosition(part) && key.collation === part.collation,
    );
    if (at < 0) {
      throw postgresRefuses('unique constraint on partitioned table must include all partitioning columns', {
        detail: `${keyword} constraint on table "${table.name}" lacks column "${column.name}" which is part of the partition key.`,
      });
    }

    const operator = constraint?.operators && catalog.get('operator', present(constraint.operators[at])).name;
    if (operator && operator !== '=') {
      const message = `cannot match partition key to index on column "${column.name}" using non-equal operator "${operator}"`;
      throw postgresRefuses(message);
    }
  }
}

export function checkNoPrimaryKey(catalog: Catalog, table: Table, location?: number): void {
  if (!catalog.constraintsOf(table.oid).some(({ form }) => form === 'primaryKey')) return;
  throw badTable(`multiple primary keys for table "${table.name}" are not allowed`, { location });
}

/** Stores the constraint that an index serves. The index must already hold the constraint's OID. */
export function addIndexConstraint(
  context: SchemaContext,
  index: Index,
  draft: ConstraintDraft,
  parent?: number,
): IndexConstraint {
  return createObject(context, {
    kind: 'constraint',
    ...draft,
    oid: present(index.constraint),
    name: index.name,
    subject: index.table,
    index: index.oid,
    parent,
    noInherit: parent === undefined,
    onlyInherited: parent !== undefined,
    columns: index.keys.map(keyPosition),
  } as IndexConstraint);
}

/** Stores and builds an index, with the constraint and the parts that the request asks for. */
export function* addIndex(
  context: SchemaContext,
  tableOid: number,
  shape: IndexShape,
  request: IndexRequest,
): Task<Index> {
  const { catalog } = context;
  const table = catalog.get('table', tableOid);
  const { constraint: draft, parent, comment } = request;
  const name = request.name ?? chooseIndexName(catalog, table, shape, draft?.form);

  if (draft?.form === 'primaryKey') checkNoPrimaryKey(catalog, table);
  if (shape.unique || draft) checkCoversPartitionKey(catalog, table, shape, draft);
  checkRelationNameFree(catalog, table.schema, name);
  if (draft) checkConstraintNameFree(catalog, table, name);

  const { columnNames: _, ...parts } = shape;
  const member = { ...newMember(context, table.schema, name), owner: table.owner };
  const index = createObject<Index>(context, {
    kind: 'index',
    ...member,
    ...parts,
    table: tableOid,
    store: member.oid,
    parent: parent?.oid,
    comment,
    ...layoutOf(catalog, table, shape),
    constraint: draft && catalog.newOid(),
    invalid: request.only && table.form === 'partitioned' && catalog.childrenOf(tableOid).length > 0,
    ...(request.unbuilt ? { invalid: true, structure: undefined } : {}),
  });
  if (request.unbuilt) return index;

  const constraint = draft && addIndexConstraint(context, index, draft, parent?.constraint);
  yield* fillIndex(context, index);
  if (constraint) yield* checkExclusion(context, constraint);

  if (table.form !== 'partitioned' || request.only) return index;
  yield* lockChildren(context, tableOid, 'Share');
  let invalid = false;
  for (const partition of partitionsOf(catalog, table)) {
    const part = yield* providePart(context, index, partition, true);
    if (part.invalid) invalid = true;
  }
  if (invalid) catalog.put({ ...index, invalid });
  return catalog.get('index', index.oid);
}

/** Makes an index and its constraint parts of a partitioned table's. A `parent` of undefined detaches them. */
export function setIndexParent(catalog: Catalog, index: Index, parent: Index | undefined): Index {
  const changed = { ...index, parent: parent?.oid };
  const constraint = constraintOf(catalog, index);
  catalog.put(changed);
  if (constraint) {
    catalog.put({ ...constraint, parent: parent?.constraint, onlyInherited: parent?.constraint !== undefined });
  }
  return changed;
}

/** Whether an index of a partition is defined as a part of `parent` would be. */
export function isSameIndex(catalog: Catalog, parent: Index, candidate: Index): boolean {
  const shape = shapeOn(parent, catalog.get('table', parent.table), catalog.get('table', candidate.table));
  const operators = (index: Index): string | undefined => constraintOf(catalog, index)?.operators?.join();
  return isSameShape(catalog, shape, candidate) && operators(parent) === operators(candidate);
}

/** Finds or makes a partition's part of an index. With `takesInvalid`, an existing invalid index will do. */
export function* providePart(
  context: SchemaContext,
  parent: Index,
  partition: Table,
  takesInvalid = false,
): Task<Index> {
  const { catalog } = context;
  const constraint = constraintDraftOf(catalog, parent);
  const fits = (index: Index): boolean =>
    index.parent === undefined &&
    (takesInvalid || !index.invalid) &&
    (!constraint || constraintOf(catalog, index)?.form === constraint.form) &&
    isSameIndex(catalog, parent, index);
  const existing = catalog.indexesOf(partition.oid).find(fits);
  if (existing) return setIndexParent(catalog, existing, parent);

  const shape = shapeOn(parent, catalog.get('table', parent.table), partition);
  return yield* addIndex(context, partition.oid, shape, { constraint, parent });
}

/**
 * Commits an empty, invalid index, waits until older snapshots are gone, and then builds it. As in PostgreSQL, a failed
 * build leaves the invalid index behind.
 */
function* addIndexConcurrently(
  context: SchemaContext,
  table: Table,
  shape: IndexShape,
  name: string | undefined,
): Task<void> {
  const { session, catalog } = context;
  const index = yield* addIndex(context, table.oid, shape, { name, unbuilt: true });
  const transaction = present(session.transaction);
  transaction.space.create(index.store, new BTree(transaction.space), transaction);

  yield* commitPhase(context, table.oid);
  yield* outwait(context, ({ horizon }) => horizon >= 0);
  yield* lockWithoutQueueing(context, table.oid, 'Share');
  yield* rebuildIndex(context, catalog.get('index', index.oid));
}

export function* createIndex(context: CommandContext, statement: IndexStmt): Task<void> {
  const { session, catalog } = context;
  if (statement.concurrent) session.block.refuseInBlock('CREATE INDEX CONCURRENTLY', context.topLevel);

  const mode = statement.concurrent ? 'ShareUpdateExclusive' : 'Share';
  const table = yield* openRelation(context, statement.relation, mode);
  if (table.kind !== 'table') {
    const isOpenable = table.kind !== 'index' && table.kind !== 'composite';
    throw wrongKind(catalog, table, `cannot ${isOpenable ? 'create index on' : 'open'} relation "${table.name}"`);
  }
  if (statement.concurrent && table.form === 'partitioned') {
    throw postgresRefuses(`cannot create index on partitioned table "${table.name}" concurrently`);
  }

  checkNotInUse(context, table, 'CREATE INDEX');
  checkTablespace(statement.tableSpace);
  const shape = analyzeIndex(context, table, {
    method: statement.accessMethod ?? 'btree',
    keys: unwrapAll(statement.indexParams, 'IndexElem'),
    included: unwrapAll(statement.indexIncludingParams, 'IndexElem'),
    where: statement.whereClause,
    options: statement.options,
    unique: statement.unique === true,
    nullsDistinct: !statement.nulls_not_distinct,
  });

  const name = statement.idxname;
  if (name !== undefined && alreadyExists(context, { schema: table.schema, name }, statement.if_not_exists)) return;
  if (statement.concurrent && table.persistence !== 'temporary') {
    yield* addIndexConcurrently(context, table, shape, name);
  } else {
    yield* addIndex(context, table.oid, shape, { name, only: !statement.relation?.inh });
  }
}
