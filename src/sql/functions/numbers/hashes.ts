/** The hash functions of this family's types, each with its variant that takes a seed. */
import {
  hashBytesExtended,
  hashFloatExtended,
  hashInt4Extended,
  hashInt8Extended,
  hashNumericExtended,
  lowWord,
} from '../../../types/hash.ts';
import type { NetworkAddress } from '../../../types/network/address.ts';
import { familyCode } from '../../../types/network/inet.ts';
import { macOctets } from '../../../types/network/macaddr.ts';
import { encodeTid } from '../../../types/system-identifiers.ts';
import { uuidBytes } from '../../../types/uuid.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Builtin, scalar, type TypeName, type ValueOf } from '../builtin.ts';

export function hashFunctionPair<T extends TypeName>(
  name: string,
  type: T,
  hash: (value: ValueOf<T>, seed: Int8) => Int8,
): Builtin[] {
  const extendedName = name.includes('_') ? `${name}_extended` : `${name}extended`;
  return [
    scalar(name, [type], 'int4', (value) => lowWord(hash(value, 0))),
    scalar(extendedName, [type, 'int8'], 'int8', (value, seed) => hash(value, seed)),
  ];
}

function hashAddress(address: NetworkAddress, seed: Int8): Int8 {
  return hashBytesExtended(Uint8Array.of(familyCode(address), address.maskLength, ...address.bytes()), seed);
}

export function hashFunctions(): Builtin[] {
  return [
    ...(['int2', 'int4', 'oid', 'xid', 'cid'] as const).flatMap((type) =>
      hashFunctionPair(`hash${type}`, type, hashInt4Extended),
    ),
    ...(['int8', 'xid8'] as const).flatMap((type) => hashFunctionPair(`hash${type}`, type, hashInt8Extended)),
    ...(['float4', 'float8'] as const).flatMap((type) => hashFunctionPair(`hash${type}`, type, hashFloatExtended)),
    ...(['macaddr', 'macaddr8'] as const).flatMap((type) =>
      hashFunctionPair(`hash${type}`, type, (address, seed) => hashBytesExtended(macOctets(address), seed)),
    ),
    ...hashFunctionPair('hashbool', 'bool', (value, seed) => hashInt4Extended(Number(value), seed)),
    ...hashFunctionPair('hashtid', 'tid', (value, seed) => hashBytesExtended(encodeTid(value).swap16(), seed)),
    ...hashFunctionPair('hashinet', 'inet', hashAddress),
    ...hashFunctionPair('hash_numeric', 'numeric', hashNumericExtended),
    ...hashFunctionPair('pg_lsn_hash', 'pg_lsn', hashInt8Extended),
    ...hashFunctionPair('uuid_hash', 'uuid', (uuid, seed) => hashBytesExtended(uuidBytes(uuid), seed)),
  ];
}
