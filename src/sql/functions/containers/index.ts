/** The family of functions on arrays, records and enums. */

import { int2vectorCodec, oidvectorCodec } from '../../../types/array/vector.ts';
import type { SqlArray } from '../../../types/value.ts';
import type { Family } from '../builtin.ts';
import { arrayArrangingFunctions } from './array-arranging.ts';
import { arrayBuildingFunctions } from './array-building.ts';
import { arraySearchingFunctions } from './array-searching.ts';
import { comparisonFunctions } from './comparison.ts';
import { enumFunctions } from './enums.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    int2vector: SqlArray;
    oidvector: SqlArray;
  }
}

export const containerFamily: Family = {
  codecs: { int2vector: int2vectorCodec, oidvector: oidvectorCodec },
  functions: () => [
    ...arrayBuildingFunctions(),
    ...arraySearchingFunctions(),
    ...arrayArrangingFunctions(),
    ...comparisonFunctions(),
    ...enumFunctions(),
  ],
};
