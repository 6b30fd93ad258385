/** The operators and functions of `tsquery`. */
import { formatNode } from '../../../text-search/codecs.ts';
import { vectorMatches } from '../../../text-search/matching.ts';
import {
  checkDistance,
  connect,
  nodesOf,
  operandsOf,
  type TsQuery,
  withoutNegations,
} from '../../../text-search/query.ts';
import { rewriteQuery } from '../../../text-search/rewriting.ts';
import { type Builtin, scalar } from '../builtin.ts';

function hasAllWords(query: TsQuery, other: TsQuery): boolean {
  const words = new Set(operandsOf(query.root).map(({ word }) => word));
  return operandsOf(other.root).every(({ word }) => words.has(word));
}

function indexablePart({ root }: TsQuery): string {
  if (!root) return '';
  const part = withoutNegations(root);
  return part ? formatNode(part) : 'T';
}

export function queryFunctions(): Builtin[] {
  return [
    scalar('ts_match_vq', ['tsvector', 'tsquery'], 'bool', vectorMatches),
    scalar('ts_match_qv', ['tsquery', 'tsvector'], 'bool', (query, vector) => vectorMatches(vector, query)),
    ...(['and', 'or', 'phrase'] as const).map((kind) =>
      scalar(`tsquery_${kind}`, ['tsquery', 'tsquery'], 'tsquery', (left, right) => ({
        root: connect(kind, left.root, right.root, kind === 'phrase' ? 1 : 0),
      })),
    ),
    scalar('tsquery_phrase', ['tsquery', 'tsquery', 'int4'], 'tsquery', (left, right, distance) => ({
      root: connect('phrase', left.root, right.root, checkDistance(distance)),
    })),
    scalar(
      'tsquery_not',
      ['tsquery'],
      'tsquery',
      ({ root }): TsQuery => ({ root: root && { kind: 'not', operand: root } }),
    ),
    scalar('tsq_mcontains', ['tsquery', 'tsquery'], 'bool', hasAllWords),
    scalar('tsq_mcontained', ['tsquery', 'tsquery'], 'bool', (query, other) => hasAllWords(other, query)),
    scalar('numnode', ['tsquery'], 'int4', ({ root }) => nodesOf(root).length),
    scalar('querytree', ['tsquery'], 'text', indexablePart),
    scalar('ts_rewrite', ['tsquery', 'tsquery', 'tsquery'], 'tsquery', rewriteQuery),
  ];
}
