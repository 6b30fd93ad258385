/**
 * Analyzes a JOIN. It is no source of its own: its columns are expressions over those of its inputs.
 *
 * The columns of USING come first, and once. In `a FULL JOIN b USING (id)`, the column `id` is `COALESCE(a.id, b.id)`,
 * and `a.id` and `b.id` stay visible under their qualified names unless the join has an alias.
 */
import type { JoinExpr } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { livePositions } from '../catalog/objects.ts';
import { strings } from '../parser/nodes.ts';
import { logical } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { type Join, newTreeId, type WrittenJoin } from '../tree/query.ts';
import { coerceFor, unify } from './coercion.ts';
import { anonymousRow } from './constructors.ts';
import { analyzeCondition } from './expressions.ts';
import { type AnalyzedFromItem, analyzeFromItem } from './from.ts';
import { applyOperator } from './operators.ts';
import { columnsNamed, type Scope, type ScopeColumn, type ScopeItem } from './scope.ts';
import { checkNameConflicts, withAliases } from './scope-items.ts';

const JOIN_TYPES: Record<string, Join['type']> = {
  JOIN_LEFT: 'left',
  JOIN_RIGHT: 'right',
  JOIN_FULL: 'full',
};

/** A column of USING or NATURAL, with the condition that joins its two sides. */
interface MergedColumn extends ScopeColumn {
  readonly equality: Expression;
}

function joinItem(name: string | undefined, columns: readonly ScopeColumn[]): ScopeItem {
  const wholeRow = (): Expression => {
    const fields = columns.map(({ expression }) => expression);
    const names = columns.map((column) => column.name);
    return anonymousRow(fields, names);
  };
  return { name, columns, wholeRow };
}

function withItems<T>(scope: Scope, items: ScopeItem[], analyze: () => T): T {
  const before = scope.items;
  scope.items = items;
  const result = analyze();
  scope.items = before;
  return result;
}

/** Whether a column of a join is computed, and not simply a column of an input. */
function isComputed({ expression }: ScopeColumn): boolean {
  return expression.kind !== 'column' && !expression.joinColumn;
}

/** The names of the columns that USING or NATURAL joins by, or undefined if the join has neither. */
function usingNames(join: JoinExpr, left: ScopeItem, right: ScopeItem): string[] | undefined {
  if (!join.isNatural) return join.usingClause && strings(join.usingClause);
  return left.columns.map(({ name }) => name).filter((name) => columnsNamed(right.columns, name).length > 0);
}

function joinCondition(
  scope: Scope,
  { quals }: JoinExpr,
  inputs: ScopeItem[],
  merged: readonly MergedColumn[],
): Expression | undefined {
  if (merged.length > 0) {
    const equalities = merged.map(({ equality }) => equality);
    return logical('and', equalities);
  }
  return quals && withItems(scope, inputs, () => analyzeCondition(scope, 'JOIN conditions', quals, 'JOIN/ON'));
}

export function analyzeJoin(scope: Scope, join: JoinExpr): AnalyzedFromItem {
  const type = JOIN_TYPES[join.jointype ?? ''] ?? 'inner';
  const alias = join.alias?.aliasname;

  // The right side sees the left one through LATERAL, which is an error in a RIGHT or FULL join.
  const left = analyzeFromItem(scope, present(join.larg));
  const lateralOnly = type === 'inner' || type === 'left' ? 'allowed' : 'forbidden';
  const leftInSight = [...scope.items, ...left.items.map((item): ScopeItem => ({ ...item, lateralOnly }))];
  const right = withItems(scope, leftInSight, () => analyzeFromItem(scope, present(join.rarg)));
  checkNameConflicts(left.items, right.items);
  const inputs = [...left.items, ...right.items];

  const leftItem = present(left.items.at(-1));
  const rightItem = present(right.items.at(-1));
  const using = usingNames(join, leftItem, rightItem);
  const merged = (using ?? []).map((name, i) => {
    if (using?.indexOf(name) !== i && !join.isNatural) {
      throw new SqlError('duplicate_column', `column name "${name}" appears more than once in USING clause`);
    }
    const leftValue = usingColumn(leftItem.columns, name, 'left');
    const rightValue = usingColumn(rightItem.columns, name, 'right');
    return mergeColumn(scope, type, name, leftValue, rightValue);
  });
  const condition = joinCondition(scope, join, inputs, merged);

  const others = [...leftItem.columns, ...rightItem.columns].filter(({ name }) => !using?.includes(name));
  const unaliased = [...merged, ...others];
  const columns = withAliases(unaliased, join.alias, 'join expression');
  const written: WrittenJoin = {
    id: newTreeId(),
    columns: unaliased.map((column, i) => ({
      name: present(columns[i]).name,
      left: inputPosition(leftItem, column, i < merged.length),
      right: inputPosition(rightItem, column, i < merged.length),
    })),
    aliasCount: join.alias?.colnames?.length ?? 0,
    usingAlias: join.join_using_alias?.aliasname,
    computesColumns: merged.some(isComputed),
  };

  // A column that can only be named through the join is marked, so that a view's definition prints it that way.
  const marked = columns.map((column, position) => {
    if (alias === undefined && !isComputed(column)) return column;
    return { ...column, expression: { ...column.expression, joinColumn: { join: written.id, position } } };
  });

  const tree: Join = { kind: 'join', type, left: left.tree, right: right.tree, condition, using, alias, written };
  return { tree, items: visibleItems(scope, join, inputs, marked, merged.length) };
}

/** The items that a join brings into scope. An alias hides its inputs. Without one, they can still qualify a column. */
function visibleItems(
  scope: Scope,
  join: JoinExpr,
  inputs: readonly ScopeItem[],
  columns: readonly ScopeColumn[],
  mergedCount: number,
): ScopeItem[] {
  const item = joinItem(join.alias?.aliasname, columns);
  scope.allItems.push(item);
  if (item.name !== undefined) return [item];

  const usingAlias = join.join_using_alias;
  const usingItems = usingAlias ? [joinItem(usingAlias.aliasname, columns.slice(0, mergedCount))] : [];
  checkNameConflicts(inputs, usingItems);
  scope.allItems.push(...usingItems);

  const qualifiers = [...inputs, ...usingItems].map((input) => ({ ...input, columnsHidden: true }));
  return [...qualifiers, item];
}

/**
 * Returns the position that a column of the join has in one input, or -1. A table's positions count its dropped
 * columns.
 */
function inputPosition({ columns, relation }: ScopeItem, column: ScopeColumn, isMerged: boolean): number {
  const index = isMerged ? columns.findIndex(({ name }) => name === column.name) : columns.indexOf(column);
  return relation && relation.columns.length > columns.length ? (livePositions(relation)[index] ?? -1) : index;
}

function usingColumn(columns: readonly ScopeColumn[], name: string, side: string): Expression {
  const [column, rival] = columnsNamed(columns, name);
  if (rival) {
    throw new SqlError('ambiguous_column', `common column name "${name}" appears more than once in ${side} table`);
  }
  if (column) return column.expression;
  throw new SqlError('undefined_column', `column "${name}" specified in USING clause does not exist in ${side} table`);
}

function mergeColumn(
  scope: Scope,
  type: Join['type'],
  name: string,
  left: Expression,
  right: Expression,
): MergedColumn {
  const { result, values } = unify(scope.analysis, [left, right], 'JOIN/USING');
  const comparison = applyOperator(scope, { name: '=' }, left, right);
  const equality = coerceFor(scope.analysis, comparison, TypeOid.bool, 'JOIN/USING');
  if (type === 'full') return { name, expression: { kind: 'coalesce', ...result, arguments: values }, equality };

  // An inner join can take either side's value, and prefers the one that needs no conversion.
  const takesRight = type === 'right' || (type === 'inner' && values[0] !== left && values[1] === right);
  const value = present(values[takesRight ? 1 : 0]);
  const expression: Expression =
    value.typmod === result.typmod ? value : { kind: 'relabel', ...result, arguments: [value], form: 'implicitCast' };
  return { name, expression, equality };
}
