/** AT TIME ZONE, AT LOCAL, and the lists of zones and abbreviations. */
import { present } from '../../../runtime/sql-error.ts';
import { abbreviationAt, defaultAbbreviations } from '../../../types/datetime/abbreviations.ts';
import { floorModulo } from '../../../types/datetime/calendar.ts';
import { toInstant, toLocal } from '../../../types/datetime/conversion.ts';
import { Interval } from '../../../types/datetime/interval.ts';
import { MICROS_PER_DAY, MICROS_PER_SECOND } from '../../../types/datetime/microseconds.ts';
import type { Period } from '../../../types/datetime/posix-zone.ts';
import { TimeTz } from '../../../types/datetime/time.ts';
import { checkTimestamp, isFiniteTimestamp } from '../../../types/datetime/timestamp.ts';
import { periodOf, secondsOf, sessionZone, shift } from '../../../types/datetime/zone.ts';
import { offsetAtInstant, offsetAtLocalTime, offsetOfInterval } from '../../../types/datetime/zone-argument.ts';
import { allNamedZones } from '../../../types/datetime/zone-data.ts';
import { RecordValue, type Row } from '../../../types/value.ts';
import { type Builtin, scalar, setOfFor } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';

function moveTime(value: TimeTz, offset: number): TimeTz {
  return new TimeTz(floorModulo(value.universalTime + offset * MICROS_PER_SECOND, MICROS_PER_DAY), offset);
}

function listing(name: string, rows: (now: number, context: CallContext) => Row[]): Builtin {
  return setOfFor(name, [], 'record', ({ resultType }) => (context) => {
    const now = secondsOf(context.transactionTimestamp);
    return rows(now, context).map((row) => new RecordValue(present(resultType.fields), row));
  });
}

function describe(period: Period, abbreviation = period.abbreviation): Row {
  return [abbreviation, new Interval(0, 0, period.offset * MICROS_PER_SECOND), period.isDaylight];
}

function sessionAbbreviations(now: number, context: CallContext): Row[] {
  const zone = sessionZone(context);
  return [...new Set(zone.periods.map(({ abbreviation }) => abbreviation))].flatMap((abbreviation) => {
    const period = /^[A-Z]*$/.test(abbreviation) ? zone.meaningAt(abbreviation, now) : undefined;
    return period ? [describe(period)] : [];
  });
}

export function zoneFunctions(): Builtin[] {
  return [
    scalar('timezone', ['text', 'timestamptz'], 'timestamp', (zone, instant, context) =>
      isFiniteTimestamp(instant) ? checkTimestamp(shift(instant, offsetAtInstant(zone, instant, context))) : instant,
    ),
    scalar('timezone', ['text', 'timestamp'], 'timestamptz', (zone, local, context) =>
      isFiniteTimestamp(local) ? checkTimestamp(shift(local, -offsetAtLocalTime(zone, local, context))) : local,
    ),
    scalar('timezone', ['text', 'timetz'], 'timetz', (zone, time, context) =>
      moveTime(time, offsetAtInstant(zone, context.transactionTimestamp, context)),
    ),
    scalar('timezone', ['interval', 'timestamptz'], 'timestamp', (zone, instant, context) =>
      isFiniteTimestamp(instant) ? checkTimestamp(shift(instant, offsetOfInterval(zone, context))) : instant,
    ),
    scalar('timezone', ['interval', 'timestamp'], 'timestamptz', (zone, local, context) =>
      isFiniteTimestamp(local) ? checkTimestamp(shift(local, -offsetOfInterval(zone, context))) : local,
    ),
    scalar('timezone', ['interval', 'timetz'], 'timetz', (zone, time, context) =>
      moveTime(time, offsetOfInterval(zone, context)),
    ),
    scalar('timezone', ['timestamptz'], 'timestamp', (instant, context) => toLocal(instant, sessionZone(context))),
    scalar('timezone', ['timestamp'], 'timestamptz', (local, context) => toInstant(local, sessionZone(context))),
    scalar('timezone', ['timetz'], 'timetz', (time, context) =>
      moveTime(time, periodOf(context.transactionTimestamp, sessionZone(context)).offset),
    ),
    listing('pg_timezone_names', (now) => allNamedZones().map((zone) => [zone.name, ...describe(zone.periodAt(now))])),
    listing('pg_timezone_abbrevs_abbrevs', (now) =>
      Array.from(defaultAbbreviations(), ([name, entry]) => describe(abbreviationAt(entry, now), name)),
    ),
    listing('pg_timezone_abbrevs_zone', sessionAbbreviations),
  ];
}
