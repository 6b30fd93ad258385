/** Binds a call of a routine: finds its implementation, and makes the function that generated code calls. */

import { notSupported, present } from '../../runtime/sql-error.ts';
import type { DataType } from '../../types/data-type.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { SqlArray, Value } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType, recordType } from '../catalog/data-types.ts';
import { formatType } from '../catalog/object-names.ts';
import type { Routine, RoutineDefinition } from '../catalog/routines.ts';
import type { Session } from '../session/session.ts';
import type { CallBase, Expression, Typed } from '../tree/expression.ts';
import { outputColumnsOf } from '../typing/polymorphism.ts';
import type { Builtin, Callable, CallSite } from './builtin.ts';
import { deriveBuiltin } from './derived-functions.ts';
import { loadedExtension } from './loaded-extensions.ts';
import { rangeConstructors } from './ranges/constructors.ts';

interface BoundFunction {
  readonly kind: Builtin['kind'];
  readonly implementation: Callable;
  /** For each parameter of the implementation, whether it is called with a null there. */
  readonly nullable: readonly boolean[];
  /** Set if the last parameter is a list: of the remaining arguments, or of the elements of the last one. */
  readonly list?: 'arguments' | 'elements' | undefined;
}

export function callSite(
  catalog: Catalog,
  inputs: readonly (Typed | Expression)[],
  result: Typed | DataType,
  collation: number,
): CallSite {
  return {
    argumentType: (position) => dataType(catalog, present(inputs[position], 'argument').type),
    constant(position) {
      const input = inputs[position];
      return input && 'kind' in input && input.kind === 'constant' ? input.value : undefined;
    },
    resultType: 'codec' in result ? result : dataType(catalog, result.type),
    collation: catalog.collation(collation),
  };
}

/** The implementation of a built-in routine, if there is one. */
export function builtinFor(session: Session, routine: Routine): Builtin | undefined {
  if (routine.definition) return borrowedBuiltin(session, routine.definition);

  const { catalog, engine } = session;
  const names = routine.argumentTypes.map((oid, i) => {
    if (routine.variadicType === TypeOid.any && i === routine.argumentTypes.length - 1) return 'any...';
    const { name, element } = catalog.type(oid);
    return name.startsWith('_') ? `${catalog.type(element).name}[]` : name;
  });
  return engine.builtins.find(routine.name, names) ?? deriveBuiltin(routine);
}

/**
 * Finds native code for a routine that is not built in: an extension's function, an alias, or a range constructor.
 */
function borrowedBuiltin(session: Session, { library, aliasOf, source }: RoutineDefinition): Builtin | undefined {
  if (library !== undefined) return loadedExtension(library).functions().get(source);
  if (aliasOf !== undefined) return builtinFor(session, session.catalog.get('routine', aliasOf));
  return rangeConstructors().find(({ name }) => name === source);
}

export function missingImplementation(catalog: Catalog, { name, argumentTypes }: Routine): Error {
  return notSupported(`the function ${name}(${argumentTypes.map((type) => formatType(catalog, type)).join(', ')})`);
}

/**
 * The call site as the implementation sees it, when the list from position `start` on is given as a VARIADIC array.
 */
function siteOfElements(call: CallSite, start: number): CallSite {
  return {
    ...call,
    argumentType: (position) =>
      position < start ? call.argumentType(position) : present(call.argumentType(start).element),
    constant: (position) => (position < start ? call.constant(position) : undefined),
  };
}

export function bindFunction(session: Session, routine: Routine, call: CallSite, variadicArray = false): BoundFunction {
  if (routine.language === 'sql' || routine.language === 'plpgsql') {
    return {
      ...session.engine.ports.userRoutines.bindRoutine(session, routine, call),
      nullable: routine.argumentTypes.map(() => !routine.strict),
    };
  }

  const entry = session.derived.builtins.get(routine, builtinFor);
  if (!entry) throw missingImplementation(session.catalog, routine);

  const last = entry.arguments.length - 1;
  let list: BoundFunction['list'];
  if (entry.arguments[last]?.startsWith('any...')) list = variadicArray ? 'elements' : 'arguments';
  const site = list === 'elements' ? siteOfElements(call, last) : call;

  return {
    kind: entry.kind,
    implementation: entry.bind(site),
    nullable: entry.arguments.map((name) => name.endsWith('?')),
    list,
  };
}

export function siteOf(catalog: Catalog, call: CallBase, resultType?: DataType): CallSite {
  const columns =
    call.type === TypeOid.record ? outputColumnsOf(catalog, catalog.get('routine', call.routine), call) : undefined;
  return callSite(
    catalog,
    call.arguments,
    resultType ?? (columns ? recordType(catalog, columns) : call),
    call.inputCollation,
  );
}

/** `resultType` is for a record whose columns come from a definition list. */
export function bindCall(session: Session, call: CallBase, resultType?: DataType): BoundFunction {
  const { catalog } = session;
  return bindFunction(
    session,
    catalog.get('routine', call.routine),
    siteOf(catalog, call, resultType),
    call.variadic === true,
  );
}

/** Arranges a call's values as the implementation takes them, with the variadic ones in one list. */
export function spreadArguments({ list, nullable }: BoundFunction, values: readonly Value[]): readonly Value[] {
  if (!list) return values;
  const last = nullable.length - 1;
  return [
    ...values.slice(0, last),
    list === 'arguments' ? values.slice(last) : ((values[last] as SqlArray | null)?.elements ?? null),
  ];
}
