/** The type `lquery`: a pattern for a whole path. */
import { SqlError } from '../../../runtime/sql-error.ts';
import { checkLevels, isLabelCharacter, LabelReader, labelsOf, MAX_LEVELS, versionedCodec } from './paths.ts';
import { formatWord, readModifiers, type Word, wordMatches } from './words.ts';

type Repetition = readonly [least: number, most: number];

interface Item {
  /** The labels that the item accepts. The list is empty for `*`, which accepts any. */
  readonly alternatives: readonly Word[];
  readonly negated: boolean;
  readonly repetition: Repetition | undefined;
}

export interface Pattern {
  readonly items: readonly Item[];
}

function readAlternative(reader: LabelReader, isAfterNegation: boolean): Word {
  const start = reader.offset;
  const text = reader.takeWhile(isLabelCharacter);
  const end = reader.offset;
  if (text === '' && !isAfterNegation) throw reader.unexpected();
  const modifiers = readModifiers(reader);
  if (!'|{.'.includes(reader.next ?? '.')) throw reader.unexpected();
  reader.checkLength(end - start, end);
  return { text, modifiers };
}

function readLimit(reader: LabelReader, which: 'Low' | 'High', least: number): number | undefined {
  const place = `at character ${reader.offset + 1}`;
  const digits = reader.takeWhile((character) => character >= '0' && character <= '9');
  if (digits === '') return undefined;
  const limit = Number(digits);
  if (limit > MAX_LEVELS) {
    const detail = `${which} limit (${limit}) exceeds the maximum allowed (${MAX_LEVELS}), ${place}.`;
    throw new SqlError('program_limit_exceeded', 'lquery syntax error', { detail });
  }
  if (limit >= least) return limit;
  const detail = `Low limit (${least}) is greater than high limit (${limit}), ${place}.`;
  throw new SqlError('syntax_error', 'lquery syntax error', { detail });
}

function readRepetition(reader: LabelReader): Repetition {
  const least = readLimit(reader, 'Low', 0);
  const most = reader.accept(',') ? (readLimit(reader, 'High', least ?? 0) ?? MAX_LEVELS) : least;
  if (most === undefined || !reader.accept('}')) throw reader.unexpected();
  return [least ?? 0, most];
}

function readItem(reader: LabelReader): Item {
  const alternatives: Word[] = [];
  const negated = reader.accept('!');
  if (negated || !reader.accept('*')) {
    do alternatives.push(readAlternative(reader, negated && alternatives.length === 0));
    while (reader.accept('|'));
  }
  return { alternatives, negated, repetition: reader.accept('{') ? readRepetition(reader) : undefined };
}

function parse(text: string): Pattern {
  checkLevels(labelsOf(text).length, 'lquery items');
  const reader = new LabelReader(text, 'lquery');
  const items: Item[] = [];
  do items.push(readItem(reader));
  while (reader.accept('.'));
  if (reader.next !== undefined) throw reader.unexpected();
  return { items };
}

function formatItem({ alternatives, negated, repetition }: Item): string {
  const words = (negated ? '!' : '') + (alternatives.map(formatWord).join('|') || '*');
  if (!repetition) return words;
  const [least, most] = repetition;
  const limits = least === most ? `${least}` : `${least || ''},${most === MAX_LEVELS ? '' : most}`;
  return words === '*' && limits === ',' ? words : `${words}{${limits}}`;
}

export const patternCodec = versionedCodec<Pattern>('lquery', parse, ({ items }) => items.map(formatItem).join('.'));

/**
 * Matches without backtracking. `starts` holds, in ascending order, every number of labels that the items so far can
 * take up. For `*.b` on the path `a.b`, that is [0, 1, 2] after `*` and [2] after `b`.
 */
export function patternMatches(path: string, { items }: Pattern): boolean {
  const labels = labelsOf(path);
  let starts = [0];
  for (const { alternatives, negated, repetition } of items) {
    const isStar = alternatives.length === 0;
    const [least, most] = repetition ?? (isStar ? [0, MAX_LEVELS] : [1, 1]);
    const fits = (label: string | undefined): boolean =>
      label !== undefined && (isStar || alternatives.some((word) => wordMatches(word, label)) !== negated);

    const ends: number[] = [];
    let reach = 0;
    for (const start of starts) {
      reach = Math.max(reach, start);
      while (reach < start + most && fits(labels[reach])) reach++;
      for (let end = Math.max(start + least, (ends.at(-1) ?? -1) + 1); end <= reach; end++) ends.push(end);
    }
    if (ends.length === 0) return false;
    starts = ends;
  }
  return starts.at(-1) === labels.length;
}
