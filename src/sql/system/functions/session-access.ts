import { present } from '../../../types/sql-error.ts';
import { RecordValue, type Row } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { executionOf } from '../../executor/execution.ts';
import type { CallSite } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import type { Session } from '../../session/session.ts';

export const sessionOf = (context: CallContext): Session => executionOf(context).session;
export const catalogOf = (context: CallContext): Catalog => sessionOf(context).catalog;

/** A result of a function with OUT parameters. */
export function resultRecord({ resultType }: CallSite, values: Row): RecordValue {
  return new RecordValue(present(resultType.fields, 'OUT parameters'), values);
}
