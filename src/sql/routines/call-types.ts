/** The types of one call of a routine, with the polymorphic ones resolved. */

import { present } from '../../runtime/sql-error.ts';
import type { Field } from '../../types/data-type.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { isInput, isOutput, type Routine } from '../catalog/routines.ts';
import { isCollatable, isPolymorphic, relationOfType, typed } from '../catalog/type-properties.ts';
import type { CallSite } from '../functions/builtin.ts';
import { NO_COLLATION, type Typed } from '../tree/expression.ts';
import { bindPolymorphicTypes, resolvePolymorphicType } from '../typing/polymorphism.ts';

export interface RowColumn extends Typed {
  readonly name: string;
  readonly dropped?: boolean | undefined;
}

export interface CallTypes {
  /** The types of all parameters, including OUT parameters. */
  readonly parameters: readonly Typed[];
  readonly result: Typed;
  /** The columns of a result that is a row, if they are known. */
  readonly columns: readonly RowColumn[] | undefined;
  /** The collation of the inputs. */
  readonly collation: number;
  /** Calls with the same key can share one prepared form of the routine. */
  readonly key: string;
}

export function typeOfField({ type, typmod, collation }: Field): Typed {
  return { type: type.oid, typmod, collation: collation?.oid ?? NO_COLLATION };
}

export function columnsOfFields(fields: readonly Field[]): RowColumn[] {
  return fields.map((field) => ({ ...typeOfField(field), name: field.name, dropped: field.dropped }));
}

/** Whether the OUT parameters make up a record. A function's only OUT parameter is its result as it is. */
export function returnsParametersAsRow(routine: Routine): boolean {
  return routine.parameters.filter(isOutput).length > (routine.form === 'procedure' ? 0 : 1);
}

export function withCollation(catalog: Catalog, type: Typed, collation: number): Typed {
  return collation > 0 && isCollatable(catalog, type.type) ? { ...type, collation } : type;
}

/** `inputs` are the types of the arguments. `expected` is the caller's column definition list. */
export function resolveCallTypes(
  catalog: Catalog,
  routine: Routine,
  inputs: readonly number[],
  collation = NO_COLLATION,
  expected?: readonly RowColumn[],
): CallTypes {
  const binding = bindPolymorphicTypes(catalog, inputs, routine.argumentTypes) ?? { simple: {}, compatible: {} };
  const resolve = (declared: number, given?: number): Typed => {
    const takesArgumentType =
      declared === TypeOid.record || declared === TypeOid.recordArray || isPolymorphic(declared);
    const type = takesArgumentType && given !== undefined ? given : resolvePolymorphicType(catalog, declared, binding);
    return withCollation(catalog, typed(catalog, type), collation);
  };

  let position = 0;
  const parameters = routine.parameters.map((each) =>
    resolve(each.type, isInput(each) ? inputs[position++] : undefined),
  );
  const result = resolve(routine.resultType);

  const outputs = routine.parameters.flatMap((each, i) =>
    isOutput(each) ? { ...present(parameters[i]), name: each.name } : [],
  );
  const columns: CallTypes['columns'] = returnsParametersAsRow(routine)
    ? outputs.map((output, i) => ({ ...output, name: output.name || `column${i + 1}` }))
    : (relationOfType(catalog, result.type)?.columns ?? expected);

  const shape = columns?.map(({ name, type, typmod, dropped }) => (dropped ? '' : `${type} ${typmod} ${name}`));
  const key = JSON.stringify([parameters.map(({ type }) => type), collation, shape]);
  return { parameters, result, columns, collation, key };
}

export function typesOfCallSite(catalog: Catalog, routine: Routine, call: CallSite): CallTypes {
  const inputs = routine.argumentTypes.map((_, position) => call.argumentType(position).oid);
  const { fields } = call.resultType;
  return resolveCallTypes(catalog, routine, inputs, call.collation?.oid, fields && columnsOfFields(fields));
}

export function inputTypes(routine: Routine, types: CallTypes): Typed[] {
  return types.parameters.filter((_, position) => isInput(present(routine.parameters[position])));
}
