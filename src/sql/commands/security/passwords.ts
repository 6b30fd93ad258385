/** Turns the password of CREATE ROLE or ALTER ROLE into its stored form. */

import { notSupported, SqlError } from '../../../runtime/sql-error.ts';
import { makeVerifier } from '../../catalog/verifiers.ts';
import { notify, type SchemaContext } from '../schema/objects/gates.ts';

const MAX_VERIFIER_LENGTH = 512;
/** Hashing cannot be interrupted and all sessions wait for it, so its iterations are limited. */
const MAX_ITERATIONS = 1_000_000;

const VERIFIER = /^SCRAM-SHA-256\$\d+:[A-Za-z\d+/]+=*\$[A-Za-z\d+/]{43}=:[A-Za-z\d+/]{43}=$/;

/** Returns the verifier to store, or undefined for no password. A password that is a verifier is stored as it is. */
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

  if (/^md5[\da-f]{32}$/.test(password) || settings.raw('password_encryption') === 'md5') {
    throw notSupported('MD5 passwords');
  }
  const iterations = settings.number('scram_iterations');
  if (iterations > MAX_ITERATIONS) throw notSupported(`scram_iterations above ${MAX_ITERATIONS}`);
  return makeVerifier(password, iterations);
}
