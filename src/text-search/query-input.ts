/** From text to a query, in the syntax of `tsquery` or in that of web search engines. */

import { SqlError } from '../runtime/sql-error.ts';
import type { ValueContext } from '../types/data-type.ts';
import {
  type Connective,
  checkDistance,
  connect,
  type Operand,
  PRECEDENCE,
  type QueryNode,
  type TsQuery,
} from './query.ts';
import { MAX_TOTAL_BYTES, MAX_WORD_BYTES, weightNamed } from './vector.ts';
import { WordReader } from './word-reader.ts';

/** A part of a query without its stop words. Removed words leave gaps at its ends, which widen the phrase around it. */
interface Fragment {
  readonly node: QueryNode | undefined;
  readonly gapBefore: number;
  readonly gapAfter: number;
}

/** Turns an operand as it was written into what is searched for. */
export type Normalizer = (operand: Operand) => Fragment;

export const fragmentOf = (node: QueryNode | undefined): Fragment => ({ node, gapBefore: 0, gapAfter: 0 });
export const plainOperand = (word: string): Operand => ({ kind: 'operand', word, weights: 0, isPrefix: false });

function joinFragments(kind: Connective['kind'], left: Fragment, right: Fragment, distance = 0): Fragment {
  const between = left.gapAfter + distance + right.gapBefore;
  if (kind !== 'phrase') {
    if (left.node && right.node) return fragmentOf({ kind, left: left.node, right: right.node, distance: 0 });
    return left.node || (!right.node && left.gapAfter > right.gapAfter) ? left : right;
  }
  return {
    node: connect(kind, left.node, right.node, between),
    gapBefore: left.node ? left.gapBefore : between,
    gapAfter: right.node ? right.gapAfter : between,
  };
}

function negated(fragment: Fragment): Fragment {
  return { ...fragment, node: fragment.node && { kind: 'not', operand: fragment.node } };
}

/** `fragment` is undefined if the text had no operand at all. */
export function finishQuery(text: string, fragment: Fragment | undefined, context: ValueContext): TsQuery {
  if (!fragment?.node) {
    const message = fragment
      ? "text-search query contains only stop words or doesn't contain lexemes, ignored"
      : `text-search query doesn't contain lexemes: "${text}"`;
    context.notice({ severity: 'NOTICE', message });
  }
  return { root: fragment?.node };
}

const OPERATOR_KINDS: Readonly<Record<string, Connective['kind']>> = {
  '&': 'and',
  '|': 'or',
  '<': 'phrase',
};

class QueryParser extends WordReader {
  private wordBytes = 0;

  constructor(
    text: string,
    private readonly normalize: Normalizer | undefined,
  ) {
    super(text, 'tsquery');
  }

  whole(): Fragment | undefined {
    if (this.peek() === '') return undefined;
    const fragment = this.expression(0);
    if (this.peek() !== '') throw this.error();
    return fragment;
  }

  private expression(floor: number): Fragment {
    for (let left = this.term(); ; ) {
      const kind = OPERATOR_KINDS[this.peek()];
      if (!kind || PRECEDENCE[kind] <= floor) return left;
      const operator = this.take(/[&|]|<(?:-|(\d+))>(?!$)/y);
      if (!operator) throw this.error();
      const distance = kind === 'phrase' ? checkDistance(Number(operator[1] ?? 1)) : 0;
      left = joinFragments(kind, left, this.expression(PRECEDENCE[kind]), distance);
    }
  }

  private term(): Fragment {
    const next = this.peek();
    if (next === '') throw this.error('no operand');
    if (':&|)<'.includes(next)) throw this.error();
    if (next !== '!' && next !== '(') return this.operand();

    this.offset++;
    if (next === '!') return negated(this.term());
    const inner = this.expression(0);
    if (!this.take(/\)/y)) throw this.error();
    return inner;
  }

  private operand(): Fragment {
    const word = this.word(/[\t-\r :!&|()<]/);
    const marks = this.take(/:[a-d*]*/iy)?.[0] ?? '';
    const operand: Operand = { kind: 'operand', word, weights: weightsNamed(marks), isPrefix: marks.includes('*') };
    if (this.normalize) return this.normalize(operand);

    const bytes = Buffer.byteLength(word);
    if (bytes > MAX_WORD_BYTES || this.wordBytes >= MAX_TOTAL_BYTES) {
      const problem = bytes > MAX_WORD_BYTES ? 'word is too long' : 'value is too big';
      throw new SqlError('program_limit_exceeded', `${problem} in tsquery: "${this.text}"`);
    }
    this.wordBytes += bytes + 1;
    return fragmentOf(operand);
  }
}

/** The set of the weights whose letters are in the text. */
export function weightsNamed(letters: string): number {
  return [...letters].map(weightNamed).reduce((set, weight) => (weight < 0 ? set : set | (1 << weight)), 0);
}

export function parseQuery(text: string, context: ValueContext, normalize?: Normalizer): TsQuery {
  return finishQuery(text, new QueryParser(text, normalize).whole(), context);
}

/** Reads words, "quoted phrases", `or` and a leading `-`. Any text is accepted. */
export function parseWebQuery(text: string, context: ValueContext, normalize: Normalizer): TsQuery {
  const reader = new WordReader(text, 'tsquery');
  const term = (): Fragment => {
    const signs = reader.take(/[-\t-\r !&|()<]*/y)?.[0] ?? '';
    const found = reader.take(/"([^"]*)"?|.[^\t-\r :!&|()<"]*/sy);
    let fragment = found ? normalize(plainOperand(found[1] ?? found[0])) : fragmentOf(undefined);
    for (const sign of signs) {
      if (sign === '-') fragment = negated(fragment);
    }
    reader.take(/[\t-\r !&|()<]*/y);
    return fragment;
  };

  let alternatives: Fragment | undefined;
  while (reader.peek() !== '') {
    let all = term();
    while (reader.peek() !== '' && !reader.take(/or(?=[^-_\p{Alphabetic}\p{Nd}][\t-\r ]*[^\t-\r ])/iuy)) {
      all = joinFragments('and', all, term());
    }
    alternatives = alternatives ? joinFragments('or', alternatives, all) : all;
  }
  return finishQuery(text, alternatives, context);
}
