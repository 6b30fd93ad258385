/** Analyzes the locking clauses: FOR UPDATE, FOR NO KEY UPDATE, FOR SHARE and FOR KEY SHARE. */
import type { LockingClause, Node } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import { ROW_LOCK_STRENGTH, type RowLockMode, type WaitPolicy } from '../../storage/row-locks.ts';
import { unwrapAll } from '../parser/nodes.ts';
import type { Locking, Query, Select, Source } from '../tree/query.ts';
import { findNode, sourcesOf } from '../tree/traversal.ts';
import { findSetReturningCall } from './coercion.ts';
import type { Scope } from './scope.ts';

export const LOCKING_WORDS: Record<RowLockMode, string> = {
  keyShare: 'FOR KEY SHARE',
  share: 'FOR SHARE',
  noKeyUpdate: 'FOR NO KEY UPDATE',
  update: 'FOR UPDATE',
};

/** If several clauses lock one table, the policy that comes last in this list wins. */
const POLICIES: readonly WaitPolicy[] = ['wait', 'skip', 'error'];

export function lockModeOf({ strength }: LockingClause): RowLockMode {
  if (strength === 'LCS_FORKEYSHARE') return 'keyShare';
  if (strength === 'LCS_FORSHARE') return 'share';
  return strength === 'LCS_FORNOKEYUPDATE' ? 'noKeyUpdate' : 'update';
}

function waitPolicyOf({ waitPolicy }: LockingClause): WaitPolicy {
  if (waitPolicy === 'LockWaitSkip') return 'skip';
  return waitPolicy === 'LockWaitError' ? 'error' : 'wait';
}

function obstacleToLocking(query: Query): string | undefined {
  if (query.kind === 'setOperation') return 'UNION/INTERSECT/EXCEPT';
  if (query.kind === 'values') return undefined;
  if (query.distinct) return 'DISTINCT clause';
  if (query.grouping?.written) return 'GROUP BY clause';
  if (query.having) return 'HAVING clause';
  if (query.grouping) return 'aggregate functions';
  if (query.targets.some((target) => findNode(target, (node) => node.kind === 'window'))) return 'window functions';
  return query.targets.some(findSetReturningCall) ? 'set-returning functions in the target list' : undefined;
}

/**
 * Refuses a query whose rows are not those of its tables. A lock passes into subqueries and views, which must allow it
 * too.
 */
export function checkLockable(query: Query, mode: RowLockMode): void {
  const obstacle = obstacleToLocking(query);
  if (obstacle) throw new SqlError('feature_not_supported', `${LOCKING_WORDS[mode]} is not allowed with ${obstacle}`);
}

/** Combines two locking clauses on the same source. */
export function strongest(a: Locking | undefined, b: Locking): Locking {
  if (!a) return b;
  return {
    source: b.source,
    mode: ROW_LOCK_STRENGTH[a.mode] > ROW_LOCK_STRENGTH[b.mode] ? a.mode : b.mode,
    policy: POLICIES.indexOf(a.policy) > POLICIES.indexOf(b.policy) ? a.policy : b.policy,
  };
}

export function analyzeLocking(scope: Scope, select: Select, nodes: readonly Node[]): Locking[] {
  const locking = new Map<number, Locking>();
  const sources = sourcesOf(select.from);
  for (const clause of unwrapAll(nodes, 'LockingClause')) {
    const mode = lockModeOf(clause);
    const policy = waitPolicyOf(clause);
    checkLockable(select, mode);
    const locked = clause.lockedRels ? namedSources(scope, clause.lockedRels, LOCKING_WORDS[mode]) : sources;

    for (const source of locked) {
      if (source.kind !== 'relation' && source.kind !== 'subquery') continue;
      if (source.kind === 'subquery') checkLockable(source.query, mode);
      locking.set(source.source, strongest(locking.get(source.source), { source: source.source, mode, policy }));
    }
  }
  return [...locking.values()];
}

const UNLOCKABLE = {
  function: 'a function',
  cte: 'a WITH query',
  supplied: 'a named tuplestore',
  join: 'a join',
} as const;

function namedSources(scope: Scope, nodes: readonly Node[], words: string): Source[] {
  return unwrapAll(nodes, 'RangeVar').map(({ schemaname, relname, location }) => {
    if (schemaname) {
      throw new SqlError('syntax_error', `${words} must specify unqualified relation names`, { location });
    }

    const item = scope.allItems.find(({ name }) => name === relname);
    if (!item) {
      throw new SqlError('undefined_table', `relation "${relname}" in ${words} clause not found in FROM clause`, {
        location,
      });
    }

    const { source } = item;
    if (source?.kind === 'relation' || source?.kind === 'subquery') return source;
    throw new SqlError('feature_not_supported', `${words} cannot be applied to ${UNLOCKABLE[source?.kind ?? 'join']}`, {
      location,
    });
  });
}
