/** The parameters and the result of a new routine. */

import type { FunctionParameter, FunctionParameterMode, Node } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import type { Condition } from '../../../runtime/sqlstates.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { Analysis } from '../../analyzer/analysis.ts';
import { coerceFor } from '../../analyzer/coercion.ts';
import { analyzeIn } from '../../analyzer/expressions.ts';
import { startOf } from '../../analyzer/locations.ts';
import { Scope } from '../../analyzer/scope.ts';
import { findTypeName, typeNameText } from '../../analyzer/type-names.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { formatType } from '../../catalog/object-names.ts';
import { isInput, isOutput, type ParameterMode, type Routine, type RoutineParameter } from '../../catalog/routines.ts';
import { isPolymorphic, polymorphicFamily } from '../../catalog/type-properties.ts';
import { unwrapAll } from '../../parser/nodes.ts';
import type { Session } from '../../session/session.ts';
import type { Expression } from '../../tree/expression.ts';
import { bindPolymorphicTypes } from '../../typing/polymorphism.ts';
import { noteReference } from './lookup.ts';

const MAX_PARAMETERS = 100;

export type Signature = Pick<Routine, 'parameters' | 'argumentTypes' | 'defaults' | 'variadicType'>;

const MODES: Record<FunctionParameterMode, ParameterMode> = {
  FUNC_PARAM_DEFAULT: 'in',
  FUNC_PARAM_IN: 'in',
  FUNC_PARAM_OUT: 'out',
  FUNC_PARAM_INOUT: 'inout',
  FUNC_PARAM_VARIADIC: 'variadic',
  FUNC_PARAM_TABLE: 'table',
};

export function invalidDefinition(message: string, fields: SqlError['fields'] = {}): SqlError {
  return new SqlError('invalid_function_definition', message, fields);
}

/** Returns the type of the elements of a variadic parameter, or 0 if the type cannot be variadic. */
function variadicElement(catalog: Catalog, type: number): number {
  if (type === TypeOid.any) return type;
  if (type === TypeOid.anyarray) return TypeOid.anyelement;
  return type === TypeOid.anycompatiblearray ? TypeOid.anycompatible : catalog.type(type).element;
}

function readParameter(session: Session, written: FunctionParameter, form: Routine['form']): RoutineParameter {
  const typeName = present(written.argType);
  const { location } = typeName;
  const type = findTypeName(session, typeName)?.type;
  if (type === undefined) {
    throw new SqlError('undefined_object', `type ${typeNameText(typeName)} does not exist`, { location });
  }
  if (typeName.setof) throw invalidDefinition(`${form}s cannot accept set arguments`, { location: written.location });

  return {
    name: written.name ?? '',
    type: noteReference(session, typeName, type),
    mode: MODES[written.mode ?? 'FUNC_PARAM_IN'],
  };
}

function readDefault(session: Session, node: Node, type: number): Expression {
  const analysis = new Analysis(session);
  const value = analyzeIn(new Scope(analysis), 'parameter defaults', node);
  if (!isPolymorphic(type)) return coerceFor(analysis, value, type, 'DEFAULT');

  const { catalog } = session;
  if (bindPolymorphicTypes(catalog, [value.type], [type])) return value;
  const message = `argument of DEFAULT must be type ${formatType(catalog, type)}, not type ${formatType(catalog, value.type)}`;
  throw new SqlError('datatype_mismatch', message, { location: startOf(value) });
}

export function readSignature(session: Session, nodes: readonly Node[] | undefined, form: Routine['form']): Signature {
  const parameters: RoutineParameter[] = [];
  const defaults: Expression[] = [];
  let variadicType = 0;

  for (const written of unwrapAll(nodes, 'FunctionParameter')) {
    const refuse = (message: string): SqlError => invalidDefinition(message, { location: written.location });
    const parameter = readParameter(session, written, form);
    const { name, type, mode } = parameter;

    if (variadicType && isInput(parameter)) throw refuse('VARIADIC parameter must be the last input parameter');
    if (variadicType && form === 'procedure') throw refuse('VARIADIC parameter must be the last parameter');
    if (mode === 'variadic') {
      variadicType = variadicElement(session.catalog, type);
      if (variadicType === 0) throw refuse('VARIADIC parameter must be an array');
    }

    const clashes = (other: RoutineParameter): boolean =>
      other.name === name && ((isInput(other) && isInput(parameter)) || (isOutput(other) && isOutput(parameter)));
    if (name !== '' && parameters.some(clashes)) throw refuse(`parameter name "${name}" used more than once`);

    if (written.defexpr) {
      if (!isInput(parameter)) throw refuse('only input parameters can have default values');
      defaults.push(readDefault(session, written.defexpr, type));
    } else if (defaults.length > 0) {
      if (isInput(parameter)) throw refuse('input parameters after one with a default value must also have defaults');
      if (form === 'procedure') throw refuse('procedure OUT parameters cannot appear after one with a default value');
    }
    parameters.push(parameter);
  }

  const argumentTypes = parameters.filter(isInput).map(({ type }) => type);
  if (argumentTypes.length > MAX_PARAMETERS) {
    throw new SqlError('too_many_arguments', `functions cannot have more than ${MAX_PARAMETERS} arguments`);
  }
  return { parameters, argumentTypes, defaults, variadicType };
}

const RANGE_TYPES: readonly number[] = [
  TypeOid.anyrange,
  TypeOid.anymultirange,
  TypeOid.anycompatiblerange,
  TypeOid.anycompatiblemultirange,
];

/** For messages, the input types that decide a polymorphic type of each family. Only a range decides a range. */
const DECIDING_TYPES = {
  simple: {
    any: 'anyelement, anyarray, anynonarray, anyenum, anyrange, or anymultirange',
    range: 'anyrange or anymultirange',
  },
  compatible: {
    any: 'anycompatible, anycompatiblearray, anycompatiblenonarray, anycompatiblerange, or anycompatiblemultirange',
    range: 'anycompatiblerange or anycompatiblemultirange',
  },
};

/** Checks that a polymorphic type follows from the inputs. `what` is `result` or `transition`. */
export function checkDeducible(
  catalog: Catalog,
  type: number,
  inputs: readonly number[],
  what: string,
  condition: Condition = 'invalid_function_definition',
): void {
  const family = polymorphicFamily(type);
  const isRange = RANGE_TYPES.includes(type);
  const decides = (input: number): boolean =>
    polymorphicFamily(input) === family && (!isRange || RANGE_TYPES.includes(input));
  if (!family || inputs.some(decides)) return;

  const deciding = DECIDING_TYPES[family][isRange ? 'range' : 'any'];
  throw new SqlError(condition, `cannot determine ${what} data type`, {
    detail: `A result of type ${formatType(catalog, type)} requires at least one input of type ${deciding}.`,
  });
}

export function checkResultTypes(catalog: Catalog, { resultType, parameters, argumentTypes }: Routine): void {
  for (const type of [resultType, ...parameters.filter(isOutput).map(({ type }) => type)]) {
    checkDeducible(catalog, type, argumentTypes, 'result');
    if (type !== TypeOid.internal || argumentTypes.includes(type)) continue;
    const detail = 'A result of type internal requires at least one input of type internal.';
    throw invalidDefinition('unsafe use of pseudo-type "internal"', { detail });
  }
}
