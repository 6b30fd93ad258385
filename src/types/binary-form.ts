/** Checks on the length of a value's binary form, and the text inside one. */

import { SqlError } from '../runtime/sql-error.ts';
import type { ValueContext } from './data-type.ts';
import { decodeText, encodeText } from './encoding.ts';
import { decodeUtf8 } from './text.ts';

export function requireBytes(bytes: Buffer, length: number): Buffer {
  if (bytes.length < length) throw new SqlError('protocol_violation', 'insufficient data left in message');
  return bytes;
}

export function requireExactBytes(bytes: Buffer, length: number): Buffer {
  if (bytes.length > length) throw new SqlError('invalid_binary_representation', 'incorrect binary data format');
  return requireBytes(bytes, length);
}

export function decodeBinaryText(bytes: Buffer, { binaryEncoding }: ValueContext): string {
  return binaryEncoding ? decodeText(bytes, binaryEncoding) : decodeUtf8(bytes);
}

export function encodeBinaryText(text: string, { binaryEncoding }: ValueContext): Buffer {
  return binaryEncoding ? encodeText(text, binaryEncoding) : Buffer.from(text);
}
