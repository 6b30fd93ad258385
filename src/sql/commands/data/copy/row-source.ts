/** The interface between COPY FROM and the readers of its formats. */

import type { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { DataType } from '../../../../types/data-type.ts';
import type { Value } from '../../../../types/value.ts';

export interface InputColumn {
  readonly name: string;
  readonly position: number;
  readonly type: DataType;
  readonly typmod: number;
  readonly hasDefault: boolean;
  readonly forcesNotNull: boolean;
  readonly forcesNull: boolean;
}

/** Reads the rows of one of COPY's formats. */
export interface RowSource {
  readonly isAtEnd: boolean;
  /** The positions in the last row that ask for their defaults. */
  readonly defaulted: readonly number[];
  /** Sets the copied columns of `row`. Returns false at the end, or if `fill` must be called first. */
  read(row: Value[]): boolean;
  fill(): Task<void>;
  /** Sends the notices about the whole input, such as the number of skipped rows. */
  finish(): void;
  /** Adds the place in the input to an error's context. */
  locate(error: SqlError): SqlError;
}
