/** Code that hashes and compares values. A key of a few values is a path through nested maps. */

import { LargeMap } from '../../../runtime/large-map.ts';
import { present } from '../../../runtime/sql-error.ts';
import { nativeOrdering } from '../../../types/integer.ts';
import type { HashKey } from '../../../types/value.ts';
import { orderingOf } from '../../catalog/data-types.ts';
import type { OrderKey } from '../../indexes/method.ts';
import { leadingKeys } from '../../sorting/sorter.ts';
import type { Typed } from '../../tree/expression.ts';
import { WideKeyMap } from '../wide-key-map.ts';
import { array, type Code } from './code.ts';
import { held } from './expressions.ts';

/** Keys with more values than this go into a WideKeyMap. */
const MAX_NESTED_MAPS = 8;

type KeyMap = LargeMap<HashKey | null, object>;

function mapUnder(map: KeyMap, key: HashKey | null): KeyMap {
  let inner = map.get(key) as KeyMap | undefined;
  if (inner === undefined) {
    inner = new LargeMap();
    map.set(key, inner);
  }
  return inner;
}

export interface KeyCode {
  /** An expression that computes the key. */
  readonly setup: string;
  /** The variables that then hold the values. */
  readonly values: readonly string[];
  readonly hasNull: string;
  get(map: string): string;
  set(map: string, value: string): string;
}

/** An expression for an empty map whose keys have this many values. */
export function newMapCode(code: Code, keyLength: number): string {
  return `new ${code.constant(keyLength > MAX_NESTED_MAPS ? WideKeyMap : LargeMap)}()`;
}

export function keyCode(code: Code, types: readonly Omit<Typed, 'typmod'>[], given: readonly string[]): KeyCode {
  const { setup, names: values } = held(code, given);
  const hasNull = `(${values.map((value) => `${value}===null`).join('||') || 'false'})`;
  const hashKeys = types.map((type, i) => {
    const { hashKey } = orderingOf(code.catalog, type);
    const value = present(values[i]);
    return hashKey ? `${value}===null?null:${code.constant(hashKey, type.type)}(${value})` : value;
  });

  const parts = held(code, types.length > MAX_NESTED_MAPS ? [array(hashKeys)] : hashKeys);
  const path = parts.names.slice(0, -1);
  const last = parts.names.at(-1) ?? '0';
  return {
    setup: `(${setup}${parts.setup}0)`,
    values,
    hasNull,
    get: (map) => `${map}${path.map((key) => `.get(${key})?`).join('')}.get(${last})`,
    set: (map, value) =>
      `${path.reduce((outer, key) => `${code.constant(mapUnder)}(${outer},${key})`, map)}.set(${last},${value});`,
  };
}

/** A function that compares two rows by the values that start at `offset`. */
export function comparatorCode(code: Code, keys: readonly OrderKey[], offset = 0): string {
  const steps = keys.map(({ expression, descending, nullsFirst }, i) => {
    const ordering = orderingOf(code.catalog, expression);
    const [first, second] = descending ? ['v', 'u'] : ['u', 'v'];
    const order =
      ordering === nativeOrdering
        ? `return ${first}<${second}?-1:1;`
        : `if((u=${code.constant(ordering.compare, expression.type)}(${first},${second}))!==0)return u;`;
    const nulls = nullsFirst ? -1 : 1;
    return `if((u=a[${offset + i}])!==(v=b[${offset + i}])){if(u===null)return ${nulls};if(v===null)return ${-nulls};${order}}`;
  });
  return `((a,b)=>{var u,v;${steps.join('')}return 0})`;
}

/** For rows that start with their sort keys. */
export function leadingKeysCode(code: Code, keys: readonly OrderKey[]): string {
  const ordered = keys.map(({ expression: { type, collation }, descending, nullsFirst }) => ({
    type,
    collation,
    descending,
    nullsFirst,
  }));
  return code.constant(leadingKeys(code.catalog, ordered));
}

export function unorderedKeys(expressions: readonly OrderKey['expression'][]): OrderKey[] {
  return expressions.map((expression) => ({ expression, descending: false, nullsFirst: false }));
}
