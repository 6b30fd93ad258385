/**
 * Chooses how to read a table: all of it, or through its indexes.
 *
 * Each index's method says which conditions it can search by, and at what cost. For `a = 1 AND (b = 2 OR c = 3)`, the
 * candidates are a search by `a`, and the union of a search by `b` and one by `c`. The candidate with the fewest rows
 * wins.
 *
 * The scan checks all of its conditions again, so a search may find too many rows, but never too few.
 */
import type { Index } from '../catalog/objects.ts';
import { isInOneIndex } from '../indexes/combined-searches.ts';
import type { IndexMethod, IndexSearch, OrderKey, ScannedTable, Search, SearchCost } from '../indexes/method.ts';
import { methodOfSearch, searchingMethod } from '../indexes/methods.ts';
import { conjuncts } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { implies } from '../typing/implication.ts';
import { isVolatile } from './conditions.ts';
import { combinedSelectivity, tableRows } from './estimates.ts';
import type { TableScan } from './plan.ts';
import type { Planning } from './planning.ts';
import { reads, slotsProvided } from './slots.ts';

/** A row that is found through an index costs about this many that are read in order. */
const INDEXED_ROW_COST = 2.5;
/** The share of a table's rows that a partial index is taken to hold. */
const PARTIAL_INDEX_SHARE = 0.3;
/** Each branch of an OR is searched with at most this many of the conditions around it. */
const MAX_CONTEXT = 100;

interface Candidate extends SearchCost {
  readonly search: Search;
}

interface UsableIndex {
  readonly index: Index;
  readonly method: IndexMethod;
}

const fewestRowsFirst = (a: Candidate, b: Candidate): number => a.rows - b.rows;

function intersectsCheaply({ search }: Candidate): boolean {
  return isInOneIndex(search) && methodOfSearch(search).intersectsCheaply;
}

/** The lookups of the parts are taken to overlap, so only the most expensive one counts. */
function combinedLookupCost(parts: readonly Candidate[]): number {
  return parts.reduce((most, { lookupCost }) => Math.max(most, lookupCost), 0);
}

class PathFinder {
  readonly totalRows: number;
  private readonly scanned: ScannedTable;
  private readonly indexes: UsableIndex[] = [];
  private readonly hasPartialIndex: boolean;

  constructor(
    private readonly planning: Planning,
    private readonly scan: TableScan,
  ) {
    const { catalog } = planning;
    const { table, lowerOwn } = scan;
    const isFixed = (value: Expression): boolean => !reads(value, slotsProvided(scan)) && !isVolatile(catalog, value);
    this.scanned = { catalog, table, lowerOwn, isFixed };
    this.totalRows = tableRows(planning, table);

    for (const index of scan.sample ? [] : catalog.indexesOf(table.oid)) {
      const method = searchingMethod(index);
      if (method) this.indexes.push({ index, method });
    }
    this.hasPartialIndex = this.indexes.some(({ index }) => index.predicate !== undefined);
  }

  /** The search that gives the fewest rows. `context` is known to hold too, and may prove an index's predicate. */
  best(conditions: readonly Expression[], context: readonly Expression[] = []): Candidate | undefined {
    if (this.indexes.length === 0) return undefined;
    const known = this.hasPartialIndex ? [...conditions, ...context.slice(0, MAX_CONTEXT)] : [];
    const candidates: Candidate[] = [];

    for (const { index, method } of this.usableIndexes(known)) {
      const search = method.match(this.scanned, index, conditions);
      if (search && (search.conditions.length > 0 || index.predicate)) candidates.push(this.candidate(search));
    }
    for (const condition of conditions) {
      const union = condition.kind === 'or' ? this.union(condition, known) : undefined;
      if (union) candidates.push(union);
    }

    const [first] = candidates.sort(fewestRowsFirst);
    const parts = first && intersectsCheaply(first) ? candidates.filter(intersectsCheaply) : [];
    return parts.length > 1 ? this.intersection(parts) : first;
  }

  /** The best search that gives its rows in this order. */
  ordered(order: readonly OrderKey[]): Candidate | undefined {
    const { conditions } = this.scan;
    const searches = this.usableIndexes(conditions).flatMap(({ index, method }) => {
      return method.matchOrder?.(this.scanned, index, conditions, order) ?? [];
    });
    return searches.map((search) => this.candidate(search)).sort(fewestRowsFirst)[0];
  }

  private usableIndexes(known: readonly Expression[]): UsableIndex[] {
    const { catalog, lowerOwn } = this.scanned;
    return this.indexes.filter(
      ({ index: { predicate } }) => !predicate || implies(catalog, known, lowerOwn(predicate)),
    );
  }

  private rowsMatching(conditions: readonly Expression[], indexedShare = 1): number {
    return Math.max(1, this.totalRows * (combinedSelectivity(this.planning, conditions) * indexedShare));
  }

  private candidate(search: IndexSearch): Candidate {
    const matchingRows = this.rowsMatching(search.conditions, search.index.predicate ? PARTIAL_INDEX_SHARE : 1);
    return { search, ...methodOfSearch(search).cost(search, matchingRows) };
  }

  private intersection(parts: readonly Candidate[]): Candidate {
    const searches = parts.map(({ search }) => search);
    const conditions = searches.flatMap((search) => search.conditions);
    return {
      search: { kind: 'and', parts: searches, conditions },
      rows: this.rowsMatching(conditions),
      lookupCost: combinedLookupCost(parts),
    };
  }

  /** Combines a search for each branch of an OR. Returns undefined unless every branch can use an index. */
  private union(condition: Expression, known: readonly Expression[]): Candidate | undefined {
    const parts = condition.arguments.map((branch) => this.best(conjuncts(branch), known));
    if (!parts.every((part) => part !== undefined)) return undefined;

    return {
      search: { kind: 'or', parts: parts.map(({ search }) => search), conditions: [condition] },
      rows: parts.reduce((sum, part) => sum + part.rows, 0),
      lookupCost: combinedLookupCost(parts),
    };
  }
}

function withSearch(planning: Planning, scan: TableScan, totalRows: number, found: Candidate | undefined): TableScan {
  const matchingRows = totalRows * combinedSelectivity(planning, scan.conditions);
  const rows = Math.max(1, Math.min(matchingRows, found?.rows ?? totalRows));
  const sequentialCost = totalRows * (1 + scan.conditions.length / 4);
  const cost = found ? found.lookupCost + found.rows * INDEXED_ROW_COST : sequentialCost;
  return { ...scan, search: found?.search, estimate: { rows, cost } };
}

/** An index is used if it rules out at least half of the rows. */
export function chooseAccess(planning: Planning, scan: TableScan): TableScan {
  const finder = new PathFinder(planning, scan);
  const found = scan.conditions.length > 0 ? finder.best(scan.conditions) : undefined;
  const isSelective = found !== undefined && found.rows <= finder.totalRows / 2;
  return withSearch(planning, scan, finder.totalRows, isSelective ? found : undefined);
}

/** The scan through an index that gives the rows in this order, if there is one. */
export function chooseOrderedAccess(
  planning: Planning,
  scan: TableScan,
  order: readonly OrderKey[],
): TableScan | undefined {
  const finder = new PathFinder(planning, scan);
  const found = finder.ordered(order);
  return found && withSearch(planning, scan, finder.totalRows, found);
}
