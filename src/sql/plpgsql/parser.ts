/** The state of parsing one body, and the pieces that statements of many kinds are made of. */

import { SqlError } from '../../runtime/sql-error.ts';
import { SQLSTATES } from '../../runtime/sqlstates.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { formatType } from '../catalog/object-names.ts';
import { FIRST_USER_OID } from '../catalog/objects.ts';
import type { Routine } from '../catalog/routines.ts';
import { isRowType, typed } from '../catalog/type-properties.ts';
import { type ExtraCheck, extraCheckLevel } from '../session/plpgsql-settings.ts';
import type { Session } from '../session/session.ts';
import type { Typed } from '../tree/expression.ts';
import { EmbeddedExpression, type EmbeddedSql, EmbeddedStatement, type Goal } from './embedded-sql.ts';
import { type Found, findVariable, type Label, type Names } from './names.ts';
import { spells, type Token, Tokens } from './tokens.ts';
import type { DynamicQuery, Into, Target, Variable } from './tree.ts';

/** A stretch of SQL in the body. */
interface Piece {
  readonly text: string;
  readonly first: Token;
}

type VariableTraits = Partial<Pick<Variable, 'constant' | 'notNull' | 'initial' | 'cursor' | 'form'>>;

const MAX_INTO_TARGETS = 1024;

function formOfType(catalog: Catalog, type: number): Variable['form'] {
  if (type === TypeOid.record) return 'record';
  return isRowType(catalog, type) ? 'row' : 'scalar';
}

export class Parser {
  readonly tokens: Tokens;
  names: Names;
  slotCount = 0;
  readonly userTypes = new Set<number>();
  /** The number of statement lists around the current token. */
  depth = 0;
  /** The collation of the call's inputs, which is the default for its variables. */
  collation = 0;
  private labelCount = 1;

  /** With `validating`, the syntax of the SQL is checked too. */
  constructor(
    readonly session: Session,
    source: string,
    readonly routine: Routine | undefined,
    private readonly validating: boolean,
  ) {
    this.tokens = new Tokens(source);
    this.names = { label: { name: routine?.name ?? 'inline_code_block', isLoop: false, id: 1 }, outer: undefined };
  }

  typed(type: number): Typed {
    return typed(this.session.catalog, type);
  }

  /** Parses something in a new level of names. */
  within<T>(name: string | undefined, isLoop: boolean, parse: (label: Label) => T): T {
    const outer = this.names;
    const label = { name, isLoop, id: ++this.labelCount };
    this.names = { label, outer };
    const result = parse(label);
    this.names = outer;
    return result;
  }

  declare(name: string, type: Typed, traits: VariableTraits = {}, line = this.tokens.last.line): Variable {
    const { catalog } = this.session;
    const definition = catalog.type(type.type);
    if (definition.form === 'pseudo' && type.type !== TypeOid.record) {
      throw new SqlError(
        'feature_not_supported',
        `variable "${name}" has pseudo-type ${formatType(catalog, type.type)}`,
      );
    }

    const form = traits.form ?? formOfType(catalog, type.type);
    const { constant, notNull, initial, cursor } = traits;
    if (type.type >= FIRST_USER_OID) this.userTypes.add(type.type);
    const isDomain = definition.form === 'domain';
    const variable = { slot: this.slotCount++, name, line, type, form, isDomain, constant, notNull, initial, cursor };
    this.alias(name, variable);
    return variable;
  }

  alias(name: string, variable: Variable): void {
    this.names = { name, variable, outer: this.names };
  }

  /** Reports what `plpgsql.extra_warnings` or `plpgsql.extra_errors` asks for while a function is created. */
  extraCheck(check: ExtraCheck, error: () => SqlError): void {
    const level = this.validating && this.routine ? extraCheckLevel(this.session, check) : undefined;
    if (level === 'errors') throw error();
    if (level) this.session.notice({ severity: 'WARNING', message: error().message, code: error().code });
  }

  /** Reads SQL up to one of the terminators outside parentheses. The terminator itself is not taken. */
  piece(terminators: readonly string[], what: 'expression' | 'statement' = 'expression', expected?: string): Piece {
    const { tokens } = this;
    const first = tokens.peek();
    for (let depth = 0; ; tokens.next()) {
      const token = tokens.peek();
      if (depth === 0 && terminators.some((terminator) => spells(token, terminator))) break;
      if (spells(token, '(') || spells(token, '[')) depth++;
      else if (spells(token, ')') || spells(token, ']')) depth--;

      const isLast = token.kind === 'end' || spells(token, ';');
      if (depth < 0 || (isLast && depth > 0)) throw tokens.syntaxError('mismatched parentheses');
      if (!isLast) continue;
      const missing = expected ?? terminators.join(' or ').toUpperCase().replace(' OR ', ' or ');
      throw tokens.errorAt(token, 'syntax_error', `missing "${missing}" at end of SQL ${what}`);
    }

    if (tokens.peek() === first) throw tokens.syntaxError(`missing ${what === 'statement' ? 'SQL ' : ''}${what}`);
    return { first, text: tokens.source.slice(first.start, tokens.last.end) };
  }

  /** `selected` is the text to parse after SELECT, where that differs from the text that errors show. */
  expressionOf({ first, text }: Piece, goal?: Goal, selected = text): EmbeddedExpression {
    return this.checked(new EmbeddedExpression(text, this.names, goal, selected), first);
  }

  statementOf({ first, text }: Piece): EmbeddedStatement {
    return this.checked(new EmbeddedStatement(text, this.names), first);
  }

  /** Parses an expression. If `type` is given, the expression's value is converted to it. */
  expression(terminators: readonly string[], type?: number, expected?: string): EmbeddedExpression {
    const goal = type === undefined ? undefined : { type: this.typed(type) };
    return this.expressionOf(this.piece(terminators, 'expression', expected), goal);
  }

  /** Parses a Boolean expression, and takes the keyword that ends it. */
  condition(terminator: string): EmbeddedExpression {
    const condition = this.expression([terminator], TypeOid.bool);
    this.tokens.next();
    return condition;
  }

  statement(terminator: string): EmbeddedStatement {
    return this.statementOf(this.piece([terminator], terminator === ';' ? 'statement' : 'expression'));
  }

  expressionList(terminators: readonly string[]): EmbeddedExpression[] {
    const list: EmbeddedExpression[] = [];
    do list.push(this.expression([',', ...terminators]));
    while (this.tokens.accept(','));
    return list;
  }

  /** Parses the query text and the USING list that follow EXECUTE. */
  dynamicQuery(terminator: string): DynamicQuery {
    const text = this.expression([terminator, 'using'], TypeOid.text);
    return { text, parameters: this.tokens.accept('using') ? this.expressionList([terminator]) : [] };
  }

  /** Finds the variable or field that the next tokens name. `length` counts the parts of that name. */
  peekTarget(): (Found & Target & { readonly length: number }) | undefined {
    const parts = this.tokens.peekNames();
    const found = parts.length > 0 ? findVariable(this.names, parts) : undefined;
    if (!found) return undefined;

    const field = parts[found.used];
    return { ...found, field, length: found.used + (field === undefined ? 0 : 1) };
  }

  target(): Target {
    const first = this.tokens.peek();
    const found = this.peekTarget();
    if (!found) throw this.notVariable();
    this.tokens.skipNames(found.length);
    this.requireAssignable(found.variable, first);
    return { variable: found.variable, field: found.field };
  }

  notVariable(): SqlError {
    const parts = this.tokens.peekNames().slice(0, 3);
    if (parts.length === 0) return this.tokens.syntaxError();
    return this.tokens.errorAt(this.tokens.peek(), 'syntax_error', `"${parts.join('.')}" is not a known variable`);
  }

  requireAssignable({ constant, name }: Variable, token: Token): void {
    if (constant) throw this.tokens.errorAt(token, 'error_in_assignment', `variable "${name}" is declared CONSTANT`);
  }

  /** Parses either one row variable, or a list of scalar variables and fields. */
  targets(): Target[] {
    const { tokens } = this;
    const first = this.target();
    if (isWholeRow(first) && tokens.sees(',')) {
      throw tokens.errorAt(tokens.peek(), 'syntax_error', 'record variable cannot be part of multiple-item INTO list');
    }

    const targets = [first];
    while (tokens.accept(',')) {
      const token = tokens.peek();
      const target = this.target();
      if (isWholeRow(target)) {
        throw tokens.errorAt(token, 'syntax_error', `"${target.variable.name}" is not a scalar variable`);
      }
      targets.push(target);
      if (targets.length > MAX_INTO_TARGETS) {
        throw tokens.errorAt(token, 'program_limit_exceeded', 'too many INTO variables specified');
      }
    }
    return targets;
  }

  into(): Into {
    const strict = this.tokens.accept('strict') !== undefined;
    return { strict, targets: this.targets() };
  }

  /** Parses the code that follows the word SQLSTATE. */
  sqlstate(): string {
    const code = this.tokens.string();
    if (!isSqlstate(code)) throw this.tokens.syntaxError('invalid SQLSTATE code', this.tokens.last);
    return code;
  }

  /** While validating, parses the SQL at once, and moves the position of a syntax error into the body. */
  private checked<T extends EmbeddedSql>(sql: T, first: Token): T {
    if (!this.validating) return sql;
    try {
      sql.parsed();
    } catch (error) {
      if (error instanceof SqlError && error.fields.location !== undefined) {
        error.fields.location += this.tokens.locationOf(first) - sql.prefixBytes;
      }
      throw error;
    }
    return sql;
  }
}

export function isWholeRow({ variable, field }: Target): boolean {
  return field === undefined && variable.form !== 'scalar';
}

export function isSqlstate(text: string): boolean {
  return /^[\dA-Z]{5}$/.test(text);
}

/** The condition names that stand for two SQLSTATEs. */
const SHARED_CONDITION_NAMES: Readonly<Record<string, readonly string[]>> = {
  null_value_not_allowed: ['22004', '39004'],
  modifying_sql_data_not_permitted: ['2F002', '38002'],
  prohibited_sql_statement_attempted: ['2F003', '38003'],
  reading_sql_data_not_permitted: ['2F004', '38004'],
};

export function codesOfCondition(name: string): readonly string[] {
  const code = Object.hasOwn(SQLSTATES, name) ? SQLSTATES[name as keyof typeof SQLSTATES] : undefined;
  // The classes 00, 01 and 02 are successes and warnings, which cannot be raised or caught by name.
  if (!code || /^0[012]/.test(code)) {
    throw new SqlError('undefined_object', `unrecognized exception condition "${name}"`);
  }
  return SHARED_CONDITION_NAMES[name] ?? [code];
}
