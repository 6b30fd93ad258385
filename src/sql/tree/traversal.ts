import { isDeepStrictEqual } from 'node:util';
import type { Expression } from './expression.ts';
import type { FromItem, Limit, Query, Select, SetOperation, Source, Statement, Values, Write } from './query.ts';

/** The node with each argument replaced, or the same node if none changed. */
export function mapArguments<E extends Expression>(expression: E, change: (argument: Expression) => Expression): E {
  if (expression.arguments.length === 0) return expression;
  const changed = expression.arguments.map((argument) => change(argument));
  return changed.every((argument, i) => argument === expression.arguments[i])
    ? expression
    : { ...expression, arguments: changed };
}

/** Replaces the outermost nodes for which `replacement` gives one. It does not enter subqueries. */
export function replaceNodes(
  expression: Expression,
  replacement: (node: Expression) => Expression | undefined,
): Expression {
  return replacement(expression) ?? mapArguments(expression, (argument) => replaceNodes(argument, replacement));
}

/** The first node that matches, outermost first. It does not enter subqueries. */
export function findNode(expression: Expression, matches: (node: Expression) => boolean): Expression | undefined {
  if (matches(expression)) return expression;
  for (const argument of expression.arguments) {
    const found = findNode(argument, matches);
    if (found) return found;
  }
  return undefined;
}

export interface Visitor {
  /** Returning false skips what lies beneath the node. */
  expression?(node: Expression): boolean | undefined | void;
  source?(source: Source): void;
  statement?(statement: Statement): void;
}

/** Visits every node, those of subqueries included. */
export function visitExpression(expression: Expression | undefined, visitor: Visitor): void {
  if (expression === undefined || visitor.expression?.(expression) === false) return;
  for (const argument of expression.arguments) visitExpression(argument, visitor);
  if (expression.kind === 'subquery') visitStatement(expression.query, visitor);
}

export function visitStatement(statement: Statement, visitor: Visitor): void {
  if (statement.kind === 'setOperation') {
    visitSetOperation(statement, visitor);
    return;
  }
  enterStatement(statement, visitor);
  for (const item of fromItemsOf(statement)) visitFromItem(item, visitor);
  for (const expression of expressionsOf(statement)) visitExpression(expression, visitor);
}

function enterStatement(statement: Statement, visitor: Visitor): void {
  visitor.statement?.(statement);
  for (const cte of statement.ctes) visitStatement(cte.query, visitor);
}

function visitSetOperation(last: SetOperation, visitor: Visitor): void {
  const operations = leftSpine(last);
  for (const operation of operations.toReversed()) enterStatement(operation, visitor);

  visitStatement(firstOperand(last), visitor);
  for (const operation of operations) {
    visitStatement(operation.right.query, visitor);
    for (const expression of expressionsOf(operation)) visitExpression(expression, visitor);
  }
}

/**
 * A set operation with those that stand on its left, in the order in which they are written, for as long as `includes`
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

/** The leftmost query that is no set operation. */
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

function visitFromItem(item: FromItem, visitor: Visitor): void {
  if (item.kind === 'join') {
    visitFromItem(item.left, visitor);
    visitFromItem(item.right, visitor);
    visitExpression(item.condition, visitor);
    return;
  }
  visitor.source?.(item);
  if (item.kind === 'subquery') visitStatement(item.query, visitor);
  else if (item.kind === 'function') for (const { expression } of item.functions) visitExpression(expression, visitor);
  else if (item.kind === 'relation') {
    visitExpression(item.sample?.percent, visitor);
    visitExpression(item.sample?.seed, visitor);
  }
}

/** The sources of a FROM list, from left to right. */
export function sourcesOf(items: readonly FromItem[]): Source[] {
  return items.flatMap((item) => (item.kind === 'join' ? sourcesOf([item.left, item.right]) : item));
}

function fromItemsOf(statement: Statement): readonly FromItem[] {
  if (statement.kind === 'select') return statement.from;
  if (statement.kind === 'setOperation' || statement.kind === 'values') return [];
  return [statement.target, ...[statement.from ?? []].flat()];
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

/** The fields that hold objects are added to `pending`. */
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
  for (const key of ['source', 'id']) if (typeof left[key] === 'number') ids.set(left[key], right[key]);
  for (const key of ['ctes', 'from', 'left', 'right']) {
    const others = [right[key]].flat();
    [left[key]].flat().forEach((part, i) => {
      if (part && others[i]) pairIds(part as Record<string, unknown>, others[i] as Record<string, unknown>, ids);
    });
  }
}
