/** The exchange before a session starts: TLS, cancel requests, the protocol's version, and the password. */
import type { Socket } from 'node:net';
import { SqlError } from '../runtime/sql-error.ts';
import { currentTimestamp } from '../sql/session/clock.ts';
import type { Cluster } from '../sql/session/cluster.ts';
import type { Channel } from './channel.ts';
import { protocolViolation } from './message-reader.ts';
import { SCRAM_MECHANISM, ScramExchange } from './scram.ts';
import { readStartupParameters } from './startup.ts';

const REQUEST_CODES = { cancel: 80877102, tls: 80877103, gss: 80877104 } as const;
const AUTHENTICATION_CODES = { sasl: 10, saslContinue: 11, saslFinal: 12 } as const;
const NEWEST_MINOR_VERSION = 2;
const PASSWORD_MESSAGE = 112;

/** The server's rules for letting a client in. */
export interface Admission {
  readonly cluster: Cluster;
  /** Who must give a password: nobody, the roles that have one, or every role. */
  readonly passwordFrom: 'nobody' | 'holders' | 'everybody';
  /** Set if the server has a certificate. */
  readonly encrypt: ((socket: Socket) => Socket) | undefined;
}

export interface Login {
  readonly kind: 'login';
  readonly parameters: ReadonlyMap<string, string>;
  readonly minorVersion: number;
}

export interface CancelRequest {
  readonly kind: 'cancel';
  readonly processId: number;
  readonly key: Buffer;
}

export class Handshake {
  private pending: { readonly login: Login; readonly exchange: ScramExchange } | undefined = undefined;
  private readonly answered = new Set<number>();

  constructor(
    private readonly channel: Channel,
    private readonly admission: Admission,
  ) {}

  get expectsTypedMessage(): boolean {
    return this.pending !== undefined;
  }

  /** Handles the reader's current message. Returns undefined while the handshake needs more messages. */
  step(): Login | CancelRequest | undefined {
    const { reader } = this.channel;
    if (this.pending) return this.authenticate(this.pending.exchange) ? this.pending.login : undefined;

    const code = reader.int32();
    if (code === REQUEST_CODES.cancel) return { kind: 'cancel', processId: reader.int32(), key: reader.rest() };

    const asksForEncryption = code === REQUEST_CODES.tls || code === REQUEST_CODES.gss;
    if (!asksForEncryption || this.answered.has(code)) return this.start(code >>> 16, code & 0xffff);

    this.answered.add(code);
    this.negotiateEncryption(code === REQUEST_CODES.tls ? this.admission.encrypt : undefined);
    return undefined;
  }

  private negotiateEncryption(encrypt: Admission['encrypt']): void {
    const { channel } = this;
    // Bytes that came before the handshake could have been put there by anyone on the way.
    if (encrypt && channel.reader.unreadBytes > 0)
      throw protocolViolation('received unencrypted data after SSL request');
    channel.writer.raw(Buffer.from(encrypt ? 'S' : 'N'));
    if (encrypt) channel.replaceSocket(encrypt);
  }

  private start(major: number, minor: number): Login | undefined {
    const { reader, writer } = this.channel;
    if (major !== 3) {
      throw new SqlError(
        'feature_not_supported',
        `unsupported frontend protocol ${major}.${minor}: server supports 3.0 to 3.2`,
      );
    }

    const parameters = readStartupParameters(reader);
    const minorVersion = Math.min(minor, NEWEST_MINOR_VERSION);
    const extensions = [...parameters.keys()].filter((name) => name.startsWith('_pq_.'));
    if (minor > minorVersion || extensions.length > 0) {
      writer
        .begin('v')
        .int32((3 << 16) + minorVersion)
        .int32(extensions.length);
      for (const name of extensions) writer.string(name);
      writer.end();
    }

    const login: Login = { kind: 'login', parameters, minorVersion };
    const { cluster, passwordFrom } = this.admission;
    const user = parameters.get('user') ?? '';
    const role = cluster.roleNamed(user, undefined);
    if (passwordFrom === 'nobody' || (passwordFrom === 'holders' && role?.verifier === undefined)) return login;

    const hasExpired = role?.validUntil !== undefined && role.validUntil < currentTimestamp();
    this.pending = { login, exchange: new ScramExchange(user, hasExpired ? undefined : role?.verifier) };
    writer.begin('R').int32(AUTHENTICATION_CODES.sasl).string(SCRAM_MECHANISM).byte(0).end();
    return undefined;
  }

  /** Returns whether the client has proved who it is. */
  private authenticate(exchange: ScramExchange): boolean {
    const { reader, writer } = this.channel;
    if (reader.type !== PASSWORD_MESSAGE)
      throw protocolViolation(`expected SASL response, got message type ${reader.type}`);

    const isFinal = exchange.hasBegun;
    if (!isFinal && reader.string() !== SCRAM_MECHANISM)
      throw protocolViolation('client selected an invalid SASL authentication mechanism');
    const reply = isFinal ? exchange.finish(reader.rest().toString()) : exchange.begin(reader.text(reader.int32()));
    writer
      .begin('R')
      .int32(isFinal ? AUTHENTICATION_CODES.saslFinal : AUTHENTICATION_CODES.saslContinue)
      .bytes(Buffer.from(reply))
      .end();
    return isFinal;
  }
}
