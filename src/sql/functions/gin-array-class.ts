import { present } from '../../runtime/sql-error.ts';
import { allOf, anyOf, hasKey, type IndexKey, NO_ROWS } from '../../types/key-query.ts';
import type { Datum, SqlArray } from '../../types/value.ts';
import type { GinClass } from './gin-class.ts';

/** Files the arrays that have no element to be filed under. No text holds a NUL, so no element has this key. */
const NO_ELEMENTS = '\0';

export const arrayGinClass: GinClass = {
  name: 'array_ops',
  bind({ element }) {
    const hashKey = present(element).codec.ordering?.(undefined).hashKey;
    const keyOf = (value: Datum): IndexKey => {
      const key = hashKey ? hashKey(value) : value;
      return typeof key === 'number' ? key : String(key);
    };
    const elementKeys = (array: Datum): IndexKey[] => {
      const keys: IndexKey[] = [];
      for (const value of (array as SqlArray).elements) if (value !== null) keys.push(keyOf(value));
      return keys;
    };
    const keys = (array: Datum): IndexKey[] => {
      const found = elementKeys(array);
      return found.length > 0 ? found : [NO_ELEMENTS];
    };
    return {
      keys,
      queries: {
        '&&': (operand) => anyOf(elementKeys(operand).map(hasKey)),
        '@>': (operand) =>
          (operand as SqlArray).elements.includes(null) ? NO_ROWS : allOf(elementKeys(operand).map(hasKey)),
        '<@': (operand) => anyOf([...elementKeys(operand), NO_ELEMENTS].map(hasKey)),
        '=': (operand) => allOf(keys(operand).map(hasKey)),
      },
    };
  },
};
