/** The table of the commands in this folder. */

import type { Commands } from '../command.ts';
import { alteredWord, alterRoutine } from './attributes.ts';
import { call, callColumns, doBlock } from './call.ts';
import { createCast } from './casts.ts';
import { createRoutine } from './create-routine.ts';
import { alterOperator } from './operators.ts';

export function routineCommands(): Commands {
  return {
    CreateFunctionStmt: {
      tag: ({ is_procedure }) => `CREATE ${is_procedure ? 'PROCEDURE' : 'FUNCTION'}`,
      run: createRoutine,
    },
    AlterFunctionStmt: { tag: (statement) => `ALTER ${alteredWord(statement).toUpperCase()}`, run: alterRoutine },
    CallStmt: { tag: 'CALL', readOnly: true, columns: callColumns, run: call },
    DoStmt: { tag: 'DO', readOnly: true, run: doBlock },
    AlterOperatorStmt: { tag: 'ALTER OPERATOR', run: alterOperator },
    CreateCastStmt: { tag: 'CREATE CAST', run: createCast },
  };
}
