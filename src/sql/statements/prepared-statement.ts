/**
 * A parsed statement with the analyses and plans that have been made for it. Every statement runs through this class.
 *
 * The same text can mean different things, so each analysis is a `Variant` that records what it depends on:
 *
 *     SELECT * FROM item    with search_path = a    one variant, with a plan for a.item
 *     SELECT * FROM item    with search_path = b    another variant, with a plan for b.item
 *
 * - A variant is never invalidated. It stops matching when something that it has read changes, and newer ones push it
 *   out. Its plan has reads of its own, so a new index needs a new plan but no new analysis.
 * - The catalog can change during any wait, so the variant is looked up again after each.
 * - A command, such as DDL, has no variants, and is analyzed each time it runs.
 */

import type { Node } from '@pgsql/types';
import type { Task } from '../../runtime/task.ts';
import type { Transaction } from '../../storage/transaction.ts';
import type { FormatSettings } from '../../types/data-type.ts';
import type { Row } from '../../types/value.ts';
import { Analysis, type AnalysisOptions } from '../analyzer/analysis.ts';
import { analyzeProcedureCall } from '../analyzer/function-calls.ts';
import { Scope } from '../analyzer/scope.ts';
import { analyzeStatement, isPlannable } from '../analyzer/statements.ts';
import { FIRST_USER_OID } from '../catalog/objects.ts';
import { Reads } from '../catalog/reads.ts';
import type { Viewpoint } from '../catalog/viewpoints.ts';
import {
  CompiledStatement,
  compileStatement,
  lockRelations,
  type Outcome,
  runCompiled,
  tryLockRelations,
} from '../executor/compiled-statement.ts';
import type { RowSink } from '../executor/row-sink.ts';
import { SessionPlanning } from '../executor/session-planning.ts';
import { match } from '../parser/nodes.ts';
import type { ParsedStatement } from '../parser/parse.ts';
import { NO_CHILD_LISTS } from '../planner/families.ts';
import { planStatement } from '../planner/plan-statement.ts';
import { Execution, type ExecutionOptions } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { OutputColumn, Statement } from '../tree/query.ts';
import { runStage } from './stages.ts';

/** The most variants that a statement keeps. Copies of a database share a variant until they differ in what it reads. */
const MAX_VARIANTS = 4;
/** Two plans serve a table that a test fills and a rollback empties again. */
const MAX_PLANS_PER_VARIANT = 2;

/** The query of a command that takes parameters. */
function queryWithin(node: Node): Node | undefined {
  const { query } =
    match(node, 'ExplainStmt') ?? match(node, 'DeclareCursorStmt') ?? match(node, 'CreateTableAsStmt') ?? {};
  if (!query) return undefined;
  return isPlannable(query) ? query : queryWithin(query);
}

export interface RunOptions extends ExecutionOptions {
  /** Whether the client sent the statement, and not a routine. */
  readonly topLevel?: boolean;
}

/** A statement that stands for a text, with the values that the text has given it. */
export interface BoundStatement {
  readonly statement: PreparedStatement;
  readonly parameters: Row;
  readonly options?: RunOptions;
}

/** An analysis, with all that it depends on. */
interface Variant {
  readonly viewpoint: Viewpoint;
  readonly reads: Reads;
  /** The settings that the literals were read under, if the analysis depends on them. */
  readonly format: FormatSettings | undefined;
  readonly tree: Statement;
  readonly relations: readonly number[];
  readonly parameterTypes: readonly number[];
  /** The newest plan is the last. */
  readonly plans: KeptPlan[];
}

interface KeptPlan {
  readonly compiled: CompiledStatement;
  readonly reads: Reads;
}

interface PlanAfterWait {
  readonly tree: Statement;
  readonly compiled: CompiledStatement;
  readonly catalogVersion: number;
}

function currentPlan(session: Session, { plans }: Variant): CompiledStatement | undefined {
  for (let i = plans.length - 1; i >= 0; i--) {
    const { compiled, reads } = plans[i] as KeptPlan;
    if (session.tracker.reuse(reads) && compiled.fits(session)) return compiled;
  }
  return undefined;
}

function keepPlan({ plans }: Variant, plan: KeptPlan): void {
  if (plans.push(plan) > MAX_PLANS_PER_VARIANT) plans.shift();
}

function planOf(session: Session, variant: Variant): CompiledStatement {
  const known = currentPlan(session, variant);
  if (known) return known;

  const reads = new Reads();
  const compiled = session.tracker.record(reads, () => compileStatement(session, variant.tree));
  keepPlan(variant, { compiled, reads });
  return compiled;
}

function sameFormat(a: FormatSettings, b: FormatSettings): boolean {
  return a === b || (Object.keys(a) as (keyof FormatSettings)[]).every((name) => a[name] === b[name]);
}

/**
 * The error of an analysis, with the relations that it had reached. One of them may be locked by a concurrent change.
 */
class FailedAnalysis {
  constructor(
    readonly error: unknown,
    readonly relations: readonly number[],
  ) {}
}

function namedRelations({ sources }: Analysis): number[] {
  return [...sources.values()].flatMap(({ source }) =>
    source.kind === 'relation' && source.relation >= FIRST_USER_OID ? source.relation : [],
  );
}

export class PreparedStatement {
  readonly isPlannable: boolean;
  /** Whether `Analysis.dependsOnContext` was set in any analysis so far. */
  dependsOnContext = false;
  /** Whether `Analysis.dependsOnMoment` was set in any analysis so far. */
  dependsOnMoment = false;
  private variants: Variant[] = [];
  /** Plans that keep the child tables which their relations had before a wait for a lock. Each serves one run. */
  private plansAfterWait: WeakMap<Transaction, PlanAfterWait> | undefined = undefined;

  /**
   * A statement that a session has prepared keeps its literals as they were first read. A statement that `isShared`
   * stands for its text, so it reads them again under other settings.
   */
  constructor(
    readonly parsed: ParsedStatement,
    private readonly options: AnalysisOptions = {},
    private readonly isShared = false,
  ) {
    this.isPlannable = isPlannable(parsed.node);
  }

  /** Returns a statement that a session can keep under a name: a copy, if its literals depend on settings. */
  retained(): PreparedStatement {
    return this.dependsOnContext ? new PreparedStatement(this.parsed, this.options) : this;
  }

  /** The columns of the result, or undefined if the statement returns no rows. */
  columns(session: Session): readonly OutputColumn[] | undefined {
    if (!this.isPlannable) return session.engine.ports.commands.commandColumns(session, this.parsed.node, this.options);
    const { tree } = this.variantFor(session);
    return 'returning' in tree && !tree.returning ? undefined : tree.columns;
  }

  /** The types of the parameters, including inferred ones, which depend on the session's catalog. */
  parameterTypes(session: Session): readonly number[] {
    if (this.isPlannable) return this.variantFor(session).parameterTypes;

    const query = this.options.inferParameters ? queryWithin(this.parsed.node) : undefined;
    const analysis = new Analysis(session, this.options);
    const call = this.options.inferParameters ? match(this.parsed.node, 'CallStmt')?.funccall : undefined;
    if (query) analyzeStatement(analysis, query);
    if (call) analyzeProcedureCall(new Scope(analysis), call);
    return analysis.parameterTypes;
  }

  /** The typed tree, as of the session's catalog. The statement must be plannable. */
  tree(session: Session): Statement {
    return this.variantFor(session).tree;
  }

  /** Analyzes the statement and locks the relations that it names. Returns false if that would need a wait. */
  tryAnalyze(session: Session): boolean {
    return !this.isPlannable || this.busyRelation(session) === undefined;
  }

  /**
   * Analyzes the statement, and waits for transactions that are changing its relations. It may be valid only once they
   * commit.
   */
  *analyze(session: Session): Task<void> {
    for (let oid = this.busyRelation(session); oid !== undefined; oid = this.busyRelation(session)) {
      yield* session.lockRelation(oid, 'AccessShare');
    }
  }

  /** Returns the current plan with its locks taken, if it exists and needs no wait. The statement must be plannable. */
  tryPlan(session: Session): CompiledStatement | undefined {
    const variant = this.knownVariant(session);
    const compiled = variant && currentPlan(session, variant);
    return compiled && tryLockRelations(session, compiled) ? compiled : undefined;
  }

  /**
   * Plans the statement and takes its locks. After a wait for a lock it plans again, since the catalog may have
   * changed.
   */
  *plan(session: Session): Task<CompiledStatement> {
    yield* this.compileInStages(session);

    let fixed = NO_CHILD_LISTS;
    for (;;) {
      const variant = this.knownVariant(session) ?? this.attemptAnalysis(session);
      if (variant instanceof FailedAnalysis) {
        yield* this.analyze(session);
        continue;
      }

      const compiled = fixed.size > 0 ? compileStatement(session, variant.tree, fixed) : planOf(session, variant);
      if (!tryLockRelations(session, compiled)) {
        fixed = yield* lockRelations(session, compiled);
        continue;
      }

      if (fixed.size > 0 && session.transaction) {
        this.plansAfterWait ??= new WeakMap();
        this.plansAfterWait.set(session.transaction, {
          tree: variant.tree,
          compiled,
          catalogVersion: session.catalog.version,
        });
      }
      return compiled;
    }
  }

  *run(session: Session, parameters: Row, sink: RowSink, options: RunOptions = {}): Task<Outcome> {
    const execution = new Execution(session, parameters, options);
    try {
      if (this.isPlannable) {
        const compiled = this.tryPlan(session) ?? (yield* this.plan(session));
        const planAfterWait = this.plansAfterWait && this.takePlanAfterWait(execution);
        return yield* runCompiled(planAfterWait ?? compiled, execution, sink);
      }

      const { parsed, options: analysisOptions } = this;
      const topLevel = options.topLevel === true;
      const tag = yield* session.engine.ports.commands.runCommand({
        session,
        catalog: session.catalog,
        execution,
        parsed,
        analysisOptions,
        sink,
        topLevel,
      });
      return { tag, rowCount: Number(/ (\d+)$/.exec(tag)?.[1] ?? 0) };
    } finally {
      execution.close();
    }
  }

  /**
   * Lets other sessions run between analysis, planning and code generation. If one of them changes the catalog
   * meanwhile, this gives up, and `plan` does all the work without a pause.
   */
  private *compileInStages(session: Session): Task<void> {
    const variant = this.knownVariant(session) ?? (yield* runStage(() => this.attemptAnalysis(session)));
    if (variant instanceof FailedAnalysis) {
      yield* this.analyze(session);
      return;
    }
    if (variant !== this.knownVariant(session) || currentPlan(session, variant)) return;

    const planning = new SessionPlanning(session);
    const { tracker } = session;
    const reads = new Reads();
    const planned = yield* runStage(() => tracker.record(reads, () => planStatement(planning, variant.tree)));
    if (variant !== this.knownVariant(session) || !tracker.reuse(reads)) return;

    const generate = (): CompiledStatement => new CompiledStatement(planning, variant.tree, planned);
    keepPlan(variant, { compiled: yield* runStage(() => tracker.record(reads, generate)), reads });
  }

  private takePlanAfterWait({ session, transaction }: Execution): CompiledStatement | undefined {
    const kept = this.plansAfterWait?.get(transaction);
    this.plansAfterWait?.delete(transaction);
    return kept?.catalogVersion === session.catalog.version && kept.tree === this.knownVariant(session)?.tree
      ? kept.compiled
      : undefined;
  }

  /**
   * Locks the statement's relations, and returns the first that is busy. If none is, a failed analysis throws its
   * error.
   */
  private busyRelation(session: Session): number | undefined {
    const outcome = this.knownVariant(session) ?? this.attemptAnalysis(session);
    const busy = outcome.relations.find((oid) => !session.tryLockRelation(oid, 'AccessShare'));
    if (busy === undefined && outcome instanceof FailedAnalysis) throw outcome.error;
    return busy;
  }

  private variantFor(session: Session): Variant {
    const outcome = this.knownVariant(session) ?? this.attemptAnalysis(session);
    if (outcome instanceof FailedAnalysis) throw outcome.error;
    return outcome;
  }

  private knownVariant(session: Session): Variant | undefined {
    const viewpoint = session.catalog.names.viewpoint();
    for (const variant of this.variants) {
      if (variant.viewpoint !== viewpoint) continue;
      if (variant.format && !sameFormat(variant.format, session.format)) continue;
      if (session.tracker.reuse(variant.reads)) return variant;
    }
    return undefined;
  }

  private attemptAnalysis(session: Session): Variant | FailedAnalysis {
    const analysis = new Analysis(session, this.options);
    const analyze = this.options.analyze ?? analyzeStatement;
    const viewpoint = session.catalog.names.viewpoint();
    const reads = new Reads();
    let tree: Statement;
    try {
      tree = session.tracker.record(reads, () => analyze(analysis, this.parsed.node));
    } catch (error) {
      return new FailedAnalysis(error, namedRelations(analysis));
    }

    this.dependsOnContext ||= analysis.dependsOnContext;
    this.dependsOnMoment ||= analysis.dependsOnMoment;
    const variant = {
      viewpoint,
      reads,
      format: this.isShared && analysis.dependsOnContext ? session.format : undefined,
      tree,
      relations: namedRelations(analysis),
      parameterTypes: analysis.parameterTypes,
      plans: [],
    };
    this.variants = [variant, ...this.variants.slice(0, MAX_VARIANTS - 1)];
    return variant;
  }
}
