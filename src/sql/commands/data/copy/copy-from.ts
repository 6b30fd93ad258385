/**
 * COPY FROM STDIN. The client's bytes collect in an `InputBuffer`, a `RowSource` for the format turns them into rows,
 * and the writer of INSERT stores each row.
 *
 * The kind of the relation and the conditions of FREEZE are checked only after the client has been told to send.
 */
import type { CopyStmt, Node } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Value } from '../../../../types/value.ts';
import { Analysis } from '../../../analyzer/analysis.ts';
import { analyzeCondition } from '../../../analyzer/expressions.ts';
import { ownTableScope } from '../../../analyzer/scope-items.ts';
import { enforcesRowSecurity } from '../../../authorization/row-security.ts';
import { dataType } from '../../../catalog/data-types.ts';
import {
  isPartitionedTable,
  isPlainTable,
  livePositions,
  type Relation,
  type Table,
  type View,
} from '../../../catalog/objects.ts';
import { hasInsteadTrigger } from '../../../catalog/updatable-views.ts';
import { compileRowFunction, type RowFunction } from '../../../executor/row-functions.ts';
import { relationTriggers } from '../../../executor/writes/relation-triggers.ts';
import { bindTarget, TargetWriter } from '../../../executor/writes/target-writer.ts';
import { StatementTriggers } from '../../../executor/writes/triggers/statement-triggers.ts';
import { ViewWriter } from '../../../executor/writes/view-writer.ts';
import { relationName, strings } from '../../../parser/nodes.ts';
import { columnDefault } from '../../../planner/writes-values.ts';
import { checkColumnPrivilege } from '../../../session/privilege-checks.ts';
import type { Session } from '../../../session/session.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { WHOLE_ROW } from '../../../tree/expression.ts';
import { findNode } from '../../../tree/traversal.ts';
import { BinaryRows } from './binary-rows.ts';
import { InputBuffer } from './input-buffer.ts';
import { type CopyOptions, copiedPositions, forcedColumns, readCopyOptions } from './options.ts';
import type { InputColumn, RowSource } from './row-source.ts';
import { TextRows } from './text-rows.ts';

/** The cost of storing one row, in the units of `Execution.fuel`. */
const ROW_FUEL = 8;

/** Returns the number of rows. */
export function* copyFrom({ session, execution }: CommandContext, statement: CopyStmt): Task<number> {
  const relation = yield* session.openRelation(relationName(present(statement.relation)), 'RowExclusive');
  const filter = statement.whereClause && compileFilter(session, relation, statement.whereClause);
  const positions = copiedPositions(relation, strings(statement.attlist));
  checkColumnPrivilege(session, relation, 'a', positions);
  checkCanCopyInto(session, relation);

  const options = readCopyOptions(statement.options, true, session);
  const defaults = compileDefaults(session, relation);
  const columns = inputColumns(session, relation, positions, options, defaults);
  const omitted = [...defaults.keys()].filter((position) => !positions.includes(position));

  const input = new InputBuffer(session.client.beginCopyIn(columns.length, options.format === 'binary'));
  const table = copyTarget(session, relation);
  if (options.freeze) checkFreezable(session, table);

  const triggers = relationTriggers(session, table).concernStatement
    ? new StatementTriggers(execution, table, ['INSERT'], [])
    : undefined;
  const writer =
    table.kind === 'view'
      ? new ViewWriter(table, execution)
      : new TargetWriter(bindTarget(session, table, 'insert'), execution, triggers);
  const source: RowSource =
    options.format === 'binary'
      ? new BinaryRows(session, input, relation.name, columns)
      : new TextRows(session, input, options, relation.name, columns);

  const empty = relation.columns.map((): Value => null);
  let count = 0;

  execution.begin();
  if (triggers) yield* triggers.begin();
  try {
    while (!source.isAtEnd) {
      yield* source.fill();
      for (let row = empty.slice(); source.read(row); row = empty.slice()) {
        const defaulted = source.defaulted.length === 0 ? omitted : [...omitted, ...source.defaulted];
        for (const position of defaulted) {
          const computeDefault = present(defaults.get(position));
          row[position] = (yield* computeDefault(row, execution))[0] ?? null;
        }

        const isWanted = !filter || (yield* filter(row, execution))[0] === true;
        // A row that is handed to a view's trigger counts, whatever the trigger returns.
        if (isWanted && ((yield* writer.insert(row)) || table.kind === 'view')) count++;

        execution.fuel -= ROW_FUEL;
        if (execution.fuel < 0) yield* execution.pause();
      }
    }
  } catch (error) {
    throw error instanceof SqlError ? source.locate(error) : error;
  }

  yield* input.drain();
  source.finish();
  if (triggers) yield* triggers.end();
  return count;
}

function checkCanCopyInto(session: Session, relation: Relation): void {
  if (enforcesRowSecurity(session, relation)) {
    throw new SqlError('feature_not_supported', 'COPY FROM not supported with row-level security', {
      hint: 'Use INSERT statements instead.',
    });
  }

  const isTemporary = 'persistence' in relation && relation.persistence === 'temporary';
  if (!isTemporary) session.requireWritable('COPY FROM');
}

function copyTarget({ catalog }: Session, relation: Relation): Table | View {
  if (relation.kind === 'view' && hasInsteadTrigger(catalog, relation, 'INSERT')) return relation;
  if (isPlainTable(relation)) return relation;
  if (relation.kind === 'systemRelation') throw notSupported('writing to the system catalogs');

  let kind = 'non-table relation';
  if (relation.kind === 'table') kind = 'materialized view';
  else if (relation.kind === 'view' || relation.kind === 'sequence') kind = relation.kind;
  throw new SqlError('wrong_object_type', `cannot copy to ${kind} "${relation.name}"`, {
    hint: kind === 'view' ? 'To enable copying to a view, provide an INSTEAD OF INSERT trigger.' : undefined,
  });
}

/** FREEZE has the same conditions as in PostgreSQL, though it saves no work here. */
function checkFreezable({ transaction, block }: Session, table: Table | View): void {
  if (isPartitionedTable(table)) {
    throw new SqlError('feature_not_supported', 'cannot perform COPY FREEZE on a partitioned table');
  }
  if (table.kind === 'table' && transaction?.hasCreated(table.store, block.innermostSavepoint)) return;
  throw new SqlError(
    'object_not_in_prerequisite_state',
    'cannot perform COPY FREEZE because the table was not created or truncated in the current subtransaction',
  );
}

function compileFilter(session: Session, relation: Relation, node: Node): RowFunction {
  const clause = 'COPY FROM WHERE conditions';
  const condition = analyzeCondition(ownTableScope(new Analysis(session), relation, clause), clause, node, 'WHERE');

  const reads = (position: number): boolean =>
    findNode(condition, (part) => part.kind === 'column' && [position, WHOLE_ROW].includes(part.position)) !==
    undefined;
  const generated = relation.columns.find((column, position) => column.generated && reads(position));
  if (generated) {
    throw new SqlError('invalid_column_reference', `generated columns are not supported in ${clause}`, {
      detail: `Column "${generated.name}" is a generated column.`,
    });
  }
  return compileRowFunction(session, [condition], relation);
}

/** Compiles the default of each column that has one. The result is keyed by position. */
function compileDefaults(session: Session, relation: Relation): Map<number, RowFunction> {
  const { catalog } = session;
  const defaults = new Map<number, RowFunction>();
  for (const position of livePositions(relation)) {
    const column = present(relation.columns[position]);
    if (column.generated || !(column.identity || column.default || catalog.type(column.type).default)) continue;
    defaults.set(position, compileRowFunction(session, [columnDefault(catalog, column)]));
  }
  return defaults;
}

function inputColumns(
  { catalog }: Session,
  relation: Relation,
  positions: readonly number[],
  options: CopyOptions,
  defaults: ReadonlyMap<number, RowFunction>,
): InputColumn[] {
  const columns = positions.map((position) => ({ ...present(relation.columns[position]), position }));
  const names = columns.map(({ name }) => name);
  const forcesNotNull = forcedColumns('FORCE_NOT_NULL', options.forceNotNull, names, relation);
  const forcesNull = forcedColumns('FORCE_NULL', options.forceNull, names, relation);

  return columns.map(({ name, position, type, typmod }, i) => ({
    name,
    position,
    type: dataType(catalog, type),
    typmod,
    hasDefault: defaults.has(position),
    forcesNotNull: forcesNotNull[i] === true,
    forcesNull: forcesNull[i] === true,
  }));
}
