/**
 * The clauses of standard SQL/JSON that PostgreSQL's grammar lacks and `tusklet_json` adds: RETURNING in JSON(),
 * JSON_SCALAR() and JSON_EXISTS(), and PLAN in JSON_TABLE(). After a syntax error they are read from the scanner's
 * tokens and blanked out, which keeps every location. The rest is parsed again, and the clauses are put on its nodes.
 */
import type { Node, TypeName } from '@pgsql/types';
import { isInterruption } from '../../runtime/runtime-limits.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { scanText, type Token } from './grammar.ts';
import { match, visitSyntax } from './nodes.ts';

export type PlanSyntax =
  | { readonly kind: 'path'; readonly name: string; readonly inner: boolean; readonly nested: PlanSyntax | undefined }
  | { readonly kind: 'union' | 'cross'; readonly parts: readonly PlanSyntax[] };

export interface DefaultPlanSyntax {
  readonly kind: 'default';
  readonly inner: boolean;
  readonly siblings: 'union' | 'cross';
}

export interface LiftedClause {
  readonly returning?: TypeName | undefined;
  readonly plan?: PlanSyntax | DefaultPlanSyntax | undefined;
  readonly location: number;
  /** PostgreSQL's own error, which stands wherever the extension is not installed. */
  readonly refusal: { readonly message: string; readonly location: number | undefined };
}

export function liftedClauseOf(node: object): LiftedClause | undefined {
  return (node as { lifted?: LiftedClause }).lifted;
}

const AFTER_RETURNING = ['true', 'false', 'unknown', 'error', ')'];

/** Undefined if the text has no such clause, or has other faults too. `parse` throws on a syntax error. */
export function parseWithJsonClauses<Tree>(
  source: string,
  error: SqlError,
  parse: (text: string) => Tree,
): Tree | undefined {
  if (!/json/i.test(source) || !/plan|returning/i.test(source)) return undefined;
  try {
    const reader = new ClauseReader(source, parse, { message: error.message, location: error.fields.location });
    const clauses = reader.liftAll();
    if (clauses.size === 0) return undefined;
    const tree = parse(reader.text.toString());
    visitSyntax(tree, (node: Node) => {
      const call =
        match(node, 'JsonParseExpr') ??
        match(node, 'JsonScalarExpr') ??
        match(node, 'JsonFuncExpr') ??
        match(node, 'JsonTable');
      const location = call?.location ?? 0;
      if (!call || !clauses.has(location)) return;
      Object.assign(call, { lifted: clauses.get(location) });
      clauses.delete(location);
    });
    return clauses.size === 0 ? tree : undefined;
  } catch (thrown) {
    if (isInterruption(thrown)) throw thrown;
    return undefined;
  }
}

class ClauseReader {
  readonly text: Buffer;
  private readonly tokens: readonly Token[];
  private at = 0;

  constructor(
    source: string,
    private readonly parse: (text: string) => unknown,
    private readonly refusal: LiftedClause['refusal'],
  ) {
    this.text = Buffer.from(source);
    this.tokens = scanText(source).filter(({ text }) => !/^(--|\/\*)/.test(text));
  }

  /** The clauses, by the location of the call that each belongs to. */
  liftAll(): Map<number, LiftedClause> {
    const clauses = new Map<number, LiftedClause>();
    const calls: number[] = [];
    let lastClosed = '';
    while (this.at < this.tokens.length) {
      const first = this.at++;
      const word = this.word(first);
      const call = calls.at(-1) ?? -1;
      let clause: Pick<LiftedClause, 'returning' | 'plan'> | undefined;
      if (word === '(') calls.push(first - 1);
      else if (word === ')') lastClosed = this.word(calls.pop() ?? -1);
      else if (word === 'returning' && ['json', 'json_scalar', 'json_exists'].includes(this.word(call))) {
        if (this.word(first - 2) === 'on') throw this.misplaced();
        if (!['.', 'as'].includes(this.word(first - 1))) clause = { returning: this.typeName() };
      } else if (
        word === 'plan' &&
        this.word(call) === 'json_table' &&
        this.word(first - 1) === ')' &&
        lastClosed === 'columns'
      ) {
        clause = { plan: this.skip('default') ? this.defaultPlan() : this.enclosedPlan() };
      }
      if (!clause) continue;
      const location = this.start(first);
      if (clauses.has(this.start(call))) throw this.misplaced();
      clauses.set(this.start(call), { ...clause, location, refusal: this.refusal });
      this.text.fill(' ', location, this.start(this.at));
    }
    return clauses;
  }

  private word(index: number): string {
    return this.tokens[index]?.text.toLowerCase() ?? '';
  }

  private start(index: number): number {
    return this.tokens[index]?.start ?? this.text.length;
  }

  private misplaced(): SqlError {
    return new SqlError('syntax_error', this.refusal.message);
  }

  private skip(word: string): boolean {
    if (this.word(this.at) !== word) return false;
    this.at++;
    return true;
  }

  private expect(word: string): void {
    if (!this.skip(word)) throw this.misplaced();
  }

  /** Has the grammar read a fragment, as the one target of a SELECT. */
  private target(prefix: string, first: number): { name?: string; val?: Node } {
    const targets: { name?: string; val?: Node }[] = [];
    visitSyntax(
      this.parse(`SELECT ${prefix}${this.text.toString('utf8', this.start(first), this.start(this.at))}`),
      (node) => {
        if ('ResTarget' in node) targets.push(node.ResTarget);
      },
    );
    if (!targets[0] || targets.length > 1) throw this.misplaced();
    return targets[0];
  }

  private typeName(): TypeName {
    const first = this.at;
    for (
      let depth = 0;
      this.at < this.tokens.length && (depth > 0 || !AFTER_RETURNING.includes(this.word(this.at)));
      this.at++
    ) {
      if (this.word(this.at) === '(') depth++;
      if (this.word(this.at) === ')') depth--;
    }
    const { name, val } = this.target('NULL::', first);
    const typeName = match(val, 'TypeCast')?.typeName;
    if (!typeName || name !== undefined) throw this.misplaced();
    return { ...typeName, location: this.start(first) };
  }

  private defaultPlan(): DefaultPlanSyntax {
    this.expect('(');
    const words = [this.word(this.at++), ...(this.skip(',') ? [this.word(this.at++)] : [])];
    this.expect(')');
    const parent = words.find((word) => word === 'inner' || word === 'outer');
    const siblings = words.find((word) => word === 'union' || word === 'cross');
    if (words.some((word) => word !== parent && word !== siblings) || words[0] === words[1]) throw this.misplaced();
    return { kind: 'default', inner: parent === 'inner', siblings: siblings ?? 'union' };
  }

  private enclosedPlan(): PlanSyntax {
    this.expect('(');
    const isName = this.word(this.at) !== '(';
    let plan = this.primaryPlan();
    const operator = this.word(this.at);
    if (isName && plan.kind === 'path' && (this.skip('inner') || this.skip('outer'))) {
      plan = { ...plan, inner: operator === 'inner', nested: this.primaryPlan() };
    } else if (operator === 'union' || operator === 'cross') {
      const parts = [plan];
      while (this.skip(operator)) parts.push(this.primaryPlan());
      plan = { kind: operator, parts };
    }
    this.expect(')');
    return plan;
  }

  private primaryPlan(): PlanSyntax {
    if (this.word(this.at) === '(') return this.enclosedPlan();
    const { name = '' } = this.target('NULL AS ', this.at++);
    return { kind: 'path', name, inner: false, nested: undefined };
  }
}
