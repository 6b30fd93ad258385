/** The errors for a document that is not of the kind that a function needs. */

import { KIND_NAMES, Kind } from '../../../jsonb/format.ts';
import { SqlError } from '../../../runtime/sql-error.ts';

/** The error for a document, or an argument, of a kind that a function cannot use. */
export function wrongShape(message: string): SqlError {
  return new SqlError('invalid_parameter_value', message);
}

export function describeKind(kind: Kind): string {
  return kind >= Kind.Array ? `an ${KIND_NAMES[kind]}` : 'a scalar';
}

export function cannotCall(name: string, target: string): SqlError {
  return wrongShape(`cannot call ${name} on ${target}`);
}

export function requireKind(name: string, kind: Kind, wanted: Kind): void {
  if (kind !== wanted) throw cannotCall(name, describeKind(kind));
}

export function describeNonArray(kind: Kind): string {
  return kind === Kind.Object ? 'a non-array' : 'a scalar';
}

export function requireLength(kind: Kind): void {
  if (kind !== Kind.Array) throw wrongShape(`cannot get array length of ${describeNonArray(kind)}`);
}
