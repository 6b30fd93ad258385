/** The constructors of SQL/JSON, and IS JSON. */
import type {
  JsonAggConstructor,
  JsonArrayAgg,
  JsonArrayConstructor,
  JsonArrayQueryConstructor,
  JsonIsPredicate,
  JsonKeyValue,
  JsonObjectAgg,
  JsonObjectConstructor,
  JsonOutput,
  JsonParseExpr,
  JsonScalarExpr,
  JsonSerializeExpr,
  Node,
} from '@pgsql/types';
import { SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { formatType } from '../../catalog/object-names.ts';
import { typed } from '../../catalog/type-properties.ts';
import { unwrapAll } from '../../parser/nodes.ts';
import { BOOLEAN, plainType, typeOf } from '../../tree/builders.ts';
import type { Expression, Typed } from '../../tree/expression.ts';
import type { JsonBuildConstruct, JsonExpression } from '../../tree/json.ts';
import { analyzeAggregateCall, analyzeWindowCall } from '../aggregates.ts';
import { coerceArgument, resolveUnknown } from '../coercion.ts';
import { analyzeExpression, type ExpressionAnalyzers } from '../expressions.ts';
import { callBuiltIn } from '../function-calls.ts';
import { startOf } from '../locations.ts';
import type { Scope } from '../scope.ts';
import { analyzeNestedQuery, analyzeSubquery } from '../subqueries.ts';
import {
  analyzeDocument,
  analyzeItem,
  analyzeReturning,
  analyzeReturningType,
  coerceResult,
  converted,
  decodeBytes,
  encodingOf,
  extensionClause,
  isJsonType,
  isStringType,
} from './formats.ts';

/** Makes the node of a constructor, whose result is json or jsonb. */
function built(
  kind: JsonBuildConstruct['kind'],
  type: number,
  values: readonly Expression[],
  location: number | undefined,
  { absentOnNull = false, uniqueKeys = false, returning = plainType(type) } = {},
): JsonExpression {
  return {
    kind: 'json',
    ...plainType(type),
    arguments: values,
    location,
    construct: { kind, returning: typeOf(returning), absentOnNull, uniqueKeys },
  };
}

/**
 * Calls `make` to build json or jsonb, and converts the result. Without RETURNING, one jsonb argument makes it jsonb.
 */
function construct(
  scope: Scope,
  values: readonly Expression[],
  output: JsonOutput | undefined,
  make: (type: number, returning: Typed | undefined) => Expression,
): Expression {
  const returning = analyzeReturning(scope, output);
  const isBinary = returning
    ? returning.type === TypeOid.jsonb && !returning.formatted
    : values.some(({ type }) => type === TypeOid.jsonb);
  return coerceResult(scope, make(isBinary ? TypeOid.jsonb : TypeOid.json, returning), returning);
}

function analyzePair(scope: Scope, { key, value }: JsonKeyValue = {}): Expression[] {
  return [analyzeExpression(scope, key), analyzeItem(scope, value)];
}

function analyzeJsonObject(scope: Scope, node: JsonObjectConstructor): Expression {
  const values = unwrapAll(node.exprs, 'JsonKeyValue').flatMap((pair) => analyzePair(scope, pair));
  const options = { absentOnNull: node.absent_on_null, uniqueKeys: node.unique };
  return construct(scope, values, node.output, (type, returning) =>
    built('object', type, values, node.location, { ...options, returning }),
  );
}

function analyzeJsonArray(scope: Scope, node: JsonArrayConstructor): Expression {
  const values = unwrapAll(node.exprs, 'JsonValueExpr').map((item) => analyzeItem(scope, item));
  return construct(scope, values, node.output, (type, returning) =>
    built('array', type, values, node.location, { returning, absentOnNull: node.absent_on_null }),
  );
}

interface AggregateOptions extends Pick<JsonBuildConstruct, 'kind'> {
  readonly absentOnNull?: boolean | undefined;
  readonly uniqueKeys?: boolean | undefined;
}

/** The built-in aggregate that does the work of JSON_OBJECTAGG or JSON_ARRAYAGG, such as `jsonb_object_agg_strict`. */
function aggregateName(type: number, { kind, absentOnNull, uniqueKeys }: AggregateOptions): string {
  let name = type === TypeOid.jsonb ? 'jsonb' : 'json';
  name += kind === 'object' ? '_object_agg' : '_agg';
  if (uniqueKeys) name += '_unique';
  if (absentOnNull) name += '_strict';
  return name;
}

function aggregateOf(
  scope: Scope,
  options: AggregateOptions,
  values: readonly Expression[],
  { output, ...node }: JsonAggConstructor = {},
): Expression {
  const { kind, absentOnNull = false, uniqueKeys = false } = options;
  return construct(scope, values, output, (type, returning = plainType(type)) => {
    const name = aggregateName(type, options);
    const call = callBuiltIn(scope, name, values, node.location);
    const resolved = {
      node,
      name: { name },
      routine: scope.catalog.get('routine', call.routine),
      call,
      signature: () => name,
    };
    const aggregate = node.over ? analyzeWindowCall(scope, resolved) : analyzeAggregateCall(scope, resolved);
    return { ...aggregate, jsonSyntax: { kind, absentOnNull, uniqueKeys, returning: typeOf(returning) } };
  });
}

function analyzeJsonObjectAggregate(scope: Scope, node: JsonObjectAgg): Expression {
  const syntax = { kind: 'object', absentOnNull: node.absent_on_null, uniqueKeys: node.unique } as const;
  return aggregateOf(scope, syntax, analyzePair(scope, node.arg), node.constructor);
}

function analyzeJsonArrayAggregate(scope: Scope, node: JsonArrayAgg): Expression {
  const syntax = { kind: 'array', absentOnNull: node.absent_on_null } as const;
  return aggregateOf(scope, syntax, [analyzeItem(scope, node.arg)], node.constructor);
}

/** `JSON_ARRAY(query)` stands for `(SELECT JSON_ARRAYAGG(a) FROM (query) q(a))`. */
function analyzeJsonArrayQuery(
  scope: Scope,
  { query, output, format, absent_on_null, location }: JsonArrayQueryConstructor,
): Expression {
  if (analyzeNestedQuery(scope, query, location).columns.length !== 1) {
    throw new SqlError('syntax_error', 'subquery must return only one column', { location });
  }

  const column: Node = { String: { sval: 'a' } };
  const arg = { raw_expr: { ColumnRef: { fields: [column], location } }, format };
  const val: Node = { JsonArrayAgg: { constructor: { output, location }, arg, absent_on_null } };
  const from: Node = { RangeSubselect: { subquery: query, alias: { aliasname: 'q', colnames: [column] } } };
  const subselect: Node = {
    SelectStmt: { targetList: [{ ResTarget: { val } }], fromClause: [from], op: 'SETOP_NONE' },
  };
  return analyzeSubquery(scope, { subLinkType: 'EXPR_SUBLINK', subselect, location });
}

/** The result type of JSON() or JSON_SCALAR(), which is json unless the extension's RETURNING clause says jsonb. */
function parsedType(scope: Scope, node: object, name: string): number {
  const typeName = extensionClause(scope, node)?.returning;
  const type = typeName ? analyzeReturningType(scope, typeName).type : TypeOid.json;
  if (isJsonType(type)) return type;

  const message = `cannot use type ${formatType(scope.catalog, type)} in RETURNING clause of ${name}()`;
  throw new SqlError('datatype_mismatch', message, {
    hint: 'Try returning json or jsonb.',
    location: typeName?.location,
  });
}

/** The operand of a check on JSON text, with bytes decoded and any string type as text. */
function analyzeChecked(scope: Scope, node: Node | undefined, format: JsonIsPredicate['format']): Expression {
  const value = resolveUnknown(scope.analysis, analyzeExpression(scope, node));
  if (value.type === TypeOid.bytea) return converted(value, decodeBytes(scope, value, format), format);
  if (encodingOf(format)) {
    const message = 'cannot use JSON FORMAT ENCODING clause for non-bytea input types';
    throw new SqlError('feature_not_supported', message, { location: format?.location });
  }
  return isStringType(scope, value.type) ? coerceArgument(scope.analysis, value, TypeOid.text) : value;
}

function analyzeJsonParse(scope: Scope, node: JsonParseExpr): Expression {
  const { expr, unique_keys: uniqueKeys, location } = node;
  const type = parsedType(scope, node, 'JSON');
  const value = uniqueKeys
    ? analyzeChecked(scope, expr?.raw_expr, expr?.format)
    : analyzeDocument(scope, expr, type, true);
  if (uniqueKeys && value.type !== TypeOid.text) {
    throw new SqlError('datatype_mismatch', 'cannot use non-string types with WITH UNIQUE KEYS clause', { location });
  }
  return built('parse', type, [value], location, { uniqueKeys });
}

function analyzeJsonScalar(scope: Scope, node: JsonScalarExpr): Expression {
  const type = parsedType(scope, node, 'JSON_SCALAR');
  return built('scalar', type, [resolveUnknown(scope.analysis, analyzeExpression(scope, node.expr))], node.location);
}

function analyzeJsonSerialize(scope: Scope, { expr, output, location }: JsonSerializeExpr): Expression {
  const value = analyzeItem(scope, expr, true);
  const returning = analyzeReturning(scope, output) ?? typed(scope.catalog, TypeOid.text);
  if (returning.type !== TypeOid.bytea && !isStringType(scope, returning.type)) {
    const message = `cannot use type ${formatType(scope.catalog, returning.type)} in RETURNING clause of JSON_SERIALIZE()`;
    throw new SqlError('datatype_mismatch', message, { hint: 'Try returning a string type or bytea.' });
  }
  return coerceResult(scope, built('serialize', TypeOid.json, [value], location, { returning }), returning);
}

const ITEM_TYPES = {
  JS_TYPE_ANY: 'value',
  JS_TYPE_SCALAR: 'scalar',
  JS_TYPE_ARRAY: 'array',
  JS_TYPE_OBJECT: 'object',
} as const;

function analyzeJsonPredicate(
  scope: Scope,
  { expr, format, item_type = 'JS_TYPE_ANY', unique_keys = false, location }: JsonIsPredicate,
): Expression {
  const value = analyzeChecked(scope, expr, format);
  if (value.type !== TypeOid.text && !isJsonType(value.type)) {
    const message = `cannot use type ${formatType(scope.catalog, value.type)} in IS JSON predicate`;
    throw new SqlError('datatype_mismatch', message, { location: startOf(value) });
  }

  return {
    kind: 'json',
    ...BOOLEAN,
    arguments: [value],
    location,
    construct: { kind: 'is', itemType: ITEM_TYPES[item_type], uniqueKeys: unique_keys },
  };
}

export function jsonConstructorAnalyzers(): ExpressionAnalyzers {
  return {
    JsonObjectConstructor: analyzeJsonObject,
    JsonArrayConstructor: analyzeJsonArray,
    JsonArrayQueryConstructor: analyzeJsonArrayQuery,
    JsonObjectAgg: analyzeJsonObjectAggregate,
    JsonArrayAgg: analyzeJsonArrayAggregate,
    JsonParseExpr: analyzeJsonParse,
    JsonScalarExpr: analyzeJsonScalar,
    JsonSerializeExpr: analyzeJsonSerialize,
    JsonIsPredicate: analyzeJsonPredicate,
  };
}
