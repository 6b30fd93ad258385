import fc from 'fast-check';
import { expect, test } from 'vitest';
import { calendarFromDays, DAY_OF_1970, dayOfWeek, daysFromCalendar } from '../../src/types/datetime/calendar.ts';
import { intervalCodec, timestampTzCodec } from '../../src/types/datetime/codecs.ts';
import { Interval } from '../../src/types/datetime/interval.ts';
import { findZone } from '../../src/types/datetime/zone.ts';
import { allNamedZones } from '../../src/types/datetime/zone-data.ts';
import { canonicalInt8 } from '../../src/types/value.ts';

const RUNS = { seed: 1, numRuns: 2000 };

function contextWith(format) {
  return { format: { dateStyle: 'ISO', dateOrder: 'MDY', intervalStyle: 'postgres', timeZone: 'UTC', ...format } };
}

function expectRoundTrips(codec, value, context) {
  expect(codec.parse(codec.format(value, context), -1, context)).toEqual(value);
  expect(codec.decode(Buffer.from(codec.encode(value, context)), -1, context)).toEqual(value);
}

test("the calendar agrees with JavaScript's", () => {
  const property = fc.property(fc.integer({ min: -2_500_000, max: 90_000_000 }), (days) => {
    const date = new Date((days - DAY_OF_1970) * 86_400_000);
    const expected = { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
    expect(calendarFromDays(days)).toEqual(expected);
    expect(daysFromCalendar(expected.year, expected.month, expected.day)).toBe(days);
    expect(dayOfWeek(days)).toBe(date.getUTCDay());
  });
  fc.assert(property, RUNS);
});

test('a timestamp survives its text and binary forms in any zone', () => {
  const instants = fc.oneof(fc.bigInt(-(10n ** 17n), 9n * 10n ** 18n), fc.bigInt(-(10n ** 15n), 10n ** 15n));
  const zones = fc.constantFrom(...allNamedZones().map(({ name }) => name));
  const property = fc.property(instants, zones, (instant, timeZone) => {
    expectRoundTrips(timestampTzCodec, canonicalInt8(instant), contextWith({ timeZone }));
  });
  fc.assert(property, RUNS);
});

test('an interval survives its text and binary forms in every style', () => {
  const styles = fc.constantFrom('postgres', 'postgres_verbose', 'sql_standard', 'iso_8601');
  const field = fc.integer({ min: -(2 ** 31) + 1, max: 2 ** 31 - 1 });
  const property = fc.property(
    field,
    field,
    fc.bigInt(-(2n ** 62n), 2n ** 62n),
    styles,
    (months, days, micros, intervalStyle) => {
      expectRoundTrips(
        intervalCodec,
        new Interval(months, days, canonicalInt8(micros)),
        contextWith({ intervalStyle }),
      );
    },
  );
  fc.assert(property, RUNS);
});

test('a recorded zone and its POSIX rule agree across the last recorded transition', () => {
  const recorded = findZone('America/New_York');
  const ruled = findZone('EST5EDT,M3.2.0,M11.1.0');
  const property = fc.property(fc.integer({ min: daysFromCalendar(2007, 1, 1) * 24, max: 1_000_000 }), (hours) => {
    expect(recorded.periodAt(hours * 3600)).toEqual(ruled.periodAt(hours * 3600));
  });
  fc.assert(property, RUNS);
});
