/// <reference lib="esnext.disposable" preserve="true" />

// The public types of the library.

/** A `Date`, milliseconds since 1970, or the text of a `timestamptz`, which is in UTC unless it names a zone. */
export type Time = Date | number | string;

/**
 * The time that `now()` and its relatives give in all sessions of one database. An open transaction keeps its `now()`.
 *
 * @example
 * await db.clock.freeze('2030-01-01 12:00');
 * await db.clock.advance('30 days');
 */
export interface Clock {
  /** Moves the clock. A running clock runs on from there, and a frozen one stays frozen. */
  set(time: Time): Promise<void>;
  /** Stops the clock, at the given time or where it is. */
  freeze(time?: Time): Promise<void>;
  /** Moves the clock on by milliseconds, or by the text of an `interval`. */
  advance(duration: number | string): Promise<void>;
  /** Goes back to the real, running time. */
  reset(): Promise<void>;
}

/** A remembered state of a database. Disposing of the snapshot restores it for the last time. */
export interface Snapshot extends AsyncDisposable {
  /**
   * Puts the schema, the rows, the sequences and the clock back, as often as you like. Connections stay open. A running
   * statement is cancelled, and an open transaction is rolled back and fails with 40001.
   */
  restore(): Promise<void>;
}

/** The members that the server's first database and every created database have in common. */
export interface DatabaseAccess {
  /** Connects as the superuser. */
  readonly url: string;
  readonly clock: Clock;
  /**
   * Remembers the database as it is now. No rows are copied.
   *
   * @example
   * const seeded = await db.snapshot();
   * afterEach(() => seeded.restore());
   */
  snapshot(): Promise<Snapshot>;
}

/** A database that `createDatabase` has made. Disposing of it drops it. */
export interface Database extends DatabaseAccess, AsyncDisposable {
  readonly name: string;
  /** Ends the connections that are still open to it. A second call does nothing. */
  drop(): Promise<void>;
}

export interface DatabaseOptions {
  /** The database to copy, or its name. The server stands for its first database. By default `template1`. */
  readonly template?: Database | Server | string | undefined;
}

/** A running server. Disposing of it closes it. */
export interface Server extends DatabaseAccess, AsyncDisposable {
  readonly port: number;
  /**
   * Makes an empty database, or a copy of a template. No rows are copied, and the template may have connections.
   *
   * @example
   * await using server = await startServer({ init: 'schema.sql' });
   * await using db = await server.createDatabase({ template: server });
   */
  createDatabase(options?: DatabaseOptions): Promise<Database>;
  /** Ends all connections and stops the server. Without `dataDir`, its data is gone. */
  close(): Promise<void>;
}
