/** The spellings of addresses. Each reader gives undefined for text that it does not accept. */
import { present } from '../../runtime/sql-error.ts';
import { NetworkAddress } from './address.ts';

function joinParts(parts: readonly number[], count: number, bitsEach: bigint): bigint {
  let bits = 0n;
  for (let i = 0; i < count; i++) bits = (bits << bitsEach) | BigInt(parts[i] ?? 0);
  return bits;
}

function version4(octets: readonly number[], maskLength: number): NetworkAddress | undefined {
  if (octets.length > 4 || octets.some((octet) => octet > 255) || maskLength > 32) return undefined;
  return new NetworkAddress(32, joinParts(octets, 4, 8n), maskLength);
}

/** Octets may be left out only where the mask does not cover them whole. */
export function readHost4(text: string): NetworkAddress | undefined {
  const [, address, mask = '32'] = /^(\d+(?:\.\d+){0,3})\.?(?:\/(\d+))?$/.exec(text) ?? [];
  const octets = address?.split('.').map(Number);
  return octets && Math.floor(Number(mask) / 8) <= octets.length ? version4(octets, Number(mask)) : undefined;
}

function maskLengthOfClass(firstOctet: number): number {
  if (firstOctet >= 240) return 32;
  if (firstOctet >= 224) return 8;
  if (firstOctet >= 192) return 24;
  return firstOctet >= 128 ? 16 : 8;
}

/** The mask of the old network classes, widened to cover the octets that were given. */
function classfulMaskLength(octets: readonly number[]): number {
  const first = present(octets[0], 'first octet');
  if (first === 224 && octets.length === 1) return 4;
  return Math.max(maskLengthOfClass(first), octets.length * 8);
}

export function readNetwork4(text: string): NetworkAddress | undefined {
  const [, hex, dotted, mask] = /^(?:0x([\da-f]+)|(\d+(?:\.\d+){0,3}))(?:\/(\d+))?$/i.exec(text) ?? [];
  const octets = hex ? [...Buffer.from(hex.length % 2 ? `${hex}0` : hex, 'hex')] : dotted?.split('.').map(Number);
  return octets && version4(octets, mask === undefined ? classfulMaskLength(octets) : Number(mask));
}

function readWords(text: string, mayEndInVersion4: boolean): number[] | undefined {
  if (text === '') return [];
  const groups = text.split(':', 9);
  const words: number[] = [];
  for (const [i, group] of groups.entries()) {
    if (/^[\da-f]{1,4}$/i.test(group)) {
      words.push(Number.parseInt(group, 16));
      continue;
    }

    const isDotted =
      mayEndInVersion4 && i === groups.length - 1 && /^(?:(?:0|[1-9]\d*)?\.){1,3}(?:0|[1-9]\d*)$/.test(group);
    const embedded = isDotted ? version4(group.split('.').map(Number), 32) : undefined;
    if (!embedded) return undefined;
    words.push(Number(embedded.bits >> 16n), Number(embedded.bits & 0xffffn));
  }
  return words;
}

export function readVersion6(text: string): NetworkAddress | undefined {
  const [, address, mask = '128'] = /^([^/]+)(?:\/(0|[1-9]\d*))?$/.exec(text) ?? [];
  if (address === undefined || Number(mask) > 128) return undefined;

  const [before = '', after, surplus] = address.split('::', 3);
  const head = readWords(before, after === undefined);
  const tail = readWords(after ?? '', true);
  if (!head || !tail || surplus !== undefined) return undefined;

  const missing = 8 - head.length - tail.length;
  if (after === undefined ? missing !== 0 : missing < 1) return undefined;
  const words = [...head, ...new Array<number>(missing).fill(0), ...tail];
  return new NetworkAddress(128, joinParts(words, 8, 16n), Number(mask));
}
