import { type Notice, present, type SqlError } from '../runtime/sql-error.ts';
import type { Task } from '../runtime/task.ts';
import { DISCARD_ROWS } from '../sql/executor/row-sink.ts';
import type { Client, CopyInput, CopyOutput } from '../sql/session/client.ts';
import { Scheduler } from '../sql/session/scheduler.ts';
import type { Session } from '../sql/session/session.ts';
import { type Encoding, UTF8 } from '../types/encoding.ts';
import { admit, FROM_CLIENT } from './simple-query.ts';

interface LocalPeer {
  notice?(notice: Notice): void;
  copyInput?(): CopyInput;
}

/** A session without a connection, for the server's own work. It runs one task at a time, and discards all rows. */
export class LocalSession implements Client {
  readonly endpoints = undefined;
  readonly session: Session;
  encoding = UTF8;
  private readonly scheduler = new Scheduler(
    () => undefined,
    (error) => this.reject?.(error),
  );
  private reject: ((error: unknown) => void) | undefined = undefined;
  private termination: SqlError | undefined = undefined;

  constructor(
    open: (client: Client, scheduler: Scheduler) => Session,
    private readonly peer: LocalPeer = {},
  ) {
    this.session = open(this, this.scheduler);
  }

  run<T>(task: Task<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.termination) throw this.termination;
      this.reject = reject;
      this.scheduler.start(
        (function* (): Task<void> {
          resolve(yield* task);
        })(),
      );
    });
  }

  close(): void {
    this.scheduler.abandon(() => this.session.close());
  }

  notice(notice: Notice): void {
    this.peer.notice?.(notice);
  }

  notify(): void {}

  useEncoding(encoding: Encoding): void {
    this.encoding = encoding;
  }

  beginCopyIn(): CopyInput {
    return present(this.peer.copyInput?.(), 'COPY data');
  }

  beginCopyOut(): CopyOutput {
    return { write: () => false, flush: DISCARD_ROWS.flush, end: () => undefined };
  }

  terminate(error: SqlError): void {
    this.termination = error;
    this.reject?.(error);
    this.close();
  }
}

/** Runs the statements of a text as a Query message would, and discards their rows. */
export function* executeText(session: Session, text: string): Task<void> {
  const { block } = session;
  session.beginStatement(text);
  block.ensureStarted();

  const general = session.engine.statements.generalize(session, text);
  for (const statement of general ? [general.statement] : session.engine.statements.prepare(session, text)) {
    admit(session, statement);
    yield* statement.run(session, general?.parameters ?? [], DISCARD_ROWS, FROM_CLIENT);
  }

  yield* block.commitImplicit();
  session.scheduler.endStatement();
}
