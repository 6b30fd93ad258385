// `npm test` runs expensive tests at a small size, or a sample of them. `npm run test:long` runs each test file that
// imports this module again, at full size.
import { inject, test } from 'vitest';

export const isLongRun = inject('isLongRun');

/** Chooses a size, a count or a list of cases for this run. */
export function sized({ short, long }) {
  return isLongRun ? long : short;
}

/** All cases in the long run, and otherwise every so many of them, starting with the first. */
export function sampled(cases, { every }) {
  return isLongRun ? cases : cases.filter((_, position) => position % every === 0);
}

/** A test that proves nothing at a small size. `npm test` lists it as skipped. */
export const longTest = test.runIf(isLongRun);
