/** Binding a function to the collation of its call. A conflict is an error only once the function runs. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { indeterminateCollation } from '../../../types/collation.ts';
import type { Collation } from '../../../types/data-type.ts';
import type { CallSite } from '../builtin.ts';

type Binding<F> = (call: CallSite) => F | (() => never);

function failing(error: () => SqlError): () => never {
  return () => {
    throw error();
  };
}

export function collated<F>(purpose: string, bind: (collation: Collation) => F): Binding<F> {
  return ({ collation }) => (collation ? bind(collation) : failing(() => indeterminateCollation(purpose)));
}

/** For a `feature` that works on characters, and so cannot honour a collation under which different text is equal. */
export function deterministic<F>(purpose: string, feature: string, bind: (collation: Collation) => F): Binding<F> {
  const refuse = failing(
    () => new SqlError('feature_not_supported', `nondeterministic collations are not supported for ${feature}`),
  );
  return (call) => (call.collation?.deterministic === false ? refuse : collated(purpose, bind)(call));
}
