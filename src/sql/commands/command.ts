/** How a statement that is not planned is declared: DDL, transaction control and the other utilities. */

import type { Task } from '../../runtime/task.ts';
import type { AnalysisOptions } from '../analyzer/analysis.ts';
import type { NodeOf, Tag } from '../parser/nodes.ts';
import type { Session } from '../session/session.ts';
import type { CommandContext } from '../statements/ports.ts';
import type { OutputColumn } from '../tree/query.ts';

/** The command tag, if it differs from the command's own: `COPY 3`. */
export type CommandResult = string | undefined | void;

export interface Command<Node> {
  /** The command tag, such as `CREATE TABLE`. */
  readonly tag: string | ((node: Node) => string);
  /** Whether a read-only transaction may run it. */
  readonly readOnly?: boolean;
  /** The columns of its result, if it returns rows. */
  columns?(session: Session, node: Node, options: AnalysisOptions): readonly OutputColumn[] | undefined;
  /**
   * Runs the command. If that meets a catalog object that another transaction is changing, it is undone and run again.
   */
  run(context: CommandContext, node: Node): CommandResult | Task<CommandResult>;
}

export type Commands = { readonly [T in Tag]?: Command<NodeOf<T>> };
