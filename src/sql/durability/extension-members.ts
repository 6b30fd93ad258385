/** Gives the extensions in a data directory the members that later releases have added to them. */
import { SqlError } from '../../runtime/sql-error.ts';
import { FIRST_USER_OID } from '../catalog/objects.ts';
import { install, latestRevision } from '../commands/extensions/installation.ts';
import type { OfflineSession } from './offline-session.ts';

/** Each extension is brought up to date in a transaction of its own, which is logged like any other. */
export function addNewExtensionMembers(session: OfflineSession, warn: (message: string) => void): void {
  const { catalog } = session;
  for (const extension of catalog.all('extension')) {
    if (extension.oid < FIRST_USER_OID || (extension.revision ?? 0) >= latestRevision(extension)) continue;

    try {
      session.inTransaction(() => install({ session, catalog }, extension));
    } catch (error) {
      // A user's own object may have the name of a new member. The next start tries again.
      if (!(error instanceof SqlError)) throw error;
      const subject = `extension "${extension.name}" of database "${session.databaseName}"`;
      warn(`could not add the new members of ${subject}: ${error.message}`);
    }
  }
}
