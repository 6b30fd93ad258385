/** The table of the commands in this folder. */

import type { Commands } from '../command.ts';
import { copyCommand } from './copy/index.ts';
import { cursorCommands } from './cursors.ts';
import { discardCommand } from './discard.ts';
import { preparedStatementCommands } from './prepared-statements.ts';
import { setConstraints } from './set-constraints.ts';

export const dataCommands = (): Commands => ({
  ...cursorCommands(),
  ...preparedStatementCommands(),
  CopyStmt: copyCommand,
  DiscardStmt: discardCommand,
  ConstraintsSetStmt: { tag: 'SET CONSTRAINTS', readOnly: true, run: setConstraints },
});
