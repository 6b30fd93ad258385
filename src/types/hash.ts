/**
 * PostgreSQL's hash of bytes, which is Bob Jenkins's lookup3 as a little-endian machine computes it. Users see these
 * values through `hashtext` and its kin, and they decide which hash partition holds a row.
 *
 * A hash has 64 bits and takes a seed. The 32-bit hash of a value is the low half of its hash with the seed 0.
 */
import { digitGroups } from './numeric/codec.ts';
import type { Numeric } from './numeric/numeric.ts';
import { canonicalInt8, type Int8 } from './value.ts';

/** The three words of the hash's state. They are module variables so that hashing allocates nothing. */
let a = 0;
let b = 0;
let c = 0;

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function mixRound(first: number, second: number, third: number): void {
  a = (a - c) ^ rotate(c, first);
  c = (c + b) | 0;
  b = (b - a) ^ rotate(a, second);
  a = (a + c) | 0;
  c = (c - b) ^ rotate(b, third);
  b = (b + a) | 0;
}

function mix(): void {
  mixRound(4, 6, 8);
  mixRound(16, 19, 4);
}

function finish(): void {
  c = ((c ^ b) - rotate(b, 14)) | 0;
  a = ((a ^ c) - rotate(c, 11)) | 0;
  b = ((b ^ a) - rotate(a, 25)) | 0;
  c = ((c ^ b) - rotate(b, 16)) | 0;
  a = ((a ^ c) - rotate(c, 4)) | 0;
  b = ((b ^ a) - rotate(a, 14)) | 0;
  c = ((c ^ b) - rotate(b, 24)) | 0;
}

function absorbWords(first: number, second: number, third: number): void {
  a = (a + first) | 0;
  b = (b + second) | 0;
  c = (c + third) | 0;
}

export function lowWord(value: Int8): number {
  return typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value));
}

function highWord(value: Int8): number {
  return typeof value === 'number' ? Math.floor(value / 2 ** 32) | 0 : Number(BigInt.asIntN(32, value >> 32n));
}

function begin(length: number, seed: Int8): void {
  a = (0x9e3779b9 + length + 3923095) | 0;
  b = a;
  c = a;
  if (seed === 0) return;
  absorbWords(highWord(seed), lowWord(seed), 0);
  mix();
}

/** Bytes beyond the end count as zero. */
function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8) | ((bytes[at + 2] ?? 0) << 16) | ((bytes[at + 3] ?? 0) << 24);
}

function digest(bytes: Uint8Array, seed: Int8): void {
  begin(bytes.length, seed);
  let at = 0;
  for (; at + 12 <= bytes.length; at += 12) {
    absorbWords(wordAt(bytes, at), wordAt(bytes, at + 4), wordAt(bytes, at + 8));
    mix();
  }
  absorbWords(wordAt(bytes, at), wordAt(bytes, at + 4), wordAt(bytes, at + 8) << 8);
  finish();
}

function bothWords(): Int8 {
  return canonicalInt8((BigInt(b) << 32n) | BigInt(c >>> 0));
}

export function hashBytes(bytes: Uint8Array): number {
  digest(bytes, 0);
  return c | 0;
}

export function hashBytesExtended(bytes: Uint8Array, seed: Int8): Int8 {
  digest(bytes, seed);
  return bothWords();
}

export function hashInt4Extended(value: number, seed: Int8): Int8 {
  begin(4, seed);
  absorbWords(value, 0, 0);
  finish();
  return bothWords();
}

/** Agrees with the hash of an integer of the same value. */
export function hashInt8Extended(value: Int8, seed: Int8): Int8 {
  const high = highWord(value);
  return hashInt4Extended(lowWord(value) ^ (high < 0 ? ~high : high), seed);
}

export function hashFloatExtended(value: number, seed: Int8): Int8 {
  if (value === 0) return seed;
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeDoubleLE(Number.isNaN(value) ? Number.NaN : value);
  return hashBytesExtended(bytes, seed);
}

/** Ignores the sign and the scale. */
export function hashNumericExtended(value: Numeric, seed: Int8): Int8 {
  if (!value.isFinite) return seed;
  if (value.coefficient === 0) return canonicalInt8(BigInt.asIntN(64, BigInt(seed) - 1n));
  const { groups, weight } = digitGroups(value);
  const bytes = Buffer.allocUnsafe(groups.length * 2);
  for (const [i, group] of groups.entries()) bytes.writeUInt16LE(group, i * 2);
  return canonicalInt8(BigInt(hashBytesExtended(bytes, seed)) ^ BigInt(weight));
}
