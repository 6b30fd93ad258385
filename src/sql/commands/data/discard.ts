/** DISCARD, which clears parts of a session's state. */

import type { DiscardStmt } from '@pgsql/types';
import type { Task } from '../../../runtime/task.ts';
import { forgetSequenceValues } from '../../executor/sequence-values.ts';
import { forgetPreparedRoutines } from '../../routines/session-cache.ts';
import { releaseAdvisoryLocks } from '../../session/advisory-locks.ts';
import { refuseIfRestricted } from '../../session/borrowed-roles.ts';
import { unlisten } from '../../session/notifications.ts';
import type { Command } from '../command.ts';
import { dropTemporaryObjects } from '../schema/temporary-objects.ts';
import { closeAll } from './cursors.ts';
import { deallocateAll } from './prepared-statements.ts';

export const discardCommand: Command<DiscardStmt> = {
  tag: ({ target = 'DISCARD_ALL' }) => target.replace('_', ' '),
  readOnly: true,
  *run(context, { target = 'DISCARD_ALL' }): Task<void> {
    const { session } = context;
    refuseIfRestricted(session, 'execute DISCARD');
    const covers = (part: typeof target): boolean => target === part || target === 'DISCARD_ALL';

    if (target === 'DISCARD_ALL') {
      session.block.refuseInBlock('DISCARD ALL', context.topLevel);
      closeAll(session);
      for (const name of ['session_authorization', 'role']) session.settings.set(name, undefined, 'session');
      session.settings.resetAll();
      deallocateAll(session);
      unlisten(session);
      releaseAdvisoryLocks(session);
    }

    if (covers('DISCARD_PLANS')) forgetPreparedRoutines(session);
    if (covers('DISCARD_TEMP')) yield* dropTemporaryObjects(context);
    if (covers('DISCARD_SEQUENCES')) forgetSequenceValues(session);
  },
};
