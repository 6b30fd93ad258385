/**
 * Analyzes the body of an SQL function: resolves the names of its parameters, and builds its result from the last
 * statement.
 */

import type { Node } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Analysis, Variables } from '../analyzer/analysis.ts';
import { tryCoerce } from '../analyzer/coercion.ts';
import { analyzeProcedureCall, callAsField } from '../analyzer/function-calls.ts';
import { Scope } from '../analyzer/scope.ts';
import { formatType } from '../catalog/object-names.ts';
import { isInput, isOutput, type Routine } from '../catalog/routines.ts';
import { constant, plainType, typeOf } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import type { OutputColumn } from '../tree/query.ts';
import { type CallTypes, inputTypes, type RowColumn } from './call-types.ts';
import { parameterNode } from './inner-statements.ts';

/**
 * Resolves `$1`, `name`, `name.field` and `routine.name` to parameters. A column hides a parameter of the same name.
 */
export function parameterVariables(routine: Routine, types: CallTypes): Variables {
  const inputs = inputTypes(routine, types);
  const names = routine.parameters.filter(isInput).map(({ name }) => name);
  const numbered = (index: number, location: number | undefined): Expression | undefined =>
    inputs[index] && parameterNode(inputs[index], index, location);

  return {
    parameter: (number, location) => numbered(number - 1, location),
    afterColumn(written, column, scope, location) {
      if (column || written.length > 3) return undefined;
      const parts = written.at(-1) === '*' ? written.slice(0, -1) : written;
      const isQualified = parts[0] === routine.name && parts[1] !== undefined && names.includes(parts[1]);
      const [name = '', field, ...rest] = isQualified ? parts.slice(1) : parts;
      const parameter = rest.length === 0 ? numbered(names.indexOf(name), location) : undefined;
      return parameter && field !== undefined ? callAsField(scope, parameter, field, location) : parameter;
    },
  };
}

export function refuseOutputArguments(analysis: Analysis, node: Node): void {
  if (!('CallStmt' in node) || !node.CallStmt.funccall) return;
  const call = analyzeProcedureCall(new Scope(analysis), node.CallStmt.funccall);
  if (!analysis.catalog.get('routine', call.routine).parameters.some(isOutput)) return;
  const message = 'calling procedures with output arguments is not supported in SQL functions';
  throw new SqlError('feature_not_supported', message);
}

/**
 * Refers to the columns of a statement's row as parameters. ROW(…) stays a constructor, so that it can become a named
 * type.
 */
export function rowAsParameters(columns: readonly OutputColumn[], targets: readonly Expression[] = []): Expression[] {
  return columns.map((column, index) => {
    const parameter = parameterNode(column, index);
    const target = targets[index];
    if (target?.kind !== 'row' || target.type !== TypeOid.record) return parameter;

    const fieldsOf = (row: Expression & { kind: 'row' }, value: Expression): Expression => ({
      ...row,
      arguments: row.arguments.map((part, position) => {
        const field: Expression = { kind: 'field', ...typeOf(part), arguments: [value], position };
        if (part.kind === 'row' && part.type === TypeOid.record) return fieldsOf(part, field);
        return part.kind === 'constant' ? part : field;
      }),
    });
    return fieldsOf(target, parameter);
  });
}

/**
 * Builds the function's result from the `values` of its last statement, which are undefined if that returns no rows.
 */
export function resultExpression(
  analysis: Analysis,
  routine: Routine,
  types: CallTypes,
  values: readonly Expression[] | undefined,
  names: readonly string[],
): Expression {
  const { catalog } = analysis;
  const { result } = types;
  const mismatch = (detail: string): SqlError => {
    const message = `return type mismatch in function declared to return ${formatType(catalog, result.type)}`;
    return new SqlError('invalid_function_definition', message, { detail });
  };
  if (!values) throw mismatch("Function's final statement must be SELECT or INSERT/UPDATE/DELETE/MERGE RETURNING.");

  const { form } = catalog.type(result.type);
  const lone = values.length === 1 ? values[0] : undefined;
  const whole = lone && routine.form !== 'procedure' ? tryCoerce(analysis, lone, result, 'assignment') : undefined;
  if (form === 'pseudo' && result.type !== TypeOid.record) {
    const message = `return type ${formatType(catalog, result.type)} is not supported for SQL functions`;
    throw new SqlError('invalid_function_definition', message);
  }

  if (whole) return whole;
  if (form !== 'composite' && result.type !== TypeOid.record) {
    throw mismatch(
      lone
        ? `Actual return type is ${formatType(catalog, lone.type)}.`
        : 'Final statement must return exactly one column.',
    );
  }

  const { columns } = types;
  const fields = columns ? convertColumns(analysis, columns, values, mismatch) : values;
  const fieldNames = columns?.map(({ name }) => name) ?? names;
  return { kind: 'row', ...plainType(result.type), arguments: fields, names: fieldNames, form: 'implicitCast' };
}

function convertColumns(
  analysis: Analysis,
  columns: readonly RowColumn[],
  values: readonly Expression[],
  mismatch: (detail: string) => SqlError,
): Expression[] {
  const { catalog } = analysis;
  let used = 0;
  const fields = columns.map((column) => {
    if (column.dropped) return constant(plainType(TypeOid.int4), null);
    const value = values[used++];
    if (!value) throw mismatch('Final statement returns too few columns.');
    const converted = tryCoerce(analysis, value, column, 'assignment');
    if (converted) return converted;

    const given = formatType(catalog, value.type);
    const wanted = formatType(catalog, column.type);
    throw mismatch(`Final statement returns ${given} instead of ${wanted} at column ${used}.`);
  });
  if (used < values.length) throw mismatch('Final statement returns too many columns.');
  return fields;
}
