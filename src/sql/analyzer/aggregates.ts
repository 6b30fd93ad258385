/**
 * Analyzes calls of aggregates, window functions and GROUPING, once their routine is known.
 *
 * An aggregate need not belong to the query that it is written in. In `SELECT (SELECT max(t.a) FROM u) FROM t`, it
 * reads only a column of `t`, so it aggregates the outer query and is a constant in the inner one.
 */
import type { FuncCall, GroupingFunc, WindowDef } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { dataType, isSortable } from '../catalog/data-types.ts';
import { nameText, type QualifiedName } from '../catalog/name-resolver.ts';
import { formatType } from '../catalog/object-names.ts';
import type { Routine } from '../catalog/routines.ts';
import { unwrapAll } from '../parser/nodes.ts';
import { plainType } from '../tree/builders.ts';
import type { Aggregate, Call, Expression, SortKey } from '../tree/expression.ts';
import type { Source } from '../tree/query.ts';
import { findNode, visitExpression } from '../tree/traversal.ts';
import { checkAggregateAllowed, checkWindowCallAllowed } from './clauses.ts';
import { commonTypeOf, findSetReturningCall, unify } from './coercion.ts';
import { MOVE_TO_LATERAL } from './constructors.ts';
import { analyzeCondition, analyzeExpression } from './expressions.ts';
import { startOf } from './locations.ts';
import type { Scope } from './scope.ts';
import { positionOf, requireEquality, sortKey } from './sorting.ts';

const MAX_GROUPING_ARGUMENTS = 31;

/** A call whose routine has turned out to be an aggregate or a window function. */
interface ResolvedCall {
  readonly node: FuncCall;
  readonly name: QualifiedName;
  readonly routine: Routine;
  readonly call: Call;
  readonly signature: () => string;
}

/** Refuses the clauses that only an aggregate or a window function may have, for a call of anything else. */
export function refuseAggregateSyntax(node: FuncCall, qualified: QualifiedName): void {
  const name = nameText(qualified);
  const refuse = (clause: string, kinds = 'an aggregate function'): SqlError =>
    new SqlError('wrong_object_type', `${clause} specified, but ${name} is not ${kinds}`, { location: node.location });

  if (node.agg_star) throw refuse(`${name}(*)`);
  if (node.agg_distinct) throw refuse('DISTINCT');
  if (node.agg_within_group) throw refuse('WITHIN GROUP');
  if (node.agg_order) throw refuse('ORDER BY');
  if (node.agg_filter) throw refuse('FILTER');
  if (node.over) throw refuse('OVER', 'a window function nor an aggregate function');
}

function checkAggregateForm({ node, name: qualified, routine, call, signature }: ResolvedCall): void {
  const name = nameText(qualified);
  const { location } = node;
  const wrong = (message: string): SqlError => new SqlError('wrong_object_type', message, { location });
  const { form, directCount } = present(routine.aggregation);

  if (form === 'normal') {
    if (node.agg_within_group) throw wrong(`${name} is not an ordered-set aggregate, so it cannot have WITHIN GROUP`);
    if (call.arguments.length === 0 && !node.agg_star) {
      throw wrong(`${name}(*) must be used to call a parameterless aggregate function`);
    }
    if (call.written?.some((argument) => argument.name !== undefined)) {
      throw new SqlError('feature_not_supported', 'aggregates cannot use named arguments', { location });
    }
    return;
  }

  if (!node.agg_within_group) throw wrong(`WITHIN GROUP is required for ordered-set aggregate ${name}`);
  if (node.over) {
    throw new SqlError('feature_not_supported', `OVER is not supported for ordered-set aggregate ${name}`, {
      location,
    });
  }

  const given = node.args?.length ?? 0;
  const ordered = node.agg_order?.length ?? 0;
  if (given === (form === 'hypothetical' ? ordered : directCount)) return;

  const noun = directCount === 1 ? 'argument' : 'arguments';
  const hint =
    form === 'hypothetical'
      ? `To use the hypothetical-set aggregate ${name}, the number of hypothetical direct arguments (here ${given}) must match the number of ordering columns (here ${ordered}).`
      : `There is an ordered-set aggregate ${name}, but it requires ${directCount} direct ${noun}, not ${given}.`;
  throw new SqlError('undefined_function', `function ${signature()} does not exist`, { hint, location });
}

function analyzeFilter(scope: Scope, { agg_filter }: FuncCall): Expression[] {
  return agg_filter ? [analyzeCondition(scope, 'FILTER', agg_filter, 'FILTER')] : [];
}

/**
 * Gives each direct argument of a hypothetical-set aggregate, and the ordered value that it is ranked among, one type.
 */
function unifyHypotheticalArguments(scope: Scope, values: Expression[], directCount: number): void {
  for (let i = 0; i < directCount; i++) {
    const inputs = [present(values[i]), present(values[directCount + i])];
    // A mismatch of types names the ordered value first, and a mismatch of collations names the direct value first.
    commonTypeOf(scope.catalog, inputs.toReversed(), 'WITHIN GROUP');
    const pair = unify(scope.analysis, inputs, 'WITHIN GROUP');

    const { collation } = pair.result;
    values[i] = { ...present(pair.values[0]), collation };
    values[directCount + i] = { ...present(pair.values[1]), collation };
  }
}

/** Checks the inputs of an aggregate with DISTINCT. `values` are its arguments, followed by any other sort keys. */
function checkDistinctInputs(scope: Scope, values: Expression[], argumentCount: number): void {
  if (values.length > argumentCount) {
    const message = 'in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list';
    throw new SqlError('invalid_column_reference', message, { location: startOf(values[argumentCount]) });
  }
  for (const position of values.keys()) requireEquality(scope, values, position);

  const unsortable = values.find(({ type }) => !isSortable(dataType(scope.catalog, type)));
  if (unsortable) {
    const message = `could not identify an ordering operator for type ${formatType(scope.catalog, unsortable.type)}`;
    const detail = 'Aggregates with DISTINCT must be able to sort their inputs.';
    throw new SqlError('undefined_function', message, { detail, location: startOf(unsortable) });
  }
}

export function analyzeAggregateCall(scope: Scope, resolved: ResolvedCall): Aggregate {
  checkAggregateForm(resolved);
  const { node, routine, call } = resolved;
  const values = [...call.arguments];
  const directCount = node.agg_within_group ? (node.args?.length ?? 0) : undefined;

  if (directCount !== undefined && routine.aggregation?.form === 'hypothetical') {
    unifyHypotheticalArguments(scope, values, directCount);
  }

  const orderBy = unwrapAll(node.agg_order, 'SortBy').map((key, i): SortKey => {
    const position =
      directCount === undefined ? positionOf(values, analyzeExpression(scope, key.node)) : directCount + i;
    return sortKey(scope, values, position, key);
  });

  const argumentCount = call.arguments.length;
  if (node.agg_distinct) checkDistinctInputs(scope, values, argumentCount);

  const filter = analyzeFilter(scope, node);
  const { type, typmod, collation, explicitCollation, location, inputCollation, variadic } = call;
  return {
    kind: 'aggregate',
    type,
    typmod,
    collation,
    explicitCollation,
    location,
    inputCollation,
    variadic,
    argumentCount,
    directCount,
    orderBy,
    arguments: [...values, ...filter],
    routine: routine.oid,
    distinct: node.agg_distinct === true,
    hasFilter: filter.length > 0,
    query: aggregatingLevel(scope, [...values, ...filter], directCount ?? 0, 'aggregate functions', location).id,
  };
}

function refuseSetsAndWindows(values: readonly Expression[]): void {
  for (const value of values) {
    const set = findSetReturningCall(value);
    if (set) {
      const message = 'aggregate function calls cannot contain set-returning function calls';
      throw new SqlError('feature_not_supported', message, { hint: MOVE_TO_LATERAL, location: startOf(set) });
    }

    const window = findNode(value, (node) => node.kind === 'window');
    if (window) {
      const message = 'aggregate function calls cannot contain window function calls';
      throw new SqlError('grouping_error', message, { location: window.location });
    }
  }
}

/** An aggregate belongs to the innermost query whose columns it reads, or else to the one that it stands in. */
function aggregatingLevel(
  scope: Scope,
  values: readonly Expression[],
  directCount: number,
  what: string,
  location?: number,
): Scope {
  refuseSetsAndWindows(values);

  const levels = scope.levels();
  const aggregated = references(scope, values.slice(directCount));
  const direct = references(scope, values.slice(0, directCount));
  const level = levels.find(({ id }) => aggregated.has(id)) ?? scope;

  const innerLevels = levels.slice(0, levels.indexOf(level));
  const [innerReference] = innerLevels.flatMap(({ id }) => direct.get(id) ?? []);
  if (innerReference) {
    const message = 'outer-level aggregate cannot contain a lower-level variable in its direct arguments';
    throw new SqlError('grouping_error', message, { location: innerReference.location });
  }
  if (level !== scope) refuseInnerCommonTables(values, innerLevels, location);

  const nested = [aggregated, direct]
    .flatMap((found) => found.get(level.id) ?? [])
    .find((node) => node.kind !== 'column');
  if (nested) {
    throw new SqlError('grouping_error', 'aggregate function calls cannot be nested', { location: nested.location });
  }

  checkAggregateAllowed(level.clause, what, location);
  level.hasAggregates = true;
  return level;
}

function refuseInnerCommonTables(
  values: readonly Expression[],
  innerLevels: readonly Scope[],
  location?: number,
): void {
  const inner = new Set(innerLevels.flatMap(({ ctes }) => [...ctes.values()].map(({ id }) => id)));
  const source = (read: Source): void => {
    if (read.kind !== 'cte' || !inner.has(read.cte)) return;
    const detail = `CTE "${read.name}" is below the aggregate's semantic level.`;
    throw new SqlError('feature_not_supported', 'outer-level aggregate cannot use a nested CTE', { detail, location });
  };
  for (const value of values) visitExpression(value, { source });
}

/** The columns and aggregates in some expressions, by the id of the query that they belong to. */
function references({ analysis }: Scope, values: readonly Expression[]): Map<number, Expression[]> {
  const found = new Map<number, Expression[]>();
  const expression = (node: Expression): void => {
    let id: number | undefined;
    if (node.kind === 'aggregate' || node.kind === 'grouping') id = node.query;
    else if (node.kind === 'column') id = analysis.sources.get(node.source)?.scope.id;
    if (id === undefined) return;

    const earlier = found.get(id);
    if (earlier) earlier.push(node);
    else found.set(id, [node]);
  };
  for (const value of values) visitExpression(value, { expression });
  return found;
}

export function analyzeGroupingCall(scope: Scope, { args = [], location }: GroupingFunc): Expression {
  if (args.length > MAX_GROUPING_ARGUMENTS) {
    throw new SqlError('too_many_arguments', 'GROUPING must have fewer than 32 arguments', { location });
  }

  const values = args.map((node) => analyzeExpression(scope, node));
  const query = aggregatingLevel(scope, values, 0, 'grouping operations', location).id;
  return { kind: 'grouping', ...plainType(TypeOid.int4), arguments: values, location, query };
}

export function analyzeWindowCall(scope: Scope, resolved: ResolvedCall): Expression {
  const { node, routine, call } = resolved;
  const { location } = node;
  const name = nameText(resolved.name);

  if (routine.aggregation) checkAggregateForm(resolved);
  if (!node.over) {
    throw new SqlError('wrong_object_type', `window function ${name} requires an OVER clause`, { location });
  }
  if (node.agg_within_group) {
    throw new SqlError('wrong_object_type', `window function ${name} cannot have WITHIN GROUP`, { location });
  }
  if (node.agg_distinct) throw postgresRefuses('DISTINCT is not implemented for window functions', { location });
  if (node.agg_order) throw postgresRefuses('aggregate ORDER BY is not implemented for window functions', { location });
  if (node.agg_filter && !routine.aggregation) {
    throw postgresRefuses('FILTER is not implemented for non-aggregate window functions', { location });
  }

  const filter = analyzeFilter(scope, node);
  for (const value of call.arguments) {
    const set = findSetReturningCall(value);
    if (set) {
      const message = 'window function calls cannot contain set-returning function calls';
      throw new SqlError('feature_not_supported', message, { hint: MOVE_TO_LATERAL, location: startOf(set) });
    }
    const nested = findNode(value, (inner) => inner.kind === 'window');
    if (nested) {
      throw new SqlError('windowing_error', 'window function calls cannot be nested', { location: nested.location });
    }
  }
  checkWindowCallAllowed(scope.clause, location);

  const { type, typmod, collation, explicitCollation, inputCollation, variadic } = call;
  return {
    kind: 'window',
    type,
    typmod,
    collation,
    explicitCollation,
    location,
    inputCollation,
    variadic,
    arguments: [...call.arguments, ...filter],
    routine: routine.oid,
    hasFilter: filter.length > 0,
    window: windowPosition(scope, node.over),
  };
}

const spellings = new WeakMap<WindowDef, string>();

/** Returns a text that is the same for two windows that were written alike. */
function spellingOf(window: WindowDef): string {
  const withoutPlaces = (key: string, value: unknown): unknown =>
    key === 'location' || (key === 'name' && value === window.name) ? undefined : value;
  const spelling = spellings.get(window) ?? JSON.stringify(window, withoutPlaces);
  spellings.set(window, spelling);
  return spelling;
}

/** Finds the window of an OVER clause among those of the query, and adds it if it is new. */
function windowPosition({ windows }: Scope, over: WindowDef): number {
  const position = windows.findIndex((window) =>
    over.name ? window.name === over.name : spellingOf(window) === spellingOf(over),
  );

  if (position >= 0) return position;
  if (over.name) {
    throw new SqlError('undefined_object', `window "${over.name}" does not exist`, { location: over.location });
  }

  windows.push(over);
  return windows.length - 1;
}
