/** The zones that functions take as arguments, where an abbreviation comes before a zone of the same name. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { ValueContext } from '../data-type.ts';
import type { Int8 } from '../value.ts';
import { type Abbreviation, abbreviationAt, abbreviationOffsetOfLocal, findAbbreviation } from './abbreviations.ts';
import type { Interval } from './interval.ts';
import { formatInterval } from './interval-output.ts';
import { MICROS_PER_SECOND, wholeUnits } from './microseconds.ts';
import { findZone, fixedZone, periodOf, secondsOf, sessionZone, zoneNotRecognized } from './zone.ts';
import { Zone } from './zone-rules.ts';

function lookUp(name: string, context: ValueContext): Zone | Abbreviation {
  const found = (name.includes('/') ? undefined : findAbbreviation(name, sessionZone(context))) ?? findZone(name);
  if (!found) throw zoneNotRecognized(name);
  return found;
}

export function zoneArgument(name: string, context: ValueContext): Zone {
  const found = lookUp(name, context);
  if (found instanceof Zone) return found;
  return 'offset' in found ? fixedZone(found.offset) : present(findZone(found.zoneName));
}

export function offsetAtInstant(name: string, instant: Int8, context: ValueContext): number {
  const found = lookUp(name, context);
  return (found instanceof Zone ? periodOf(instant, found) : abbreviationAt(found, secondsOf(instant))).offset;
}

export function offsetAtLocalTime(name: string, local: Int8, context: ValueContext): number {
  const found = lookUp(name, context);
  const seconds = secondsOf(local);
  return found instanceof Zone ? found.offsetOfLocal(seconds) : abbreviationOffsetOfLocal(found, seconds);
}

export function offsetOfInterval(interval: Interval, context: ValueContext): number {
  if (interval.months === 0 && interval.days === 0) return wholeUnits(interval.micros, MICROS_PER_SECOND) | 0;
  const text = formatInterval(interval, context.format.intervalStyle);
  const demand = interval.infinitySign === 0 ? 'not include months or days' : 'be finite';
  throw new SqlError('invalid_parameter_value', `interval time zone "${text}" must ${demand}`);
}
