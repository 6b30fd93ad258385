import { isDeepStrictEqual } from 'node:util';
import type { Expression } from './expression.ts';
import type { FromItem, Limit, Source, Statement, Write } from './query.ts';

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
  visitor.statement?.(statement);
  for (const cte of statement.ctes) visitStatement(cte.query, visitor);
  for (const item of fromItemsOf(statement)) visitFromItem(item, visitor);
  if (statement.kind === 'setOperation') {
    visitStatement(statement.left.query, visitor);
    visitStatement(statement.right.query, visitor);
  }
  for (const expression of expressionsOf(statement)) visitExpression(expression, visitor);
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
  return a === b || (a.kind === b.kind && a.type === b.type && sameTree(a, b, undefined));
}

/** `ids` pairs the ids that two subqueries have given to their own sources. */
function sameTree(a: unknown, b: unknown, outerIds: Map<unknown, unknown> | undefined): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, i) => sameTree(item, b[i], outerIds));
  }
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  if (left.kind !== right.kind) return false;
  // Most comparisons end here.
  if (left.type !== right.type || left.slot !== right.slot || left.position !== right.position) return false;
  const isExpression = 'arguments' in left;
  const ids = outerIds ?? (left.kind === 'subquery' ? new Map() : undefined);
  if (ids && !isExpression) pairIds(left, right, ids);
  for (const key of new Set([...Object.keys(left), ...Object.keys(right)])) {
    if (SPELLING.has(key) || (key === 'form' && left.kind !== 'subquery')) continue;
    const [x, y] = [left[key], right[key]];
    if (key === 'value' && isExpression) {
      if (!isDeepStrictEqual(x, y)) return false;
    } else if (IDS.has(key) && typeof x === 'number') {
      if ((ids?.get(x) ?? x) !== y) return false;
    } else if (!sameTree(x, y, ids)) return false;
  }
  return true;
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
