/** The functions that monitors and replica-aware clients call. tusklet answers as a primary that has no standby. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { subtract } from '../../../types/numeric/arithmetic.ts';
import { numericFromInt8 } from '../../../types/numeric/conversion.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import { sessionOf } from '../../functions/session-access.ts';

/** The position at which PostgreSQL's log begins. */
const FIRST_POSITION = 0x1000000;

function notInRecovery(): never {
  throw new SqlError('object_not_in_prerequisite_state', 'recovery is not in progress', {
    hint: 'Recovery control functions can only be executed during recovery.',
  });
}

export function recoveryFunctions(): Builtin[] {
  return [
    scalar('pg_is_in_recovery', [], 'bool', () => false),
    // The position counts commits that wrote, and not bytes.
    ...['pg_current_wal_lsn', 'pg_current_wal_insert_lsn', 'pg_current_wal_flush_lsn'].map((name) =>
      scalar(
        name,
        [],
        'pg_lsn',
        (context) => FIRST_POSITION + sessionOf(context).engine.transactions.latestCommitNumber,
      ),
    ),
    scalar('pg_wal_lsn_diff', ['pg_lsn', 'pg_lsn'], 'numeric', (a, b) =>
      subtract(numericFromInt8(a), numericFromInt8(b)),
    ),
    scalar('pg_last_wal_receive_lsn', [], 'pg_lsn', () => null),
    scalar('pg_last_wal_replay_lsn', [], 'pg_lsn', () => null),
    scalar('pg_last_xact_replay_timestamp', [], 'timestamptz', () => null),
    scalar('pg_is_wal_replay_paused', [], 'bool', notInRecovery),
    scalar('pg_get_wal_replay_pause_state', [], 'text', notInRecovery),
    scalar('pg_wal_replay_pause', [], 'void', notInRecovery),
    scalar('pg_wal_replay_resume', [], 'void', notInRecovery),
  ];
}
