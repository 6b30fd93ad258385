/**
 * A session ties together the parts that serve one connection: its view of the catalog, its settings, its transaction
 * block and its scheduler.
 *
 * - `block` starts and ends `transaction`. No other code assigns that field.
 * - A lock on a relation lasts until the transaction ends.
 * - Other sessions run whenever this one waits, so a definition that was read before a wait must be read again.
 */
import { type Notice, present, SqlError } from '../../runtime/sql-error.ts';
import { runWithoutWaiting, type Task, type Wait } from '../../runtime/task.ts';
import type { Locker, LockMode } from '../../storage/locks.ts';
import type { Transaction } from '../../storage/transaction.ts';
import type { FormatSettings, ValueContext } from '../../types/data-type.ts';
import { type Encoding, isUnconverted } from '../../types/encoding.ts';
import { detachedText, truncateName } from '../../types/text.ts';
import type { Int8, Value } from '../../types/value.ts';
import { Catalog, type CatalogReader } from '../catalog/catalog.ts';
import type { QualifiedName } from '../catalog/name-resolver.ts';
import type { Relation, Schema } from '../catalog/objects.ts';
import type { Role } from '../catalog/shared-objects.ts';
import type { Actor } from './actor.ts';
import type { Client } from './client.ts';
import { currentTimestamp } from './clock.ts';
import type { Cluster, Database } from './cluster.ts';
import { SessionValues } from './derived-values.ts';
import type { Engine } from './engine.ts';
import { Execution } from './execution.ts';
import { mayUseSchema } from './privilege-checks.ts';
import type { Scheduler } from './scheduler.ts';
import { Settings } from './settings.ts';
import { SessionState } from './state.ts';
import { TransactionBlock } from './transaction-block.ts';

const LONG_QUERY_LENGTH = 16_384;
const SHOWN_QUERY_BYTES = 1023;

const SEVERITY_RANKS = { DEBUG: 1, LOG: 2, NOTICE: 3, WARNING: 4, INFO: 6 } as const;
/** The rank of `client_min_messages = error`, which lets only INFO through. */
const ERROR_RANK = 5;

interface RunningStatement {
  readonly locks: readonly { readonly relation: number }[];
  /** The columns of each table that the statement gives values to. Its errors may show those values. */
  readonly givenColumns: ReadonlyMap<number, readonly number[]>;
}

/** The state that the server keeps for one connection. */
export class Session implements ValueContext, Actor, CatalogReader, Locker {
  readonly processId: number;
  readonly startedAt = currentTimestamp();
  readonly engine: Engine;
  readonly catalog: Catalog;
  readonly settings: Settings;
  readonly block: TransactionBlock;
  readonly state = new SessionState();
  readonly derived = new SessionValues(this);

  /** The statements that have begun and not ended. The session cannot alter the tables that they use. */
  readonly runningStatements: RunningStatement[] = [];
  transaction: Transaction | undefined = undefined;
  transactionTimestamp: Int8 = 0;
  statementTimestamp: Int8;
  /** The text of the current or last statement from the client. */
  queryText = '';
  /** The OID of the role that logged in, or that SET SESSION AUTHORIZATION chose. */
  sessionUser: number;
  /** The OID of the role whose privileges count. */
  currentUser: number;
  /** Set inside `runAs`, where the role cannot be changed. */
  hasBorrowedRole = false;
  /** Set inside `runAsOwner`. `borrowed-roles.ts` says which statements are refused there. */
  isRestricted = false;
  /** Whether the session has a temporary schema. It then shares no plans, since it sees names that others do not. */
  hasTemporarySchema = false;
  /** The context for the binary forms that the client sends and receives, whose text is in its encoding. */
  clientContext: ValueContext = this;
  private readonly closingWork: (() => void)[] = [];

  constructor(
    readonly cluster: Cluster,
    readonly database: Database,
    readonly loginRole: Role,
    readonly client: Client,
    readonly scheduler: Scheduler,
  ) {
    this.engine = cluster.engine;
    this.processId = cluster.newProcessId();
    this.statementTimestamp = this.clockTimestamp();
    this.sessionUser = loginRole.oid;
    this.currentUser = loginRole.oid;

    this.catalog = new Catalog(this);
    this.settings = new Settings(this);
    this.block = new TransactionBlock(this);

    cluster.sessions.set(this.processId, this);
    scheduler.session = this;
  }

  get currentWait(): Wait | undefined {
    return this.scheduler.currentWait;
  }

  get databaseName(): string {
    return present(this.cluster.databases.get(this.database.oid, this.transaction), 'database').name;
  }

  get temporarySchemaName(): string {
    return `pg_temp_${this.processId}`;
  }

  get searchPathNames(): readonly string[] {
    return this.settings.searchPathFor(this.roleName(this.currentUser));
  }

  get format(): FormatSettings {
    return this.settings.format;
  }

  get catalogVersion(): number {
    return this.catalog.version;
  }

  get rolesVersion(): number {
    return this.cluster.roles.version(this.transaction);
  }

  useEncoding(encoding: Encoding): void {
    this.client.useEncoding(encoding);
    this.clientContext = isUnconverted(encoding) ? this : Object.create(this, { binaryEncoding: { value: encoding } });
  }

  mayUse(schema: Schema): boolean {
    return mayUseSchema(this, schema);
  }

  roleName(oid: number): string {
    return this.cluster.roles.get(oid, this.transaction)?.name ?? `unknown (OID=${oid})`;
  }

  clockTimestamp(): Int8 {
    return this.database.clock?.read() ?? currentTimestamp();
  }

  /** Marks the arrival of a statement from the client. */
  beginStatement(text: string): void {
    this.queryText = text;
    this.statementTimestamp = this.clockTimestamp();
    this.scheduler.beginStatement(this.settings.statementTimeoutMs);
  }

  /** An idle session keeps only the start of a long statement, as much as PostgreSQL shows in `pg_stat_activity`. */
  shortenQueryText(): void {
    if (this.queryText.length <= LONG_QUERY_LENGTH) return;
    this.queryText = detachedText(truncateName(this.queryText, SHOWN_QUERY_BYTES));
  }

  notice(notice: Notice): void {
    const least = this.settings.show('client_min_messages').replace(/\d$/, '').toUpperCase();
    const threshold = least in SEVERITY_RANKS ? SEVERITY_RANKS[least as Notice['severity']] : ERROR_RANK;
    if (SEVERITY_RANKS[notice.severity] >= threshold) this.client.notice(notice);
  }

  warn(message: string, sqlstate?: string): void {
    this.notice({ severity: 'WARNING', message, code: sqlstate });
  }

  /** Adds work for the end of the session, after its transaction is rolled back. */
  atClose(work: () => void): void {
    this.closingWork.push(work);
  }

  /** Ends the session. It throws nothing, since it may run inside another session's statement or a socket's event. */
  close(): void {
    this.block.abandon();
    for (const work of this.closingWork.splice(0)) {
      try {
        work();
      } catch (error) {
        this.cluster.logFault(error);
      }
    }
    this.cluster.sessions.delete(this.processId);
  }

  checkDomain(domainOid: number, value: Value): void {
    const execution = new Execution(this, []);
    try {
      runWithoutWaiting(this.engine.ports.catalogTypes.checkDomain(domainOid, value, execution));
    } finally {
      execution.close();
    }
  }

  parseObjectName(typeOid: number, text: string): number {
    return this.engine.ports.catalogTypes.parseObjectName(this, typeOid, text);
  }

  formatObjectName(typeOid: number, objectOid: number): string {
    return this.engine.ports.catalogTypes.formatObjectName(this, typeOid, objectOid);
  }

  /** Locks a relation until the transaction ends, if that needs no wait. */
  tryLockRelation(oid: number, mode: LockMode): boolean {
    const locks = this.database.space.relationLocks;
    if (locks.holds(oid, this, mode)) return true;
    const grant = locks.tryAcquire(oid, this, mode);
    if (grant) present(this.transaction, 'transaction').grants.push(grant);
    return grant !== undefined;
  }

  /** Locks a relation. During a wait it may be changed or dropped, so read its definition afterwards. */
  *lockRelation(oid: number, mode: LockMode): Task<void> {
    if (this.tryLockRelation(oid, mode)) return;
    const grant = yield* this.database.space.relationLocks.acquire(oid, this, mode);
    present(this.transaction, 'transaction').grants.push(grant);
  }

  /** Finds a relation and locks it. After a wait the name is looked up again. */
  *findAndLockRelation(name: QualifiedName, mode: LockMode): Task<Relation | undefined> {
    for (;;) {
      const relation = this.catalog.names.findRelation(name);
      if (!relation || this.tryLockRelation(relation.oid, mode)) return relation;
      yield* this.lockRelation(relation.oid, mode);
    }
  }

  *openRelation(name: QualifiedName, mode: LockMode): Task<Relation> {
    const unlocated = { ...name, location: undefined };
    const relation = yield* this.findAndLockRelation(unlocated, mode);
    if (relation) return relation;

    // These two look-ups throw the errors for a missing schema and for a missing relation.
    if (name.schema !== undefined) this.catalog.names.schema(name.schema);
    return this.catalog.names.relation(unlocated);
  }

  requireWritable(command: string): void {
    if (this.block.readOnly) {
      throw new SqlError('read_only_sql_transaction', `cannot execute ${command} in a read-only transaction`);
    }
  }
}
