/** The data of a server and of each of its databases. */

import type { Task } from '../../runtime/task.ts';
import { Space } from '../../storage/space.ts';
import type { Transaction } from '../../storage/transaction.ts';
import { VersionedObjects } from '../../storage/versioned-objects.ts';
import type { Collation } from '../../types/data-type.ts';
import { truncateName } from '../../types/text.ts';
import { initialSchemas } from '../catalog/built-in-objects.ts';
import { initialExtensions } from '../catalog/extensions.ts';
import type { CatalogObject } from '../catalog/objects.ts';
import {
  type DatabaseDefinition,
  initialDatabases,
  initialRoles,
  type ParameterPrivileges,
  type Role,
  type RoleSettings,
  roleSettingsKeysOf,
  sharedKeysOf,
  sharedName,
} from '../catalog/shared-objects.ts';
import { makeVerifier } from '../catalog/verifiers.ts';
import type { Engine } from './engine.ts';
import type { MemoryGuard } from './memory-guard.ts';
import type { Session } from './session.ts';
import type { TestClock } from './test-clock.ts';

/** The content of a database. */
export class Database {
  /** Set while a test has moved or frozen the time. */
  clock: TestClock | undefined = undefined;

  constructor(
    readonly oid: number,
    readonly collation: Collation,
    public space: Space,
    public objects: VersionedObjects<CatalogObject>,
    /** The OID of the database that it was copied from. */
    readonly template?: number,
  ) {}

  /** Makes a copy, at the same cost for any number of rows. No open transaction may have written to this database. */
  copyAs({ oid, collation }: DatabaseDefinition): Database {
    const copy = new Database(oid, collation, this.space.copy(), this.objects.copy(), this.oid);
    copy.clock = this.clock;
    return copy;
  }

  /** Takes over the content of a copy that nothing else uses. No transaction may be open here. */
  resetTo({ objects, space, clock }: Database): void {
    // Sessions hold advisory locks beyond their transactions.
    this.space = Object.assign(space, { advisoryLocks: this.space.advisoryLocks });
    this.objects = objects;
    this.clock = clock;
  }
}

/** A journal keeps the data on disk. Each task that it returns ends when the change is safe there. */
export interface Journal {
  /** Commits the transaction, or throws and leaves it open. A new database must still be like its template. */
  commit(session: Session, transaction: Transaction): Task<void> | undefined;
  /** Records that a database has this content from now on, or throws. */
  replace(database: Database): Task<void>;
  checkpoint(): Task<void>;
}

export interface FirstLogin {
  readonly user: string;
  readonly password?: string | undefined;
  readonly database: string;
}

/** The data of one server: its roles and its databases, and the sessions on them. */
export class Cluster {
  readonly roles: VersionedObjects<Role>;
  readonly databases: VersionedObjects<DatabaseDefinition>;
  readonly roleSettings = new VersionedObjects<RoleSettings>(roleSettingsKeysOf);
  readonly parameters = new VersionedObjects<ParameterPrivileges>(sharedKeysOf);
  /** The content of each database, by OID. */
  readonly contents = new Map<number, Database>();
  /** The open sessions, by process id. */
  readonly sessions = new Map<number, Session>();

  /** Set if there is a data directory. */
  journal: Journal | undefined = undefined;
  /** Logs a bug that no statement can fail for, such as one after the point of commit. It must not throw. */
  logFault: (error: unknown) => void = () => undefined;
  private lastProcessId = 100;

  constructor(
    readonly engine: Engine,
    readonly memory: MemoryGuard,
    { user, password, database }: FirstLogin = { user: 'postgres', database: 'postgres' },
  ) {
    const databases = initialDatabases(truncateName(database), engine.oids);
    this.roles = VersionedObjects.of<Role>(
      sharedKeysOf,
      initialRoles(truncateName(user), password ? makeVerifier(password) : undefined),
    );
    this.databases = VersionedObjects.of<DatabaseDefinition>(sharedKeysOf, databases);

    for (const { oid, collation } of databases) {
      const objects = VersionedObjects.of<CatalogObject>(engine.kinds.keysOf, [
        ...initialSchemas(),
        ...initialExtensions(),
      ]);
      this.contents.set(oid, new Database(oid, collation, new Space(engine.transactions), objects));
    }
  }

  newProcessId(): number {
    return ++this.lastProcessId;
  }

  roleNamed(name: string, transaction: Transaction | undefined): Role | undefined {
    return this.roles.find(sharedName(name), transaction)[0];
  }

  databaseNamed(name: string, transaction: Transaction | undefined): DatabaseDefinition | undefined {
    return this.databases.find(sharedName(name), transaction)[0];
  }

  sessionsOn(database: number): Session[] {
    return [...this.sessions.values()].filter((session) => session.database.oid === database);
  }
}
