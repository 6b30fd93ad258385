/** The interface through which a session talks to its client. The server folder implements it. */

import { type Notice, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Encoding } from '../../types/encoding.ts';
import type { Notification } from './notifications.ts';

export interface CopyOutput {
  /** Sends one row. Returns true if `flush` must be called before the next. */
  write(data: string | Uint8Array): boolean;
  flush(): Task<void>;
  end(): void;
}

export interface CopyInput {
  /** Returns the next piece of data, which may end anywhere in a row, or undefined at the end. */
  read(): Task<Buffer | undefined>;
}

interface Endpoint {
  readonly address: string;
  readonly port: number;
}

export interface Encryption {
  readonly version: string;
  readonly cipher: string;
}

/** The other end of a session. */
export interface Client {
  /** The addresses of both sides. A Unix socket has none. */
  readonly endpoints: { readonly client: Endpoint; readonly server: Endpoint } | undefined;
  /** Set if the connection uses TLS. */
  readonly encryption?: Encryption | undefined;
  /** Throws if the client's encoding cannot hold the text, which fails the statement as in PostgreSQL. */
  notice(notice: Notice): void;
  /** This runs inside the sender's commit, so it must neither throw nor run any work of its own session. */
  notify(notification: Notification): void;
  useEncoding(encoding: Encoding): void;
  beginCopyIn(columnCount: number, binary: boolean): CopyInput;
  beginCopyOut(columnCount: number, binary: boolean): CopyOutput;
  /** Reports the error as fatal, and ends the connection and its session. */
  terminate(error: SqlError): void;
}

export function terminatedByAdministrator(): SqlError {
  return new SqlError('admin_shutdown', 'terminating connection due to administrator command');
}
