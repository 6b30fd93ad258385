/**
 * Builds the messages for a client in a buffer, which has three parts:
 *
 *     0 … taken                  already handed to the socket by `take`, and never written to again
 *     taken … messageStart       finished messages
 *     messageStart … position    the message that is being written
 */

import { type Encoding, encodeText } from '../types/encoding.ts';

const SLAB_BYTES = 16 * 1024;
const LARGE_BUFFER_BYTES = 1024 * 1024;
/** Up to this length a loop is faster than a call into Node. */
const SHORT_TEXT = 48;

export class MessageWriter {
  encoding: Encoding | undefined = undefined;
  private buffer = Buffer.allocUnsafe(0);
  private taken = 0;
  private messageStart = 0;
  private position = 0;

  get pendingBytes(): number {
    return this.messageStart - this.taken;
  }

  /** The size so far of the message that is being written. */
  get unfinishedBytes(): number {
    return this.position - this.messageStart;
  }

  /** Starts a message. One that was begun and not ended, because a value failed to print, is dropped. */
  begin(type: string): this {
    this.position = this.messageStart;
    this.reserve(5);
    this.buffer[this.position] = type.charCodeAt(0);
    this.position += 5;
    return this;
  }

  end(): void {
    this.setInt32(this.messageStart + 1, this.position - this.messageStart - 1);
    this.messageStart = this.position;
  }

  /** Writes bytes without a message header: the reply to a TLS request, or messages that were built earlier. */
  raw(bytes: Uint8Array): void {
    this.position = this.messageStart;
    this.bytes(bytes);
    this.messageStart = this.position;
  }

  byte(value: number): this {
    this.reserve(1);
    this.buffer[this.position++] = value;
    return this;
  }

  int16(value: number): this {
    this.reserve(2);
    this.buffer[this.position++] = value >> 8;
    this.buffer[this.position++] = value;
    return this;
  }

  int32(value: number): this {
    this.reserve(4);
    this.setInt32(this.position, value);
    this.position += 4;
    return this;
  }

  bytes(bytes: Uint8Array): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.position);
    this.position += bytes.length;
    return this;
  }

  /** Writes text in the client's encoding, and returns the number of bytes. */
  text(text: string): number {
    if (this.encoding) {
      const bytes = encodeText(text, this.encoding);
      this.bytes(bytes);
      return bytes.length;
    }

    this.reserve(text.length < SLAB_BYTES ? text.length * 3 : Buffer.byteLength(text));
    const { buffer, position } = this;
    let length = 0;
    if (text.length <= SHORT_TEXT) {
      for (; length < text.length && text.charCodeAt(length) < 128; length++)
        buffer[position + length] = text.charCodeAt(length);
    }

    if (length < text.length) length = buffer.write(text, position);
    this.position += length;
    return length;
  }

  /** A string that ends with a zero byte. */
  string(text: string): this {
    this.text(text);
    return this.byte(0);
  }

  /** Writes the length of the text in bytes, and then the text. */
  countedText(text: string): void {
    this.int32(0);
    const length = this.text(text);
    this.setInt32(this.position - length - 4, length);
  }

  take(): Buffer {
    const bytes = this.buffer.subarray(this.taken, this.messageStart);
    this.taken = this.messageStart;
    // An idle connection must not keep the memory of its largest row.
    if (this.buffer.length >= LARGE_BUFFER_BYTES) this.moveToNewBuffer(0);
    return bytes;
  }

  private setInt32(at: number, value: number): void {
    const { buffer } = this;
    buffer[at] = value >>> 24;
    buffer[at + 1] = value >>> 16;
    buffer[at + 2] = value >>> 8;
    buffer[at + 3] = value;
  }

  /** The socket may still hold what was taken, so a full buffer is replaced and never reused. */
  private reserve(length: number): void {
    if (this.position + length > this.buffer.length) this.moveToNewBuffer(length);
  }

  private moveToNewBuffer(length: number): void {
    const kept = this.position - this.taken;
    const grown = Buffer.allocUnsafe(Math.max(SLAB_BYTES, 2 * kept + length));
    this.buffer.copy(grown, 0, this.taken, this.position);
    this.buffer = grown;
    this.messageStart -= this.taken;
    this.position = kept;
    this.taken = 0;
  }
}
