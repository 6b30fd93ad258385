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

const JOIN_TYPES: Record<string, Join['type']> = { JOIN_LEFT: 'left', JOIN_RIGHT: 'right', JOIN_FULL: 'full' };

function joinItem(name: string | undefined, columns: readonly ScopeColumn[]): ScopeItem {
  const wholeRow = (): Expression =>
    anonymousRow(
      columns.map(({ expression }) => expression),
      columns.map((column) => column.name),
    );
  return { name, columns, wholeRow };
}

function withItems<T>(scope: Scope, items: ScopeItem[], analyze: () => T): T {
  const before = scope.items;
  scope.items = items;
  const result = analyze();
  scope.items = before;
  return result;
}

export function analyzeJoin(scope: Scope, join: JoinExpr): AnalyzedFromItem {
  const type = JOIN_TYPES[join.jointype ?? ''] ?? 'inner';
  const left = analyzeFromItem(scope, present(join.larg));
  const lateralOnly = type === 'inner' || type === 'left' ? 'allowed' : 'forbidden';
  const leftInSight = [...scope.items, ...left.items.map((item): ScopeItem => ({ ...item, lateralOnly }))];
  const right = withItems(scope, leftInSight, () => analyzeFromItem(scope, present(join.rarg)));
  checkNameConflicts(left.items, right.items);
  const inputs = [...left.items, ...right.items];

  const leftColumns = present(left.items.at(-1)).columns;
  const rightColumns = present(right.items.at(-1)).columns;
  const shared = leftColumns.map(({ name }) => name).filter((name) => columnsNamed(rightColumns, name).length > 0);
  const using = join.isNatural ? shared : join.usingClause && strings(join.usingClause);
  const merged = (using ?? []).map((name, i) => {
    if (using?.indexOf(name) !== i && !join.isNatural) {
      throw new SqlError('duplicate_column', `column name "${name}" appears more than once in USING clause`);
    }
    return mergeColumn(
      scope,
      type,
      name,
      usingColumn(leftColumns, name, 'left'),
      usingColumn(rightColumns, name, 'right'),
    );
  });
  const { quals } = join;
  const written = quals && withItems(scope, inputs, () => analyzeCondition(scope, 'JOIN conditions', quals, 'JOIN/ON'));
  const condition =
    merged.length > 0
      ? logical(
          'and',
          merged.map(({ equality }) => equality),
        )
      : written;

  const others = [...leftColumns, ...rightColumns].filter(({ name }) => !using?.includes(name));
  const alias = join.alias?.aliasname;
  const columns = withAliases([...merged, ...others], join.alias, 'join expression');
  const isComputed = ({ expression }: ScopeColumn): boolean => expression.kind !== 'column' && !expression.joinColumn;
  const spelling: WrittenJoin = {
    id: newTreeId(),
    columns: [...merged, ...others].map((column, i) => ({
      name: present(columns[i]).name,
      left: inputPosition(present(left.items.at(-1)), column, i < merged.length),
      right: inputPosition(present(right.items.at(-1)), column, i < merged.length),
    })),
    aliasCount: join.alias?.colnames?.length ?? 0,
    usingAlias: join.join_using_alias?.aliasname,
    computesColumns: merged.some(isComputed),
  };
  const marked = columns.map((column, position) =>
    alias === undefined && !isComputed(column)
      ? column
      : { ...column, expression: { ...column.expression, joinColumn: { join: spelling.id, position } } },
  );
  const item = joinItem(alias, marked);
  scope.allItems.push(item);
  const tree: Join = {
    kind: 'join',
    type,
    left: left.tree,
    right: right.tree,
    condition,
    using,
    alias,
    written: spelling,
  };
  if (alias !== undefined) return { tree, items: [item] };
  const usingItems = join.join_using_alias
    ? [joinItem(join.join_using_alias.aliasname, marked.slice(0, merged.length))]
    : [];
  checkNameConflicts(inputs, usingItems);
  scope.allItems.push(...usingItems);
  return { tree, items: [...[...inputs, ...usingItems].map((input) => ({ ...input, columnsHidden: true })), item] };
}

/** The position in an input of a column of the join, or -1. */
function inputPosition({ columns, relation }: ScopeItem, column: ScopeColumn, isMerged: boolean): number {
  const index = isMerged ? columns.findIndex(({ name }) => name === column.name) : columns.indexOf(column);
  return relation && relation.columns.length > columns.length ? (livePositions(relation)[index] ?? -1) : index;
}

function usingColumn(columns: readonly ScopeColumn[], name: string, side: string): Expression {
  const [column, rival] = columnsNamed(columns, name);
  if (rival)
    throw new SqlError('ambiguous_column', `common column name "${name}" appears more than once in ${side} table`);
  if (column) return column.expression;
  throw new SqlError('undefined_column', `column "${name}" specified in USING clause does not exist in ${side} table`);
}

function mergeColumn(
  scope: Scope,
  type: Join['type'],
  name: string,
  left: Expression,
  right: Expression,
): ScopeColumn & { equality: Expression } {
  const { result, values } = unify(scope.analysis, [left, right], 'JOIN/USING');
  const equality = coerceFor(
    scope.analysis,
    applyOperator(scope, { name: '=' }, left, right),
    TypeOid.bool,
    'JOIN/USING',
  );
  if (type === 'full') return { name, expression: { kind: 'coalesce', ...result, arguments: values }, equality };
  const takesRight = type === 'right' || (type === 'inner' && values[0] !== left && values[1] === right);
  const value = present(values[takesRight ? 1 : 0]);
  const expression: Expression =
    value.typmod === result.typmod ? value : { kind: 'relabel', ...result, arguments: [value], form: 'implicitCast' };
  return { name, expression, equality };
}
