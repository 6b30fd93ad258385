/** Finds expressions in a list by their meaning, without comparing each with all others. */
import { present } from '../../runtime/sql-error.ts';
import type { Expression } from './expression.ts';
import { sameExpression } from './traversal.ts';

/** A shorter list is searched from its start. */
const HASHED_FROM = 16;
/** Only this many characters of a long text count for its hash. */
const HASHED_CHARACTERS = 200;

function mix(hash: number, part: number): number {
  return Math.imul(hash ^ part, 0x01000193) + (hash >>> 15);
}

function hashOfText(text: string): number {
  let hash = text.length;
  for (let i = Math.min(text.length, HASHED_CHARACTERS) - 1; i >= 0; i--) hash = mix(hash, text.charCodeAt(i));
  return hash;
}

/** A number that tells a node apart from most others of its kind. */
function distinguishingNumber(node: Expression): number {
  if ('routine' in node) return node.routine;
  if ('position' in node) return node.position;
  if ('index' in node) return node.index;
  if (node.kind === 'slot') return node.slot;
  if (node.kind !== 'constant') return 0;
  if (typeof node.value !== 'object') return hashOfText(String(node.value));
  return node.value instanceof Uint8Array ? node.value.reduce(mix, 0) : 0;
}

/** Expressions that `sameExpression` takes for the same have the same hash. */
function hashOf(expression: Expression, known: Map<Expression, number>): number {
  // A chain of operators is as deep as it is long, so first arguments are followed in a loop.
  const unhashed: Expression[] = [];
  for (let node: Expression | undefined = expression; node && !known.has(node); node = node.arguments[0]) {
    unhashed.push(node);
  }

  for (const node of unhashed.reverse()) {
    let hash = mix(node.type, distinguishingNumber(node));
    for (const argument of node.arguments) hash = mix(hash, hashOf(argument, known));
    known.set(node, hash);
  }
  return present(known.get(expression));
}

export class ExpressionIndex {
  private readonly expressions: Expression[] = [];
  private table: { readonly hashes: Map<Expression, number>; readonly positions: Map<number, number[]> } | undefined;

  constructor(expressions: readonly Expression[] = []) {
    for (const expression of expressions) this.add(expression);
  }

  get length(): number {
    return this.expressions.length;
  }

  add(expression: Expression): void {
    this.expressions.push(expression);
    if (this.table) {
      this.file(this.length - 1);
    } else if (this.length === HASHED_FROM) {
      this.table = { hashes: new Map(), positions: new Map() };
      for (const position of this.expressions.keys()) this.file(position);
    }
  }

  /** Returns the position of the first expression that means the same, or -1. */
  positionOf(wanted: Expression): number {
    const { expressions, table } = this;
    if (!table) return expressions.findIndex((expression) => sameExpression(expression, wanted));

    const candidates = table.positions.get(hashOf(wanted, table.hashes));
    return candidates?.find((position) => sameExpression(present(expressions[position]), wanted)) ?? -1;
  }

  private file(position: number): void {
    const { hashes, positions } = present(this.table);
    const hash = hashOf(present(this.expressions[position]), hashes);
    const others = positions.get(hash);
    if (others) others.push(position);
    else positions.set(hash, [position]);
  }
}
