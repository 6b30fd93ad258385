/** The code that arrays and records share: reading their parts, framing them in binary, comparing and hashing them. */

import { SqlError } from '../runtime/sql-error.ts';
import type { Condition } from '../runtime/sqlstates.ts';
import type { Collation, DataType, Ordering, ValueContext } from './data-type.ts';
import type { Value } from './value.ts';

/** A null part never reaches the codec, and yet a domain may refuse it. */
export function nullPart(type: DataType, context: ValueContext): null {
  if (type.base) context.checkDomain(type.oid, null);
  return null;
}

export class PartReader {
  private offset = 0;

  /** PostgreSQL has one SQLSTATE for a wrong length in arrays and records, and another in ranges. */
  constructor(
    private readonly bytes: Buffer,
    private readonly wrongLength: Condition = 'invalid_binary_representation',
  ) {}

  int32(): number {
    if (this.offset + 4 > this.bytes.length) {
      throw new SqlError('protocol_violation', 'insufficient data left in message');
    }
    this.offset += 4;
    return this.bytes.readInt32BE(this.offset - 4);
  }

  part(type: DataType, typmod: number, context: ValueContext): Value {
    const length = this.int32();
    if (length === -1) return nullPart(type, context);
    if (length < 0 || this.offset + length > this.bytes.length) {
      throw new SqlError(this.wrongLength, 'insufficient data left in message');
    }
    this.offset += length;
    return type.codec.decode(this.bytes.subarray(this.offset - length, this.offset), typmod, context);
  }

  finish(): void {
    if (this.offset < this.bytes.length) {
      throw new SqlError(this.wrongLength, 'incorrect binary data format');
    }
  }
}

export class PartWriter {
  private bytes = Buffer.allocUnsafe(64);
  private length = 0;

  private reserve(sizeBytes: number): number {
    const offset = this.length;
    this.length += sizeBytes;
    if (this.length > this.bytes.length) this.bytes = Buffer.concat([this.bytes], this.length * 2);
    return offset;
  }

  int32(value: number): void {
    const offset = this.reserve(4);
    this.bytes.writeInt32BE(value | 0, offset);
  }

  part(type: DataType, value: Value, context: ValueContext): void {
    const encoded = value === null ? undefined : type.codec.encode(value, context);
    this.int32(encoded?.length ?? -1);
    if (encoded === undefined) return;
    const offset = this.reserve(encoded.length);
    this.bytes.set(encoded, offset);
  }

  finish(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}

/** The ability that a container needs from the type of its parts, worded as in the error for a type that lacks it. */
export type Requirement = 'an equality operator' | 'a comparison function' | 'a hash function';

export function missingOrdering(type: DataType, requirement: Requirement): SqlError {
  return new SqlError('undefined_function', `could not identify ${requirement} for type ${type.displayName}`);
}

/** The types that have equality and hashing, but no order. */
const UNORDERED_TYPES: ReadonlySet<string> = new Set(['xid', 'cid', 'aclitem']);

export function findOrdering(
  type: DataType,
  collation: Collation | undefined,
  requirement: Requirement,
): Ordering | undefined {
  if (requirement === 'a comparison function' && UNORDERED_TYPES.has((type.element ?? type).name)) return undefined;
  return type.codec.ordering?.(collation);
}

/** Inside a container, nulls are equal and sort last. */
export function compareParts(a: Value, b: Value, ordering: Ordering): number {
  if (a === null) return b === null ? 0 : 1;
  return b === null ? -1 : ordering.compare(a, b);
}

/** A piece of a container's hash key, which cannot run into its neighbours. */
export function partKey(value: Value, { hashKey }: Ordering): string {
  if (value === null) return ';';
  const key = hashKey ? hashKey(value) : value;
  return typeof key === 'string' ? `${key.length}:${key}` : `${key};`;
}
