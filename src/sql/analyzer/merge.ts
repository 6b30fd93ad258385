/** Analyzes MERGE, and `merge_action()` in its RETURNING list. */
import type { MergeStmt, MergeSupportFunc, MergeWhenClause } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { isMaterializedView } from '../catalog/objects.ts';
import { typed } from '../catalog/type-properties.ts';
import { unwrapAll } from '../parser/nodes.ts';
import { columnReference } from '../tree/builders.ts';
import { type Expression, MERGE_ACTION } from '../tree/expression.ts';
import type { Assignment, Merge, MergeClause, RelationSource } from '../tree/query.ts';
import { analyzeSetList } from './assignments.ts';
import { analyzeWith } from './common-tables.ts';
import { analyzeCondition } from './expressions.ts';
import { analyzeFrom } from './from.ts';
import { assignRow, insertedColumns, overridingOf } from './insert.ts';
import type { Scope } from './scope.ts';
import { analyzeValueOrDefault, expandExpressions } from './target-list.ts';
import { analyzeReturning, analyzeWriteTarget } from './writes.ts';

const MATCHES = {
  MERGE_WHEN_MATCHED: 'matched',
  MERGE_WHEN_NOT_MATCHED_BY_SOURCE: 'notMatchedBySource',
  MERGE_WHEN_NOT_MATCHED_BY_TARGET: 'notMatchedByTarget',
} as const;

const ACTIONS: Readonly<Record<string, MergeClause['action']>> = {
  CMD_INSERT: 'insert',
  CMD_UPDATE: 'update',
  CMD_DELETE: 'delete',
};

export function analyzeMerge(scope: Scope, statement: MergeStmt): Merge {
  if (statement.withClause?.recursive) {
    throw new SqlError('syntax_error', 'WITH RECURSIVE is not supported for MERGE statement');
  }

  const ctes = analyzeWith(scope, statement.withClause);
  const written = unwrapAll(statement.mergeWhenClauses, 'MergeWhenClause');
  checkReachable(written);

  const { target, item } = analyzeWriteTarget(scope, present(statement.relation));
  const { relation } = item;
  if (relation?.kind === 'sequence' || isMaterializedView(relation)) {
    throw new SqlError('feature_not_supported', `cannot execute MERGE on relation "${relation.name}"`, {
      detail: `This operation is not supported for ${relation.kind === 'table' ? 'materialized views' : 'sequences'}.`,
    });
  }

  const from = present(analyzeFrom(scope, [present(statement.sourceRelation)])[0]);
  const sourceItems = scope.items;
  if (sourceItems.at(-1)?.name === item.name) {
    throw new SqlError('duplicate_alias', `name "${item.name}" specified more than once`, {
      detail: 'The name is used both as MERGE target table and data source.',
    });
  }

  // A WHEN clause sees only the sides of the join that have a row in its case.
  const visible = { matched: [...sourceItems, item], notMatchedBySource: [item], notMatchedByTarget: sourceItems };
  scope.items = visible.matched;
  const condition = analyzeCondition(scope, 'JOIN conditions', present(statement.joinCondition), 'JOIN/ON');
  const clauses = written.map((clause) => {
    const match = MATCHES[present(clause.matchKind)];
    scope.items = visible[match];
    return analyzeClause(scope, target, match, clause);
  });

  scope.items = [...visible.matched];
  scope.isMerge = true;
  const returning = analyzeReturning(scope, item, statement.returningClause);
  return { kind: 'merge', target, from, condition, clauses, ...returning, ctes: ctes() };
}

function checkReachable(clauses: readonly MergeWhenClause[]): void {
  const isHidden = ({ matchKind }: MergeWhenClause, i: number): boolean =>
    clauses.slice(0, i).some((earlier) => earlier.matchKind === matchKind && !earlier.condition);
  if (!clauses.some(isHidden)) return;
  throw new SqlError('syntax_error', 'unreachable WHEN clause specified after unconditional WHEN clause');
}

function analyzeClause(
  scope: Scope,
  target: RelationSource,
  match: MergeClause['match'],
  clause: MergeWhenClause,
): MergeClause {
  const action = ACTIONS[clause.commandType ?? ''] ?? 'nothing';
  const condition = clause.condition && analyzeCondition(scope, 'MERGE WHEN conditions', clause.condition, 'WHEN');
  const assignments =
    action === 'insert' ? analyzeInserted(scope, target, clause) : analyzeSetList(scope, target, clause.targetList);
  return { match, condition, action, assignments, overriding: overridingOf(clause.override) };
}

function analyzeInserted(scope: Scope, target: RelationSource, { targetList, values }: MergeWhenClause): Assignment[] {
  const relation = scope.catalog.relation(target.relation);
  const listed = insertedColumns(relation, targetList);
  const given = scope.within('VALUES', () => expandExpressions(scope, values ?? [], analyzeValueOrDefault));
  const row = assignRow(scope, relation, listed, given, targetList !== undefined);
  return [...row].map(([position, value]) => ({ position, value }));
}

export function analyzeMergeAction(scope: Scope, { location }: MergeSupportFunc): Expression {
  const target = scope.levels().find(({ isMerge }) => isMerge)?.writeTarget;
  if (!target) {
    const message = 'MERGE_ACTION() can only be used in the RETURNING list of a MERGE command';
    throw new SqlError('syntax_error', message, { location });
  }

  const text = typed(scope.catalog, TypeOid.text);
  const meaning = columnReference(text, target.source, MERGE_ACTION);
  return { kind: 'keyword', ...text, arguments: [meaning], location, spelling: 'MERGE_ACTION()' };
}
