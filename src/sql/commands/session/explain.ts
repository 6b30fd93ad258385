/** EXPLAIN: its options, and planning and running the statement inside it. `sql/explain/` describes the plan. */

import type { CreateTableAsStmt, DefElem, ExplainStmt, Node } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Codec } from '../../../types/data-type.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Row } from '../../../types/value.ts';
import { Analysis } from '../../analyzer/analysis.ts';
import { analyzeStatement, isPlannable } from '../../analyzer/statements.ts';
import { dataType } from '../../catalog/data-types.ts';
import type { Outcome } from '../../executor/compiled-statement.ts';
import { CompiledStatement, lockRelations, runCompiled, tryLockRelations } from '../../executor/compiled-statement.ts';
import { PlanCounters } from '../../executor/plan-counter.ts';
import { DISCARD_ROWS, type RowSink, sendRows } from '../../executor/row-sink.ts';
import { SessionPlanning } from '../../executor/session-planning.ts';
import { PlanDescriber } from '../../explain/describe-plan.ts';
import { DOCUMENT_FORMATS } from '../../explain/documents.ts';
import { type Report, reportGroup, reportLines } from '../../explain/report.ts';
import { match, optionBoolean, optionText, requiredOptionText, unwrapAll } from '../../parser/nodes.ts';
import { planStatement } from '../../planner/plan-statement.ts';
import { Execution } from '../../session/execution.ts';
import type { Session } from '../../session/session.ts';
import { settingDefinitions } from '../../session/setting-definitions.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { plainType } from '../../tree/builders.ts';
import type { Statement } from '../../tree/query.ts';
import type { Commands } from '../command.ts';
import { commandTag } from '../dispatch.ts';
import { bindExecute } from '../execute-binding.ts';
import { alreadyExists, placeRelation } from '../schema/objects/placement.ts';
import { asCreateTableAs, createTableAs } from '../schema/tables/query-results.ts';
import { textColumn } from './settings.ts';

const FLAGS = ['analyze', 'verbose', 'costs', 'summary', 'generic_plan', 'timing', 'buffers', 'wal', 'settings'];
const IMPLIED_BY_ANALYZE = ['summary', 'timing', 'buffers'];

interface Options {
  readonly flags: ReadonlySet<string>;
  readonly format: 'text' | keyof typeof DOCUMENT_FORMATS;
  readonly serialize: 'text' | 'binary' | undefined;
}

function choiceOf<const T extends string>({ defname, location }: DefElem, text: string, choices: readonly T[]): T {
  const choice = choices.find((each) => each === text);
  if (choice) return choice;
  throw new SqlError('invalid_parameter_value', `unrecognized value for EXPLAIN option "${defname}": "${text}"`, {
    location,
  });
}

function readOptions({ options }: ExplainStmt): Options {
  const given = new Map([['costs', true]]);
  let format: Options['format'] = 'text';
  let serialize: Options['serialize'];

  for (const option of unwrapAll(options, 'DefElem')) {
    const { defname: name = '', location } = option;
    if (name === 'format') {
      format = choiceOf(option, requiredOptionText(option), ['text', 'json', 'xml', 'yaml']);
    } else if (name === 'serialize') {
      const choice = choiceOf(option, optionText(option) ?? 'text', ['text', 'binary', 'off', 'none']);
      serialize = choice === 'off' || choice === 'none' ? undefined : choice;
    } else if (name === 'memory') {
      if (optionBoolean(option)) throw notSupported('EXPLAIN (MEMORY)', location);
    } else if (FLAGS.includes(name)) {
      given.set(name, optionBoolean(option));
    } else {
      throw new SqlError('syntax_error', `unrecognized EXPLAIN option "${name}"`, { location });
    }
  }

  const analyzes = given.get('analyze') === true;
  const stray = ['wal', 'timing'].find((name) => given.get(name)) ?? (serialize && 'serialize');
  if (stray && !analyzes) {
    throw new SqlError('invalid_parameter_value', `EXPLAIN option ${stray.toUpperCase()} requires ANALYZE`);
  }
  if (analyzes && given.get('generic_plan')) {
    throw new SqlError('invalid_parameter_value', 'EXPLAIN options ANALYZE and GENERIC_PLAN cannot be used together');
  }

  const flags = new Set(FLAGS.filter((name) => given.get(name) ?? (analyzes && IMPLIED_BY_ANALYZE.includes(name))));
  return { flags, format, serialize };
}

/** The settings that bear on planning and that differ from their defaults. */
function changedSettings({ settings }: Session): Record<string, string> {
  const changed = [...settingDefinitions().values()].filter(
    ({ name, flags, initial }) => flags?.includes('EXPLAIN') && settings.raw(name) !== initial,
  );
  return Object.fromEntries(changed.map(({ name }) => [name, settings.show(name)]));
}

/** Converts rows as if for the client, and measures the time and the size of that. */
class Serializer implements RowSink {
  timeMs = 0;
  sizeBytes = 0;
  codecs: readonly Codec[] = [];

  constructor(
    private readonly session: Session,
    readonly format: 'text' | 'binary',
  ) {}

  push(row: Row): boolean {
    const startMs = performance.now();
    // A row takes two bytes for its number of fields, and four for the length of each.
    this.sizeBytes += 2 + 4 * this.codecs.length;
    for (const [i, codec] of this.codecs.entries()) {
      const value = row[i] ?? null;
      if (value === null) continue;

      const serialized = this.format === 'text' ? codec.format(value, this.session) : codec.encode(value, this.session);
      this.sizeBytes += Buffer.byteLength(serialized);
    }
    this.timeMs += performance.now() - startMs;
    return false;
  }

  *flush(): Task<void> {}
}

/** One run of EXPLAIN. */
class Explanation {
  report: Report | undefined = undefined;
  private readonly startMs = performance.now();
  private readonly serializer: Serializer | undefined;

  constructor(
    private readonly context: CommandContext,
    private readonly options: Options,
  ) {
    this.serializer = options.serialize && new Serializer(context.session, options.serialize);
  }

  /** Sets `report`, unless the statement has no plan. */
  *explain(node: Node): Task<void> {
    const { context } = this;
    const creation = creationIn(node);
    if (creation) {
      yield* this.explainCreation(node, creation);
    } else if ('DeclareCursorStmt' in node) {
      yield* this.explain(present(node.DeclareCursorStmt.query));
    } else if ('ExecuteStmt' in node) {
      const { statement, parameters } = yield* bindExecute(context, node.ExecuteStmt);
      if (statement?.isPlannable) yield* this.explainTree(statement.tree(context.session), parameters);
      else if (statement) yield* this.explain(statement.parsed.node);
    } else if (isPlannable(node)) {
      const options = this.options.flags.has('generic_plan') ? { inferParameters: true } : context.analysisOptions;
      const tree = analyzeStatement(new Analysis(context.session, options), node);
      yield* this.explainTree(tree, context.execution.parameters);
    }
  }

  /** With ANALYZE the table is really created and filled. Without it, only the query is explained. */
  private *explainCreation(node: Node, creation: CreateTableAsStmt): Task<void> {
    const { context } = this;
    if (this.options.flags.has('analyze')) {
      context.session.requireWritable(commandTag(node));
      yield* createTableAs(context, creation, (execution, query, sink) =>
        this.examine(query, creation.into?.skipData ? undefined : execution, sink),
      );
      return;
    }

    const isSkipped = alreadyExists(context, placeRelation(context, creation.into?.rel), creation.if_not_exists);
    if (!isSkipped) yield* this.explain(present(creation.query));
  }

  private *explainTree(tree: Statement, parameters: Row): Task<void> {
    const { context, serializer } = this;
    const execution = new Execution(context.session, parameters, context.execution.options);
    if (serializer) serializer.codecs = tree.columns.map(({ type }) => dataType(context.catalog, type).codec);
    try {
      yield* this.examine(tree, this.options.flags.has('analyze') ? execution : undefined, serializer ?? DISCARD_ROWS);
    } finally {
      execution.close();
    }
  }

  /** Plans a statement, and runs it if `execution` is given. */
  private *examine(tree: Statement, execution: Execution | undefined, sink: RowSink): Task<Outcome> {
    const { session } = this.context;
    const { flags } = this.options;
    const planning = new SessionPlanning(session);
    const planned = planStatement(planning, tree);
    const counters = flags.has('analyze') ? new PlanCounters(flags.has('timing')) : undefined;
    const compiled = new CompiledStatement(planning, tree, planned, counters);

    if (!tryLockRelations(session, compiled)) {
      yield* lockRelations(session, compiled);
      return yield* this.examine(tree, execution, sink);
    }

    const plannedMs = performance.now();
    const outcome = execution ? yield* runCompiled(compiled, execution, sink) : { tag: '', rowCount: 0 };
    const executionMs = counters && performance.now() - plannedMs;

    const root = new PlanDescriber(planning, flags.has('verbose'), counters).describe(planned.plan, planned.outputs);
    const planningMs = plannedMs - this.startMs;
    this.report = {
      root,
      flags,
      settings: changedSettings(session),
      planningMs,
      executionMs,
      serialization: this.serializer,
    };
    return outcome;
  }
}

function creationIn(node: Node): CreateTableAsStmt | undefined {
  return 'SelectStmt' in node && !isPlannable(node)
    ? asCreateTableAs(node.SelectStmt)
    : match(node, 'CreateTableAsStmt');
}

function outputLines(format: Options['format'], report: Report | undefined, query: Node): string[] {
  // A CREATE TABLE AS without a report has been skipped by IF NOT EXISTS.
  const skipped = creationIn(query) && commandTag(query);
  if (format !== 'text') {
    const content = report ? reportGroup(report) : (skipped ?? 'Utility Statement');
    return [DOCUMENT_FORMATS[format](content)];
  }

  if (report) return reportLines(report);
  return skipped ? [] : ['Utility statements have no plan structure'];
}

function* explain(context: CommandContext, statement: ExplainStmt): Task<void> {
  const options = readOptions(statement);
  const query = present(statement.query);
  const explanation = new Explanation(context, options);
  yield* explanation.explain(query);

  const rows = outputLines(options.format, explanation.report, query).map((line) => [line]);
  yield* sendRows(context.sink, rows);
}

export const explainCommands = (): Commands => ({
  ExplainStmt: {
    tag: 'EXPLAIN',
    readOnly: true,
    columns(_, statement) {
      const { format } = readOptions(statement);
      const column = textColumn('QUERY PLAN');
      return format === 'json' || format === 'xml' ? [{ ...column, ...plainType(TypeOid[format]) }] : [column];
    },
    run: explain,
  },
});
