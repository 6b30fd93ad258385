/** Reads the text of a jsonpath into the tree of `tree.ts`, by recursive descent. */
import { requireRoomToDissect } from '../../runtime/metering.ts';
import { invalidInput, SqlError } from '../../runtime/sql-error.ts';
import { parseInt4 } from '../../types/integer.ts';
import { negate } from '../../types/numeric/arithmetic.ts';
import type { Numeric } from '../../types/numeric/numeric.ts';
import { parseNumeric } from '../../types/numeric/text.ts';
import { tooDeep } from '../limits.ts';
import { compileLikeRegex, normalizeFlags } from './like-regex.ts';
import { PathScanner, pathSyntaxError, type Token } from './scanner.ts';
import {
  type Accessor,
  type ArithmeticOperator,
  boundsOf,
  type ComparisonOperator,
  DATETIME_METHODS,
  type Expression,
  type Head,
  isPredicate,
  type JsonPath,
  operandsOf,
  PLAIN_METHODS,
  type Subscript,
} from './tree.ts';

/** Operators, parentheses and accessors each count as a level. */
export const MAX_PATH_DEPTH = 500;

const COMPARISONS: readonly ComparisonOperator[] = ['==', '!=', '<', '<=', '>', '>='];
const SUMS: readonly ArithmeticOperator[] = ['+', '-'];
const PRODUCTS: readonly ArithmeticOperator[] = ['*', '/', '%'];

export function parseJsonPath(text: string): JsonPath {
  requireRoomToDissect(text);
  const path = new PathParser(text).path();
  if (!path) throw invalidInput('jsonpath', text);
  checkPlacement(path.expression, 0, false, false);
  return path;
}

function pathTooDeep(): SqlError {
  return tooDeep('JSON paths', MAX_PATH_DEPTH);
}

function checkPlacement({ head, accessors }: Expression, depth: number, inFilter: boolean, inSubscript: boolean): void {
  if (depth + accessors.length > MAX_PATH_DEPTH) throw pathTooDeep();
  if (head.kind === 'current' && !inFilter) throw new SqlError('syntax_error', '@ is not allowed in root expressions');
  if (head.kind === 'last' && !inSubscript) {
    throw new SqlError('syntax_error', 'LAST is allowed only in array subscripts');
  }
  for (const operand of operandsOf(head)) checkPlacement(operand, depth + 1, inFilter, inSubscript);
  for (const [i, accessor] of accessors.entries()) {
    if (accessor.kind === 'filter') checkPlacement(accessor.predicate, depth + i + 1, true, inSubscript);
    if (accessor.kind !== 'elements') continue;
    for (const bound of boundsOf(accessor.subscripts)) checkPlacement(bound, depth + i + 1, inFilter, true);
  }
}

function bare(head: Head): Expression {
  return { head, accessors: [] };
}

/** With an accessor after it, a predicate is an ordinary value. */
function isCondition({ head, accessors }: Expression): boolean {
  return accessors.length === 0 && isPredicate(head);
}

/** A parenthesis can open a value or a condition. One set of rules reads both, and each caller checks which it got. */
class PathParser {
  private readonly scanner: PathScanner;
  private lookahead: Token | undefined;
  private depth = 0;

  constructor(text: string) {
    this.scanner = new PathScanner(text);
  }

  path(): JsonPath | undefined {
    if (this.isAtEnd()) return undefined;
    const strict = this.skipWord('strict');
    if (!strict) this.skipWord('lax');
    const expression = this.disjunction();
    if (!this.isAtEnd()) throw this.unexpected();
    return { strict, expression };
  }

  private get token(): Token {
    this.lookahead ??= this.scanner.next();
    return this.lookahead;
  }

  private isAtEnd(): boolean {
    return this.token.kind === 'end';
  }

  private take(): string {
    const { value } = this.token;
    this.lookahead = undefined;
    return value;
  }

  private unexpected(): SqlError {
    return pathSyntaxError(this.token.near);
  }

  private symbolOf<Wanted extends string>(symbols: readonly Wanted[]): Wanted | undefined {
    const { kind, value } = this.token;
    return kind === 'symbol' ? symbols.find((symbol) => symbol === value) : undefined;
  }

  private skip(symbol: string): boolean {
    if (!this.symbolOf([symbol])) return false;
    this.take();
    return true;
  }

  private skipWord(word: string): boolean {
    if (this.token.kind !== 'word' || this.token.value.toLowerCase() !== word) return false;
    this.take();
    return true;
  }

  private expect(symbol: string): void {
    if (!this.skip(symbol)) throw this.unexpected();
  }

  private expectWord(word: string): void {
    if (!this.skipWord(word)) throw this.unexpected();
  }

  private expectToken(kind: Token['kind']): string {
    if (this.token.kind !== kind) throw this.unexpected();
    return this.take();
  }

  private condition(expression: Expression): Expression {
    if (!isCondition(expression)) throw this.unexpected();
    return expression;
  }

  private disjunction(): Expression {
    return this.logic('||', () => this.logic('&&', () => this.predicate()));
  }

  private logic(operator: '&&' | '||', operand: () => Expression): Expression {
    let left = operand();
    while (this.symbolOf([operator])) {
      this.condition(left);
      this.take();
      left = bare({ kind: 'logic', operator, left, right: this.condition(operand()) });
    }
    return left;
  }

  private predicate(): Expression {
    if (this.skip('!')) return bare({ kind: 'not', operand: this.exists() ?? this.enclosedCondition() });
    const left = this.exists() ?? this.sum(this.signed(true));
    if (isCondition(left)) return left;

    const operator = this.symbolOf(COMPARISONS);
    if (operator) {
      this.take();
      return bare({ kind: 'comparison', operator, left, right: this.value() });
    }

    if (this.skipWord('starts')) {
      this.expectWord('with');
      const prefix: Head =
        this.token.kind === 'variable'
          ? { kind: 'variable', name: this.take() }
          : { kind: 'string', value: this.expectToken('string') };
      return bare({ kind: 'startsWith', operator: 'starts with', left, right: bare(prefix) });
    }

    if (!this.skipWord('like_regex')) return left;
    const pattern = this.expectToken('string');
    const flags = this.skipWord('flag') ? normalizeFlags(this.expectToken('string')) : '';
    compileLikeRegex(pattern, flags);
    return bare({ kind: 'likeRegex', operand: left, pattern, flags });
  }

  private exists(): Expression | undefined {
    if (!this.skipWord('exists')) return undefined;
    this.expect('(');
    const operand = this.value();
    this.expect(')');
    return bare({ kind: 'exists', operand });
  }

  private enclosedCondition(): Expression {
    this.expect('(');
    const condition = this.condition(this.nested(() => this.disjunction()));
    this.expect(')');
    return condition;
  }

  private nested(read: () => Expression): Expression {
    if (++this.depth > MAX_PATH_DEPTH) throw pathTooDeep();
    const expression = read();
    this.depth--;
    return expression;
  }

  private value(): Expression {
    return this.sum(this.signed());
  }

  private sum(first: Expression): Expression {
    if (isCondition(first)) return first;
    let left = this.product(first);
    for (let operator = this.symbolOf(SUMS); operator; operator = this.symbolOf(SUMS)) {
      this.take();
      left = bare({ kind: 'arithmetic', operator, left, right: this.product(this.signed()) });
    }
    return left;
  }

  private product(first: Expression): Expression {
    let left = first;
    for (let operator = this.symbolOf(PRODUCTS); operator; operator = this.symbolOf(PRODUCTS)) {
      this.take();
      left = bare({ kind: 'arithmetic', operator, left, right: this.signed() });
    }
    return left;
  }

  private signed(mayBeCondition = false): Expression {
    const operator = this.symbolOf(['+', '-'] as const);
    if (!operator) return this.accessed(mayBeCondition);
    this.take();
    const operand = this.nested(() => this.signed());
    const { head, accessors } = operand;
    if (head.kind !== 'number' || accessors.length > 0) return bare({ kind: 'sign', operator, operand });
    return operator === '+' ? operand : bare({ kind: 'number', value: negate(head.value) });
  }

  private accessed(mayBeCondition: boolean): Expression {
    const enclosed = this.skip('(');
    const base = enclosed ? this.nested(() => this.disjunction()) : bare(this.primary());
    if (enclosed) this.expect(')');
    if (mayBeCondition && isCondition(base) && this.skipWord('is')) {
      this.expectWord('unknown');
      return bare({ kind: 'isUnknown', operand: base });
    }

    const accessors = [...base.accessors];
    for (let accessor = this.accessor(); accessor; accessor = this.accessor()) accessors.push(accessor);
    const expression = { head: base.head, accessors };
    if (!mayBeCondition && isCondition(expression)) throw this.unexpected();
    return expression;
  }

  private primary(): Head {
    const { kind, value } = this.token;
    if (kind === 'string') return { kind, value: this.take() };
    if (kind === 'variable') return { kind, name: this.take() };
    if (kind === 'integer' || kind === 'decimal') return { kind: 'number', value: parseNumeric(this.take()) };
    if (this.skip('$')) return { kind: 'root' };
    if (this.skip('@')) return { kind: 'current' };
    if (this.skipWord('last')) return { kind: 'last' };
    if (kind !== 'word' || !['null', 'true', 'false'].includes(value)) throw this.unexpected();
    return { kind: 'constant', value: this.take() === 'null' ? null : value === 'true' };
  }

  private accessor(): Accessor | undefined {
    if (this.skip('?')) return { kind: 'filter', predicate: this.enclosedCondition() };
    if (this.skip('.')) return this.member();
    if (!this.skip('[')) return undefined;
    const accessor: Accessor = this.skip('*')
      ? { kind: 'anyElement' }
      : { kind: 'elements', subscripts: this.subscripts() };
    this.expect(']');
    return accessor;
  }

  private subscripts(): Subscript[] {
    const subscripts: Subscript[] = [];
    do {
      const from = this.nested(() => this.value());
      subscripts.push({ from, to: this.skipWord('to') ? this.nested(() => this.value()) : undefined });
    } while (this.skip(','));
    return subscripts;
  }

  private member(): Accessor {
    if (this.skip('*')) return { kind: 'anyKey' };
    if (this.skip('**')) return this.descendants();
    if (this.token.kind === 'string') return { kind: 'key', name: this.take() };
    const name = this.expectToken('word');
    const method = this.symbolOf(['(']) ? this.method(name.toLowerCase()) : undefined;
    return method ?? { kind: 'key', name };
  }

  private descendants(): Accessor {
    if (!this.skip('{')) return { kind: 'descendants', first: 0, last: Number.POSITIVE_INFINITY };
    const first = this.level();
    const last = this.skipWord('to') ? this.level() : first;
    this.expect('}');
    return { kind: 'descendants', first, last };
  }

  private level(): number {
    return this.skipWord('last') ? Number.POSITIVE_INFINITY : parseInt4(this.expectToken('integer'));
  }

  private method(word: string): Accessor | undefined {
    const plain = PLAIN_METHODS.find((name) => name === word);
    const datetime = DATETIME_METHODS.find((name) => name === word);
    if (!plain && !datetime && word !== 'decimal') return undefined;
    this.take();

    const { kind } = this.token;
    const template = word === 'datetime' && kind === 'string' ? this.take() : undefined;
    const precision = word.startsWith('time') && kind === 'integer' ? parseNumeric(this.take()) : undefined;
    const modifiers = word === 'decimal' && !this.symbolOf([')']) ? this.modifiers() : [];
    this.expect(')');
    if (modifiers.length > 2) {
      throw new SqlError('syntax_error', 'invalid input syntax for type jsonpath', {
        detail: '.decimal() can only have an optional precision[,scale].',
      });
    }

    if (plain) return { kind: 'method', name: plain };
    return datetime ? { kind: 'datetime', name: datetime, template, precision } : { kind: 'decimal', modifiers };
  }

  private modifiers(): Numeric[] {
    const modifiers: Numeric[] = [];
    do {
      const sign = this.symbolOf(SUMS) ? this.take() : '';
      modifiers.push(parseNumeric(sign + this.expectToken('integer')));
    } while (this.skip(','));
    return modifiers;
  }
}
