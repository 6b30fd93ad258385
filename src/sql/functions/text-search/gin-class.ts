import type { QueryNode, TsQuery } from '../../../text-search/query.ts';
import type { TsVector } from '../../../text-search/vector.ts';
import { ALL_ROWS, allOf, anyOf, hasKey, type KeyQuery, NO_ROWS } from '../../../types/key-query.ts';
import type { Datum } from '../../../types/value.ts';
import type { GinClass } from '../gin-class.ts';

/** The index finds whole keys only, so a prefix does not narrow the search. */
function candidatesOf(node: QueryNode): KeyQuery {
  if (node.kind === 'not') return ALL_ROWS;
  if (node.kind === 'operand') return node.isPrefix ? ALL_ROWS : hasKey(node.word);
  return (node.kind === 'or' ? anyOf : allOf)([candidatesOf(node.left), candidatesOf(node.right)]);
}

function candidates(query: Datum): KeyQuery {
  const { root } = query as TsQuery;
  return root ? candidatesOf(root) : NO_ROWS;
}

export const vectorGinClass: GinClass = {
  name: 'tsvector_ops',
  bind: () => ({
    keys: (vector) => (vector as TsVector).lexemes.map(({ word }) => word),
    queries: { '@@': candidates, '@@@': candidates },
  }),
};
