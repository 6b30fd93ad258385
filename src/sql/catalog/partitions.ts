/** The order of a table's partitions, and which of them takes a key. */

import { present, type SqlError } from '../../runtime/sql-error.ts';
import type { Ordering } from '../../types/data-type.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Catalog } from './catalog.ts';
import { dataType, orderingOf } from './data-types.ts';
import { type PartitionBound, type PartitionKey, partitionKeyOf, type RangeLimit, type Table } from './objects.ts';
import { type Hasher, valueHasher } from './value-hashes.ts';

export type BoundOf<Kind extends PartitionBound['kind']> = Extract<PartitionBound, { readonly kind: Kind }>;
export type PartitionFinder = (key: Row) => Table | undefined;

const HASH_SEED = 0x7a5b22367996dcfdn;

export function keyOrderings(catalog: Catalog, { parts }: PartitionKey): Ordering[] {
  return parts.map(({ expression, collation }) => orderingOf(catalog, { type: expression.type, collation }));
}

function compareValues({ compare }: Ordering, a: Value, b: Value): number {
  // Null sorts last.
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return compare(a, b);
}

function rankOf(limit: RangeLimit): number {
  if (limit === 'minimum') return -1;
  return limit === 'maximum' ? 1 : 0;
}

export function compareLimits(
  orderings: readonly Ordering[],
  a: readonly RangeLimit[],
  b: readonly RangeLimit[],
): number {
  for (const [i, ordering] of orderings.entries()) {
    const left = present(a[i]);
    const right = present(b[i]);
    if (typeof left === 'string' || typeof right === 'string') return rankOf(left) - rankOf(right);
    const order = compareValues(ordering, left.value, right.value);
    if (order !== 0) return order;
  }
  return 0;
}

/** The partitions that have a bound of one kind, each with that bound. */
export function boundsOf<Kind extends PartitionBound['kind']>(
  partitions: readonly Table[],
  kind: Kind,
): (BoundOf<Kind> & { readonly table: Table })[] {
  return partitions.flatMap((table) =>
    table.partitionBound?.kind === kind ? { ...(table.partitionBound as BoundOf<Kind>), table } : [],
  );
}

/** The values of all list partitions in order, null last. */
export function listedValues(catalog: Catalog, table: Table): { readonly value: Value; readonly table: Table }[] {
  const ordering = present(keyOrderings(catalog, partitionKeyOf(table))[0]);
  return boundsOf(catalog.childrenOf(table.oid), 'list')
    .flatMap(({ values, table: partition }) => values.map((value) => ({ value, table: partition })))
    .sort((a, b) => compareValues(ordering, a.value, b.value));
}

function sortPartitions(catalog: Catalog, oid: number): readonly Table[] {
  const table = catalog.get('table', oid);
  const children = catalog.childrenOf(oid);
  if (table.form !== 'partitioned') return children;

  const key = table.partitionKey;
  const orderings = key.strategy === 'range' ? keyOrderings(catalog, key) : [];
  const ordered = [
    ...(key.strategy === 'list' ? listedValues(catalog, table) : []),
    ...boundsOf(children, 'range').sort((a, b) => compareLimits(orderings, a.from, b.from)),
    ...boundsOf(children, 'hash').sort((a, b) => a.modulus - b.modulus || a.remainder - b.remainder),
    ...boundsOf(children, 'default'),
  ];
  return [...new Set(ordered.map((entry) => entry.table))];
}

/** The children of a table as they are scanned: partitions by their bounds with the default last, others by age. */
export function partitionsOf(catalog: Catalog, table: Table): readonly Table[] {
  return catalog.derived.partitionLists.get(table.oid, sortPartitions);
}

export function defaultPartitionOf(catalog: Catalog, table: Table): Table | undefined {
  return catalog.childrenOf(table.oid).find((child) => child.partitionBound?.kind === 'default');
}

/** Returns the partitioned tables that a partition belongs to, nearest first. */
export function partitionAncestors(catalog: Catalog, table: Table): Table[] {
  if (!table.partitionBound) return [];
  const parent = catalog.get('table', present(table.parents[0]));
  return [parent, ...partitionAncestors(catalog, parent)];
}

export function keyHashers(catalog: Catalog, { parts }: PartitionKey): Hasher[] {
  return parts.map(({ expression }) => valueHasher(dataType(catalog, expression.type)));
}

export function hashOfKey(hashers: readonly Hasher[], key: Row): bigint {
  let hash = 0n;
  hashers.forEach((hasher, i) => {
    const value = key[i] ?? null;
    if (value === null) return;
    hash ^= BigInt.asUintN(64, BigInt(hasher(value, HASH_SEED)) + 0x49a0f4dd15e5a8e3n + (hash << 54n) + (hash >> 7n));
  });
  return hash;
}

/** Finds the last of the sorted entries for which `order` is not positive, by binary search. */
function lastUpTo<T>(entries: readonly T[], order: (entry: T) => number): T | undefined {
  let low = 0;
  let high = entries.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (order(present(entries[middle])) <= 0) low = middle + 1;
    else high = middle;
  }
  return entries[low - 1];
}

function makeFinder(catalog: Catalog, oid: number): PartitionFinder {
  const table = catalog.get('table', oid);
  const partitionKey = partitionKeyOf(table);
  const partitions = partitionsOf(catalog, table);
  const fallback = defaultPartitionOf(catalog, table);

  if (partitionKey.strategy === 'hash') {
    const hashers = keyHashers(catalog, partitionKey);
    const bounds = boundsOf(partitions, 'hash');
    // Every modulus divides the greatest.
    const greatest = BigInt(bounds.at(-1)?.modulus ?? 1);
    return (key) => {
      const rest = Number(hashOfKey(hashers, key) % greatest);
      return bounds.find(({ modulus, remainder }) => rest % modulus === remainder)?.table;
    };
  }

  const orderings = keyOrderings(catalog, partitionKey);
  if (partitionKey.strategy === 'list') {
    const entries = listedValues(catalog, table);
    const ordering = present(orderings[0]);
    return ([value = null]) => {
      const entry = lastUpTo(entries, (listed) => compareValues(ordering, listed.value, value));
      return entry && compareValues(ordering, entry.value, value) === 0 ? entry.table : fallback;
    };
  }

  const ranges = boundsOf(partitions, 'range');
  return (key) => {
    if (key.includes(null)) return fallback;
    const limits = key.map((value) => ({ value }));
    const range = lastUpTo(ranges, ({ from }) => compareLimits(orderings, from, limits));
    return range && compareLimits(orderings, limits, range.to) < 0 ? range.table : fallback;
  };
}

/** Returns a function that finds, for the values of the partition key, the table's own partition that takes them. */
export function partitionFinder(catalog: Catalog, table: Table): PartitionFinder {
  return catalog.derived.partitionFinders.get(table.oid, makeFinder);
}

export function checkHashBound(modulus: number, remainder: number, fail: (message: string) => SqlError): void {
  if (modulus <= 0) throw fail('modulus for hash partition must be an integer value greater than zero');
  if (remainder < 0) throw fail('remainder for hash partition must be an integer value greater than or equal to zero');
  if (remainder >= modulus) throw fail('remainder for hash partition must be less than modulus');
}
