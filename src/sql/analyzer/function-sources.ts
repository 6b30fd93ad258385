/** Analyzes functions in FROM, with ROWS FROM, WITH ORDINALITY and column definition lists. */
import type { Node, RangeFunction } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { qualifiedName } from '../catalog/name-resolver.ts';
import { formatType } from '../catalog/object-names.ts';
import { isOutput } from '../catalog/routines.ts';
import { listItems, locationOf, match, strings, unwrapAll } from '../parser/nodes.ts';
import { columnReference, plainType, typeOf } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { type FunctionSource, newTreeId, type OutputColumn, type SourceFunction } from '../tree/query.ts';
import { findSetReturningCall, resolveUnknown } from './coercion.ts';
import { columnName } from './column-names.ts';
import { analyzeIn } from './expressions.ts';
import { laterally } from './from.ts';
import { startOf } from './locations.ts';
import { recordFields } from './record-fields.ts';
import type { Scope, ScopeItem } from './scope.ts';
import { sourceItem, withAliases } from './scope-items.ts';
import { resolveTypeName } from './type-names.ts';

interface WrittenFunction {
  readonly node: Node;
  readonly definitions: readonly Node[] | undefined;
}

/** `unnest(a, b)` stands for `unnest(a), unnest(b)`. */
function splitUnnest(written: WrittenFunction): WrittenFunction[] {
  const call = match(written.node, 'FuncCall');
  if (!call?.args || call.args.length < 2 || written.definitions || call.func_variadic) return [written];
  if (strings(call.funcname).join('.') !== 'unnest') return [written];

  const funcname = ['pg_catalog', 'unnest'].map((sval) => ({ String: { sval } }));
  return call.args.map((argument) => ({
    node: { FuncCall: { ...call, funcname, args: [argument] } },
    definitions: undefined,
  }));
}

/** Lists the functions of a FROM item, each with the column definition list that applies to it. */
function writtenFunctions({ functions = [], coldeflist, is_rowsfrom, ordinality }: RangeFunction): WrittenFunction[] {
  const written = functions.flatMap((pair) => {
    const [node, definitions] = listItems(pair);
    return splitUnnest({ node: present(node), definitions: match(definitions, 'List')?.items });
  });
  if (!coldeflist) return written;

  const refuse = (subject: string, hint?: string): SqlError =>
    new SqlError('syntax_error', subject, { hint, location: locationOf(coldeflist[0]) });
  if (written.length > 1 && is_rowsfrom) {
    throw refuse(
      'ROWS FROM() with multiple functions cannot have a column definition list',
      'Put a separate column definition list for each function inside ROWS FROM().',
    );
  }
  if (written.length > 1) {
    throw refuse(
      'UNNEST() with multiple arguments cannot have a column definition list',
      'Use separate UNNEST() calls inside ROWS FROM(), and attach a column definition list to each one.',
    );
  }

  if (written[0]?.definitions) throw refuse('multiple column definition lists are not allowed for the same function');
  if (ordinality) {
    throw refuse(
      'WITH ORDINALITY cannot be used with a column definition list',
      'Put the column definition list inside ROWS FROM().',
    );
  }

  return written.map(({ node }) => ({ node, definitions: coldeflist }));
}

export function analyzeFunctionSource(scope: Scope, range: RangeFunction): ScopeItem {
  const { alias, ordinality = false, lateral = false } = range;
  const written = writtenFunctions(range);
  const functions = written.map((each) => analyzeSourceFunction(scope, each));
  const isLone = functions.length === 1;

  const columns = functions.flatMap(({ expression, fields }, i): readonly OutputColumn[] => {
    if (fields) return fields;
    const name =
      outputParameterName(scope, expression) ?? (isLone ? alias?.aliasname : undefined) ?? columnName(written[i]?.node);
    return [{ name, ...typeOf(expression) }];
  });
  if (ordinality) columns.push({ name: 'ordinality', ...plainType(TypeOid.int8) });

  const source: FunctionSource = {
    kind: 'function',
    source: newTreeId(),
    alias: alias?.aliasname,
    name: columnName(written[0]?.node),
    columns: withAliases(columns, alias),
    functions,
    ordinality,
    lateral,
  };

  const lone = isLone && !ordinality ? functions[0] : undefined;
  const item = sourceItem(scope, source, alias?.aliasname ?? source.name, lone?.expression.type);
  // The whole row of a function that returns a scalar is that scalar.
  return lone && !lone.fields ? { ...item, wholeRow: () => columnReference(lone.expression, source.source, 0) } : item;
}

function outputParameterName({ catalog }: Scope, expression: Expression): string | undefined {
  if (expression.kind !== 'call') return undefined;
  const output = catalog.get('routine', expression.routine).parameters.find(isOutput);
  return output?.name || undefined;
}

export function refuseNestedSets(expression: Expression): void {
  const nested = expression.arguments.map(findSetReturningCall).find((call) => call !== undefined);
  if (nested) {
    throw new SqlError('feature_not_supported', 'set-returning functions must appear at top level of FROM', {
      location: startOf(nested),
    });
  }
}

/** Whether a function in FROM can return this type as its one column. */
function isColumnType({ catalog }: Scope, type: number): boolean {
  return catalog.type(type).form !== 'pseudo' || type === TypeOid.void || type === TypeOid.cstring;
}

function analyzeSourceFunction(scope: Scope, { node, definitions }: WrittenFunction): SourceFunction {
  const { analysis, catalog } = scope;
  const analyzed = laterally(scope, true, () => analyzeIn(scope, 'functions in FROM', node));
  const expression = resolveUnknown(analysis, analyzed);
  refuseNestedSets(expression);

  const known = recordFields(analysis, expression);
  const isRecord = expression.type === TypeOid.record;
  const refuse = (problem: string): SqlError =>
    new SqlError('syntax_error', `a column definition list is ${problem}`, {
      location: locationOf(definitions?.[0]) ?? startOf(expression),
    });

  if (!definitions) {
    if (isRecord && !known) throw refuse('required for functions returning "record"');
    if (!known && !isColumnType(scope, expression.type)) {
      const message = `function "${columnName(node)}" in FROM has unsupported return type ${formatType(catalog, expression.type)}`;
      throw new SqlError('datatype_mismatch', message, { location: startOf(expression) });
    }
    return {
      expression,
      fields: known,
      positions: known?.map(({ position }) => position) ?? [],
      hasDefinitionList: false,
    };
  }

  if (known) {
    throw refuse(`redundant for a function ${isRecord ? 'with OUT parameters' : 'returning a named composite type'}`);
  }
  if (!isRecord) throw refuse('only allowed for functions returning "record"');
  const fields = definedColumns(scope, definitions);
  return { expression, fields, positions: [...fields.keys()], hasDefinitionList: true };
}

function definedColumns({ analysis, catalog }: Scope, definitions: readonly Node[]): OutputColumn[] {
  const seen = new Set<string>();
  return unwrapAll(definitions, 'ColumnDef').map(({ colname: name = '', typeName, collClause }) => {
    if (seen.has(name)) throw new SqlError('duplicate_column', `column name "${name}" specified more than once`);
    seen.add(name);

    const type = resolveTypeName(analysis.environment, present(typeName));
    const collation =
      collClause && catalog.names.collation(qualifiedName(strings(collClause.collname), collClause.location)).oid;
    return { name, ...type, collation: collation ?? type.collation };
  });
}
