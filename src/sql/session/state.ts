/**
 * The state that the parts of the server keep for one session, and for one transaction. A field that starts as
 * undefined is filled on first use.
 *
 * This file lists the state that later folders keep here, and so imports their types, though never their code.
 */

import type { Grant } from '../../storage/locks.ts';
import type { Routine } from '../catalog/routines.ts';
import type { DrawnValue } from '../executor/sequence-values.ts';
import type { DeferredEvents } from '../executor/writes/triggers/deferred-events.ts';
import type { RandomSource } from '../functions/numbers/random.ts';
import type { Descriptor } from '../large-objects/functions.ts';
import type { PreparedTrigger } from '../plpgsql/calls.ts';
import type { Environment } from '../plpgsql/environment.ts';
import type { SessionStatements } from '../statements/session-statements.ts';
import type { SnapshotValue } from '../system/functions/transactions.ts';
import type { Activation } from './activations.ts';
import type { Notification } from './notifications.ts';

export class SessionState {
  /** The prepared statements and portals. */
  statements: SessionStatements | undefined = undefined;
  unnamedPortalCount = 0;
  /** Why the transaction block was rolled back between two statements, until the client has been told. */
  lostTransactionCause: string | undefined = undefined;

  /**
   * The roles that SET ROLE and SET SESSION AUTHORIZATION have named. A rollback must find them, even if they have been
   * renamed or dropped.
   */
  readonly chosenRoles = new Map<string, number>();
  readonly listeningChannels = new Set<string>();
  /**
   * The session-level advisory locks, by mode and key. A lock that is taken several times must be released as often.
   */
  advisoryLocks: Map<string, Grant[]> | undefined = undefined;

  /** The value that each sequence last gave this session, by the sequence's OID. */
  readonly drawnValues = new Map<number, DrawnValue>();
  /** The OID of the sequence that `lastval()` reads. */
  latestSequence: number | undefined = undefined;

  /** The calls of routines in progress, outermost first. */
  readonly callStack: Activation[] = [];
  /** The relations whose triggers are running, outermost first. */
  readonly triggeringRelations: number[] = [];
  preparedRoutines = new WeakMap<Routine, Map<string, unknown>>();
  lastPreparedTrigger: PreparedTrigger | undefined = undefined;
  /** The states that PL/pgSQL code has recently run under, newest first. */
  readonly environments: Environment[] = [];

  randomSource: RandomSource | undefined = undefined;
  /** The clock for UUIDs of version 7: the time of the last one, and the last reading of the database's clock. */
  readonly uuidClock = { nanos: 0n, lastReading: 0n };
  /** The text search configuration that `default_text_search_config` named when it was last looked up. */
  defaultConfiguration: { readonly name: string; readonly oid: number } | undefined = undefined;
}

/** A rollback to a savepoint leaves these fields alone, so their users add effects where that matters. */
export class TransactionState {
  deferredEvents: DeferredEvents | undefined = undefined;
  /** The notifications to deliver at commit, by channel and payload. */
  readonly notifications = new Map<string, Notification>();
  /** The commit numbers of the snapshots that the transaction has exported, by identifier. */
  readonly exportedSnapshots = new Map<string, number>();
  /** The first result of `pg_current_snapshot()`, which REPEATABLE READ and SERIALIZABLE give again. */
  reportedSnapshot: SnapshotValue | undefined = undefined;
  /** The open large objects, by descriptor number. */
  readonly descriptors: (Descriptor | undefined)[] = [];
  /** The OIDs of the enums that the transaction has created outside any subtransaction. */
  readonly createdEnums = new Set<number>();
}
