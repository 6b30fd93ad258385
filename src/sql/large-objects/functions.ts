/** The functions of the manual's chapter "Large Objects", except the two that use the server's files. */

import { invalidParameter, present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Snapshot } from '../../storage/stamp.ts';
import type { Int8 } from '../../types/value.ts';
import { type Builtin, type Family, scalar, waiting } from '../functions/builtin.ts';
import type { CallContext } from '../functions/call-context.ts';
import { sessionOf } from '../functions/session-access.ts';
import type { Session } from '../session/session.ts';
import {
  changeContent,
  checkAccess,
  contentOf,
  createLargeObject,
  getLargeObject,
  removeLargeObject,
} from './objects.ts';
import type { Content } from './pages.ts';

// The flags of `lo_open`, which clients know as INV_WRITE and INV_READ.
const WRITE = 0x20000;
const READ = 0x40000;

// The origins of `lo_lseek`.
const SEEK_START = 0;
const SEEK_CURRENT = 1;
const SEEK_END = 2;

const MAX_SIZE_BYTES = (2 ** 31 - 1) * 2048;
const MAX_READ_BYTES = 2 ** 30 - 5;
const MAX_INT4 = 2 ** 31 - 1;

/** An open large object. A read-only descriptor goes on seeing the content as it was when it was opened. */
export class Descriptor {
  offset = 0;
  /** The snapshot of a read-only descriptor. */
  snapshot: Snapshot | undefined = undefined;

  constructor(
    private readonly session: Session,
    readonly number: number,
    readonly mode: number,
  ) {
    if ((mode & (READ | WRITE)) === 0) throw invalidParameter(`invalid flags for opening a large object: ${mode}`);
    const object = getLargeObject(session.catalog, number);
    checkAccess(session, object, 'r');
    if (mode & WRITE) checkAccess(session, object, 'w');
  }

  private get content(): Content {
    return contentOf(this.session, getLargeObject(this.session.catalog, this.number), this.snapshot);
  }

  private offsetOf(origin: number): number {
    if (origin === SEEK_START) return 0;
    if (origin === SEEK_CURRENT) return this.offset;
    if (origin === SEEK_END) return this.content.sizeBytes;
    throw invalidParameter(`invalid whence setting: ${origin}`);
  }

  seek(distance: Int8, origin: number): number {
    const target = BigInt(this.offsetOf(origin)) + BigInt(distance);
    if (target < 0 || target > MAX_SIZE_BYTES) throw invalidParameter(`invalid large object seek target: ${target}`);
    this.offset = Number(target);
    return this.offset;
  }

  read(mostBytes: number): Uint8Array {
    const { content, offset } = this;
    const length = Math.max(Math.min(mostBytes, content.sizeBytes - offset), 0);
    if (length > MAX_READ_BYTES) throw new SqlError('program_limit_exceeded', 'large object read request is too large');
    this.offset += length;
    return content.read(offset, length);
  }

  *write(data: Uint8Array): Task<number> {
    if (this.offset + data.length > MAX_SIZE_BYTES) {
      throw invalidParameter(`invalid large object write request size: ${data.length}`);
    }
    yield* changeContent(this.session, this.number, (content, stamp) => content.write(this.offset, data, stamp));
    this.offset += data.length;
    return data.length;
  }

  *truncate(sizeBytes: Int8): Task<number> {
    if (sizeBytes < 0 || sizeBytes > MAX_SIZE_BYTES) {
      throw invalidParameter(`invalid large object truncation target: ${sizeBytes}`);
    }
    yield* changeContent(this.session, this.number, (content, stamp) => content.truncate(Number(sizeBytes), stamp));
    return 0;
  }
}

const descriptorsOf = (context: CallContext): (Descriptor | undefined)[] => sessionOf(context).block.local.descriptors;

function writingSession(context: CallContext, call: string): Session {
  sessionOf(context).requireWritable(call);
  return sessionOf(context);
}

function open(number: number, mode: number, context: CallContext): number {
  const session = mode & WRITE ? writingSession(context, 'lo_open(INV_WRITE)') : sessionOf(context);
  const transaction = present(session.transaction);
  const descriptor = new Descriptor(session, number, mode);
  if ((mode & WRITE) === 0) descriptor.snapshot = transaction.openSnapshot();

  const descriptors = descriptorsOf(context);
  // A new descriptor takes the lowest free handle.
  const handle = descriptors.includes(undefined) ? descriptors.indexOf(undefined) : descriptors.length;
  descriptors[handle] = descriptor;
  transaction.addEffect({ rollback: () => closeWhere(context, (each) => each === descriptor) });
  return handle;
}

function closeWhere(context: CallContext, closes: (descriptor: Descriptor) => boolean): void {
  const descriptors = descriptorsOf(context);
  for (const [handle, each] of descriptors.entries()) {
    if (!each || !closes(each)) continue;
    each.snapshot?.transaction?.closeSnapshot();
    descriptors[handle] = undefined;
  }
}

function descriptorFor(handle: number, context: CallContext): Descriptor {
  const descriptor = descriptorsOf(context)[handle];
  if (descriptor) return descriptor;
  throw new SqlError('undefined_object', `invalid large-object descriptor: ${handle}`);
}

function writable(handle: number, context: CallContext, call: string): Descriptor {
  writingSession(context, call);
  const descriptor = descriptorFor(handle, context);
  if (descriptor.mode & WRITE) return descriptor;
  throw new SqlError(
    'object_not_in_prerequisite_state',
    `large object descriptor ${handle} was not opened for writing`,
  );
}

/** Checks that an offset fits the result of a 32-bit function. */
function offsetAsInt4(offset: number, name: string, handle: number): number {
  if (offset <= MAX_INT4) return offset;
  throw new SqlError('numeric_value_out_of_range', `${name} result out of range for large-object descriptor ${handle}`);
}

function readPart(number: number, offset: Int8, length: number, context: CallContext): Uint8Array {
  if (length < 0) throw invalidParameter('requested length cannot be negative');
  const descriptor = new Descriptor(sessionOf(context), number, READ);
  descriptor.seek(offset, SEEK_START);
  return descriptor.read(length);
}

/** The functions that name a large object by its OID. */
function objectFunctions(): Builtin[] {
  return [
    waiting('lo_creat', ['int4'], 'oid', (_, context) => createLargeObject(writingSession(context, 'lo_creat()'), 0)),
    waiting('lo_create', ['oid'], 'oid', (number, context) =>
      createLargeObject(writingSession(context, 'lo_create()'), number),
    ),
    waiting('lo_from_bytea', ['oid', 'bytea'], 'oid', function* (wanted, data, context) {
      const session = writingSession(context, 'lo_from_bytea()');
      const number = yield* createLargeObject(session, wanted);
      yield* new Descriptor(session, number, WRITE).write(data);
      return number;
    }),
    waiting('lo_unlink', ['oid'], 'int4', function* (number, context) {
      yield* removeLargeObject(writingSession(context, 'lo_unlink()'), number);
      closeWhere(context, (each) => each.number === number);
      return 1;
    }),
    scalar('lo_get', ['oid'], 'bytea', (number, context) => readPart(number, 0, MAX_SIZE_BYTES, context)),
    scalar('lo_get', ['oid', 'int8', 'int4'], 'bytea', readPart),
    waiting('lo_put', ['oid', 'int8', 'bytea'], 'void', function* (number, offset, data, context) {
      const descriptor = new Descriptor(writingSession(context, 'lo_put()'), number, WRITE);
      descriptor.seek(offset, SEEK_START);
      yield* descriptor.write(data);
      return '' as const;
    }),
  ];
}

/** The functions that work with a descriptor. */
function descriptorFunctions(): Builtin[] {
  return [
    scalar('lo_open', ['oid', 'int4'], 'int4', open),
    scalar('lo_close', ['int4'], 'int4', (handle, context) => {
      const descriptor = descriptorFor(handle, context);
      closeWhere(context, (each) => each === descriptor);
      return 0;
    }),
    scalar('loread', ['int4', 'int4'], 'bytea', (handle, length, context) =>
      descriptorFor(handle, context).read(length),
    ),
    waiting('lowrite', ['int4', 'bytea'], 'int4', (handle, data, context) =>
      writable(handle, context, 'lowrite()').write(data),
    ),
    scalar('lo_lseek', ['int4', 'int4', 'int4'], 'int4', (handle, distance, origin, context) =>
      offsetAsInt4(descriptorFor(handle, context).seek(distance, origin), 'lo_lseek', handle),
    ),
    scalar('lo_lseek64', ['int4', 'int8', 'int4'], 'int8', (handle, distance, origin, context) =>
      descriptorFor(handle, context).seek(distance, origin),
    ),
    scalar('lo_tell', ['int4'], 'int4', (handle, context) =>
      offsetAsInt4(descriptorFor(handle, context).offset, 'lo_tell', handle),
    ),
    scalar('lo_tell64', ['int4'], 'int8', (handle, context) => descriptorFor(handle, context).offset),
    waiting('lo_truncate', ['int4', 'int4'], 'int4', (handle, size, context) =>
      writable(handle, context, 'lo_truncate()').truncate(size),
    ),
    waiting('lo_truncate64', ['int4', 'int8'], 'int4', (handle, size, context) =>
      writable(handle, context, 'lo_truncate64()').truncate(size),
    ),
  ];
}

export const largeObjectFamily: Family = { functions: () => [...objectFunctions(), ...descriptorFunctions()] };
