/** Finds time zones by name, and moves timestamps between UTC and local time. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { ValueContext } from '../data-type.ts';
import { exactSum } from '../integer-arithmetic.ts';
import type { Int8 } from '../value.ts';
import { parseInterval } from './interval-input.ts';
import { MICROS_PER_SECOND, remainder, wholeUnits } from './microseconds.ts';
import { constantRule, type Period, parseZoneRule } from './posix-zone.ts';
import { namedZone } from './zone-data.ts';
import { Zone } from './zone-rules.ts';

const MAX_NAME_LENGTH = 255;
const MAX_CACHED_ZONES = 1000;

export function fixedZone(offset: number, abbreviation = ''): Zone {
  return new Zone(abbreviation, constantRule({ abbreviation, offset, isDaylight: false }));
}

export const UTC = fixedZone(0, 'UTC');
const zonesBySpelling = new Map<string, Zone>();

/** A zone of the IANA database, in any letter case, or a POSIX specification. */
export function findZone(name: string): Zone | undefined {
  if (name === 'UTC') return UTC;
  let zone = zonesBySpelling.get(name);
  if (zone || name.length > MAX_NAME_LENGTH) return zone;

  const upperCase = name.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  zone = namedZone(upperCase.replace(/^:/, ''));
  if (!zone) {
    const rule = name.startsWith(':') ? undefined : parseZoneRule(upperCase);
    if (!rule) return undefined;
    zone = new Zone(upperCase, rule);
  }

  if (zonesBySpelling.size >= MAX_CACHED_ZONES) zonesBySpelling.clear();
  zonesBySpelling.set(name, zone);
  return zone;
}

export function zoneNotRecognized(name: string): SqlError {
  return new SqlError('invalid_parameter_value', `time zone "${name}" not recognized`);
}

export function sessionZone(context: ValueContext): Zone {
  return present(findZone(context.format.timeZone), 'session time zone');
}

/** An offset as `+05`, `+05:30` or `+05:30:15`. */
export function formatOffset(offset: number, alwaysMinutes = false): string {
  const size = Math.abs(offset);
  const parts = [Math.floor(size / 3600)];
  if (size % 3600 !== 0 || alwaysMinutes) parts.push(Math.floor(size / 60) % 60);
  if (size % 60 !== 0) parts.push(size % 60);
  return (offset < 0 ? '-' : '+') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}

function nameOfOffset(offset: number): string | undefined {
  const text = formatOffset(offset);
  return findZone(`<${text}>${offset < 0 ? '+' : '-'}${text.slice(1)}`)?.name;
}

function invalidSetting(text: string, detail: string): SqlError {
  return new SqlError('invalid_parameter_value', `invalid value for parameter "TimeZone": "${text}"`, { detail });
}

/**
 * Turns a value of SET TimeZone into the name that SHOW prints. An invalid value gives undefined, or throws where
 * PostgreSQL's error has more detail.
 */
export function canonicalZoneName(text: string): string | undefined {
  if (text === 'UTC') return text;

  const literal = /^interval\s*'([^']*)'$/i.exec(text)?.[1];
  let offset: number | undefined;
  if (literal !== undefined) {
    const interval = parseInterval(literal, -1, false);
    if (interval.months !== 0) throw invalidSetting(text, 'Cannot specify months in time zone interval.');
    if (interval.days !== 0) throw invalidSetting(text, 'Cannot specify days in time zone interval.');
    offset = wholeUnits(interval.micros, MICROS_PER_SECOND);
  } else if (/^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    offset = Math.trunc(Number(text) * 3600);
  }
  if (offset !== undefined) {
    const name = nameOfOffset(offset);
    if (name === undefined) throw invalidSetting(text, 'UTC timezone offset is out of range.');
    return name;
  }

  const zone = findZone(text);
  if (zone && zone.periodAt(0).offset % 60 !== 0) {
    throw new SqlError('invalid_parameter_value', `time zone "${text}" appears to use leap seconds`, {
      detail: 'PostgreSQL does not support leap seconds.',
    });
  }
  return zone?.name;
}

export function secondsOf(timestamp: Int8): number {
  if (typeof timestamp === 'number') return Math.floor(timestamp / MICROS_PER_SECOND);
  return wholeUnits(timestamp, MICROS_PER_SECOND) - (remainder(timestamp, MICROS_PER_SECOND) < 0 ? 1 : 0);
}

export function periodOf(instant: Int8, zone: Zone): Period {
  return zone.periodAt(secondsOf(instant));
}

export function shift(timestamp: Int8, seconds: number): Int8 {
  return seconds === 0 ? timestamp : exactSum(timestamp, seconds * MICROS_PER_SECOND);
}

/** The local time in a zone at a finite instant. Its range is not checked. */
export function localTimeOf(instant: Int8, zone: Zone): Int8 {
  return shift(instant, zone.fixedOffset ?? periodOf(instant, zone).offset);
}

/** The instant at which the zone's clocks show a finite time. Not checked against the range. */
export function instantOf(local: Int8, zone: Zone): Int8 {
  return shift(local, -(zone.fixedOffset ?? zone.offsetOfLocal(secondsOf(local))));
}
