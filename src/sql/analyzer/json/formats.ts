/** The FORMAT and RETURNING clauses of SQL/JSON, which say how values go in and come out. */

import type { JsonFormat, JsonOutput, JsonValueExpr, TypeName } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { installedExtension } from '../../catalog/extensions.ts';
import { formatType } from '../../catalog/object-names.ts';
import { type LiftedClause, liftedClauseOf } from '../../parser/json-clauses.ts';
import { constant, plainType, typeOf } from '../../tree/builders.ts';
import type { Expression, Typed } from '../../tree/expression.ts';
import { castExplicitly, resolveUnknown, tryCoerce } from '../coercion.ts';
import { analyzeExpression } from '../expressions.ts';
import { callBuiltIn } from '../function-calls.ts';
import { startOf } from '../locations.ts';
import type { Scope } from '../scope.ts';
import { resolveTypeName } from '../type-names.ts';

export function isJsonType(type: number): boolean {
  return type === TypeOid.json || type === TypeOid.jsonb;
}

export function isStringType({ catalog }: Scope, type: number): boolean {
  return catalog.type(type).category === 'S';
}

export function isExplicit(format: JsonFormat | undefined): boolean {
  return (format?.format_type ?? 'JS_FORMAT_DEFAULT') !== 'JS_FORMAT_DEFAULT';
}

export function encodingOf(format: JsonFormat | undefined): string | undefined {
  return format?.encoding === 'JS_ENC_DEFAULT' ? undefined : format?.encoding?.slice('JS_ENC_'.length);
}

export function decodeBytes(scope: Scope, bytes: Expression, format: JsonFormat | undefined): Expression {
  const encoding = constant(plainType(TypeOid.unknown), encodingOf(format) ?? 'UTF8');
  return callBuiltIn(scope, 'convert_from', [bytes, encoding], startOf(bytes));
}

/** Lets a definition be printed as it was written, without the conversions that lead from `written` to `result`. */
export function converted(written: Expression, result: Expression, format?: JsonFormat): Expression {
  let depth = 0;
  for (let node: Expression | undefined = result; node !== written; node = node.arguments[0]) {
    if (!node) return result;
    depth++;
  }
  if (depth === 0) return result;

  const encoding = encodingOf(format);
  const encodingClause = encoding ? ` ENCODING ${encoding}` : '';
  const clause = isExplicit(format) ? ` FORMAT JSON${encodingClause}` : '';
  return {
    kind: 'json',
    ...typeOf(result),
    arguments: [result],
    location: startOf(written),
    construct: { kind: 'conversion', depth, clause },
  };
}

/** The value as it was written, and whether FORMAT JSON asks to read it as JSON text. */
export function analyzeFormatted(
  scope: Scope,
  { raw_expr, format }: JsonValueExpr = {},
): { value: Expression; formatted: boolean } {
  const value = resolveUnknown(scope.analysis, analyzeExpression(scope, raw_expr));
  if (encodingOf(format) && value.type !== TypeOid.bytea) {
    throw new SqlError('datatype_mismatch', 'JSON ENCODING clause is only allowed for bytea input type', {
      location: format?.location,
    });
  }
  return { value, formatted: isExplicit(format) && !isJsonType(value.type) };
}

/**
 * Analyzes an argument of a constructor. `implied` is for JSON_SERIALIZE, which reads text as JSON without FORMAT JSON.
 */
export function analyzeItem(scope: Scope, node: JsonValueExpr | undefined, implied = false): Expression {
  const { value, formatted } = analyzeFormatted(scope, node);
  if (isJsonType(value.type) || !(formatted || implied)) return value;
  if (value.type !== TypeOid.bytea && !isStringType(scope, value.type)) {
    const message = `cannot use non-string types with ${formatted ? 'explicit' : 'implicit'} FORMAT JSON clause`;
    throw new SqlError('datatype_mismatch', message, { location: formatted ? node?.format?.location : startOf(value) });
  }

  const text = value.type === TypeOid.bytea ? decodeBytes(scope, value, node?.format) : value;
  return converted(value, castExplicitly(scope.analysis, text, plainType(TypeOid.json)), node?.format);
}

/**
 * Analyzes a whole document, and converts it to `type`. `implied` is for JSON(), which reads bytes without FORMAT JSON.
 */
export function analyzeDocument(
  scope: Scope,
  node: JsonValueExpr | undefined,
  type: number,
  implied = false,
): Expression {
  const { value, formatted } = analyzeFormatted(scope, node);
  const isEncoded = value.type === TypeOid.bytea && (formatted || implied);
  const input = isEncoded ? decodeBytes(scope, value, node?.format) : value;
  return converted(value, castExplicitly(scope.analysis, input, plainType(type)), node?.format);
}

interface Returning extends Typed {
  /** Whether FORMAT JSON was written. */
  readonly formatted: boolean;
}

export function analyzeReturningType(
  scope: Scope,
  typeName: TypeName | undefined,
  format?: JsonFormat,
  takesAnyType = true,
): Returning {
  const result = resolveTypeName(scope.analysis.environment, present(typeName));
  const { type } = result;
  const refuse = (message: string, hint?: string): SqlError =>
    new SqlError('feature_not_supported', message, { hint, location: format?.location });

  if (typeName?.setof) throw refuse('returning SETOF types is not supported in SQL/JSON functions');
  if (scope.catalog.type(type).form === 'pseudo') {
    throw refuse('returning pseudo-types is not supported in SQL/JSON functions');
  }

  const formatted = isExplicit(format);
  if (formatted && !takesAnyType && type !== TypeOid.bytea && !isJsonType(type) && !isStringType(scope, type)) {
    throw refuse('cannot use JSON format with non-string output types');
  }

  const encoding = encodingOf(format);
  if (encoding && type !== TypeOid.bytea) throw refuse('cannot set JSON encoding for non-bytea output types');
  if (encoding && encoding !== 'UTF8') {
    throw refuse('unsupported JSON encoding', 'Only UTF8 JSON encoding is supported.');
  }
  return { ...result, formatted };
}

export function analyzeReturning(
  scope: Scope,
  output: JsonOutput | undefined,
  takesAnyType = true,
): Returning | undefined {
  return output && analyzeReturningType(scope, output.typeName, output.returning?.format, takesAnyType);
}

/** Converts the json or jsonb that a constructor made to the type that its RETURNING clause asks for. */
export function coerceResult(scope: Scope, made: Expression, returning: Typed | undefined): Expression {
  if (!returning || returning.type === made.type) return made;
  return converted(made, convertResult(scope, made, returning));
}

function convertResult(scope: Scope, made: Expression, returning: Typed): Expression {
  const { analysis, catalog } = scope;
  if (returning.type === TypeOid.bytea) {
    const text = castExplicitly(analysis, made, plainType(TypeOid.text));
    return callBuiltIn(scope, 'convert_to', [text, constant(plainType(TypeOid.unknown), 'UTF8')], made.location);
  }

  const result = tryCoerce(analysis, made, returning, 'assignment', made.location);
  if (result) return result;
  const message = `cannot cast type ${formatType(catalog, made.type)} to ${formatType(catalog, returning.type)}`;
  throw new SqlError('cannot_coerce', message, { location: made.location });
}

/** The clause of `tusklet_json` that a call has, if any. Without the extension it is PostgreSQL's syntax error. */
export function extensionClause({ catalog }: Scope, node: object): LiftedClause | undefined {
  const clause = liftedClauseOf(node);
  if (!clause || installedExtension(catalog, 'tusklet_json')) return clause;
  throw new SqlError('syntax_error', clause.refusal.message, { location: clause.refusal.location });
}
