/**
 * The names that the FROM items of one query and their columns are printed under. Tables may have been renamed or given
 * new columns since the query was analyzed, so names are made unique, and aliases added, until it means the same again.
 *
 *     CREATE VIEW v AS SELECT a.x FROM a JOIN b USING (id);
 *     ALTER TABLE b RENAME id TO key;    -- The view now reads FROM a JOIN b b(id) USING (id).
 *
 * - No two items have the same name, in a query or in the queries around it.
 * - No two columns of an item have the same name.
 * - A USING column has the same name in both inputs of its join. So those columns are named first, from the top join
 *   down, and all other columns afterwards, from the bottom up.
 */

import { present } from '../../../runtime/sql-error.ts';
import { MAX_NAME_BYTES, truncateName } from '../../../types/text.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { relationOfType } from '../../catalog/type-properties.ts';
import type { Expression } from '../../tree/expression.ts';
import type { FromItem, FunctionSource, Join, Source, Statement } from '../../tree/query.ts';

interface VisibleColumn {
  readonly name: string;
  /** The column's position at the time of the analysis, or undefined if it was added later. */
  readonly position: number | undefined;
}

export interface Output {
  readonly name: string;
  readonly value: Expression;
}

export class ItemNames {
  /** The name of each column, by position. A dropped column has no name. */
  readonly columns: (string | undefined)[] = [];
  /** The columns that the item would have if the text were read now. */
  readonly visible: VisibleColumn[] = [];
  /** The names in the USING clause, if the item is a join. */
  readonly using: string[] = [];
  /** The USING names of the joins around the item, which its own columns must not take. */
  reserved: readonly string[] = [];
  needsColumnAliases = false;

  constructor(readonly name: string | undefined) {}
}

function numbered(name: string, number: number): string {
  const suffix = `_${number}`;
  return truncateName(name, MAX_NAME_BYTES - suffix.length) + suffix;
}

function firstFree(name: string, isTaken: (candidate: string) => boolean): string {
  let candidate = name;
  for (let number = 1; isTaken(candidate); number++) candidate = numbered(name, number);
  return candidate;
}

/** Lists all FROM items, those inside joins too. A join comes after its inputs. */
function flatten(items: readonly FromItem[]): FromItem[] {
  return items.flatMap((item) => (item.kind === 'join' ? [...flatten([item.left, item.right]), item] : item));
}

const idOf = (item: FromItem): number => (item.kind === 'join' ? present(item.written).id : item.source);

/** Whether a join has a USING column that belongs to neither input, while it has no alias to qualify that column. */
function hasUnqualifiableColumn(item: FromItem): boolean {
  return item.kind === 'join' && item.alias === undefined && item.written?.computesColumns === true;
}

export class QueryNames {
  /** Whether columns are printed with the name of their item. */
  readonly qualifies: boolean;
  outputs: readonly Output[] = [];
  private readonly items = new Map<number, ItemNames>();
  private readonly takenNames: Set<string>;
  /** All USING names. They are tracked only if one cannot be qualified, and so must be unique in the whole query. */
  private readonly usingNames: Set<string> | undefined;

  constructor(
    private readonly catalog: Catalog,
    readonly statement: Statement | undefined,
    from: readonly FromItem[],
    readonly parent: QueryNames | undefined,
    isInRoutine = false,
  ) {
    const all = flatten(from);
    this.qualifies = isInRoutine || parent !== undefined || all.length !== 1;

    this.takenNames = new Set(parent?.takenNames);
    for (const item of all) this.items.set(idOf(item), new ItemNames(this.claimName(item)));

    this.usingNames = all.some(hasUnqualifiableColumn) ? new Set() : undefined;
    for (const item of from) this.nameUsingColumns(item, []);

    for (const item of all) {
      if (item.kind === 'join') this.nameJoinColumns(item);
      else this.nameSourceColumns(item);
    }
  }

  /** Whether this query or one around it has a FROM item. */
  get hasItems(): boolean {
    return this.items.size > 0 || this.statement?.kind === 'setOperation' || this.parent?.hasItems === true;
  }

  of(item: FromItem): ItemNames {
    return present(this.items.get(idOf(item)), 'FROM item');
  }

  /** Finds the names of a source or a join by its id, in this query or one around it. */
  find(id: number): ItemNames | undefined {
    return this.items.get(id) ?? this.parent?.find(id);
  }

  hasCommonTable(name: string): boolean {
    return this.statement?.ctes.some((cte) => cte.name === name) || this.parent?.hasCommonTable(name) === true;
  }

  private claimName(item: FromItem): string | undefined {
    const wanted = item.alias ?? (item.kind === 'join' ? undefined : this.defaultName(item));
    const name = wanted && firstFree(wanted, (candidate) => this.takenNames.has(candidate));
    if (name) this.takenNames.add(name);
    return name;
  }

  private defaultName(source: Source): string | undefined {
    if (source.kind === 'relation') return this.catalog.relation(source.relation).name;
    return source.kind === 'subquery' ? 'unnamed_subquery' : source.name;
  }

  private freeColumnName({ columns, visible, reserved }: ItemNames, wanted: string): string {
    return firstFree(
      wanted,
      (name) =>
        columns.includes(name) ||
        reserved.includes(name) ||
        this.usingNames?.has(name) === true ||
        visible.some((column) => column.name === name),
    );
  }

  /** Names the USING columns of a join, and hands those names down to its inputs. */
  private nameUsingColumns(item: FromItem, reserved: readonly string[]): void {
    const own = this.of(item);
    own.reserved = reserved;
    if (item.kind !== 'join') return;

    const { columns } = present(item.written);
    const leftNames = this.of(item.left);
    const rightNames = this.of(item.right);
    columns.forEach(({ name: wanted, left, right }, position) => {
      const isMerged = position < (item.using?.length ?? 0);
      const name = own.columns[position] ?? (isMerged ? this.freeColumnName(own, wanted) : undefined);
      if (name === undefined || (!isMerged && item.alias !== undefined)) return;
      if (isMerged) {
        own.columns[position] = name;
        own.using.push(name);
        this.usingNames?.add(name);
      }
      if (left >= 0) leftNames.columns[left] = name;
      if (right >= 0) rightNames.columns[right] = name;
    });

    for (const input of [item.left, item.right]) this.nameUsingColumns(input, [...reserved, ...own.using]);
  }

  private functionColumns({ functions, columns }: FunctionSource): (string | undefined)[] {
    const isDropped = functions.flatMap(({ expression, fields, positions }) => {
      const relation = relationOfType(this.catalog, expression.type);
      return fields ? positions.map((position) => relation?.columns[position]?.dropped === true) : false;
    });
    return columns.map(({ name }, i) => (isDropped[i] ? undefined : name));
  }

  /** The names that a source's columns have now, without aliases. A dropped column has no name. */
  private currentColumns(source: Source): (string | undefined)[] {
    if (source.kind === 'function') return this.functionColumns(source);
    if (source.kind !== 'relation') return source.columns.map(({ name }) => name);
    return this.catalog.relation(source.relation).columns.map(({ name, dropped }) => (dropped ? undefined : name));
  }

  private nameSourceColumns(source: Source): void {
    const own = this.of(source);
    const { aliasCount = 0, columns } = source;
    own.needsColumnAliases = source.kind === 'function' || (source.kind !== 'relation' && aliasCount > 0);

    this.currentColumns(source).forEach((current, position) => {
      if (current === undefined) return;
      const wanted = (position < aliasCount ? columns[position]?.name : undefined) ?? current;
      const name = own.columns[position] ?? this.freeColumnName(own, wanted);
      own.columns[position] = name;
      own.visible.push({ name, position: position < columns.length ? position : undefined });
      if (name !== current) own.needsColumnAliases = true;
    });

    if (source.kind === 'function') this.nameAddedFields(source);
  }

  /** A field that a function's row type has gained needs an alias too, or it would take that of the next column. */
  private nameAddedFields(source: FunctionSource): void {
    const own = this.of(source);
    let end = 0;
    for (const { expression, fields, positions } of source.functions) {
      end += fields?.length ?? 1;
      const rowType = fields && relationOfType(this.catalog, expression.type);
      if (!rowType) continue;

      const firstAdded = (positions.at(-1) ?? -1) + 1;
      for (const { name, dropped } of rowType.columns.slice(firstAdded)) {
        const next = own.visible.findIndex(({ position }) => position !== undefined && position >= end);
        if (dropped || next < 0) continue;
        own.visible.splice(next, 0, { name: this.freeColumnName(own, name), position: undefined });
      }
    }
  }

  /** A join's columns keep the names that they have in its inputs. Only a join with an alias can rename them. */
  private nameJoinColumns(join: Join): void {
    const own = this.of(join);
    const { columns, aliasCount } = present(join.written);

    columns.forEach(({ name: written, left, right }, position) => {
      const inherited = left >= 0 ? this.of(join.left).columns[left] : this.of(join.right).columns[right];
      if (inherited === undefined || join.alias === undefined) {
        own.columns[position] = inherited;
        return;
      }

      const name = own.columns[position] ?? this.freeColumnName(own, position < aliasCount ? written : inherited);
      own.columns[position] = name;
      if (name !== inherited) own.needsColumnAliases = true;
    });

    for (const [position, name] of own.using.entries()) own.visible.push({ name, position });
    this.addVisibleColumns(join, 'left');
    this.addVisibleColumns(join, 'right');
  }

  /** Makes the columns of one input visible in a join, except the USING columns, which are there already. */
  private addVisibleColumns(join: Join, side: 'left' | 'right'): void {
    const own = this.of(join);
    const { columns } = present(join.written);

    for (const column of this.of(join[side]).visible) {
      const position = columns.findIndex((each) => each[side] === column.position);
      if (position >= own.using.length) {
        own.visible.push({ name: present(own.columns[position]), position });
      } else if (position < 0) {
        // The input has gained this column since the analysis.
        const name = join.alias === undefined ? column.name : this.freeColumnName(own, column.name);
        own.visible.push({ name, position: undefined });
        if (name !== column.name) own.needsColumnAliases = true;
      }
    }
  }
}
