/** Digests, checksums and the hash functions of text and bytea. */

import { createHash } from 'node:crypto';
import { crc32, crc32c } from '../../../runtime/checksums.ts';
import { signedByteOfChar, trimPadding } from '../../../types/character.ts';
import { hashBytesExtended, hashInt4Extended } from '../../../types/hash.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';
import { hashFunctionPair } from '../numbers/hashes.ts';

function md5(input: string | Uint8Array): string {
  return createHash('md5').update(input).digest('hex');
}

function hashFunctions(): Builtin[] {
  const hashText = (text: string, seed: Int8): Int8 => hashBytesExtended(Buffer.from(text), seed);
  return [
    ...hashFunctionPair('hashtext', 'text', hashText),
    ...hashFunctionPair('hashname', 'name', hashText),
    ...hashFunctionPair('hashbpchar', 'bpchar', (text, seed) => hashText(trimPadding(text), seed)),
    ...hashFunctionPair('hashchar', 'char', (value, seed) => hashInt4Extended(signedByteOfChar(value), seed)),
    ...hashFunctionPair('hashbytea', 'bytea', hashBytesExtended),
  ];
}

export function digestFunctions(): Builtin[] {
  return [
    scalar('md5', ['text'], 'text', md5),
    scalar('md5', ['bytea'], 'text', md5),
    ...['sha224', 'sha256', 'sha384', 'sha512'].map((name) =>
      scalar(name, ['bytea'], 'bytea', (bytes) => createHash(name).update(bytes).digest()),
    ),
    ...hashFunctions(),
    scalar('crc32', ['bytea'], 'int8', (bytes) => crc32(bytes)),
    scalar('crc32c', ['bytea'], 'int8', (bytes) => crc32c(bytes)),
  ];
}
