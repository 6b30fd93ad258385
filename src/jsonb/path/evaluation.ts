/**
 * The state of one run of a path. A path compiles to steps that each hand their items to the next, and an item is
 * always (bytes, at): a part of the document, or a small jsonb value that a step computed.
 */
// biome-ignore-all lint/style/noNonNullAssertion: filters read their operands from the stack for every row

import { checkDeadline } from '../../runtime/metering.ts';
import { isInterruption } from '../../runtime/runtime-limits.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Condition } from '../../runtime/sqlstates.ts';
import type { ValueContext } from '../../types/data-type.ts';
import { childAt, childCount, isArray } from '../format.ts';
import { jsonbString } from '../writer.ts';
import { type Datetime, formatDatetime } from './datetime.ts';

export enum Status {
  Continue,
  /** The caller only asked whether there is an item. */
  Found,
  /** An error that filters and silent mode suppress. Errors that are never suppressed are thrown instead. */
  Failed,
}

export type Step = (bytes: Uint8Array, at: number, run: Evaluation) => Status;
export type Source = (run: Evaluation) => Status;

/** An error is only made if it will be reported: filters fail often, and making one is slow. */
export type Failure = () => SqlError;

export function failure(condition: Condition, message: string, hint?: string): Failure {
  return () => new SqlError(condition, message, { hint });
}

/** The facts about a place in a path that are known before it runs. */
export interface Scope {
  readonly lax: boolean;
  /** Whether a missing key, or an item of the wrong shape, gives nothing: in lax mode, and after `.**`. */
  readonly lenient: boolean;
  readonly inPredicate: boolean;
}

/** An object with a member for each variable, or the values of a PASSING clause. */
type Variables = Uint8Array | ReadonlyMap<string, Uint8Array | Datetime>;

export interface PathOptions {
  readonly variables?: Variables | undefined;
  /** Whether a datetime may be converted by the session's time zone. */
  readonly usesZone: boolean;
  readonly silent: boolean;
}

const MAX_ITEMS = 10_000_000;
/** A run cannot be cancelled, and a short path such as `$.**.**.**.**` could keep the server busy for days. */
const MAX_VISITS = 500_000_000;
const VISITS_PER_CHECK = 100_000;

/** One stack serves all runs, since a path never starts another. */
const stackBytes: Uint8Array[] = [];
const stackOffsets: number[] = [];

export class Evaluation {
  /** The item that `@` stands for. */
  current: Uint8Array;
  currentAt = 0;
  /** The size of the array that `last` refers to. */
  arraySize = 0;
  /** How many items are on the stack: the results so far, and above them the operands being worked on. */
  height = 0;
  failure: Failure | undefined = undefined;
  private visits = 0;
  private nextCheck = VISITS_PER_CHECK;
  /** A datetime item is passed on as a jsonb string. This map holds the datetime behind each such string. */
  private datetimes: Map<Uint8Array, Datetime> | undefined = undefined;

  constructor(
    readonly root: Uint8Array,
    readonly options: PathOptions,
    readonly context: ValueContext,
  ) {
    this.current = root;
    if (stackBytes.length > 4096) {
      stackBytes.length = 0;
      stackOffsets.length = 0;
    }
  }

  /** Accounts for items that are about to be visited, and returns their number. */
  visit(count: number): number {
    this.visits += count;
    if (this.visits <= this.nextCheck) return count;
    checkDeadline();
    this.nextCheck = this.visits + VISITS_PER_CHECK;
    if (this.visits <= MAX_VISITS) return count;
    throw new SqlError('statement_too_complex', `JSON path visits more than ${MAX_VISITS} items`);
  }

  fail(reason: Failure): Status {
    this.failure = reason;
    return Status.Failed;
  }

  /** Fails with an error that a type's code threw. */
  failWith(error: unknown): Status {
    if (!(error instanceof SqlError) || isInterruption(error)) throw error;
    return this.fail(() => error);
  }

  error(): SqlError {
    return present(this.failure)();
  }

  bytesOf(index: number): Uint8Array {
    return stackBytes[index]!;
  }

  offsetOf(index: number): number {
    return stackOffsets[index]!;
  }

  datetimeItem(datetime: Datetime): Uint8Array {
    const item = jsonbString(formatDatetime(datetime));
    this.datetimes ??= new Map();
    this.datetimes.set(item, datetime);
    return item;
  }

  datetimeOf(bytes: Uint8Array): Datetime | undefined {
    return this.datetimes?.get(bytes);
  }
}

/** The last step where all items are wanted. */
export const collect: Step = (bytes, at, run) => {
  if (run.height === MAX_ITEMS) {
    throw new SqlError('program_limit_exceeded', `JSON path gives more than ${MAX_ITEMS} items`);
  }
  stackBytes[run.height] = bytes;
  stackOffsets[run.height++] = at;
  return Status.Continue;
};

/** The last step of an operand in lax mode, where an array stands for its elements. */
export const collectUnwrapped: Step = (bytes, at, run) =>
  isArray(bytes, at) ? eachElement(bytes, at, run, collect) : collect(bytes, at, run);

/** The last step where any item will do. */
export const stopAtFirst: Step = () => Status.Found;

export function eachElement(bytes: Uint8Array, at: number, run: Evaluation, next: Step): Status {
  const count = run.visit(childCount(bytes, at));
  for (let i = 0; i < count; i++) {
    const status = next(bytes, childAt(bytes, at, i), run);
    if (status !== Status.Continue) return status;
  }
  return Status.Continue;
}

/** In lax mode, most steps apply to the elements of an array instead of the array, but only one level down. */
export function unwrapping(scope: Scope, step: Step): Step {
  if (!scope.lax) return step;
  return (bytes, at, run) => (isArray(bytes, at) ? eachElement(bytes, at, run, step) : step(bytes, at, run));
}
