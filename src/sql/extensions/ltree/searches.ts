/** The type `ltxtquery`: a condition on which labels a path has, in any place. */
import { SqlError } from '../../../runtime/sql-error.ts';
import { isLabelCharacter, LabelReader, labelsOf, versionedCodec } from './paths.ts';
import { formatWord, readModifiers, type Word, wordMatches } from './words.ts';

export type Search =
  | { readonly kind: 'word'; readonly word: Word }
  | { readonly kind: '!'; readonly operand: Search }
  | { readonly kind: '&' | '|'; readonly operands: readonly Search[] };

const MAX_WORD_BYTES = 65535;
const MAX_DEPTH = 1000;

const malformed = (part = ''): SqlError => new SqlError('syntax_error', `${part}syntax error`);

function readOperand(reader: LabelReader, depth: number): Search {
  if (depth > MAX_DEPTH) throw new SqlError('statement_too_complex', 'stack depth limit exceeded');
  reader.takeWhile((character) => /[\t-\r ]/.test(character));
  if (reader.accept('!')) return { kind: '!', operand: readOperand(reader, depth + 1) };
  if (reader.accept('(')) {
    const inner = readChain(reader, '|', depth + 1);
    if (reader.accept(')')) return inner;
    throw malformed();
  }

  const word = { text: reader.takeWhile(isLabelCharacter), modifiers: readModifiers(reader) };
  if (word.text === '') throw malformed('operand ');
  if (isLabelCharacter(reader.next)) throw malformed('modifiers ');
  if (Buffer.byteLength(word.text) > MAX_WORD_BYTES) throw new SqlError('invalid_parameter_value', 'word is too long');
  return { kind: 'word', word };
}

function readChain(reader: LabelReader, kind: '&' | '|', depth: number): Search {
  const read = (): Search => {
    const operand = kind === '|' ? readChain(reader, '&', depth) : readOperand(reader, depth);
    reader.takeWhile((character) => character === ' ');
    return operand;
  };
  const operands: [Search, ...Search[]] = [read()];
  while (reader.accept(kind)) operands.push(read());
  return operands.length === 1 ? operands[0] : { kind, operands };
}

function parse(text: string): Search {
  const reader = new LabelReader(text, 'ltxtquery');
  const search = readChain(reader, '|', 0);
  if (reader.next === undefined) return search;
  throw malformed();
}

/** PostgreSQL brackets every `|` but the outermost. */
function format(search: Search): string {
  if (search.kind === 'word') return formatWord(search.word);
  if (search.kind === '!')
    return search.operand.kind === 'word' ? `!${format(search.operand)}` : `!( ${format(search.operand)} )`;
  const parts = search.operands.map((each) => (each.kind === '|' ? `( ${format(each)} )` : format(each)));
  if (search.kind === '&') return parts.join(' & ');
  return parts.reduce((left, right, i) => `${i > 1 ? `( ${left} )` : left} | ${right}`);
}

export const searchCodec = versionedCodec('ltxtquery', parse, format);

export function searchMatches(path: string, search: Search): boolean {
  const labels = labelsOf(path);
  const holds = (part: Search): boolean => {
    if (part.kind === 'word') return labels.some((label) => wordMatches(part.word, label));
    if (part.kind === '!') return !holds(part.operand);
    return part.kind === '&' ? part.operands.every(holds) : part.operands.some(holds);
  };
  return holds(search);
}
