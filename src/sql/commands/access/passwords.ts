/** A password is only ever kept as a SCRAM-SHA-256 verifier (RFC 5802 and RFC 5803). */
import { createHash, createHmac, pbkdf2Sync, randomBytes } from 'node:crypto';
import { notSupported, SqlError } from '../../../types/sql-error.ts';
import { notify, type SchemaContext } from '../schema/access.ts';

const SALT_BYTES = 16;
const KEY_BYTES = 32;
const MAX_VERIFIER_LENGTH = 512;
/** The work cannot be interrupted, and all sessions wait for it. */
const MAX_ITERATIONS = 1_000_000;

const VERIFIER = /^SCRAM-SHA-256\$\d+:[A-Za-z\d+/]+=*\$[A-Za-z\d+/]{43}=:[A-Za-z\d+/]{43}=$/;

/** The mappings of SASLprep. A password with a character that it prohibits is used as it is. */
function prepared(password: string): string {
  const mapped = password
    .replace(/\p{Zs}|\u200b/gu, ' ')
    .replace(/[\u00ad\u1806\u2060\ufeff]|\u034f|\u200c|\u200d|[\u180b-\u180d\ufe00-\ufe0f]/g, '')
    .normalize('NFKC');
  return mapped === '' || /\p{C}/u.test(mapped) ? password : mapped;
}

/** Undefined for no password. */
export function verifierFor(context: SchemaContext, password: string | undefined): string | undefined {
  const { settings } = context.session;
  if (password === '') notify(context, 'empty string is not a valid password, clearing password');
  if (!password) return undefined;
  if (VERIFIER.test(password)) {
    if (password.length <= MAX_VERIFIER_LENGTH) return password;
    throw new SqlError('program_limit_exceeded', 'encrypted password is too long', {
      detail: `Encrypted passwords must be no longer than ${MAX_VERIFIER_LENGTH} bytes.`,
    });
  }
  if (/^md5[\da-f]{32}$/.test(password) || settings.raw('password_encryption') === 'md5')
    throw notSupported('MD5 passwords');
  const iterations = settings.number('scram_iterations');
  if (iterations > MAX_ITERATIONS) throw notSupported(`scram_iterations above ${MAX_ITERATIONS}`);
  const salt = randomBytes(SALT_BYTES);
  const salted = pbkdf2Sync(prepared(password), salt, iterations, KEY_BYTES, 'sha256');
  const key = (name: string): Buffer => createHmac('sha256', salted).update(name).digest();
  const storedKey = createHash('sha256').update(key('Client Key')).digest('base64');
  return `SCRAM-SHA-256$${iterations}:${salt.toString('base64')}$${storedKey}:${key('Server Key').toString('base64')}`;
}
