/** Functions that tell of a value's type, or try a text against one. */

import { isInterruption } from '../../../runtime/runtime-limits.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { dataType } from '../../catalog/data-types.ts';
import { formatType } from '../../catalog/object-names.ts';
import { isCollatable } from '../../catalog/type-properties.ts';
import { formatName } from '../../catalog/visible-names.ts';
import { isLookupFailure } from '../../catalog/written-names.ts';
import { type Builtin, type CallSite, scalar, scalarFor } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { catalogOf, resultRecord, sessionOf } from '../../functions/session-access.ts';
import { parseType } from '../object-identifiers.ts';
import { isIdentifierType } from './object-identifiers.ts';

/**
 * Tries to read a text as a type, and returns the error. An error that is not about the text, such as
 * a cancel, is thrown.
 */
function inputError(text: string, typeName: string, context: CallContext): SqlError | undefined {
  const { type, typmod } = parseType(sessionOf(context), typeName);
  const { codec, name } = dataType(catalogOf(context), type);
  try {
    codec.parse(text, typmod, context);
    return undefined;
  } catch (error) {
    if (!(error instanceof SqlError) || isInterruption(error) || error.is('statement_too_complex')) throw error;
    // Input functions do not divide, so that error comes from evaluating a domain's constraint.
    const isFromConstraint = dataType(catalogOf(context), type).base !== undefined && error.is('division_by_zero');
    if (isFromConstraint || (isIdentifierType(name) && !isLookupFailure(error))) throw error;
    return error;
  }
}

function collationFor(call: CallSite, context: CallContext): string | null {
  const catalog = catalogOf(context);
  const { oid, displayName } = call.argumentType(0);
  if (!isCollatable(catalog, oid) && oid !== TypeOid.unknown) {
    throw new SqlError('datatype_mismatch', `collations are not supported by type ${displayName}`);
  }
  return call.collation ? formatName(catalog, catalog.get('collation', call.collation.oid)) : null;
}

function formatAnyType(oid: number | null, typmod: number | null, context: CallContext): string | null {
  if (oid === null) return null;
  if (oid === 0) return '-';
  const catalog = catalogOf(context);
  return catalog.find('type', oid) ? formatType(catalog, oid, typmod ?? undefined) : '???';
}

export function typeInformationFunctions(): Builtin[] {
  return [
    scalarFor('pg_typeof', ['any?'], 'regtype', (call) => () => call.argumentType(0).oid),
    scalarFor('pg_collation_for', ['any?'], 'text', (call) => (_, context) => collationFor(call, context)),
    scalar('pg_basetype', ['regtype'], 'regtype', (oid, context) => {
      const catalog = catalogOf(context);
      return catalog.find('type', oid) ? (dataType(catalog, oid).base?.oid ?? oid) : null;
    }),
    scalar('format_type', ['oid?', 'int4?'], 'text', formatAnyType),
    scalar('oidvectortypes', ['oidvector'], 'text', ({ elements }, context) =>
      elements.map((oid) => formatAnyType(oid as number, null, context)).join(', '),
    ),
    scalar('pg_input_is_valid', ['text', 'text'], 'bool', (text, type, context) => !inputError(text, type, context)),
    scalarFor('pg_input_error_info', ['text', 'text'], 'record', (call) => (text, type, context) => {
      const error = inputError(text, type, context);
      const values = [error?.message, error?.fields.detail, error?.fields.hint, error?.code];
      return resultRecord(
        call,
        values.map((value) => value ?? null),
      );
    }),
  ];
}
