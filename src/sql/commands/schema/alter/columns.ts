/** ADD COLUMN and DROP COLUMN. */
import type { AlterTableCmd } from '@pgsql/types';
import { present } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { TypeOid } from '../../../../types/type-oids.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { Address } from '../../../catalog/dependencies.ts';
import { parentsWithColumn, translateExpression } from '../../../catalog/inheritance.ts';
import { type Column, columnPosition, type Relation, type Table } from '../../../catalog/objects.ts';
import { unwrap } from '../../../parser/nodes.ts';
import { isVolatile } from '../../../planner/conditions.ts';
import { constant, NO_ARGUMENTS, plainType } from '../../../tree/builders.ts';
import { type Expression, isSystemColumn } from '../../../tree/expression.ts';
import { openChildren } from '../family-locks.ts';
import { dropBehavior, dropObjects } from '../objects/deletion.ts';
import { badTable, wrongType } from '../objects/errors.ts';
import { analyzeDefault, tryAssign } from '../objects/expressions.ts';
import { checkNotInUse, failOrSkip, notify, openObject } from '../objects/gates.ts';
import { columnNamed, updateColumn } from '../objects/relation-changes.ts';
import { checkNotStoredWithin } from '../objects/type-objects.ts';
import { computeValue, heapOf, replaceHeap, rewrittenHeap, swapHeap } from '../stored-rows.ts';
import { checkColumnCount, checkColumnType, draftColumn, ownSequence } from '../tables/columns.ts';
import { checkSameType } from '../tables/inheritance.ts';
import { distinctKeys, isKey } from '../tables/keys.ts';
import { addNotNull } from '../tables/not-nulls.ts';
import { checkNotInPartitionKey } from '../tables/partition-keys.ts';
import { type Alterations, type AlterContext, lockTypedTables, TABLES } from './alteration.ts';
import { scheduleConstraint } from './constraints.ts';
import { checkColumnNameFree } from './renaming.ts';

/** The expression that gives the existing rows their value in a new column. */
function initialValue(context: AlterContext, column: Column): Expression | undefined {
  if (column.generated === 'virtual') return undefined;
  const type = context.catalog.type(column.type);
  if (column.identity) {
    return tryAssign(
      context,
      { kind: 'nextValue', ...plainType(TypeOid.int8), arguments: NO_ARGUMENTS, sequence: column.identity.sequence },
      column,
    );
  }

  // A domain without a default gets an explicit null, so that its constraints are checked.
  const value = column.default ?? type.default ?? (type.base && constant(plainType(TypeOid.unknown), null));
  return value && tryAssign(context, value, column);
}

/** Whether a type is a domain with constraints, its own or those of a domain that it is based on. */
function hasConstraints(catalog: Catalog, type: number): boolean {
  const { base } = catalog.type(type);
  return base !== undefined && (catalog.constraintsOf(type).length > 0 || hasConstraints(catalog, base.type));
}

/** Appends the value of a new column to each row of one table. */
function* fillColumn(context: AlterContext, table: Table, column: Column): Task<void> {
  const { catalog } = context;
  const value = initialValue(context, column);
  if (value) checkNotStoredWithin(catalog, table.rowType, table);

  const variesByRow = value && (column.generated || hasConstraints(catalog, column.type) || isVolatile(catalog, value));
  const filler = value && !variesByRow ? yield* computeValue(context, value) : null;
  const heap = heapOf(context, table);
  if (heap.rowCount === 0 && !variesByRow) return;

  // The wider heap keeps the row ids, and so the indexes too.
  const wider = heap.mapRows((row) => [...row, filler]);
  present(context.session.transaction).addEffect({ rollback: () => heap.skipRowIdsOf(wider) });
  const widened = swapHeap(context, table.oid, wider, table.fileNode ?? table.store);
  if (!variesByRow) return;

  const filled = yield* rewrittenHeap(context, widened, new Map([[table.columns.length - 1, value]]));
  yield* replaceHeap(context, table.oid, filled);
}

function append(catalog: Catalog, relation: Relation, column: Column): Relation {
  checkColumnCount(relation.columns.length + 1);
  checkColumnType(catalog, column, 'rowType' in relation ? relation.rowType : undefined);
  const widened = { ...relation, columns: [...relation.columns, column] };
  catalog.put(widened);
  return widened;
}

/** Fills the column that was just added to a table, and adds it to the table's descendants. */
function* spreadColumn(context: AlterContext, oid: number): Task<void> {
  const { catalog } = context;
  const table = catalog.get('table', oid);
  const column = present(table.columns.at(-1));
  yield* fillColumn(context, table, column);

  for (const child of yield* openChildren(context, oid)) {
    if (column.identity && table.form !== 'partitioned') {
      throw badTable('cannot recursively add identity column to table that has child tables');
    }
    if (!context.recurse) throw badTable('column must be added to child tables too');
    checkNotInUse(context, openObject(context, child), 'ALTER TABLE');

    const current = catalog.get('table', child.oid);
    const existing = current.columns[columnPosition(current, column.name)];
    if (existing) {
      checkSameType(catalog, current, existing, column, true);
      notify(context, `merging definition of column "${column.name}" for child "${child.name}"`);
      continue;
    }

    append(catalog, current, {
      ...column,
      default: column.default && translateExpression(column.default, table, current),
      onlyInherited: true,
    });
    yield* spreadColumn(context, child.oid);
  }
}

function* addColumn(context: AlterContext, relation: Relation, action: AlterTableCmd): Task<void> {
  const { catalog } = context;
  const syntax = unwrap(action.def, 'ColumnDef');
  const { colname: name = '' } = syntax;
  const table = relation.kind === 'table' ? relation : undefined;
  if (table?.ofType) throw wrongType('cannot add column to typed table');
  if (table?.partitionBound) throw wrongType('cannot add column to a partition');
  const typedTables = relation.kind === 'composite' ? yield* lockTypedTables(context, relation, action.behavior) : [];

  if (action.missing_ok && columnPosition(relation, name) >= 0) {
    return failOrSkip(
      context,
      true,
      'duplicate_column',
      `column "${name}" of relation "${relation.name}" already exists`,
    );
  }
  checkColumnNameFree(relation, name);

  const home = {
    ...relation,
    persistence: table?.persistence ?? 'permanent',
    isPartitioned: table?.form === 'partitioned',
  };
  const { column, expression, sequence, notNull, constraints } = draftColumn(context, home, syntax);

  const widened = append(catalog, relation, column);
  const position = relation.columns.length;
  if (expression) {
    updateColumn(catalog, relation.oid, position, { default: analyzeDefault(context, widened, column, expression) });
  }
  if (sequence) ownSequence(context, sequence, relation.oid, position);

  for (const typed of typedTables) {
    checkColumnNameFree(typed, name);
    append(catalog, typed, column);
  }
  const filledTables = table ? [table] : typedTables;
  for (const { oid } of filledTables) yield* spreadColumn(context, oid);

  if (notNull) context.later('notNull', () => addNotNull(context, relation.oid, notNull, true));
  const keys = distinctKeys(relation.name, constraints.filter(isKey));
  const others = constraints.filter((constraint) => !isKey(constraint));
  for (const constraint of [...keys, ...others]) scheduleConstraint(context, relation.oid, constraint);
}

/** Adds a column to `doomed`, and also the same column of each child that has it only from doomed parents. */
function* gatherDoomed(
  context: AlterContext,
  relation: Relation,
  name: string,
  doomed: Map<number, Address>,
): Task<void> {
  const { catalog } = context;
  const column = columnNamed(relation, name, 'drop');
  checkNotInPartitionKey(relation, column, 'drop');
  doomed.set(relation.oid, { oid: relation.oid, position: column.position });

  for (const child of yield* openChildren(context, relation.oid)) {
    if (child.partitionBound && !context.recurse) {
      throw badTable('cannot drop column from only the partitioned table when partitions exist', {
        hint: 'Do not specify the ONLY keyword.',
      });
    }
    checkNotInUse(context, openObject(context, child), 'ALTER TABLE');

    const { position, onlyInherited } = columnNamed(child, name);
    if (!context.recurse) {
      updateColumn(catalog, child.oid, position, { onlyInherited: false });
    } else if (onlyInherited && parentsWithColumn(catalog, child, name).every(({ oid }) => doomed.has(oid))) {
      yield* gatherDoomed(context, child, name, doomed);
    }
  }
}

function* dropColumn(
  context: AlterContext,
  relation: Relation,
  { name = '', missing_ok, behavior }: AlterTableCmd,
): Task<void> {
  if (relation.kind === 'table' && relation.ofType) throw wrongType('cannot drop column from typed table');
  const typedTables = relation.kind === 'composite' ? yield* lockTypedTables(context, relation, behavior) : [];
  if (columnPosition(relation, name) < 0 && !isSystemColumn(name)) {
    const message = `column "${name}" of relation "${relation.name}" does not exist`;
    return failOrSkip(context, missing_ok, 'undefined_column', message);
  }
  if (parentsWithColumn(context.catalog, relation, name).length > 0) {
    throw badTable(`cannot drop inherited column "${name}"`);
  }

  const doomed = new Map<number, Address>();
  for (const each of [relation, ...typedTables]) yield* gatherDoomed(context, each, name, doomed);
  const [own, ...inherited] = doomed.values();
  yield* dropObjects(context, [...inherited, present(own)], dropBehavior(behavior));
}

export function columnAlterations(): Alterations {
  const targets = [...TABLES, 'composite type'] as const;
  return {
    AT_AddColumn: { label: 'ADD COLUMN', targets, phase: 'column', run: addColumn },
    AT_DropColumn: { label: 'DROP COLUMN', targets, phase: 'drop', run: dropColumn },
  };
}
