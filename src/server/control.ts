/**
 * Carries out the library's requests on a running server. Databases are named by OID, so a handle outlasts a rename.
 */

import { present, SqlError } from '../runtime/sql-error.ts';
import type { Task } from '../runtime/task.ts';
import { BOOTSTRAP_SUPERUSER } from '../sql/catalog/objects.ts';
import { forceQuotes } from '../sql/catalog/quoting.ts';
import {
  copyDatabase,
  type DatabaseSnapshot,
  restoreSnapshot,
  takeSnapshot,
} from '../sql/commands/databases/snapshots.ts';
import { dropTemporarySchemas } from '../sql/commands/schema/temporary-objects.ts';
import type { Cluster } from '../sql/session/cluster.ts';
import { Session } from '../sql/session/session.ts';
import { advanceClock, resetClock, setClock } from '../sql/session/test-clock.ts';
import type { ClockChange, DatabaseAddress, Operations } from './control-messages.ts';
import { readPendingInput } from './listener.ts';
import { executeText, LocalSession } from './local-session.ts';

export class Control implements Operations {
  private readonly snapshots = new Map<number, DatabaseSnapshot>();
  private lastSnapshot = 0;
  private lastName = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly urlOf: (database: string) => string,
    readonly finishMigration: () => Promise<void>,
  ) {}

  async createDatabase(template: string | number): Promise<DatabaseAddress> {
    const source = typeof template === 'number' ? template : this.cluster.databaseNamed(template, undefined)?.oid;
    if (source === undefined)
      throw new SqlError('invalid_catalog_name', `template database "${template}" does not exist`);

    const { oid, name } = await this.within(source, (session) => copyDatabase(session, () => this.newName()));
    await this.within(oid, dropTemporarySchemas);
    return { oid, name, url: this.urlOf(name) };
  }

  async dropDatabase(oid: number): Promise<void> {
    const { cluster } = this;
    if (cluster.sessionsOn(oid).length > 0) await readPendingInput();

    const definition = cluster.databases.get(oid, undefined);
    if (definition) {
      const text = `DROP DATABASE IF EXISTS ${forceQuotes(definition.name)} WITH (FORCE)`;
      const elsewhere = present([...cluster.contents.keys()].find((other) => other !== oid));
      await this.within(elsewhere, (session) => executeText(session, text));
    }

    for (const [id, { content }] of this.snapshots) if (content.oid === oid) this.snapshots.delete(id);
  }

  async takeSnapshot(database: number): Promise<number> {
    const snapshot = await this.within(database, takeSnapshot);
    this.snapshots.set(++this.lastSnapshot, snapshot);
    return this.lastSnapshot;
  }

  async restoreSnapshot(id: number): Promise<void> {
    const snapshot = this.snapshots.get(id);
    if (!snapshot) throw new SqlError('undefined_object', 'the snapshot has been disposed of, or its database dropped');
    await this.within(snapshot.content.oid, (session) => restoreSnapshot(session, snapshot));
  }

  async releaseSnapshot(id: number, restore: boolean): Promise<void> {
    const snapshot = this.snapshots.get(id);
    if (restore && snapshot && this.cluster.contents.has(snapshot.content.oid)) await this.restoreSnapshot(id);
    this.snapshots.delete(id);
  }

  changeClock(database: number, change: ClockChange): Promise<void> {
    return this.within(database, function* (session) {
      session.block.ensureStarted();
      if (change.kind === 'reset') resetClock(session);
      else if (change.kind === 'advance') advanceClock(session, change.interval);
      else setClock(session, change.time, change.kind === 'freeze' ? true : undefined);
    });
  }

  private newName(): string {
    for (;;) {
      const name = `tusklet_${++this.lastName}`;
      if (!this.cluster.databaseNamed(name, undefined)) return name;
    }
  }

  /** Runs `work` in a database as the superuser. It skips the checks and the stored settings of a login. */
  private async within<T>(oid: number, work: (session: Session) => Task<T>): Promise<T> {
    const { cluster } = this;
    const database = cluster.contents.get(oid);
    if (!database) throw new SqlError('invalid_catalog_name', 'the database has been dropped');

    const role = present(cluster.roles.get(BOOTSTRAP_SUPERUSER, undefined));
    const local = new LocalSession((client, scheduler) => new Session(cluster, database, role, client, scheduler));
    try {
      return await local.run(work(local.session));
    } finally {
      local.close();
    }
  }
}
