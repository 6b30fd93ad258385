/**
 * One client's connection, from its first byte to its last.
 *
 * When input arrives, `serve` runs as one task and handles every complete message. For example, a driver sends Parse,
 * Bind, Execute and Sync in one packet, and the replies to all four leave in one write when the task waits or ends.
 *
 * - A connection has at most one task. Input that arrives meanwhile stays in the reader until the task asks for it.
 * - Query, Sync and FunctionCall each end with ReadyForQuery, also after an error.
 * - After an error in any other message, every message is skipped until the next Sync.
 * - A `FramingError` ends the connection. Any other error in a message fails only the transaction.
 */

import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { Socket } from 'node:net';
import { isPauseDue } from '../runtime/metering.ts';
import type { Notice, SqlError } from '../runtime/sql-error.ts';
import { Pause, type Task } from '../runtime/task.ts';
import type { Client, CopyInput, CopyOutput } from '../sql/session/client.ts';
import type { Notification } from '../sql/session/notifications.ts';
import { Scheduler } from '../sql/session/scheduler.ts';
import type { Session } from '../sql/session/session.ts';
import { failTransaction, statementsOf } from '../sql/statements/session-statements.ts';
import { type Encoding, isUnconverted } from '../types/encoding.ts';
import { Channel } from './channel.ts';
import { beginCopyIn, beginCopyOut } from './copy-streams.ts';
import { ExtendedQueries } from './extended-query.ts';
import { callFunction } from './function-call.ts';
import { type Admission, type CancelRequest, Handshake, type Login } from './handshake.ts';
import type { Logger } from './logger.ts';
import { FramingError, MAX_MESSAGE_BYTES, protocolViolation } from './message-reader.ts';
import { errorToReport, writeError, writeNotice } from './reports.ts';
import { SessionTimeouts } from './session-timeouts.ts';
import { runSimpleQuery } from './simple-query.ts';
import { openSession } from './startup.ts';
import type { StatementLog } from './statement-log.ts';

const STARTUP_TIMEOUT_MS = 60_000;
/** The transaction status in ReadyForQuery: the character codes of I, T and E. */
const STATUS_BYTES = { idle: 73, implicit: 73, explicit: 84, failed: 69 } as const;

/** The settings that the client is told about at the start, and whenever they change. */
const REPORTED_SETTINGS = [
  'application_name',
  'client_encoding',
  'DateStyle',
  'default_transaction_read_only',
  'in_hot_standby',
  'integer_datetimes',
  'IntervalStyle',
  'is_superuser',
  'scram_iterations',
  'search_path',
  'server_encoding',
  'server_version',
  'session_authorization',
  'standard_conforming_strings',
  'TimeZone',
];

/** The state that a connection has once its client has logged in. */
interface OpenSession {
  readonly session: Session;
  readonly extended: ExtendedQueries;
  readonly cancelKey: Buffer;
}

/** The state that all connections of one server share. */
export interface ConnectionHost extends Admission {
  readonly logger: Logger;
  readonly newStatementLog: (() => StatementLog) | undefined;
  readonly connections: Set<Connection>;
}

export class Connection implements Client {
  readonly endpoints: Client['endpoints'];
  private readonly channel: Channel;
  private readonly scheduler: Scheduler;
  private readonly handshake: Handshake;
  private readonly statementLog: StatementLog | undefined;
  private readonly startupTimer: NodeJS.Timeout;
  /** The value of each reported setting that the client was last told. */
  private readonly reported = new Map<string, string>();
  private open: OpenSession | undefined = undefined;
  private timeouts: SessionTimeouts | undefined = undefined;
  private readonly notifications: Notification[] = [];
  /** Set when a notification could not be written, and the connection is about to end for it. */
  private cannotListen = false;
  private reportedChanges = -1;
  private skipsToSync = false;
  private isClosed = false;

  constructor(
    socket: Socket,
    private readonly host: ConnectionHost,
  ) {
    const { remoteAddress, remotePort = 0, localAddress = '', localPort = 0 } = socket;
    const server = { address: localAddress, port: localPort };
    this.endpoints = remoteAddress ? { client: { address: remoteAddress, port: remotePort }, server } : undefined;

    this.channel = new Channel(socket, () => this.onData());
    this.handshake = new Handshake(this.channel, host);
    this.scheduler = new Scheduler(
      () => this.onIdle(),
      (error) => this.fail(error),
    );

    this.statementLog = host.newStatementLog?.();
    this.startupTimer = setTimeout(() => this.close(), STARTUP_TIMEOUT_MS);

    host.connections.add(this);
    socket.on('error', (error) => host.logger.debug({ err: error }, 'socket error'));
    socket.on('close', () => this.close());
  }

  get encryption(): Client['encryption'] {
    return this.channel.encryption;
  }

  notice(notice: Notice): void {
    if (this.isClosed) return;
    writeNotice(this.channel.writer, notice, this.open?.session.queryText ?? '');
    if (this.channel.isFull) this.channel.send();
  }

  notify(notification: Notification): void {
    this.notifications.push(notification);
    this.sendNotificationsIfIdle();
  }

  useEncoding(encoding: Encoding): void {
    this.channel.encoding = isUnconverted(encoding) ? undefined : encoding;
  }

  beginCopyIn(columnCount: number, binary: boolean): CopyInput {
    return beginCopyIn(this.channel, columnCount, binary);
  }

  beginCopyOut(columnCount: number, binary: boolean): CopyOutput {
    return beginCopyOut(this.channel, columnCount, binary);
  }

  terminate(error: SqlError): void {
    if (!this.isClosed) writeError(this.channel.writer, 'FATAL', error, '');
    this.close();
  }

  private fail(error: unknown): void {
    this.terminate(
      error instanceof FramingError ? protocolViolation(error.message) : errorToReport(error, this.host.logger),
    );
  }

  private close(): void {
    if (this.isClosed) return;
    this.isClosed = true;

    this.timeouts?.stop();
    clearTimeout(this.startupTimer);
    this.host.connections.delete(this);
    this.channel.close();
    this.scheduler.abandon(() => this.open?.session.close());
    this.host.logger.debug({ processId: this.open?.session.processId }, 'connection closed');
  }

  private onIdle(): void {
    if (this.notifications.length > 0) this.sendNotificationsIfIdle();
    this.channel.send();
    if (!this.isClosed) this.timeouts?.update(!this.scheduler.hasTask);
  }

  private sendNotificationsIfIdle(): void {
    if (this.isClosed || this.cannotListen || this.scheduler.hasTask) return;
    if (this.open?.session.block.state !== 'idle') return;

    try {
      this.writeNotifications();
      this.channel.send();
    } catch (error) {
      // The end of this session drops its temporary tables, which must wait until the sender's commit is over.
      this.cannotListen = true;
      queueMicrotask(() => this.fail(error));
    }
  }

  /** Throws if the client's encoding cannot hold a notification. As in PostgreSQL, that ends the connection. */
  private writeNotifications(): void {
    for (const { processId, channel, payload } of this.notifications.splice(0)) {
      this.channel.writer.begin('A').int32(processId).string(channel).string(payload).end();
    }
  }

  private onData(): void {
    if (!this.scheduler.hasTask && !this.isClosed) this.scheduler.start(this.serve());
  }

  private *serve(): Task<void> {
    const { channel } = this;
    const { reader } = channel;
    while (!this.isClosed && reader.next(this.open !== undefined || this.handshake.expectsTypedMessage)) {
      if (!this.open) {
        this.start();
        continue;
      }

      const { session } = this.open;
      const type = String.fromCharCode(reader.type);
      if (this.skipsToSync && type !== 'S' && type !== 'X') continue;
      const endsCycle = type === 'Q' || type === 'S' || type === 'F';

      let failure: SqlError | undefined;
      this.statementLog?.beginMessage();
      try {
        const task = this.handle(type, this.open.session, this.open.extended);
        if (task) yield* task;
      } catch (error) {
        if (error instanceof FramingError) throw error;
        failure = errorToReport(error, this.host.logger);
        writeError(channel.writer, 'ERROR', failure, session.queryText);
        failTransaction(session);
        this.skipsToSync = !endsCycle;
      }

      this.statementLog?.endMessage(session, type, failure);
      this.scheduler.endStatement();
      if (endsCycle) this.reportReady(session);
      if (channel.isFull) yield* channel.drain();
      // A long pipeline pauses so that other sessions can run. No statement is open here, so the pause cannot fail one.
      if (reader.unreadBytes > 0 && isPauseDue()) yield new Pause();
    }
  }

  private handle(type: string, session: Session, extended: ExtendedQueries): Task<void> | void {
    const { reader } = this.channel;
    switch (type) {
      case 'Q': {
        const text = reader.string();
        reader.finish();
        statementsOf(session).prepared.delete('');
        return runSimpleQuery(this.channel, session, text);
      }
      case 'P':
        return extended.parse();
      case 'B':
        return extended.bind();
      case 'D':
        return extended.describe();
      case 'E':
        return extended.execute();
      case 'C':
        return extended.close();
      case 'S':
        this.skipsToSync = false;
        return session.block.commitImplicit();
      case 'X':
        return this.close();
      case 'F':
        return callFunction(this.channel, session);
      // Flush needs no work, since replies are always sent. The rest of a failed COPY is dropped.
      case 'H':
      case 'd':
      case 'c':
      case 'f':
        return;
      default:
        throw new FramingError(`invalid frontend message type ${reader.type}`);
    }
  }

  private start(): void {
    const request = this.handshake.step();
    if (request?.kind === 'login') this.startSession(request);
    else if (request) this.cancelOther(request);
  }

  private cancelOther({ processId, key }: CancelRequest): void {
    for (const { open, scheduler } of this.host.connections) {
      const matches =
        open?.session.processId === processId &&
        open.cancelKey.length === key.length &&
        timingSafeEqual(open.cancelKey, key);
      if (matches) scheduler.cancel();
    }
    this.close();
  }

  private startSession({ parameters, minorVersion }: Login): void {
    const { reader, writer } = this.channel;
    reader.maxMessageBytes = MAX_MESSAGE_BYTES;

    const session = openSession(this.host.cluster, parameters, this, this.scheduler);
    const cancelKey = randomBytes(minorVersion >= 2 ? 32 : 4);
    this.open = { session, extended: new ExtendedQueries(this.channel, session), cancelKey };
    this.timeouts = new SessionTimeouts(session);
    clearTimeout(this.startupTimer);

    writer.begin('R').int32(0).end();
    this.reportSettings(session);
    writer.begin('K').int32(session.processId).bytes(cancelKey).end();
    this.reportReady(session);
    this.host.logger.debug({ processId: session.processId, database: session.databaseName }, 'connection opened');
  }

  private reportSettings({ settings }: Session): void {
    if (settings.changeCount === this.reportedChanges) return;
    this.reportedChanges = settings.changeCount;
    for (const name of REPORTED_SETTINGS) {
      const value = settings.show(name);
      if (this.reported.get(name) !== value) this.channel.writer.begin('S').string(name).string(value).end();
      this.reported.set(name, value);
    }
  }

  private reportReady(session: Session): void {
    session.block.multipleStatements = false;
    session.shortenQueryText();
    if (this.notifications.length > 0 && session.block.state === 'idle') this.writeNotifications();
    this.reportSettings(session);
    this.channel.writer.begin('Z').byte(STATUS_BYTES[session.block.state]).end();
  }
}
