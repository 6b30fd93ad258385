/** The messages between the library and its server. They are plain JSON, so they can also pass between processes. */

export interface DatabaseAddress {
  readonly oid: number;
  readonly name: string;
  readonly url: string;
}

export type ClockChange =
  | { readonly kind: 'set' | 'freeze'; readonly time: string | undefined }
  | { readonly kind: 'advance'; readonly interval: string }
  | { readonly kind: 'reset' };

export interface Operations {
  /** `template` is the name or the OID of the database to copy. */
  createDatabase(template: string | number): Promise<DatabaseAddress>;
  dropDatabase(oid: number): Promise<void>;
  takeSnapshot(database: number): Promise<number>;
  restoreSnapshot(snapshot: number): Promise<void>;
  releaseSnapshot(snapshot: number, restore: boolean): Promise<void>;
  changeClock(database: number, change: ClockChange): Promise<void>;
  /** Reports that the migration has succeeded, so that the cache can keep its result. */
  finishMigration(): Promise<void>;
}

export interface Request {
  readonly id: number;
  readonly operation: keyof Operations;
  readonly values: readonly unknown[];
}

export interface Reply {
  readonly id: number;
  readonly result?: unknown;
  readonly error?: { readonly message: string; readonly code: string | undefined };
}

/** The worker's first message is a reply with this id, and its result is a `Greeting`. */
export const GREETING_ID = 0;

export interface Greeting {
  readonly port: number;
  readonly database: DatabaseAddress;
  /** Whether the contents came from the cache, so that no migration must run. */
  readonly isFromCache: boolean;
}

export async function replyWith(id: number, work: () => Promise<unknown>): Promise<Reply> {
  try {
    return { id, result: await work() };
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    return { id, error: { message, code } };
  }
}
