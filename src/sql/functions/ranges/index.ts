/** The family of functions on ranges and multiranges. */

import type { Multirange } from '../../../types/range/multirange.ts';
import type { Range } from '../../../types/range/range.ts';
import type { Family } from '../builtin.ts';
import { constructorFunctions } from './constructors.ts';
import { hashFunctions } from './hashes.ts';
import { operationFunctions } from './operations.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    anyrange: Range;
    int4range: Range;
    int8range: Range;
    numrange: Range;
    daterange: Range;
    tsrange: Range;
    tstzrange: Range;
    anymultirange: Multirange;
  }
}

export const rangeFamily: Family = {
  functions: () => [...constructorFunctions(), ...operationFunctions(), ...hashFunctions()],
};
