/** Finds the policies that apply to a role, and combines them into conditions. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Relation } from '../catalog/objects.ts';
import { type Policy, type PolicyCommand, policiesOf } from '../catalog/policies.ts';
import { PUBLIC } from '../catalog/privileges.ts';
import type { Actor } from '../session/actor.ts';
import { actsAs, hasAttribute, rolesOf } from '../session/roles.ts';
import { logical } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';

export function isUnderRowSecurity(actor: Actor, relation: Relation, role = actor.currentUser): boolean {
  if (relation.kind !== 'table' || !relation.rowSecurity) return false;
  if (hasAttribute(actor, 'bypassesRowSecurity', role)) return false;
  return relation.forcesRowSecurity === true || !actsAs(actor, role, relation.owner);
}

/** With `row_security` off, a statement fails rather than be filtered. */
export function enforcesRowSecurity(actor: Actor, relation: Relation, role = actor.currentUser): boolean {
  if (!isUnderRowSecurity(actor, relation, role)) return false;
  if (actor.settings.isOn('row_security')) return true;

  const message = `query would be affected by row-level security policy for table "${relation.name}"`;
  const hint = "To disable the policy for the table's owner, use ALTER TABLE NO FORCE ROW LEVEL SECURITY.";
  throw new SqlError('insufficient_privilege', message, actsAs(actor, role, relation.owner) ? { hint } : {});
}

export interface PolicyCondition {
  /** The condition is over OWN_TABLE. */
  readonly condition: Expression;
  /** The name of a restrictive policy. It is undefined for the permissive policies, which are joined by OR. */
  readonly policy: string | undefined;
}

/** Returns the conditions that a row must all meet. The permissive policies come first; without any, no row passes. */
export function policyConditions(
  actor: Actor,
  table: number,
  role: number,
  command: PolicyCommand,
  clause: 'using' | 'check',
): PolicyCondition[] {
  const roles = rolesOf(actor, role, 'inherit').add(PUBLIC);
  const policies = policiesOf(actor.catalog, table).filter(
    (policy) =>
      (policy.command === command || policy.command === 'all') && policy.roles.some((each) => roles.has(each)),
  );

  const conditionsOf = (policy: Policy): Expression[] => {
    const condition = policy[clause] ?? policy.using;
    return condition ? [condition] : [];
  };

  // PostgreSQL tries the permissive policies in the reverse order of their names.
  const permissive = policies
    .filter((policy) => policy.permissive)
    .reverse()
    .flatMap(conditionsOf);
  const restrictive = policies
    .filter((policy) => !policy.permissive && permissive.length > 0)
    .flatMap((policy) => conditionsOf(policy).map((condition) => ({ condition, policy: policy.name })));
  return [{ condition: logical('or', permissive), policy: undefined }, ...restrictive];
}
