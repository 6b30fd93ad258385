/** The name that an output column gets when it has no AS. */
import type { Node, SelectStmt, SubLink } from '@pgsql/types';
import { match, strings, tagOf, unwrap } from '../parser/nodes.ts';
import { keywordName } from './keywords.ts';

/** A weak name, such as a type's, gives way to that of an enclosing cast or CASE. */
interface Guess {
  readonly name: string;
  readonly weak?: true;
}

const FIXED_NAMES: Record<string, string> = {
  A_ArrayExpr: 'array',
  RowExpr: 'row',
  CoalesceExpr: 'coalesce',
  GroupingFunc: 'grouping',
  MergeSupportFunc: 'merge_action',
  JsonParseExpr: 'json',
  JsonScalarExpr: 'json_scalar',
  JsonSerializeExpr: 'json_serialize',
  JsonObjectConstructor: 'json_object',
  JsonArrayConstructor: 'json_array',
  JsonArrayQueryConstructor: 'json_array',
  JsonObjectAgg: 'json_objectagg',
  JsonArrayAgg: 'json_arrayagg',
};

function named(name: string | undefined): Guess | undefined {
  return name === undefined ? undefined : { name };
}

/** The last of the nodes that is a name, and not a star or a subscript. */
function lastName(nodes: readonly Node[] = []): Guess | undefined {
  const last = nodes.findLast((node) => 'String' in node);
  return named(match(last, 'String')?.sval);
}

function orWeak(inner: Guess | undefined, name: string): Guess {
  return inner && !inner.weak ? inner : { name, weak: true };
}

function guess(node: Node | undefined): Guess | undefined {
  if (!node) return undefined;
  if ('ColumnRef' in node) return lastName(node.ColumnRef.fields);
  if ('A_Indirection' in node) return lastName(node.A_Indirection.indirection) ?? guess(node.A_Indirection.arg);
  if ('FuncCall' in node) return lastName(node.FuncCall.funcname);
  if ('A_Expr' in node) return named(node.A_Expr.kind === 'AEXPR_NULLIF' ? 'nullif' : undefined);
  if ('TypeCast' in node) return orWeak(guess(node.TypeCast.arg), strings(node.TypeCast.typeName?.names).at(-1) ?? '');
  if ('CollateClause' in node) return guess(node.CollateClause.arg);
  if ('CaseExpr' in node) return orWeak(guess(node.CaseExpr.defresult), 'case');
  if ('MinMaxExpr' in node) return named(node.MinMaxExpr.op === 'IS_GREATEST' ? 'greatest' : 'least');
  if ('SQLValueFunction' in node) return named(keywordName(node.SQLValueFunction).toLowerCase());
  if ('JsonFuncExpr' in node) return named(node.JsonFuncExpr.op?.replace(/_OP$/, '').toLowerCase());
  if ('SubLink' in node) return named(subqueryName(node.SubLink));
  return named(FIXED_NAMES[tagOf(node) ?? '']);
}

function subqueryName({ subLinkType = 'EXISTS_SUBLINK', subselect }: SubLink): string | undefined {
  switch (subLinkType) {
    case 'EXPR_SUBLINK':
      return firstColumnName(unwrap(subselect, 'SelectStmt'));
    case 'EXISTS_SUBLINK':
      return 'exists';
    case 'ARRAY_SUBLINK':
      return 'array';
    default:
      return undefined;
  }
}

function firstColumnName(select: SelectStmt): string {
  let first = select;
  while (first.larg) first = first.larg;
  const target = match(first.targetList?.[0], 'ResTarget');
  return target ? (target.name ?? columnName(target.val)) : 'column1';
}

export function findColumnName(node: Node | undefined): string | undefined {
  return guess(node)?.name;
}

export function columnName(node: Node | undefined): string {
  return findColumnName(node) ?? '?column?';
}
