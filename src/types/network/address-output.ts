/** Prints network addresses. In IPv6, the longest run of zero words becomes `::`. */
import type { NetworkAddress } from './address.ts';

interface Run {
  readonly start: number;
  readonly length: number;
}

function wordsOf(bytes: Buffer, count: number): number[] {
  return Array.from({ length: count }, (_, i) => bytes.readUInt16BE(i * 2));
}

/** The first of the longest runs of zeros. */
function longestZeros(words: readonly number[]): Run {
  let best: Run = { start: 0, length: 0 };
  let length = 0;
  for (const [i, word] of words.entries()) {
    length = word === 0 ? length + 1 : 0;
    if (length > best.length) best = { start: i + 1 - length, length };
  }
  return best;
}

function hexGroups(words: readonly number[]): string {
  return words.map((word) => word.toString(16)).join(':');
}

function embedsVersion4(words: readonly number[], zeros: Run): boolean {
  return words.length > 6 && zeros.start === 0 && (zeros.length === 6 || (zeros.length === 5 && words[5] === 0xffff));
}

function compress(words: readonly number[], zeros: Run, octets: Buffer): string {
  if (embedsVersion4(words, zeros)) return `::${zeros.length === 5 ? 'ffff:' : ''}${octets.subarray(12).join('.')}`;
  return `${hexGroups(words.slice(0, zeros.start))}::${hexGroups(words.slice(zeros.start + zeros.length))}`;
}

export function formatHost(address: NetworkAddress): string {
  const bytes = address.bytes();
  if (address.width === 32) return bytes.join('.');
  const words = wordsOf(bytes, 8);
  const zeros = longestZeros(words);
  return zeros.length < 2 ? hexGroups(words) : compress(words, zeros, bytes);
}

export function formatWithMask(address: NetworkAddress): string {
  return `${formatHost(address)}/${address.maskLength}`;
}

export function formatInet(address: NetworkAddress): string {
  return address.maskLength === address.width ? formatHost(address) : formatWithMask(address);
}

/** Leaves out the octets or words that lie wholly beyond the mask. */
export function abbreviateNetwork(address: NetworkAddress): string {
  const { maskLength } = address;
  const bytes = address.bytes();
  if (address.width === 32) return `${bytes.subarray(0, Math.ceil(maskLength / 8) || 1).join('.')}/${maskLength}`;

  const words = wordsOf(bytes, Math.max(Math.ceil(maskLength / 16), 2));
  const zeros = longestZeros(words);
  // An embedded IPv4 address shows at least two of its octets.
  const octets = bytes.subarray(0, Math.max(Math.ceil(maskLength / 8), 14));
  return `${zeros.length === 0 ? hexGroups(words) : compress(words, zeros, octets)}/${maskLength}`;
}
