/**
 * Analyzes field selection and subscripts, for reading and as the target of an assignment.
 *
 * An assignment to a part becomes an expression for the whole new value. `SET a[1].x = 5` sets `a` to a copy of `a`
 * whose first element is a copy of `a[1]` with the field `x` replaced.
 */

import type { A_Indices, A_Indirection, Node } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { MAX_DIMENSIONS } from '../../types/array/dimensions.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { formatType } from '../catalog/object-names.ts';
import { baseTypeAndTypmod, isRowType, relationOfType, typed } from '../catalog/type-properties.ts';
import { keyedAccess } from '../functions/loaded-extensions.ts';
import { match, unwrap } from '../parser/nodes.ts';
import { constant, plainType, typeOf } from '../tree/builders.ts';
import { type Expression, isSystemColumn, type Subscript, type Typed, WHOLE_ROW } from '../tree/expression.ts';
import { canCoerce } from '../typing/cast-paths.ts';
import { coerceArgument, tryCoerce } from './coercion.ts';
import { analyzeExpression } from './expressions.ts';
import { callAsField } from './function-calls.ts';
import { startOf } from './locations.ts';
import { type RecordField, recordFields } from './record-fields.ts';
import type { Scope } from './scope.ts';

/** The types that can be subscripted, from 0, without being arrays. */
const FIXED_LENGTH_ELEMENTS = new Map<number, number>([
  [TypeOid.point, TypeOid.float8],
  [TypeOid.name, TypeOid.char],
]);
const REWRITE_OR_CAST = 'You will need to rewrite or cast the expression.';

/** A field's name, or a run of subscripts. */
type Step = string | readonly A_Indices[];

export function stepsOf(nodes: readonly Node[] | undefined, location: number | undefined): Step[] {
  const steps: (string | A_Indices[])[] = [];
  for (const node of nodes ?? []) {
    const indices = match(node, 'A_Indices');
    const last = steps.at(-1);
    if (match(node, 'A_Star')) {
      throw new SqlError('feature_not_supported', 'row expansion via "*" is not supported here', { location });
    }
    if (!indices) steps.push(unwrap(node, 'String').sval ?? '');
    else if (Array.isArray(last)) last.push(indices);
    else steps.push([indices]);
  }
  return steps;
}

export function analyzeIndirection(scope: Scope, { arg, indirection }: A_Indirection): Expression {
  let result = analyzeExpression(scope, arg);
  const location = startOf(result);
  for (const step of stepsOf(indirection, location)) {
    result =
      typeof step === 'string' ? selectNamedField(scope, result, step, location) : subscript(scope, result, step);
  }
  return result;
}

function selectNamedField(scope: Scope, record: Expression, name: string, location: number | undefined): Expression {
  const field = callAsField(scope, record, name, location);
  if (field) return field;

  const { analysis, catalog } = scope;
  const type = formatType(catalog, record.type);
  if (!isRowType(catalog, record.type)) {
    const message = `column notation .${name} applied to type ${type}, which is not a composite type`;
    throw new SqlError('wrong_object_type', message, { location });
  }

  const owner =
    record.kind === 'column' && record.position === WHOLE_ROW ? analysis.sources.get(record.source) : undefined;
  const table = owner?.scope.allItems.find((item) => item.source === owner.source)?.name;
  if (table) throw new SqlError('undefined_column', `column ${table}.${name} does not exist`, { location });

  const message =
    record.type === TypeOid.record
      ? `could not identify column "${name}" in record data type`
      : `column "${name}" not found in data type ${type}`;
  throw new SqlError('undefined_column', message, { location });
}

/** Refuses subscripts that a type cannot take. `element` is 0 for a type without elements. */
function checkSubscriptable(
  { catalog }: Scope,
  container: Expression,
  type: number,
  element: number,
  indices: readonly A_Indices[],
): void {
  if (FIXED_LENGTH_ELEMENTS.has(type) && indices.some((index) => index.is_slice)) {
    throw new SqlError('feature_not_supported', 'slices of fixed-length arrays not implemented');
  }
  if (element === 0 && type !== TypeOid.jsonb) {
    const message = `cannot subscript type ${formatType(catalog, type)} because it does not support subscripting`;
    throw new SqlError('datatype_mismatch', message, { location: startOf(container) });
  }
  if (element !== 0 && indices.length > MAX_DIMENSIONS) {
    const message = `number of array dimensions (${indices.length}) exceeds the maximum allowed (${MAX_DIMENSIONS})`;
    throw new SqlError('program_limit_exceeded', message);
  }
}

function subscript(scope: Scope, container: Expression, indices: readonly A_Indices[]): Subscript {
  const { catalog } = scope;
  const base = baseTypeAndTypmod(catalog, container.type, container.typmod);
  const containerType = catalog.type(base.type);
  if (keyedAccess(containerType)) return keySubscript(scope, container, containerType.name, indices);

  const element = FIXED_LENGTH_ELEMENTS.get(base.type) ?? containerType.element;
  checkSubscriptable(scope, container, base.type, element, indices);

  // If any subscript is a slice, all are, and `[n]` then stands for `[1:n]`.
  const slice = indices.some((index) => index.is_slice);
  const parts = indices.map(({ is_slice, lidx, uidx }) => {
    if (element === 0) return { upper: jsonbSubscript(scope, uidx ?? lidx, slice) };
    const lower = slice && !is_slice ? constant(plainType(TypeOid.int4), 1) : lidx && arraySubscript(scope, lidx);
    return { lower, upper: uidx && arraySubscript(scope, uidx) };
  });
  const boundValues = parts.flatMap(({ lower, upper }) => [lower, upper]).filter((bound) => bound !== undefined);

  const sliceType = element === 0 ? base.type : catalog.type(element).array || base.type;
  return {
    kind: 'subscript',
    type: slice || element === 0 ? sliceType : element,
    typmod: base.typmod,
    collation: container.collation,
    explicitCollation: container.explicitCollation,
    arguments: [container, ...boundValues],
    bounds: parts.map(({ lower, upper }) => ({ lower: lower !== undefined, upper: upper !== undefined })),
    slice,
    assigns: false,
  };
}

/** Subscripts an extension's type that takes one text key, as `hstore` does. */
function keySubscript(scope: Scope, container: Expression, typeName: string, indices: readonly A_Indices[]): Subscript {
  const [index, other] = indices;
  if (!index || other || index.is_slice) {
    throw new SqlError('feature_not_supported', `${typeName} allows only one subscript`);
  }

  const written = analyzeExpression(scope, index.uidx);
  const text = typed(scope.catalog, TypeOid.text, -1);
  const key = tryCoerce(scope.analysis, written, text, 'assignment');
  if (!key) {
    throw new SqlError('datatype_mismatch', `${typeName} subscript must have type text`, {
      location: startOf(written),
    });
  }

  const bounds = [{ lower: false, upper: true }];
  return { kind: 'subscript', ...text, arguments: [container, key], bounds, slice: false, assigns: false };
}

function arraySubscript(scope: Scope, node: Node | undefined): Expression {
  const index = analyzeExpression(scope, node);
  const coerced = tryCoerce(scope.analysis, index, plainType(TypeOid.int4), 'assignment');
  if (coerced) return coerced;
  throw new SqlError('datatype_mismatch', 'array subscript must have type integer', { location: startOf(index) });
}

function jsonbSubscript(scope: Scope, node: Node | undefined, slice: boolean): Expression {
  const { analysis, catalog } = scope;
  const index = node && analyzeExpression(scope, node);
  const location = startOf(index);
  if (slice || !index) throw new SqlError('datatype_mismatch', 'jsonb subscript does not support slices', { location });

  const types = [TypeOid.text, TypeOid.int4].filter((type) => canCoerce(catalog, index.type, type, 'implicit'));
  if (types[0] && (types.length === 1 || index.type === TypeOid.unknown)) {
    return coerceArgument(analysis, index, types[0]);
  }

  throw new SqlError('datatype_mismatch', `subscript type ${formatType(catalog, index.type)} is not supported`, {
    hint: `jsonb subscript must be coercible to ${types.length > 1 ? 'only one type,' : 'either'} integer or text.`,
    location,
  });
}

interface AssignmentTarget {
  /** The name of the column, variable or field, for messages. */
  readonly name: string;
  readonly type: Typed;
  readonly location: number | undefined;
  readonly context: 'assignment' | 'plpgsql';
}

/** Returns an expression for `current`, with the part that `steps` lead to set to `value`. */
export function assignPart(
  scope: Scope,
  target: AssignmentTarget,
  current: Expression,
  steps: readonly Step[],
  value: Expression,
): Expression {
  const [step, ...rest] = steps;
  if (step === undefined) return coerceAssigned(scope, target, value, `subfield "${target.name}" is of type`);

  const { analysis, catalog } = scope;
  const base = baseTypeAndTypmod(catalog, target.type.type, target.type.typmod);
  // A domain is checked once, after all of the statement's assignments to its parts.
  const container = current.kind === 'domainCast' ? current.arguments[0] : current;
  const whole = { ...typed(catalog, base.type, base.typmod), collation: target.type.collation };

  let result: Expression;
  if (typeof step === 'string') {
    const field = assignableField(scope, target, container, step);
    const part: Expression = { kind: 'field', ...typeOf(field), arguments: [container], position: field.position };
    const inner = assignPart(scope, { ...target, name: step, type: field }, part, rest, value);
    result = { kind: 'fieldAssignment', ...whole, arguments: [container, inner], position: field.position };
  } else {
    const part = subscript(scope, container, step);
    const partTarget = { ...target, type: typeOf(part) };
    const inner =
      rest.length > 0
        ? assignPart(scope, partTarget, part, rest, value)
        : coerceAssigned(scope, partTarget, value, `subscripted assignment to "${target.name}" requires type`);
    result = { ...part, ...whole, arguments: [...part.arguments, inner], assigns: true };
  }

  return present(tryCoerce(analysis, result, target.type, 'assignment'));
}

function assignableField(
  scope: Scope,
  { name, type, location }: AssignmentTarget,
  record: Expression,
  fieldName: string,
): RecordField {
  const { analysis, catalog } = scope;
  const subject = `cannot assign to field "${fieldName}" of column "${name}" because`;
  const typeName = formatType(catalog, type.type);
  const fields =
    relationOfType(catalog, type.type) || type.type === TypeOid.record ? recordFields(analysis, record) : undefined;
  if (!fields) {
    throw new SqlError('datatype_mismatch', `${subject} its type ${typeName} is not a composite type`, { location });
  }

  const field = fields.find((candidate) => candidate.name === fieldName);
  if (field) return field;
  const message = isSystemColumn(fieldName)
    ? `cannot assign to system column "${fieldName}"`
    : `${subject} there is no such column in data type ${typeName}`;
  throw new SqlError('undefined_column', message, { location });
}

/** Converts a value to its target's type. `subject` begins the message for a value of the wrong type. */
export function coerceAssigned(
  { analysis, catalog }: Scope,
  target: AssignmentTarget,
  value: Expression,
  subject: string,
): Expression {
  const coerced = tryCoerce(analysis, value, target.type, target.context);
  if (coerced) return coerced;
  const message = `${subject} ${formatType(catalog, target.type.type)} but expression is of type ${formatType(catalog, value.type)}`;
  throw new SqlError('datatype_mismatch', message, {
    hint: REWRITE_OR_CAST,
    location: startOf(value) ?? target.location,
  });
}
