/** LISTEN, UNLISTEN and NOTIFY as commands. `session/notifications.ts` does their work. */

import { listen, notify, unlisten } from '../../session/notifications.ts';
import type { Commands } from '../command.ts';

export const notificationCommands = (): Commands => ({
  ListenStmt: {
    tag: 'LISTEN',
    readOnly: true,
    run: ({ session }, { conditionname = '' }) => listen(session, conditionname),
  },
  UnlistenStmt: {
    tag: 'UNLISTEN',
    readOnly: true,
    run: ({ session }, { conditionname }) => unlisten(session, conditionname),
  },
  NotifyStmt: {
    tag: 'NOTIFY',
    readOnly: true,
    run: ({ session }, { conditionname = '', payload = '' }) => notify(session, conditionname, payload),
  },
});
