/** Whether and where a query matches a document. */
import type { Operand, QueryNode, TsQuery } from './query.ts';
import { findLexemes, hasWeightIn, placeOf, type TsVector } from './vector.ts';

/** The places of an operand in ascending order, or undefined if it occurs but its places are not known. */
export type Locator = (operand: Operand) => readonly number[] | undefined;

interface Matches {
  /** The place of the last word of each match. */
  readonly ends: readonly number[];
  /** How far before its end a match starts. */
  readonly width: number;
  /** If set, there is a match everywhere but at `ends`. */
  readonly isInverted: boolean;
}

const NOWHERE: Matches = { ends: [], width: 0, isInverted: false };

const exists = ({ ends, isInverted }: Matches): boolean => isInverted || ends.length > 0;
const ascending = (places: Iterable<number>): number[] => [...new Set(places)].sort((a, b) => a - b);

/** Finds where a node matches. Returns undefined if that depends on places that are not known. */
function matchesOf(node: QueryNode, locate: Locator): Matches | undefined {
  if (node.kind === 'operand') {
    const ends = locate(node);
    return ends && { ends, width: 0, isInverted: false };
  }
  if (node.kind === 'not') {
    const inner = matchesOf(node.operand, locate);
    return inner && { ...inner, isInverted: !inner.isInverted };
  }

  const left = matchesOfSide(node.left, locate);
  const right = matchesOfSide(node.right, locate);
  if (node.kind !== 'or' && (left === NOWHERE || right === NOWHERE)) return NOWHERE;
  if (!left || !right) return undefined;

  // The sides of & and | are aligned at their starts.
  const isPhrase = node.kind === 'phrase';
  const width = isPhrase ? left.width + node.distance + right.width : Math.max(left.width, right.width);
  const leftEnds = new Set(left.ends.map((end) => end + width - left.width));
  const rightEnds = new Set(isPhrase ? right.ends : right.ends.map((end) => end + width - right.width));

  // The result lists the ends at which it differs from its value everywhere else.
  const combine = (a: boolean, b: boolean): boolean => (node.kind === 'or' ? a || b : a && b);
  const isInverted = combine(left.isInverted, right.isInverted);
  const ends = ascending([...leftEnds, ...rightEnds]).filter(
    (end) => combine(leftEnds.has(end) !== left.isInverted, rightEnds.has(end) !== right.isInverted) !== isInverted,
  );
  return { ends, width, isInverted };
}

/** Like `matchesOf`, but a side without any match is always NOWHERE, whatever its width. */
function matchesOfSide(side: QueryNode, locate: Locator): Matches | undefined {
  const matches = matchesOf(side, locate);
  return matches && !exists(matches) ? NOWHERE : matches;
}

export function isSatisfied(node: QueryNode, locate: Locator): boolean {
  switch (node.kind) {
    case 'operand':
      return locate(node)?.length !== 0;
    case 'not':
      return !isSatisfied(node.operand, locate);
    case 'and':
      return isSatisfied(node.left, locate) && isSatisfied(node.right, locate);
    case 'or':
      return isSatisfied(node.left, locate) || isSatisfied(node.right, locate);
    case 'phrase':
      return exists(matchesOf(node, locate) ?? NOWHERE);
  }
}

/** Lists of matches such that a passage needs one of each. Undefined if the query is not satisfied. */
export function requiredMatches(node: QueryNode, locate: Locator): Matches[] | undefined {
  if (node.kind === 'not') return requiredMatches(node.operand, locate) ? undefined : [];
  if (node.kind === 'operand' || node.kind === 'phrase') {
    const matches = matchesOf(node, locate) ?? NOWHERE;
    if (matches.isInverted) return [];
    return exists(matches) ? [matches] : undefined;
  }

  const left = requiredMatches(node.left, locate);
  const right = requiredMatches(node.right, locate);
  if (node.kind === 'and') return left && right && [...left, ...right];

  if (!left?.length) return right ?? left;
  if (!right?.length) return left;
  return left.flatMap((a) =>
    right.map((b) => ({
      ends: ascending([...a.ends, ...b.ends]),
      width: Math.max(a.width, b.width),
      isInverted: false,
    })),
  );
}

export function vectorMatches(vector: TsVector, { root }: TsQuery): boolean {
  const locate: Locator = ({ word, isPrefix, weights }) => {
    const lexemes = findLexemes(vector, word, isPrefix);
    const places: number[] = [];
    for (const { positions } of lexemes) {
      if (positions.length === 0) return undefined;
      for (const position of positions) {
        if (hasWeightIn(weights, position)) places.push(placeOf(position));
      }
    }
    return lexemes.length > 1 ? ascending(places) : places;
  };
  return root !== undefined && isSatisfied(root, locate);
}
