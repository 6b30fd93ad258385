/** Gives built-in functions access to the session and the catalog behind their call context. */

import { present } from '../../runtime/sql-error.ts';
import { RecordValue, type Row } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { CallSite } from './builtin.ts';
import type { CallContext } from './call-context.ts';

export const sessionOf = (context: CallContext): Session => executionOf(context).session;
export const catalogOf = (context: CallContext): Catalog => sessionOf(context).catalog;

/** A result of a function with OUT parameters. */
export function resultRecord({ resultType }: CallSite, values: Row): RecordValue {
  return new RecordValue(present(resultType.fields, 'OUT parameters'), values);
}

/** The execution of the statement that calls a function. */
export function executionOf(context: CallContext): Execution {
  if (context instanceof Execution) return context;
  throw new Error('a function is called outside a statement');
}
