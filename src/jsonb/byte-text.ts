/** Moves text between strings and bytes. Most pieces are short, and a call into Node costs more than a loop over them. */
// biome-ignore-all lint/style/noNonNullAssertion: these loops run for every string that enters or leaves a document

import { reserveBytes } from '../runtime/metering.ts';
import { tooLarge } from './limits.ts';

/** Buffer's own conversions work on any Uint8Array, which saves wrapping each document in a Buffer. */
const { utf8Slice, utf8Write } = Buffer.prototype as {
  utf8Slice(this: Uint8Array, start: number, end: number): string;
  utf8Write(this: Uint8Array, text: string, offset: number, length: number): number;
};

const SHORT = 24;
const INITIAL_BYTES = 4096;
const RETAINED_BYTES = 1 << 20;

/** Short ASCII strings by a hash of their bytes. Keys and labels repeat, and then cost no allocation. */
const RECENT_SLOTS = 2048;
const recentStrings: string[] = new Array(RECENT_SLOTS).fill('');

export function textOfBytes(bytes: Uint8Array, start: number, end: number): string {
  const length = end - start;
  if (length > SHORT) return utf8Slice.call(bytes, start, end);

  let hash = 0;
  let allBits = 0;
  for (let i = start; i < end; i++) {
    const byte = bytes[i]!;
    hash = (Math.imul(hash, 31) + byte) | 0;
    allBits |= byte;
  }
  if (allBits >= 0x80) return utf8Slice.call(bytes, start, end);

  const slot = hash & (RECENT_SLOTS - 1);
  const recent = recentStrings[slot]!;
  if (recent.length === length) {
    let i = 0;
    while (i < length && recent.charCodeAt(i) === bytes[start + i]) i++;
    if (i === length) return recent;
  }

  const text = length <= 12 ? shortAsciiText(bytes, start, end) : utf8Slice.call(bytes, start, end);
  recentStrings[slot] = text;
  return text;
}

function shortAsciiText(bytes: Uint8Array, start: number, end: number): string {
  let text = '';
  let i = start;
  for (; i + 4 <= end; i += 4) text += String.fromCharCode(bytes[i]!, bytes[i + 1]!, bytes[i + 2]!, bytes[i + 3]!);
  if (end - i === 3) return text + String.fromCharCode(bytes[i]!, bytes[i + 1]!, bytes[i + 2]!);
  if (end - i === 2) return text + String.fromCharCode(bytes[i]!, bytes[i + 1]!);
  return i === end ? text : text + String.fromCharCode(bytes[i]!);
}

/** Bytes that grow at the end, up to a limit. */
export class ByteSink {
  bytes = new Uint8Array(INITIAL_BYTES);
  length = 0;

  constructor(
    private readonly what: string,
    private readonly limitBytes: number,
  ) {}

  /** Makes room for `size` more bytes. It may replace `bytes`. */
  reserve(size: number): void {
    if (this.length + size > this.bytes.length) this.grow(this.length + size);
  }

  private grow(needed: number): void {
    if (needed > this.limitBytes) throw tooLarge(this.what, this.limitBytes);
    reserveBytes(needed);
    const larger = new Uint8Array(Math.min(Math.max(needed + (needed >> 2), this.bytes.length * 2), this.limitBytes));
    larger.set(this.bytes.subarray(0, this.length));
    this.bytes = larger;
  }

  clear(): void {
    this.length = 0;
    if (this.bytes.length > RETAINED_BYTES) this.bytes = new Uint8Array(INITIAL_BYTES);
  }

  appendByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  appendBytes(source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    const { bytes, length } = this;
    if (end - start > 64) bytes.set(source.subarray(start, end), length);
    else for (let i = start, to = length; i < end; ) bytes[to++] = source[i++]!;
    this.length = length + end - start;
  }

  appendText(text: string): void {
    const count = text.length;
    this.reserve(count > RETAINED_BYTES ? Buffer.byteLength(text) : count * 3);
    const { bytes, length } = this;
    if (count <= SHORT) {
      let i = 0;
      for (; i < count; i++) {
        const code = text.charCodeAt(i);
        if (code >= 0x80) break;
        bytes[length + i] = code;
      }
      if (i === count) {
        this.length += count;
        return;
      }
    }
    this.length += utf8Write.call(bytes, text, length, bytes.length - length);
  }

  /** Returns the contents as a string, and starts again. */
  takeText(): string {
    const text = textOfBytes(this.bytes, 0, this.length);
    this.clear();
    return text;
  }
}
