/** The views of what the server and the session are doing, and of their settings. */

import { Sleep } from '../../../runtime/task.ts';
import { type LockMode, type LockTarget, LockWait } from '../../../storage/locks.ts';
import { abbreviationAt, defaultAbbreviations } from '../../../types/datetime/abbreviations.ts';
import { Interval } from '../../../types/datetime/interval.ts';
import { MICROS_PER_SECOND } from '../../../types/datetime/microseconds.ts';
import type { Period } from '../../../types/datetime/posix-zone.ts';
import { periodOf, secondsOf } from '../../../types/datetime/zone.ts';
import { allNamedZones } from '../../../types/datetime/zone-data.ts';
import { PREDEFINED_ROLES } from '../../catalog/shared-objects.ts';
import { actsAs, findRole } from '../../session/roles.ts';
import type { Session } from '../../session/session.ts';
import { type SettingDefinition, settingDefinitions } from '../../session/setting-definitions.ts';
import { statementsOf } from '../../statements/session-statements.ts';
import { allDatabases } from '../cluster-objects.ts';
import { endpointAddress } from '../endpoints.ts';
import { type Definition, define, type Finder, listOf, name, oid, scanOf } from './definition.ts';
import { only } from './finders.ts';

const definitions: Finder<SettingDefinition> = {
  all: () => [...settingDefinitions().values()],
  name: (_, name) => listOf(settingDefinitions().get(name.toLowerCase())),
};

const currentValue = ({ name }: SettingDefinition, { settings }: Session): string => settings.raw(name.toLowerCase());

function sourceOf(definition: SettingDefinition, session: Session): string {
  const reset = session.settings.resetValue(definition.name);
  if (currentValue(definition, session) !== reset) return 'session';
  return reset === definition.initial ? 'default' : 'client';
}

const pgSettings = (): Definition =>
  define(
    'pg_settings',
    { of: only(definitions, ({ hidden }) => !hidden), by: { name: 'name' }, rowCount: 400 },
    {
      name,
      setting: currentValue,
      source: sourceOf,
      pending_restart: false,
      unit: ({ unit }) => unit,
      category: ({ category }) => category,
      context: ({ context }) => context,
      vartype: ({ type }) => type,
      min_val: ({ minimum }) => minimum,
      max_val: ({ maximum }) => maximum,
      enumvals: ({ choices }) => choices,
      boot_val: ({ initial }) => initial,
      reset_val: ({ name }, { settings }) => settings.resetValue(name),
    },
  );

const allSessions = ({ cluster }: Session): Session[] => [...cluster.sessions.values()];

function lockWaitOf({ currentWait }: Session): LockWait | undefined {
  return currentWait instanceof LockWait ? currentWait : undefined;
}

function stateOf(other: Session, session: Session): string {
  if (other === session || other.currentWait) return 'active';
  const { state } = other.block;
  if (state === 'idle') return 'idle';
  return state === 'failed' ? 'idle in transaction (aborted)' : 'idle in transaction';
}

interface WaitEvent {
  readonly type: string;
  readonly name: string;
}

function waitEventOf(other: Session, session: Session): WaitEvent | undefined {
  const { currentWait } = other;
  if (currentWait instanceof LockWait) return { type: 'Lock', name: currentWait.target.kind };
  if (currentWait instanceof Sleep) return { type: 'Timeout', name: 'PgSleep' };
  return stateOf(other, session) === 'active' ? undefined : { type: 'Client', name: 'ClientRead' };
}

/** Whether a session may see what another is doing, and from where it has connected. */
function mayWatch(session: Session, { loginRole }: Session): boolean {
  return [loginRole.oid, PREDEFINED_ROLES.pg_read_all_stats].some((role) => actsAs(session, session.currentUser, role));
}

const watchableSessions = (session: Session): Session[] =>
  allSessions(session).filter((other) => mayWatch(session, other));

/** Makes a column null for the sessions that the reader may not watch. */
function guarded<T>(
  cell: (other: Session, session: Session) => T,
): (other: Session, session: Session) => T | undefined {
  return (other, session) => (mayWatch(session, other) ? cell(other, session) : undefined);
}

const pgStatActivity = (): Definition =>
  define('pg_stat_activity', scanOf(allSessions), {
    datid: ({ database }) => database.oid,
    datname: ({ databaseName }) => databaseName,
    pid: ({ processId }) => processId,
    usesysid: ({ loginRole }) => loginRole.oid,
    usename: ({ loginRole }, session) => findRole(session, loginRole.oid)?.name,
    application_name: ({ settings }) => settings.raw('application_name'),
    client_addr: guarded((other) => endpointAddress(other, 'client')),
    client_port: guarded(({ client }) => client.endpoints?.client.port ?? -1),
    backend_start: guarded(({ startedAt }) => startedAt),
    xact_start: guarded(({ transaction, transactionTimestamp }) => transaction && transactionTimestamp),
    query_start: guarded(({ statementTimestamp }) => statementTimestamp),
    state_change: guarded(({ statementTimestamp }) => statementTimestamp),
    wait_event_type: guarded((other, session) => waitEventOf(other, session)?.type),
    wait_event: guarded((other, session) => waitEventOf(other, session)?.name),
    state: guarded(stateOf),
    backend_xid: ({ transaction }) => transaction?.assignedId,
    query: (other, session) => (mayWatch(session, other) ? other.queryText : '<insufficient privilege>'),
    backend_type: guarded(() => 'client backend'),
  });

const pgStatSsl = (): Definition =>
  define('pg_stat_ssl', scanOf(watchableSessions), {
    pid: ({ processId }) => processId,
    ssl: ({ client }) => client.encryption !== undefined,
    version: ({ client }) => client.encryption?.version,
    cipher: ({ client }) => client.encryption?.cipher,
    bits: ({ client: { encryption } }) => encryption && (/AES_?128/.test(encryption.cipher) ? 128 : 256),
  });

const pgStatGssapi = (): Definition =>
  define('pg_stat_gssapi', scanOf(watchableSessions), {
    pid: ({ processId }) => processId,
    gss_authenticated: false,
    encrypted: false,
    credentials_delegated: false,
  });

interface HeldLock extends LockTarget {
  readonly holder: Session;
  readonly mode: LockMode;
  readonly granted: boolean;
}

function locksOf(holder: Session): HeldLock[] {
  const { space } = holder.database;
  const held = (['relation', 'advisory'] as const).flatMap((kind) =>
    [...space[`${kind}Locks`].granted()].flatMap(({ id, grant }) =>
      grant.locker === holder ? { kind, id, mode: grant.mode } : [],
    ),
  );
  const own = listOf(holder.transaction?.assignedId).map(
    (id) => ({ kind: 'transactionid', id, mode: 'Exclusive' }) as const,
  );

  // A lock that was taken several times is listed once.
  const distinct = new Map([...held, ...own].map((lock) => [`${lock.kind} ${lock.id} ${lock.mode}`, lock]));
  return [
    ...[...distinct.values()].map((lock) => ({ ...lock, holder, granted: true })),
    ...listOf(lockWaitOf(holder)).map(({ target, mode }) => ({ ...target, mode, holder, granted: false })),
  ];
}

/** The id of an advisory lock is its `classid`, `objid` and `objsubid`, with commas between them. */
function advisoryKeyPart({ kind, id }: HeldLock, part: number): number | undefined {
  return kind === 'advisory' ? Number(String(id).split(',')[part]) : undefined;
}

const pgLocks = (): Definition =>
  define(
    'pg_locks',
    scanOf((session) => allSessions(session).flatMap(locksOf)),
    {
      locktype: ({ kind }) => kind,
      database: ({ kind, holder }) => (kind === 'transactionid' ? undefined : holder.database.oid),
      relation: ({ kind, id }) => (kind === 'relation' ? Number(id) : undefined),
      transactionid: ({ kind, id }) => (kind === 'transactionid' ? Number(id) : undefined),
      classid: (lock) => advisoryKeyPart(lock, 0),
      objid: (lock) => advisoryKeyPart(lock, 1),
      objsubid: (lock) => advisoryKeyPart(lock, 2),
      virtualtransaction: ({ holder }) => `${holder.processId}/${holder.transaction ? 1 : 0}`,
      pid: ({ holder }) => holder.processId,
      mode: ({ mode }) => `${mode}Lock`,
      granted: ({ granted }) => granted,
      fastpath: false,
    },
  );

const pgStatDatabase = (): Definition =>
  define('pg_stat_database', scanOf(allDatabases), {
    datid: oid,
    datname: name,
    numbackends: ({ oid }, { cluster }) => cluster.sessionsOn(oid).length,
  });

const pgPreparedStatements = (): Definition =>
  define(
    'pg_prepared_statements',
    scanOf((session) =>
      statementsOf(session)
        .prepared.entries()
        .filter(([name]) => name !== ''),
    ),
    {
      name: ([name]) => name,
      statement: ([, { text }]) => text,
      prepare_time: ([, { preparedAt }]) => preparedAt,
      parameter_types: ([, { parameterTypes }]) => parameterTypes,
      result_types: ([, { columns }]) => columns?.map(({ type }) => type),
      from_sql: ([, { fromSql }]) => fromSql,
      // No plan depends on the values of parameters.
      generic_plans: ([, { runCount }]) => runCount,
      custom_plans: 0,
    },
  );

const pgCursors = (): Definition =>
  define(
    'pg_cursors',
    scanOf((session) => statementsOf(session).portals.values()),
    {
      name,
      statement: ({ source }) => source.text,
      is_holdable: ({ holdable }) => holdable,
      is_binary: ({ binaryColumns }) => binaryColumns[0] === true,
      is_scrollable: ({ scrollable }) => scrollable,
      creation_time: ({ createdAt }) => createdAt,
    },
  );

const periodCells = {
  abbrev: ({ abbreviation }: Period): string => abbreviation,
  utc_offset: ({ offset }: Period): Interval => new Interval(0, 0, offset * MICROS_PER_SECOND),
  is_dst: ({ isDaylight }: Period): boolean => isDaylight,
};

function currentZones({ transactionTimestamp }: Session): (Period & { readonly name: string })[] {
  return allNamedZones().map((zone) => ({ ...periodOf(transactionTimestamp, zone), name: zone.name }));
}

function currentAbbreviations({ transactionTimestamp }: Session): Period[] {
  const now = secondsOf(transactionTimestamp);
  return [...defaultAbbreviations()].map(([abbreviation, entry]) => ({ ...abbreviationAt(entry, now), abbreviation }));
}

export const activityViews = [
  pgSettings,
  pgStatActivity,
  pgStatSsl,
  pgStatGssapi,
  pgLocks,
  pgStatDatabase,
  pgPreparedStatements,
  pgCursors,
  (): Definition => define('pg_timezone_names', scanOf(currentZones), { ...periodCells, name }),
  (): Definition => define('pg_timezone_abbrevs', scanOf(currentAbbreviations), periodCells),
];
