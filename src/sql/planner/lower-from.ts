/**
 * Lowers FROM and WHERE. Each source gives a plan, and a binding that turns its columns into expressions over that
 * plan's slots. A view or a subquery is expanded in place: in `FROM (SELECT a + 1 AS b FROM t) s`, the column `s.b` is
 * bound to `a + 1`, and the plan is only the scan of `t`.
 *
 * Joins are left in the order in which they were written. `optimize.ts` reorders them.
 */

import { pushAll } from '../../runtime/lists.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { LOCKING_WORDS } from '../analyzer/locking.ts';
import { viewOption } from '../authorization/statement-privileges.ts';
import type { Relation, Table, View } from '../catalog/objects.ts';
import { checkColumnPrivilege } from '../session/privilege-checks.ts';
import { conjuncts, constant, plainType } from '../tree/builders.ts';
import { type Expression, type Subquery, WHOLE_ROW } from '../tree/expression.ts';
import type {
  FromItem,
  FunctionSource,
  Join,
  Locking,
  Query,
  RelationSource,
  Source,
  SourceFunction,
} from '../tree/query.ts';
import { Bindings, type ColumnBinding } from './bindings.ts';
import { isMovable, isVolatile, isVolatilePlan } from './conditions.ts';
import { lowerCteSource } from './lower-common-tables.ts';
import { lower, lowerCondition, lowerRowTest } from './lower-expressions.ts';
import { lowerQuery } from './lower-queries.ts';
import { columnSlot, lowerTable, rowOf, slotBinding } from './lower-tables.ts';
import { Pipeline } from './pipeline.ts';
import {
  type ColumnSlots,
  type Computed,
  filtered,
  joined,
  type LockRows,
  type Plan,
  SINGLE_ROW,
  type Subtree,
} from './plan.ts';
import { barrier, beneathView, withPolicies } from './security.ts';
import { outerSlots } from './slots.ts';

interface LoweredSource {
  readonly plan: Plan;
  readonly binding: ColumnBinding;
}

export class FromLowering {
  /** The rows that FOR UPDATE and the other locking clauses lock. */
  readonly locks: LockRows['locks'][number][] = [];
  /** The conditions of the inner joins, and of the policies on locked rows. */
  readonly joinConditions: Expression[] = [];

  constructor(
    private readonly bindings: Bindings,
    private readonly locking: readonly Locking[] = [],
  ) {}

  /** `first` is a source that is lowered already, such as the target of UPDATE. */
  lowerList(items: readonly FromItem[], first?: Plan): Plan {
    const plans = items.map((item) => this.lowerItem(item, false));
    if (first) plans.unshift(first);
    return plans.length === 0 ? SINGLE_ROW : plans.reduce((left, right) => joined('inner', left, right, []));
  }

  /** `nullable` says whether an outer join can replace the item's row by nulls. */
  lowerItem(item: FromItem, nullable: boolean): Plan {
    if (item.kind === 'join') return this.lowerJoin(item, nullable);

    const lock = this.locking.find(({ source }) => source === item.source);
    if (lock && nullable) {
      throw new SqlError(
        'feature_not_supported',
        `${LOCKING_WORDS[lock.mode]} cannot be applied to the nullable side of an outer join`,
      );
    }

    const lowered = this.lowerSource(item, lock);
    const { plan, binding } = nullable ? this.computedBelowJoin(lowered, item.kind === 'relation') : lowered;
    this.bindings.sources.set(item.source, binding);
    return plan;
  }

  private lowerJoin({ type, left: leftItem, right: rightItem, condition }: Join, nullable: boolean): Plan {
    const left = this.lowerItem(leftItem, nullable || type === 'right' || type === 'full');
    const right = this.lowerItem(rightItem, nullable || type === 'left' || type === 'full');
    const conditions = lowerCondition(this.bindings, condition);
    if (type === 'inner' && !nullable) pushAll(this.joinConditions, conditions);
    return type === 'right' ? joined('left', right, left, conditions) : joined(type, left, right, conditions);
  }

  /** An outer join sets slots to null, so each value that a source computes must be in a slot of its own by then. */
  private computedBelowJoin({ plan, binding }: LoweredSource, isRelation: boolean): LoweredSource {
    const { planning } = this.bindings;
    const values: Computed[] = [];
    const known = new Map<number, Expression>();

    const bound: ColumnBinding = (column) => {
      const computed = known.get(column.position);
      if (computed) return computed;
      const expression = binding(column);
      if (expression.kind === 'slot' && isRelation) return expression;

      const slot = planning.newSlot(expression, { expression });
      values.push({ slot, expression });
      known.set(column.position, slot);
      return slot;
    };
    return { plan: { kind: 'project', input: plan, values }, binding: bound };
  }

  private lowerSource(source: Source, lock: Locking | undefined): LoweredSource {
    const { bindings } = this;
    switch (source.kind) {
      case 'relation':
        return this.lowerRelation(source, lock);
      case 'subquery':
        return subquerySource(bindings, source, lowerQuery(bindings.nested(), source.query, { lock }));
      case 'function':
        return lowerFunctions(bindings, source);
      case 'cte':
        return subquerySource(bindings, source, lowerCteSource(bindings, source));
      case 'supplied': {
        const alias = source.alias ?? source.name;
        const slots = source.columns.map((column) => bindings.planning.newSlot(column, { alias, name: column.name }));
        const plan: Plan = {
          kind: 'computedScan',
          relation: undefined,
          name: source.name,
          alias,
          columns: new Map(slots.entries()),
          equalities: [],
        };
        return subquerySource(bindings, source, { plan, outputs: slots });
      }
    }
  }

  private lowerRelation(source: RelationSource, lock: Locking | undefined): LoweredSource {
    const { planning } = this.bindings;
    const relation = planning.catalog.relation(source.relation);
    if (lock) checkColumnPrivilege(planning.actor, relation, 'w', [], planning.role);
    if (relation.kind === 'table') return this.lowerTableSource(relation, source, lock);

    if (relation.kind !== 'systemRelation') planning.lock(relation.oid, lock ? 'RowShare' : 'AccessShare');
    if (relation.kind === 'view') {
      return subquerySource(this.bindings, source, expandView(this.bindings, relation, lock));
    }
    if (lock && relation.kind === 'sequence') {
      throw new SqlError('wrong_object_type', `cannot lock rows in sequence "${relation.name}"`);
    }
    return computedSource(this.bindings, relation, source.alias ?? relation.name);
  }

  private lowerTableSource(table: Table, source: RelationSource, lock: Locking | undefined): LoweredSource {
    const { planning } = this.bindings;
    const lowered = lowerTable(this.bindings, table, source, lock ? 'RowShare' : 'AccessShare');
    if (lock) {
      this.locks.push({ rows: lowered.rows(), mode: lock.mode, policy: lock.policy });
      planning.noteWrite(table, `SELECT ${LOCKING_WORDS[lock.mode]}`);
    }

    const { plan, conditions } = withPolicies(planning, table, lowered, lock ? ['update', 'select'] : ['select']);
    if (lock) pushAll(this.joinConditions, conditions);
    return { plan, binding: lowered.binding };
  }
}

function computedSource({ planning }: Bindings, relation: Relation, alias: string): LoweredSource {
  const columns: ColumnSlots = new Map();
  const plan: Plan = { kind: 'computedScan', relation, name: relation.name, alias, columns, equalities: [] };
  return { plan, binding: slotBinding(planning, relation, alias, columns) };
}

/** Scans a relation that has no heap, with all of its columns as outputs. */
export function wholeRows({ planning }: Bindings, relation: Relation, alias: string): Subtree {
  const columns: ColumnSlots = new Map();
  const outputs = relation.columns.map((_, position) => columnSlot(planning, relation, alias, columns, position));
  return { plan: { kind: 'computedScan', relation, name: relation.name, alias, columns, equalities: [] }, outputs };
}

export function expandView({ planning }: Bindings, view: View, lock: Locking | undefined): Subtree {
  if (planning.openViews.includes(view.oid)) {
    throw new SqlError('invalid_object_definition', `infinite recursion detected in rules for relation "${view.name}"`);
  }

  planning.firstViewName ??= view.name;
  planning.openViews.push(view.oid);
  const subtree = beneathView(planning, view, () => lowerQuery(new Bindings(planning), view.query, { lock }));
  planning.openViews.pop();
  return viewOption(view, 'security_barrier') ? { ...subtree, plan: barrier(subtree.plan) } : subtree;
}

/**
 * Outputs that are safe to move are computed where they are used, which lets the subquery's joins merge with the outer
 * ones.
 */
function subquerySource({ planning }: Bindings, source: Source, { plan, outputs }: Subtree): LoweredSource {
  const pipeline = new Pipeline(planning, plan);
  const values = pipeline.compute(outputs, (output) => isMovable(planning.catalog, output));
  const names = source.columns.map(({ name }) => name);
  const binding: ColumnBinding = ({ position, type }) =>
    position === WHOLE_ROW ? rowOf(type, names, values) : present(values[position], 'column');
  return { plan: pipeline.plan, binding };
}

/** A function in FROM that has no alias goes by its own name. */
function defaultAlias({ planning }: Bindings, first: SourceFunction | undefined): string {
  if (first?.expression.kind !== 'call') return 'function';
  return planning.catalog.get('routine', first.expression.routine).name;
}

function lowerFunctions(bindings: Bindings, source: FunctionSource): LoweredSource {
  const { planning } = bindings;
  const [first] = source.functions;
  const alias = source.alias ?? defaultAlias(bindings, first);
  const outputs = source.columns.map((column) => planning.newSlot(column, { alias, name: column.name }));

  // Each function takes its slots from the front. One is left over if there is WITH ORDINALITY.
  const unassigned = [...outputs];
  const functions = source.functions.map((each) => ({
    ...each,
    // A constant record would lose the columns that its definition list gives it.
    expression: each.hasDefinitionList ? lowerArguments(bindings, each.expression) : lower(bindings, each.expression),
    slots: unassigned.splice(0, each.fields?.length ?? 1),
  }));
  const plan: Plan = { kind: 'functionScan', input: SINGLE_ROW, alias, functions, ordinality: unassigned[0] };
  const lowered = subquerySource(bindings, source, { plan, outputs });

  const rowRelation = first && planning.catalog.type(first.expression.type).relation;
  if (!rowRelation) return lowered;

  // A reference to the whole row has the function's row type, which may have dropped columns that the source lacks.
  const { columns } = planning.catalog.relation(rowRelation);
  const fields = columns.map(
    (_, position) => outputs[first.positions.indexOf(position)] ?? constant(plainType(TypeOid.int4), null),
  );
  const binding: ColumnBinding = (column) => {
    if (column.position !== WHOLE_ROW || column.type === TypeOid.record) return lowered.binding(column);
    const names = columns.map(({ name }) => name);
    return rowOf(column.type, names, fields);
  };
  return { plan, binding };
}

/** Lowers the arguments of a call, without folding the call itself. */
function lowerArguments(bindings: Bindings, node: Expression): Expression {
  if (node.kind !== 'call') return lower(bindings, node);
  return { ...node, arguments: node.arguments.map((argument) => lower(bindings, argument)) };
}

/** Applies WHERE. EXISTS, NOT EXISTS and IN among its parts become joins, so that they are never quadratic. */
export function applyWhere(bindings: Bindings, input: Plan, where: Expression | undefined): Plan {
  let plan = input;
  const conditions: Expression[] = [];

  for (const part of conjuncts(where)) {
    const negated = part.kind === 'not';
    const inner = negated ? part.arguments[0] : part;
    const isJoin = inner.kind === 'subquery' && (inner.form === 'exists' || (inner.form === 'any' && !negated));
    const join = isJoin && input !== SINGLE_ROW ? asSemiJoin(bindings, inner) : undefined;

    if (join) plan = joined(negated ? 'anti' : 'semi', plan, join.plan, join.conditions);
    else pushAll(conditions, lowerCondition(bindings, part));
  }
  return filtered(plan, conditions);
}

function asSemiJoin(bindings: Bindings, subquery: Subquery): { plan: Plan; conditions: Expression[] } | undefined {
  const { catalog } = bindings.planning;
  const existenceOnly = subquery.form === 'exists';
  if (existenceOnly && !isPlainSelect(subquery.query)) return undefined;

  const { plan, outputs } = lowerQuery(bindings.nested(), subquery.query, { existenceOnly });
  const tests = existenceOnly ? [] : conjuncts(lowerRowTest(bindings, subquery, outputs));
  if (tests.some((test) => isVolatile(catalog, test))) return undefined;

  // An uncorrelated EXISTS is best run once, and a correlated volatile subquery must run again for each row.
  const isCorrelated = outerSlots(plan).size > 0;
  if (existenceOnly && !isCorrelated) return undefined;
  if (isCorrelated && isVolatilePlan(catalog, plan)) return undefined;
  return { plan, conditions: tests };
}

function isPlainSelect(query: Query): boolean {
  return query.kind === 'select' && !query.grouping && query.ctes.length === 0;
}
