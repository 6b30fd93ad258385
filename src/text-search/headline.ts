/**
 * `ts_headline`: the passages of a document that show best why it matches a query.
 *
 * A *cover* is a shortest run of tokens that satisfies the query. Covers are lengthened or cut to fit the word limits,
 * the best of them are shown, and the matching words in them are marked.
 */
import { present } from '../runtime/sql-error.ts';
import type { HeadlineOptions } from './headline-options.ts';
import { isSatisfied, type Locator, requiredMatches } from './matching.ts';
import { type Operand, operandsOf, type QueryNode, type TsQuery } from './query.ts';
import type { Token, TokenType } from './tokens.ts';

/** A token with what its dictionary made of it. A stop word has a place but no lexeme. */
export interface AnalyzedToken extends Token {
  readonly lexeme: string | undefined;
  readonly place: number;
}

interface Item extends AnalyzedToken {
  readonly operand: Operand | undefined;
  /** A token that matches several operands is listed for each, and each counts toward a passage's length. */
  readonly isRepeat: boolean;
}

/** Indexes of items, both included. */
interface Span {
  readonly first: number;
  readonly last: number;
}

/** Tokens of these types are followed by tokens for their parts, which are shown instead. */
const WHOLES: readonly TokenType[] = ['url', 'numhword', 'asciihword', 'hword'];
const NOT_WORDS: readonly TokenType[] = [...WHOLES, 'blank', 'tag'];
const POOR_ENDS: readonly TokenType[] = [
  ...NOT_WORDS,
  'sfloat',
  'version',
  'float',
  'int',
  'uint',
  'protocol',
  'entity',
];

function locatorOf(items: readonly Item[]): Locator {
  return (operand) => items.filter((item) => item.operand === operand).map(({ place }) => place);
}

/** The shortest passages that satisfy the query, in order. */
function* coversOf(items: readonly Item[], root: QueryNode): Generator<Span> {
  const indexes = items.flatMap((item, i) => (item.operand ? i : []));
  const hits = items.filter((item) => item.operand);
  const required = requiredMatches(root, locatorOf(hits)) ?? [];

  for (let from = 0; required.length > 0; from++) {
    const end = Math.max(...required.map(({ ends }) => ends.find((each) => each >= from) ?? Number.POSITIVE_INFINITY));
    if (!Number.isFinite(end)) return;
    const starts = required.map(({ ends, width }) => (ends.findLast((each) => each - width <= end) ?? 0) - width);
    from = Math.max(from, Math.min(...starts));

    const first = hits.findIndex(({ place }) => place >= from);
    const last = hits.findLastIndex(({ place }) => place <= end);
    if (first >= 0 && last >= first && isSatisfied(root, locatorOf(hits.slice(first, last + 1)))) {
      yield { first: present(indexes[first]), last: present(indexes[last]) };
    }
  }
}

class PassageChooser {
  readonly shown: Uint8Array;

  constructor(
    private readonly items: readonly Item[],
    private readonly options: HeadlineOptions,
    covers: readonly Span[],
  ) {
    this.shown = new Uint8Array(items.length);
    if (options.maxFragments === 0 && options.highlightAll) this.shown.fill(1);
    else if (options.maxFragments === 0) this.showBest(covers);
    else this.showFragments(covers.flatMap((cover) => this.split(cover)));
    if (!this.shown.includes(1)) this.shown.fill(1, 0, this.advance(0, items.length - 1, options.minWords));
  }

  /** The number of words that an item counts for: 1 for a word, and 0 for the text between words. */
  private size(index: number): number {
    return Number(!NOT_WORDS.includes(present(this.items[index]).type));
  }

  private isHit(index: number): boolean {
    const item = this.items[index];
    return item?.operand !== undefined && !item.isRepeat;
  }

  private isPoorEnd(index: number): boolean {
    const item = this.items[index];
    if (!item || this.isHit(index)) return false;
    return POOR_ENDS.includes(item.type) || Buffer.byteLength(item.text) <= this.options.shortWord;
  }

  private measure({ first, last }: Span): { words: number; hits: number } {
    let words = 0;
    let hits = 0;
    for (let i = first; i <= last; i++) {
      words += this.size(i);
      hits += Number(this.isHit(i));
    }
    return { words, hits };
  }

  /** The index after `count` words from `first` on, but at most `last + 1`. */
  private advance(first: number, last: number, count: number): number {
    let next = first;
    for (let words = 0; next <= last && words < count; next++) words += this.size(next);
    return next;
  }

  /** Lengthens or shortens a cover to lie between the limits and to end well. */
  private fit(cover: Span): Span {
    const { minWords, maxWords } = this.options;
    const next = this.advance(cover.first, cover.last, maxWords);
    let first = cover.first;
    let last = next - 1;
    let { words } = this.measure({ first, last });
    if (words >= maxWords) {
      for (let i = Math.min(next, cover.last); words > minWords && this.isPoorEnd(i); i--) {
        words -= this.size(i);
        last = i - 1;
      }
      return { first, last };
    }

    const suffices = (end: number): boolean => words >= maxWords || (words >= minWords && !this.isPoorEnd(end));
    while (last < this.items.length - 1 && !suffices(last)) words += this.size(++last);
    if (words < minWords) {
      while (first > 0 && !suffices(first)) words += this.size(--first);
    }
    return { first, last };
  }

  private showBest(covers: readonly Span[]): void {
    const candidates = covers.map((cover) => {
      const span = this.fit(cover);
      const isWhole = Number(span.last >= cover.last);
      const endsWell = Number(!this.isPoorEnd(span.last));
      return { ...span, isWhole, endsWell, hits: this.measure(span).hits };
    });
    const [best] = candidates.sort((a, b) => b.isWhole - a.isWhole || b.hits - a.hits || b.endsWell - a.endsWell);
    if (best) this.shown.fill(1, best.first, best.last + 1);
  }

  /** Cuts a cover into pieces within the word limit that start and end with a hit. */
  private split(cover: Span): (Span & { words: number; hits: number })[] {
    const pieces = [];
    for (let first = cover.first; first <= cover.last; ) {
      while (first < cover.last && !this.isHit(first)) first++;
      const next = this.advance(first, cover.last, this.options.maxWords);
      const size = this.measure({ first, last: next - 1 });
      let last = Math.min(next, cover.last);
      if (last < cover.last) {
        for (; last > first && !this.isHit(last); last--) size.words -= this.size(last);
      }
      pieces.push({ first, last, ...size });
      first = last + 1;
    }
    return pieces;
  }

  /** Adds context on both sides, up to the word limit and to what is already shown. */
  private stretch(piece: Span, length: number): Span {
    const { maxWords } = this.options;
    let { first, last } = piece;
    let words = length;
    const leftLimit = length + ((maxWords - length) >> 1);
    while (words < leftLimit && this.shown[first - 1] === 0) words += this.size(--first);
    while (first < piece.first && this.isPoorEnd(first)) words -= this.size(first++);
    while (words < maxWords && this.shown[last + 1] === 0) words += this.size(++last);
    while (last > piece.last && this.isPoorEnd(last)) last--;
    return { first, last };
  }

  private showFragments(pieces: (Span & { words: number; hits: number })[]): void {
    let left = this.options.maxFragments;
    for (const piece of pieces.sort((a, b) => b.hits - a.hits || a.words - b.words)) {
      if (this.shown.subarray(piece.first, piece.last + 1).includes(1)) continue;
      if (left-- <= 0) return;
      const { first, last } = this.stretch(piece, piece.words);
      this.shown.fill(1, first, last + 1);
    }
  }
}

export function headline(tokens: readonly AnalyzedToken[], { root }: TsQuery, options: HeadlineOptions): string {
  const operands = operandsOf(root);
  const items = tokens.flatMap((token): Item[] => {
    const { lexeme } = token;
    const matched = operands.filter(({ word, isPrefix }) => (isPrefix ? lexeme?.startsWith(word) : lexeme === word));
    return (matched.length > 0 ? matched : [undefined]).map((operand, i) => ({ ...token, operand, isRepeat: i > 0 }));
  });

  const { shown } = new PassageChooser(items, options, root ? [...coversOf(items, root)] : []);
  const fragments: string[] = [];
  let isInFragment = false;
  for (const [i, { type, text, operand, isRepeat }] of items.entries()) {
    if (isRepeat) continue;
    if (shown[i] && !isInFragment) fragments.push('');
    isInFragment = shown[i] === 1;
    if (!isInFragment || WHOLES.includes(type)) continue;
    const plain = type === 'tag' && !options.highlightAll ? ' ' : text;
    fragments[fragments.length - 1] += operand ? options.startSelection + text + options.stopSelection : plain;
  }
  return fragments.join(options.fragmentDelimiter);
}
