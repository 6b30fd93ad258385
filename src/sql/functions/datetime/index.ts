/** The family of date and time functions. */

import {
  dateCodec,
  intervalCodec,
  timeCodec,
  timestampCodec,
  timestampTzCodec,
  timeTzCodec,
} from '../../../types/datetime/codecs.ts';
import type { Interval } from '../../../types/datetime/interval.ts';
import type { TimeTz } from '../../../types/datetime/time.ts';
import type { Family } from '../builtin.ts';
import { arithmeticFunctions } from './arithmetic.ts';
import { castFunctions } from './casts.ts';
import { clockFunctions } from './clock.ts';
import { comparisonFunctions } from './comparison.ts';
import { fieldFunctions } from './fields.ts';
import { intervalFunctions } from './intervals.ts';
import { zoneFunctions } from './zones.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    timetz: TimeTz;
    interval: Interval;
  }
}

export const datetimeFamily: Family = {
  codecs: {
    date: dateCodec,
    time: timeCodec,
    timetz: timeTzCodec,
    timestamp: timestampCodec,
    timestamptz: timestampTzCodec,
    interval: intervalCodec,
  },
  functions: () => [
    ...arithmeticFunctions(),
    ...castFunctions(),
    ...clockFunctions(),
    ...comparisonFunctions(),
    ...fieldFunctions(),
    ...intervalFunctions(),
    ...zoneFunctions(),
  ],
};
