/** The errors and notices that a client sees. */
import { type Condition, SQLSTATES } from './sqlstates.ts';

/** The optional fields of an error or a notice, as the protocol carries them. */
export interface ReportFields {
  detail?: string | undefined;
  hint?: string | undefined;
  /** A byte offset into the statement's text, as the parser gives it. Negative when unknown. */
  location?: number | undefined;
  /** Where it happened, innermost first, a line for each level. */
  context?: string | undefined;
  /** The generated statement that `location` points into, when that is not the client's. */
  internalQuery?: string | undefined;
  schema?: string | undefined;
  table?: string | undefined;
  column?: string | undefined;
  dataType?: string | undefined;
  constraint?: string | undefined;
  routine?: string | undefined;
}

/** An error that the client is meant to see. Anything else that is thrown is a bug, and is reported as XX000. */
export class SqlError extends Error {
  readonly code: string;
  readonly fields: ReportFields;

  constructor(condition: Condition | { readonly sqlstate: string }, message: string, fields: ReportFields = {}) {
    super(message);
    this.code = typeof condition === 'string' ? SQLSTATES[condition] : condition.sqlstate;
    this.fields = fields;
  }

  is(condition: Condition): boolean {
    return this.code === SQLSTATES[condition];
  }

  addContext(line: string): this {
    this.fields.context = this.fields.context === undefined ? line : `${this.fields.context}\n${line}`;
    return this;
  }
}

export type Severity = 'DEBUG' | 'LOG' | 'INFO' | 'NOTICE' | 'WARNING';

/** A message that does not end the statement. */
export interface Notice extends ReportFields {
  readonly severity: Severity;
  readonly message: string;
  /** By default 01000 for a warning, and 00000 otherwise. */
  readonly code?: string | undefined;
}

/** The error for something that PostgreSQL has and tusklet does not. */
export function notSupported(feature: string, location?: number): SqlError {
  return new SqlError('feature_not_supported', `tusklet does not support ${feature}`, { location });
}

/** The error for something that PostgreSQL refuses too, with its words. It has the same SQLSTATE as `notSupported`. */
export function postgresRefuses(message: string, fields?: ReportFields): SqlError {
  return new SqlError('feature_not_supported', message, fields);
}

export function invalidInput(typeName: string, text: string): SqlError {
  return new SqlError('invalid_text_representation', `invalid input syntax for type ${typeName}: "${text}"`);
}

export function invalidParameter(message: string, fields?: ReportFields): SqlError {
  return new SqlError('invalid_parameter_value', message, fields);
}

/** Narrows a value that an invariant guarantees to be there. A miss is a bug. */
export function present<T>(value: T | null | undefined, what = 'value'): T {
  if (value === undefined || value === null) throw new Error(`missing ${what}`);
  return value;
}
