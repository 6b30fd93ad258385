import { present } from '../../runtime/sql-error.ts';
import { runWithoutWaiting } from '../../runtime/task.ts';
import type { Transaction } from '../../storage/transaction.ts';
import { BOOTSTRAP_SUPERUSER } from '../catalog/objects.ts';
import type { Client } from '../session/client.ts';
import type { Cluster, Database } from '../session/cluster.ts';
import { Scheduler } from '../session/scheduler.ts';
import { Session } from '../session/session.ts';

const ignore = (): undefined => undefined;

function refuseCopy(): never {
  throw new Error('a session without a client cannot copy');
}

const NO_CLIENT: Client = {
  endpoints: undefined,
  notice: ignore,
  notify: ignore,
  useEncoding: ignore,
  terminate: ignore,
  beginCopyIn: refuseCopy,
  beginCopyOut: refuseCopy,
};

/**
 * The session in which data is stored and read back. No other session can see it. Its search path is empty and its time
 * zone is UTC, because the SQL texts of format 1 were written so.
 */
export class OfflineSession extends Session {
  readonly readsOwnValues = true;

  constructor(cluster: Cluster, database: Database) {
    const superuser = present(cluster.roles.get(BOOTSTRAP_SUPERUSER, undefined), 'superuser');
    super(cluster, database, superuser, NO_CLIENT, new Scheduler(ignore, ignore));
    cluster.sessions.delete(this.processId);
    this.settings.set('search_path', '', 'stored');
    this.settings.set('timezone', 'UTC', 'stored');
  }

  /** Its process id may be that of an earlier run's session, whose temporary schema is not its own. */
  override get temporarySchemaName(): string {
    return '';
  }

  /** It looks through the eyes of a transaction that has its own locks, or works before anyone can connect. */
  override tryLockRelation(): boolean {
    return true;
  }

  /** A stored constant stays as it is, whatever its domain has come to demand. */
  override checkDomain(): void {}

  /** Runs `work` with the catalog as another session's transaction sees it. */
  seeing<T>(transaction: Transaction, work: () => T): T {
    this.transaction = transaction;
    try {
      return work();
    } finally {
      this.transaction = undefined;
    }
  }

  /** Runs work in a transaction, and rolls back whatever the work has not committed. */
  inRolledBackTransaction(work: (transaction: Transaction) => void): void {
    this.block.ensureStarted();
    try {
      work(present(this.transaction));
    } finally {
      this.block.abandon();
    }
  }

  inTransaction(work: (transaction: Transaction) => void): void {
    this.inRolledBackTransaction((transaction) => {
      work(transaction);
      runWithoutWaiting(this.block.commitImplicit());
    });
  }
}

/** One for each database, so that what it derives from the catalog is kept. */
export function offlineSessions(cluster: Cluster): (database: Database) => OfflineSession {
  const known = new WeakMap<Database, OfflineSession>();
  return (database) => {
    const session = known.get(database) ?? new OfflineSession(cluster, database);
    known.set(database, session);
    return session;
  };
}
