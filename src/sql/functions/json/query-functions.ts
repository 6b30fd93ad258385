/** JSON_EXISTS, JSON_VALUE and JSON_QUERY at run time. The columns of JSON_TABLE work the same way. */
import { attempt } from '../../../jsonb/attempt.ts';
import { EMPTY_ARRAY, EMPTY_OBJECT, isContainer, JSONB_FALSE, JSONB_TRUE, Tag, viewOf } from '../../../jsonb/format.ts';
import type { Datetime } from '../../../jsonb/path/datetime.ts';
import { Evaluation, type PathOptions, Status } from '../../../jsonb/path/evaluation.ts';
import { itemsOf, type PathQuery } from '../../../jsonb/path/query.ts';
import { printJsonb, textAt } from '../../../jsonb/print.ts';
import { jsonbArray } from '../../../jsonb/writer.ts';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { nullPart } from '../../../types/container-parts.ts';
import type { DataType, ValueContext } from '../../../types/data-type.ts';
import {
  formatDate,
  formatTime,
  formatTimestamp,
  formatTimestampTz,
  formatTimeTz,
} from '../../../types/datetime/output.ts';
import { sessionZone } from '../../../types/datetime/zone.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Value } from '../../../types/value.ts';
import type { JsonBehavior, JsonQueryClauses } from '../../tree/json.ts';
import { jsonbReader, Populator } from './populate.ts';

/** Asks the caller to evaluate a DEFAULT, which may wait or have effects, and to hand its value to `accept`. */
export class DefaultRequest {
  constructor(
    readonly argument: number,
    readonly accept: (value: Value, context: ValueContext) => Value,
  ) {}
}

type Outcome = Value | DefaultRequest;
/** `error` makes the error for the behaviour ERROR. */
type Fallback = (error: () => SqlError, context: ValueContext) => Outcome;

function datetimeOutput({ type, value }: Datetime, context: ValueContext): string {
  if (type === 'date') return formatDate(value, context.format);
  if (type === 'time') return formatTime(value);
  if (type === 'timetz') return formatTimeTz(value);
  return type === 'timestamp'
    ? formatTimestamp(value, context.format)
    : formatTimestampTz(value, sessionZone(context), context.format);
}

/** The text of a scalar item as the output function of its SQL type would print it. */
function scalarOutput(bytes: Uint8Array, at: number, run: Evaluation): string {
  const datetime = run.datetimeOf(bytes);
  if (datetime) return datetimeOutput(datetime, run.context);
  if (bytes[at] === Tag.True) return 't';
  if (bytes[at] === Tag.False) return 'f';
  return present(textAt(bytes, at));
}

export class QueryFunction {
  private readonly onEmpty: Fallback;
  private readonly onError: Fallback;
  private readonly subject: string;

  constructor(
    private readonly clauses: JsonQueryClauses,
    private readonly type: DataType,
    argumentType: (position: number) => DataType,
    private readonly column?: string,
  ) {
    this.onEmpty = this.fallback('ON EMPTY', clauses.onEmpty, argumentType);
    this.onError = this.fallback('ON ERROR', clauses.onError, argumentType);
    const place = column === undefined ? `in JSON_${clauses.operation.toUpperCase()}` : `for column "${column}"`;
    this.subject = `JSON path expression ${place}`;
  }

  evaluate(document: Uint8Array | null, query: PathQuery | null, options: PathOptions, context: ValueContext): Outcome {
    if (document === null || query === null) return this.converted(null, context);

    const run = new Evaluation(document, options, context);
    const { operation, wrapper } = this.clauses;
    const status = operation === 'exists' ? query.probe(run) : query.evaluate(run);
    if (status === Status.Failed) return this.onError(() => run.error(), context);
    if (operation === 'exists') return this.converted(status === Status.Found ? JSONB_TRUE : JSONB_FALSE, context);

    if (run.height === 0) return this.onEmpty(this.noItem, context);
    if (wrapper === 'unconditional' || (wrapper === 'conditional' && run.height > 1)) {
      return this.converted(jsonbArray(itemsOf(run)), context);
    }
    if (run.height > 1) return this.onError(this.severalItems, context);
    if (operation === 'value') return this.scalar(run.bytesOf(0), run.offsetOf(0), run);
    return this.converted(viewOf(run.bytesOf(0), run.offsetOf(0)), context);
  }

  private readonly noItem = (): SqlError => {
    const ofColumn = this.column === undefined ? '' : ` of column "${this.column}"`;
    return new SqlError('no_sql_json_item', `no SQL/JSON item found for specified path${ofColumn}`);
  };

  private readonly severalItems = (): SqlError => {
    const condition = 'more_than_one_sql_json_item';
    if (this.clauses.operation === 'value')
      return new SqlError(condition, `${this.subject} must return single scalar item`);
    return new SqlError(condition, `${this.subject} must return single item when no wrapper is requested`, {
      hint: 'Use the WITH WRAPPER clause to wrap SQL/JSON items into an array.',
    });
  };

  private readonly notScalar = (): SqlError =>
    new SqlError('sql_json_scalar_required', `${this.subject} must return single scalar item`);

  /** The item of JSON_VALUE is printed as the SQL value that it is, and read by the result's type. */
  private scalar(bytes: Uint8Array, at: number, run: Evaluation): Outcome {
    const { type } = this;
    const { context } = run;
    const tag = bytes[at];
    if (isContainer(bytes, at)) return this.onError(this.notScalar, context);
    if (tag === Tag.Null) return this.converted(null, context);
    if (type.oid === TypeOid.jsonb) return viewOf(bytes, at);
    if (type.oid === TypeOid.json) return printJsonb(bytes, at);
    if (this.clauses.checksDomain) return this.converted(viewOf(bytes, at), context);

    const text = scalarOutput(bytes, at, run);
    if (type.oid === TypeOid.text) return text;
    return this.orOnError(
      attempt(() => type.codec.parse(text, this.clauses.returning.typmod, context)),
      context,
    );
  }

  private converted(item: Uint8Array | null, context: ValueContext): Outcome {
    return this.orOnError(
      attempt(() => this.convert(item, context)),
      context,
    );
  }

  private orOnError(result: Value | SqlError, context: ValueContext): Outcome {
    return result instanceof SqlError ? this.onError(() => result, context) : result;
  }

  private convert(item: Uint8Array | null, context: ValueContext): Value {
    const { type } = this;
    const { operation, omitQuotes, returning } = this.clauses;
    if (item === null) return nullPart(type, context);
    if (omitQuotes) return type.codec.parse(textAt(item, 0) ?? 'null', returning.typmod, context);
    if (operation === 'exists' && type.oid === TypeOid.bool) return item === JSONB_TRUE;
    const populator = new Populator(jsonbReader, context);
    if (operation === 'exists' && (type.base ?? type).oid === TypeOid.int4)
      return populator.checked(type, Number(item === JSONB_TRUE));
    return populator.withQuotes(item, type, returning.typmod);
  }

  private fallback(clause: string, behavior: JsonBehavior, argumentType: (position: number) => DataType): Fallback {
    const { type } = this;
    const coerced = (action: () => Value): Value => {
      const result = attempt(action);
      if (!(result instanceof SqlError)) return result;
      if (this.clauses.onError.kind === 'ERROR') throw result;
      const message = `could not coerce ${clause} expression (${behavior.kind}) to the RETURNING type`;
      throw new SqlError('datatype_mismatch', message, { detail: result.message });
    };
    switch (behavior.kind) {
      case 'ERROR':
        return (error) => {
          throw error();
        };
      case 'DEFAULT': {
        const isItem =
          argumentType(behavior.argument).oid === TypeOid.jsonb && (type.base ?? type).oid !== TypeOid.jsonb;
        const request = new DefaultRequest(behavior.argument, (value, context) =>
          coerced(() => {
            if (isItem) return this.convert(value as Uint8Array | null, context);
            if (type.base) context.checkDomain(type.oid, value);
            return value;
          }),
        );
        return () => request;
      }
      default: {
        const item = FALLBACK_ITEMS[behavior.kind];
        return item === null && !type.base
          ? () => null
          : (_error, context) => coerced(() => this.convert(item, context));
      }
    }
  }
}

const FALLBACK_ITEMS = {
  NULL: null,
  UNKNOWN: null,
  TRUE: JSONB_TRUE,
  FALSE: JSONB_FALSE,
  'EMPTY ARRAY': EMPTY_ARRAY,
  'EMPTY OBJECT': EMPTY_OBJECT,
};
