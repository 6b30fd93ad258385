/** Times of day, with and without a zone, and their split into hours, minutes and seconds. */
import type { Int8 } from '../value.ts';
import {
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  remainder,
  roundMicros,
  wholeUnits,
} from './microseconds.ts';

/** A time with time zone. Like every offset in this folder, `offset` is in seconds east of Greenwich. */
export class TimeTz {
  constructor(
    readonly time: number,
    readonly offset: number,
  ) {}

  /** The time in UTC, which may lie outside the day. */
  get universalTime(): number {
    return this.time - this.offset * MICROS_PER_SECOND;
  }
}

export interface Clock {
  hour: number;
  minute: number;
  second: number;
  microsecond: number;
}

/** The same instant in two zones is not equal: the eastern one sorts first. */
export function compareTimeTz(a: TimeTz, b: TimeTz): number {
  return Math.sign(a.universalTime - b.universalTime || b.offset - a.offset);
}

/** Every part has the sign of the whole. */
export function splitClock(micros: Int8): Clock {
  const withinHour = remainder(micros, MICROS_PER_HOUR);
  const minute = (withinHour / MICROS_PER_MINUTE) | 0;
  const withinMinute = (withinHour - minute * MICROS_PER_MINUTE) | 0;
  const second = (withinMinute / MICROS_PER_SECOND) | 0;
  const microsecond = withinMinute - second * MICROS_PER_SECOND;
  return { hour: wholeUnits(micros, MICROS_PER_HOUR), minute, second, microsecond };
}

export function joinClock({ hour, minute, second, microsecond }: Clock): number {
  return ((hour * 60 + minute) * 60 + second) * MICROS_PER_SECOND + microsecond;
}

/** A leap second and 24:00:00 are allowed. */
export function isValidClock(clock: Clock): boolean {
  const { hour, minute, second, microsecond } = clock;
  if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 60) return false;
  return microsecond >= 0 && microsecond <= MICROS_PER_SECOND && joinClock(clock) <= MICROS_PER_DAY;
}

export function roundTime(time: number, precision: number): number {
  return Number(roundMicros(time, precision));
}
