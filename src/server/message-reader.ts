/**
 * Cuts the bytes from a client into messages, and reads their fields.
 *
 * A message is a type byte, a length of 4 bytes that counts itself, and a body: `Q 00 00 00 0d SELECT 1 00`. The
 * messages before the login have no type byte.
 *
 * - The unread part of the current message lies in `buffer` from `position` to `end`. The next message starts at `end`.
 * - Reading a field past `end` is a protocol violation, so a handler never sees the bytes of another message.
 */

import { reserveBytes } from '../runtime/metering.ts';
import { SqlError } from '../runtime/sql-error.ts';
import { decodeText, type Encoding } from '../types/encoding.ts';
import { decodeUtf8 } from '../types/text.ts';

const MAX_STARTUP_BYTES = 10_000;
/** Just below the longest string that V8 can hold. */
export const MAX_MESSAGE_BYTES = 500 * 1024 * 1024;

/** Up to this length a loop is faster than a call into Node. */
const SHORT_TEXT = 10;

const LARGE_MESSAGE_BYTES = 256 * 1024;

const NOTHING: Buffer = Buffer.alloc(0);

export function protocolViolation(message: string): SqlError {
  return new SqlError('protocol_violation', message);
}

/** An error after which the connection cannot go on, because the start of the next message is unknown. */
export class FramingError extends Error {}

export class MessageReader {
  /** The type of the current message. */
  type = 0;
  /** The longest message that is accepted. It is small until the client is authenticated. */
  maxMessageBytes = MAX_STARTUP_BYTES;
  encoding: Encoding | undefined = undefined;
  private buffer = NOTHING;
  private position = 0;
  private end = 0;
  /** The chunks that have arrived after `buffer`. They are joined only once a whole message is there. */
  private later: Buffer[] = [];
  private laterBytes = 0;

  get unreadBytes(): number {
    return this.buffer.length - this.end + this.laterBytes;
  }

  /** Whether `next` has asked for more than is there. */
  isStarved = true;

  receive(chunk: Buffer): void {
    this.later.push(chunk);
    this.laterBytes += chunk.length;
  }

  /** Moves to the next message, if all of it is there. A startup message has no type. */
  next(hasType: boolean): boolean {
    const headerBytes = hasType ? 5 : 4;
    this.isStarved = true;
    this.releaseLargeMessage();
    if (!this.gather(headerBytes)) return false;

    const length = this.buffer.readInt32BE(this.end + headerBytes - 4);
    if (length < 4 || length > this.maxMessageBytes) {
      throw new FramingError(hasType ? 'invalid message length' : 'invalid length of startup packet');
    }
    const totalBytes = length + headerBytes - 4;
    if (!this.gather(totalBytes)) return false;

    this.isStarved = false;
    this.type = hasType ? (this.buffer[this.end] as number) : 0;
    this.position = this.end + headerBytes;
    this.end += totalBytes;
    return true;
  }

  byte(): number {
    return this.buffer[this.advance(1)] as number;
  }

  uint16(): number {
    return this.buffer.readUInt16BE(this.advance(2));
  }

  int32(): number {
    return this.buffer.readInt32BE(this.advance(4));
  }

  bytes(length: number): Buffer {
    return this.buffer.subarray(this.advance(length), this.position);
  }

  rest(): Buffer {
    return this.bytes(this.end - this.position);
  }

  text(length: number): string {
    if (length >= LARGE_MESSAGE_BYTES) reserveBytes(Math.min(length, this.end - this.position));
    if (this.encoding) return decodeText(this.bytes(length), this.encoding);

    const short = length <= SHORT_TEXT ? this.shortAscii(length) : '';
    const start = this.advance(length);
    return short.length === length ? short : decodeUtf8(this.buffer, start, this.position);
  }

  /** A string that ends with a zero byte. */
  string(): string {
    const short = this.shortAscii(Math.min(this.end - this.position, SHORT_TEXT));
    if (this.position + short.length < this.end && this.buffer[this.position + short.length] === 0) {
      this.position += short.length + 1;
      return short;
    }

    const zero = this.buffer.indexOf(0, this.position);
    if (zero < 0 || zero >= this.end) throw protocolViolation('invalid string in message');
    const text = this.text(zero - this.position);
    this.position++;
    return text;
  }

  finish(): void {
    if (this.position !== this.end) throw protocolViolation('invalid message format');
  }

  /** The ASCII characters that come next, up to a zero byte. They are the same in every encoding. */
  private shortAscii(maxLength: number): string {
    let text = '';
    while (text.length < maxLength) {
      const byte = this.buffer[this.position + text.length] ?? 0;
      if (byte === 0 || byte > 127) break;
      text += String.fromCharCode(byte);
    }
    return text;
  }

  private advance(length: number): number {
    if (length < 0 || this.position + length > this.end) throw protocolViolation('insufficient data left in message');
    this.position += length;
    return this.position - length;
  }

  /** An idle connection must not keep the memory of its last message. */
  private releaseLargeMessage(): void {
    if (this.end < LARGE_MESSAGE_BYTES || this.end < this.buffer.length / 2) return;
    this.buffer = Buffer.from(this.buffer.subarray(this.end));
    this.position = 0;
    this.end = 0;
  }

  /** Makes sure that `buffer` holds `length` bytes after `end`. Returns false if they have not arrived yet. */
  private gather(length: number): boolean {
    if (this.buffer.length - this.end >= length) return true;
    if (this.unreadBytes < length) return false;

    const isOnlyChunk = this.end === this.buffer.length && this.later.length === 1;
    this.buffer = isOnlyChunk
      ? (this.later[0] as Buffer)
      : Buffer.concat([this.buffer.subarray(this.end), ...this.later]);
    this.position = 0;
    this.end = 0;
    this.later.length = 0;
    this.laterBytes = 0;
    return true;
  }
}
