/** `ts_rewrite`. Runs of & and of | become sorted lists, so that a target is found in any order and grouping. */
import { present } from '../runtime/sql-error.ts';
import { checksum, compareKinds, compareOperands, type Operand, type QueryNode, type TsQuery } from './query.ts';

interface Group {
  readonly kind: Exclude<QueryNode['kind'], 'operand'>;
  readonly distance: number;
  /** The operands, from right to left. */
  readonly parts: readonly Term[];
  /**
   * A bit for each word that the group had before rewriting. As in PostgreSQL, it is not searched for a target with
   * other bits.
   */
  readonly signature: number;
}

type Term = Operand | Group;

function signatureOf(term: Term): number {
  return term.kind === 'operand' ? 1 << (checksum(term.word) & 31) : term.signature;
}

function termOf(node: QueryNode): Term {
  if (node.kind === 'operand') return node;
  const parts = (node.kind === 'not' ? [node.operand] : [node.right, node.left]).map(termOf);
  const signature = parts.reduce((bits, part) => bits | signatureOf(part), 0);
  return { kind: node.kind, distance: node.kind === 'not' ? 0 : node.distance, parts, signature };
}

/** Turns lists back into pairs. The grouping shows in the result's text, so it follows PostgreSQL's. */
function nodeOf(term: Term): QueryNode {
  if (term.kind === 'operand') return term;
  const { kind, distance } = term;
  const [first, second, ...others] = term.parts.map(nodeOf);
  if (kind === 'not') return { kind, operand: present(first) };
  return [present(second), ...others.reverse()].reduce(
    (right, left) => ({ kind, left, right, distance }),
    present(first),
  );
}

function compareTerms(a: Term, b: Term): number {
  if (a.kind === 'operand' && b.kind === 'operand') return compareOperands(a, b);
  if (a.kind === 'operand' || b.kind === 'operand' || a.kind !== b.kind) return compareKinds(a.kind, b.kind);
  let order = b.parts.length - a.parts.length;
  for (let i = 0; order === 0 && i < a.parts.length; i++) {
    order = compareTerms(present(a.parts[i]), present(b.parts[i]));
  }
  return order || b.distance - a.distance;
}

function flattened(term: Term): Term {
  if (term.kind === 'operand') return term;
  const isList = term.kind === 'and' || term.kind === 'or';
  const parts = term.parts.map(flattened).flatMap((part) => (isList && part.kind === term.kind ? part.parts : part));
  return { ...term, parts };
}

function sorted(term: Term): Term {
  if (term.kind === 'operand') return term;
  const parts = term.parts.map(sorted);
  return { ...term, parts: term.kind === 'phrase' ? parts : parts.sort(compareTerms) };
}

/** The parts of a list without the target's parts, or undefined unless the list has all of those and more. */
function remainder(list: Group, target: Term): Term[] | undefined {
  if (target.kind !== list.kind || list.parts.length <= target.parts.length) return undefined;
  const parts = [...list.parts];
  for (const wanted of target.parts) {
    const index = parts.findIndex((part) => compareTerms(part, wanted) === 0);
    if (index < 0) return undefined;
    parts.splice(index, 1);
  }
  return parts;
}

function replaced(term: Term, target: Term, substitute: Term | undefined): Term | undefined {
  const mayMatch = (signatureOf(target) & ~signatureOf(term)) === 0;
  if (mayMatch && compareTerms(term, target) === 0) return substitute;
  if (term.kind === 'operand') return term;

  const others = mayMatch ? remainder(term, target) : undefined;
  const inserted = others && substitute && sorted(substitute);
  const parts = (others ? others.concat(inserted ?? []).sort(compareTerms) : term.parts).flatMap((part) =>
    part === inserted ? part : (replaced(part, target, substitute) ?? []),
  );
  const fewestParts = term.kind === 'not' ? 1 : 2;
  return parts.length >= fewestParts ? { ...term, parts } : parts[0];
}

const canonical = (term: Term): Term => sorted(flattened(term));

export function rewriteQuery(query: TsQuery, { root: target }: TsQuery, { root: substitute }: TsQuery): TsQuery {
  if (!query.root || !target) return query;
  const term = replaced(canonical(termOf(query.root)), canonical(termOf(target)), substitute && termOf(substitute));
  return { root: term && nodeOf(term) };
}

export function applyRules(root: QueryNode, rules: readonly (readonly TsQuery[])[]): TsQuery {
  let term = canonical(termOf(root));
  for (const [target, substitute] of rules) {
    if (!target?.root) continue;
    const next = replaced(term, canonical(termOf(target.root)), substitute?.root && termOf(substitute.root));
    if (!next) return { root: undefined };
    term = canonical(next);
  }
  return { root: nodeOf(term) };
}
