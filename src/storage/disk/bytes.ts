/** The content of frames: bytes, counts of 7 bits a byte with the lowest first, doubles, and texts after their length. */
import { FRAME_HEADER_BYTES } from './frames.ts';
import type { FrameSink } from './log.ts';

const FRAME_BYTES = 2 ** 18;
const MAX_COUNT_BYTES = 8;
/** For texts up to this length, a loop is quicker than a call into Node. */
const SHORT_TEXT = 32;
/** An odd number with evenly mixed bits: 2^32 divided by the golden ratio. */
const HASH_FACTOR = 0x9e3779b1;

/** A quick hash for finding equal values. It is never stored. */
function hashOf(bytes: Buffer, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const low = (bytes[at] as number) | ((bytes[at + 1] as number) << 8);
    const high = (bytes[at + 2] as number) | ((bytes[at + 3] as number) << 8);
    hash = Math.imul(hash ^ low ^ (high << 16), HASH_FACTOR);
    hash ^= hash >>> 15;
  }
  for (; at < end; at++) hash = Math.imul(hash ^ (bytes[at] as number), HASH_FACTOR);
  return hash ^ (hash >>> 15);
}

export class ByteWriter {
  private buffer = Buffer.allocUnsafe(4096);
  private length = FRAME_HEADER_BYTES;

  constructor(private sink: FrameSink) {}

  /** Forgets what has not been sent, to start another record. */
  restart(sink: FrameSink): void {
    if (this.buffer.length > 4 * FRAME_BYTES) this.buffer = Buffer.allocUnsafe(4096);
    this.length = FRAME_HEADER_BYTES;
    this.sink = sink;
  }

  /** Ends the frame here if it is large enough, and says whether it did. */
  mayEndFrame(): boolean {
    if (this.length < FRAME_BYTES) return false;
    this.send(false);
    return true;
  }

  endRecord(): void {
    this.send(true);
  }

  /** The place of the next byte. It means something only until the frame ends. */
  get position(): number {
    return this.length;
  }

  /** The hash of what has been written since `position` was `start`. */
  hashFrom(start: number): number {
    return hashOf(this.buffer, start, this.length);
  }

  cutBackTo(position: number): void {
    this.length = position;
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  /** Writes a safe integer that is not negative. */
  count(value: number): void {
    this.reserve(MAX_COUNT_BYTES);
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.buffer[this.length++] = (rest & 127) | 128;
    this.buffer[this.length++] = rest;
  }

  double(value: number): void {
    this.reserve(8);
    this.length = this.buffer.writeDoubleLE(value, this.length);
  }

  bytes(bytes: Uint8Array): void {
    this.count(bytes.length);
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  text(text: string): void {
    if (text.length <= SHORT_TEXT && this.shortAscii(text)) return;
    const sizeBytes = Buffer.byteLength(text);
    this.count(sizeBytes);
    this.reserve(sizeBytes);
    this.length += this.buffer.write(text, this.length, sizeBytes);
  }

  private shortAscii(text: string): boolean {
    this.reserve(SHORT_TEXT + 1);
    const { buffer, length: start } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code >= 128) return false;
      buffer[start + 1 + i] = code;
    }
    buffer[start] = text.length;
    this.length += text.length + 1;
    return true;
  }

  private send(endsRecord: boolean): void {
    const frame = this.buffer.subarray(0, this.length);
    this.length = FRAME_HEADER_BYTES;
    this.sink(frame, endsRecord);
  }

  private reserve(sizeBytes: number): void {
    if (this.length + sizeBytes <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(this.length * 2 + sizeBytes);
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}

export class ByteReader {
  private offset = 0;

  constructor(private readonly buffer: Buffer) {}

  get atEnd(): boolean {
    return this.offset >= this.buffer.length;
  }

  get position(): number {
    return this.offset;
  }

  /** The hash of what has been read since `position` was `start`. */
  hashFrom(start: number): number {
    return hashOf(this.buffer, start, this.offset);
  }

  byte(): number {
    return this.buffer[this.advance(1)] as number;
  }

  count(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.byte();
      value += (byte & 127) * weight;
      // V8 would keep a small result of this arithmetic as a boxed double.
      if (byte < 128) return value < 2 ** 30 ? value | 0 : value;
    }
  }

  double(): number {
    return this.buffer.readDoubleLE(this.advance(8));
  }

  /** Returns a view into the frame, not a copy. */
  bytes(): Buffer {
    return this.buffer.subarray(this.advance(this.count()), this.offset);
  }

  text(): string {
    return this.buffer.toString('utf8', this.advance(this.count()), this.offset);
  }

  private advance(sizeBytes: number): number {
    const start = this.offset;
    this.offset += sizeBytes;
    if (this.offset > this.buffer.length) throw new Error('an entry runs past the end of its frame');
    return start;
  }
}
