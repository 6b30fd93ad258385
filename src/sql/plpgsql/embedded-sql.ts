/**
 * The SQL expressions and statements inside a body. Each is analyzed when it is first reached, and keeps its plan.
 *
 * An expression is parsed as a SELECT, and runs in the cheapest of three ways:
 *
 *     total + 1                   as a plain function (`immediate`)
 *     f(total)                    as a compiled expression that may wait (`scalar`)
 *     (SELECT count(*) FROM t)    as a whole statement
 *
 * - A plan is valid for one `Environment`, and only while the records that it reads keep their shapes.
 * - The variables are the plan's parameters, so `frame.values` is passed to it as it is.
 */

import type { Node, SelectStmt } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Row, Value } from '../../types/value.ts';
import type { Analysis } from '../analyzer/analysis.ts';
import { analyzeExpression } from '../analyzer/expressions.ts';
import { assignPart, stepsOf } from '../analyzer/indirection.ts';
import { Scope } from '../analyzer/scope.ts';
import { analyzeStatement } from '../analyzer/statements.ts';
import { isRowType } from '../catalog/type-properties.ts';
import { compileScalar } from '../executor/row-functions.ts';
import { match, strings, unwrap } from '../parser/nodes.ts';
import { type ParsedStatement, parseStatements } from '../parser/parse.ts';
import { firstRows, loneExpression, type Scalar } from '../routines/inner-statements.ts';
import { Execution } from '../session/execution.ts';
import { PreparedStatement } from '../statements/prepared-statement.ts';
import { typeOf } from '../tree/builders.ts';
import type { Expression, Typed } from '../tree/expression.ts';
import type { Statement } from '../tree/query.ts';
import { findNode } from '../tree/traversal.ts';
import { type ArrayUpdate, compileArrayUpdate, exposedArrays } from './array-updates.ts';
import { type FieldSetter, fieldSetter } from './assignment.ts';
import { convertExpression, type Environment } from './environment.ts';
import type { Frame } from './frame.ts';
import type { Names } from './names.ts';
import { References } from './references.ts';
import type { Target } from './tree.ts';

/** The prefix that turns an expression into a statement. */
const SELECT = 'SELECT ';

/** A piece of SQL as an error's context names it: `SQL statement "SELECT 1"`. */
export interface SqlText {
  readonly text: string;
  /** How many bytes were put before the text in order to parse it. */
  readonly prefixBytes: number;
  readonly noun: string;
}

/**
 * The type or the target that an expression is converted to. If only a part of the target is assigned, as in `r.a[1]`,
 * `partAfter` counts the names that come before the part.
 */
export type Goal = { readonly type: Typed } | { readonly target: Target; readonly partAfter: number | undefined };

interface Plan {
  readonly environment: Environment;
  readonly references: References;
  readonly statement: PreparedStatement;
  /** The slots of the arrays that the SQL may pass on whole. */
  readonly exposed: readonly number[];
}

export abstract class EmbeddedSql implements SqlText {
  abstract readonly prefixBytes: number;
  abstract readonly noun: string;
  private syntax: ParsedStatement | undefined = undefined;

  constructor(
    readonly text: string,
    private readonly sql: string,
    readonly names: Names,
  ) {}

  parsed(): ParsedStatement {
    this.syntax ??= present(parseStatements(this.sql)[0], 'statement');
    return this.syntax;
  }
}

export class EmbeddedStatement extends EmbeddedSql {
  readonly prefixBytes = 0;
  readonly noun = 'SQL statement';
  private plan: Plan | undefined = undefined;

  constructor(text: string, names: Names) {
    super(text, text, names);
  }

  planFor(frame: Frame): Plan {
    const { plan } = this;
    // A command is analyzed on every run, so its references are only known afterwards.
    if (plan?.environment !== frame.environment || !plan.statement.isPlannable || !plan.references.fits(frame)) {
      frame.unsharedArrays.length = 0;
      return this.replan(frame);
    }
    frame.share(plan.exposed);
    return plan;
  }

  private replan(frame: Frame): Plan {
    const references = new References(frame, this.names);
    this.plan = frame.preparing(this, () => {
      const statement = new PreparedStatement(this.parsed(), { variables: references });
      const exposed = statement.isPlannable ? exposedArrays(frame.session.catalog, statement.tree(frame.session)) : [];
      return { environment: frame.environment, references, statement, exposed };
    });
    return this.plan;
  }
}

export interface ExpressionPlan extends Plan {
  readonly type: Typed;
  /** The compiled expression, if it needs no query. */
  readonly scalar: Scalar | undefined;
  /** The function of `scalar`, if it can neither wait nor change what names mean. */
  readonly immediate: ((values: Row, execution: Execution) => Value) | undefined;
  /** Set for an assignment that can change an array in place. */
  readonly update: ArrayUpdate | undefined;
  /** Set for an assignment to a field that needs no conversion. */
  readonly setField: FieldSetter | undefined;
  /** Whether the plan relies on no record's shape and passes no array on, so that a run needs no preparation. */
  readonly isPlain: boolean;
}

export class EmbeddedExpression extends EmbeddedSql {
  readonly prefixBytes = SELECT.length;
  readonly noun: string;
  private plan: ExpressionPlan | undefined = undefined;

  constructor(
    text: string,
    names: Names,
    private readonly goal: Goal | undefined,
    selected = text,
  ) {
    super(text, SELECT + selected, names);
    this.noun = goal && 'target' in goal ? 'PL/pgSQL assignment' : 'PL/pgSQL expression';
  }

  /** Also refuses INTO and set operations, which the grammar accepts after a SELECT but an expression cannot have. */
  override parsed(): ParsedStatement {
    const parsed = super.parsed();
    const { intoClause, op } = unwrap(parsed.node, 'SelectStmt');
    if (!intoClause && op === 'SETOP_NONE') return parsed;

    const word = intoClause ? 'into' : op?.replace('SETOP_', '').toLowerCase();
    const written = new RegExp(`\\b${word}\\b`, 'i').exec(parsed.source);
    throw new SqlError('syntax_error', `syntax error at or near "${written?.[0]}"`, { location: written?.index });
  }

  planFor(frame: Frame): ExpressionPlan {
    return this.plainPlan(frame.environment) ?? this.prepare(frame);
  }

  /** The current plan, if it can run without any preparation. */
  plainPlan(environment: Environment): ExpressionPlan | undefined {
    const { plan } = this;
    return plan?.isPlain && plan.environment === environment ? plan : undefined;
  }

  private prepare(frame: Frame): ExpressionPlan {
    let { plan } = this;
    if (plan?.environment !== frame.environment || !plan.references.fits(frame)) plan = this.replan(frame);
    frame.share(plan.exposed);
    return plan;
  }

  *evaluate(frame: Frame, { scalar, immediate, statement } = this.planFor(frame)): Task<Value> {
    if (immediate) return immediate(frame.values, frame.execution);

    if (!scalar) {
      const run = firstRows(frame.session, statement, frame.values, frame.options, 2);
      const rows = yield* frame.running(this, statement, run);
      if (rows.length > 1) {
        const error = new SqlError('cardinality_violation', 'query returned more than one row');
        throw error.addContext(`query: ${this.text}`);
      }
      return rows[0]?.[0] ?? null;
    }

    // A new execution takes a new snapshot, so that called functions see what the earlier statements did.
    const execution = new Execution(frame.session, frame.values, frame.options);
    try {
      return scalar.waits ? yield* scalar.run(frame.values, execution) : scalar.run(frame.values, execution);
    } finally {
      execution.close();
      frame.refresh();
    }
  }

  private replan(frame: Frame): ExpressionPlan {
    const { session, environment } = frame;
    const references = new References(frame, this.names);
    const analyze = (analysis: Analysis, node: Node): Statement =>
      this.analyze(analysis, references, unwrap(node, 'SelectStmt'));
    const changesSettings = (node: Expression): boolean =>
      node.kind === 'call' && session.catalog.get('routine', node.routine).name === 'set_config';

    this.plan = frame.preparing(this, () => {
      const statement = new PreparedStatement(this.parsed(), { variables: references, analyze });
      const tree = statement.tree(session);
      const lone = loneExpression(tree);
      const scalar = lone && compileScalar(session, lone);
      const immediate = lone && scalar && !scalar.waits && !findNode(lone, changesSettings) ? scalar.run : undefined;

      const target = this.goal && 'target' in this.goal ? this.goal.target : undefined;
      const update = lone && immediate && target ? compileArrayUpdate(session, target.variable, lone) : undefined;

      const exposed = update?.exposed ?? exposedArrays(session.catalog, tree);
      const isPlain = exposed.length === 0 && references.shaped.length === 0;
      const type = typeOf(present(tree.columns[0]));
      const setField = target && fieldSetter(frame, target, type);
      return { environment, references, statement, exposed, type, scalar, immediate, update, setField, isPlain };
    });
    return this.plan;
  }

  private analyze(analysis: Analysis, references: References, select: SelectStmt): Statement {
    const { goal } = this;
    const assignment = goal && 'target' in goal ? goal : undefined;
    const written = (select.targetList ?? []).map((item) => unwrap(item, 'ResTarget').val);
    // When a part is assigned, the first item of the select list spells that part, and the second is the value.
    const skipped = assignment?.partAfter === undefined ? 0 : 1;
    const tree = analyzeStatement(analysis, {
      SelectStmt: { ...select, targetList: select.targetList?.slice(skipped) ?? [] },
    });
    const [column] = tree.columns;
    if (tree.kind !== 'select' || !column || tree.columns.length > 1) {
      const subject = assignment ? 'assignment source' : 'query';
      throw new SqlError('syntax_error', `${subject} returned ${tree.columns.length} columns`);
    }

    if (!goal) return tree;
    const scope = new Scope(analysis);
    // A literal that is assigned is read as its target's type, and is never text.
    const isLiteral = assignment && match(written[skipped], 'A_Const');
    const value = isLiteral ? analyzeExpression(scope, written[skipped]) : present(tree.targets[0]);
    const result =
      'type' in goal
        ? convertExpression(analysis, value, goal.type)
        : assignedValue(scope, references, goal, written[0], value);
    return { ...tree, targets: tree.targets.with(0, result), columns: [{ name: column.name, ...typeOf(result) }] };
  }
}

/**
 * Builds the new value of an assignment's whole target. `written` is the syntax of the part that is assigned, if any.
 */
function assignedValue(
  scope: Scope,
  references: References,
  { target, partAfter }: Extract<Goal, { target: Target }>,
  written: Node | undefined,
  value: Expression,
): Expression {
  const { analysis, catalog } = scope;
  const { variable, field } = target;
  const isWhole = field === undefined && partAfter === undefined;
  const location = SELECT.length;
  const current = isWhole ? undefined : references.valueOf(target, location);
  const type = current ?? variable.type;

  if (partAfter === undefined || !current) {
    // A row goes into a row field by field, when it is stored.
    const isRowToRow = isRowType(catalog, type.type) && isRowType(catalog, value.type);
    return isRowToRow ? value : convertExpression(analysis, value, type);
  }

  const { arg = written, indirection = [] } = match(written, 'A_Indirection') ?? {};
  const parts = [...(match(arg, 'ColumnRef')?.fields ?? [present(arg)]), ...indirection];
  const part = {
    name: strings(match(arg, 'ColumnRef')?.fields)[0] ?? variable.name,
    type,
    location,
    context: 'plpgsql',
  } as const;
  return assignPart(scope, part, current, stepsOf(parts.slice(partAfter), undefined), value);
}
