/**
 * Analyzes a function call, by the manual's "Function Type Resolution".
 *
 * `f(x)` is tried in this order: a routine that takes the arguments exactly, a cast to the type `f`, the routine that
 * fits best after conversions, and the field `f` of the row `x`. The call that is built has one argument for each
 * parameter, in the routine's order, with defaults filled in and variadic arguments packed into an array.
 */
import type { FuncCall, Node } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { nameText, type QualifiedName, qualifiedName } from '../catalog/name-resolver.ts';
import { formatType } from '../catalog/object-names.ts';
import type { Routine } from '../catalog/routines.ts';
import { elementType, isRowType } from '../catalog/type-properties.ts';
import { match, strings, unwrapAll } from '../parser/nodes.ts';
import { parseExpression } from '../parser/parse.ts';
import { plainType } from '../tree/builders.ts';
import type { Call, Expression } from '../tree/expression.ts';
import { findCastPath } from '../typing/cast-paths.ts';
import { selectOverloads } from '../typing/overloads.ts';
import { arrayTypeOf, resolveSignature } from '../typing/polymorphism.ts';
import { passedParameters, type RoutineCandidate, routineCandidates } from '../typing/routine-candidates.ts';
import { analyzeAggregateCall, analyzeWindowCall, refuseAggregateSyntax } from './aggregates.ts';
import type { RoutineChoice } from './analysis.ts';
import { checkSetAllowed } from './clauses.ts';
import { castExplicitly, coerceArgument } from './coercion.ts';
import { combineCollations, resultOf } from './collations.ts';
import { analyzeExpression } from './expressions.ts';
import { startOf } from './locations.ts';
import { recordFields, selectField } from './record-fields.ts';
import type { Scope } from './scope.ts';

export const MAX_ARGUMENTS = 100;

interface CallSyntax {
  readonly name: QualifiedName;
  readonly values: readonly Expression[];
  readonly names: readonly (string | undefined)[];
  /** Whether the last argument was written with VARIADIC. */
  readonly variadicArray: boolean;
  /** Whether OUT parameters take arguments too, as they do in CALL. */
  readonly withOutputs: boolean;
}

function plainCall(name: QualifiedName, values: readonly Expression[]): CallSyntax {
  return { name, values, names: values.map(() => undefined), variadicArray: false, withOutputs: false };
}

/** JDBC passes a parameter of type `void` for each result of a routine, and PostgreSQL leaves those out. */
function isVoidParameter(scope: Scope, argument: Node): boolean {
  if (!('ParamRef' in argument)) return false;
  const { number = 0 } = argument.ParamRef;
  return scope.analysis.parameterTypes[number - 1] === TypeOid.void;
}

function analyzeArguments(scope: Scope, node: FuncCall, withOutputs: boolean): CallSyntax {
  const { location, args = [] } = node;
  const ordered = node.agg_within_group ? unwrapAll(node.agg_order, 'SortBy').map((key) => key.node) : [];
  const nodes = [...args.filter((argument) => !isVoidParameter(scope, argument)), ...ordered];
  if (nodes.length > MAX_ARGUMENTS) {
    throw new SqlError('too_many_arguments', `cannot pass more than ${MAX_ARGUMENTS} arguments to a function`, {
      location,
    });
  }

  const named = nodes.map((argument) => match(argument, 'NamedArgExpr'));
  const values = nodes.map((argument, i) => analyzeExpression(scope, named[i]?.arg ?? argument));
  const names = named.map((argument) => argument?.name);

  names.forEach((name, i) => {
    const fields = { location: named[i]?.location ?? startOf(values[i]) };
    if (name !== undefined && names.indexOf(name) < i) {
      throw new SqlError('syntax_error', `argument name "${name}" used more than once`, fields);
    }
    if (name === undefined && names[i - 1] !== undefined) {
      throw new SqlError('syntax_error', 'positional argument cannot follow named argument', fields);
    }
  });

  const name = qualifiedName(strings(node.funcname), location);
  return { name, values, names, variadicArray: node.func_variadic === true, withOutputs };
}

export function analyzeFunctionCall(scope: Scope, node: FuncCall): Expression {
  const syntax = analyzeArguments(scope, node, false);
  const { location } = node;

  const found = chooseRoutine(scope, syntax, true);
  if (found && 'kind' in found) {
    refuseAggregateSyntax(node, syntax.name);
    return found;
  }
  if (!found || found.ambiguous) {
    const isDecorated = node.agg_order || node.agg_filter || node.agg_star || node.agg_distinct || node.over;
    const field = isDecorated || syntax.name.schema ? undefined : fieldByCall(scope, syntax);
    if (field) return field;

    const hasMisplacedOrder = (node.agg_order?.length ?? 0) > 1 && !node.agg_within_group;
    throw resolutionError(scope, syntax, found !== undefined, hasMisplacedOrder);
  }

  const { routine } = found;
  if (routine.form === 'procedure') {
    const hint = 'To call a procedure, use CALL.';
    throw new SqlError('wrong_object_type', `${signatureText(scope, syntax)} is a procedure`, { hint, location });
  }
  if (routine.form === 'function') {
    refuseAggregateSyntax(node, syntax.name);
    const call = buildCall(scope, syntax, found);
    return node.funcformat === 'COERCE_SQL_SYNTAX' ? { ...call, form: 'sqlSyntax' } : call;
  }

  const call = buildCall(scope, syntax, found);
  const resolved = { node, name: syntax.name, routine, call, signature: () => signatureText(scope, syntax) };
  if (node.over || routine.form === 'window') return analyzeWindowCall(scope, resolved);
  return analyzeAggregateCall(scope, resolved);
}

/** The call of a CALL statement. It has an argument for every parameter, OUT ones too. */
export function analyzeProcedureCall(scope: Scope, node: FuncCall): Call {
  const syntax = scope.within('CALL arguments', () => analyzeArguments(scope, node, true));
  const found = chooseRoutine(scope, syntax, false);
  if (!found || 'kind' in found || found.ambiguous) throw resolutionError(scope, syntax, found !== undefined, false);

  if (found.routine.form !== 'procedure') {
    const fields = { hint: 'To call a function, use SELECT.', location: node.location };
    throw new SqlError('wrong_object_type', `${signatureText(scope, syntax)} is not a procedure`, fields);
  }
  refuseAggregateSyntax(node, syntax.name);
  return buildCall(scope, syntax, found);
}

/** Resolves `record.name`, which is a field or else a call of a function on the record. */
export function callAsField(
  scope: Scope,
  record: Expression,
  name: string,
  location: number | undefined,
): Expression | undefined {
  const syntax = plainCall({ name, location }, [record]);
  const field = fieldByCall(scope, syntax);
  if (field) return field;

  const found = chooseRoutine(scope, syntax, true);
  if (!found || 'kind' in found) return found;
  return found.ambiguous || found.routine.form !== 'function' ? undefined : buildCall(scope, syntax, found);
}

/** A call of a plain function of `pg_catalog`, for syntax that stands for one. */
export function callBuiltIn(scope: Scope, name: string, values: readonly Expression[], location?: number): Call {
  const syntax = plainCall({ schema: 'pg_catalog', name, location }, values);
  const found = chooseRoutine(scope, syntax, false);
  if (!found || 'kind' in found || found.ambiguous) throw resolutionError(scope, syntax, found !== undefined, false);
  return buildCall(scope, syntax, found);
}

/** Reads `name(record)` as the field `record.name`, if there is such a field. */
function fieldByCall({ analysis, catalog }: Scope, { name, values, names }: CallSyntax): Expression | undefined {
  const [record] = values;
  if (!record || values.length > 1 || names[0] !== undefined || !isRowType(catalog, record.type)) return undefined;
  const field = recordFields(analysis, record)?.find((candidate) => candidate.name === name.name);
  return field && selectField(record, field, name.location);
}

/**
 * Returns the routine that a call means. With `orCast`, it returns the finished cast if the call turns out to be one.
 */
function chooseRoutine(scope: Scope, syntax: CallSyntax, orCast: boolean): RoutineCandidate | Expression | undefined {
  const { analysis, catalog } = scope;
  const { name, names, variadicArray, withOutputs } = syntax;
  const actual = syntax.values.map(({ type }) => type);

  const key = [name.database, name.schema, name.name, variadicArray, withOutputs, ...names, ...actual].join('\0');
  const choice = analysis.routineChoices.get(key) ?? bestRoutine(catalog, syntax, actual);
  analysis.routineChoices.set(key, choice);

  const cast = orCast && !choice.isExact ? castByCall(scope, syntax) : undefined;
  return cast ?? choice.candidate;
}

function bestRoutine(catalog: Catalog, syntax: CallSyntax, actual: readonly number[]): RoutineChoice {
  const candidates = routineCandidates(catalog, syntax.name, syntax);
  const exact = candidates.find(({ types }) => actual.every((type, i) => type === types[i]));
  if (exact) return { candidate: exact, isExact: true };

  const [best, rival] = selectOverloads(catalog, actual, candidates);
  return { candidate: best && rival ? { ...best, ambiguous: true } : best, isExact: false };
}

/** Reads `type(value)` as a cast, where that needs no cast function. */
function castByCall({ analysis, catalog }: Scope, { name, values, names }: CallSyntax): Expression | undefined {
  const [value] = values;
  if (!value || values.length > 1 || names[0] !== undefined) return undefined;
  const target = catalog.names.findType(name);
  if (!target || target.form === 'composite') return undefined;
  if (name.schema === undefined && target.schema === catalog.names.findSchema('pg_temp')?.oid) return undefined;

  const method = findCastPath(catalog, value.type, target.oid, 'explicit')?.method;
  const isRowToText = isRowType(catalog, value.type) && target.category === 'S';
  const isLiteral = value.type === TypeOid.unknown && value.kind === 'constant';
  const isCast = isLiteral || method === 'binary' || (method === 'text' && !isRowToText);
  if (!isCast) return undefined;
  return castExplicitly(analysis, value, plainType(target.oid), name.location);
}

function defaultOf(scope: Scope, routine: Routine, position: number, parameterCount: number): Expression {
  const value = present(routine.defaults[position - (parameterCount - routine.defaults.length)], 'default');
  return typeof value === 'string' ? analyzeExpression(scope, parseExpression(value)) : value;
}

function buildCall(
  scope: Scope,
  syntax: CallSyntax,
  { routine, types, positions, spreadCount }: RoutineCandidate,
): Call {
  const { analysis, catalog } = scope;
  const { location } = syntax.name;
  const parameterCount = passedParameters(routine, syntax.withOutputs).length;
  const inputs = positions.map(
    (position, i) => syntax.values[i] ?? defaultOf(scope, routine, position, parameterCount),
  );

  const inputTypes = inputs.map(({ type }) => type);
  const signature = resolveSignature(catalog, inputTypes, types, routine.resultType);
  let values = inputs.map((input, i) => coerceArgument(analysis, input, present(signature.argumentTypes[i])));

  // Named arguments and defaults are put into the order of the parameters.
  const isRearranged = positions.length > syntax.values.length || syntax.names.some((name) => name !== undefined);
  if (isRearranged) values = positions.map((_, position) => present(values[positions.indexOf(position)]));

  // Variadic arguments become one array, unless the routine takes VARIADIC "any".
  const packs = spreadCount > 0 && routine.variadicType !== TypeOid.any;
  if (packs) {
    const elements = values.splice(-spreadCount);
    const type = arrayTypeOf(catalog, present(elements[0]).type, startOf(elements[0]));
    values.push({ kind: 'array', ...resultOf(catalog, type, elements), arguments: elements, nested: false });
  }

  const variadic = packs || (syntax.variadicArray && routine.variadicType !== 0);
  if (variadic && routine.variadicType === TypeOid.any && elementType(catalog, present(values.at(-1)).type) === 0) {
    throw new SqlError('datatype_mismatch', 'VARIADIC argument must be an array', { location: startOf(values.at(-1)) });
  }
  if (routine.returnsSet) checkSetAllowed(scope.clause, location);

  const { type, typmod, collation, explicitCollation } = resultOf(catalog, signature.resultType, values);
  return {
    kind: 'call',
    type,
    typmod,
    collation,
    explicitCollation,
    arguments: values,
    location,
    routine: routine.oid,
    inputCollation: routine.aggregation?.form === 'hypothetical' ? 0 : combineCollations(catalog, values).collation,
    form: 'function',
    variadic,
    returnsSet: routine.returnsSet,
    written: isRearranged ? syntax.names.map((name, i) => ({ position: present(positions[i]), name })) : undefined,
  };
}

function signatureText({ catalog }: Scope, { name, values, names }: CallSyntax): string {
  const parts = values.map(({ type }, i) => {
    const typeName = formatType(catalog, type);
    return names[i] === undefined ? typeName : `${names[i]} => ${typeName}`;
  });
  return `${nameText(name)}(${parts.join(', ')})`;
}

function resolutionError(scope: Scope, syntax: CallSyntax, ambiguous: boolean, misplacedOrder: boolean): SqlError {
  const what = syntax.withOutputs ? 'procedure' : 'function';
  const subject = `${what} ${signatureText(scope, syntax)}`;
  const { location } = syntax.name;
  const addCasts = 'You might need to add explicit type casts.';

  if (ambiguous) {
    const hint = `Could not choose a best candidate ${what}. ${addCasts}`;
    return new SqlError('ambiguous_function', `${subject} is not unique`, { hint, location });
  }

  const hint = misplacedOrder
    ? 'No aggregate function matches the given name and argument types. Perhaps you misplaced ORDER BY; ' +
      'ORDER BY must appear after all regular arguments of the aggregate.'
    : `No ${what} matches the given name and argument types. ${addCasts}`;
  return new SqlError('undefined_function', `${subject} does not exist`, { hint, location });
}
