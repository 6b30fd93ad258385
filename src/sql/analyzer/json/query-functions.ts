/** JSON_EXISTS, JSON_VALUE and JSON_QUERY, and the clauses that the columns of JSON_TABLE share with them. */
import type { JsonBehavior as BehaviorSyntax, JsonFuncExpr, Node } from '@pgsql/types';
import { SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { formatType } from '../../catalog/object-names.ts';
import { baseTypeAndTypmod, typed } from '../../catalog/type-properties.ts';
import { isVariableType } from '../../functions/json/passing.ts';
import { unwrapAll } from '../../parser/nodes.ts';
import { BOOLEAN, plainType, typeOf } from '../../tree/builders.ts';
import { type Expression, NO_COLLATION, type Typed } from '../../tree/expression.ts';
import type { JsonBehavior, JsonQueryClauses } from '../../tree/json.ts';
import { findNode } from '../../tree/traversal.ts';
import { castExplicitly, findSetReturningCall, tryCoerce } from '../coercion.ts';
import { analyzeExpression } from '../expressions.ts';
import { callBuiltIn } from '../function-calls.ts';
import { startOf } from '../locations.ts';
import type { Scope } from '../scope.ts';
import {
  analyzeDocument,
  analyzeFormatted,
  analyzeReturning,
  analyzeReturningType,
  converted,
  decodeBytes,
  extensionClause,
  isExplicit,
  isJsonType,
  isStringType,
} from './formats.ts';

type Operation = JsonQueryClauses['operation'];
type ClauseSyntax = Pick<JsonFuncExpr, 'wrapper' | 'quotes' | 'on_empty' | 'on_error' | 'location'>;

/** For each operation, the behaviors that ON EMPTY and ON ERROR may name, and the word for its columns in messages. */
const OPERATIONS = {
  exists: { allowed: ['ERROR', 'TRUE', 'FALSE', 'UNKNOWN'], columns: 'EXISTS' },
  value: { allowed: ['ERROR', 'NULL', 'DEFAULT'], columns: 'scalar' },
  query: { allowed: ['ERROR', 'NULL', 'EMPTY ARRAY', 'EMPTY OBJECT', 'DEFAULT'], columns: 'formatted' },
};

export function behaviorKind({ btype = 'JSON_BEHAVIOR_NULL' }: BehaviorSyntax): JsonBehavior['kind'] {
  const kind = btype.slice('JSON_BEHAVIOR_'.length).replace('_', ' ');
  return kind === 'EMPTY' ? 'EMPTY ARRAY' : (kind as JsonBehavior['kind']);
}

function wrapperOf({ wrapper }: ClauseSyntax): JsonQueryClauses['wrapper'] {
  if (wrapper === 'JSW_CONDITIONAL') return 'conditional';
  return wrapper === 'JSW_UNCONDITIONAL' ? 'unconditional' : 'none';
}

export function checkClauses(operation: Operation, syntax: ClauseSyntax, column?: string): void {
  if (syntax.quotes === 'JS_QUOTES_OMIT' && wrapperOf(syntax) !== 'none') {
    const message = 'SQL/JSON QUOTES behavior must not be specified when WITH WRAPPER is used';
    throw new SqlError('syntax_error', message, { location: syntax.location });
  }

  checkBehavior(operation, 'ON EMPTY', syntax.on_empty, column);
  checkBehavior(operation, 'ON ERROR', syntax.on_error, column);
}

function checkBehavior(
  operation: Operation,
  clause: string,
  behavior: BehaviorSyntax | undefined,
  column: string | undefined,
): void {
  const { allowed, columns } = OPERATIONS[operation];
  if (!behavior || allowed.includes(behaviorKind(behavior))) return;

  const choices = `${allowed.slice(0, -1).join(', ')}, or ${allowed.at(-1)}`.replace('DEFAULT', 'DEFAULT expression');
  const place = column === undefined ? `JSON_${operation.toUpperCase()}()` : `${columns} columns`;
  const subject = column === undefined ? '' : ` for column "${column}"`;
  throw new SqlError('syntax_error', `invalid ${clause} behavior${subject}`, {
    detail: `Only ${choices} is allowed in ${clause} for ${place}.`,
    location: behavior.location,
  });
}

/** Analyzes the clauses of a query function or a column. The expressions of DEFAULT are appended to `values`. */
export function analyzeClauses(
  scope: Scope,
  operation: Operation,
  syntax: ClauseSyntax,
  returning: Typed,
  values: Expression[],
): JsonQueryClauses {
  const behaviorOf = (behavior: BehaviorSyntax | undefined): JsonBehavior => {
    if (!behavior) return { kind: operation === 'exists' ? 'FALSE' : 'NULL' };
    const kind = behaviorKind(behavior);
    if (kind !== 'DEFAULT') return { kind };

    values.push(analyzeDefault(scope, behavior.expr, returning));
    return { kind, argument: values.length - 1 };
  };

  return {
    operation,
    returning: typeOf(returning),
    wrapper: wrapperOf(syntax),
    omitQuotes: operation === 'value' || syntax.quotes === 'JS_QUOTES_OMIT',
    checksDomain: hasConstraints(scope, returning.type),
    onEmpty: behaviorOf(syntax.on_empty),
    onError: behaviorOf(syntax.on_error),
  };
}

function hasConstraints(scope: Scope, type: number): boolean {
  const { base } = scope.catalog.type(type);
  if (!base) return false;
  return scope.catalog.constraintsOf(type).length > 0 || hasConstraints(scope, base.type);
}

function isPlainDefault(expression: Expression): boolean {
  const [first] = expression.arguments;
  if (['relabel', 'textCast', 'domainCast', 'parentCast', 'arrayCast', 'collate'].includes(expression.kind)) {
    return first !== undefined && isPlainDefault(first);
  }
  return expression.kind === 'constant' || expression.kind === 'call';
}

function checkDefault({ catalog }: Scope, value: Expression, returning: Typed): void {
  const location = startOf(value);
  const refuse = (message: string): SqlError => new SqlError('datatype_mismatch', message, { location });
  if (!isPlainDefault(value)) {
    throw refuse('can only specify a constant, non-aggregate function, or operator expression for DEFAULT');
  }
  if (findNode(value, ({ kind }) => kind === 'column')) {
    throw refuse('DEFAULT expression must not contain column references');
  }
  if (findSetReturningCall(value)) throw refuse('DEFAULT expression must not return a set');

  if (![NO_COLLATION, returning.collation].includes(value.collation) && returning.collation !== NO_COLLATION) {
    const detail = [value, returning]
      .map(({ collation }) => `"${catalog.get('collation', collation).name}"`)
      .join(' versus ');
    throw new SqlError('collation_mismatch', 'collation of DEFAULT expression conflicts with RETURNING clause', {
      detail,
      location,
    });
  }
}

/** A domain's constraints are left to run time, which has its own words for a default that breaks them. */
function analyzeDefault(scope: Scope, node: Node | undefined, returning: Typed): Expression {
  const { analysis, catalog } = scope;
  const value = analyzeExpression(scope, node);
  checkDefault(scope, value, returning);
  if (value.type === returning.type && value.kind === 'domainCast') return value.arguments[0];

  // A jsonb value, a null and most booleans stay jsonb, and are converted at run time as an item of the document is.
  const base = baseTypeAndTypmod(catalog, returning.type, returning.typmod);
  if (value.type === TypeOid.jsonb) return value;
  if (value.kind === 'constant' && value.value === null) return { ...value, ...plainType(TypeOid.jsonb) };
  if (value.type === TypeOid.bool && base.type !== TypeOid.bool && base.type !== TypeOid.int4) {
    return callBuiltIn(scope, 'to_jsonb', [value]);
  }

  // A string or a bit string that is too long must be refused, and an explicit cast would cut it.
  const { category } = catalog.type(base.type);
  const result = tryCoerce(analysis, value, base, category === 'S' || category === 'V' ? 'assignment' : 'explicit');
  if (result) return result;

  const target = formatType(catalog, returning.type);
  const hint =
    tryCoerce(analysis, value, base, 'explicit') &&
    `You will need to explicitly cast the expression to type ${target}.`;
  const message = `cannot cast behavior expression of type ${formatType(catalog, value.type)} to ${target}`;
  throw new SqlError('cannot_coerce', message, { hint, location: startOf(value) });
}

/** Analyzes PASSING. Appends its values to `values`, and returns their names. */
export function analyzePassing(scope: Scope, nodes: readonly Node[] | undefined, values: Expression[]): string[] {
  return unwrapAll(nodes, 'JsonArgument').map(({ name = '', val }) => {
    const { value, formatted } = analyzeFormatted(scope, val);
    const passesAsItIs = !formatted && (isVariableType(value.type) || isStringType(scope, value.type));
    const input = formatted && value.type === TypeOid.bytea ? decodeBytes(scope, value, val?.format) : value;
    const target = plainType(formatted ? TypeOid.json : TypeOid.jsonb);
    const result = passesAsItIs
      ? value
      : (tryCoerce(scope.analysis, input, target, 'explicit') ?? callBuiltIn(scope, 'to_jsonb', [input]));
    values.push(converted(value, result, val?.format));
    return name;
  });
}

function analyzePath(scope: Scope, node: Node | undefined): Expression {
  const written = analyzeExpression(scope, node);
  const path = tryCoerce(scope.analysis, written, plainType(TypeOid.jsonpath), 'explicit');
  if (path) return path;
  const message = `JSON path expression must be of type jsonpath, not of type ${formatType(scope.catalog, written.type)}`;
  throw new SqlError('datatype_mismatch', message, { location: startOf(written) });
}

function operationOf({ op = 'JSON_EXISTS_OP' }: JsonFuncExpr): Operation {
  if (op === 'JSON_EXISTS_OP') return 'exists';
  return op === 'JSON_VALUE_OP' ? 'value' : 'query';
}

/** The result type of a query function without RETURNING. */
function impliedType({ catalog }: Scope, operation: Operation): Typed {
  if (operation === 'exists') return BOOLEAN;
  return typed(catalog, operation === 'value' ? TypeOid.text : TypeOid.jsonb);
}

export function analyzeJsonQueryFunction(scope: Scope, node: JsonFuncExpr): Expression {
  const { output, location } = node;
  const operation = operationOf(node);
  const existsAs = extensionClause(scope, node)?.returning;
  const format = output?.returning?.format;
  if (operation === 'value' && isExplicit(format)) {
    throw new SqlError('syntax_error', 'cannot specify FORMAT JSON in RETURNING clause of JSON_VALUE()', {
      location: format?.location,
    });
  }
  checkClauses(operation, node);

  const values = [analyzeDocument(scope, node.context_item, TypeOid.jsonb), analyzePath(scope, node.pathspec)];
  const passing = analyzePassing(scope, node.passing, values);
  const returning = analyzeReturning(scope, output, false) ?? impliedType(scope, operation);
  const clauses = analyzeClauses(scope, operation, node, returning, values);
  const result: Expression = {
    kind: 'json',
    ...clauses.returning,
    arguments: values,
    location,
    construct: { kind: 'query', passing, ...clauses },
  };
  if (!existsAs) return result;

  // With the extension, JSON_EXISTS takes a RETURNING clause too.
  const target = analyzeReturningType(scope, existsAs);
  const source = isJsonType(target.type) ? callBuiltIn(scope, 'to_jsonb', [result]) : result;
  return castExplicitly(scope.analysis, source, target, existsAs.location);
}
