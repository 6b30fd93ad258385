/**
 * Lowers WITH. A common table that is used once and has no side effects is expanded in place. Any other is planned by
 * itself, and its readers share its rows.
 */
import { present } from '../../runtime/sql-error.ts';
import type { Slot } from '../tree/expression.ts';
import { type CommonTable, type CteSource, isQuery, type Query, type SetOperation } from '../tree/query.ts';
import { visitStatement } from '../tree/traversal.ts';
import type { Bindings } from './bindings.ts';
import { isVolatileNode } from './conditions.ts';
import { lowerQuery } from './lower-queries.ts';
import { lowerOperand } from './lower-set-operations.ts';
import { optimize } from './optimize.ts';
import { estimateOf, type Plan, type Subtree, type With } from './plan.ts';
import { lowerWrite } from './writes.ts';

const WORKING_TABLE_ROWS = 10;

/** A common table is expanded where it is used, like a view, or else read from the rows that `handle` stands for. */
export type CommonTableBinding =
  { readonly query: Query; readonly bindings: Bindings } | { readonly handle: Slot; readonly expectedRows: number };

/** Binds the common tables, and gives the way to put them on top of the statement's plan. */
export function lowerCommonTables(bindings: Bindings, definitions: readonly CommonTable[]): (plan: Plan) => Plan {
  const { planning } = bindings;
  const ctes: With['ctes'][number][] = [];

  for (const cte of definitions) {
    const { id, name, query } = cte;
    if (isQuery(query) && (cte.referenceCount === 0 || canExpand(bindings, cte))) {
      bindings.ctes.set(id, { query, bindings });
      continue;
    }

    const lowered = lowerDefinition(bindings.nested(), cte);
    const plan = optimize(planning, lowered.plan);
    const handle = planning.newHandle();
    bindings.ctes.set(id, { handle, expectedRows: estimateOf(plan).rows });
    ctes.push({ id, name, handle, plan, outputs: lowered.outputs, writes: !isQuery(query) });
  }

  return (input) => (ctes.length === 0 ? input : { kind: 'with', input, ctes });
}

function lowerDefinition(bindings: Bindings, cte: CommonTable): Subtree {
  const { query } = cte;
  if (!isQuery(query)) return lowerWrite(bindings, query);
  if (cte.recursive && query.kind === 'setOperation') return lowerRecursion(bindings, cte, query);
  return lowerQuery(bindings, query);
}

function canExpand({ planning }: Bindings, { query, recursive, materialized, referenceCount }: CommonTable): boolean {
  const wantsMaterialization = materialized ?? referenceCount > 1;
  if (recursive || wantsMaterialization) return false;

  let hasEffects = false;
  visitStatement(query, {
    expression(node) {
      hasEffects ||= isVolatileNode(planning.catalog, node);
    },
    statement(inner) {
      hasEffects ||= inner.kind === 'select' && inner.locking.length > 0;
    },
  });
  return !hasEffects;
}

function lowerRecursion(bindings: Bindings, { id, name, columns }: CommonTable, union: SetOperation): Subtree {
  const { planning } = bindings;
  const withInner = lowerCommonTables(bindings, union.ctes);
  const handle = planning.newHandle();
  bindings.ctes.set(id, { handle, expectedRows: WORKING_TABLE_ROWS });

  const slots = columns.map((column) => planning.newSlot(column, { alias: name, name: column.name }));
  const initial = lowerOperand(bindings, union.left);
  const step = lowerOperand(bindings, union.right);
  return { plan: withInner({ kind: 'recursiveUnion', handle, slots, initial, step, all: union.all }), outputs: slots };
}

export function lowerCteSource(
  bindings: Bindings,
  { cte, name, alias = name, columns, workingTable }: CteSource,
): Subtree {
  const binding = present(bindings.cte(cte));
  if ('query' in binding) return lowerQuery(binding.bindings.nested(), binding.query);

  const slots = columns.map((column) => bindings.planning.newSlot(column, { alias, name: column.name }));
  return { plan: { kind: 'cteScan', cte, name, alias, workingTable, slots, ...binding }, outputs: slots };
}
