/**
 * Moves the subqueries in the select list of a joined subquery above the join, so that they run only for the rows that
 * the join keeps. In
 *
 *     SELECT * FROM (SELECT id, (SELECT count(*) FROM part WHERE part.item = item.id) FROM item) i JOIN wanted USING (id)
 *
 * the parts are counted only for the wanted items. A value stays in its place if the join itself reads it.
 */
import type { Catalog } from '../catalog/catalog.ts';
import type { Expression } from '../tree/expression.ts';
import { hasSubplan, isVolatile } from './conditions.ts';
import { type Computed, estimateOf, type Plan, type Project } from './plan.ts';
import { outerSlots, slotsRead } from './slots.ts';

function hasMovableSubqueries(catalog: Catalog, member: Plan): member is Project {
  if (member.kind !== 'project' || member.barrier) return false;

  const expressions = member.values.map(({ expression }) => expression);
  return expressions.some(hasSubplan) && !expressions.some((expression) => isVolatile(catalog, expression));
}

/** Takes the values that can wait out of the members of an inner join. */
export function separateLateValues(
  catalog: Catalog,
  members: readonly Plan[],
  conditions: readonly Expression[],
): { members: readonly Plan[]; lateValues: Computed[] } {
  const lateValues: Computed[] = [];
  if (!members.some((member) => hasMovableSubqueries(catalog, member))) return { members, lateValues };

  const readByJoin = new Set(members.flatMap((member) => [...outerSlots(member)]));
  for (const condition of conditions) slotsRead(condition, readByJoin);

  const withoutLateValues = (member: Plan): Plan => {
    if (!hasMovableSubqueries(catalog, member)) return member;

    const needed = new Set(readByJoin);
    for (const { expression } of member.values) slotsRead(expression, needed);
    const canWait = ({ slot, expression }: Computed): boolean => hasSubplan(expression) && !needed.has(slot.slot);

    lateValues.push(...member.values.filter(canWait));
    return { ...member, values: member.values.filter((value) => !canWait(value)) };
  };
  return { members: members.map(withoutLateValues), lateValues };
}

export function withLateValues(input: Plan, values: readonly Computed[]): Plan {
  if (values.length === 0) return input;

  const { rows, cost } = estimateOf(input);
  return { kind: 'project', input, values, estimate: { rows, cost: cost + rows / 4 } };
}
