/** LISTEN and NOTIFY. Both take effect at commit, and a session hears of a notification between its transactions. */
import { present, SqlError } from '../../runtime/sql-error.ts';
import { MAX_NAME_BYTES } from '../../types/text.ts';
import { refuseIfRestricted } from './borrowed-roles.ts';
import type { Session } from './session.ts';

const MAX_PAYLOAD_BYTES = 7999;

export interface Notification {
  readonly processId: number;
  readonly channel: string;
  readonly payload: string;
}

export function listen(session: Session, channel: string): void {
  refuseIfRestricted(session, 'execute LISTEN');
  present(session.transaction).addEffect({ commit: () => session.state.listeningChannels.add(channel) });
}

/** Stops listening on a channel, or without one on all channels. */
export function unlisten(session: Session, channel?: string): void {
  refuseIfRestricted(session, 'execute UNLISTEN');
  const channels = session.state.listeningChannels;
  present(session.transaction).addEffect({
    commit: () => (channel === undefined ? channels.clear() : channels.delete(channel)),
  });
}

export function notify(session: Session, channel: string, payload: string): void {
  if (channel === '') throw new SqlError('invalid_parameter_value', 'channel name cannot be empty');
  if (Buffer.byteLength(channel) > MAX_NAME_BYTES) {
    throw new SqlError('invalid_parameter_value', 'channel name too long');
  }
  if (Buffer.byteLength(payload) > MAX_PAYLOAD_BYTES) {
    throw new SqlError('invalid_parameter_value', 'payload string too long');
  }

  const transaction = present(session.transaction);
  const outbox = session.block.local.notifications;
  const key = `${channel}\0${payload}`;
  if (outbox.has(key)) return;

  // Delivery comes after all other effects, so that a LISTEN later in the same transaction counts.
  if (outbox.size === 0) {
    session.block.beforeCommit(() => {
      transaction.addEffect({ commit: () => deliver(session, outbox.values()) });
    });
  }

  outbox.set(key, { processId: session.processId, channel, payload });
  transaction.addEffect({ rollback: () => outbox.delete(key) });
}

function deliver({ cluster, database }: Session, notifications: Iterable<Notification>): void {
  const sessions = cluster.sessionsOn(database.oid);
  for (const notification of notifications) {
    for (const other of sessions) {
      if (other.state.listeningChannels.has(notification.channel)) other.client.notify(notification);
    }
  }
}
