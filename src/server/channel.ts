/** A socket with its two buffers. Neither grows without bound: a fast sender is paused, and a slow reader is waited for. */

import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { type Task, Wait, waitFor } from '../runtime/task.ts';
import type { Encryption } from '../sql/session/client.ts';
import type { Encoding } from '../types/encoding.ts';
import { MessageReader } from './message-reader.ts';
import { MessageWriter } from './message-writer.ts';

const OUTPUT_BATCH_BYTES = 64 * 1024;
const MAX_READ_AHEAD_BYTES = 4 * 1024 * 1024;
/** A client that reads nothing more gets this long to take the last message. */
const CLOSE_GRACE_MS = 1000;

export class Channel {
  readonly reader = new MessageReader();
  readonly writer = new MessageWriter();
  private onInput: (() => void) | undefined = undefined;
  private isPaused = false;

  /** `onData` is told of input that no wait has asked for. */
  constructor(
    private socket: Socket,
    private readonly onData: () => void,
  ) {
    socket.on('data', (chunk: Buffer) => this.receive(chunk));
  }

  /** Goes on through a socket that wraps this one, after what has been written so far. */
  replaceSocket(wrap: (socket: Socket) => Socket): void {
    this.send();
    const plain = this.socket.removeAllListeners('data');
    this.socket = wrap(plain).on('data', (chunk: Buffer) => this.receive(chunk));
    for (const event of ['error', 'close', 'end']) this.socket.on(event, () => plain.destroy());
  }

  /** Sets the client's encoding for both directions. It is undefined for UTF-8, which needs no conversion. */
  set encoding(encoding: Encoding | undefined) {
    this.reader.encoding = encoding;
    this.writer.encoding = encoding;
  }

  get encryption(): Encryption | undefined {
    const socket: Socket & Partial<Pick<TLSSocket, 'getProtocol' | 'getCipher'>> = this.socket;
    const version = socket.getProtocol?.();
    const cipher = socket.getCipher?.()?.name;
    return version && cipher ? { version, cipher } : undefined;
  }

  get isFull(): boolean {
    return this.writer.pendingBytes >= OUTPUT_BATCH_BYTES;
  }

  /** Hands all finished messages to the socket. */
  send(): void {
    if (this.writer.pendingBytes > 0) {
      const bytes = this.writer.take();
      if (this.socket.writable) this.socket.write(bytes);
    }
    this.regulate();
  }

  get isCongested(): boolean {
    return this.socket.writableNeedDrain;
  }

  /** Sends, and waits while the client is behind. */
  *drain(): Task<void> {
    this.send();
    if (!this.isCongested) return;
    yield* waitFor(
      new Wait((resume) => {
        this.socket.once('drain', resume);
        return () => this.socket.off('drain', resume);
      }),
    );
  }

  /** Waits for the next message, in the middle of a statement. */
  *nextMessage(): Task<void> {
    const begin = (resume: () => void): (() => void) => {
      this.onInput = resume;
      return () => {
        this.onInput = undefined;
      };
    };
    while (!this.reader.next(true)) yield* waitFor(new Wait(begin));
  }

  close(): void {
    this.send();
    this.socket.destroySoon();
    setTimeout(() => this.socket.destroy(), CLOSE_GRACE_MS).unref();
  }

  private receive(chunk: Buffer): void {
    this.reader.receive(chunk);
    (this.onInput ?? this.onData)();
    this.regulate();
  }

  /** Pauses the socket while too much input is unread, and resumes it once the reader has caught up. */
  private regulate(): void {
    const isAhead = !this.reader.isStarved && this.reader.unreadBytes > MAX_READ_AHEAD_BYTES;
    if (isAhead === this.isPaused) return;
    this.isPaused = isAhead;
    if (isAhead) this.socket.pause();
    else this.socket.resume();
  }
}
