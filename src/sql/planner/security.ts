/**
 * Privileges and row security, as far as they shape a plan. Plans are kept for each user, so all is decided here.
 *
 * A barrier keeps a condition above it from seeing the rows that are dropped beneath it, unless it is leakproof.
 */

import { SqlError } from '../../runtime/sql-error.ts';
import { enforcesRowSecurity, type PolicyCondition, policyConditions } from '../authorization/row-security.ts';
import { checkTree, roleBeneath, type WrittenSource } from '../authorization/statement-privileges.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Table, View } from '../catalog/objects.ts';
import type { PolicyCommand } from '../catalog/policies.ts';
import { definitionOf } from '../catalog/routine-details.ts';
import type { Actor } from '../session/actor.ts';
import { databaseOwner, isSuperuser } from '../session/roles.ts';
import type { Expression } from '../tree/expression.ts';
import type { Statement } from '../tree/query.ts';
import { findNode, sameExpression } from '../tree/traversal.ts';
import type { ColumnBinding } from './bindings.ts';
import { lowerCondition } from './lower-expressions.ts';
import { ownTableBindings } from './lower-tables.ts';
import { filtered, type Plan } from './plan.ts';
import type { Planning } from './planning.ts';

/** Describes all that privileges and policies depend on besides the user, the roles and the catalog. */
export function accessCircumstances(actor: Actor): string {
  return `${databaseOwner(actor)} ${actor.settings.raw('row_security')}`;
}

export function checkPrivileges(planning: Planning, tree: Statement | Expression, written?: WrittenSource): void {
  const { actor, role } = planning;
  if (!isSuperuser(actor, role)) planning.circumstances ??= accessCircumstances(actor);
  else if (isSuperuser(actor)) return;
  planning.pendingChecks.push(checkTree(actor, role, tree, written));
}

/** As in PostgreSQL, the errors of policies and views come before a missing privilege on a relation. */
export function concludeChecks({ pendingChecks }: Planning): void {
  for (const check of pendingChecks.splice(0)) check();
}

export function asRole<T>(planning: Planning, role: number, plan: () => T): T {
  const outer = planning.role;
  planning.role = role;
  const result = plan();
  planning.role = outer;
  return result;
}

export function beneathView<T>(planning: Planning, view: View, plan: () => T): T {
  return asRole(planning, roleBeneath(planning.actor, view), () => {
    checkPrivileges(planning, view.query);
    return plan();
  });
}

export function barrier(input: Plan): Plan {
  return { kind: 'project', input, values: [], barrier: true };
}

/** The kinds of node that reveal nothing about their arguments. */
const TRANSPARENT: ReadonlySet<Expression['kind']> = new Set([
  'slot',
  'constant',
  'parameter',
  'placeholder',
  'keyword',
  'nextValue',
  'relabel',
  'collate',
  'and',
  'or',
  'not',
  'test',
  'case',
  'array',
  'row',
  'field',
]);

/** Whether nothing in a lowered condition can reveal a column's value, not even through an error. */
export function isLeakproof(catalog: Catalog, condition: Expression): boolean {
  const readsColumn = (node: Expression): boolean =>
    node.kind === 'slot' || node.kind === 'placeholder' || (node.kind === 'subplan' && node.outerSlots.length > 0);
  const mayLeak = (node: Expression): boolean => {
    if (TRANSPARENT.has(node.kind) || !findNode(node, readsColumn)) return false;
    return !('routine' in node && definitionOf(catalog.get('routine', node.routine)).leakproof);
  };
  return !findNode(condition, mayLeak);
}

/**
 * Lowers a policy's condition. A policy that reaches its own table through a subquery would never end, and is refused.
 */
export function lowerPolicy(
  planning: Planning,
  table: Table,
  binding: ColumnBinding,
  condition: Expression,
): Expression[] {
  const { openPolicies } = planning;
  const hasSubquery = findNode(condition, ({ kind }) => kind === 'subquery') !== undefined;
  if (hasSubquery && openPolicies.includes(table.oid)) {
    throw new SqlError(
      'invalid_object_definition',
      `infinite recursion detected in policy for relation "${table.name}"`,
    );
  }

  openPolicies.push(table.oid);
  const lowered = lowerCondition(ownTableBindings(planning, binding), condition);
  openPolicies.pop();
  checkPrivileges(planning, condition);
  return lowered;
}

export type PolicyUse = readonly [PolicyCommand, 'using' | 'check'];

/** Returns the conditions of the policies for these uses. A condition that several uses share is listed once. */
export function conditionsFor({ actor, role }: Planning, table: Table, uses: readonly PolicyUse[]): PolicyCondition[] {
  const all = uses.flatMap(([command, clause]) => policyConditions(actor, table.oid, role, command, clause));
  return all.filter(({ condition }, i) => all.findIndex((other) => sameExpression(other.condition, condition)) === i);
}

/**
 * Keeps the rows of a table that the policies of all these commands let through. Also returns the conditions for that.
 */
export function withPolicies(
  planning: Planning,
  table: Table,
  { plan, binding }: { readonly plan: Plan; readonly binding: ColumnBinding },
  commands: readonly PolicyCommand[],
): { readonly plan: Plan; readonly conditions: readonly Expression[] } {
  if (!enforcesRowSecurity(planning.actor, table, planning.role)) return { plan, conditions: [] };

  const uses = commands.map((command): PolicyUse => [command, 'using']);
  const policies = conditionsFor(planning, table, uses);

  // Restrictive policies, which have names here, are checked before the permissive ones. Each gets a barrier above it.
  const restrictive = policies.filter(({ policy }) => policy);
  const permissive = policies.filter(({ policy }) => !policy);
  const levels = [...restrictive, ...permissive].map(({ condition }) =>
    lowerPolicy(planning, table, binding, condition),
  );
  return {
    plan: levels.reduce((input, conditions) => barrier(filtered(input, conditions)), plan),
    conditions: levels.flat(),
  };
}
