/** The manual's tables of the properties of index methods, indexes and their columns. */

import type { Catalog } from '../../catalog/catalog.ts';
import { builtInRows } from '../../catalog/facts.ts';
import type { Index } from '../../catalog/objects.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import { catalogOf } from '../../functions/session-access.ts';

/** For each property, the methods that have it. */
type Holders = Readonly<Record<string, string>>;

const METHOD_PROPERTIES: Holders = {
  can_order: 'btree',
  can_unique: 'btree',
  can_multi_col: 'btree gist gin brin',
  can_exclude: 'btree hash gist spgist',
  can_include: 'btree gist spgist',
};

const INDEX_PROPERTIES: Holders = {
  clusterable: 'btree gist',
  index_scan: 'btree hash gist spgist hnsw ivfflat',
  bitmap_scan: 'btree hash gist spgist gin brin',
  backward_scan: 'btree hash',
};

const KEY_PROPERTIES: Holders = {
  orderable: 'btree',
  returnable: 'btree spgist',
  search_array: 'btree',
  search_nulls: 'btree gist spgist brin',
};

function holds(holders: Holders, method: string | undefined, property: string): boolean | null {
  const methods = Object.hasOwn(holders, property) ? holders[property] : undefined;
  if (methods === undefined || method === undefined) return null;
  return methods.split(' ').includes(method);
}

function columnProperty(
  catalog: Catalog,
  { keys, columns, method }: Index,
  position: number,
  property: string,
): boolean | null {
  const key = keys[position];
  if (!key) {
    // An INCLUDE column can be returned, but not ordered. Its other properties are null.
    const isKnown = columns[position] && ['returnable', 'orderable', 'distance_orderable'].includes(property);
    return isKnown ? property === 'returnable' : null;
  }

  const { descending, nullsFirst, operatorClass } = key;
  const order = new Map(
    Object.entries({ asc: !descending, desc: descending, nulls_first: nullsFirst, nulls_last: !nullsFirst }),
  );
  if (order.has(property)) return method === 'btree' && order.get(property) === true;
  if (property !== 'distance_orderable') return holds(KEY_PROPERTIES, method, property);

  const { family } = catalog.get('operatorClass', operatorClass);
  return builtInRows.pg_amop.filter('amopfamily', family).some(({ amoppurpose }) => amoppurpose === 'o');
}

export function indexPropertyFunctions(): Builtin[] {
  return [
    scalar('pg_indexam_has_property', ['oid', 'text'], 'bool', (oid, property, context) => {
      const row = builtInRows.pg_am.get(oid);
      const method = row?.amtype === 'i' ? row.amname : catalogOf(context).find('accessMethod', oid)?.name;
      return holds(METHOD_PROPERTIES, method, property.toLowerCase());
    }),
    scalar('pg_index_has_property', ['regclass', 'text'], 'bool', (oid, property, context) =>
      holds(INDEX_PROPERTIES, catalogOf(context).find('index', oid)?.method, property.toLowerCase()),
    ),
    scalar('pg_index_column_has_property', ['regclass', 'int4', 'text'], 'bool', (oid, column, property, context) => {
      const index = catalogOf(context).find('index', oid);
      return index ? columnProperty(catalogOf(context), index, column - 1, property.toLowerCase()) : null;
    }),
  ];
}
