/**
 * CREATE TABLE. The table is first made with its columns alone. Its defaults, parents, checks, keys and foreign keys
 * are then added one after another.
 */
import type { Constraint as ConstraintSyntax, CreateStmt, IntoClause, RangeVar, TypeName } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { resolveTypeName } from '../../../analyzer/type-names.ts';
import { formatType } from '../../../catalog/object-names.ts';
import {
  type CheckConstraint,
  type Column,
  type CompositeRelation,
  columnPosition,
  isPlainTable,
  type MaterializedView,
  type Table,
  type TableBase,
} from '../../../catalog/objects.ts';
import { strings, unwrap, unwrapAll } from '../../../parser/nodes.ts';
import { sameExpression } from '../../../tree/traversal.ts';
import { checkAccessMethod } from '../indexes/operator-classes.ts';
import { badDefinition, badTable, wrongType } from '../objects/errors.ts';
import { analyzeDefault, copiedExpression, ownPositions } from '../objects/expressions.ts';
import { checkNotInUse, createObject, openRelation, type SchemaContext } from '../objects/gates.ts';
import { checkRelationNameFree, constraintNamed } from '../objects/names.ts';
import { checkTablespace, withOptions } from '../objects/options.ts';
import { alreadyExists, newMember, placeRelation, type RelationPlace } from '../objects/placement.ts';
import { updateTable } from '../objects/relation-changes.ts';
import { addWithRowType } from '../objects/type-objects.ts';
import { newHeap } from '../stored-rows.ts';
import { watchCommits } from '../temporary-objects.ts';
import { addCheck, byName, draftCheck } from './checks.ts';
import {
  type ColumnDraft,
  type ColumnHome,
  checkColumnType,
  checkNotSystemName,
  draftColumn,
  ownSequence,
} from './columns.ts';
import { addForeignKey } from './foreign-keys.ts';
import { inheritedDefault, mergeColumns } from './inherited-columns.ts';
import { addKey, checkKeyColumns, distinctKeys, isKey } from './keys.ts';
import { copyModelDefaults, copyModelObjects, draftModelColumns, type Model, openModel } from './like.ts';
import { addInitialNotNulls, checkInheritable, draftNotNull, type NotNullDraft } from './not-nulls.ts';
import { analyzePartitionKey } from './partition-keys.ts';
import { checkSamePersistence, claimBound, equipPartition } from './partitions.ts';

/** The list in the statement's parentheses, sorted by kind. `models` are its LIKE clauses. */
interface Elements {
  readonly columns: ColumnDraft[];
  readonly notNulls: NotNullDraft[];
  readonly constraints: ConstraintSyntax[];
  readonly models: Model[];
}

const COMMIT_ACTIONS: Readonly<Record<string, Table['onCommit']>> = {
  ONCOMMIT_DROP: 'drop',
  ONCOMMIT_DELETE_ROWS: 'deleteRows',
};

/** Analyzes the clauses that CREATE TABLE shares with CREATE TABLE AS. */
export function storageClauses(
  context: SchemaContext,
  place: RelationPlace,
  clauses: IntoClause,
  isPartitioned = false,
): Pick<Table, 'options' | 'onCommit'> {
  const { onCommit = 'ONCOMMIT_NOOP' } = clauses;
  if (onCommit !== 'ONCOMMIT_NOOP' && place.persistence !== 'temporary') {
    throw badTable('ON COMMIT can only be used on temporary tables');
  }
  checkTablespace(clauses.tableSpaceName);
  checkAccessMethod(context.catalog, clauses.accessMethod, 'TABLE');

  return {
    options: withOptions(isPartitioned ? 'partitioned' : 'table', clauses.options),
    onCommit: COMMIT_ACTIONS[onCommit],
  };
}

/** Puts a new, empty table in the catalog, with its row type. With `view`, it is a materialized view. */
export function addTable(
  context: SchemaContext,
  place: RelationPlace,
  parts: Pick<Table, 'columns' | 'options'> & Partial<TableBase>,
  view?: Pick<MaterializedView, 'query' | 'populated'>,
): Table {
  const { catalog } = context;
  for (const { name } of parts.columns) checkNotSystemName(name);
  for (const column of parts.columns) checkColumnType(catalog, column);
  checkRelationNameFree(catalog, place.schema, place.name);

  if (parts.onCommit) watchCommits(context.session);
  const member = newMember(context, place.schema, place.name);
  const { persistence } = place;
  return addWithRowType<Table>(context, {
    kind: 'table',
    ...(view ? { form: 'materializedView', ...view } : { form: 'ordinary' }),
    ...member,
    persistence,
    rowType: catalog.newOid(),
    store: newHeap(context),
    parents: [],
    ...parts,
  });
}

/** Finds the composite type that `OF name` refers to. */
export function resolveTableType({ session, catalog }: SchemaContext, name: TypeName): CompositeRelation {
  const { type } = resolveTypeName(session, name);
  const relationOid = catalog.type(type).relation;
  const relation = relationOid === undefined ? undefined : catalog.findRelation(relationOid);
  if (relation?.kind === 'composite') return relation;
  if (!relation) throw wrongType(`type ${formatType(catalog, type)} is not a composite type`);
  const detail = 'A typed table must use a stand-alone composite type created with CREATE TYPE.';
  throw wrongType(`type ${formatType(catalog, type)} is the row type of another table`, { detail });
}

function* gatherElements(context: SchemaContext, home: ColumnHome, { tableElts = [] }: CreateStmt): Task<Elements> {
  const elements: Elements = { columns: [], notNulls: [], constraints: [], models: [] };
  const add = (draft: ColumnDraft): void => {
    checkInheritable(home.isPartitioned, draft.notNull?.noInherit);
    elements.columns.push(draft);
    elements.constraints.push(...draft.constraints);
    if (draft.notNull) elements.notNulls.push(draft.notNull);
  };

  for (const node of tableElts) {
    if ('ColumnDef' in node) {
      add(draftColumn(context, home, node.ColumnDef));
    } else if ('TableLikeClause' in node) {
      const model = yield* openModel(context, node.TableLikeClause);
      elements.models.push(model);
      draftModelColumns(context, home, model).forEach(add);
    } else {
      const syntax = unwrap(node, 'Constraint');
      if (syntax.contype === 'CONSTR_NOTNULL') {
        checkInheritable(home.isPartitioned, syntax.is_no_inherit);
        elements.notNulls.push(draftNotNull(syntax));
      } else {
        elements.constraints.push(syntax);
      }
    }
  }
  return elements;
}

function* openParents(
  context: SchemaContext,
  place: RelationPlace,
  names: readonly RangeVar[],
  isPartition: boolean,
): Task<Table[]> {
  const parents: Table[] = [];
  for (const name of names) {
    const parent = yield* openRelation(context, name, isPartition ? 'AccessExclusive' : 'ShareUpdateExclusive');
    if (parents.some(({ oid }) => oid === parent.oid)) {
      throw new SqlError('duplicate_table', `relation "${parent.name}" would be inherited from more than once`);
    }
    if (!isPlainTable(parent)) throw wrongType(`inherited relation "${parent.name}" is not a table or foreign table`);

    if (isPartition) {
      checkNotInUse(context, parent, 'CREATE TABLE .. PARTITION OF');
      checkSamePersistence(parent, place.persistence, 'create');
      if (parent.form !== 'partitioned') throw badDefinition(`"${parent.name}" is not partitioned`);
    } else {
      if (parent.form === 'partitioned') throw wrongType(`cannot inherit from partitioned table "${parent.name}"`);
      if (parent.partitionBound) throw wrongType(`cannot inherit from partition "${parent.name}"`);
      if (parent.persistence === 'temporary' && place.persistence !== 'temporary') {
        throw wrongType(`cannot inherit from temporary relation "${parent.name}"`);
      }
    }
    parents.push(parent);
  }
  return parents;
}

function checkKeys(context: SchemaContext, columns: readonly Column[], keys: readonly ConstraintSyntax[]): void {
  for (const key of keys) {
    if (key.indexname !== undefined) {
      throw postgresRefuses('cannot use an existing index in CREATE TABLE', { location: key.location });
    }
    checkKeyColumns(context.catalog, { columns }, key);
  }
}

function addDefaults(
  context: SchemaContext,
  table: Table,
  parents: readonly Table[],
  { columns, models }: Elements,
): void {
  const { catalog } = context;
  const drafts = new Map(columns.map((draft) => [draft.column.name, draft]));
  const withDefaults = table.columns.map((column, position): Column => {
    const { expression, sequence } = drafts.get(column.name) ?? {};
    if (sequence) ownSequence(context, sequence, table.oid, position);
    const value = expression
      ? analyzeDefault(context, table, column, expression)
      : (column.default ?? inheritedDefault(parents, table, column));
    return { ...column, default: value };
  });

  updateTable(catalog, table.oid, { columns: withDefaults });
  for (const model of models) copyModelDefaults(context, table.oid, model);
}

function inheritChecks(context: SchemaContext, table: Table, parent: Table): void {
  const { catalog } = context;
  for (const check of byName(catalog.constraintsOf(parent.oid))) {
    if (check.form !== 'check' || check.noInherit) continue;
    const { name, notEnforced } = check;
    const condition = copiedExpression(check.condition, parent, table, `Constraint "${name}"`);
    const earlier = constraintNamed(catalog, table.oid, name) as CheckConstraint | undefined;
    if (earlier && !sameExpression(earlier.condition, condition)) {
      throw new SqlError(
        'duplicate_object',
        `check constraint name "${name}" appears multiple times but with different expressions`,
      );
    }

    // Where parents agree on a check, it is enforced if any of them enforces it.
    if (earlier && (notEnforced || !earlier.notEnforced)) continue;
    createObject<CheckConstraint>(context, {
      kind: 'constraint',
      form: 'check',
      oid: earlier?.oid ?? catalog.newOid(),
      name,
      subject: table.oid,
      condition,
      columns: ownPositions(condition),
      notEnforced,
      notValid: notEnforced,
      onlyInherited: true,
    });
  }
}

function* addOwnChecks(context: SchemaContext, oid: number, constraints: readonly ConstraintSyntax[]): Task<void> {
  const names = new Set<string>();
  for (const syntax of constraints.filter(({ contype }) => contype === 'CONSTR_CHECK')) {
    const table = context.catalog.get('table', oid);
    const draft = draftCheck(context, table, { ...syntax, skip_validation: false });
    if (names.has(draft.name)) {
      throw new SqlError('duplicate_object', `check constraint "${draft.name}" already exists`);
    }
    names.add(draft.name);
    yield* addCheck(context, table, draft, true);
  }
}

/** The parts of a table that are analyzed and checked before it exists. */
interface TableDraft {
  readonly elements: Elements;
  /** The primary key and the unique and exclusion constraints, without those that repeat another. */
  readonly keys: readonly ConstraintSyntax[];
  readonly parents: readonly Table[];
  readonly definition: Pick<Table, 'columns' | 'options' | 'onCommit' | 'ofType'>;
}

/** The steps are in PostgreSQL's order, which decides the error when a statement has several faults. */
function* draftTable(context: SchemaContext, place: RelationPlace, statement: CreateStmt): Task<TableDraft> {
  const type = statement.ofTypename && resolveTableType(context, statement.ofTypename);
  const isPartitioned = statement.partspec !== undefined;
  const isPartition = statement.partbound !== undefined;
  if (isPartitioned && statement.inhRelations && !isPartition) {
    throw badDefinition('cannot create partitioned table as inheritance child');
  }

  // A typed table and a partition are given their columns, and can only add options to those.
  let given: ColumnHome['given'];
  if (type) given = 'typed tables';
  else if (isPartition) given = 'partitions';
  const elements = yield* gatherElements(context, { ...place, isPartitioned, given }, statement);
  const keys = distinctKeys(place.name, elements.constraints.filter(isKey));

  if (isPartitioned && place.persistence === 'unlogged') throw postgresRefuses('partitioned tables cannot be unlogged');
  const clauses = { ...statement, onCommit: statement.oncommit, tableSpaceName: statement.tablespacename };
  const storage = storageClauses(context, place, clauses, isPartitioned);

  const parents = yield* openParents(context, place, unwrapAll(statement.inhRelations, 'RangeVar'), isPartition);
  const columns = mergeColumns(context, type ? [type] : parents, elements.columns, given !== undefined);
  checkKeys(context, columns, keys);
  return { elements, keys, parents, definition: { columns, ...storage, ofType: type?.rowType } };
}

/** Makes the table a child of its parents, a partition, or partitioned, as far as the statement says so. */
function* linkToFamily(
  context: SchemaContext,
  table: Table,
  parents: readonly Table[],
  { partspec, partbound }: CreateStmt,
): Task<void> {
  const partitionBound = partbound && (yield* claimBound(context, present(parents[0]), table.name, partbound));
  const partitionKey = partspec && analyzePartitionKey(context, table, partspec);
  if (parents.length === 0 && !partitionKey) return;

  const placed = { ...context.catalog.get('table', table.oid), parents: parents.map(({ oid }) => oid), partitionBound };
  context.catalog.put(partitionKey ? { ...placed, form: 'partitioned', partitionKey } : placed);
  if (partitionBound) yield* equipPartition(context, present(parents[0]), table.oid);
}

/** Adds the declared not-null constraints, and one for each column of the primary key. */
function addNotNulls(context: SchemaContext, table: Table, { elements, keys }: TableDraft): void {
  const primaryKey = keys.find(({ contype }) => contype === 'CONSTR_PRIMARY');
  const keyColumns = strings(primaryKey?.keys).filter((column) => columnPosition(table, column) >= 0);
  const notNulls = [...elements.notNulls, ...keyColumns.map((column) => ({ column }))];
  addInitialNotNulls(context, context.catalog.get('table', table.oid), notNulls);
}

export function* createTable(context: SchemaContext, statement: CreateStmt): Task<void> {
  const place = placeRelation(context, statement.relation);
  if (statement.if_not_exists && alreadyExists(context, place, true)) return;

  const draft = yield* draftTable(context, place, statement);
  const { elements, keys, parents } = draft;
  const table = addTable(context, place, draft.definition);
  addDefaults(context, table, parents, elements);

  for (const parent of parents) inheritChecks(context, table, parent);
  yield* linkToFamily(context, table, parents, statement);

  yield* addOwnChecks(context, table.oid, elements.constraints);
  addNotNulls(context, table, draft);
  for (const key of keys) yield* addKey(context, table.oid, key, true);
  for (const model of elements.models) yield* copyModelObjects(context, table.oid, model);

  // Foreign keys come last, since one may refer to a key of this same table.
  for (const syntax of elements.constraints) {
    if (syntax.contype !== 'CONSTR_FOREIGN') continue;
    yield* addForeignKey(context, table.oid, { ...syntax, skip_validation: false }, true);
  }
}
