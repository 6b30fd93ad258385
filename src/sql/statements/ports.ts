/** The calls from statements into later folders. `sql/engine.ts` connects them. */

import type { Node } from '@pgsql/types';
import type { Task } from '../../runtime/task.ts';
import type { AnalysisOptions } from '../analyzer/analysis.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { RowSink } from '../executor/row-sink.ts';
import type { ParsedStatement } from '../parser/parse.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import type { OutputColumn } from '../tree/query.ts';

export interface CommandContext {
  readonly session: Session;
  readonly catalog: Catalog;
  /**
   * The execution that evaluates expressions. It takes its snapshot on first use, which should follow the command's
   * locks.
   */
  readonly execution: Execution;
  readonly parsed: ParsedStatement;
  /** The parameters and variables that a query inside the command may use. Their values are the execution's. */
  readonly analysisOptions: AnalysisOptions;
  /** The receiver of the command's rows, if it returns any. */
  readonly sink: RowSink;
  /** Whether the client sent the command. It is false inside a routine. */
  readonly topLevel: boolean;
}

/** The statements that are not planned. */
export interface CommandsPort {
  commandTag(node: Node): string;
  commandColumns(session: Session, node: Node, options: AnalysisOptions): readonly OutputColumn[] | undefined;
  /** Returns the command tag. */
  runCommand(context: CommandContext): Task<string>;
}
