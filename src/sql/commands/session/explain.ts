import type { ExplainStmt, Node } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../types/sql-error.ts';
import type { Task } from '../../../types/task.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Row } from '../../../types/value.ts';
import { Analysis } from '../../analyzer/analysis.ts';
import { analyzeStatement, isPlannable } from '../../analyzer/statements.ts';
import { CompiledStatement, lockRelations, runCompiled, tryLockRelations } from '../../executor/compiled-statement.ts';
import { Execution } from '../../executor/execution.ts';
import { DISCARD_ROWS, sendRows } from '../../executor/row-sink.ts';
import { PlanDescriber } from '../../explain/describe-plan.ts';
import { explainAsJson, explainAsText, type Timings } from '../../explain/formats.ts';
import { optionBoolean, requiredOptionText, unwrapAll } from '../../parser/nodes.ts';
import { planStatement } from '../../planner/plan-statement.ts';
import { Planning } from '../../planner/planning.ts';
import { plainType } from '../../tree/builders.ts';
import type { Statement } from '../../tree/query.ts';
import type { CommandContext, Commands } from '../command.ts';
import { bindExecute } from '../data/prepared-statements.ts';
import { commandTag } from '../dispatch.ts';
import { textColumn } from './settings.ts';

/** The last four ask for figures that only PostgreSQL's storage and planner have, and so add nothing. */
const FLAGS = ['analyze', 'verbose', 'costs', 'summary', 'generic_plan', 'timing', 'buffers', 'wal', 'settings'];

function readOptions({ options }: ExplainStmt): { readonly flags: Map<string, boolean>; readonly json: boolean } {
  const flags = new Map<string, boolean>();
  let format = 'text';
  for (const option of unwrapAll(options, 'DefElem')) {
    const { defname: name = '', location } = option;
    if (name === 'memory' || name === 'serialize') throw notSupported(`EXPLAIN (${name.toUpperCase()})`, location);
    if (name === 'format') format = requiredOptionText(option);
    else if (FLAGS.includes(name)) flags.set(name, optionBoolean(option));
    else throw new SqlError('syntax_error', `unrecognized EXPLAIN option "${name}"`, { location });
    if (format === 'xml' || format === 'yaml') throw notSupported(`EXPLAIN (FORMAT ${format.toUpperCase()})`, location);
    if (format !== 'text' && format !== 'json') {
      throw new SqlError('invalid_parameter_value', `unrecognized value for EXPLAIN option "format": "${format}"`, {
        location,
      });
    }
  }
  const stray = flags.get('analyze') ? undefined : ['wal', 'timing'].find((name) => flags.get(name));
  if (stray) throw new SqlError('invalid_parameter_value', `EXPLAIN option ${stray.toUpperCase()} requires ANALYZE`);
  if (flags.get('analyze') && flags.get('generic_plan')) {
    throw new SqlError('invalid_parameter_value', 'EXPLAIN options ANALYZE and GENERIC_PLAN cannot be used together');
  }
  return { flags, json: format === 'json' };
}

/** The statement to explain, with the values of its parameters. */
function* explained(
  context: CommandContext,
  query: Node,
  isGeneric: boolean,
): Task<{ tree: Statement; parameters: Row }> {
  const { session, execution, analysisOptions } = context;
  const { statement, parameters } =
    'ExecuteStmt' in query
      ? yield* bindExecute(context, query.ExecuteStmt)
      : { statement: undefined, parameters: execution.parameters };
  if (statement?.isPlannable) return { tree: statement.tree(session), parameters };
  if (!isPlannable(query)) throw notSupported(`EXPLAIN of ${commandTag(query)}`);
  return {
    tree: analyzeStatement(new Analysis(session, isGeneric ? { inferParameters: true } : analysisOptions), query),
    parameters,
  };
}

function* explain(context: CommandContext, statement: ExplainStmt): Task<void> {
  const { session, sink } = context;
  const { flags, json } = readOptions(statement);
  const startMs = performance.now();
  const { tree, parameters } = yield* explained(context, present(statement.query), flags.get('generic_plan') === true);
  const planning = new Planning(session);
  const planned = planStatement(planning, tree);
  const counters = flags.get('analyze') ? new Map() : undefined;
  const compiled = new CompiledStatement(planning, tree, planned, counters);
  if (!tryLockRelations(session, compiled)) {
    yield* lockRelations(session, compiled);
    return yield* explain(context, statement);
  }
  const plannedMs = performance.now();
  const timings: Timings = { 'Planning Time': plannedMs - startMs };
  if (counters) {
    const execution = new Execution(session, parameters, context.execution.options);
    try {
      yield* runCompiled(compiled, execution, DISCARD_ROWS);
    } finally {
      execution.close();
    }
    timings['Execution Time'] = performance.now() - plannedMs;
  }
  const root = new PlanDescriber(planning, flags.get('verbose') === true, counters).describe(
    planned.plan,
    planned.outputs,
  );
  const shown = [root, flags.get('costs') ?? true, (flags.get('summary') ?? counters) ? timings : {}] as const;
  yield* sendRows(sink, json ? [[explainAsJson(...shown)]] : explainAsText(...shown).map((line) => [line]));
}

export const explainCommands = (): Commands => ({
  ExplainStmt: {
    tag: 'EXPLAIN',
    readOnly: true,
    columns: (_, statement) => [
      { ...textColumn('QUERY PLAN'), ...(readOptions(statement).json && plainType(TypeOid.json)) },
    ],
    run: explain,
  },
});
