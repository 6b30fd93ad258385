/** Functions by which sessions act on each other: advisory locks, notifications and signals. */

import { requireStackRoom } from '../../../runtime/runtime-limits.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { pause } from '../../../runtime/task.ts';
import { LockWait } from '../../../storage/locks.ts';
import { type Int8, SqlArray } from '../../../types/value.ts';
import { type Builtin, scalar, setOf, waiting } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { sessionOf } from '../../functions/session-access.ts';
import {
  type AdvisoryLock,
  releaseAdvisoryLock,
  releaseAdvisoryLocks,
  takeAdvisoryLock,
  tryAdvisoryLock,
} from '../../session/advisory-locks.ts';
import { terminatedByAdministrator } from '../../session/client.ts';
import { notify } from '../../session/notifications.ts';
import { checkCanSignal, type Signal } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';

/** The id of a lock on one `int8`: its two halves and a 1, which is how `pg_locks` shows it. */
function wideKey(key: Int8): string {
  const high = BigInt.asUintN(32, BigInt(key) >> 32n);
  const low = BigInt.asUintN(32, BigInt(key));
  return `${high},${low},1`;
}

/** The id of a lock on two `int4` values: both of them, unsigned, and a 2. */
function pairKey(first: number, second: number): string {
  return `${first >>> 0},${second >>> 0},2`;
}

function advisoryFunctions(mode: AdvisoryLock['mode'], forTransaction: boolean): Builtin[] {
  const suffix = mode === 'Share' ? '_shared' : '';
  const name = `advisory_${forTransaction ? 'xact_' : ''}lock${suffix}`;

  function* take(id: string, context: CallContext): Task<''> {
    yield* takeAdvisoryLock(sessionOf(context), { id, mode, forTransaction });
    return '';
  }

  const reporting = (functionName: string, act: (session: Session, lock: AdvisoryLock) => boolean): Builtin[] => [
    scalar(functionName, ['int8'], 'bool', (key, context) =>
      act(sessionOf(context), { id: wideKey(key), mode, forTransaction }),
    ),
    scalar(functionName, ['int4', 'int4'], 'bool', (a, b, context) =>
      act(sessionOf(context), { id: pairKey(a, b), mode, forTransaction }),
    ),
  ];

  return [
    waiting(`pg_${name}`, ['int8'], 'void', (key, context) => take(wideKey(key), context)),
    waiting(`pg_${name}`, ['int4', 'int4'], 'void', (a, b, context) => take(pairKey(a, b), context)),
    ...reporting(`pg_try_${name}`, tryAdvisoryLock),
    ...(forTransaction ? [] : reporting(`pg_advisory_unlock${suffix}`, releaseAdvisoryLock)),
  ];
}

function signal(context: CallContext, processId: number, verb: Signal, act: (target: Session) => void): boolean {
  const session = sessionOf(context);
  const target = session.cluster.sessions.get(processId);
  if (!target) {
    session.warn(`PID ${processId} is not a PostgreSQL backend process`);
    return false;
  }

  checkCanSignal(session, target.loginRole.oid, verb);
  act(target);
  return true;
}

function blockers(context: CallContext, processId: number, forSnapshot: boolean): SqlArray<number> {
  const waiter = sessionOf(context).cluster.sessions.get(processId);
  const isBlocked = waiter?.currentWait instanceof LockWait && waiter.block.awaitsSafeSnapshot === forSnapshot;
  return SqlArray.of(isBlocked ? waiter.currentWait.blockers().map((locker) => locker.processId) : []);
}

export function coordinationFunctions(): Builtin[] {
  return [
    ...(['Share', 'Exclusive'] as const).flatMap((mode) => [
      ...advisoryFunctions(mode, false),
      ...advisoryFunctions(mode, true),
    ]),
    scalar('pg_advisory_unlock_all', [], 'void', (context) => {
      releaseAdvisoryLocks(sessionOf(context));
      return '';
    }),

    scalar('pg_notify', ['text?', 'text?'], 'void', (channel, payload, context) => {
      notify(sessionOf(context), channel ?? '', payload ?? '');
      return '';
    }),
    setOf('pg_listening_channels', [], 'text', (context) => [...sessionOf(context).state.listeningChannels]),
    // Notifications wait with each listener, so there is no shared queue to fill.
    scalar('pg_notification_queue_usage', [], 'float8', () => 0),

    scalar('pg_blocking_pids', ['int4'], 'int4[]', (processId, context) => blockers(context, processId, false)),
    scalar('pg_safe_snapshot_blocking_pids', ['int4'], 'int4[]', (processId, context) =>
      blockers(context, processId, true),
    ),

    waiting('pg_cancel_backend', ['int4'], 'bool', function* (processId, context) {
      const found = signal(context, processId, 'cancel query', ({ scheduler }) => scheduler.cancel());
      yield* pause();
      return found;
    }),
    waiting('pg_terminate_backend', ['int4', 'int8'], 'bool', function* (processId, timeoutMs, context) {
      if (timeoutMs < 0) throw new SqlError('numeric_value_out_of_range', '"timeout" must not be negative');
      // The other session's transaction is rolled back on this stack.
      requireStackRoom();
      const found = signal(context, processId, 'terminate process', ({ client }) =>
        client.terminate(terminatedByAdministrator()),
      );
      yield* pause();
      return found;
    }),
  ];
}
