/** Analyzes a subquery in an expression: EXISTS, a scalar one, ARRAY, or a comparison with its rows. */
import type { Node, SubLink } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { qualifiedName } from '../catalog/name-resolver.ts';
import { strings, unwrap } from '../parser/nodes.ts';
import { BOOLEAN, placeholder, typeOf } from '../tree/builders.ts';
import type { Subquery } from '../tree/expression.ts';
import type { Query } from '../tree/query.ts';
import { arrayTypeOf } from '../typing/polymorphism.ts';
import { checkSubqueryAllowed } from './clauses.ts';
import { analyzeExpression } from './expressions.ts';
import { compareRows } from './operators.ts';
import { analyzeQuery } from './queries.ts';
import type { Scope } from './scope.ts';

export function analyzeNestedQuery(scope: Scope, node: Node | undefined, location: number | undefined): Query {
  checkSubqueryAllowed(scope.clause, location);
  return analyzeQuery(scope.child(), unwrap(node, 'SelectStmt'));
}

function comparisonForm({ subLinkType }: SubLink): Subquery['form'] {
  if (subLinkType === 'ANY_SUBLINK') return 'any';
  return subLinkType === 'ALL_SUBLINK' ? 'all' : 'compare';
}

export function analyzeSubquery(scope: Scope, link: SubLink): Subquery {
  const { subLinkType = 'EXISTS_SUBLINK', location } = link;
  const query = analyzeNestedQuery(scope, link.subselect, location);
  const base = { kind: 'subquery', location, query } as const;
  if (subLinkType === 'EXISTS_SUBLINK') return { ...base, ...BOOLEAN, arguments: [], form: 'exists' };

  if (subLinkType === 'EXPR_SUBLINK' || subLinkType === 'ARRAY_SUBLINK') {
    if (query.columns.length !== 1) {
      throw new SqlError('syntax_error', 'subquery must return only one column', { location });
    }
    const column = typeOf(present(query.columns[0]));
    if (subLinkType === 'EXPR_SUBLINK') return { ...base, ...column, arguments: [], form: 'scalar' };

    // Rows that are arrays give an array of the same type, with one more dimension.
    const { element, array } = scope.catalog.type(column.type);
    const type = element !== 0 && array === 0 ? column.type : arrayTypeOf(scope.catalog, column.type, location);
    return { ...base, ...column, type, arguments: [], form: 'array' };
  }

  const tested = analyzeExpression(scope, link.testexpr);
  const left = tested.kind === 'row' ? tested.arguments : [tested];
  if (left.length !== query.columns.length) {
    const amount = left.length < query.columns.length ? 'many' : 'few';
    throw new SqlError('syntax_error', `subquery has too ${amount} columns`, { location });
  }

  const right = query.columns.map((column, index) => placeholder(column, 'subqueryColumn', index));
  const name = qualifiedName(link.operName ? strings(link.operName) : ['='], location);
  const form = comparisonForm(link);
  return { ...base, ...BOOLEAN, arguments: [compareRows(scope, name, left, right)], form };
}
