/** The definition of a row security policy. */

import type { Expression } from '../tree/expression.ts';
import type { Catalog } from './catalog.ts';
import { Key } from './object-keys.ts';
import type { Named } from './objects.ts';

export type PolicyCommand = 'select' | 'insert' | 'update' | 'delete';

/** A row security policy. Its conditions are over OWN_TABLE. */
export interface Policy extends Named {
  readonly kind: 'policy';
  readonly table: number;
  readonly command: PolicyCommand | 'all';
  readonly permissive: boolean;
  readonly roles: readonly number[];
  readonly using: Expression | undefined;
  readonly check: Expression | undefined;
}

/** The policies of a table, in order of their names. */
export function policiesOf(catalog: Catalog, table: number): Policy[] {
  return catalog.withKey<Policy>(Key.policiesOf(table)).sort((a, b) => (a.name < b.name ? -1 : 1));
}
