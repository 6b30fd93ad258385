/** The functions of enum types. A value is the OID of its label. */

import { present, SqlError } from '../../../runtime/sql-error.ts';
import { usableValue } from '../../../types/enum.ts';
import { hashInt4Extended } from '../../../types/hash.ts';
import { SqlArray } from '../../../types/value.ts';
import { type Builtin, type CallSite, scalarFor } from '../builtin.ts';
import { hashFunctionPair } from '../numbers/hashes.ts';

function valuesOf(call: CallSite): number[] {
  return present(call.argumentType(0).labels, 'enum labels').map(({ oid }) => oid);
}

/** The labels from `start` to before `end`, as values that a statement may use. */
function usableValues(call: CallSite, start?: number, end?: number): number[] {
  const { labels = [], displayName } = call.argumentType(0);
  return labels.slice(start, end).map((label) => usableValue(displayName, label));
}

/** `enum_first` and `enum_last`, which give the first value of a slice of the labels. */
function endpoint(name: string, start: number, end?: number): Builtin {
  return scalarFor(name, ['anyenum?'], 'anyenum', (call) => {
    return () => {
      const [value] = usableValues(call, start, end);
      if (value !== undefined) return value;
      throw new SqlError(
        'object_not_in_prerequisite_state',
        `enum ${call.argumentType(0).displayName} contains no values`,
      );
    };
  });
}

function extreme(name: string, sign: number): Builtin {
  return scalarFor(name, ['anyenum', 'anyenum'], 'anyenum', (call) => {
    const values = valuesOf(call);
    return (a, b) => (sign * (values.indexOf(a) - values.indexOf(b)) > 0 ? a : b);
  });
}

export function enumFunctions(): Builtin[] {
  return [
    endpoint('enum_first', 0, 1),
    endpoint('enum_last', -1),
    ...hashFunctionPair('hashenum', 'anyenum', hashInt4Extended),
    extreme('enum_larger', 1),
    extreme('enum_smaller', -1),
    scalarFor('enum_range', ['anyenum?'], 'anyarray', (call) => () => SqlArray.of(usableValues(call))),
    scalarFor('enum_range', ['anyenum?', 'anyenum?'], 'anyarray', (call) => {
      const values = valuesOf(call);
      return (first, last) => {
        const start = first === null ? 0 : values.indexOf(first);
        const end = last === null ? undefined : values.indexOf(last) + 1;
        return SqlArray.of(usableValues(call, start, end));
      };
    }),
  ];
}
