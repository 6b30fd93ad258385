/** The entry of COPY, which chooses between its two directions. */

import type { CopyStmt } from '@pgsql/types';
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Command } from '../../command.ts';
import { copyFrom } from './copy-from.ts';
import { copyTo } from './copy-to.ts';

export const copyCommand: Command<CopyStmt> = {
  tag: 'COPY',
  readOnly: true,
  *run(context, statement): Task<string> {
    if (statement.filename !== undefined) {
      const direction = statement.is_from ? 'from' : 'to';
      const place = statement.is_program ? 'an external program' : 'a file on the server';
      throw new SqlError('feature_not_supported', `tusklet does not support COPY ${direction} ${place}`, {
        hint: "Use COPY with STDIN or STDOUT, or psql's \\copy command.",
      });
    }

    const rowCount = statement.is_from ? yield* copyFrom(context, statement) : yield* copyTo(context, statement);
    return `COPY ${rowCount}`;
  },
};
