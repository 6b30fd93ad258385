/**
 * Exclusion constraints and keys WITHOUT OVERLAPS. Their index is a B-tree, which narrows the search by the leading
 * keys that are compared with `=`. The operators are then tried on each row that is left.
 */

import { present, SqlError } from '../../../runtime/sql-error.ts';
import { runWithoutWaiting, type Task } from '../../../runtime/task.ts';
import type { KeyComparator } from '../../../storage/btree.ts';
import { rowIdsInRange } from '../../../storage/btree-cursor.ts';
import { liveness } from '../../../storage/row-locks.ts';
import { Multirange } from '../../../types/range/multirange.ts';
import { Range } from '../../../types/range/range.ts';
import type { Row, Value } from '../../../types/value.ts';
import { dataType, hasEquality } from '../../catalog/data-types.ts';
import { type ExclusionConstraint, FIRST_USER_OID, type KeyConstraint } from '../../catalog/objects.ts';
import type { CompiledScalar } from '../../functions/ports.ts';
import { keyComparator } from '../../indexes/btree/order.ts';
import type { Execution } from '../../session/execution.ts';
import type { Session } from '../../session/session.ts';
import { BOOLEAN, logical, parameter } from '../../tree/builders.ts';
import type { Expression } from '../../tree/expression.ts';
import { type BoundIndex, bindIndex, describeKey } from '../indexes.ts';
import { compileScalar } from '../row-functions.ts';

export class Exclusion {
  readonly index: BoundIndex;
  /** The comparators of the leading keys whose operator is a built-in `=`. */
  private readonly equalities: KeyComparator[] = [];
  /**
   * Tests all operators. Its parameters are the key values of an existing row, followed by the key values of the new
   * row.
   */
  private readonly conflicts: CompiledScalar;

  constructor(
    session: Session,
    private readonly constraint: KeyConstraint | ExclusionConstraint,
  ) {
    const { catalog } = session;
    const index = catalog.get('index', constraint.index);

    const tests = index.keys.map((key, i): Expression => {
      const { oid, name, routine } = catalog.get('operator', present(constraint.operators?.[i]));
      const isEquality = name === '=' && oid < FIRST_USER_OID && hasEquality(dataType(catalog, key.expression.type));
      if (isEquality && this.equalities.length === i) this.equalities.push(keyComparator(catalog, key));

      const operands = [parameter(key.expression, i), parameter(key.expression, index.keys.length + i)];
      return {
        kind: 'call',
        form: 'function',
        ...BOOLEAN,
        routine,
        inputCollation: key.collation,
        arguments: operands,
      };
    });

    this.index = bindIndex(session, index);
    this.conflicts = compileScalar(session, logical('and', tests));
  }

  /** Lists the other versions that conflict with a key, whether or not they are live, in the order of the heap. */
  rivalsOf(execution: Execution, key: Value, ownRowId: number): number[] {
    const { index, equalities, conflicts } = this;
    const values = index.valuesOf(key);
    if (this.constraint.form !== 'exclusion') this.checkNotEmpty(values);
    if (values.includes(null)) return [];

    const locate = (other: Value): number =>
      equalities.reduce(
        (order, compare, i) => order || compare(index.valuesOf(other)[i] ?? null, values[i] ?? null),
        0,
      );

    const heap = execution.space.heap(index.table.store);
    const isRival = (rowId: number): boolean => {
      const both = [...index.valuesOf(this.keyAt(execution, rowId)), ...values];
      const result = conflicts.waits
        ? runWithoutWaiting(conflicts.run(both, execution))
        : conflicts.run(both, execution);
      return result === true;
    };

    const candidates = rowIdsInRange(execution.space.btree(index.index.store), heap, index.compare, locate);
    execution.fuel -= candidates.length;
    return candidates.filter((rowId) => rowId !== ownRowId && isRival(rowId)).sort((a, b) => a - b);
  }

  /** `isNew` is true for a row that is being written, and false while the constraint is being created. */
  violation(execution: Execution, key: Value, rivalRowId: number, isNew: boolean): SqlError {
    const { session } = execution;
    const { name } = this.index.index;
    const own = describeKey(session, this.index, key);
    const rival = describeKey(session, this.index, this.keyAt(execution, rivalRowId));

    if (isNew) {
      return new SqlError('exclusion_violation', `conflicting key value violates exclusion constraint "${name}"`, {
        ...own.fields,
        detail: own.key
          ? `Key ${own.key} conflicts with existing key ${rival.key}.`
          : 'Key conflicts with existing key.',
      });
    }
    return new SqlError('exclusion_violation', `could not create exclusion constraint "${name}"`, {
      ...own.fields,
      detail: own.key ? `Key ${own.key} conflicts with key ${rival.key}.` : 'Key conflicts exist.',
    });
  }

  private keyAt(execution: Execution, rowId: number): Value {
    const { index } = this;
    const row = present(execution.space.heap(index.table.store).row(rowId));
    return index.isPlain ? index.plainKey(row) : (runWithoutWaiting(index.keyOf(row, execution)) ?? null);
  }

  private checkNotEmpty(values: Row): void {
    const period = values.at(-1);
    const isEmpty =
      period instanceof Range ? period.isEmpty : period instanceof Multirange && period.ranges.length === 0;
    if (!isEmpty) return;

    const { table } = this.index;
    const column = present(table.columns[present(this.constraint.columns.at(-1))]);
    const message = `empty WITHOUT OVERLAPS value found in column "${column.name}" in relation "${table.name}"`;
    throw new SqlError('check_violation', message);
  }
}

/** Checks the rows that a table has when it gets the constraint. The index must have been built. */
export function* validateExclusion(execution: Execution, constraint: KeyConstraint | ExclusionConstraint): Task<void> {
  const exclusion = new Exclusion(execution.session, constraint);
  const heap = execution.space.heap(exclusion.index.table.store);
  const isLive = (rowId: number): boolean => liveness(heap, rowId, execution.transaction) !== false;

  for (const [rowId, row] of heap.versions(execution.snapshot)) {
    if (--execution.fuel < 0) yield* execution.pause();
    const key = yield* exclusion.index.keyOf(row, execution);
    const rival = key === undefined ? undefined : exclusion.rivalsOf(execution, key, rowId).find(isLive);
    if (rival !== undefined) throw exclusion.violation(execution, key ?? null, rival, false);
  }
}
