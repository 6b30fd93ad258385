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

/** The calls that take RETURNING only with the extension, and the words that end the type name of that clause. */
const RETURNING_CALLS = ['json', 'json_scalar', 'json_exists'];
const AFTER_RETURNING = ['true', 'false', 'unknown', 'error', ')'];

/** Returns undefined if the text has no such clause, or has other faults too. `parse` must throw on a syntax error. */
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
    attachClauses(tree, clauses);
    return clauses.size === 0 ? tree : undefined;
  } catch (thrown) {
    if (isInterruption(thrown)) throw thrown;
    return undefined;
  }
}

/** Puts each clause on the call that it belongs to, and removes it from `clauses`. */
function attachClauses(tree: unknown, clauses: Map<number, LiftedClause>): void {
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
}

class ClauseReader {
  /** The statement, in which each clause is replaced by spaces once it is read. */
  readonly text: Buffer;
  private readonly tokens: readonly Token[];
  /** The position of the next token to read. */
  private at = 0;

  constructor(
    source: string,
    private readonly parse: (text: string) => unknown,
    private readonly refusal: LiftedClause['refusal'],
  ) {
    this.text = Buffer.from(source);
    this.tokens = scanText(source).filter(({ text }) => !/^(--|\/\*)/.test(text));
  }

  /** Reads all the clauses. Returns them by the location of the call that each belongs to. */
  liftAll(): Map<number, LiftedClause> {
    const clauses = new Map<number, LiftedClause>();
    // For each open parenthesis, this has the position of the token before it, which is the name if it is a call.
    const calls: number[] = [];
    let lastClosed = '';

    while (this.at < this.tokens.length) {
      const first = this.at++;
      const word = this.word(first);
      if (word === '(') calls.push(first - 1);
      if (word === ')') lastClosed = this.word(calls.pop() ?? -1);

      const call = calls.at(-1) ?? -1;
      const clause = this.clauseAt(first, call, lastClosed);
      if (!clause) continue;

      const location = this.start(first);
      if (clauses.has(this.start(call))) throw this.misplaced();
      clauses.set(this.start(call), { ...clause, location, refusal: this.refusal });
      this.text.fill(' ', location, this.start(this.at));
    }
    return clauses;
  }

  /**
   * Reads the clause that begins at a token, if one does. `lastClosed` is the word before the last finished
   * parentheses.
   */
  private clauseAt(
    first: number,
    call: number,
    lastClosed: string,
  ): Pick<LiftedClause, 'returning' | 'plan'> | undefined {
    const word = this.word(first);
    if (word === 'returning' && RETURNING_CALLS.includes(this.word(call))) {
      // RETURNING must come before ON ERROR. After a dot or AS, the word is only a name.
      if (this.word(first - 2) === 'on') throw this.misplaced();
      return ['.', 'as'].includes(this.word(first - 1)) ? undefined : { returning: this.typeName() };
    }

    if (word !== 'plan' || this.word(call) !== 'json_table') return undefined;
    const followsColumns = this.word(first - 1) === ')' && lastClosed === 'columns';
    if (!followsColumns) return undefined;
    return { plan: this.skip('default') ? this.defaultPlan() : this.enclosedPlan() };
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

  /** Parses the tokens from `first` up to the current one, after a prefix, as the only target of a SELECT. */
  private target(prefix: string, first: number): { name?: string; val?: Node } {
    const fragment = this.text.toString('utf8', this.start(first), this.start(this.at));
    const targets: { name?: string; val?: Node }[] = [];
    visitSyntax(this.parse(`SELECT ${prefix}${fragment}`), (node) => {
      if ('ResTarget' in node) targets.push(node.ResTarget);
    });

    if (!targets[0] || targets.length > 1) throw this.misplaced();
    return targets[0];
  }

  private typeName(): TypeName {
    const first = this.at;
    let depth = 0;
    while (this.at < this.tokens.length) {
      const word = this.word(this.at);
      if (depth <= 0 && AFTER_RETURNING.includes(word)) break;
      if (word === '(') depth++;
      if (word === ')') depth--;
      this.at++;
    }

    const { name, val } = this.target('NULL::', first);
    const typeName = match(val, 'TypeCast')?.typeName;
    if (!typeName || name !== undefined) throw this.misplaced();
    return { ...typeName, location: this.start(first) };
  }

  private defaultPlan(): DefaultPlanSyntax {
    this.expect('(');
    const words = [this.word(this.at++)];
    if (this.skip(',')) words.push(this.word(this.at++));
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
