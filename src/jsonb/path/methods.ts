/** The item methods of paths. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { parseBoolean } from '../../types/boolean.ts';
import { parseFloat8 } from '../../types/float.ts';
import { parseInt4, parseInt8 } from '../../types/integer.ts';
import { abs, ceil, floor } from '../../types/numeric/arithmetic.ts';
import { applyNumericTypmod, numericCodec } from '../../types/numeric/codec.ts';
import { numericFromFloat8, numericFromInt8, numericToInt4, numericToInt8 } from '../../types/numeric/conversion.ts';
import type { Numeric } from '../../types/numeric/numeric.ts';
import { formatNumeric, parseNumeric } from '../../types/numeric/text.ts';
import { attempt } from '../attempt.ts';
import {
  childCount,
  isArray,
  JSONB_FALSE,
  JSONB_TRUE,
  KIND_NAMES,
  Kind,
  kindAt,
  numberTextAt,
  stringAt,
} from '../format.ts';
import { jsonbOfNumeric, numericAt } from '../number.ts';
import { textAt } from '../print.ts';
import { jsonbNumber, jsonbString } from '../writer.ts';
import { DATETIME_TYPE_NAMES, readDatetime } from './datetime.ts';
import { type Evaluation, type Failure, failure, type Scope, Status, type Step, unwrapping } from './evaluation.ts';
import { compileKeyValue } from './key-value.ts';
import { isString } from './predicates.ts';
import type { DatetimeCall, PlainMethod } from './tree.ts';

function onlyAppliesTo(method: string, what: string): string {
  return `jsonpath item method .${method}() can only be applied to ${what}`;
}

function badItem(message: string): Failure {
  return failure('non_numeric_sql_json_item', message);
}

function invalidArgument(method: string, text: string, typeName: string): Failure {
  return badItem(`argument "${text}" of jsonpath item method .${method}() is invalid for type ${typeName}`);
}

export function compileMethod(name: PlainMethod, scope: Scope, next: Step): Step {
  switch (name) {
    case 'type':
      return compileType(next);
    case 'size':
      return compileSize(scope, next);
    case 'keyvalue':
      return unwrapping(
        scope,
        compileKeyValue(failure('sql_json_object_not_found', onlyAppliesTo(name, 'an object')), next),
      );
    case 'abs':
    case 'floor':
    case 'ceiling':
      return unwrapping(scope, compileRounding(name, { abs, floor, ceiling: ceil }[name], next));
    case 'boolean':
      return unwrapping(scope, compileBoolean(next));
    case 'string':
      return unwrapping(scope, compileString(next));
    default:
      return unwrapping(scope, compileConversion(name, CONVERSIONS[name], next));
  }
}

function compileType(next: Step): Step {
  const names = KIND_NAMES.map((name) => jsonbString(name));
  return (bytes, at, run) => {
    const datetime = run.datetimeOf(bytes);
    const name = datetime ? jsonbString(DATETIME_TYPE_NAMES[datetime.type]) : present(names[kindAt(bytes, at)]);
    return next(name, 0, run);
  };
}

function compileSize({ lax, lenient }: Scope, next: Step): Step {
  const notArray = failure('sql_json_array_not_found', onlyAppliesTo('size', 'an array'));
  return (bytes, at, run) => {
    if (!lax && !isArray(bytes, at)) return lenient ? Status.Continue : run.fail(notArray);
    return next(jsonbNumber(String(isArray(bytes, at) ? childCount(bytes, at) : 1)), 0, run);
  };
}

function compileRounding(name: string, apply: (value: Numeric) => Numeric, next: Step): Step {
  const notNumber = badItem(onlyAppliesTo(name, 'a numeric value'));
  return (bytes, at, run) =>
    kindAt(bytes, at) === Kind.Number ? next(jsonbOfNumeric(apply(numericAt(bytes, at))), 0, run) : run.fail(notNumber);
}

function compileBoolean(next: Step): Step {
  const wrongKind = badItem(onlyAppliesTo('boolean', 'a boolean, string, or numeric value'));
  return (bytes, at, run) => {
    const kind = kindAt(bytes, at);
    if (kind === Kind.Boolean) return next(bytes, at, run);
    if (kind !== Kind.Number && !isString(bytes, at, run)) return run.fail(wrongKind);
    const text = present(textAt(bytes, at));
    const value = kind === Kind.Number ? attempt(() => parseInt4(text) !== 0) : parseBoolean(text);
    if (typeof value !== 'boolean') return run.fail(invalidArgument('boolean', text, 'boolean'));
    return next(value ? JSONB_TRUE : JSONB_FALSE, 0, run);
  };
}

function compileString(next: Step): Step {
  const wrongKind = badItem(onlyAppliesTo('string', 'a boolean, string, numeric, or datetime value'));
  return (bytes, at, run) => {
    const kind = kindAt(bytes, at);
    if (kind === Kind.Null || kind >= Kind.Array) return run.fail(wrongKind);
    return next(jsonbString(present(textAt(bytes, at))), 0, run);
  };
}

/** A method that converts to a numeric type. Both functions throw if the value does not fit the type. */
interface Conversion {
  readonly typeName: string;
  fromNumber(value: Numeric): Numeric;
  fromString(text: string): Numeric;
}

const CONVERSIONS = {
  double: {
    typeName: 'double precision',
    fromNumber(value) {
      parseFloat8(formatNumeric(value));
      return value;
    },
    fromString: (text) => numericFromFloat8(parseFloat8(text)),
  },
  number: { typeName: 'numeric', fromNumber: (value) => value, fromString: (text) => parseNumeric(text) },
  integer: {
    typeName: 'integer',
    fromNumber: (value) => numericFromInt8(numericToInt4(value)),
    fromString: (text) => numericFromInt8(parseInt4(text)),
  },
  bigint: {
    typeName: 'bigint',
    fromNumber: (value) => numericFromInt8(numericToInt8(value)),
    fromString: (text) => numericFromInt8(parseInt8(text)),
  },
} satisfies Record<string, Conversion>;

function compileConversion(name: string, conversion: Conversion, next: Step): Step {
  const wrongKind = badItem(onlyAppliesTo(name, 'a string or numeric value'));
  const notFinite = badItem(`NaN or Infinity is not allowed for jsonpath item method .${name}()`);
  return (bytes, at, run) => {
    const isNumber = kindAt(bytes, at) === Kind.Number;
    if (!isNumber && !isString(bytes, at, run)) return run.fail(wrongKind);
    const value = attempt(() =>
      isNumber ? conversion.fromNumber(numericAt(bytes, at)) : conversion.fromString(stringAt(bytes, at)),
    );
    if (value instanceof SqlError) {
      return run.fail(invalidArgument(name, present(textAt(bytes, at)), conversion.typeName));
    }
    return value.isFinite ? next(jsonbOfNumeric(value), 0, run) : run.fail(notFinite);
  };
}

function fitsInteger(value: Numeric): boolean {
  return !(attempt(() => numericToInt4(value)) instanceof SqlError);
}

export function compileDecimal(modifiers: readonly Numeric[], next: Step): Step {
  const tooLarge = modifiers.findIndex((modifier) => !fitsInteger(modifier));
  const outOfRange = badItem(
    `${tooLarge === 0 ? 'precision' : 'scale'} of jsonpath item method .decimal() is out of range for type integer`,
  );
  let typmod: number | SqlError | undefined;
  const round: Step = (bytes, at, run) => {
    if (tooLarge >= 0) return run.fail(outOfRange);
    typmod ??= attempt(() => present(numericCodec.parseTypmod)(modifiers.map(formatNumeric), run.context));
    const modifier = typmod;
    if (modifier instanceof SqlError) return run.fail(failure('invalid_parameter_value', modifier.message));
    const value = attempt(() => applyNumericTypmod(numericAt(bytes, at), modifier));
    if (value instanceof SqlError) return run.fail(invalidArgument('decimal', numberTextAt(bytes, at), 'numeric'));
    return next(jsonbOfNumeric(value), 0, run);
  };
  return compileConversion('decimal', CONVERSIONS.number, modifiers.length === 0 ? next : round);
}

export function compileDatetimeMethod(call: DatetimeCall, next: Step): Step {
  const condition = 'invalid_argument_for_sql_json_datetime_function';
  const notString = failure(condition, onlyAppliesTo(call.name, 'a string'));
  const badPrecision =
    call.precision && !fitsInteger(call.precision)
      ? failure(condition, `time precision of jsonpath item method .${call.name}() is out of range for type integer`)
      : undefined;
  return (bytes: Uint8Array, at: number, run: Evaluation) => {
    if (!isString(bytes, at, run)) return run.fail(notString);
    if (badPrecision) return run.fail(badPrecision);
    const datetime = readDatetime(stringAt(bytes, at), call, run);
    return typeof datetime === 'function' ? run.fail(datetime) : next(run.datetimeItem(datetime), 0, run);
  };
}
