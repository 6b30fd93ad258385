/** Runs RETURN NEXT and RETURN QUERY, and converts returned values to the routine's result type. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Field } from '../../types/data-type.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { RecordValue, type Value } from '../../types/value.ts';
import { baseType, isRowType } from '../catalog/type-properties.ts';
import { RowCollector } from '../executor/row-sink.ts';
import { returnsParametersAsRow } from '../routines/call-types.ts';
import { statementName } from '../routines/inner-statements.ts';
import { matchByPosition } from '../routines/returned-rows.ts';
import { plainType } from '../tree/builders.ts';
import { convert, NO_TYPE, shapeOfValue } from './assignment.ts';
import { EmbeddedExpression } from './embedded-sql.ts';
import type { Frame, TypedValue } from './frame.ts';
import { columnsOf, prepareQuery, runQuery } from './queries.ts';
import { fieldsOfVariable, shapeOfColumns } from './shapes.ts';
import type { StatementOf, Variable } from './tree.ts';

export function valueOfVariable(frame: Frame, { slot, type }: Variable): TypedValue {
  return { value: frame.values[slot] ?? null, type: frame.shapes[slot]?.type ?? type };
}

function* evaluateReturned(frame: Frame, source: EmbeddedExpression | Variable): Task<TypedValue> {
  if (!(source instanceof EmbeddedExpression)) return valueOfVariable(frame, source);
  const plan = source.planFor(frame);
  return { value: yield* source.evaluate(frame, plan), type: plan.type };
}

/** The fields that the caller expects of a row. */
function expectedFields({ session, types }: Frame): readonly Field[] | undefined {
  return types?.columns && shapeOfColumns(session.catalog, types.columns).fields;
}

function fieldsOfSet(frame: Frame): readonly Field[] {
  const fields = expectedFields(frame);
  if (fields) return fields;
  throw new SqlError('feature_not_supported', 'materialize mode required, but it is not allowed in this context');
}

function returnsRow({ session, types }: Frame): boolean {
  return isRowType(session.catalog, present(types).result.type);
}

/** Builds the result from the OUT parameters. */
export function valueOfOutputs(frame: Frame): Value {
  const values = frame.program.outputs.map(({ slot }) => frame.values[slot] ?? null);
  if (!returnsParametersAsRow(present(frame.routine))) return values[0] ?? null;
  return new RecordValue(fieldsOfSet(frame), values);
}

export function nonCompositeResult(): SqlError {
  return new SqlError('datatype_mismatch', 'cannot return non-composite value from function returning composite type');
}

/** Arranges a returned row as the expected fields. `problem` is the error message if they do not match. */
function* asResultRow(
  frame: Frame,
  { value, type }: TypedValue,
  fields: readonly Field[] | undefined,
  problem: string,
): Task<Value> {
  const { catalog } = frame.session;
  const { result } = present(frame.types);
  if (!(value instanceof RecordValue)) throw nonCompositeResult();
  if (!fields || (type.type === result.type && type.type !== TypeOid.record)) return value;

  const arrange = matchByPosition(catalog, shapeOfValue(frame, value, type).fields, fields, problem);
  const row = new RecordValue(fields, arrange(value.values));
  return yield* convert(frame, row, plainType(baseType(catalog, result.type)), result);
}

export function* convertResult(frame: Frame, returned: TypedValue): Task<Value> {
  const { result } = present(frame.types);
  if (!returnsRow(frame)) return yield* convert(frame, returned.value, returned.type, result);
  if (returned.value === null) {
    return result.type === TypeOid.record ? null : yield* convert(frame, null, NO_TYPE, result);
  }
  return yield* asResultRow(
    frame,
    returned,
    expectedFields(frame),
    'returned record type does not match expected record type',
  );
}

export function* runReturnNext(frame: Frame, { value: source }: StatementOf<'returnNext'>): Task<void> {
  const { results } = frame;
  if (!source) {
    frame.share(frame.program.outputs.map(({ slot }) => slot));
    results.push(valueOfOutputs(frame));
    return;
  }

  const next = yield* evaluateReturned(frame, source);
  if (!returnsRow(frame)) {
    results.push(yield* convert(frame, next.value, next.type, present(frame.types).result));
    return;
  }

  const fields = fieldsOfSet(frame);
  const isVariable = !(source instanceof EmbeddedExpression);
  if (next.value === null) {
    // This throws for a record variable that has not been assigned yet.
    if (isVariable) fieldsOfVariable(frame.session.catalog, source, frame.shapes[source.slot]);
    const nulls = fields.map(() => null);
    results.push(new RecordValue(fields, nulls));
    return;
  }

  const problem = isVariable
    ? 'wrong record type supplied in RETURN NEXT'
    : 'returned record type does not match expected record type';
  results.push(yield* asResultRow(frame, next, fields, problem));
}

export function* runReturnQuery(frame: Frame, statement: StatementOf<'returnQuery'>): Task<void> {
  const { catalog } = frame.session;
  const query = yield* prepareQuery(frame, statement.query);
  const isRow = returnsRow(frame);
  const fields = isRow
    ? fieldsOfSet(frame)
    : shapeOfColumns(catalog, [{ ...present(frame.types).result, name: '' }]).fields;

  const columns = columnsOf(frame, query);
  const arrange = frame.preparing(query.sql, () => {
    if (!columns) {
      throw new SqlError(
        'syntax_error',
        `${statementName(frame.session, query.statement.parsed.node)} query does not return tuples`,
      );
    }
    return matchByPosition(
      catalog,
      shapeOfColumns(catalog, columns).fields,
      fields,
      'structure of query does not match function result type',
    );
  });

  const collector = new RowCollector();
  yield* runQuery(frame, query, collector);
  for (const row of collector.rows) {
    frame.results.push(isRow ? new RecordValue(fields, arrange(row)) : (row[0] ?? null));
  }
  frame.rowCount = collector.rows.length;
  frame.found = frame.rowCount > 0;
}
