/** A shape is the type and the fields of the row that a `record` variable holds at the moment. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Field } from '../../types/data-type.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType, fieldsOf } from '../catalog/data-types.ts';
import type { RowColumn } from '../routines/call-types.ts';
import { plainType } from '../tree/builders.ts';
import type { Typed } from '../tree/expression.ts';
import type { Variable } from './tree.ts';

export interface Shape {
  readonly type: Typed;
  readonly fields: readonly Field[];
}

/** Keeps one shape for each list of fields or columns, so that most shapes can be compared by identity. */
const anonymousShapes = new WeakMap<object, Shape>();

export function shapeOfFields(fields: readonly Field[]): Shape {
  let shape = anonymousShapes.get(fields);
  if (!shape) {
    shape = { type: plainType(TypeOid.record), fields };
    anonymousShapes.set(fields, shape);
  }
  return shape;
}

export function shapeOfColumns(catalog: Catalog, columns: readonly RowColumn[]): Shape {
  let shape = anonymousShapes.get(columns);
  if (!shape) {
    shape = shapeOfFields(fieldsOf(catalog, columns));
    anonymousShapes.set(columns, shape);
  }
  return shape;
}

function resolveShape(catalog: Catalog, oid: number): Shape {
  return { type: plainType(oid), fields: dataType(catalog, oid).fields ?? [] };
}

export function shapeOfType(catalog: Catalog, oid: number): Shape {
  return catalog.derived.rowShapes.get(oid, resolveShape);
}

export function sameShape(a: Shape, b: Shape): boolean {
  const isSame = (x: Field, y: Field | undefined): boolean =>
    x.name === y?.name && x.type.oid === y.type.oid && x.typmod === y.typmod && x.collation === y.collation;
  if (a.type.type !== b.type.type || a.fields.length !== b.fields.length) return false;
  return a.fields.every((field, position) => isSame(field, b.fields[position]));
}

/** The current fields of a variable. A named type may have been altered, so its fields are looked up. */
export function fieldsOfVariable(catalog: Catalog, variable: Variable, shape: Shape | undefined): readonly Field[] {
  const { type } = shape?.type ?? variable.type;
  if (type !== TypeOid.record) return shapeOfType(catalog, type).fields;
  if (shape) return shape.fields;
  throw new SqlError('object_not_in_prerequisite_state', `record "${variable.name}" is not assigned yet`, {
    detail: 'The tuple structure of a not-yet-assigned record is indeterminate.',
  });
}

export function fieldPosition(fields: readonly Field[], name: string): number {
  return fields.findIndex((field) => field.name === name && !field.dropped);
}

export function missingField(variable: Variable, name: string): SqlError {
  return new SqlError('undefined_column', `record "${variable.name}" has no field "${name}"`);
}
