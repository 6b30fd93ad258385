/** Operators, casts and functions of inet, cidr, macaddr and macaddr8. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { INT8_MAX, INT8_MIN } from '../../../types/integer.ts';
import { compareNetworks, NetworkAddress } from '../../../types/network/address.ts';
import { abbreviateNetwork, formatHost, formatInet, formatWithMask } from '../../../types/network/address-output.ts';
import { macFromOctets, macOctets, widenMac } from '../../../types/network/macaddr.ts';
import { canonicalInt8, type Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    inet: NetworkAddress;
    cidr: NetworkAddress;
    macaddr: string;
    macaddr8: string;
  }
}

function withBits(address: NetworkAddress, bits: bigint, maskLength = address.maskLength): NetworkAddress {
  return new NetworkAddress(address.width, BigInt.asUintN(address.width, bits), maskLength);
}

function withMaskLength(address: NetworkAddress, length: number): NetworkAddress {
  if (length < -1 || length > address.width) {
    throw new SqlError('invalid_parameter_value', `invalid mask length: ${length}`);
  }
  return withBits(address, address.bits, length === -1 ? address.width : length);
}

function requireSameFamily(a: NetworkAddress, b: NetworkAddress, message: string): void {
  if (a.width !== b.width) throw new SqlError('invalid_parameter_value', message);
}

function resultOutOfRange(): SqlError {
  return new SqlError('numeric_value_out_of_range', 'result is out of range');
}

function advance(address: NetworkAddress, distance: Int8): NetworkAddress {
  const bits = address.bits + BigInt(distance);
  if (bits >> BigInt(address.width) !== 0n) throw resultOutOfRange();
  return withBits(address, bits);
}

/** The difference of IPv6 addresses wraps around at 128 bits. */
function difference(a: NetworkAddress, b: NetworkAddress): Int8 {
  requireSameFamily(a, b, 'cannot subtract inet values of different sizes');
  const distance = BigInt.asIntN(128, a.bits - b.bits);
  if (distance < INT8_MIN || distance > INT8_MAX) throw resultOutOfRange();
  return canonicalInt8(distance);
}

function merge(a: NetworkAddress, b: NetworkAddress): NetworkAddress {
  requireSameFamily(a, b, 'cannot merge addresses from different families');
  let length = Math.min(a.maskLength, b.maskLength);
  while (a.prefix(length) !== b.prefix(length)) length--;
  return withMaskLength(a, length).network;
}

function bitwise(name: string, apply: (a: bigint, b: bigint) => bigint): Builtin {
  return scalar(`inet${name}`, ['inet', 'inet'], 'inet', (a, b) => {
    requireSameFamily(a, b, `cannot ${name.toUpperCase()} inet values of different sizes`);
    return withBits(a, apply(a.bits, b.bits), Math.max(a.maskLength, b.maskLength));
  });
}

function containment(name: string, masksFit: (a: number, b: number) => boolean): Builtin {
  return scalar(
    name,
    ['inet', 'inet'],
    'bool',
    (a, b) => masksFit(a.maskLength, b.maskLength) && !compareNetworks(a, b),
  );
}

function inetFunctions(): Builtin[] {
  return [
    containment('network_sub', (a, b) => a > b),
    containment('network_subeq', (a, b) => a >= b),
    containment('network_sup', (a, b) => a < b),
    containment('network_supeq', (a, b) => a <= b),
    containment('network_overlap', () => true),
    bitwise('and', (a, b) => a & b),
    bitwise('or', (a, b) => a | b),
    scalar('inetnot', ['inet'], 'inet', (address) => withBits(address, ~address.bits)),
    scalar('inetpl', ['inet', 'int8'], 'inet', advance),
    scalar('int8pl_inet', ['int8', 'inet'], 'inet', (distance, address) => advance(address, distance)),
    scalar('inetmi_int8', ['inet', 'int8'], 'inet', (address, distance) => advance(address, -distance)),
    scalar('inetmi', ['inet', 'inet'], 'int8', difference),
    scalar('abbrev', ['inet'], 'text', formatInet),
    scalar('abbrev', ['cidr'], 'text', abbreviateNetwork),
    scalar('host', ['inet'], 'text', formatHost),
    scalar('text', ['inet'], 'text', formatWithMask),
    scalar('family', ['inet'], 'int4', (address) => (address.width === 32 ? 4 : 6)),
    scalar('masklen', ['inet'], 'int4', (address) => address.maskLength),
    ...['network', 'cidr'].map((name) => scalar(name, ['inet'], 'cidr', (address) => address.network)),
    scalar('broadcast', ['inet'], 'inet', (address) => withBits(address, address.bits | address.hostMask)),
    scalar('hostmask', ['inet'], 'inet', (address) => withBits(address, address.hostMask, address.width)),
    scalar('netmask', ['inet'], 'inet', (address) => withBits(address, ~address.hostMask, address.width)),
    scalar('set_masklen', ['inet', 'int4'], 'inet', withMaskLength),
    scalar('set_masklen', ['cidr', 'int4'], 'cidr', (address, length) => withMaskLength(address, length).network),
    scalar('inet_same_family', ['inet', 'inet'], 'bool', (a, b) => a.width === b.width),
    scalar('inet_merge', ['inet', 'inet'], 'cidr', merge),
  ];
}

function mapOctets(address: string, change: (octet: number, index: number) => number): string {
  return macFromOctets(macOctets(address).map(change));
}

function narrowMac(address: string): string {
  if (address.slice(9, 14) === 'ff:fe') return address.slice(0, 8) + address.slice(14);
  throw new SqlError('numeric_value_out_of_range', 'macaddr8 data out of range to convert to macaddr', {
    hint:
      'Only addresses that have FF and FE as values in the 4th and 5th bytes from the left, for example ' +
      'xx:xx:xx:ff:fe:xx:xx:xx, are eligible to be converted from macaddr8 to macaddr.',
  });
}

function macFunctions(type: 'macaddr' | 'macaddr8'): Builtin[] {
  const combining = (name: string, apply: (a: number, b: number) => number): Builtin =>
    scalar(`${type}_${name}`, [type, type], type, (a, b) => {
      const other = macOctets(b);
      return mapOctets(a, (octet, i) => apply(octet, other.readUInt8(i)));
    });
  return [
    combining('and', (a, b) => a & b),
    combining('or', (a, b) => a | b),
    scalar(`${type}_not`, [type], type, (address) => mapOctets(address, (octet) => ~octet)),
    scalar('trunc', [type], type, (address) => mapOctets(address, (octet, i) => (i < 3 ? octet : 0))),
  ];
}

export function networkAddressFunctions(): Builtin[] {
  return [
    ...inetFunctions(),
    ...macFunctions('macaddr'),
    ...macFunctions('macaddr8'),
    scalar('macaddr8', ['macaddr'], 'macaddr8', widenMac),
    scalar('macaddr', ['macaddr8'], 'macaddr', narrowMac),
    scalar('macaddr8_set7bit', ['macaddr8'], 'macaddr8', (address) =>
      mapOctets(address, (octet, i) => (i === 0 ? octet | 2 : octet)),
    ),
  ];
}
