/**
 * Finds and runs the command for a statement that is not planned.
 *
 * A command runs inside a savepoint. If it meets a catalog object that another transaction is changing, `ObjectBusy` is
 * thrown, and the command is undone, waits for that transaction, and starts again.
 */
import type { Node } from '@pgsql/types';
import { lazy } from '../../runtime/lazy.ts';
import { notSupported } from '../../runtime/sql-error.ts';
import { type Task, waitFor } from '../../runtime/task.ts';
import { ObjectBusy } from '../../storage/versioned-objects.ts';
import type { AnalysisOptions } from '../analyzer/analysis.ts';
import { match, type Tag, tagOf } from '../parser/nodes.ts';
import type { Session } from '../session/session.ts';
import type { CommandContext } from '../statements/ports.ts';
import type { OutputColumn } from '../tree/query.ts';
import type { Command, CommandResult, Commands } from './command.ts';
import { dataCommands } from './data/index.ts';
import { databaseCommands } from './databases/creation.ts';
import { extensionCommands } from './extensions/index.ts';
import { routineCommands } from './routines/index.ts';
import { schemaCommands } from './schema/index.ts';
import { accessCommands } from './security/index.ts';
import { sessionCommands } from './session/index.ts';

const commands = lazy(
  (): Commands => ({
    ...sessionCommands(),
    ...schemaCommands(),
    ...dataCommands(),
    ...routineCommands(),
    ...accessCommands(),
    ...databaseCommands(),
    ...extensionCommands(),
  }),
);

function commandFor(node: Node): { readonly command: Command<unknown> | undefined; readonly content: unknown } {
  const tag = tagOf(node);
  return { command: tag && (commands()[tag] as Command<unknown> | undefined), content: tag && match(node, tag) };
}

/** The parser's short forms, as SQL spells them. */
const SPELLINGS: Readonly<Record<string, string>> = {
  AM: 'ACCESS METHOD',
  FDW: 'FOREIGN DATA WRAPPER',
  OP: 'OPERATOR',
  PLANG: 'LANGUAGE',
  RULE: 'CREATE RULE',
  SEC: 'SECURITY',
  TRIG: 'TRIGGER',
};

/** `CreateEventTrigStmt` becomes `CREATE EVENT TRIGGER`. */
function statementName(node: Node): string {
  return (tagOf(node) ?? '')
    .replace(/Stmt$/, '')
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toUpperCase()
    .replace('TABLE SPACE', 'TABLESPACE')
    .replace(/\w+/g, (word) => SPELLINGS[word] ?? word);
}

export function commandTag(node: Node): string {
  const { command, content } = commandFor(node);
  if (!command) return statementName(node);
  return typeof command.tag === 'function' ? command.tag(content) : command.tag;
}

export function commandColumns(
  session: Session,
  node: Node,
  options: AnalysisOptions,
): readonly OutputColumn[] | undefined {
  const { command, content } = commandFor(node);
  return command?.columns?.(session, content, options);
}

/** The commands that may precede a transaction's snapshot. */
const WITHOUT_SNAPSHOT: ReadonlySet<Tag | undefined> = new Set<Tag>([
  'TransactionStmt',
  'LockStmt',
  'VariableSetStmt',
  'VariableShowStmt',
  'ConstraintsSetStmt',
  'FetchStmt',
  'ListenStmt',
  'NotifyStmt',
  'UnlistenStmt',
  'CheckPointStmt',
]);

/** Fixes the transaction's snapshot, as a query would. The command keeps none open, since it may wait or commit. */
function* startQuerying({ session, execution: { transaction } }: CommandContext): Task<void> {
  if (session.block.deferrable) yield* session.block.awaitSafeSnapshot();
  transaction.openSnapshot();
  transaction.closeSnapshot();
}

/** Runs a command, and returns its tag. */
export function* runCommand(context: CommandContext): Task<string> {
  const { session, execution, parsed } = context;
  const { command, content } = commandFor(parsed.node);
  const tag = commandTag(parsed.node);

  if (!command) throw notSupported(tag);
  if (!command.readOnly) session.requireWritable(tag);
  if (!execution.transaction.hasQueried && !WITHOUT_SNAPSHOT.has(tagOf(parsed.node))) yield* startQuerying(context);

  for (;;) {
    const start = execution.transaction.savepoint();
    try {
      const started = command.run(context, content);
      const result: CommandResult = typeof started === 'object' ? yield* started : started;
      yield* execution.finish();
      return result ?? tag;
    } catch (error) {
      if (!(error instanceof ObjectBusy)) throw error;
      execution.transaction.rollbackTo(start);
      execution.close();
      yield* waitFor(error.holder.nextOutcome());
    }
  }
}
