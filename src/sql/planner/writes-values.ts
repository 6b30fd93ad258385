/** The values that a statement gives to columns. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { checkCalls } from '../authorization/statement-privileges.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Column } from '../catalog/objects.ts';
import { constant, NO_ARGUMENTS, plainType, typeOf } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import type { Assignment, Insert } from '../tree/query.ts';
import type { Bindings } from './bindings.ts';
import { lower } from './lower-expressions.ts';
import type { WriteTarget } from './writes-target.ts';

/**
 * Returns the value of a column that is given none. Generated columns are null here, because the writer computes them.
 */
export function columnDefault(catalog: Catalog, column: Column): Expression {
  if (column.dropped) return constant(plainType(TypeOid.int4), null);
  if (column.identity) {
    return { kind: 'nextValue', ...typeOf(column), arguments: NO_ARGUMENTS, sequence: column.identity.sequence };
  }

  const type = catalog.type(column.type);
  const value = column.generated ? undefined : (column.default ?? type.default);
  if (value?.type === column.type) return value;

  // A domain's constraints apply to its default too, and to null.
  const given = value ?? constant(column, null);
  if (!type.base || column.generated) return given;
  return { kind: 'domainCast', ...typeOf(column), arguments: [given], form: 'implicitCast' };
}

function lowerDefault(bindings: Bindings, column: Column): Expression {
  const { actor, catalog } = bindings.planning;
  checkCalls(actor, [column.generated ? undefined : column.default]);
  return lower(bindings, columnDefault(catalog, column));
}

function refuseGenerated(column: Column, message: string, hint?: string): SqlError {
  const what = column.generated ? 'a generated column' : 'an identity column defined as GENERATED ALWAYS';
  return new SqlError('generated_always', message, {
    detail: `Column "${column.name}" is ${what}.`,
    hint: column.generated ? undefined : hint,
  });
}

/** Lowers the given values of a new row, and assigns them to the columns of the target's relation. */
export function lowerInserted(
  bindings: Bindings,
  target: WriteTarget,
  given: readonly Assignment[],
  overriding: Insert['overriding'],
): Assignment[] {
  return target.assignmentsOf(given, true).map(({ position, value }) => {
    const column = present(target.relation.columns[position]);
    if (value.kind === 'default' || (column.identity && overriding === 'user')) {
      return { position, value: lowerDefault(bindings, column) };
    }
    if (column.generated || (column.identity?.always && overriding !== 'system')) {
      throw refuseGenerated(
        column,
        `cannot insert a non-DEFAULT value into column "${column.name}"`,
        'Use OVERRIDING SYSTEM VALUE to override.',
      );
    }
    return { position, value: lower(bindings, value) };
  });
}

/** A value for each column: the one that was lowered for it, or its default. */
export function completeRow(bindings: Bindings, target: WriteTarget, lowered: readonly Assignment[]): Expression[] {
  return target.relation.columns.map(
    (column, position) => lowered.find((given) => given.position === position)?.value ?? lowerDefault(bindings, column),
  );
}

export function lowerAssignments(bindings: Bindings, target: WriteTarget, given: readonly Assignment[]): Assignment[] {
  // The columns of `SET (a, b) = (SELECT …)` share one subplan, whose row the executor then computes once.
  const rows = new Map<Expression, Expression>();
  const sharing = bindings.above((node, nested) => {
    if (nested || node.kind !== 'subquery' || node.form !== 'row') return undefined;
    if (!rows.has(node)) rows.set(node, lower(bindings, node));
    return rows.get(node);
  });

  return target
    .assignmentsOf(given, false)
    .toSorted((a, b) => a.position - b.position)
    .map(({ position, value }) => {
      const column = present(target.relation.columns[position]);
      if (value.kind === 'default') return { position, value: lowerDefault(bindings, column) };
      if (column.generated || column.identity?.always) {
        throw refuseGenerated(column, `column "${column.name}" can only be updated to DEFAULT`);
      }
      return { position, value: lower(sharing, value) };
    });
}
