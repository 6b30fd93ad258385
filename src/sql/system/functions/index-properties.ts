/** The manual's tables of the properties of index methods, indexes and their columns. */

import type { Catalog } from '../../catalog/catalog.ts';
import { pg_am, pg_amop } from '../../catalog/generated/details.ts';
import type { Index } from '../../catalog/objects.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import { catalogOf } from '../../functions/session-access.ts';

/** For each property, the methods that have it. */
type Holders = Readonly<Record<string, string>>;

const OF_METHODS: Holders = {
  can_order: 'btree',
  can_unique: 'btree',
  can_multi_col: 'btree gist gin brin',
  can_exclude: 'btree hash gist spgist',
  can_include: 'btree gist spgist',
};

const OF_INDEXES: Holders = {
  clusterable: 'btree gist',
  index_scan: 'btree hash gist spgist hnsw ivfflat',
  bitmap_scan: 'btree hash gist spgist gin brin',
  backward_scan: 'btree hash',
};

const OF_KEYS: Holders = {
  orderable: 'btree',
  returnable: 'btree spgist',
  search_array: 'btree',
  search_nulls: 'btree gist spgist brin',
};

function holds(holders: Holders, method: unknown, property: string): boolean | null {
  const methods = Object.hasOwn(holders, property) ? holders[property] : undefined;
  return methods && typeof method === 'string' ? methods.split(' ').includes(method) : null;
}

function columnProperty(
  catalog: Catalog,
  { keys, columns, method }: Index,
  position: number,
  property: string,
): boolean | null {
  const key = keys[position];
  if (!key) {
    const isKnown = columns[position] && ['returnable', 'orderable', 'distance_orderable'].includes(property);
    return isKnown ? property === 'returnable' : null;
  }
  const { descending, nullsFirst, operatorClass } = key;
  const order = new Map(
    Object.entries({ asc: !descending, desc: descending, nulls_first: nullsFirst, nulls_last: !nullsFirst }),
  );
  if (order.has(property)) return method === 'btree' && order.get(property) === true;
  if (property !== 'distance_orderable') return holds(OF_KEYS, method, property);
  const { family } = catalog.get('operatorClass', operatorClass);
  return pg_amop().some(([, memberOf, , , , purpose]) => memberOf === family && purpose === 'o');
}

export function indexPropertyFunctions(): Builtin[] {
  return [
    scalar('pg_indexam_has_property', ['oid', 'text'], 'bool', (oid, property, context) => {
      const method = pg_am().find(([each, , , type]) => each === oid && type === 'i');
      return holds(
        OF_METHODS,
        method?.[1] ?? catalogOf(context).find('accessMethod', oid)?.name,
        property.toLowerCase(),
      );
    }),
    scalar('pg_index_has_property', ['regclass', 'text'], 'bool', (oid, property, context) =>
      holds(OF_INDEXES, catalogOf(context).find('index', oid)?.method, property.toLowerCase()),
    ),
    scalar('pg_index_column_has_property', ['regclass', 'int4', 'text'], 'bool', (oid, column, property, context) => {
      const index = catalogOf(context).find('index', oid);
      return index ? columnProperty(catalogOf(context), index, column - 1, property.toLowerCase()) : null;
    }),
  ];
}
