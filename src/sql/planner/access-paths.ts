/** Chooses how to read a table: all of it, or through its indexes. */
import { ordersByCodePoint } from '../../types/collation.ts';
import { isMoment } from '../../types/datetime/moment-bounds.ts';
import { likePrefix } from '../../types/like.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { dataType } from '../catalog/data-types.ts';
import type { Index, IndexKey } from '../catalog/objects.ts';
import { ginOperators } from '../functions/gin-keys.ts';
import { BOOLEAN, conjuncts, constant, withoutRelabeling } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { asComparison, comparisonOf, implies, sameValue } from '../typing/implication.ts';
import { isVolatile } from './conditions.ts';
import { combinedSelectivity, tableRows } from './estimates.ts';
import type { Bound, BTreeSearch, InvertedSearch, OrderKey, Search, TableScan } from './plan.ts';
import type { Planning } from './planning.ts';
import { reads, slotsProvided } from './slots.ts';

/** A row that is found through an index costs about this many that are read in order. */
const INDEXED_ROW_COST = 2.5;
const DESCENT_COST = 4;
/** Each branch of an OR is searched with at most this many of the conditions around it. */
const MAX_CONTEXT = 100;

interface Candidate {
  readonly search: Search;
  readonly rows: number;
}

type Equality = BTreeSearch['equalities'][number];

class PathFinder {
  readonly totalRows: number;
  private readonly indexes: readonly Index[];
  private readonly hasPartialIndex: boolean;

  constructor(
    private readonly planning: Planning,
    private readonly scan: TableScan,
  ) {
    this.totalRows = tableRows(planning, scan.table);
    this.indexes = scan.sample
      ? []
      : planning.catalog.indexesOf(scan.table.oid).filter((index) => index.structure !== undefined);
    this.hasPartialIndex = this.indexes.some(({ predicate }) => predicate !== undefined);
  }

  /** `context` is known to hold too, and may prove an index's predicate. */
  best(conditions: readonly Expression[], context: readonly Expression[] = []): Candidate | undefined {
    if (this.indexes.length === 0) return undefined;
    const known = this.hasPartialIndex ? [...conditions, ...context.slice(0, MAX_CONTEXT)] : [];
    const candidates = [
      ...this.usableIndexes(known).flatMap((index) => {
        const search =
          index.structure === 'btree' ? this.btreeSearch(index, conditions) : this.invertedSearch(index, conditions);
        return search && (search.conditions.length > 0 || index.predicate) ? this.candidate(search) : [];
      }),
      ...conditions.flatMap((condition) => (condition.kind === 'or' ? (this.union(condition, known) ?? []) : [])),
    ].sort((a, b) => a.rows - b.rows);
    const [first] = candidates;
    if (first?.search.kind !== 'inverted') return first;
    // Posting lists are cheap to intersect, so every inverted index that applies takes part.
    const parts = candidates.map(({ search }) => search).filter(({ kind }) => kind === 'inverted');
    return parts.length > 1
      ? this.candidate({ kind: 'and', parts, conditions: parts.flatMap((part) => part.conditions) })
      : first;
  }

  ordered(keys: readonly OrderKey[]): Candidate | undefined {
    const candidates = this.usableIndexes(this.scan.conditions).flatMap((index) => {
      const search = index.structure === 'btree' ? this.btreeSearch(index, this.scan.conditions) : undefined;
      const direction = search && this.directionFor(search, keys);
      return search && direction ? this.candidate({ ...search, direction }) : [];
    });
    return candidates.sort((a, b) => a.rows - b.rows)[0];
  }

  private usableIndexes(known: readonly Expression[]): Index[] {
    return this.indexes.filter(
      ({ predicate }) => !predicate || implies(this.planning.catalog, known, this.scan.lowerOwn(predicate)),
    );
  }

  private candidate(search: Search): Candidate {
    const index = 'index' in search ? search.index : undefined;
    const isSingle =
      search.kind === 'btree' &&
      search.index.unique &&
      search.equalities.filter(({ match }) => match === 'value').length === search.index.keys.length;
    const share = combinedSelectivity(this.planning, search.conditions) * (index?.predicate ? 0.3 : 1);
    return { search, rows: isSingle ? 0.99 : Math.max(1, this.totalRows * share) };
  }

  private union(condition: Expression, known: readonly Expression[]): Candidate | undefined {
    const parts = condition.arguments.map((branch) => this.best(conjuncts(branch), known));
    if (!parts.every((part) => part !== undefined)) return undefined;
    const rows = parts.reduce((sum, part) => sum + part.rows, 0);
    return { search: { kind: 'or', parts: parts.map(({ search }) => search), conditions: [condition] }, rows };
  }

  /** Whether a value can be computed before the scan starts. */
  private isFixed(value: Expression): boolean {
    return !reads(value, slotsProvided(this.scan)) && !isVolatile(this.planning.catalog, value);
  }

  private btreeSearch(index: Index, conditions: readonly Expression[]): BTreeSearch {
    const equalities: Equality[] = [];
    const used = new Set<Expression>();
    const first = <T>(find: (condition: Expression) => T | undefined): T | undefined => {
      for (const condition of conditions) {
        const found = find(condition);
        if (found === undefined) continue;
        used.add(condition);
        return found;
      }
      return undefined;
    };
    let [lower, upper]: (Bound | undefined)[] = [];
    for (const key of index.keys) {
      const indexed = this.scan.lowerOwn(key.expression);
      const takesList = equalities.every(({ match }) => match !== 'anyOf');
      const equality =
        first((condition) => this.equalityOn(key, indexed, condition)) ??
        (takesList ? first((condition) => this.listOn(key, indexed, condition)) : undefined);
      if (!equality) {
        lower = first((condition) => this.boundOn(key, indexed, condition, '>'));
        upper = first((condition) => this.boundOn(key, indexed, condition, '<'));
        break;
      }
      equalities.push(equality);
    }
    return { kind: 'btree', index, equalities, lower, upper, conditions: [...used], direction: undefined };
  }

  private comparisonOn(key: IndexKey, indexed: Expression, condition: Expression): ReturnType<typeof comparisonOf> {
    const compared = comparisonOf(
      this.planning.catalog,
      condition,
      (operand, other) => sameValue(operand, indexed) && this.isFixed(other),
    );
    return compared && this.ordersLike(key, indexed, compared.left, compared.collation) ? compared : undefined;
  }

  /** A relabeled value, such as a `citext` taken as `text`, may be compared in another order than the index has. */
  private ordersLike(key: IndexKey, indexed: Expression, operand: Expression, collation: number): boolean {
    const { catalog } = this.planning;
    if (operand.type === indexed.type && collation === key.collation) return true;
    const orderOf = (type: number, oid: number): unknown =>
      dataType(catalog, type).codec.ordering?.(catalog.collation(oid));
    return orderOf(operand.type, collation) === orderOf(indexed.type, key.collation);
  }

  private equalityOn(key: IndexKey, indexed: Expression, condition: Expression): Equality | undefined {
    if (
      condition.kind === 'test' &&
      condition.test === 'null' &&
      !condition.negated &&
      sameValue(condition.arguments[0], indexed)
    ) {
      return { match: 'null', value: constant(indexed, null) };
    }
    if (
      indexed.type === TypeOid.bool &&
      sameValue(condition.kind === 'not' ? condition.arguments[0] : condition, indexed)
    ) {
      return { match: 'value', value: constant(BOOLEAN, condition.kind !== 'not') };
    }
    const compared = this.comparisonOn(key, indexed, condition);
    return compared?.comparison === '=' ? { match: 'value', value: compared.right } : undefined;
  }

  private listOn(key: IndexKey, indexed: Expression, condition: Expression): Equality | undefined {
    const compared = condition.kind === 'anyElement' ? asComparison(this.planning.catalog, condition) : undefined;
    if (compared?.comparison !== '=' || !sameValue(compared.left, indexed) || !this.isFixed(compared.right))
      return undefined;
    return this.ordersLike(key, indexed, compared.left, compared.collation)
      ? { match: 'anyOf', value: compared.right }
      : undefined;
  }

  private boundOn(key: IndexKey, indexed: Expression, condition: Expression, side: '<' | '>'): Bound | undefined {
    const leading = condition.kind === 'rowComparison' ? condition.arguments[0] : undefined;
    const compared = this.comparisonOn(key, indexed, leading ?? condition);
    if (compared?.comparison === side || compared?.comparison === `${side}=`) {
      return { value: compared.right, inclusive: leading !== undefined || compared.comparison !== side };
    }
    const prefix = this.prefixOn(key, indexed, condition);
    if (!prefix) return this.momentBoundOn(indexed, condition, side);
    const next = (prefix.codePointAt(prefix.length - 1) ?? 0) + 1;
    if (side === '>') return { value: constant(indexed, prefix), inclusive: true };
    return next < 0xd800
      ? { value: constant(indexed, prefix.slice(0, -1) + String.fromCharCode(next)), inclusive: false }
      : undefined;
  }

  /** From a comparison between a date and a timestamp, or between the two kinds of timestamp. */
  private momentBoundOn(indexed: Expression, condition: Expression, side: '<' | '>'): Bound | undefined {
    const [left, right] = condition.arguments;
    if (condition.kind !== 'call' || condition.operator === undefined || !left || !right) return undefined;
    const { catalog } = this.planning;
    const operator = catalog.get('operator', condition.operator);
    const flipped = !sameValue(left, indexed);
    const [operand, value] = flipped ? [right, left] : [left, right];
    const [to, from] = flipped ? [operator.right, operator.left] : [operator.left, operator.right];
    if (from === to || !isMoment(from) || !isMoment(to) || !sameValue(operand, indexed) || !this.isFixed(value))
      return undefined;
    const comparison = (flipped ? catalog.find('operator', operator.commutator) : operator)?.comparison;
    return comparison === '=' || comparison === side || comparison === `${side}=`
      ? { value, inclusive: true, conversion: { from, to } }
      : undefined;
  }

  /** The text that every match of LIKE, `^@` or an anchored regular expression starts with. */
  private prefixOn(key: IndexKey, indexed: Expression, condition: Expression): string | undefined {
    const { catalog } = this.planning;
    const [operand, pattern] = condition.arguments;
    if (condition.kind !== 'call' || !operand || pattern?.kind !== 'constant' || typeof pattern.value !== 'string')
      return undefined;
    const collations = [key.collation, condition.inputCollation].map((oid) => catalog.collation(oid));
    if (!sameValue(operand, indexed) || !collations.every((collation) => collation && ordersByCodePoint(collation)))
      return undefined;
    if (!this.ordersLike(key, indexed, operand, key.collation)) return undefined;
    const { name, language } = catalog.get('routine', condition.routine);
    if (language !== 'internal') return undefined;
    if (name === 'starts_with') return pattern.value;
    if (name === 'textlike' || name === 'namelike') return likePrefix(pattern.value);
    const isRegex = (name === 'textregexeq' || name === 'nameregexeq') && !pattern.value.includes('|');
    return isRegex ? /^\^([\w ]*)(?![*?{])/.exec(pattern.value)?.[1] : undefined;
  }

  private invertedSearch(index: Index, conditions: readonly Expression[]): InvertedSearch | undefined {
    const { catalog } = this.planning;
    const terms = conditions.flatMap((condition) => {
      const [left, right] = condition.arguments;
      if (condition.kind !== 'call' || condition.operator === undefined || !left || !right) return [];
      const operator = catalog.get('operator', condition.operator);
      return index.keys.flatMap((key, position) => {
        const indexed = withoutRelabeling(this.scan.lowerOwn(key.expression));
        const flipped = !sameValue(left, indexed);
        const name = flipped ? catalog.find('operator', operator.commutator)?.name : operator.name;
        const operand = flipped ? left : right;
        if ((flipped && !sameValue(right, indexed)) || name === undefined || !this.isFixed(operand)) return [];
        return ginOperators(catalog, key).includes(name) ? { key: position, operator: name, operand, condition } : [];
      });
    });
    return terms.length > 0
      ? { kind: 'inverted', index, terms, conditions: terms.map(({ condition }) => condition) }
      : undefined;
  }

  private directionFor({ index, equalities }: BTreeSearch, wanted: readonly OrderKey[]): BTreeSearch['direction'] {
    const directions = new Set<boolean>();
    let rest = wanted;
    for (const [position, key] of index.keys.entries()) {
      const indexed = this.scan.lowerOwn(key.expression);
      const isKey = ({ expression }: OrderKey): boolean =>
        sameValue(expression, indexed) && this.ordersLike(key, indexed, expression, expression.collation);
      const [next] = rest;
      if (equalities[position] && equalities[position].match !== 'anyOf') rest = rest.filter((each) => !isKey(each));
      else if (next) {
        const backward = next.descending !== key.descending;
        const holdsNulls = !(
          key.expression.kind === 'column' && this.scan.table.columns[key.expression.position]?.notNull
        );
        if (!isKey(next) || (holdsNulls && backward !== (next.nullsFirst !== key.nullsFirst))) return undefined;
        directions.add(backward);
        rest = rest.slice(1);
      }
    }
    return rest.length > 0 || directions.size > 1 ? undefined : directions.has(true) ? 'backward' : 'forward';
  }
}

function withSearch(planning: Planning, scan: TableScan, totalRows: number, found: Candidate | undefined): TableScan {
  const rows = Math.max(
    1,
    Math.min(totalRows * combinedSelectivity(planning, scan.conditions), found?.rows ?? totalRows),
  );
  const cost = found ? DESCENT_COST + found.rows * INDEXED_ROW_COST : totalRows * (1 + scan.conditions.length / 4);
  return { ...scan, search: found?.search, estimate: { rows, cost } };
}

export function chooseAccess(planning: Planning, scan: TableScan): TableScan {
  const finder = new PathFinder(planning, scan);
  const found = scan.conditions.length > 0 ? finder.best(scan.conditions) : undefined;
  return withSearch(planning, scan, finder.totalRows, found && found.rows <= finder.totalRows / 2 ? found : undefined);
}

/** The scan through an index that gives the rows in this order, if there is one. */
export function chooseOrderedAccess(
  planning: Planning,
  scan: TableScan,
  keys: readonly OrderKey[],
): TableScan | undefined {
  const finder = new PathFinder(planning, scan);
  const found = finder.ordered(keys);
  return found && withSearch(planning, scan, finder.totalRows, found);
}
