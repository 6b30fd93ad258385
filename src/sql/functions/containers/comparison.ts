/**
 * Comparison of whole arrays and records. It needs entries of its own because the types of the parts are checked only
 * as values are compared, and because equality asks less of them than order does.
 */

import { lazy } from '../../../runtime/lazy.ts';
import { arrayOrdering } from '../../../types/array/codec.ts';
import { sameDimensions } from '../../../types/array/dimensions.ts';
import type { ValueContext } from '../../../types/data-type.ts';
import { byOrdering, compareRecords } from '../../../types/record.ts';
import type { RecordValue, SqlArray } from '../../../types/value.ts';
import type { Builtin, CallSite, ValueOf } from '../builtin.ts';
import { elementOrdering, isSame } from './element-ordering.ts';

type Comparison<T> = (call: CallSite) => (a: T, b: T, context: ValueContext) => number;

function compareArrays(call: CallSite): (a: SqlArray, b: SqlArray) => number {
  const element = elementOrdering(call, 'a comparison function');
  const ordering = lazy(() => arrayOrdering(element()));
  return (a, b) => ordering().compare(a, b);
}

function distinguishArrays(call: CallSite): (a: SqlArray, b: SqlArray) => number {
  const element = elementOrdering(call, 'an equality operator');
  return (a, b) => {
    if (!sameDimensions(a.dimensions, b.dimensions)) return 1;
    const ordering = element();
    return a.elements.every((value, i) => isSame(value, b.elements[i] ?? null, ordering)) ? 0 : 1;
  };
}

function recordComparison(
  comparison: (context: ValueContext) => Parameters<typeof compareRecords>[2],
): Comparison<RecordValue> {
  return (call) => {
    const left = call.argumentType(0).fields;
    const right = call.argumentType(1).fields;
    return (a, b, context) => compareRecords(a, b, comparison(context), left, right);
  };
}

/** Compares binary forms, and so tells apart values that are equal but not the same, such as 1.0 and 1.00. */
const compareImages = recordComparison((context) => (a, b, { field }) => {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return Buffer.compare(field.type.codec.encode(a, context), field.type.codec.encode(b, context));
});

function operators<Name extends 'anyarray' | 'record'>(
  prefix: string,
  type: Name,
  distinguish: Comparison<ValueOf<Name>>,
  compare: Comparison<ValueOf<Name>>,
): Builtin[] {
  const entry = (
    name: string,
    result: Builtin['result'],
    bind: typeof compare,
    outcome: (order: number, a: unknown, b: unknown) => unknown,
  ): Builtin => ({
    name,
    arguments: [type, type],
    result,
    kind: 'scalar',
    bind(call) {
      const order = bind(call);
      return (a: ValueOf<Name>, b: ValueOf<Name>, context: ValueContext) => outcome(order(a, b, context), a, b);
    },
  });

  const extremes = [
    entry(`${prefix}_larger`, type, compare, (order, a, b) => (order > 0 ? a : b)),
    entry(`${prefix}_smaller`, type, compare, (order, a, b) => (order < 0 ? a : b)),
  ];
  return [
    entry(`${prefix}_eq`, 'bool', distinguish, (order) => order === 0),
    entry(`${prefix}_ne`, 'bool', distinguish, (order) => order !== 0),
    entry(`${prefix}_lt`, 'bool', compare, (order) => order < 0),
    entry(`${prefix}_le`, 'bool', compare, (order) => order <= 0),
    entry(`${prefix}_gt`, 'bool', compare, (order) => order > 0),
    entry(`${prefix}_ge`, 'bool', compare, (order) => order >= 0),
    entry(`bt${prefix.replace('_', '')}cmp`, 'int4', compare, Math.sign),
    ...(prefix === 'record_image' ? [] : extremes),
  ];
}

export function comparisonFunctions(): Builtin[] {
  const equality = byOrdering('an equality operator');
  const order = byOrdering('a comparison function');
  return [
    ...operators('array', 'anyarray', distinguishArrays, compareArrays),
    ...operators(
      'record',
      'record',
      recordComparison(() => equality),
      recordComparison(() => order),
    ),
    ...operators('record_image', 'record', compareImages, compareImages),
  ];
}
