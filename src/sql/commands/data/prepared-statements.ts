/** PREPARE, EXECUTE and DEALLOCATE. */

import type { DeallocateStmt, ExecuteStmt, PrepareStmt } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { resolveTypeName } from '../../analyzer/type-names.ts';
import { unwrapAll } from '../../parser/nodes.ts';
import { refuseIfRestricted } from '../../session/borrowed-roles.ts';
import type { Session } from '../../session/session.ts';
import { NamedStatement } from '../../statements/named-statement.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { PreparedStatement } from '../../statements/prepared-statement.ts';
import { statementsOf } from '../../statements/session-statements.ts';
import type { Commands } from '../command.ts';
import { bindExecute, findStatement } from '../execute-binding.ts';

function prepare({ session, parsed }: CommandContext, { name = '', argtypes, query }: PrepareStmt): void {
  refuseIfRestricted(session, 'execute PREPARE');
  const parameterTypes = unwrapAll(argtypes, 'TypeName').map((type) => resolveTypeName(session, type).type);
  const statement = new PreparedStatement(
    { ...parsed, node: present(query) },
    { parameterTypes, inferParameters: true },
  );
  const named = new NamedStatement(session, statement, parsed.source, true);

  if (statementsOf(session).prepared.has(name)) {
    throw new SqlError('duplicate_prepared_statement', `prepared statement "${name}" already exists`);
  }
  statementsOf(session).prepared.set(name, named);
}

function* execute(context: CommandContext, node: ExecuteStmt): Task<string | undefined> {
  const { session, execution, sink, topLevel } = context;
  const { statement, parameters } = yield* bindExecute(context, node);
  if (!statement) return undefined;

  const { tag } = yield* statement.run(session, parameters, sink, { ...execution.options, topLevel });
  return tag;
}

/** Removes all named statements. The protocol's unnamed statement stays. */
export function deallocateAll(session: Session): void {
  const { prepared } = statementsOf(session);
  for (const name of prepared.names()) if (name !== '') prepared.delete(name);
}

function deallocate({ session }: CommandContext, { name }: DeallocateStmt): void {
  refuseIfRestricted(session, 'execute DEALLOCATE');
  if (name === undefined) {
    deallocateAll(session);
    return;
  }

  // This throws if there is no such statement.
  findStatement(session, name);
  statementsOf(session).prepared.delete(name);
}

export const preparedStatementCommands = (): Commands => ({
  PrepareStmt: { tag: 'PREPARE', readOnly: true, run: prepare },
  ExecuteStmt: {
    tag: 'EXECUTE',
    readOnly: true,
    columns: (session, { name = '' }) => statementsOf(session).prepared.get(name)?.columns,
    run: execute,
  },
  DeallocateStmt: {
    tag: ({ name }) => (name === undefined ? 'DEALLOCATE ALL' : 'DEALLOCATE'),
    readOnly: true,
    run: deallocate,
  },
});
