/** The text search functions that run a SELECT which they are given as text: `ts_rewrite` and `ts_stat`. */
import { SqlError } from '../../../runtime/sql-error.ts';
import type { Task, Wait } from '../../../runtime/task.ts';
import type { TsQuery } from '../../../text-search/query.ts';
import { weightsNamed } from '../../../text-search/query-input.ts';
import { applyRules } from '../../../text-search/rewriting.ts';
import { hasWeightIn, type TsVector } from '../../../text-search/vector.ts';
import { compareCodePoints } from '../../../types/text.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { RecordValue, Row } from '../../../types/value.ts';
import { baseType } from '../../catalog/type-properties.ts';
import { type Builtin, type CallSite, setOfFor, waiting } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { executionOf, resultRecord } from '../../functions/session-access.ts';
import { parseStatements } from '../../parser/parse.ts';
import { firstRows, requireReadOnly, statementName } from '../../routines/inner-statements.ts';
import { PreparedStatement } from '../../statements/prepared-statement.ts';

/** Runs a query whose columns must have the given types. `complaint` is the error message if they do not. */
function* rowsOf(
  text: string,
  types: readonly number[],
  complaint: string,
  context: CallContext,
): Task<readonly Row[]> {
  const { session, snapshot } = executionOf(context);
  const [parsed, other] = parseStatements(text);
  if (!parsed || other) throw new SqlError('invalid_cursor_definition', 'cannot open multi-query plan as cursor');

  const statement = new PreparedStatement(parsed, {});
  const columns = statement.columns(session);
  if (!columns) {
    throw new SqlError(
      'invalid_cursor_definition',
      `cannot open ${statementName(session, parsed.node)} query as cursor`,
    );
  }
  requireReadOnly(session, statement);

  const actualTypes = columns.map(({ type }) => baseType(session.catalog, type));
  if (actualTypes.join() !== types.join()) {
    throw new SqlError('invalid_parameter_value', complaint);
  }
  return yield* firstRows(session, statement, [], { snapshot }, Number.POSITIVE_INFINITY);
}

function* rewriteByRules(original: TsQuery, select: string, context: CallContext): Task<TsQuery> {
  if (!original.root) return original;
  const complaint = 'ts_rewrite query must return two tsquery columns';
  const rules = yield* rowsOf(select, [TypeOid.tsquery, TypeOid.tsquery], complaint, context);
  return applyRules(original.root, rules.filter((rule) => !rule.includes(null)) as TsQuery[][]);
}

function* wordStatistics(
  call: CallSite,
  select: string,
  letters: string,
  context: CallContext,
): Generator<RecordValue | Wait, void, void> {
  const weights = weightsNamed(letters);
  const rows = yield* rowsOf(select, [TypeOid.tsvector], 'ts_stat query must return one tsvector column', context);

  const counts = new Map<string, readonly [documents: number, occurrences: number]>();
  for (const [vector] of rows) {
    for (const { word, positions } of (vector as TsVector | null)?.lexemes ?? []) {
      const found =
        weights === 0 ? positions.length || 1 : positions.filter((each) => hasWeightIn(weights, each)).length;
      const [documents, occurrences] = counts.get(word) ?? [0, 0];
      if (found > 0) counts.set(word, [documents + 1, occurrences + found]);
    }
  }

  const descending = [...counts].sort(([a], [b]) => compareCodePoints(b, a));
  for (const [word, count] of descending) yield resultRecord(call, [word, ...count]);
}

export function statementFunctions(): Builtin[] {
  return [
    waiting('ts_rewrite', ['tsquery', 'text'], 'tsquery', rewriteByRules),
    setOfFor('ts_stat', ['text'], 'record', (call) => (select, context) => wordStatistics(call, select, '', context)),
    setOfFor(
      'ts_stat',
      ['text', 'text'],
      'record',
      (call) => (select, letters, context) => wordStatistics(call, select, letters, context),
    ),
  ];
}
