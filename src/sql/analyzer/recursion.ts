/** The rules for WITH RECURSIVE, which are checked on the syntax: who refers to whom, and where. */
import type { CommonTableExpr, JoinExpr, Node, RangeVar, SelectStmt, WithClause } from '@pgsql/types';
import { SqlError } from '../../types/sql-error.ts';
import { locationOf, match, unwrapAll } from '../parser/nodes.ts';

/** Where a reference stands, in the words of the message that refuses it. Undefined where recursion is allowed. */
type Place = 'its non-recursive term' | 'a subquery' | 'an outer join' | 'INTERSECT' | 'EXCEPT' | undefined;
type Report = (reference: RangeVar, place: Place) => void;

/** Reports each reference to `name` that no inner WITH hides. */
function findReferences(tree: unknown, name: string, place: Place, report: Report): void {
  if (typeof tree !== 'object' || tree === null) return;
  const node = tree as Node;
  const reference = match(node, 'RangeVar');
  if (reference) {
    if (!reference.schemaname && reference.relname === name) report(reference, place);
    return;
  }
  const { withClause, ...parts } = tree as Record<string, unknown> & { withClause?: WithClause };
  const inner = unwrapAll(withClause?.ctes, 'CommonTableExpr');
  const hiddenFrom = inner.findIndex(({ ctename }) => ctename === name);
  const visibleIn = hiddenFrom < 0 ? inner : withClause?.recursive ? [] : inner.slice(0, hiddenFrom + 1);
  for (const { ctequery } of visibleIn) findReferences(ctequery, name, place, report);
  if (hiddenFrom >= 0) return;
  for (const [key, part] of Object.entries(parts)) findReferences(part, name, placeOfPart(tree, key) ?? place, report);
}

function placeOfPart(tree: object, key: string): Place {
  if (key === 'subselect') return 'a subquery';
  if (key !== 'larg' && key !== 'rarg') return undefined;
  const { jointype, op, all } = tree as JoinExpr & SelectStmt;
  if (jointype === 'JOIN_FULL' || jointype === (key === 'larg' ? 'JOIN_RIGHT' : 'JOIN_LEFT')) return 'an outer join';
  if (op === 'SETOP_INTERSECT' && all) return 'INTERSECT';
  return op === 'SETOP_EXCEPT' && (all || key === 'rarg') ? 'EXCEPT' : undefined;
}

export function refersTo({ ctequery }: CommonTableExpr, { ctename = '' }: CommonTableExpr): boolean {
  let found = false;
  findReferences(ctequery, ctename, undefined, () => {
    found = true;
  });
  return found;
}

/** The items of WITH RECURSIVE, each after those that it reads. */
export function inDependencyOrder(ctes: readonly CommonTableExpr[]): CommonTableExpr[] {
  const ordered: CommonTableExpr[] = [];
  for (let rest = [...ctes]; rest.length > 0; ) {
    const ready = rest.find((cte) => !rest.some((other) => other !== cte && refersTo(cte, other)));
    if (!ready) {
      throw new SqlError('feature_not_supported', 'mutual recursion between WITH items is not implemented', {
        location: rest[0]?.location,
      });
    }
    ordered.push(ready);
    rest = rest.filter((cte) => cte !== ready);
  }
  return ordered;
}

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
    const subject = `recursive reference to query "${name}" must not appear`;
    if (place) throw invalid(`${subject} within ${place}`, reference.location);
    if (++count > 1) throw invalid(`${subject} more than once`, reference.location);
  };
  findReferences(union.withClause?.ctes, name, 'a subquery', report);
  const decorations = {
    'ORDER BY': match(union.sortClause?.[0], 'SortBy')?.node,
    OFFSET: union.limitOffset,
    LIMIT: union.limitCount,
    'FOR UPDATE/SHARE': union.lockingClause?.[0],
  };
  for (const [clause, node] of Object.entries(decorations)) {
    if (node)
      throw new SqlError('feature_not_supported', `${clause} in a recursive query is not implemented`, {
        location: locationOf(node),
      });
  }
  findReferences(union.larg, name, 'its non-recursive term', report);
  findReferences(union.rarg, name, undefined, report);
  return union;
}
