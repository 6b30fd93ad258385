/** The manual's "Transaction ID and Snapshot Information Functions". */

import { requireRoomToDissect } from '../../../runtime/metering.ts';
import { invalidInput, SqlError } from '../../../runtime/sql-error.ts';
import { requireBytes, requireExactBytes } from '../../../types/binary-form.ts';
import type { Codec } from '../../../types/data-type.ts';
import { decodeInt8, encodeInt4, encodeInt8 } from '../../../types/integer.ts';
import { canonicalInt8, type Int8 } from '../../../types/value.ts';
import { type Builtin, scalar, setOf } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { executionOf, sessionOf } from '../../functions/session-access.ts';
import { exportSnapshot } from '../../session/exported-snapshots.ts';
import type { Session } from '../../session/session.ts';

/**
 * All transactions before `first` have ended, and none from `end` on has. Between them, `running`
 * lists the open ones.
 */
export interface SnapshotValue {
  readonly first: Int8;
  readonly end: Int8;
  readonly running: readonly Int8[];
}

declare module '../../functions/builtin.ts' {
  interface ValueTypes {
    pg_snapshot: SnapshotValue;
    txid_snapshot: SnapshotValue;
  }
}

/** The transaction ids below this one are reserved. */
const FIRST_NORMAL_ID = 3;

/** Makes a snapshot from its ids in the order of the text form. Returns undefined if they are not a valid one. */
function snapshotOf([first = 0, end = 0, ...running]: readonly Int8[]): SnapshotValue | undefined {
  const isInOrder = running.every((id, i) => id >= (running[i - 1] ?? first) && id < end);
  return first > 0 && first <= end && isInOrder ? { first, end, running: [...new Set(running)] } : undefined;
}

export const snapshotCodec: Codec<SnapshotValue> = {
  parse(text) {
    requireRoomToDissect(text);
    const ids = /^\d+:\d+:(\d+,)*\d*$/.test(text) ? (text.match(/\d+/g) ?? []).map(BigInt) : [];
    const snapshot = ids.every((id) => id < 2n ** 64n) ? snapshotOf(ids.map(canonicalInt8)) : undefined;
    if (snapshot) return snapshot;
    throw invalidInput('pg_snapshot', text);
  },
  format: ({ first, end, running }) => `${first}:${end}:${running}`,
  decode(bytes) {
    const count = requireBytes(bytes, 4).readUInt32BE() + 2;
    requireExactBytes(bytes, 4 + 8 * count);
    const snapshot = snapshotOf(
      Array.from({ length: count }, (_, i) => decodeInt8(bytes.subarray(4 + 8 * i, 12 + 8 * i))),
    );
    if (snapshot) return snapshot;
    throw new SqlError('invalid_binary_representation', 'invalid external pg_snapshot data');
  },
  encode: ({ first, end, running }) =>
    Buffer.concat([encodeInt4(running.length), ...[first, end, ...running].map(encodeInt8)]),
};

function runningIds({ cluster }: Session): number[] {
  return [...cluster.sessions.values()]
    .flatMap(({ transaction }) => transaction?.assignedId ?? [])
    .sort((a, b) => a - b);
}

function currentSnapshot(context: CallContext): SnapshotValue {
  const { session, transaction } = executionOf(context);
  const ids = runningIds(session);
  let end = session.engine.transactions.latestId + 1;
  while (ids.includes(end - 1)) end--;
  const value = { first: ids[0] ?? end, end, running: ids.filter((id) => id < end && id !== transaction.assignedId) };
  if (!transaction.keepsSnapshot) return value;

  // Above READ COMMITTED, every call in a transaction gives the first answer.
  const { local } = session.block;
  local.reportedSnapshot ??= value;
  return local.reportedSnapshot;
}

function statusOf(id: Int8, context: CallContext): string | null {
  const session = sessionOf(context);
  const { transactions } = session.engine;
  if (id < 0 || id > transactions.latestId) {
    throw new SqlError('invalid_parameter_value', `transaction ID ${id} is in the future`);
  }
  if (runningIds(session).includes(Number(id))) return 'in progress';
  if (id === 0) return null;
  return transactions.wasAborted(Number(id)) ? 'aborted' : 'committed';
}

const isVisibleIn = (id: Int8, { end, running }: SnapshotValue): boolean => id < end && !running.includes(id);
const assignedId = (context: CallContext): number | null => executionOf(context).transaction.assignedId ?? null;

export function transactionFunctions(): Builtin[] {
  // Each function exists under a current name for `xid8`, and under an older one for `int8`.
  const variants = [
    ['pg', 'xid8', 'pg_current_xact_id', 'pg_xact_status'],
    ['txid', 'int8', 'txid_current', 'txid_status'],
  ] as const;
  return [
    ...variants.flatMap(([prefix, id, current, status]) => {
      const snapshot = `${prefix}_snapshot` as const;
      return [
        scalar(current, [], id, (context) => executionOf(context).transaction.id),
        scalar(`${current}_if_assigned`, [], id, assignedId),
        scalar(status, [id], 'text', statusOf),
        scalar(`${prefix}_current_snapshot`, [], snapshot, currentSnapshot),
        scalar(`${snapshot}_xmin`, [snapshot], id, ({ first }) => first),
        scalar(`${snapshot}_xmax`, [snapshot], id, ({ end }) => end),
        setOf(`${snapshot}_xip`, [snapshot], id, ({ running }) => running),
        scalar(`${prefix}_visible_in_snapshot`, [id, snapshot], 'bool', isVisibleIn),
      ];
    }),
    scalar('pg_export_snapshot', [], 'text', (context) =>
      exportSnapshot(sessionOf(context), executionOf(context).snapshot.commitNumber),
    ),
    scalar('age', ['xid'], 'int4', (id, context) =>
      id < FIRST_NORMAL_ID
        ? 2 ** 31 - 1
        : ((assignedId(context) ?? sessionOf(context).engine.transactions.latestId + 1) - id) | 0,
    ),
  ];
}
