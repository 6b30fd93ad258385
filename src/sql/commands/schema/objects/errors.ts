/** The classes of error that most refusals of DDL fall into. */
import { type ReportFields, SqlError } from '../../../../runtime/sql-error.ts';
import type { Condition } from '../../../../runtime/sqlstates.ts';

const errorsOf =
  (condition: Condition) =>
  (message: string, fields?: ReportFields): SqlError =>
    new SqlError(condition, message, fields);

export const badTable = errorsOf('invalid_table_definition');
export const badDefinition = errorsOf('invalid_object_definition');
export const badParameter = errorsOf('invalid_parameter_value');
export const wrongType = errorsOf('wrong_object_type');
export const wrongState = errorsOf('object_not_in_prerequisite_state');
export const mismatch = errorsOf('datatype_mismatch');
