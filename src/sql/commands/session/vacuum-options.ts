/** The options of VACUUM and ANALYZE. Most only tune PostgreSQL's storage, and are just checked. */
import type { DefElem, VacuumStmt } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../runtime/sql-error.ts';
import { optionBoolean, optionText, requiredOptionText, unwrapAll } from '../../parser/nodes.ts';
import { readSetting, settingDefinitions } from '../../session/setting-definitions.ts';

const COMMON_OPTIONS = ['verbose', 'skip_locked', 'buffer_usage_limit'];
const ON_BY_DEFAULT = ['process_main', 'process_toast', 'index_cleanup', 'truncate'];
const VACUUM_OPTIONS = [
  ...ON_BY_DEFAULT,
  'analyze',
  'freeze',
  'full',
  'disable_page_skipping',
  'parallel',
  'skip_database_stats',
  'only_database_stats',
];
const NOT_WITH_ONLY_STATS = [
  'analyze',
  'freeze',
  'full',
  'skip_locked',
  'disable_page_skipping',
  'skip_database_stats',
];
const MAX_WORKERS = 1024;
const MIN_BUFFER_KB = 128;
const MAX_BUFFER_KB = 16777216;

function workerCount({ arg, location }: DefElem): number {
  const range = `between 0 and ${MAX_WORKERS}`;
  if (!arg) throw new SqlError('syntax_error', `parallel option requires a value ${range}`, { location });
  if (!('Integer' in arg)) throw new SqlError('syntax_error', 'parallel requires an integer value');

  const count = arg.Integer.ival ?? 0;
  if (count >= 0 && count <= MAX_WORKERS) return count;
  throw new SqlError('syntax_error', `parallel workers for vacuum must be ${range}`, { location });
}

function checkBufferLimit(text: string): void {
  let hint: string | undefined;
  try {
    const sizeKb = Number(readSetting(present(settingDefinitions().get('vacuum_buffer_usage_limit')), text));
    if (sizeKb === 0 || sizeKb >= MIN_BUFFER_KB) return;
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    hint = error.fields.hint;
  }

  const message = `BUFFER_USAGE_LIMIT option must be 0 or between ${MIN_BUFFER_KB} kB and ${MAX_BUFFER_KB} kB`;
  throw new SqlError('invalid_parameter_value', message, { hint });
}

function isSwitchedOn(option: DefElem): boolean {
  if (option.defname === 'parallel') return workerCount(option) > 0;
  if (option.defname === 'index_cleanup' && optionText(option)?.toLowerCase() === 'auto') return true;
  if (option.defname !== 'buffer_usage_limit') return optionBoolean(option);

  checkBufferLimit(requiredOptionText(option));
  return true;
}

/** Returns the names of the options that are on. */
export function readVacuumOptions({ options, rels, is_vacuumcmd: vacuums }: VacuumStmt): Set<string> {
  const on = new Set(ON_BY_DEFAULT);
  for (const option of unwrapAll(options, 'DefElem')) {
    const { defname = '', location } = option;
    if (!COMMON_OPTIONS.includes(defname) && !(vacuums && VACUUM_OPTIONS.includes(defname))) {
      throw new SqlError('syntax_error', `unrecognized ${vacuums ? 'VACUUM' : 'ANALYZE'} option "${defname}"`, {
        location,
      });
    }

    if (isSwitchedOn(option)) on.add(defname);
    else on.delete(defname);
  }

  checkCombination(on, rels !== undefined);
  return on;
}

function checkCombination(on: ReadonlySet<string>, listsTables: boolean): void {
  if (on.has('full')) {
    if (on.has('parallel')) throw postgresRefuses('VACUUM FULL cannot be performed in parallel');
    if (on.has('buffer_usage_limit') && !on.has('analyze')) {
      throw postgresRefuses('BUFFER_USAGE_LIMIT cannot be specified for VACUUM FULL');
    }
    if (on.has('disable_page_skipping')) {
      throw postgresRefuses('VACUUM option DISABLE_PAGE_SKIPPING cannot be used with FULL');
    }
    if (!on.has('process_toast')) throw postgresRefuses('PROCESS_TOAST required with VACUUM FULL');
  }

  if (on.has('only_database_stats')) {
    if (listsTables) throw postgresRefuses('ONLY_DATABASE_STATS cannot be specified with a list of tables');
    if (NOT_WITH_ONLY_STATS.some((name) => on.has(name))) {
      throw postgresRefuses('ONLY_DATABASE_STATS cannot be specified with other VACUUM options');
    }
  }
}
