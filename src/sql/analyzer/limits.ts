/** Analyzes LIMIT, OFFSET and FETCH FIRST. */
import type { Node, SelectStmt } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { match } from '../parser/nodes.ts';
import type { Expression } from '../tree/expression.ts';
import type { Limit } from '../tree/query.ts';
import { visitExpression } from '../tree/traversal.ts';
import { coerceFor } from './coercion.ts';
import { analyzeIn } from './expressions.ts';
import type { Scope } from './scope.ts';

/** Refuses the query's own columns in a value that is computed once, before the first row. */
export function refuseOwnColumns(scope: Scope, value: Expression, construct: string): void {
  visitExpression(value, {
    expression(node) {
      if (node.kind !== 'column' || scope.analysis.sources.get(node.source)?.scope !== scope) return;
      const { location } = node;
      throw new SqlError('invalid_column_reference', `argument of ${construct} must not contain variables`, {
        location,
      });
    },
  });
}

export function analyzeLimit(scope: Scope, { limitCount, limitOffset, limitOption }: SelectStmt): Limit | undefined {
  if (!limitCount && !limitOffset) return undefined;
  const withTies = limitOption === 'LIMIT_OPTION_WITH_TIES';
  if (withTies && match(limitCount, 'A_Const')?.isnull) {
    throw new SqlError(
      'invalid_row_count_in_limit_clause',
      'row count cannot be null in FETCH FIRST ... WITH TIES clause',
    );
  }

  const bound = (node: Node, clause: 'LIMIT' | 'OFFSET'): Expression => {
    const value = coerceFor(scope.analysis, analyzeIn(scope, clause, node), TypeOid.int8, clause);
    refuseOwnColumns(scope, value, clause);
    return value;
  };
  return {
    offset: limitOffset && bound(limitOffset, 'OFFSET'),
    count: limitCount && bound(limitCount, 'LIMIT'),
    withTies,
  };
}
