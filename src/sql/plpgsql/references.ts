/** Resolves the names in a body's SQL to its variables. A variable becomes the parameter whose number is its slot. */

import { notSupported, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Variables } from '../analyzer/analysis.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { formatType } from '../catalog/object-names.ts';
import { columnsOfFields, typeOfField } from '../routines/call-types.ts';
import { parameterNode } from '../routines/inner-statements.ts';
import { constant, plainType } from '../tree/builders.ts';
import { type Expression, isSystemColumn, type Parameter } from '../tree/expression.ts';
import type { OutputColumn } from '../tree/query.ts';
import type { Frame } from './frame.ts';
import { findVariable, type Names } from './names.ts';
import { fieldPosition, fieldsOfVariable, missingField, type Shape, sameShape } from './shapes.ts';
import type { Target, Variable } from './tree.ts';

/** The type of a record, or of one field of it. Returns undefined if the record has no such field. */
function typeOfPart({ type, fields }: Shape, field: string | undefined): number | undefined {
  return field === undefined ? type.type : fields[fieldPosition(fields, field)]?.type.oid;
}

/**
 * The variables used by one analysis of a piece of SQL. The analysis is valid while the records among them keep their
 * shapes.
 */
export class References implements Variables {
  /** The variables and fields that the SQL reads, in the order of their first use. */
  readonly used: Target[] = [];
  readonly suppliedTable: (name: string) => readonly OutputColumn[] | undefined;
  /** The variables whose shape was relied on. */
  readonly shaped: Variable[] = [];
  private readonly shapes: (Shape | undefined)[];
  private readonly catalog: Catalog;
  private readonly conflict: string;
  private readonly firesAfter: boolean;

  constructor(
    frame: Frame,
    private readonly names: Names,
  ) {
    this.shapes = [...frame.shapes];
    this.catalog = frame.session.catalog;
    this.conflict = frame.program.variableConflict;
    this.firesAfter = frame.firesAfter;
    this.suppliedTable = frame.suppliedTable;
  }

  /** Whether the analysis holds for the frame. As in PostgreSQL, a value that was used may not change its type. */
  fits({ shapes }: Frame): boolean {
    for (const variable of this.shaped) {
      const before = this.shapes[variable.slot];
      const now = shapes[variable.slot];
      if (before === now) continue;
      if (before && now && variable.form === 'record') this.refuseChangedTypes(variable, before, now);
      if (!before || !now || !sameShape(before, now)) return false;
      this.shapes[variable.slot] = now;
    }
    return true;
  }

  beforeColumn(names: readonly string[], _scope: unknown, location: number | undefined): Expression | undefined {
    return this.conflict === 'use_variable' ? this.resolve(names, location, false) : undefined;
  }

  afterColumn(
    names: readonly string[],
    column: Expression | undefined,
    _scope: unknown,
    location: number | undefined,
  ): Expression | undefined {
    if (column && this.conflict !== 'error') return undefined;
    const variable = this.resolve(names, location, !column);
    if (!column || !variable) return variable;
    throw new SqlError('ambiguous_column', `column reference "${names.join('.')}" is ambiguous`, {
      detail: 'It could refer to either a PL/pgSQL variable or a table column.',
      location,
    });
  }

  parameter(number: number, location: number | undefined): Expression | undefined {
    return this.resolve([`$${number}`], location, true);
  }

  cursorName(name: string): Expression | undefined {
    const found = findVariable(this.names, [name]);
    return found?.variable.type.type === TypeOid.refcursor ? this.valueOf(found, undefined) : undefined;
  }

  fieldsOf({ index }: Parameter): readonly OutputColumn[] | undefined {
    const variable = this.shaped.find(({ slot }) => slot === index);
    return variable && columnsOfFields(fieldsOfVariable(this.catalog, variable, this.shapes[index]));
  }

  valueOf({ variable, field }: Target, location: number | undefined): Expression {
    const { slot, form } = variable;
    const shape = this.shapes[slot];
    if ((form === 'record' || form === 'operand') && !this.shaped.includes(variable)) this.shaped.push(variable);
    if (!this.used.some((each) => each.variable === variable && each.field === field)) {
      this.used.push({ variable, field });
    }

    const whole = parameterNode(shape?.type ?? variable.type, slot, location);
    if (field === undefined) return whole;

    const fields = fieldsOfVariable(this.catalog, variable, shape);
    const position = fieldPosition(fields, field);
    const found = fields[position];
    if (!found) return this.systemField(variable, field, whole);
    return { kind: 'field', ...typeOfField(found), arguments: [whole], location, position };
  }

  /**
   * Resolves a system column of a record. Only `tableoid` of a trigger's row is known, and it is 0 until the row is
   * stored.
   */
  private systemField(variable: Variable, name: string, { type }: Parameter): Expression {
    if (!isSystemColumn(name)) throw missingField(variable, name);
    const table = variable.name === 'new' || variable.name === 'old' ? this.catalog.type(type).relation : undefined;
    if (name !== 'tableoid' || table === undefined) throw notSupported(`the system column ${name} of a record`);
    return constant(plainType(TypeOid.oid), variable.name === 'old' || this.firesAfter ? table : 0);
  }

  /** With `isRequired`, an unknown field of a record is an error. Otherwise the name is left to the table's columns. */
  private resolve(names: readonly string[], location: number | undefined, isRequired: boolean): Expression | undefined {
    const found = names.length <= 3 ? findVariable(this.names, names) : undefined;
    if (!found || names.length > found.used + 1) return undefined;

    const { variable } = found;
    const field = names[found.used];
    if (field === undefined || field === '*') return this.valueOf({ variable }, location);

    const shape = this.shapes[variable.slot];
    const isKnown = shape !== undefined || variable.form === 'row';
    if (!isRequired && isKnown && fieldPosition(fieldsOfVariable(this.catalog, variable, shape), field) < 0) {
      return undefined;
    }
    return this.valueOf({ variable, field }, location);
  }

  private refuseChangedTypes(variable: Variable, before: Shape, now: Shape): void {
    for (const { field, variable: owner } of this.used) {
      if (owner !== variable) continue;
      const planned = typeOfPart(before, field);
      const actual = typeOfPart(now, field);
      if (planned === undefined || actual === undefined || planned === actual) continue;

      const plannedName = formatType(this.catalog, planned);
      const actualName = formatType(this.catalog, actual);
      const subject = `type of parameter ${variable.slot + 1} (${actualName})`;
      const message = `${subject} does not match that when preparing the plan (${plannedName})`;
      throw new SqlError('datatype_mismatch', message);
    }
  }
}
