/**
 * Checks the rules of WITH RECURSIVE. They are checked on the syntax, because the order in which the items are analyzed
 * depends on which of them refer to which.
 */
import type { CommonTableExpr, JoinExpr, Node, RangeVar, SelectStmt, WithClause } from '@pgsql/types';
import { pushReversed } from '../../runtime/lists.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { locationOf, match, unwrapAll } from '../parser/nodes.ts';

/** Where a reference stands, in the words of the message that refuses it. Undefined where recursion is allowed. */
type Place = 'its non-recursive term' | 'a subquery' | 'an outer join' | 'INTERSECT' | 'EXCEPT' | undefined;
type Report = (reference: RangeVar, place: Place) => void;

/** A part of the syntax that is yet to be searched. */
interface Pending {
  readonly tree: unknown;
  readonly place: Place;
  /** The names that inner WITH clauses define around it. */
  readonly hidden: readonly string[];
}

/** Reports each table name without a schema that no inner WITH hides. A chain of UNIONs is too deep for recursion. */
function findReferences(root: unknown, rootPlace: Place, report: Report): void {
  const pending: Pending[] = [{ tree: root, place: rootPlace, hidden: [] }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const reference = match(next.tree as Node | undefined, 'RangeVar');
    if (!reference) {
      pushReversed(pending, partsOf(next));
    } else if (!reference.schemaname && !next.hidden.includes(reference.relname ?? '')) {
      report(reference, next.place);
    }
  }
}

function partsOf({ tree, place, hidden }: Pending): Pending[] {
  if (typeof tree !== 'object' || tree === null) return [];
  const { withClause } = tree as { withClause?: WithClause };
  const ctes = unwrapAll(withClause?.ctes, 'CommonTableExpr');
  const allHidden = withClause ? [...hidden, ...ctes.map(({ ctename = '' }) => ctename)] : hidden;

  // Without RECURSIVE, an item of WITH sees only those before it.
  const parts = ctes.map(
    ({ ctequery }, i): Pending => ({
      tree: ctequery,
      place,
      hidden: withClause?.recursive ? allHidden : allHidden.slice(0, hidden.length + i),
    }),
  );
  for (const [key, part] of Object.entries(tree)) {
    if (key === 'withClause' || typeof part !== 'object') continue;
    parts.push({ tree: part, place: placeOfPart(tree, key) ?? place, hidden: allHidden });
  }
  return parts;
}

function placeOfPart(tree: object, key: string): Place {
  if (key === 'subselect') return 'a subquery';
  if (key !== 'larg' && key !== 'rarg') return undefined;
  const { jointype, op, all } = tree as JoinExpr & SelectStmt;
  if (jointype === 'JOIN_FULL' || jointype === (key === 'larg' ? 'JOIN_RIGHT' : 'JOIN_LEFT')) return 'an outer join';
  if (op === 'SETOP_INTERSECT' && all) return 'INTERSECT';
  return op === 'SETOP_EXCEPT' && (all || key === 'rarg') ? 'EXCEPT' : undefined;
}

function namesReadBy({ ctequery }: CommonTableExpr): Set<string> {
  const names = new Set<string>();
  findReferences(ctequery, undefined, ({ relname = '' }) => names.add(relname));
  return names;
}

export function refersToItself(cte: CommonTableExpr): boolean {
  return namesReadBy(cte).has(cte.ctename ?? '');
}

/** Orders the items of WITH RECURSIVE so that each comes after the ones that it reads. */
export function inDependencyOrder(ctes: readonly CommonTableExpr[]): CommonTableExpr[] {
  const unplaced = new Set(ctes.map(({ ctename }) => ctename));
  const rest = ctes.map((cte) => ({ cte, reads: [...namesReadBy(cte)].filter((name) => name !== cte.ctename) }));
  const ordered: CommonTableExpr[] = [];

  while (rest.length > 0) {
    const position = rest.findIndex(({ reads }) => !reads.some((name) => unplaced.has(name)));
    const ready = rest[position]?.cte;
    if (!ready) {
      throw new SqlError('feature_not_supported', 'mutual recursion between WITH items is not implemented', {
        location: rest[0]?.cte.location,
      });
    }
    ordered.push(ready);
    unplaced.delete(ready.ctename);
    rest.splice(position, 1);
  }
  return ordered;
}

/** Checks that a recursive query is a UNION that refers to itself once, on its right side. Returns that UNION. */
export function checkRecursiveForm({ ctename: name = '', ctequery, location }: CommonTableExpr): SelectStmt {
  const invalid = (message: string, at: number | undefined): SqlError =>
    new SqlError('invalid_recursion', message, { location: at });
  const union = match(ctequery, 'SelectStmt');
  if (!union) throw invalid(`recursive query "${name}" must not contain data-modifying statements`, location);
  if (union.op !== 'SETOP_UNION') {
    throw invalid(
      `recursive query "${name}" does not have the form non-recursive-term UNION [ALL] recursive-term`,
      location,
    );
  }

  let count = 0;
  const report: Report = (reference, place) => {
    if (reference.relname !== name) return;
    const subject = `recursive reference to query "${name}" must not appear`;
    if (place) throw invalid(`${subject} within ${place}`, reference.location);
    count++;
    if (count > 1) throw invalid(`${subject} more than once`, reference.location);
  };
  findReferences(union.withClause?.ctes, 'a subquery', report);

  const decorations = {
    'ORDER BY': match(union.sortClause?.[0], 'SortBy')?.node,
    OFFSET: union.limitOffset,
    LIMIT: union.limitCount,
    'FOR UPDATE/SHARE': union.lockingClause?.[0],
  };
  for (const [clause, node] of Object.entries(decorations)) {
    if (node) {
      throw new SqlError('feature_not_supported', `${clause} in a recursive query is not implemented`, {
        location: locationOf(node),
      });
    }
  }

  findReferences(union.larg, 'its non-recursive term', report);
  findReferences(union.rarg, undefined, report);
  return union;
}
