/** How a statement that is not planned is declared: DDL, transaction control and the other utilities. */
import type { Task } from '../../types/task.ts';
import type { AnalysisOptions } from '../analyzer/analysis.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Execution } from '../executor/execution.ts';
import type { RowSink } from '../executor/row-sink.ts';
import type { NodeOf, Tag } from '../parser/nodes.ts';
import type { ParsedStatement } from '../parser/parse.ts';
import type { Session } from '../session/session.ts';
import type { OutputColumn } from '../tree/query.ts';

export interface CommandContext {
  readonly session: Session;
  readonly catalog: Catalog;
  /** For evaluating expressions. Its snapshot is taken on first use, which should follow the command's locks. */
  readonly execution: Execution;
  readonly parsed: ParsedStatement;
  /** The parameters and variables that a query inside the command may use. Their values are the execution's. */
  readonly analysisOptions: AnalysisOptions;
  /** Where its rows go, if it has `columns`. */
  readonly sink: RowSink;
  /** False inside a routine. */
  readonly topLevel: boolean;
}

/** The command tag, if it differs from the command's own: `COPY 3`. */
export type CommandResult = string | undefined | void;

export interface Command<Node> {
  /** Such as `CREATE TABLE`. */
  readonly tag: string | ((node: Node) => string);
  /** Whether a read-only transaction may run it. */
  readonly readOnly?: boolean;
  /** The columns of its result, if it returns rows. */
  columns?(session: Session, node: Node, options: AnalysisOptions): readonly OutputColumn[] | undefined;
  /** If it meets a catalog object that another transaction is changing, it is undone, waits, and is run again. */
  run(context: CommandContext, node: Node): CommandResult | Task<CommandResult>;
}

export type Commands = { readonly [T in Tag]?: Command<NodeOf<T>> };
