/** Finds the partition that a row belongs in. */

import { SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Row } from '../../../types/value.ts';
import { mayShowKey } from '../../authorization/disclosure.ts';
import { partitionKeyOf, type Table } from '../../catalog/objects.ts';
import { type PartitionFinder, partitionFinder } from '../../catalog/partitions.ts';
import type { Execution } from '../../session/execution.ts';
import type { Session } from '../../session/session.ts';
import { describeField, tableFields } from '../descriptions.ts';
import { compileRowFunction, type RowFunction } from '../row-functions.ts';
import { ColumnMapping } from './column-mapping.ts';
import { tableRules } from './table-rules.ts';

function compileKey(session: Session, table: Table): RowFunction {
  const expressions = partitionKeyOf(table).parts.map(({ expression }) => expression);
  return compileRowFunction(session, expressions, table);
}

function noPartition(session: Session, table: Table, key: Row): SqlError {
  const expressions = partitionKeyOf(table).parts.map(({ expression }) => expression);
  const names = expressions.map((expression) =>
    session.engine.ports.systemCatalogs.describeOwnExpression(session, table, expression),
  );
  const values = expressions.map(({ type }, i) => describeField(session, type, key[i] ?? null));

  return new SqlError('check_violation', `no partition of relation "${table.name}" found for row`, {
    ...tableFields(session, table),
    detail: mayShowKey(session, table, partitionKeyOf(table).parts)
      ? `Partition key of the failing row contains (${names.join(', ')}) = (${values.join(', ')}).`
      : undefined,
  });
}

/** Routes one statement's rows through one partitioned table. Partitions are locked as rows reach them. */
export class PartitionRouter {
  private readonly mapping: ColumnMapping;
  private readonly keyOf: RowFunction;
  private readonly find: PartitionFinder;
  private readonly catalogVersion: number;
  /** For each partition that has been reached: the router for it, or its OID if it is a leaf. */
  private readonly reached = new Map<Table, PartitionRouter | number>();

  constructor(
    private readonly execution: Execution,
    private readonly root: Table,
    private readonly table = root,
  ) {
    const { session } = execution;
    this.mapping = new ColumnMapping(root, table);
    this.keyOf = session.derived.partitionKeys.get(table, compileKey);
    this.catalogVersion = session.catalog.version;
    this.find = partitionFinder(session.catalog, table);
  }

  /** Finds the OID of the leaf partition for a row that has the root's columns. */
  *route(row: Row): Task<number> {
    const { execution } = this;
    const key = yield* this.keyOf(this.mapping.toMember(row), execution);
    const partition = this.find(key);
    if (!partition) throw noPartition(execution.session, this.table, key);

    let next = this.reached.get(partition);
    if (next === undefined) {
      yield* execution.session.lockRelation(partition.oid, 'RowExclusive');
      next = partition.form === 'partitioned' ? new PartitionRouter(execution, this.root, partition) : partition.oid;
      this.reached.set(partition, next);
    }

    if (partition.partitionBound?.kind === 'default' && execution.session.catalog.version !== this.catalogVersion) {
      yield* this.checkStillDefault(partition.oid, row);
    }
    return typeof next === 'number' ? next : yield* next.route(row);
  }

  /**
   * Checks the default partition's bounds again, since a partition attached during the statement takes rows away from
   * it.
   */
  private *checkStillDefault(oid: number, given: Row): Task<void> {
    const { session } = this.execution;
    const rules = tableRules(session, session.catalog.get('table', oid));
    const mapping = new ColumnMapping(this.root, rules.table);
    const row = mapping.toMember(given);
    if (!(yield* rules.isWithinBounds(row, this.execution))) throw rules.boundsViolation(session, row, mapping);
  }
}
