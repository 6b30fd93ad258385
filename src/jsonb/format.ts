/**
 * The binary format of jsonb, which is also its form on disk. A value is addressed as (bytes, at) and begins with a tag:
 *
 *     0x00 null    0x01 false    0x02 true
 *     0x40 + n     a number: n bytes of decimal text, exactly as it prints
 *     0x80 + n     a string: n bytes of UTF-8
 *     0x10 + w     an array    } the offset of the table (4 bytes), the children, and the table:
 *     0x20 + w     an object   } their count and the offset of each, in fields of 2^w bytes
 *
 * The greatest n (tags 0x7f and 0xff) means that the length follows in 4 bytes. Integers are little-endian.
 *
 * - Offsets count from the container's tag, so any value can be viewed or copied without being rewritten.
 * - The child of an object is a key, as a string, with its value directly after it. The table lists distinct keys, by
 *   length and then by bytes.
 * - The table comes last and the children stay where they were written, so that building never moves a byte. Equal
 *   documents may therefore differ in their bytes, and a member that a later duplicate replaced remains, unlisted.
 */
// biome-ignore-all lint/style/noNonNullAssertion: every scan of a document runs through these reads
import { textOfBytes } from './byte-text.ts';

export enum Tag {
  Null = 0x00,
  False = 0x01,
  True = 0x02,
  Array = 0x10,
  Object = 0x20,
  Number = 0x40,
  LongNumber = 0x7f,
  String = 0x80,
  LongString = 0xff,
}

/** The kinds of values, in the order in which they sort. */
export enum Kind {
  Null,
  String,
  Number,
  Boolean,
  Array,
  Object,
}

export const KIND_NAMES = ['null', 'string', 'number', 'boolean', 'array', 'object'] as const;

/** A tag and four bytes: the start of a container, and of a long string or number. */
export enum Header {
  Size = 5,
}

export const JSONB_NULL = Uint8Array.of(Tag.Null);
export const JSONB_FALSE = Uint8Array.of(Tag.False);
export const JSONB_TRUE = Uint8Array.of(Tag.True);
export const EMPTY_ARRAY = Uint8Array.of(Tag.Array, Header.Size, 0, 0, 0, 0);
export const EMPTY_OBJECT = Uint8Array.of(Tag.Object, Header.Size, 0, 0, 0, 0);

export function kindAt(bytes: Uint8Array, at: number): Kind {
  const tag = bytes[at]!;
  if (tag >= Tag.Number) return tag >= Tag.String ? Kind.String : Kind.Number;
  if (tag >= Tag.Array) return tag >= Tag.Object ? Kind.Object : Kind.Array;
  return tag === Tag.Null ? Kind.Null : Kind.Boolean;
}

export function isArray(bytes: Uint8Array, at: number): boolean {
  return (bytes[at]! & 0xf0) === Tag.Array;
}

export function isObject(bytes: Uint8Array, at: number): boolean {
  return (bytes[at]! & 0xf0) === Tag.Object;
}

export function isContainer(bytes: Uint8Array, at: number): boolean {
  const tag = bytes[at]!;
  return tag >= Tag.Array && tag < Tag.Number;
}

function readUint32(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
}

/** Where the table of a container begins. */
export function tableOf(bytes: Uint8Array, at: number): number {
  return at + readUint32(bytes, at + 1);
}

/** Field 0 of a table is the count, and the offsets follow. */
export function tableField(bytes: Uint8Array, table: number, width: number, index: number): number {
  if (width === 0) return bytes[table + index]!;
  if (width === 1) return bytes[table + 2 * index]! | (bytes[table + 2 * index + 1]! << 8);
  return readUint32(bytes, table + 4 * index);
}

export function childCount(bytes: Uint8Array, at: number): number {
  return tableField(bytes, tableOf(bytes, at), bytes[at]! & 3, 0);
}

/** An element of an array, or a key of an object. */
export function childAt(bytes: Uint8Array, at: number, index: number): number {
  return at + tableField(bytes, tableOf(bytes, at), bytes[at]! & 3, index + 1);
}

/** An element of an array, or the value of an object's member. */
export function childValueAt(bytes: Uint8Array, at: number, index: number): number {
  const child = childAt(bytes, at, index);
  return bytes[at]! >= Tag.Object ? stringEnd(bytes, child) : child;
}

/** Where the text of a string or number begins. */
export function textStart(bytes: Uint8Array, at: number): number {
  return (bytes[at]! & 0x7f) === 0x7f ? at + Header.Size : at + 1;
}

/** The end of a string. For a key, that is where its value is. */
export function stringEnd(bytes: Uint8Array, at: number): number {
  const tag = bytes[at]!;
  return tag === Tag.LongString ? at + Header.Size + readUint32(bytes, at + 1) : at + 1 + tag - Tag.String;
}

export function numberEnd(bytes: Uint8Array, at: number): number {
  const tag = bytes[at]!;
  return tag === Tag.LongNumber ? at + Header.Size + readUint32(bytes, at + 1) : at + 1 + tag - Tag.Number;
}

export function endOf(bytes: Uint8Array, at: number): number {
  const tag = bytes[at]!;
  if (tag >= Tag.String) return stringEnd(bytes, at);
  if (tag >= Tag.Number) return numberEnd(bytes, at);
  if (tag < Tag.Array) return at + 1;
  const table = tableOf(bytes, at);
  return table + ((tableField(bytes, table, tag & 3, 0) + 1) << (tag & 3));
}

/** A part of a document as a document of its own. Nothing is copied. */
export function viewOf(bytes: Uint8Array, at: number): Uint8Array {
  return at === 0 ? bytes : bytes.subarray(at, endOf(bytes, at));
}

export function stringAt(bytes: Uint8Array, at: number): string {
  return textOfBytes(bytes, textStart(bytes, at), stringEnd(bytes, at));
}

export function numberTextAt(bytes: Uint8Array, at: number): string {
  return textOfBytes(bytes, textStart(bytes, at), numberEnd(bytes, at));
}

/** The order of an object's keys: by length, and then by bytes. */
export function compareKeys(a: Uint8Array, aAt: number, b: Uint8Array, bAt: number): number {
  const tag = a[aAt]!;
  if (tag !== b[bAt]) return tag - b[bAt]!;
  let size = tag - Tag.String + 1;
  if (tag === Tag.LongString) {
    const length = readUint32(a, aAt + 1);
    const difference = length - readUint32(b, bAt + 1);
    if (difference !== 0) return difference;
    size = Header.Size + length;
  }
  for (let i = 1; i < size; i++) {
    const difference = a[aAt + i]! - b[bAt + i]!;
    if (difference !== 0) return difference;
  }
  return 0;
}
