/**
 * A parsed statement with the analyses and plans that have been made for it. Every statement runs through this class.
 *
 * The same text can mean different things, so each analysis is a `Variant` that records what it depends on:
 *
 *     SELECT * FROM item    with search_path = a    one variant, with a plan for a.item
 *     SELECT * FROM item    with search_path = b    another variant, with a plan for b.item
 *
 * - A variant is never invalidated. It stops matching when the catalog's version changes, and newer ones push it out.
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

/** The most variants that a statement keeps. Copies of a database share a variant until their catalogs differ. */
const MAX_VARIANTS = 4;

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

/** An analysis, with all that it depends on. */
interface Variant {
  readonly catalogVersion: number;
  readonly rolesVersion: number;
  readonly user: number;
  readonly searchPath: string;
  /** The session's process id, if the session has a temporary schema that names could resolve to. */
  readonly processId: number | undefined;
  readonly collation: object;
  /** The settings that the literals were read under, if the analysis depends on them. */
  readonly format: FormatSettings | undefined;
  readonly tree: Statement;
  readonly relations: readonly number[];
  readonly parameterTypes: readonly number[];
  compiled: CompiledStatement | undefined;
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
  private plansAfterWait: WeakMap<Transaction, Variant> | undefined = undefined;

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
    const compiled = this.knownVariant(session)?.compiled;
    return compiled?.fits(session) && tryLockRelations(session, compiled) ? compiled : undefined;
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

      const compiled =
        fixed.size > 0 ? compileStatement(session, variant.tree, fixed) : this.compiledFor(session, variant);
      if (!tryLockRelations(session, compiled)) {
        fixed = yield* lockRelations(session, compiled);
        continue;
      }

      if (fixed.size > 0 && session.transaction) {
        this.plansAfterWait ??= new WeakMap();
        this.plansAfterWait.set(session.transaction, { ...variant, compiled });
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
    if (variant !== this.knownVariant(session) || variant.compiled?.fits(session)) return;

    const planning = new SessionPlanning(session);
    const planned = yield* runStage(() => planStatement(planning, variant.tree));
    if (variant !== this.knownVariant(session)) return;

    variant.compiled = yield* runStage(() => new CompiledStatement(planning, variant.tree, planned));
  }

  private takePlanAfterWait({ session, transaction }: Execution): CompiledStatement | undefined {
    const kept = this.plansAfterWait?.get(transaction);
    this.plansAfterWait?.delete(transaction);
    return kept && kept.tree === this.knownVariant(session)?.tree ? kept.compiled : undefined;
  }

  private compiledFor(session: Session, variant: Variant): CompiledStatement {
    if (!variant.compiled?.fits(session)) variant.compiled = compileStatement(session, variant.tree);
    return variant.compiled;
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
    const catalogVersion = session.catalog.version;
    const rolesVersion = session.cluster.roles.version(session.transaction);
    const searchPath = session.settings.raw('search_path');
    const user = session.currentUser;
    const { collation } = session.database;

    for (const variant of this.variants) {
      if (variant.catalogVersion !== catalogVersion || variant.rolesVersion !== rolesVersion) continue;
      if (variant.user !== user || variant.searchPath !== searchPath || variant.collation !== collation) continue;
      if (variant.format && !sameFormat(variant.format, session.format)) continue;
      if (variant.processId === (session.hasTemporarySchema ? session.processId : undefined)) return variant;
    }
    return undefined;
  }

  private attemptAnalysis(session: Session): Variant | FailedAnalysis {
    const analysis = new Analysis(session, this.options);
    let tree: Statement;
    try {
      tree = (this.options.analyze ?? analyzeStatement)(analysis, this.parsed.node);
    } catch (error) {
      return new FailedAnalysis(error, namedRelations(analysis));
    }

    this.dependsOnContext ||= analysis.dependsOnContext;
    this.dependsOnMoment ||= analysis.dependsOnMoment;
    const variant = {
      catalogVersion: session.catalog.version,
      rolesVersion: session.cluster.roles.version(session.transaction),
      user: session.currentUser,
      searchPath: session.settings.raw('search_path'),
      processId: session.hasTemporarySchema ? session.processId : undefined,
      collation: session.database.collation,
      format: this.isShared && analysis.dependsOnContext ? session.format : undefined,
      tree,
      relations: namedRelations(analysis),
      parameterTypes: analysis.parameterTypes,
      compiled: undefined,
    };
    this.variants = [variant, ...this.variants.slice(0, MAX_VARIANTS - 1)];
    return variant;
  }
}
