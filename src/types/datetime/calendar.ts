/** The proleptic Gregorian calendar. Days count from 2000-01-01, and year 0 is 1 BC. */

export interface CalendarDate {
  year: number;
  month: number;
  day: number;
}

export const JULIAN_DAY_OF_2000 = 2451545;
export const DAY_OF_1970 = -10957;

export const MONTH_NAMES: readonly string[] = [
  'January',
  'February',
  'March',
  'April',
  'May',
  'June',
  'July',
  'August',
  'September',
  'October',
  'November',
  'December',
];
export const DAY_NAMES: readonly string[] = [
  'Sunday',
  'Monday',
  'Tuesday',
  'Wednesday',
  'Thursday',
  'Friday',
  'Saturday',
];

/** The calendar repeats after an era of 400 years. */
const DAYS_PER_ERA = 146097;
/** The arithmetic counts years from 1 March, so that the leap day comes last. */
const DAY_OF_MARCH_2000 = 60;

export function floorModulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

/** Division toward zero that never gives -0. */
export function quotient(value: number, divisor: number): number {
  return Math.trunc(value / divisor) + 0;
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return isLeapYear(year) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

export function daysFromCalendar(year: number, month: number, day: number): number {
  const years = year - (month <= 2 ? 2001 : 2000);
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  const sinceMarch = Math.floor((153 * (month <= 2 ? month + 9 : month - 3) + 2) / 5) + day - 1;
  return years * 365 + leapDays + sinceMarch + DAY_OF_MARCH_2000;
}

export function calendarFromDays(days: number): CalendarDate {
  const era = Math.floor((days - DAY_OF_MARCH_2000) / DAYS_PER_ERA);
  const dayOfEra = (days - DAY_OF_MARCH_2000 - era * DAYS_PER_ERA) | 0;

  // Without its leap days (one in 4 years, less one in 100, plus one in 400), every year of the era has 365 days.
  const years = ((dayOfEra - ((dayOfEra / 1460) | 0) + ((dayOfEra / 36524) | 0) - ((dayOfEra / 146096) | 0)) / 365) | 0;
  const sinceMarch = dayOfEra - (365 * years + (years >> 2) - ((years / 100) | 0));

  // From March on, each five months have 153 days.
  const monthIndex = ((5 * sinceMarch + 2) / 153) | 0;
  return {
    year: 2000 + era * 400 + years + (monthIndex >= 10 ? 1 : 0),
    month: monthIndex >= 10 ? monthIndex - 9 : monthIndex + 3,
    day: sinceMarch - (((153 * monthIndex + 2) / 5) | 0) + 1,
  };
}

/** Sunday is 0. */
export function dayOfWeek(days: number): number {
  return floorModulo(days + 6, 7);
}

export function dayOfYear(days: number): number {
  return days - daysFromCalendar(calendarFromDays(days).year, 1, 0);
}

export function mondayOnOrBefore(days: number): number {
  return days - floorModulo(days + 5, 7);
}

/** The Monday of week 1, which is the week of 4 January. */
export function isoYearStart(year: number): number {
  return mondayOnOrBefore(daysFromCalendar(year, 1, 4));
}

export function isoYear(days: number): number {
  return calendarFromDays(mondayOnOrBefore(days) + 3).year;
}

export function isoWeek(days: number): number {
  return Math.floor((days - isoYearStart(isoYear(days))) / 7) + 1;
}

/** The year as written beside AD or BC. */
export function yearOfEra(year: number): number {
  return year > 0 ? year : 1 - year;
}
