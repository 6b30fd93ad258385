/** The server's side of SCRAM-SHA-256 (RFC 5802), without channel binding. */
import { createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { lazy } from '../runtime/lazy.ts';
import { SqlError } from '../runtime/sql-error.ts';

export const SCRAM_MECHANISM = 'SCRAM-SHA-256';

const decoySecret = lazy(() => randomBytes(32));

const hmac = (key: Buffer, text: string): Buffer => createHmac('sha256', key).update(text).digest();

function malformed(detail: string): SqlError {
  return new SqlError('protocol_violation', 'malformed SCRAM message', { detail });
}

/**
 * Makes up a verifier for an unknown role or a role without a password. The login then goes through the usual steps
 * and fails, so that a client cannot tell which roles exist.
 */
function decoyVerifier(user: string): string {
  const salt = hmac(decoySecret(), user).subarray(0, 16).toString('base64');
  const key = randomBytes(32).toString('base64');
  return `${SCRAM_MECHANISM}$4096:${salt}$${key}:${key}`;
}

/** The values from the first round of messages that the second round needs. */
interface FirstRound {
  readonly header: string;
  readonly nonce: string;
  readonly transcript: string;
}

export class ScramExchange {
  /** The parts of the verifier: mechanism, iterations, salt, stored key and server key. */
  private readonly verifier: readonly string[];
  private first: FirstRound | undefined = undefined;

  constructor(
    private readonly user: string,
    verifier: string | undefined,
  ) {
    this.verifier = (verifier ?? decoyVerifier(user)).split(/[$:]/);
  }

  get hasBegun(): boolean {
    return this.first !== undefined;
  }

  /** Answers the client's first message with the salt. */
  begin(message: string): string {
    const [, header, bare, clientNonce] = /^([ny],,)(n=[^,]*,r=([\x21-\x2b\x2d-\x7e]+)(?:,.*)?)$/s.exec(message) ?? [];
    if (header === undefined) throw malformed('The first message must ask for no channel binding, and give a nonce.');

    const [, iterations, salt] = this.verifier;
    const nonce = clientNonce + randomBytes(18).toString('base64');
    const reply = `r=${nonce},s=${salt},i=${iterations}`;
    this.first = { header, nonce, transcript: `${bare},${reply}` };
    return reply;
  }

  /** Checks the client's proof, and answers with the server's own. */
  finish(message: string): string {
    const [, withoutProof, binding, nonce, encodedProof = ''] =
      /^(c=([^,]*),r=([^,]*)(?:,.*)?),p=([^,]*)$/s.exec(message) ?? [];
    const proof = Buffer.from(encodedProof, 'base64');
    const { first } = this;
    if (!first || nonce !== first.nonce || binding !== btoa(first.header) || proof.length !== 32) {
      throw malformed('The final message must repeat the header and the nonce, and give a proof.');
    }

    const [storedKey, serverKey] = this.verifier.slice(3).map((key) => Buffer.from(key, 'base64')) as [Buffer, Buffer];
    const transcript = `${first.transcript},${withoutProof}`;
    const clientKey = hmac(storedKey, transcript).map((byte, i) => byte ^ (proof[i] as number));
    if (!timingSafeEqual(createHash('sha256').update(clientKey).digest(), storedKey)) {
      throw new SqlError('invalid_password', `password authentication failed for user "${this.user}"`);
    }

    return `v=${hmac(serverKey, transcript).toString('base64')}`;
  }
}
