import { lazy } from '../../../runtime/lazy.ts';
import { present } from '../../../runtime/sql-error.ts';
import { findOrdering, missingOrdering, type Requirement } from '../../../types/container-parts.ts';
import type { Ordering } from '../../../types/data-type.ts';
import type { Value } from '../../../types/value.ts';
import type { CallSite } from '../builtin.ts';

/** The ordering of the elements of an array argument. A type without one is an error only once it is needed. */
export function elementOrdering(call: CallSite, requirement: Requirement, position = 0): () => Ordering {
  return lazy(() => {
    const element = present(call.argumentType(position).element, 'element type');
    const ordering = findOrdering(element, call.collation, requirement);
    if (ordering === undefined) throw missingOrdering(element, requirement);
    return ordering;
  });
}

/** Compares two elements as IS NOT DISTINCT FROM does. */
export function isSame(a: Value, b: Value, ordering: Ordering): boolean {
  return a === b || (a !== null && b !== null && ordering.hashKey !== undefined && ordering.compare(a, b) === 0);
}
