/** The names of units, as interval input, `extract` and `date_trunc` spell them. */
import { lazy } from '../../runtime/lazy.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from './microseconds.ts';

const SPELLINGS = {
  microsecond: 'us usec usecs usecond useconds microsecon',
  millisecond: 'ms msec msecs msecond mseconds millisecon',
  second: 's sec secs second seconds',
  minute: 'm min mins minute minutes',
  hour: 'h hr hrs hour hours',
  day: 'd day days',
  week: 'w week weeks',
  month: 'mon mons month months',
  quarter: 'qtr quarter',
  year: 'y yr yrs year years',
  decade: 'dec decs decade decades',
  century: 'c cent century centuries',
  millennium: 'mil mils millennia millennium',
  timezone: 'timezone',
  timezone_hour: 'timezone_h',
  timezone_minute: 'timezone_m',
} as const;

/** The units that can also label a number in a date, though only a Julian day is still accepted there. */
export const LABELS = {
  d: 'day',
  dow: 'dow',
  doy: 'doy',
  h: 'hour',
  isodow: 'isodow',
  isoyear: 'isoyear',
  j: 'julian',
  jd: 'julian',
  julian: 'julian',
  m: 'month',
  mm: 'minute',
  s: 'second',
  y: 'year',
} as const;

export type Unit = keyof typeof SPELLINGS | (typeof LABELS)[keyof typeof LABELS] | 'epoch';

type Scales = Readonly<Partial<Record<Unit, number>>>;
export const MICROS_IN: Scales = {
  microsecond: 1,
  millisecond: 1000,
  second: MICROS_PER_SECOND,
  minute: MICROS_PER_MINUTE,
  hour: MICROS_PER_HOUR,
};
export const YEARS_IN: Scales = { year: 1, decade: 10, century: 100, millennium: 1000 };

const units = lazy(
  () =>
    new Map(Object.entries(SPELLINGS).flatMap(([unit, words]) => words.split(' ').map((each) => [each, unit as Unit]))),
);

/** Only the first ten letters count. */
export function findUnit(word: string): Unit | undefined {
  return units().get(word.slice(0, 10));
}

/** `supported` is the verdict on a word that means something, only not for this type. */
export function unitError(
  word: string,
  verdict: 'recognized' | 'supported',
  typeName: string,
  detail?: string,
): SqlError {
  const condition = verdict === 'supported' ? 'feature_not_supported' : 'invalid_parameter_value';
  return new SqlError(condition, `unit "${word}" not ${verdict} for type ${typeName}`, { detail });
}

export function foldUnit(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()).slice(0, 63);
}
