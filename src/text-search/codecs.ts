/** The text and binary forms of `tsvector` and `tsquery`. */

import { present, SqlError } from '../runtime/sql-error.ts';
import { decodeBinaryText, encodeBinaryText, requireBytes, requireExactBytes } from '../types/binary-form.ts';
import type { Codec, Ordering, ValueContext } from '../types/data-type.ts';
import {
  type Connective,
  compareQueries,
  NODE_KINDS,
  nodesOf,
  PRECEDENCE,
  type QueryNode,
  type TsQuery,
} from './query.ts';
import { parseQuery } from './query-input.ts';
import {
  compareVectors,
  type Lexeme,
  MAX_POSITIONS,
  MAX_WORD_BYTES,
  type Position,
  placeOf,
  positionAt,
  type TsVector,
  VectorBuilder,
  vectorOf,
  WEIGHT_LETTERS,
  weightNamed,
  weightOf,
} from './vector.ts';
import { quoteWord, WordReader } from './word-reader.ts';

const OPERAND_TAG = 1;
const OPERATOR_TAG = 2;

const malformed = (message: string): SqlError => new SqlError('invalid_binary_representation', message);
const twoBytes = (value: number): number[] => [(value >> 8) & 255, value & 255];
const terminated = (word: string, context: ValueContext): number[] => [...encodeBinaryText(word, context), 0];

function counted(items: readonly number[][]): Uint8Array {
  return Uint8Array.from([twoBytes(items.length >> 16), twoBytes(items.length), ...items].flat());
}

class FieldReader {
  private offset = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly context: ValueContext,
  ) {}

  unsigned(width: number): number {
    this.offset += width;
    return requireBytes(this.bytes, this.offset).readUIntBE(this.offset - width, width);
  }

  word(tooLong: string): string {
    const start = this.offset;
    const end = this.bytes.indexOf(0, start);
    if (end < 0) throw new SqlError('protocol_violation', 'invalid string in message');
    if (end - start > MAX_WORD_BYTES) throw malformed(tooLong);
    this.offset = end + 1;
    return decodeBinaryText(this.bytes.subarray(start, end), this.context);
  }

  finish(): void {
    requireExactBytes(this.bytes, this.offset);
  }
}

function readPositions(reader: WordReader): Position[] {
  const positions: Position[] = [];
  for (let mark = reader.take(/:/y); mark; mark = reader.take(/,/y)) {
    const place = Number(reader.take(/\d+/y)?.[0]);
    if (Number.isNaN(place)) throw reader.error();
    if (place === 0) throw reader.error('wrong position info');
    const letter = reader.take(/[d\d]*(?:([a-c*])\d*)?(?=[\t-\r ,]|$)/iy);
    if (!letter) throw reader.error();
    positions.push(positionAt(place, weightNamed(letter[1]?.replace('*', 'A') ?? 'D')));
  }
  return positions;
}

export function checkWordLength(word: string): void {
  const bytes = Buffer.byteLength(word);
  if (bytes > MAX_WORD_BYTES) {
    throw new SqlError('program_limit_exceeded', `word is too long (${bytes} bytes, max ${MAX_WORD_BYTES} bytes)`);
  }
}

function parseVector(text: string): TsVector {
  const reader = new WordReader(text, 'tsvector');
  const builder = new VectorBuilder();
  while (reader.peek() !== '') {
    const word = reader.word(/[\t-\r :]/);
    checkWordLength(word);
    builder.add(word, readPositions(reader));
  }
  return builder.finish();
}

function formatVector({ lexemes }: TsVector): string {
  const formatPosition = (each: Position): string => `${placeOf(each)}${['', 'C', 'B', 'A'][weightOf(each)]}`;
  return lexemes
    .map(({ word, positions }) => quoteWord(word) + (positions.length > 0 ? `:${positions.map(formatPosition)}` : ''))
    .join(' ');
}

function decodeVector(bytes: Buffer, _typmod: number, context: ValueContext): TsVector {
  const reader = new FieldReader(bytes, context);
  const lexemes: Lexeme[] = [];
  for (let left = reader.unsigned(4); left > 0; left--) {
    const word = reader.word('invalid tsvector: lexeme too long');
    const length = reader.unsigned(2);
    if (length > MAX_POSITIONS) throw malformed('unexpected number of tsvector positions');
    const positions = Array.from({ length }, () => reader.unsigned(2));
    const isMisordered = positions.some((each, i) => i > 0 && placeOf(each) <= placeOf(present(positions[i - 1])));
    if (isMisordered) throw malformed('position information is misordered');
    lexemes.push({ word, positions });
  }
  reader.finish();
  return vectorOf(lexemes);
}

const vectorOrdering: Ordering<TsVector> = { compare: compareVectors, hashKey: formatVector };

export const tsvectorCodec: Codec<TsVector> = {
  parse: parseVector,
  format: formatVector,
  decode: decodeVector,
  encode: ({ lexemes }, context) =>
    counted(
      lexemes.map(({ word, positions }) =>
        terminated(word, context).concat([positions.length, ...positions].flatMap(twoBytes)),
      ),
    ),
  ordering: () => vectorOrdering,
};

function symbolOf({ kind, distance }: Connective): string {
  if (kind === 'and') return '&';
  if (kind === 'or') return '|';
  return distance === 1 ? '<->' : `<${distance}>`;
}

/** An operator that binds less tightly than `floor` is put in parentheses. */
export function formatNode(node: QueryNode, floor = 0): string {
  if (node.kind === 'operand') {
    const letters = [...WEIGHT_LETTERS].filter((_, weight) => node.weights & (1 << weight)).reverse();
    const marks = (node.isPrefix ? '*' : '') + letters.join('');
    return quoteWord(node.word) + (marks && `:${marks}`);
  }

  const own = PRECEDENCE[node.kind];
  if (node.kind === 'not') return `!${formatNode(node.operand, own)}`;

  const left = formatNode(node.left, own);
  const right = formatNode(node.right, node.kind === 'phrase' ? own + 1 : own);
  const text = `${left} ${symbolOf(node)} ${right}`;
  return own < floor ? `( ${text} )` : text;
}

function encodeNode(node: QueryNode, context: ValueContext): number[] {
  if (node.kind !== 'operand') return encodeOperator(node);
  return [OPERAND_TAG, node.weights, Number(node.isPrefix), ...terminated(node.word, context)];
}

function encodeOperator(node: QueryNode): number[] {
  return [OPERATOR_TAG, NODE_KINDS.indexOf(node.kind), ...(node.kind === 'phrase' ? twoBytes(node.distance) : [])];
}

/** An operator whose operands are still to be read. The right one comes first. */
interface OpenOperator {
  readonly kind: Exclude<QueryNode['kind'], 'operand'>;
  readonly distance: number;
  right?: QueryNode;
}

function decodeItem(reader: FieldReader): QueryNode | OpenOperator {
  const tag = reader.unsigned(1);
  const code = reader.unsigned(1);
  if (tag === OPERAND_TAG) {
    if (code > 15) throw malformed('invalid tsquery: invalid weight bitmap');
    const isPrefix = reader.unsigned(1) !== 0;
    return { kind: 'operand', word: reader.word('invalid tsquery: operand too long'), weights: code, isPrefix };
  }

  if (tag !== OPERATOR_TAG) throw malformed(`unrecognized tsquery node type: ${tag}`);
  const kind = NODE_KINDS[code];
  if (!kind || kind === 'operand') throw malformed(`invalid tsquery: unrecognized operator type ${code}`);
  return { kind, distance: kind === 'phrase' ? reader.unsigned(2) : 0 };
}

/** Gives a node to the operators that wait for it. Returns the root once none is left. */
function closeOperators(open: OpenOperator[], operand: QueryNode): QueryNode | undefined {
  let node = operand;
  for (let operator = open.at(-1); operator; operator = open.at(-1)) {
    const { kind, distance, right } = operator;
    if (kind === 'not') {
      node = { kind, operand: node };
    } else if (right) {
      node = { kind, distance, right, left: node };
    } else {
      operator.right = node;
      return undefined;
    }
    open.pop();
  }
  return node;
}

/** Decodes without recursion, because a stored query must be readable with any size of stack. */
function decodeQuery(bytes: Buffer, _typmod: number, context: ValueContext): TsQuery {
  const reader = new FieldReader(bytes, context);
  const open: OpenOperator[] = [];
  let root: QueryNode | undefined;

  for (let left = reader.unsigned(4); left > 0; left--) {
    if (root) throw malformed('malformed tsquery: extra nodes');
    const item = decodeItem(reader);
    if (item.kind === 'operand') root = closeOperators(open, item);
    else open.push(item as OpenOperator);
  }

  if (open.length > 0) throw malformed('malformed tsquery: operand not found');
  reader.finish();
  return { root };
}

const queryOrdering: Ordering<TsQuery> = {
  compare: compareQueries,
  hashKey: ({ root }) =>
    nodesOf(root)
      .map((node) => (node.kind === 'operand' ? quoteWord(node.word) : encodeOperator(node)))
      .join(' '),
};

export const tsqueryCodec: Codec<TsQuery> = {
  parse: (text, _typmod, context) => parseQuery(text, context),
  format: ({ root }) => (root ? formatNode(root) : ''),
  decode: decodeQuery,
  encode: ({ root }, context) => counted(nodesOf(root).map((node) => encodeNode(node, context))),
  ordering: () => queryOrdering,
};
