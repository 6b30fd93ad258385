/** Fills a server before it accepts connections, from its data directory, the cache, or the `--init` scripts. */

import { present } from '../runtime/sql-error.ts';
import { BOOTSTRAP_SUPERUSER } from '../sql/catalog/objects.ts';
import { ALL_SHARED, type DatabaseDefinition } from '../sql/catalog/shared-objects.ts';
import type { DataDirectory } from '../sql/durability/data-directory.ts';
import type { Cluster } from '../sql/session/cluster.ts';
import { truncateName } from '../types/text.ts';
import type { Logger } from './logger.ts';
import type { StartOptions } from './options.ts';

interface FirstContents {
  readonly directory: DataDirectory | undefined;
  readonly isFromCache: boolean;
  /** Set if the cache waits for a migration. It stores the state of the cluster. */
  readonly storeMigrated?: (() => void) | undefined;
}

async function runScripts(cluster: Cluster, options: StartOptions, logger: Logger): Promise<void> {
  const { init = [], user = 'postgres', database = user } = options;
  const scripts = [init].flat().map(String);
  if (scripts.length === 0) return;

  const { loadScripts } = await import('./init/load.ts');
  await loadScripts(cluster, { user: truncateName(user), database: truncateName(database) }, scripts, logger);
}

async function fillNewCluster(
  cluster: Cluster,
  options: StartOptions,
  logger: Logger,
): Promise<Omit<FirstContents, 'directory'>> {
  if (options.cacheDir === undefined) {
    await runScripts(cluster, options, logger);
    return { isFromCache: false };
  }

  const { StateCache } = await import('./cache/state-cache.ts');
  const cache = new StateCache(cluster, String(options.cacheDir), options);
  if (await cache.load()) return { isFromCache: true };

  await runScripts(cluster, options, logger);
  if (options.migration !== undefined) return { isFromCache: false, storeMigrated: () => cache.store() };
  cache.store();
  return { isFromCache: false };
}

async function reportSkippedSteps(options: StartOptions, logger: Logger): Promise<void> {
  const { dataDir, init = [], cacheDir } = options;
  if ([init].flat().length > 0) logger.info({ dataDir }, 'the data directory is not new, so no script is run');

  if (cacheDir !== undefined) {
    const { reportOutcome } = await import('./cache/state-cache.ts');
    reportOutcome(options, 'cache not used: the data directory is not new');
  }
}

/** A new directory stays empty until every script has run, so that a failure leaves no half-made database. */
export async function fillCluster(cluster: Cluster, options: StartOptions, logger: Logger): Promise<FirstContents> {
  let directory: DataDirectory | undefined;
  if (options.dataDir !== undefined) {
    const { openDataDirectory } = await import('../sql/durability/data-directory.ts');
    directory = await openDataDirectory(String(options.dataDir), cluster, logger);
  }

  try {
    let contents: FirstContents = { directory, isFromCache: false };
    if (directory?.isNew === false) await reportSkippedSteps(options, logger);
    else contents = { directory, ...(await fillNewCluster(cluster, options, logger)) };

    await directory?.start();
    return contents;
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
  options: StartOptions,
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
