/**
 * ALTER COLUMN … TYPE. All such actions of a statement are carried out together, since each USING sees the old row:
 *
 *     ALTER TABLE t ALTER a TYPE text USING b, ALTER b TYPE text USING a     -- swaps the values, in one rewrite
 *
 * - In the `analysis` phase, before any column is dropped, each action only records a `TypeChange` for each table.
 * - In the `type` phase, the columns get their new types. Their indexes, constraints and statistics objects are printed
 *   beforehand and analyzed again afterwards (see `reanalysis.ts`). Each table is then rewritten at most once.
 * - In the last phase, the constraints on the changed columns are checked against the new values.
 */
import type { AlterTableCmd } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { TypeOid } from '../../../../types/type-oids.ts';
import { describeObject } from '../../../catalog/descriptions.ts';
import { parentsWithColumn, translateExpression } from '../../../catalog/inheritance.ts';
import { formatType } from '../../../catalog/object-names.ts';
import type { CatalogObject, Column, Relation, Table } from '../../../catalog/objects.ts';
import { quoteIdentifier } from '../../../catalog/quoting.ts';
import { unwrap } from '../../../parser/nodes.ts';
import { columnReference } from '../../../tree/builders.ts';
import { type Expression, OWN_TABLE, type Typed, WHOLE_ROW } from '../../../tree/expression.ts';
import { badTable, mismatch, wrongType } from '../objects/errors.ts';
import { analyzeOver, ownPositions, tryAssign } from '../objects/expressions.ts';
import { checkNotInUse, type SchemaContext } from '../objects/gates.ts';
import { columnNamed, type PlacedColumn, updateColumn } from '../objects/relation-changes.ts';
import { checkNotStoredWithin } from '../objects/type-objects.ts';
import { changeSequence } from '../sequences.ts';
import { checkExclusion, rebuildIndex, replaceHeap, rewrittenHeap } from '../stored-rows.ts';
import { validateCheck } from '../tables/checks.ts';
import { checkColumnType, type DeclaredType, resolveColumnType } from '../tables/columns.ts';
import { checkRows } from '../tables/foreign-key-parts.ts';
import { validateNotNull } from '../tables/not-nulls.ts';
import { checkNotInPartitionKey } from '../tables/partition-keys.ts';
import { type Alterations, type AlterContext, lockTypedTables, reachedRelations, TABLES } from './alteration.ts';
import { prepareReanalysis } from './reanalysis.ts';

interface TypeChange {
  /** The relation as it was before the statement, which may drop a column that `value` reads. */
  readonly original: Relation;
  readonly oid: number;
  readonly name: string;
  readonly typed: DeclaredType;
  /** Computes the new value from the old row. It is undefined if the column stores no values. */
  readonly value: Expression | undefined;
}

interface PlacedChange extends TypeChange {
  /** The column as it is just before its type changes. */
  readonly column: PlacedColumn;
}

/** The expression that converts a column's value, or the result of USING, to the new type. */
function conversion(
  context: SchemaContext,
  column: PlacedColumn,
  typed: Typed,
  using: Expression | undefined,
): Expression {
  const { catalog } = context;
  const value = tryAssign(context, using ?? columnReference(column, OWN_TABLE, column.position), typed);
  if (value) return value;

  const fault = `column "${column.name}" cannot be cast automatically to type ${formatType(catalog, typed.type)}`;
  if (using) throw mismatch(`result of USING clause for ${fault}`, { hint: 'You might need to add an explicit cast.' });
  const hint = `You might need to specify "USING ${quoteIdentifier(column.name)}::${formatType(catalog, typed.type, typed.typmod)}".`;
  throw mismatch(fault, { hint: column.generated ? undefined : hint });
}

/** Checks one action, and records its change for the relation and for each table that follows it. */
function* planChange(
  context: AlterContext,
  relation: Relation,
  { name = '', def, behavior }: AlterTableCmd,
): Task<void> {
  const { catalog } = context;
  const syntax = unwrap(def, 'ColumnDef');
  const using = syntax.raw_default && analyzeOver(context, relation, 'transform expressions', syntax.raw_default);
  if (relation.kind === 'table' && relation.ofType) throw wrongType('cannot alter column type of typed table');
  if (columnNamed(relation, name).generated && using) {
    throw new SqlError('invalid_column_definition', 'cannot specify USING when altering type of generated column', {
      detail: `Column "${name}" is a generated column.`,
    });
  }

  const typedTables = relation.kind === 'composite' ? yield* lockTypedTables(context, relation, behavior) : [];
  const family = [
    ...(yield* reachedRelations(context, relation)),
    ...typedTables.flatMap((table) => catalog.familyOf(table)),
  ];

  for (const member of family) {
    const column = columnNamed(member, name);
    const isOwn = member.oid === relation.oid;
    if (parentsWithColumn(catalog, member, name).some((parent) => !family.some(({ oid }) => oid === parent.oid))) {
      throw badTable(`cannot alter inherited column "${name}"${isOwn ? '' : ` of relation "${member.name}"`}`);
    }
    checkNotInUse(context, member, 'ALTER TABLE');
    checkNotInPartitionKey(member, column, 'alter');

    const typed = resolveColumnType(context, name, present(syntax.typeName), syntax.collClause);
    checkColumnType(catalog, { ...column, ...typed }, 'rowType' in member ? member.rowType : undefined);
    if (!isOwn && ownPositions(using).includes(WHOLE_ROW)) {
      throw postgresRefuses('cannot convert whole-table reference', {
        detail: 'USING expression contains a whole-row reference.',
      });
    }

    const isStored = member.kind === 'table' && column.generated !== 'virtual';
    let value: Expression | undefined;
    if (isStored) {
      const ownUsing = using && !isOwn ? translateExpression(using, relation, member) : using;
      value = conversion(context, column, typed, ownUsing);
    }
    if ('rowType' in member) checkNotStoredWithin(catalog, member.rowType, member);
    context.shared(pendingChanges).push({ original: member, oid: member.oid, name, typed, value });
  }

  if (!context.recurse && catalog.childrenOf(relation.oid).length > 0) {
    throw badTable(`type of inherited column "${name}" must be changed in child tables too`);
  }
}

function withoutImplicitCasts(expression: Expression): Expression {
  const [argument] = expression.arguments;
  return argument && 'form' in expression && expression.form === 'implicitCast' && expression.kind !== 'row'
    ? withoutImplicitCasts(argument)
    : expression;
}

function convertedDefault(
  context: SchemaContext,
  { name, generated, default: value }: Column,
  typed: Typed,
): Expression | undefined {
  if (!value) return undefined;
  const converted = tryAssign(context, withoutImplicitCasts(value), typed);
  if (converted) return converted;

  const what = generated ? 'generation expression' : 'default';
  throw mismatch(
    `${what} for column "${name}" cannot be cast automatically to type ${formatType(context.catalog, typed.type)}`,
  );
}

/** The kinds of object whose use of a column forbids changing its type, with the words for the error message. */
const OBSTACLES: Readonly<Record<string, string>> = {
  view: 'by a view or rule',
  table: 'by a view or rule',
  routine: 'by a function or procedure',
  trigger: 'in a trigger definition',
  policy: 'in a policy definition',
};

/** The objects to analyze again when a column's type changes. Fails if the column has a user that cannot be adapted. */
function dependentsOfColumn(
  { catalog }: SchemaContext,
  relation: Relation,
  { name, position }: PlacedColumn,
): CatalogObject[] {
  return catalog.dependentsOf({ oid: relation.oid, position }).flatMap(({ from }) => {
    const user = present(catalog.object(from.oid));
    const isOwnColumn = from.oid === relation.oid && from.position !== undefined;
    const generated = isOwnColumn ? relation.columns[from.position] : undefined;
    if (generated) {
      throw postgresRefuses('cannot alter type of a column used by a generated column', {
        detail: `Column "${name}" is used by generated column "${generated.name}".`,
      });
    }

    const obstacle = OBSTACLES[user.kind];
    if (!obstacle) return [user];
    const rule = obstacle.endsWith('rule') ? 'rule _RETURN on ' : '';
    throw postgresRefuses(`cannot alter type of a column used ${obstacle}`, {
      detail: `${rule}${describeObject(catalog, user)} depends on column "${name}"`,
    });
  });
}

/** Checks the constraints on columns whose values were replaced. */
export function* revalidateColumns(context: SchemaContext, oid: number, positions: readonly number[]): Task<void> {
  const { catalog } = context;
  const touches = (columns: readonly number[]): boolean =>
    columns.some((position) => position < 0 || positions.includes(position));
  for (const constraint of catalog.constraintsOf(oid)) {
    if (constraint.notValid || !touches(constraint.columns)) continue;
    if (constraint.form === 'notNull') yield* validateNotNull(context, constraint);
    else if (constraint.form === 'check') yield* validateCheck(context, constraint);
    else if (constraint.form === 'foreignKey') yield* checkRows(context, constraint);
    else yield* checkExclusion(context, constraint);
  }

  for (const key of catalog.foreignKeysTo(oid)) {
    if (!key.notValid && key.partitionSide !== 'referenced' && touches(key.referencedColumns)) {
      yield* checkRows(context, key);
    }
  }
}

/** Whether a conversion leaves every value of the column as it is, so that the rows can stay. */
function keepsValue(value: Expression, position: number): boolean {
  const [argument] = value.arguments;
  if (!argument) return value.kind === 'column' && value.position === position;

  // Raising the limit of a varchar, or the precision of a numeric, changes no value. The scale is in the low 16 bits.
  const isSameScale = value.type === TypeOid.numeric && (value.typmod - argument.typmod) % 0x10000 === 0;
  const isLimit = value.kind === 'call' && value.form === 'implicitCast' && value.type === argument.type;
  const widens =
    isLimit &&
    argument.typmod >= 0 &&
    value.typmod >= argument.typmod &&
    (value.type === TypeOid.varchar || isSameScale);
  return (value.kind === 'relabel' || widens) && keepsValue(argument, position);
}

/** Gives a column its new type in the catalog, and converts its default and its identity sequence. */
function* retypeColumn(context: AlterContext, { oid, name, typed, column }: PlacedChange): Task<void> {
  const { catalog } = context;
  const current = columnNamed(catalog.relation(oid), name);
  if (current.type !== column.type || current.typmod !== column.typmod) {
    throw postgresRefuses(`cannot alter type of column "${name}" twice`);
  }

  updateColumn(catalog, oid, column.position, {
    ...typed,
    storage: undefined,
    compression: undefined,
    default: convertedDefault(context, column, typed),
  });
  if (column.identity) yield* changeSequence(context, column.identity.sequence, new Map(), typed.type);
}

/** Rewrites a table for its changes. If no value changes, only the indexes among `dependents` are rebuilt. */
function* convertRows(
  context: AlterContext,
  table: Table,
  changes: readonly PlacedChange[],
  dependents: readonly CatalogObject[],
): Task<void> {
  const values = new Map<number, Expression>();
  for (const { column, value } of changes) {
    if (value) values.set(column.position, value);
  }

  if ([...values].some(([position, value]) => !keepsValue(value, position))) {
    const source = { ...table, columns: present(changes[0]).original.columns };
    const heap = yield* rewrittenHeap(context, source, values);
    yield* replaceHeap(context, table.oid, heap);
    return;
  }

  const stale = context.catalog.indexesOf(table.oid).filter((index) => dependents.some(({ oid }) => oid === index.oid));
  for (const index of stale) yield* rebuildIndex(context, index);
}

function* applyChanges(context: AlterContext, changes: readonly TypeChange[]): Task<void> {
  const { catalog } = context;
  const before = new Map(changes.map(({ oid }) => [oid, catalog.relation(oid)]));
  const placed = changes.map((change) => ({
    ...change,
    column: columnNamed(present(before.get(change.oid)), change.name),
  }));

  const users = placed.flatMap(({ oid, column }) => dependentsOfColumn(context, present(before.get(oid)), column));
  const dependents = [...new Set(users)];
  const reanalyze = prepareReanalysis(context, dependents);
  for (const change of placed) yield* retypeColumn(context, change);
  reanalyze();

  for (const [oid, table] of before) {
    if (table.kind !== 'table') continue;
    const own = placed.filter((change) => change.oid === oid);
    yield* convertRows(context, table, own, dependents);

    const positions = own.map(({ column }) => column.position);
    context.later('other', () => revalidateColumns(context, oid, positions));
  }
}

/** The list of a statement's type changes. Making it also queues the work that applies them. */
function pendingChanges(context: AlterContext): TypeChange[] {
  const changes: TypeChange[] = [];
  context.later('type', () => applyChanges(context, changes));
  return changes;
}

export function columnTypeAlterations(): Alterations {
  return {
    AT_AlterColumnType: {
      label: 'ALTER COLUMN ... SET DATA TYPE',
      targets: [...TABLES, 'composite type'],
      phase: 'analysis',
      run: planChange,
    },
  };
}
