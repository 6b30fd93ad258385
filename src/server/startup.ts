/** From a startup message to a session. */

import { notSupported, present, SqlError } from '../runtime/sql-error.ts';
import type { Client } from '../sql/session/client.ts';
import type { Cluster } from '../sql/session/cluster.ts';
import { applyStoredSettings, checkLogin } from '../sql/session/identity.ts';
import type { Scheduler } from '../sql/session/scheduler.ts';
import { Session } from '../sql/session/session.ts';
import { settingDefinitions } from '../sql/session/setting-definitions.ts';
import type { MessageReader } from './message-reader.ts';

/** The startup parameters that do not name a setting. */
const CONNECTION_PARAMETERS = ['user', 'database', 'options', 'replication'];

const maxConnections = (): number => Number(settingDefinitions().get('max_connections')?.initial);

export function readStartupParameters(reader: MessageReader): Map<string, string> {
  const parameters = new Map<string, string>();
  for (let name = reader.string(); name !== ''; name = reader.string()) parameters.set(name, reader.string());
  reader.finish();
  return parameters;
}

/** The settings in `options`, which is a command line: `-c name=value` or `--name=value`. */
function settingsInOptions(options: string): [name: string, value: string][] {
  const words = (options.match(/(?:\\.|[^\s\\])+/g) ?? []).map((word) => word.replace(/\\(.)/g, '$1'));
  const settings: [string, string][] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const argument = word === '-c' ? word + (words.shift() ?? '') : word;
    const [, name, value] = /^-[c-]([^=]+)=(.*)$/s.exec(argument) ?? [];
    if (name === undefined || value === undefined)
      throw new SqlError('syntax_error', `invalid command-line argument for server process: ${word}`);
    settings.push([name.replaceAll('-', '_'), value]);
  }
  return settings;
}

export function openSession(
  cluster: Cluster,
  parameters: ReadonlyMap<string, string>,
  client: Client,
  scheduler: Scheduler,
): Session {
  const user = parameters.get('user');
  if (!user)
    throw new SqlError('invalid_authorization_specification', 'no PostgreSQL user name specified in startup packet');
  if (!/^(false|off|no|0)$/.test(parameters.get('replication') ?? 'off')) throw notSupported('replication');
  if (cluster.sessions.size >= maxConnections())
    throw new SqlError('too_many_connections', 'sorry, too many clients already');

  const role = cluster.roleNamed(user, undefined);
  if (!role) throw new SqlError('invalid_authorization_specification', `role "${user}" does not exist`);
  if (!role.canLogin)
    throw new SqlError('invalid_authorization_specification', `role "${user}" is not permitted to log in`);

  const name = parameters.get('database') || user;
  const database = cluster.databaseNamed(name, undefined);
  if (!database) throw new SqlError('invalid_catalog_name', `database "${name}" does not exist`);
  if (!database.allowsConnections) {
    throw new SqlError('object_not_in_prerequisite_state', `database "${name}" is not currently accepting connections`);
  }
  const isLimited = !role.superuser && database.connectionLimit >= 0;
  if (isLimited && cluster.sessionsOn(database.oid).length >= database.connectionLimit) {
    throw new SqlError('too_many_connections', `too many connections for database "${name}"`);
  }

  const given = [...parameters].filter(([key]) => !CONNECTION_PARAMETERS.includes(key) && !key.startsWith('_pq_.'));
  const settings = [...settingsInOptions(parameters.get('options') ?? ''), ...given];

  const session = new Session(cluster, present(cluster.contents.get(database.oid)), role, client, scheduler);
  try {
    session.block.ensureStarted();
    checkLogin(session);
    applyStoredSettings(session);
    for (const [key, value] of settings) session.settings.set(key, value, 'startup');
    session.block.abandon();
  } catch (error) {
    session.close();
    throw error;
  }
  return session;
}
