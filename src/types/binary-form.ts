/** Checks on the length of a value's binary form. */
import { SqlError } from './sql-error.ts';

export function requireBytes(bytes: Buffer, length: number): Buffer {
  if (bytes.length < length) throw new SqlError('protocol_violation', 'insufficient data left in message');
  return bytes;
}

export function requireExactBytes(bytes: Buffer, length: number): Buffer {
  if (bytes.length > length) throw new SqlError('invalid_binary_representation', 'incorrect binary data format');
  return requireBytes(bytes, length);
}
