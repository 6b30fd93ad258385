/**
 * The names that an expression can see. Each query level has a scope, whose parent is the level around it. A name is
 * looked up from the innermost level outwards, so in `SELECT (SELECT a FROM u) FROM t`, `a` is a column of `u` if `u`
 * has one.
 */
import type { WindowDef } from '@pgsql/types';
import type { Catalog } from '../catalog/catalog.ts';
import type { Relation } from '../catalog/objects.ts';
import type { Expression } from '../tree/expression.ts';
import { newTreeId, type OutputColumn, type Source } from '../tree/query.ts';
import type { Analysis } from './analysis.ts';
import type { Clause } from './clauses.ts';

export interface ScopeColumn {
  readonly name: string;
  readonly expression: Expression;
  /** Whether `*` leaves the column out. */
  readonly hidden?: boolean | undefined;
}

/** Lists of columns from this length on are searched through an index. */
const INDEXED_FROM = 64;
const columnIndexes = new WeakMap<readonly ScopeColumn[], Map<string, ScopeColumn[]>>();

export function columnsNamed(columns: readonly ScopeColumn[], name: string): readonly ScopeColumn[] {
  if (columns.length < INDEXED_FROM) return columns.filter((column) => column.name === name);

  let index = columnIndexes.get(columns);
  if (!index) {
    index = new Map();
    for (const column of columns) {
      const namesakes = index.get(column.name);
      if (namesakes) namesakes.push(column);
      else index.set(column.name, [column]);
    }
    columnIndexes.set(columns, index);
  }
  return index.get(name) ?? [];
}

/** Something in FROM that names can refer to. */
export interface ScopeItem {
  /** The alias, or else the relation's name. Undefined for a join or subquery without alias. */
  readonly name: string | undefined;
  readonly columns: readonly ScopeColumn[];
  readonly wholeRow: () => Expression;
  readonly source?: Source | undefined;
  readonly relation?: Relation | undefined;
  /** Inside a join, an input keeps its name, while its columns are found through the join. */
  readonly columnsHidden?: boolean | undefined;
  /** While FROM is analyzed, earlier items are seen only from LATERAL ones, and some not even from those. */
  readonly lateralOnly?: 'allowed' | 'forbidden' | undefined;
  /** Set for the items OLD and NEW of RETURNING. */
  readonly version?: 'old' | 'new' | undefined;
}

export interface ScopeCte {
  readonly id: number;
  readonly name: string;
  /** The columns are undefined until the query, or its non-recursive part, is analyzed. */
  columns: readonly OutputColumn[] | undefined;
  /** How many of the last columns come from SEARCH and CYCLE. */
  addedColumnCount: number;
  /** Whether its own query is being analyzed, so that a reference reads the working table. */
  inProgress: boolean;
  returnsRows: boolean;
  referenceCount: number;
}

/** The names that one query level can see, and whether its expressions contain aggregates or windows. */
export class Scope {
  readonly id = newTreeId();
  readonly catalog: Catalog;
  items: ScopeItem[] = [];
  /** Every item that this level has had, seen or not, for hints. */
  readonly allItems: ScopeItem[] = [];
  readonly ctes = new Map<string, ScopeCte>();
  /** Names of common tables that are defined further on, for hints. */
  laterCteNames: readonly string[] = [];
  /** Whether a LATERAL item is being analyzed, which sees the earlier items of FROM. */
  lateralActive = false;
  writeTarget: Source | undefined = undefined;
  /** Set once the RETURNING list of a MERGE is reached. */
  isMerge = false;
  hasAggregates = false;
  /** The WINDOW clause, then the windows written in OVER. */
  readonly windows: WindowDef[] = [];

  constructor(
    readonly analysis: Analysis,
    readonly parent?: Scope,
    public clause: Clause = 'select list',
  ) {
    this.catalog = analysis.catalog;
  }

  child(): Scope {
    return new Scope(this.analysis, this);
  }

  /** Runs `analyze` under the rules of a clause. */
  within<T>(clause: Clause, analyze: () => T): T {
    const outer = this.clause;
    this.clause = clause;
    const result = analyze();
    this.clause = outer;
    return result;
  }

  /** This level and those around it, innermost first. */
  levels(): Scope[] {
    return this.parent ? [this, ...this.parent.levels()] : [this];
  }

  visibleItems(): ScopeItem[] {
    return this.lateralActive ? this.items : this.items.filter((item) => !item.lateralOnly);
  }
}
