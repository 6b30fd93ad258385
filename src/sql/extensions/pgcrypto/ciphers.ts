/** `encrypt` and `decrypt`, which apply a cipher with no further format. */
import { createCipheriv, createDecipheriv } from 'node:crypto';
import { notSupported, SqlError } from '../../../runtime/sql-error.ts';

export const BLOCK_BYTES = 16;

export const failure = (message: string): SqlError => new SqlError('external_routine_invocation_exception', message);

/** Cuts bytes to a length, or pads them with zeros. */
const resized = (bytes: Uint8Array, length: number): Buffer => Buffer.concat([bytes], length);

/** `name` is the name of the SQL function, and `type` has the form `algorithm[-mode][/pad:padding]`. */
export function applyCipher(name: string, type: string, data: Uint8Array, key: Uint8Array, vector: Uint8Array): Buffer {
  if (/^(bf|blowfish|3?des3?|cast5)\b/i.test(type)) throw notSupported(`the cipher ${type}`);
  const found = /^(?:aes|rijndael)(?:-(cbc|ecb|cfb))?(?:\/pad:(pkcs|none))?$/.exec(type.toLowerCase());
  if (!found) throw new SqlError('invalid_parameter_value', `Cannot use "${type}": No such cipher algorithm`);

  const [, mode = 'cbc', padding] = found;
  const keyBytes = [16, 24].find((size) => key.length <= size) ?? 32;
  const encrypts = name.startsWith('encrypt');
  const inputs = [
    `aes-${keyBytes * 8}-${mode}`,
    resized(key, keyBytes),
    mode === 'ecb' ? null : resized(vector, BLOCK_BYTES),
  ] as const;

  const cipher = encrypts ? createCipheriv(...inputs) : createDecipheriv(...inputs);
  cipher.setAutoPadding(padding !== 'none');
  try {
    return Buffer.concat([cipher.update(data), cipher.final()]);
  } catch {
    throw failure(`${name} error: ${encrypts ? 'Encryption' : 'Decryption'} failed`);
  }
}
