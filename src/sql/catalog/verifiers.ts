/** A password is only ever kept as a SCRAM-SHA-256 verifier (RFC 5802 and RFC 5803). */
import { createHash, createHmac, pbkdf2Sync, randomBytes } from 'node:crypto';

const SALT_BYTES = 16;
const KEY_BYTES = 32;

/** Applies the mappings of SASLprep. A password with a character that SASLprep prohibits is used as it is. */
function prepared(password: string): string {
  const mapped = password
    .replace(/\p{Zs}|\u200b/gu, ' ')
    .replace(/[\u00ad\u1806\u2060\ufeff]|\u034f|\u200c|\u200d|[\u180b-\u180d\ufe00-\ufe0f]/g, '')
    .normalize('NFKC');
  return mapped === '' || /\p{C}/u.test(mapped) ? password : mapped;
}

export function makeVerifier(password: string, iterations = 4096): string {
  const salt = randomBytes(SALT_BYTES);
  const salted = pbkdf2Sync(prepared(password), salt, iterations, KEY_BYTES, 'sha256');
  const key = (name: string): Buffer => createHmac('sha256', salted).update(name).digest();
  const storedKey = createHash('sha256').update(key('Client Key')).digest('base64');
  return `SCRAM-SHA-256$${iterations}:${salt.toString('base64')}$${storedKey}:${key('Server Key').toString('base64')}`;
}
