/** The places where an expression can stand, under their names in messages, and what each may contain. */
import { SqlError } from '../../runtime/sql-error.ts';

interface Rules {
  readonly aggregates?: true;
  readonly windowCalls?: true;
  readonly sets?: true;
  /** Set where subqueries are refused, to the name that the message gives the place. */
  readonly noSubqueries?: string;
}

const RULES = {
  'select list': { aggregates: true, windowCalls: true, sets: true },
  'ORDER BY': { aggregates: true, windowCalls: true, sets: true },
  'DISTINCT ON': { aggregates: true, windowCalls: true, sets: true },
  'GROUP BY': { sets: true },
  'window definitions': { aggregates: true, sets: true },
  'window RANGE': {},
  'window ROWS': {},
  'window GROUPS': {},
  HAVING: { aggregates: true },
  WHERE: {},
  FILTER: {},
  'JOIN conditions': {},
  'FROM clause of their own query level': {},
  'functions in FROM': { sets: true },
  LIMIT: {},
  OFFSET: {},
  VALUES: {},
  'single-row VALUES': { sets: true },
  UPDATE: {},
  RETURNING: {},
  'MERGE WHEN conditions': {},
  'policy expressions': {},
  'check constraints': { noSubqueries: 'check constraint' },
  'DEFAULT expressions': { noSubqueries: 'DEFAULT expression' },
  'parameter defaults': { noSubqueries: 'DEFAULT expression' },
  'index expressions': { noSubqueries: 'index expression' },
  'index predicates': { noSubqueries: 'index predicate' },
  'statistics expressions': { noSubqueries: 'statistics expression' },
  'transform expressions': { noSubqueries: 'transform expression' },
  'EXECUTE parameters': { noSubqueries: 'EXECUTE parameter' },
  'trigger WHEN conditions': { noSubqueries: 'trigger WHEN condition' },
  'partition bound': { noSubqueries: 'partition bound' },
  'partition key expressions': { noSubqueries: 'partition key expression' },
  'CALL arguments': { noSubqueries: 'CALL argument' },
  'COPY FROM WHERE conditions': { noSubqueries: 'COPY FROM WHERE condition' },
  'column generation expressions': { noSubqueries: 'column generation expression' },
} as const satisfies Record<string, Rules>;

export type Clause = keyof typeof RULES;

const rulesOf = (clause: Clause): Rules => RULES[clause];

/** The places that messages call by another name than their key in `RULES`. */
const OTHER_NAMES: { readonly [C in Clause]?: string } = {
  'single-row VALUES': 'VALUES',
  'parameter defaults': 'DEFAULT expressions',
};
const nameOf = (clause: Clause): string => OTHER_NAMES[clause] ?? clause;

export function checkAggregateAllowed(clause: Clause, what: string, location: number | undefined): void {
  if (rulesOf(clause).aggregates) return;
  throw new SqlError('grouping_error', `${what} are not allowed in ${nameOf(clause)}`, { location });
}

export function checkWindowCallAllowed(clause: Clause, location: number | undefined): void {
  if (rulesOf(clause).windowCalls) return;
  const place = clause.startsWith('window') ? 'window definitions' : nameOf(clause);
  throw new SqlError('windowing_error', `window functions are not allowed in ${place}`, { location });
}

export function checkSetAllowed(clause: Clause, location: number | undefined): void {
  if (rulesOf(clause).sets) return;
  const place = clause.startsWith('window') ? 'window definitions' : clause;
  throw new SqlError('feature_not_supported', `set-returning functions are not allowed in ${place}`, { location });
}

export function checkSubqueryAllowed(clause: Clause, location: number | undefined): void {
  const place = rulesOf(clause).noSubqueries;
  if (place) throw new SqlError('feature_not_supported', `cannot use subquery in ${place}`, { location });
}

export function checkColumnAllowed(clause: Clause, location: number | undefined): void {
  if (clause !== 'DEFAULT expressions' && clause !== 'partition bound') return;
  const place = clause === 'partition bound' ? 'partition bound expression' : 'DEFAULT expression';
  throw new SqlError('feature_not_supported', `cannot use column reference in ${place}`, { location });
}
