/** Fills a server before it accepts connections, from its data directory or else by running the `--init` scripts. */

import { present } from '../runtime/sql-error.ts';
import { BOOTSTRAP_SUPERUSER } from '../sql/catalog/objects.ts';
import { ALL_SHARED, type DatabaseDefinition } from '../sql/catalog/shared-objects.ts';
import type { DataDirectory } from '../sql/durability/data-directory.ts';
import type { Cluster } from '../sql/session/cluster.ts';
import { truncateName } from '../types/text.ts';
import type { Logger } from './logger.ts';
import type { ServerOptions } from './options.ts';

/** A new directory stays empty until every script has run, so that a failure leaves no half-made database. */
export async function fillCluster(
  cluster: Cluster,
  { dataDir, init = [], user = 'postgres', database = user }: ServerOptions,
  logger: Logger,
): Promise<DataDirectory | undefined> {
  let directory: DataDirectory | undefined;
  if (dataDir !== undefined) {
    const { openDataDirectory } = await import('../sql/durability/data-directory.ts');
    directory = await openDataDirectory(String(dataDir), cluster, logger);
  }

  try {
    const scripts = [init].flat().map(String);
    if (scripts.length > 0 && directory?.isNew === false)
      logger.info({ dataDir }, 'the data directory is not new, so no script is run');
    else if (scripts.length > 0) {
      const { loadScripts } = await import('./init/load.ts');
      await loadScripts(cluster, { user: truncateName(user), database: truncateName(database) }, scripts, logger);
    }

    await directory?.start();
    return directory;
  } catch (error) {
    await directory?.close();
    throw error;
  }
}

/**
 * Chooses the user and the database for the server's URL. The options set up only a new server, so a reopened data
 * directory may lack the role or the database that they name.
 */
export function firstLogin(
  cluster: Cluster,
  options: ServerOptions,
  logger: Logger,
): { readonly user: string; readonly database: DatabaseDefinition } {
  const roleNamed = (name?: string): string | undefined => cluster.roleNamed(truncateName(name ?? ''), undefined)?.name;
  const databaseNamed = (name?: string): DatabaseDefinition | undefined =>
    cluster.databaseNamed(truncateName(name ?? ''), undefined);
  const warn = (what: string): void =>
    logger.warn({}, `${what} does not exist: the options only set up a data directory that is new`);

  if (options.user !== undefined && !roleNamed(options.user)) warn(`role "${options.user}"`);
  if (options.database !== undefined && !databaseNamed(options.database)) warn(`database "${options.database}"`);

  const user = roleNamed(options.user) ?? present(cluster.roles.get(BOOTSTRAP_SUPERUSER, undefined)).name;
  if (options.password && options.auth !== 'trust' && !cluster.roleNamed(user, undefined)?.verifier)
    warn(`a password for role "${user}"`);

  const database =
    databaseNamed(options.database) ??
    databaseNamed(user) ??
    databaseNamed('postgres') ??
    cluster.databases.find(ALL_SHARED, undefined).findLast(({ allowsConnections }) => allowsConnections);
  if (!database) throw new Error('no database accepts connections');
  return { user, database };
}
