/** The constructors of ranges and multiranges, and the support functions of the built-in range types. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { MICROS_PER_SECOND } from '../../../types/datetime/microseconds.ts';
import { subtract } from '../../../types/numeric/arithmetic.ts';
import { numericToFloat8 } from '../../../types/numeric/conversion.ts';
import { Multirange, makeMultirange } from '../../../types/range/multirange.ts';
import { lowerBound, RangeType, upperBound } from '../../../types/range/range.ts';
import { type Builtin, scalar, scalarFor } from '../builtin.ts';

function checkFlags(flags: string | null): string {
  if (flags === null) throw new SqlError('data_exception', 'range constructor flags argument must not be null');
  if (flags === '[)' || flags === '[]' || flags === '(]' || flags === '()') return flags;
  throw new SqlError('syntax_error', 'invalid range bound flags', {
    hint: 'Valid values are "[]", "[)", "(]", and "()".',
  });
}

/**
 * The five constructors that every range type has, under the names that `pg_proc.prosrc` gives them. They take their
 * type from the call's result, so that they serve user-defined types as they are.
 */
export function rangeConstructors(): Builtin[] {
  return [
    scalarFor('range_constructor2', ['anyelement?', 'anyelement?'], 'anyrange', (call) => {
      const type = RangeType.of(call.resultType);
      return (lower, upper) => type.make(lowerBound(lower, true), upperBound(upper, false));
    }),
    scalarFor('range_constructor3', ['anyelement?', 'anyelement?', 'text?'], 'anyrange', (call) => {
      const type = RangeType.of(call.resultType);
      return (lower, upper, text) => {
        const flags = checkFlags(text);
        return type.make(lowerBound(lower, flags[0] === '['), upperBound(upper, flags[1] === ']'));
      };
    }),
    scalar('multirange_constructor0', [], 'anymultirange', () => new Multirange([])),
    scalar('multirange_constructor1', ['anyrange'], 'anymultirange', Multirange.of),
    scalarFor('multirange_constructor2', ['anyrange[]'], 'anymultirange', (call) => {
      const type = RangeType.of(call.resultType);
      return ({ elements, dimensions }) => {
        if (dimensions.length > 1) {
          throw new SqlError('cardinality_violation', 'multiranges cannot be constructed from multidimensional arrays');
        }
        if (elements.every((range) => range !== null)) return makeMultirange(type, elements);
        throw new SqlError('null_value_not_allowed', 'multirange values cannot contain null members');
      };
    }),
  ];
}

/** The subtype of each built-in range type, by the prefix of the range type's name. */
const SUBTYPES = { int4: 'int4', int8: 'int8', num: 'numeric', date: 'date', ts: 'timestamp', tstz: 'timestamptz' };

function builtInConstructors(): Builtin[] {
  const constructors = rangeConstructors();
  return Object.entries(SUBTYPES).flatMap(([prefix, subtype]) =>
    constructors.map((entry) => ({
      ...entry,
      name: prefix + entry.name.replace(/_.*/, ''),
      arguments: entry.arguments.map(
        (name) => name.replace('anyelement', subtype).replace('anyrange', `${prefix}range`) as typeof name,
      ),
    })),
  );
}

export function constructorFunctions(): Builtin[] {
  return [
    ...builtInConstructors(),
    scalar('multirange', ['anyrange'], 'anymultirange', Multirange.of),
    // Every value is canonical from its construction on.
    ...(['int4range', 'int8range', 'daterange'] as const).map((type) =>
      scalar(`${type}_canonical`, [type], type, (range) => range),
    ),
    ...(['int4', 'int8', 'date'] as const).map((type) =>
      scalar(`${type}range_subdiff`, [type, type], 'float8', (a, b) => Number(a) - Number(b)),
    ),
    ...(['ts', 'tstz'] as const).map((prefix) => {
      const type = prefix === 'ts' ? 'timestamp' : 'timestamptz';
      return scalar(
        `${prefix}range_subdiff`,
        [type, type],
        'float8',
        (a, b) => (Number(a) - Number(b)) / MICROS_PER_SECOND,
      );
    }),
    scalar('numrange_subdiff', ['numeric', 'numeric'], 'float8', (a, b) => numericToFloat8(subtract(a, b))),
  ];
}
