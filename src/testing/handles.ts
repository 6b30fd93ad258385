/** The objects that stand for a server's databases and snapshots. Their methods also work unbound. */
import type { ClockChange, DatabaseAddress } from '../server/control-messages.ts';
import type { Caller } from './caller.ts';
import type { Clock, Database, DatabaseAccess, Snapshot, Time } from './interfaces.ts';

/** The server holds a snapshot's rows for as long as someone can call its `restore`. */
const forgotten = new FinalizationRegistry<() => void>((release) => release());

function timeText(time: Time): string {
  if (typeof time === 'string') return time;
  const date = new Date(time ?? Number.NaN);
  if (Number.isNaN(date.getTime())) throw new TypeError('the time must be a valid Date, a number or a string');
  return date.toISOString().replace(/^\+/, '');
}

function intervalText(duration: number | string): string {
  if (typeof duration === 'string') return duration;
  if (!Number.isFinite(duration)) throw new TypeError("the duration must be milliseconds, or text such as '1 day'");
  return `${duration.toFixed(3)} milliseconds`;
}

function clockOf(caller: Caller, database: number): Clock {
  const change = (how: ClockChange): Promise<void> => caller.call('changeClock', database, how);
  return {
    set: async (time) => change({ kind: 'set', time: timeText(time) }),
    freeze: async (time) => change({ kind: 'freeze', time: time === undefined ? undefined : timeText(time) }),
    advance: async (duration) => change({ kind: 'advance', interval: intervalText(duration) }),
    reset: () => change({ kind: 'reset' }),
  };
}

/** This is a separate function so that the closure does not capture `held`, which could then never be collected. */
function releaser(caller: Caller, id: number): () => void {
  return () => void caller.callIfOpen('releaseSnapshot', id, false);
}

async function snapshotOf(caller: Caller, database: number): Promise<Snapshot> {
  const held = { id: await caller.call('takeSnapshot', database) };
  forgotten.register(held, releaser(caller, held.id));
  return {
    restore: () => caller.call('restoreSnapshot', held.id),
    [Symbol.asyncDispose]: () => caller.callIfOpen('releaseSnapshot', held.id, true),
  };
}

export function accessTo(caller: Caller, { oid, url }: DatabaseAddress): DatabaseAccess {
  return { url, clock: clockOf(caller, oid), snapshot: () => snapshotOf(caller, oid) };
}

export function databaseAt(caller: Caller, address: DatabaseAddress): Database {
  const drop = (): Promise<void> => caller.callIfOpen('dropDatabase', address.oid);
  return { ...accessTo(caller, address), name: address.name, drop, [Symbol.asyncDispose]: drop };
}
