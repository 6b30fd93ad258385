/** CREATE CAST. */
import type { CreateCastStmt, TypeName } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { typeNameText } from '../../analyzer/type-names.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { formatType } from '../../catalog/object-names.ts';
import type { TypeDefinition } from '../../catalog/objects.ts';
import type { CastContext, Routine } from '../../catalog/routines.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { isBinaryCoercible } from '../../typing/cast-paths.ts';
import { createObject } from '../schema/objects/gates.ts';
import { findRoutine, typeOid } from './lookup.ts';

const invalidCast = (message: string): SqlError => new SqlError('invalid_object_definition', message);

export function castText(catalog: Catalog, source: number, target: number): string {
  return `cast from type ${formatType(catalog, source)} to type ${formatType(catalog, target)}`;
}

function checkFunction(catalog: Catalog, routine: Routine, source: number, target: number): void {
  const [first, second = TypeOid.int4, third = TypeOid.bool, ...others] = routine.argumentTypes;
  if (first === undefined || others.length > 0) throw invalidCast('cast function must take one to three arguments');
  if (!isBinaryCoercible(catalog, source, first)) {
    throw invalidCast('argument of cast function must match or be binary-coercible from source data type');
  }

  if (second !== TypeOid.int4) throw invalidCast('second argument of cast function must be type integer');
  if (third !== TypeOid.bool) throw invalidCast('third argument of cast function must be type boolean');
  if (!isBinaryCoercible(catalog, routine.resultType, target)) {
    throw invalidCast('return data type of cast function must match or be binary-coercible to target data type');
  }
  if (routine.form !== 'function') throw invalidCast('cast function must be a normal function');
  if (routine.returnsSet) throw invalidCast('cast function must not return a set');
}

/** Checks a cast WITHOUT FUNCTION. Values are not held as bytes, so only types that are held alike can have one. */
function checkBinary(source: TypeDefinition, target: TypeDefinition): void {
  if (source.length !== target.length) throw invalidCast('source and target data types are not physically compatible');

  const types = [source, target];
  const form = ['composite', 'range', 'enum'].find((name) => types.some((type) => type.form.endsWith(name)));
  if (form) throw invalidCast(`${form} data types are not binary-compatible`);
  if (types.some(({ element }) => element !== 0)) throw invalidCast('array data types are not binary-compatible');
  if (types.some((type) => type.form === 'domain')) {
    throw invalidCast('domain data types must not be marked binary-compatible');
  }

  if (!types.every(({ category, oid }) => category === 'S' || oid === TypeOid.json || oid === TypeOid.refcursor)) {
    throw notSupported('casts WITHOUT FUNCTION between other types than strings');
  }
}

function castType(session: Session, name: TypeName, role: 'source' | 'target'): TypeDefinition {
  const type = session.catalog.type(typeOid(session, name));
  if (type.form !== 'pseudo') return type;
  throw new SqlError('wrong_object_type', `${role} data type ${typeNameText(name)} is a pseudo-type`);
}

export function createCast(context: CommandContext, statement: CreateCastStmt): void {
  const { session, catalog } = context;
  const source = castType(session, present(statement.sourcetype), 'source');
  const target = castType(session, present(statement.targettype), 'target');
  if (source.base || target.base) {
    const role = source.base ? 'source' : 'target';
    session.warn(`cast will be ignored because the ${role} data type is a domain`, SQLSTATES.wrong_object_type);
  }

  const routine = statement.func && findRoutine(session, statement.func, 'function');
  if (routine) checkFunction(catalog, routine, source.oid, target.oid);
  if (source === target && (routine?.argumentTypes.length ?? 0) < 2) {
    throw invalidCast('source data type and target data type are the same');
  }
  if (!routine && !statement.inout) checkBinary(source, target);

  if (catalog.cast(source.oid, target.oid)) {
    throw new SqlError('duplicate_object', `${castText(catalog, source.oid, target.oid)} already exists`);
  }

  const methodWithoutFunction = statement.inout ? 'text' : 'binary';
  createObject(context, {
    kind: 'cast',
    oid: catalog.newOid(),
    source: source.oid,
    target: target.oid,
    routine: routine?.oid ?? 0,
    context: (statement.context ?? 'COERCION_IMPLICIT').replace('COERCION_', '').toLowerCase() as CastContext,
    method: routine ? 'function' : methodWithoutFunction,
  });
}
