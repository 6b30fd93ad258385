import type { Transaction } from '../../storage/transaction.ts';
import { present } from '../../types/sql-error.ts';
import { runWithoutWaiting } from '../../types/task.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { BOOTSTRAP_SUPERUSER } from '../catalog/objects.ts';
import type { Client } from '../session/client.ts';
import type { Cluster, Database } from '../session/cluster.ts';
import { Scheduler } from '../session/scheduler.ts';
import { Session } from '../session/session.ts';

const OVERLOADABLE_TYPES: readonly number[] = [
  TypeOid.regproc,
  TypeOid.regprocedure,
  TypeOid.regoper,
  TypeOid.regoperator,
];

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
 * Prints and reads what is stored. Its settings are always the same and its search path is empty, so a text means the
 * same when it is read back. No other session can see it.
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

  /** The name of a routine or an operator may come to be that of several, so these are stored as numbers. */
  override formatObjectName(typeOid: number, objectOid: number): string {
    return OVERLOADABLE_TYPES.includes(typeOid) ? `${objectOid}` : super.formatObjectName(typeOid, objectOid);
  }

  /** Runs `work` with the catalog as another session's transaction sees it. */
  seeing<T>(transaction: Transaction, work: () => T): T {
    this.transaction = transaction;
    try {
      return work();
    } finally {
      this.transaction = undefined;
    }
  }

  inTransaction(work: (transaction: Transaction) => void): void {
    this.block.ensureStarted();
    try {
      work(present(this.transaction));
      runWithoutWaiting(this.block.commitImplicit());
    } finally {
      this.block.abandon();
    }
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
