/** The functions that PostgreSQL builds system views on. Here each function reads its view. */

import { present } from '../../../runtime/sql-error.ts';
import type { RecordValue, Row } from '../../../types/value.ts';
import { builtIn } from '../../catalog/built-in-objects.ts';
import { columnPosition } from '../../catalog/objects.ts';
import { type Builtin, setOfFor } from '../../functions/builtin.ts';
import { resultRecord, sessionOf } from '../../functions/session-access.ts';
import { systemRowReader } from '../relations.ts';

const VIEWS = {
  pg_show_all_settings: 'pg_settings',
  pg_available_extensions: 'pg_available_extensions',
  pg_available_extension_versions: 'pg_available_extension_versions',
  pg_timezone_names: 'pg_timezone_names',
  pg_prepared_statement: 'pg_prepared_statements',
  pg_cursor: 'pg_cursors',
  pg_lock_status: 'pg_locks',
};

export function viewFunctions(): Builtin[] {
  return Object.entries(VIEWS).map(([name, viewName]) =>
    setOfFor(name, [], 'record', (call) => {
      const view = present(builtIn.relations.named(viewName)[0]);
      const positions = present(call.resultType.fields).map((field) => columnPosition(view, field.name));
      const toRecord = (row: Row): RecordValue =>
        resultRecord(
          call,
          positions.map((position) => row[position] ?? null),
        );
      const request = {
        positions: positions.filter((position) => position >= 0),
        equalPositions: [],
        restrictions: [],
      };
      return (context) => {
        const session = sessionOf(context);
        return systemRowReader(session.engine, view, request)(session, []).map(toRecord);
      };
    }),
  );
}
