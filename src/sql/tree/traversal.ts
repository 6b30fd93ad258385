/**
 * Walks, rewrites and compares typed trees.
 *
 * A statement such as `a || b || c …` or a long chain of UNIONs is a tree as deep as its text is long. The functions
 * here therefore follow the left side of a tree in a loop, or keep the parts that wait in a list, and not on the stack.
 */
import { isDeepStrictEqual } from 'node:util';
import { pushReversed } from '../../runtime/lists.ts';
import type { Call, Expression } from './expression.ts';
import type { FromItem, Limit, Query, Select, SetOperation, Source, Statement, Values, Write } from './query.ts';

/** The node with each argument replaced, or the same node if none changed. */
export function mapArguments<E extends Expression>(
  expression: E,
  change: (argument: Expression, position: number) => Expression,
): E {
  if (expression.arguments.length === 0) return expression;

  const changed = expression.arguments.map(change);
  const isUnchanged = changed.every((argument, i) => argument === expression.arguments[i]);
  return isUnchanged ? expression : { ...expression, arguments: changed };
}

/** Replaces the outermost nodes for which `replacement` gives one. It does not enter subqueries. */
export function replaceNodes(
  expression: Expression,
  replacement: (node: Expression) => Expression | undefined,
): Expression {
  // A chain of operators is as deep as it is long, so first arguments are followed in a loop.
  const enclosing: Expression[] = [];
  let innermost = expression;
  let replaced = replacement(innermost);
  while (!replaced && innermost.arguments[0]) {
    enclosing.push(innermost);
    innermost = innermost.arguments[0];
    replaced = replacement(innermost);
  }

  let result = replaced ?? innermost;
  for (const node of enclosing.reverse()) {
    result = mapArguments(node, (argument, i) => (i === 0 ? result : replaceNodes(argument, replacement)));
  }
  return result;
}

/** The first node that matches, outermost first. It does not enter subqueries. */
export function findNode(expression: Expression, matches: (node: Expression) => boolean): Expression | undefined {
  if (expression.arguments.length === 0) return matches(expression) ? expression : undefined;

  const pending = [expression];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (matches(node)) return node;
    pushReversed(pending, node.arguments);
  }
  return undefined;
}

/**
 * Lists a call and the calls that are nested in its first argument, innermost first, for as long as `includes` takes
 * them. The tree of `a || b || c …` is as deep as the text is long, so it must be walked with a loop.
 */
export function callChain(last: Call, includes: (inner: Call) => boolean): Call[] {
  const calls = [last];
  for (let inner = last.arguments[0]; inner?.kind === 'call' && includes(inner); inner = inner.arguments[0]) {
    calls.push(inner);
  }
  return calls.reverse();
}

export interface Visitor {
  /** Returning false skips what lies beneath the node. */
  expression?(node: Expression): boolean | undefined | void;
  source?(source: Source): void;
  statement?(statement: Statement): void;
}

/** Visits every node, those of subqueries included. */
export function visitExpression(expression: Expression | undefined, visitor: Visitor): void {
  if (expression !== undefined) visit(expression, visitor);
}

export function visitStatement(statement: Statement, visitor: Visitor): void {
  visit(statement, visitor);
}

type TreePart = Expression | Statement | FromItem;

/**
 * Visits each part before the parts that it holds, from left to right. The catalog walks every stored definition when a
 * data directory is opened, which must work on any stack. So the parts that wait are in a list, with the next one last.
 */
function visit(root: TreePart, visitor: Visitor): void {
  const pending = [root];
  for (let part = pending.pop(); part; part = pending.pop()) {
    if ('arguments' in part) {
      if (visitor.expression?.(part) === false) continue;
      if (part.kind === 'subquery') pending.push(part.query);
      pushReversed(pending, part.arguments);
    } else if ('ctes' in part) {
      visitor.statement?.(part);
      pushReversed(pending, expressionsOf(part));
      pushReversed(pending, inputsOf(part));
      for (const { query } of part.ctes.toReversed()) pending.push(query);
    } else {
      if (part.kind !== 'join') visitor.source?.(part);
      pushReversed(pending, partsOfFromItem(part));
    }
  }
}

/**
 * Lists a set operation and the ones on its left, in the order in which they are written, for as long as `includes`
 * takes them. A flat chain of operations is a tree this deep, so it must be walked with a loop.
 */
export function leftSpine(last: SetOperation, includes?: (inner: SetOperation) => boolean): SetOperation[] {
  const operations = [last];
  for (let inner = last.left.query; inner.kind === 'setOperation'; inner = inner.left.query) {
    if (includes?.(inner) === false) break;
    operations.push(inner);
  }
  return operations.reverse();
}

/** The leftmost query that is not a set operation. */
export function firstOperand(query: Query): Select | Values {
  let first = query;
  while (first.kind === 'setOperation') first = first.left.query;
  return first;
}

/** Whether an operand has clauses that must be kept apart from those of the set operation around it. */
export function hasOwnClauses(query: Query): boolean {
  if (query.ctes.length > 0) return true;
  if (query.kind === 'values') return false;
  return query.orderBy.length > 0 || query.limit !== undefined || (query.kind === 'select' && query.locking.length > 0);
}

function partsOfFromItem(item: FromItem): readonly (TreePart | undefined)[] {
  switch (item.kind) {
    case 'join':
      return [item.left, item.right, item.condition];
    case 'subquery':
      return [item.query];
    case 'function':
      return item.functions.map(({ expression }) => expression);
    case 'relation':
      return [item.sample?.percent, item.sample?.seed];
    default:
      return [];
  }
}

/** The sources of a FROM list, from left to right. */
export function sourcesOf(items: readonly FromItem[]): Source[] {
  const sources: Source[] = [];
  const pending = items.toReversed();
  for (let item = pending.pop(); item; item = pending.pop()) {
    if (item.kind === 'join') pending.push(item.right, item.left);
    else sources.push(item);
  }
  return sources;
}

/** The FROM items or the operands of a statement. */
function inputsOf(statement: Statement): readonly (FromItem | Query)[] {
  switch (statement.kind) {
    case 'select':
      return statement.from;
    case 'setOperation':
      return [statement.left.query, statement.right.query];
    case 'values':
      return [];
    case 'insert':
    case 'merge':
      return statement.from ? [statement.target, statement.from] : [statement.target];
    default:
      return [statement.target, ...statement.from];
  }
}

const limitExpressions = (limit: Limit | undefined): (Expression | undefined)[] => [limit?.count, limit?.offset];

function expressionsOf(statement: Statement): readonly (Expression | undefined)[] {
  switch (statement.kind) {
    case 'select': {
      const offsets = statement.windows.flatMap(({ frame }) => [frame?.start.offset, frame?.end.offset]);
      return [
        ...statement.targets,
        statement.where,
        statement.having,
        ...offsets,
        ...limitExpressions(statement.limit),
      ];
    }
    case 'setOperation':
      return [...statement.left.values, ...statement.right.values, ...limitExpressions(statement.limit)];
    case 'values':
      return statement.rows.flat();
    default:
      return [...writeExpressions(statement), ...(statement.returning ?? [])];
  }
}

function writeExpressions(write: Write): readonly (Expression | undefined)[] {
  switch (write.kind) {
    case 'insert': {
      const update = write.onConflict?.update;
      return [...write.rows.flat(), ...(update?.assignments.map(({ value }) => value) ?? []), update?.where];
    }
    case 'update':
      return [...write.assignments.map(({ value }) => value), write.where, write.cursor];
    case 'delete':
      return [write.where, write.cursor];
    case 'merge':
      return [
        write.condition,
        ...write.clauses.flatMap(({ condition, assignments }) => [condition, ...assignments.map(({ value }) => value)]),
      ];
  }
}

/** Fields that tell how something was written, and not what it means. */
const SPELLING = new Set(['location', 'written', 'joinColumn', 'explicitCollation']);
/** Fields that hold an id from `newTreeId`. */
const IDS = new Set(['source', 'id', 'cte', 'query']);

/** Whether two expressions mean the same, as GROUP BY and index matching understand it. */
export function sameExpression(a: Expression, b: Expression): boolean {
  if (a === b) return true;
  // Most comparisons end here.
  if (!looksAlike(a, b)) return false;

  // A subquery can hold a chain of set operations that is too deep for recursion.
  const pending: Comparison[] = [{ a, b, ids: undefined }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (!compareOwnFields(next, pending)) return false;
  }
  return true;
}

/** Two parts of trees that must be the same. */
interface Comparison {
  readonly a: object;
  readonly b: object;
  /** Pairs the ids that two subqueries have given to their own sources. */
  readonly ids: Map<unknown, unknown> | undefined;
}

type Fields = Record<string, unknown>;

function looksAlike(a: object, b: object): boolean {
  const left = a as Fields;
  const right = b as Fields;
  return (
    left.kind === right.kind && left.type === right.type && left.slot === right.slot && left.position === right.position
  );
}

/** Compares the plain fields of two parts. Their fields that hold objects are added to `pending`. */
function compareOwnFields({ a, b, ids: outerIds }: Comparison, pending: Comparison[]): boolean {
  const left = a as Fields;
  const right = b as Fields;
  const ids = outerIds ?? (left.kind === 'subquery' ? new Map() : undefined);

  const mayBeSame = (x: unknown, y: unknown): boolean => {
    if (x === y) return true;
    if (typeof x !== 'object' || typeof y !== 'object' || x === null || y === null || !looksAlike(x, y)) return false;
    pending.push({ a: x, b: y, ids });
    return true;
  };

  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => mayBeSame(item, b[i]));

  const isExpression = 'arguments' in left;
  if (ids && !isExpression) pairIds(left, right, ids);

  const agrees = (key: string): boolean => {
    if (SPELLING.has(key) || (key === 'form' && left.kind !== 'subquery')) return true;
    const value = left[key];
    if (key === 'value' && isExpression) return isDeepStrictEqual(value, right[key]);
    if (IDS.has(key) && typeof value === 'number') return (ids?.get(value) ?? value) === right[key];
    return mayBeSame(value, right[key]);
  };
  return Object.keys(left).every(agrees) && Object.keys(right).every((key) => key in left || agrees(key));
}

/** Pairs the ids that a node defines, and those of the FROM items and common tables that it holds. */
function pairIds(left: Record<string, unknown>, right: Record<string, unknown>, ids: Map<unknown, unknown>): void {
  for (const key of ['source', 'id']) {
    if (typeof left[key] === 'number') ids.set(left[key], right[key]);
  }

  for (const key of ['ctes', 'from', 'left', 'right']) {
    // Each of these fields holds one part, or a list of parts.
    const others = [right[key]].flat();
    [left[key]].flat().forEach((part, i) => {
      if (part && others[i]) pairIds(part as Record<string, unknown>, others[i] as Record<string, unknown>, ids);
    });
  }
}
