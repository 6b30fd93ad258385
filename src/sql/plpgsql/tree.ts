/** A parsed PL/pgSQL body. Its variables and types are resolved; the SQL in it is analyzed when it is first reached. */

import type { FetchDirection } from '@pgsql/types';
import type { Severity } from '../../runtime/sql-error.ts';
import type { Routine } from '../catalog/routines.ts';
import type { Typed } from '../tree/expression.ts';
import type { EmbeddedExpression, EmbeddedStatement } from './embedded-sql.ts';
import type { LoopBody } from './loop-body.ts';

export interface Variable {
  /** The variable's index in `Frame.values`. */
  readonly slot: number;
  readonly name: string;
  readonly line: number;
  readonly type: Typed;
  /**
   * A `row` has a composite type, or a domain over one. A `record` takes the shape of the row that is assigned to it.
   * An `operand` is the hidden variable of a CASE statement, and takes the type of its value.
   */
  readonly form: 'scalar' | 'row' | 'record' | 'operand';
  readonly isDomain: boolean;
  readonly constant?: boolean | undefined;
  readonly notNull?: boolean | undefined;
  readonly initial?: EmbeddedExpression | undefined;
  readonly cursor?: BoundCursor | undefined;
}

interface BoundCursor {
  readonly query: EmbeddedStatement;
  readonly parameters: readonly Variable[];
  readonly scroll: boolean | undefined;
}

export interface Target {
  readonly variable: Variable;
  readonly field?: string | undefined;
}

export interface Into {
  /** One row variable, which takes the whole row, or a target for each column. */
  readonly targets: readonly Target[];
  readonly strict: boolean;
}

export interface DynamicQuery {
  readonly text: EmbeddedExpression;
  readonly parameters: readonly EmbeddedExpression[];
}

export type QuerySource = EmbeddedStatement | DynamicQuery;

export interface CursorArgument {
  readonly parameter: Variable;
  readonly value: EmbeddedExpression;
}

export interface Handler {
  /** Each condition is `others` or a SQLSTATE. A SQLSTATE that ends in 000 stands for its whole class. */
  readonly conditions: readonly string[];
  readonly body: Body;
}

export interface Branch {
  readonly condition: EmbeddedExpression;
  readonly body: Body;
}

export const RAISE_OPTIONS = [
  'errcode',
  'message',
  'detail',
  'hint',
  'column',
  'constraint',
  'datatype',
  'table',
  'schema',
] as const;

export const CURRENT_DIAGNOSTICS = ['row_count', 'pg_routine_oid', 'pg_context'] as const;

export const STACKED_DIAGNOSTICS = [
  'pg_context',
  'returned_sqlstate',
  'message_text',
  'pg_exception_detail',
  'pg_exception_hint',
  'pg_exception_context',
  'column_name',
  'constraint_name',
  'pg_datatype_name',
  'table_name',
  'schema_name',
] as const;

export type DiagnosticsItem = (typeof CURRENT_DIAGNOSTICS)[number] | (typeof STACKED_DIAGNOSTICS)[number];

interface Loop {
  readonly label: number;
  readonly body: LoopBody;
}

interface Statements {
  block: {
    readonly label: number;
    readonly variables: readonly Variable[];
    readonly body: Body;
    readonly exception:
      | { readonly sqlstate: Variable; readonly message: Variable; readonly handlers: readonly Handler[] }
      | undefined;
  };
  assignment: { readonly target: Target; readonly value: EmbeddedExpression };
  if: { readonly branches: readonly Branch[]; readonly otherwise: Body };
  case: {
    readonly operand: { readonly value: EmbeddedExpression; readonly variable: Variable } | undefined;
    readonly branches: readonly Branch[];
    readonly otherwise: Body | undefined;
  };
  loop: Loop & { readonly condition: EmbeddedExpression | undefined };
  forRange: Loop & {
    readonly variable: Variable;
    readonly from: EmbeddedExpression;
    readonly to: EmbeddedExpression;
    readonly step: EmbeddedExpression | undefined;
    readonly reverse: boolean;
  };
  forQuery: Loop & { readonly targets: readonly Target[]; readonly query: QuerySource };
  forCursor: Loop & {
    readonly record: Variable;
    readonly cursor: Variable;
    readonly arguments: readonly CursorArgument[];
  };
  forEach: Loop & { readonly targets: readonly Target[]; readonly slice: number; readonly array: EmbeddedExpression };
  exit: { readonly label: number; readonly continues: boolean; readonly condition: EmbeddedExpression | undefined };
  return: { readonly value: EmbeddedExpression | Variable | undefined };
  returnNext: { readonly value: EmbeddedExpression | Variable | undefined };
  returnQuery: { readonly query: QuerySource };
  raise: {
    readonly severity: Severity | 'ERROR';
    readonly condition: string | undefined;
    readonly format: string | undefined;
    readonly values: readonly EmbeddedExpression[];
    readonly options: readonly { readonly name: (typeof RAISE_OPTIONS)[number]; readonly value: EmbeddedExpression }[];
  };
  assert: { readonly condition: EmbeddedExpression; readonly message: EmbeddedExpression | undefined };
  sql: { readonly query: EmbeddedStatement; readonly into: Into | undefined };
  execute: { readonly query: DynamicQuery; readonly into: Into | undefined };
  perform: { readonly query: EmbeddedStatement };
  call: { readonly query: EmbeddedStatement };
  diagnostics: {
    readonly stacked: boolean;
    readonly items: readonly { readonly target: Target; readonly item: DiagnosticsItem }[];
  };
  open: {
    readonly cursor: Variable;
    readonly query: QuerySource;
    readonly scroll: boolean | undefined;
    readonly arguments: readonly CursorArgument[];
  };
  fetch: {
    readonly cursor: Variable;
    readonly direction: FetchDirection;
    readonly count: EmbeddedExpression | number;
    /** The variables that receive the row, or undefined for MOVE. */
    readonly targets: readonly Target[] | undefined;
  };
  close: { readonly cursor: Variable };
  endTransaction: { readonly commit: boolean; readonly chain: boolean };
}

/** A statement as the context of an error names it: `line 3 at RAISE`. */
export interface Place {
  readonly line: number;
  readonly activity: string;
}

export type StatementOf<Kind extends keyof Statements> = {
  readonly kind: Kind;
  readonly place: Place;
} & Statements[Kind];
export type Statement = { [Kind in keyof Statements]: StatementOf<Kind> }[keyof Statements];
export type Body = readonly Statement[];

export interface Program {
  /** The routine that has this body, or undefined for a DO block. */
  readonly routine: Routine | undefined;
  /** The routine's name and argument types, for the context of an error. */
  readonly signature: string;
  readonly block: StatementOf<'block'>;
  readonly slotCount: number;
  /** The user-defined types of the variables. The program is parsed again if one of them is dropped. */
  readonly userTypes: readonly number[];
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  readonly found: Variable;
  /** NEW, OLD and the TG_ variables. */
  readonly triggerVariables: readonly Variable[];
  readonly variableConflict: string;
  readonly printStrictParameters: boolean;
}
