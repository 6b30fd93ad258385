/** The codecs of inet and cidr. */

import { invalidInput, SqlError } from '../../runtime/sql-error.ts';
import { requireBytes, requireExactBytes } from '../binary-form.ts';
import type { Codec, Ordering } from '../data-type.ts';
import { compareAddresses, NetworkAddress } from './address.ts';
import { readHost4, readNetwork4, readVersion6 } from './address-input.ts';
import { formatInet, formatWithMask } from './address-output.ts';

const VERSION_4_FAMILY = 2;
const VERSION_6_FAMILY = 3;
const HOST_BITS_DETAIL = 'Value has bits set to right of mask.';

/** The number by which the binary form and the hash name an address's family. */
export function familyCode(address: NetworkAddress): number {
  return address.width === 32 ? VERSION_4_FAMILY : VERSION_6_FAMILY;
}

const addressOrdering: Ordering<NetworkAddress> = {
  compare: compareAddresses,
  hashKey: (address) => (address.bits << 9n) | BigInt(address.maskLength * 2 + (address.width === 32 ? 0 : 1)),
};

function addressCodec(typeName: 'inet' | 'cidr'): Codec<NetworkAddress> {
  const isNetwork = typeName === 'cidr';
  const readVersion4 = isNetwork ? readNetwork4 : readHost4;
  const hasStrayBits = (address: NetworkAddress): boolean => isNetwork && (address.bits & address.hostMask) !== 0n;
  const invalidPart = (part: string): SqlError =>
    new SqlError('invalid_binary_representation', `invalid ${part} in external "${typeName}" value`);

  return {
    parse(text) {
      const address = text.includes(':') ? readVersion6(text) : readVersion4(text);
      if (!address) throw invalidInput(typeName, text);
      if (!hasStrayBits(address)) return address;
      throw new SqlError('invalid_text_representation', `invalid cidr value: "${text}"`, { detail: HOST_BITS_DETAIL });
    },
    format: isNetwork ? formatWithMask : formatInet,
    decode(bytes) {
      const [family, maskLength = 0, , length] = requireBytes(bytes, 4);
      if (family !== VERSION_4_FAMILY && family !== VERSION_6_FAMILY) throw invalidPart('address family');
      const width = family === VERSION_4_FAMILY ? 32 : 128;
      if (maskLength > width) throw invalidPart('bits');
      if (length !== width / 8) throw invalidPart('length');

      const bits = BigInt(`0x${requireExactBytes(bytes, 4 + length).toString('hex', 4)}`);
      const address = new NetworkAddress(width, bits, maskLength);
      if (!hasStrayBits(address)) return address;
      throw new SqlError('invalid_binary_representation', 'invalid external "cidr" value', {
        detail: HOST_BITS_DETAIL,
      });
    },
    encode: (address) =>
      Uint8Array.of(familyCode(address), address.maskLength, Number(isNetwork), address.width / 8, ...address.bytes()),
    ordering: () => addressOrdering,
  };
}

export const inetCodec = addressCodec('inet');
export const cidrCodec = addressCodec('cidr');
