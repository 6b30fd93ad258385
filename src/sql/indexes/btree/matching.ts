/**
 * Finds the search of a B-tree for a scan's conditions. It takes equalities on the leading keys for as long as there are
 * some, and then bounds on the next key. On an index over `(a, b, c)`, `a = 1 AND b > 2 AND c = 3` uses the first two.
 */
import type { Index } from '../../catalog/objects.ts';
import type { Expression } from '../../tree/expression.ts';
import type { Bound, BTreeSearch, Equality, OrderKey, ScannedTable } from '../method.ts';
import { KeyConditions } from './key-conditions.ts';

export function matchConditions(scan: ScannedTable, index: Index, conditions: readonly Expression[]): BTreeSearch {
  const used = new Set<Expression>();
  function useFirst<T>(find: (condition: Expression) => T | undefined): T | undefined {
    for (const condition of conditions) {
      const found = find(condition);
      if (found === undefined) continue;
      used.add(condition);
      return found;
    }
    return undefined;
  }

  const equalities: Equality[] = [];
  let lower: Bound | undefined;
  let upper: Bound | undefined;
  for (const indexKey of index.keys) {
    const key = new KeyConditions(scan, indexKey);
    let equality = useFirst((condition) => key.equalityIn(condition));

    // Only one key may have a list, since the ranges of several would multiply.
    if (equalities.every(({ match }) => match !== 'anyOf')) equality ??= useFirst((condition) => key.listIn(condition));

    if (!equality) {
      lower = useFirst((condition) => key.boundIn(condition, '>'));
      upper = useFirst((condition) => key.boundIn(condition, '<'));
      break;
    }
    equalities.push(equality);
  }

  return { kind: 'btree', index, equalities, lower, upper, conditions: [...used], direction: undefined };
}

/** The direction in which a search gives the wanted order. Undefined if neither does. */
function directionFor(scan: ScannedTable, search: BTreeSearch, wanted: readonly OrderKey[]): BTreeSearch['direction'] {
  let direction: BTreeSearch['direction'];
  let rest = wanted;

  for (const [position, indexKey] of search.index.keys.entries()) {
    const key = new KeyConditions(scan, indexKey);
    const equality = search.equalities[position];

    // A key with one value is in order wherever it is asked for.
    if (equality && equality.match !== 'anyOf') {
      rest = rest.filter(({ expression }) => !key.sortsLike(expression));
      continue;
    }

    const [next] = rest;
    if (!next) break;
    if (!key.sortsLike(next.expression)) return undefined;

    const { expression, descending, nullsFirst } = indexKey;
    const isBackward = next.descending !== descending;
    const holdsNulls = !(expression.kind === 'column' && scan.table.columns[expression.position]?.notNull);
    if (holdsNulls && isBackward !== (next.nullsFirst !== nullsFirst)) return undefined;

    const needed = isBackward ? 'backward' : 'forward';
    if (direction !== undefined && direction !== needed) return undefined;
    direction = needed;
    rest = rest.slice(1);
  }

  return rest.length > 0 ? undefined : (direction ?? 'forward');
}

export function matchOrder(
  scan: ScannedTable,
  index: Index,
  conditions: readonly Expression[],
  order: readonly OrderKey[],
): BTreeSearch | undefined {
  const search = matchConditions(scan, index, conditions);
  const direction = directionFor(scan, search, order);
  return direction && { ...search, direction };
}
