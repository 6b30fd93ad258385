import type { Owned } from './objects.ts';

/** SQL knows it by `number`, which its creator may choose, so that is not its OID here. `name` is that number's text. */
export interface LargeObject extends Owned {
  readonly kind: 'largeObject';
  readonly number: number;
  /** A heap with a row for each page that has been written. */
  readonly store: number;
}
