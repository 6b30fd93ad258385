/** Arithmetic on dates, times and timestamps, with `age`, `date_bin` and `generate_series`. */

import { SqlError } from '../../../runtime/sql-error.ts';
import {
  addDays,
  addInterval,
  addToTime,
  age,
  binTimestamp,
  dateAtTime,
  dateAtTimeTz,
  subtractDates,
  subtractFromTime,
  subtractInterval,
  subtractTimestamps,
} from '../../../types/datetime/arithmetic.ts';
import { dateToTimestamp, dateToTimestampTz, timestampTzToDate } from '../../../types/datetime/conversion.ts';
import { Interval } from '../../../types/datetime/interval.ts';
import { TimeTz } from '../../../types/datetime/time.ts';
import { sessionZone, UTC } from '../../../types/datetime/zone.ts';
import { zoneArgument } from '../../../types/datetime/zone-argument.ts';
import type { Zone } from '../../../types/datetime/zone-rules.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Builtin, scalar, setOf, type TypeName, type ValueOf } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';

/** An addition under its two names, one for each order of the operands. */
function commutative<A extends TypeName, B extends TypeName, R extends TypeName>(
  [name, swappedName]: readonly [string, string],
  [first, second]: readonly [A, B],
  result: R,
  add: (a: ValueOf<A>, b: ValueOf<B>, context: CallContext) => ValueOf<R>,
): Builtin[] {
  return [
    scalar(name, [first, second], result, add),
    scalar(swappedName, [second, first], result, (b, a, context) => add(a, b, context)),
  ];
}

function* series(start: Int8, end: Int8, step: Interval, zone: Zone): Generator<Int8> {
  if (step.span === 0) throw new SqlError('invalid_parameter_value', 'step size cannot equal zero');
  if (step.infinitySign !== 0) throw new SqlError('invalid_parameter_value', 'step size cannot be infinite');
  const ascends = step.span > 0;
  for (let value = start; ascends ? value <= end : value >= end; value = addInterval(value, step, zone)) yield value;
}

function today(context: CallContext): number {
  return timestampTzToDate(context.transactionTimestamp, sessionZone(context));
}

function addInSession(instant: Int8, interval: Interval, context: CallContext): Int8 {
  return addInterval(instant, interval, sessionZone(context));
}

function subtractInSession(instant: Int8, interval: Interval, context: CallContext): Int8 {
  return subtractInterval(instant, interval, sessionZone(context));
}

function dateArithmetic(): Builtin[] {
  return [
    ...commutative(['date_pli', 'integer_pl_date'], ['date', 'int4'], 'date', addDays),
    scalar('date_mii', ['date', 'int4'], 'date', (date, days) => addDays(date, -days)),
    scalar('date_mi', ['date', 'date'], 'int4', subtractDates),
    ...commutative(['date_pl_interval', 'interval_pl_date'], ['date', 'interval'], 'timestamp', (date, interval) =>
      addInterval(dateToTimestamp(date), interval, UTC),
    ),
    scalar('date_mi_interval', ['date', 'interval'], 'timestamp', (date, interval) =>
      subtractInterval(dateToTimestamp(date), interval, UTC),
    ),
    ...commutative(['datetime_pl', 'timedate_pl'], ['date', 'time'], 'timestamp', dateAtTime),
    ...commutative(['datetimetz_pl', 'timetzdate_pl'], ['date', 'timetz'], 'timestamptz', dateAtTimeTz),
  ];
}

function timeArithmetic(): Builtin[] {
  return [
    ...commutative(['time_pl_interval', 'interval_pl_time'], ['time', 'interval'], 'time', addToTime),
    scalar('time_mi_interval', ['time', 'interval'], 'time', subtractFromTime),
    scalar('time_mi_time', ['time', 'time'], 'interval', (a, b) => new Interval(0, 0, a - b)),
    ...commutative(
      ['timetz_pl_interval', 'interval_pl_timetz'],
      ['timetz', 'interval'],
      'timetz',
      ({ time, offset }, interval) => new TimeTz(addToTime(time, interval), offset),
    ),
    scalar(
      'timetz_mi_interval',
      ['timetz', 'interval'],
      'timetz',
      ({ time, offset }, interval) => new TimeTz(subtractFromTime(time, interval), offset),
    ),
  ];
}

function timestampArithmetic(): Builtin[] {
  const type = 'timestamp';
  return [
    ...commutative(
      ['timestamp_pl_interval', 'interval_pl_timestamp'],
      [type, 'interval'],
      type,
      (timestamp, interval) => addInterval(timestamp, interval, UTC),
    ),
    scalar('timestamp_mi_interval', [type, 'interval'], type, (timestamp, interval) =>
      subtractInterval(timestamp, interval, UTC),
    ),
    scalar('timestamp_mi', [type, type], 'interval', subtractTimestamps),
    scalar('age', [type, type], 'interval', (a, b) => age(a, b, UTC)),
    scalar('age', [type], 'interval', (timestamp, context) => age(dateToTimestamp(today(context)), timestamp, UTC)),
    scalar('date_bin', ['interval', type, type], type, binTimestamp),
    setOf('generate_series', [type, type, 'interval'], type, (start, end, step) => series(start, end, step, UTC)),
  ];
}

function timestampTzArithmetic(): Builtin[] {
  const type = 'timestamptz';
  return [
    ...commutative(['timestamptz_pl_interval', 'interval_pl_timestamptz'], [type, 'interval'], type, addInSession),
    scalar('timestamptz_mi_interval', [type, 'interval'], type, subtractInSession),
    scalar('timestamptz_mi', [type, type], 'interval', subtractTimestamps),
    scalar('date_add', [type, 'interval'], type, addInSession),
    scalar('date_subtract', [type, 'interval'], type, subtractInSession),
    scalar('date_add', [type, 'interval', 'text'], type, (instant, interval, zone, context) =>
      addInterval(instant, interval, zoneArgument(zone, context)),
    ),
    scalar('date_subtract', [type, 'interval', 'text'], type, (instant, interval, zone, context) =>
      subtractInterval(instant, interval, zoneArgument(zone, context)),
    ),
    scalar('age', [type, type], 'interval', (a, b, context) => age(a, b, sessionZone(context))),
    scalar('age', [type], 'interval', (instant, context) => {
      const zone = sessionZone(context);
      return age(dateToTimestampTz(today(context), zone), instant, zone);
    }),
    scalar('date_bin', ['interval', type, type], type, binTimestamp),
    setOf('generate_series', [type, type, 'interval'], type, (start, end, step, context) =>
      series(start, end, step, sessionZone(context)),
    ),
    setOf('generate_series', [type, type, 'interval', 'text'], type, (start, end, step, zone, context) =>
      series(start, end, step, zoneArgument(zone, context)),
    ),
  ];
}

export function arithmeticFunctions(): Builtin[] {
  return [...dateArithmetic(), ...timeArithmetic(), ...timestampArithmetic(), ...timestampTzArithmetic()];
}
