/**
 * How a system relation is declared: the items that it has a row for, and for each column either a value or the way to
 * compute it from the item. A column that is left out is null, and only the columns that a query reads are computed.
 *
 *     define('pg_namespace', { of: schemas, by: { oid: 'oid', nspname: 'name' } }, { oid: ({ oid }) => oid, … })
 */
import { present } from '../../../runtime/sql-error.ts';
import type { Datum } from '../../../types/value.ts';
import { builtIn } from '../../catalog/built-in-objects.ts';
import type { SystemColumns } from '../../catalog/generated/system-columns.ts';
import { schemaName } from '../../catalog/visible-names.ts';
import type { Session } from '../../session/session.ts';

export type RelationName = keyof SystemColumns;

/** One row of a system relation, with a field for each column. */
export type RowOf<Name extends RelationName> = Readonly<SystemColumns[Name]>;

/** Finds the items for a key. It may return items that do not match, but never the same item twice. */
export type Lookup<Item, Key> = (session: Session, key: Key) => readonly Item[];

/** The ways to find items: by the OID, name or schema of the object that they are or belong to. */
export interface Finder<Item> {
  readonly all: (session: Session) => readonly Item[];
  readonly oid?: Lookup<Item, number> | undefined;
  readonly name?: Lookup<Item, string> | undefined;
  readonly schema?: Lookup<Item, number> | undefined;
  readonly schemaName?: Lookup<Item, string> | undefined;
}

interface Items<Item, Columns> {
  readonly of: Finder<Item>;
  /** The columns that items can be found by, the most selective first. */
  readonly by?: {
    readonly [C in keyof Columns]?: Exclude<keyof Finder<Item>, 'all'> | Lookup<NoInfer<Item>, NonNullable<Columns[C]>>;
  };
  /** A rough size, for the planner. */
  readonly rowCount?: number;
}

/** Keeps the result of `compute` until the catalog changes. The result must depend on nothing else. */
export function kept<T>(compute: (session: Session) => T): (session: Session) => T {
  return (session) => session.derived.systemLookups.get(compute, compute) as T;
}

/** Makes a lookup through a hash table of all items, which is kept until the catalog changes. */
export function indexed<Item, Key>(all: Finder<Item>['all'], keyOf: (item: Item) => Key): Lookup<Item, Key> {
  const indexOf = kept((session) => {
    const index = new Map<Key, Item[]>();
    for (const item of all(session)) {
      const group = index.get(keyOf(item));
      if (group) group.push(item);
      else index.set(keyOf(item), [item]);
    }
    return index;
  });
  return (session, key) => indexOf(session).get(key) ?? [];
}

export function scanOf<Item>(all: Finder<Item>['all']): { readonly of: Finder<Item> } {
  return { of: { all } };
}

/** A column's fixed value, or the function that computes it. A function returns `undefined` for null. */
type Cell<Item, T> = Exclude<T, undefined> | ((item: Item, session: Session) => T);

type Cells<Item, Columns> = { readonly [C in keyof Columns]: Cell<Item, Columns[C]> };
export type CellsOf<Name extends RelationName, Item> = Cells<Item, SystemColumns[Name]>;

export interface Definition {
  readonly name: RelationName;
  readonly items: Items<unknown, Record<string, Datum>>;
  readonly cells: Readonly<Record<string, unknown>>;
}

export function define<Name extends RelationName, Item>(
  name: Name,
  items: Items<Item, SystemColumns[Name]>,
  cells: CellsOf<Name, NoInfer<Item>>,
): Definition {
  return { name, items, cells } as Definition;
}

/** Defines a table of `pg_catalog` whose rows are given whole, as records. They are found by their first column. */
export function defineRows<Name extends RelationName>(
  name: Name,
  rows: (session: Session) => readonly RowOf<Name>[],
): Definition {
  const relation = present(builtIn.relations.named(name)[0], name);
  const columnNames = relation.columns.map((column) => column.name as keyof RowOf<Name>);
  const cells = Object.fromEntries(columnNames.map((column) => [column, (row: RowOf<Name>) => row[column]]));

  const keyColumn = present(columnNames[0]);
  const by = { [keyColumn]: indexed(rows, (row) => row[keyColumn]) };
  return { name, items: { ...scanOf(rows), by } as Definition['items'], cells };
}

export function listOf<T>(item: T | undefined): T[] {
  return item === undefined ? [] : [item];
}

export function nonEmpty<T>(list: readonly T[] | undefined): readonly T[] | undefined {
  return list?.length ? list : undefined;
}

// The cells that most catalogs have.
export const oid = (object: { readonly oid: number }): number => object.oid;
export const name = (object: { readonly name: string }): string => object.name;
export const owner = (object: { readonly owner: number }): number => object.owner;
export const schema = (object: { readonly schema: number }): number => object.schema;

export function nameOfSchema(object: { readonly schema: number }, { catalog }: Session): string {
  return schemaName(catalog, object);
}

export function nameOfOwner(object: { readonly owner: number }, session: Session): string {
  return session.roleName(object.owner);
}
