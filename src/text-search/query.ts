/** `tsquery`: a tree of operators over lexemes. */
import { SqlError } from '../runtime/sql-error.ts';
import { compareCodePoints } from '../types/text.ts';

export interface Operand {
  readonly kind: 'operand';
  readonly word: string;
  /** A bit for each weight that matches, or 0 for any. */
  readonly weights: number;
  readonly isPrefix: boolean;
}

interface Negation {
  readonly kind: 'not';
  readonly operand: QueryNode;
}

export interface Connective {
  readonly kind: 'and' | 'or' | 'phrase';
  readonly left: QueryNode;
  readonly right: QueryNode;
  /** For a phrase, how many places the right side follows the left one. It is 0 for other kinds. */
  readonly distance: number;
}

export type QueryNode = Operand | Negation | Connective;

export interface TsQuery {
  /** Absent from the empty query, which matches nothing. */
  readonly root: QueryNode | undefined;
}

const MAX_DISTANCE = 16384;
/** Each kind's index is its code in the binary form. */
export const NODE_KINDS = ['operand', 'not', 'and', 'or', 'phrase'] as const;
export const PRECEDENCE = { or: 1, and: 2, phrase: 3, not: 4 } as const;

export function checkDistance(distance: number): number {
  if (distance >= 0 && distance <= MAX_DISTANCE) return distance;
  const message = `distance in phrase operator must be an integer value between zero and ${MAX_DISTANCE} inclusive`;
  throw new SqlError('invalid_parameter_value', message);
}

/** If one side is missing, the other is the result. */
export function connect(
  kind: Connective['kind'],
  left: QueryNode | undefined,
  right: QueryNode | undefined,
  distance = 0,
): QueryNode | undefined {
  return left && right ? { kind, left, right, distance } : (left ?? right);
}

/** Lists the nodes in PostgreSQL's order: an operator, its right side, its left side. */
export function nodesOf(root: QueryNode | undefined): QueryNode[] {
  const nodes: QueryNode[] = [];
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    nodes.push(node);
    if (node.kind === 'not') pending.push(node.operand);
    else if (node.kind !== 'operand') pending.push(node.left, node.right);
  }
  return nodes;
}

export function operandsOf(root: QueryNode | undefined): Operand[] {
  return nodesOf(root).filter((node) => node.kind === 'operand');
}

/** PostgreSQL's old variant of CRC-32, which uses the reflected table but shifts to the left. */
export function checksum(word: string): number {
  let sum = -1;
  for (const byte of Buffer.from(word)) {
    let entry = (sum >>> 24) ^ byte;
    for (let bit = 0; bit < 8; bit++) entry = entry & 1 ? (entry >>> 1) ^ 0xedb88320 : entry >>> 1;
    sum = entry ^ (sum << 8);
  }
  return ~sum;
}

/** Orders operands by the checksum of their word, as PostgreSQL does. Weights and prefix marks are ignored. */
export function compareOperands(a: Operand, b: Operand): number {
  return a.word === b.word ? 0 : checksum(b.word) - checksum(a.word) || compareCodePoints(a.word, b.word);
}

export function compareKinds(a: QueryNode['kind'], b: QueryNode['kind']): number {
  return NODE_KINDS.indexOf(b) - NODE_KINDS.indexOf(a);
}

function compareNodes(a: QueryNode, b: QueryNode): number {
  if (a.kind === 'operand' && b.kind === 'operand') return compareOperands(a, b);
  if (a.kind === 'not' && b.kind === 'not') return compareNodes(a.operand, b.operand);
  if (a.kind !== b.kind || !('left' in a && 'left' in b)) return compareKinds(a.kind, b.kind);
  return compareNodes(a.right, b.right) || compareNodes(a.left, b.left) || b.distance - a.distance;
}

export function compareQueries({ root: a }: TsQuery, { root: b }: TsQuery): number {
  if (!a || !b) return Number(a !== undefined) - Number(b !== undefined);
  const wordBytes = (root: QueryNode): number =>
    operandsOf(root).reduce((sum, { word }) => sum + Buffer.byteLength(word), 0) + operandsOf(root).length;
  return Math.sign(nodesOf(a).length - nodesOf(b).length || wordBytes(a) - wordBytes(b) || compareNodes(a, b));
}

/** The part of a query that an index can look for. */
export function withoutNegations(node: QueryNode): QueryNode | undefined {
  if (node.kind === 'operand') return node;
  if (node.kind === 'not') return undefined;
  const left = withoutNegations(node.left);
  const right = withoutNegations(node.right);
  return node.kind === 'or' && !(left && right) ? undefined : connect(node.kind, left, right, node.distance);
}
