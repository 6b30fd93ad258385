/** The definition of a large object. */

import type { Owned } from './objects.ts';

/** SQL knows a large object by `number`, which its creator may choose and which is not its OID. `name` is its text. */
export interface LargeObject extends Owned {
  readonly kind: 'largeObject';
  readonly number: number;
  /** The id of a heap with a row for each page that has been written. */
  readonly store: number;
}
