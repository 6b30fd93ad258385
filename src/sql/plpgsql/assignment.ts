/** Stores values and rows in variables, converting them to the variables' types. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Field } from '../../types/data-type.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { RecordValue, type Row, type Value } from '../../types/value.ts';
import { baseType } from '../catalog/type-properties.ts';
import { typeOfField } from '../routines/call-types.ts';
import { type ExtraCheck, extraCheckLevel } from '../session/plpgsql-settings.ts';
import { plainType } from '../tree/builders.ts';
import type { Typed } from '../tree/expression.ts';
import type { Frame } from './frame.ts';
import { isWholeRow } from './parser.ts';
import { fieldPosition, fieldsOfVariable, missingField, type Shape, shapeOfFields, shapeOfType } from './shapes.ts';
import type { Target, Variable } from './tree.ts';

/** The type of a null that no expression produced. Converting it to a domain checks the domain's constraints. */
export const NO_TYPE = plainType(TypeOid.unknown);

export function needsConversion(from: Typed, to: Typed): boolean {
  return from.type !== to.type || (to.typmod >= 0 && from.typmod !== to.typmod);
}

export function* convert(frame: Frame, value: Value, from: Typed, to: Typed): Task<Value> {
  if (!needsConversion(from, to)) return value;
  const scalar = frame.environment.conversion(from, to);
  return scalar.waits ? yield* scalar.run([value], frame.execution) : scalar.run([value], frame.execution);
}

/** Sets a variable to a value that already has the variable's type. */
export function store(frame: Frame, variable: Variable, value: Value): void {
  if (value === null && variable.notNull) {
    const message = `null value cannot be assigned to variable "${variable.name}" declared NOT NULL`;
    throw new SqlError('null_value_not_allowed', message);
  }
  frame.values[variable.slot] = value;
}

export function shapeOfValue({ session }: Frame, value: RecordValue, { type }: Typed): Shape {
  const { catalog } = session;
  return type === TypeOid.record ? shapeOfFields(value.fields) : shapeOfType(catalog, baseType(catalog, type));
}

export function* assign(frame: Frame, target: Target, value: Value, type: Typed): Task<void> {
  const { variable, field } = target;
  if (field !== undefined) return yield* assignField(frame, variable, field, value, type);
  if (variable.form === 'scalar') return store(frame, variable, yield* convert(frame, value, type, variable.type));

  if (value === null) {
    if (variable.isDomain) yield* convert(frame, null, NO_TYPE, variable.type);
    frame.shapes[variable.slot] = undefined;
    return store(frame, variable, null);
  }

  if (!(value instanceof RecordValue)) {
    throw new SqlError('datatype_mismatch', 'cannot assign non-composite value to a record variable');
  }
  if (variable.form === 'row' && type.type === variable.type.type) return store(frame, variable, value);
  yield* assignRow(frame, [target], value.values, shapeOfValue(frame, value, type));
}

/** Copies the row in a variable with one field changed. The other fields of a null row become null. */
function withField(
  frame: Frame,
  { slot }: Variable,
  fields: readonly Field[],
  position: number,
  value: Value,
): RecordValue {
  const before = (frame.values[slot] as RecordValue | null)?.values;
  const values = before?.length === fields.length ? before.slice() : fields.map((_, i) => before?.[i] ?? null);
  values[position] = value;
  return new RecordValue(fields, values);
}

export type FieldSetter = (frame: Frame, value: Value) => void;

/**
 * Prepares an assignment to a field, which stays valid while the variable keeps its shape. Returns undefined if the
 * assignment needs a conversion or a check.
 */
export function fieldSetter(
  { session, shapes }: Frame,
  { variable, field: name }: Target,
  type: Typed,
): FieldSetter | undefined {
  if (name === undefined || variable.isDomain) return undefined;
  const fields = fieldsOfVariable(session.catalog, variable, shapes[variable.slot]);
  const position = fieldPosition(fields, name);
  const field = fields[position];
  if (!field || needsConversion(type, typeOfField(field))) return undefined;
  return (frame, value) => {
    frame.values[variable.slot] = withField(frame, variable, fields, position, value);
  };
}

function* assignField(frame: Frame, variable: Variable, name: string, value: Value, type: Typed): Task<void> {
  const fields = fieldsOfVariable(frame.session.catalog, variable, frame.shapes[variable.slot]);
  const position = fieldPosition(fields, name);
  const field = fields[position];
  if (!field) throw missingField(variable, name);

  const row = withField(frame, variable, fields, position, yield* convert(frame, value, type, typeOfField(field)));
  frame.values[variable.slot] = variable.isDomain ? yield* checkDomain(frame, variable, row) : row;
}

function checkDomain(frame: Frame, { type }: Variable, row: RecordValue): Task<Value> {
  return convert(frame, row, plainType(baseType(frame.session.catalog, type.type)), type);
}

/** The fast path of `assignRow`. Returns false, and assigns nothing, if the row needs a conversion. */
export function tryAssignRow(frame: Frame, targets: readonly Target[], row: Row | undefined, shape: Shape): boolean {
  const { fields } = shape;
  const first = targets[0];
  if (first?.variable.form === 'record' && first.field === undefined) {
    frame.values[first.variable.slot] = new RecordValue(fields, row ?? fields.map(() => null));
    frame.shapes[first.variable.slot] = shape;
    return true;
  }

  const fits = ({ variable: { form, type } }: Target, position: number): boolean => {
    const field = fields[position];
    return form === 'scalar' && field?.type.oid === type.type && (type.typmod < 0 || field.typmod === type.typmod);
  };
  if (!row || targets.length !== fields.length || !targets.every(fits)) return false;

  for (const [position, { variable }] of targets.entries()) store(frame, variable, row[position] ?? null);
  return true;
}

/** Puts a row into one row variable, or its columns into a list of targets. A missing row is all nulls. */
export function* assignRow(frame: Frame, targets: readonly Target[], row: Row | undefined, shape: Shape): Task<void> {
  if (tryAssignRow(frame, targets, row, shape)) return;

  const whole = targets[0] && isWholeRow(targets[0]) ? targets[0].variable : undefined;
  const sources = shape.fields.flatMap((field, position) =>
    field.dropped ? [] : { value: row?.[position] ?? null, type: typeOfField(field) },
  );
  const fields = whole && fieldsOfVariable(frame.session.catalog, whole, undefined);
  const count = fields?.filter(({ dropped }) => !dropped).length ?? targets.length;
  if (row) {
    // A warning is given for each target that has no column, and once for any surplus of columns.
    const mismatches = sources.length > count ? 1 : count - sources.length;
    for (let i = 0; i < mismatches; i++) reportMismatch(frame);
  }

  if (!whole || !fields) {
    for (const [i, target] of targets.entries()) {
      yield* assign(frame, target, sources[i]?.value ?? null, sources[i]?.type ?? NO_TYPE);
    }
    return;
  }

  const values: Value[] = [];
  for (const field of fields) {
    if (field.dropped) {
      values.push(null);
      continue;
    }
    const source = sources.shift();
    values.push(yield* convert(frame, source?.value ?? null, source?.type ?? NO_TYPE, typeOfField(field)));
  }
  const record = new RecordValue(fields, values);
  frame.values[whole.slot] = whole.isDomain ? yield* checkDomain(frame, whole, record) : record;
}

function reportMismatch(frame: Frame): void {
  const hint = 'Make sure the query returns the exact list of columns.';
  reportExtraCheck(frame, 'strict_multi_assignment', (level) => {
    const detail = `strict_multi_assignment check of extra_${level} is active.`;
    const message = 'number of source and target fields in assignment does not match';
    return new SqlError('datatype_mismatch', message, { detail, hint });
  });
}

/**
 * Raises the problem as an error or a warning if `plpgsql.extra_errors` or `plpgsql.extra_warnings` lists the check.
 */
export function reportExtraCheck({ session }: Frame, check: ExtraCheck, problem: (level: string) => SqlError): void {
  const level = extraCheckLevel(session, check);
  if (!level) return;
  const error = problem(level);
  if (level === 'errors') throw error;
  session.notice({ severity: 'WARNING', message: error.message, code: error.code, ...error.fields });
}
