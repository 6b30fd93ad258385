/** The settings that exist, and how their values are read and shown. */

import { lazy } from '../../runtime/lazy.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import { parseBoolean } from '../../types/boolean.ts';
import { facts } from '../catalog/facts.ts';

export interface SettingDefinition {
  readonly name: string;
  readonly type: 'bool' | 'integer' | 'real' | 'enum' | 'string';
  /** Who may change it, in the words of `pg_settings.context`. */
  readonly context: string;
  /** Numbers are in the setting's own unit. */
  readonly initial: string;
  readonly unit?: string | undefined;
  readonly minimum?: string | undefined;
  readonly maximum?: string | undefined;
  readonly choices?: readonly string[] | undefined;
  readonly category: string;
  /** The flags that `pg_settings_get_flags` gives, with spaces between them. */
  readonly flags?: string;
  /** Left out of SHOW ALL and `pg_settings`. */
  readonly hidden?: boolean;
}

export const SERVER_VERSION = '18.0';

/** Where tusklet's value is not the one that PostgreSQL is compiled with. */
const INITIAL_VALUES: Record<string, string> = {
  server_version: SERVER_VERSION,
  server_version_num: '180000',
  server_encoding: 'UTF8',
  client_encoding: 'UTF8',
  TimeZone: 'UTC',
  log_timezone: 'UTC',
  timezone_abbreviations: 'Default',
  default_text_search_config: 'pg_catalog.english',
  max_stack_depth: '2048',
  max_connections: '1000',
  lc_messages: 'C.UTF-8',
  lc_monetary: 'C.UTF-8',
  lc_numeric: 'C.UTF-8',
  lc_time: 'C.UTF-8',
};

const HIDDEN: readonly (readonly [string, SettingDefinition['type'], string, string, string?, string?])[] = [
  ['role', 'string', 'user', 'none'],
  ['session_authorization', 'string', 'user', ''],
  ['is_superuser', 'bool', 'internal', 'on'],
  ['default_with_oids', 'bool', 'user', 'off'],
  ['hnsw.ef_search', 'integer', 'user', '40', '1', '1000'],
  ['hnsw.iterative_scan', 'enum', 'user', 'off'],
  ['hnsw.max_scan_tuples', 'integer', 'user', '20000', '1', '2147483647'],
  ['hnsw.scan_mem_multiplier', 'real', 'user', '1', '1', '1000'],
  ['ivfflat.iterative_scan', 'enum', 'user', 'off'],
  ['ivfflat.max_probes', 'integer', 'user', '32768', '1', '32768'],
  ['ivfflat.probes', 'integer', 'user', '1', '1', '32768'],
  ['plpgsql.check_asserts', 'bool', 'user', 'on'],
  ['plpgsql.extra_errors', 'string', 'user', 'none'],
  ['plpgsql.extra_warnings', 'string', 'user', 'none'],
  ['plpgsql.print_strict_params', 'bool', 'user', 'off'],
  ['plpgsql.variable_conflict', 'string', 'superuser', 'error'],
  ['pg_trgm.similarity_threshold', 'real', 'user', '0.3', '0', '1'],
  ['pg_trgm.strict_word_similarity_threshold', 'real', 'user', '0.5', '0', '1'],
  ['pg_trgm.word_similarity_threshold', 'real', 'user', '0.6', '0', '1'],
  ['tusklet.clock', 'string', 'superuser', ''],
  ['tusklet.clock_frozen', 'bool', 'superuser', 'off'],
  ['tusklet.print_code', 'bool', 'user', 'off'],
];

const HIDDEN_CHOICES: Readonly<Record<string, readonly string[]>> = {
  'hnsw.iterative_scan': ['off', 'relaxed_order', 'strict_order'],
  'ivfflat.iterative_scan': ['off', 'relaxed_order'],
};

/** The definitions of all settings, by name in lower case. */
export const settingDefinitions = lazy(() => {
  const listed = facts.settings.map(
    (fact): SettingDefinition => ({
      name: fact.name,
      type: fact.type,
      context: fact.context,
      category: fact.category,
      flags: fact.flags,
      initial: INITIAL_VALUES[fact.name] ?? fact.initial ?? '',
      unit: fact.unit,
      minimum: fact.minimum,
      maximum: fact.maximum,
      choices: fact.choices,
    }),
  );
  const hidden = HIDDEN.map(([name, type, context, initial, minimum, maximum]) => ({
    name,
    type,
    context,
    initial,
    minimum,
    maximum,
    choices: HIDDEN_CHOICES[name],
    category: '',
    hidden: true,
  }));
  return new Map<string, SettingDefinition>(
    [...listed, ...hidden].map((definition) => [definition.name.toLowerCase(), definition]),
  );
});

const BYTE_UNITS = { TB: 2 ** 40, GB: 2 ** 30, MB: 2 ** 20, kB: 2 ** 10, B: 1 };
const TIME_UNITS = { d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000, ms: 1, us: 0.001 };

/** The units that go with a setting's own, largest first, each as a multiple of it. */
function unitsFor(unit: string | undefined): [name: string, size: number][] {
  const [, count, name = ''] = /^(\d*)(.*)$/.exec(unit ?? '') ?? [];
  const units: Record<string, number> = name in BYTE_UNITS ? BYTE_UNITS : name in TIME_UNITS ? TIME_UNITS : {};
  return Object.entries(units).map(([other, size]) => [other, size / ((units[name] ?? 1) * Number(count || 1))]);
}

export function invalidSetting(
  name: string,
  text: string,
  fields: { hint?: string | undefined; detail?: string } = {},
): SqlError {
  return new SqlError('invalid_parameter_value', `invalid value for parameter "${name}": "${text}"`, fields);
}

function readNumber({ name, type, unit, minimum, maximum }: SettingDefinition, text: string): string {
  const [, digits, suffix = ''] =
    /^\s*([+-]?(?:0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?))\s*(.*?)\s*$/i.exec(text) ?? [];
  const units = unitsFor(unit);
  const size = suffix === '' ? 1 : units.find(([unitName]) => unitName === suffix)?.[1];
  if (digits === undefined || size === undefined) {
    const names = units.map(([unitName]) => `"${unitName}"`).reverse();
    const hint = `Valid units for this parameter are ${names.slice(0, -1).join(', ')}, and ${names.at(-1)}.`;
    throw invalidSetting(name, text, { hint: digits !== undefined && unit ? hint : undefined });
  }
  const value = type === 'integer' ? Math.round(Number(digits) * size) : Number(digits) * size;
  if (type === 'integer' && Math.abs(value) > 2 ** 31)
    throw invalidSetting(name, text, { hint: 'Value exceeds integer range.' });
  if (value >= Number(minimum) && value <= Number(maximum)) return String(value);
  const shown = (number: unknown): string => (unit ? `${number} ${unit}` : String(number));
  const message = `${shown(value)} is outside the valid range for parameter "${name}" (${shown(minimum)} .. ${shown(maximum)})`;
  throw new SqlError('invalid_parameter_value', message);
}

/** Checks a value against the setting's type, and gives its canonical form. */
export function readSetting(definition: SettingDefinition, text: string): string {
  const { name, type, choices = [] } = definition;
  if (type === 'string') return text;
  if (type === 'integer' || type === 'real') return readNumber(definition, text);
  const flag = parseBoolean(text);
  const asFlag = flag === undefined ? undefined : flag ? 'on' : 'off';
  if (type === 'bool') {
    if (asFlag) return asFlag;
    throw new SqlError('invalid_parameter_value', `parameter "${name}" requires a Boolean value`);
  }
  const lower = text.toLowerCase();
  const alias = name.endsWith('_messages')
    ? lower === 'debug'
      ? 'debug2'
      : lower === 'info'
        ? 'notice'
        : lower
    : asFlag;
  const choice = choices.find((each) => each.toLowerCase() === lower) ?? choices.find((each) => each === alias);
  if (choice) return choice;
  throw invalidSetting(name, text, { hint: `Available values: ${choices.join(', ')}.` });
}

/** A number is shown in the largest unit that divides it. */
export function showSetting({ unit }: SettingDefinition, value: string): string {
  const number = Number(value);
  const inUnits = (size: number): number => Number((number / size).toPrecision(15));
  const best = unit && number > 0 ? unitsFor(unit).find(([, size]) => Number.isInteger(inUnits(size))) : undefined;
  return best ? `${inUnits(best[1])}${best[0]}` : value;
}
