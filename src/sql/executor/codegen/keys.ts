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
import type { Code } from './code.ts';
import { held } from './expressions.ts';
import { array, asStatements, call, FALSE, type Js, joined, js, lines, member, type Part, TRUE } from './fragments.ts';

/** Keys with more values than this go into a WideKeyMap. */
const MAX_NESTED_MAPS = 8;

type NestedMap = LargeMap<HashKey | null, object>;

const GET = member<NestedMap | WideKeyMap<object>>('get');
const SET = member<NestedMap | WideKeyMap<object>>('set');

function mapUnder(map: NestedMap, key: HashKey | null): NestedMap {
  let inner = map.get(key) as NestedMap | undefined;
  if (inner === undefined) {
    inner = new LargeMap();
    map.set(key, inner);
  }
  return inner;
}

export interface KeyCode {
  /** Assignments that compute the key. They must be evaluated before the other members are used. */
  readonly setup: readonly Js[];
  /** The variables that hold the key's values. */
  readonly values: readonly Js[];
  readonly hasNull: Js;
  /** An expression for the key's entry, which is undefined if there is none. */
  get(map: Js): Js;
  /** A statement that stores the key's entry. */
  set(map: Js, value: Part): Js;
}

/** An expression for an empty map whose keys have this many values. */
export function newMapCode(code: Code, keyLength: number): Js {
  return keyLength > MAX_NESTED_MAPS ? code.create(WideKeyMap) : code.create(LargeMap);
}

export function keyCode(code: Code, types: readonly Omit<Typed, 'typmod'>[], given: readonly Js[]): KeyCode {
  const { setup, names: values } = held(code, given);
  const nullChecks = values.map((value) => js`${value} === null`);

  const hashKeys = types.map((type, i) => {
    const { hashKey } = orderingOf(code.catalog, type);
    const value = present(values[i]);
    return hashKey ? js`${value} === null ? null : ${call(code.constant(hashKey, type.type), value)}` : value;
  });
  const parts = held(code, types.length > MAX_NESTED_MAPS ? [array(hashKeys)] : hashKeys);
  const path = parts.names.slice(0, -1);
  // All keys without values are equal.
  const last = parts.names.at(-1) ?? 0;

  return {
    setup: [...setup, ...parts.setup],
    values,
    hasNull: values.length === 0 ? FALSE : js`(${joined(nullChecks, ' || ')})`,
    get(map) {
      const innermost = path.reduce((outer, part) => js`${outer}.${GET}(${part})?`, map);
      return js`${innermost}.${GET}(${last})`;
    },
    set(map, value) {
      const innermost = path.reduce<Js>((outer, part) => code.call(mapUnder, outer, part), map);
      return js`${innermost}.${SET}(${last}, ${value});`;
    },
  };
}

/** Runs the body if the key is not yet in the map `seen`, and adds it there. */
export function whenFirstSeen(key: KeyCode, seen: Js, body: Js): Js {
  return js`
    ${asStatements(key.setup)}
    if (${key.get(seen)} === undefined) {
      ${key.set(seen, TRUE)}
      ${body}
    }`;
}

/** A function that compares two rows by the values that start at `offset`. */
export function comparatorCode(code: Code, keys: readonly OrderKey[], offset = 0): Js {
  const steps = keys.map((key, i) => {
    const orderOfNull = key.nullsFirst ? -1 : 1;
    return js`
      left = leftRow[${offset + i}];
      right = rightRow[${offset + i}];
      if (left !== right) {
        if (left === null) return ${orderOfNull};
        if (right === null) return ${-orderOfNull};
        ${orderCode(code, key)}
      }`;
  });

  return js`((leftRow, rightRow) => {
    var left, right, order;
    ${lines(steps)}
    return 0;
  })`;
}

/** The comparator's statements for two values that are neither null nor identical. They return unless it is a tie. */
function orderCode(code: Code, { expression, descending }: OrderKey): Js {
  const ordering = orderingOf(code.catalog, expression);
  const first = descending ? js`right` : js`left`;
  const second = descending ? js`left` : js`right`;
  if (ordering === nativeOrdering) return js`return ${first} < ${second} ? -1 : 1;`;

  return js`
    order = ${call(code.constant(ordering.compare, expression.type), first, second)};
    if (order !== 0) return order;`;
}

/** The keys by which a sort can order its rows as integers. The rows must start with their sort keys. */
export function leadingKeysCode(code: Code, keys: readonly OrderKey[]): Js {
  const ordered = keys.map(({ expression: { type, collation }, descending, nullsFirst }) => ({
    type,
    collation,
    descending,
    nullsFirst,
  }));
  return code.constant(leadingKeys(code.catalog, ordered));
}

/** Sort keys for expressions whose equal values must come together, in any order. */
export function unorderedKeys(expressions: readonly OrderKey['expression'][]): OrderKey[] {
  return expressions.map((expression) => ({ expression, descending: false, nullsFirst: false }));
}
