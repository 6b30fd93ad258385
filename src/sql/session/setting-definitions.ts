/** The settings that exist, and how their values are read and shown. */

import { lazy } from '../../runtime/lazy.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { parseBoolean } from '../../types/boolean.ts';
import { facts } from '../catalog/facts.ts';

export interface SettingDefinition {
  readonly name: string;
  readonly type: 'bool' | 'integer' | 'real' | 'enum' | 'string';
  /** Who may change it, in the words of `pg_settings.context`. */
  readonly context: string;
  /** The default value. A number is in the setting's own unit. */
  readonly initial: string;
  readonly unit?: string | undefined;
  readonly minimum?: string | undefined;
  readonly maximum?: string | undefined;
  readonly choices?: readonly string[] | undefined;
  readonly category: string;
  /** The flags that `pg_settings_get_flags` gives, with spaces between them. */
  readonly flags?: string;
  /** Whether SHOW ALL and `pg_settings` leave it out. */
  readonly hidden?: boolean;
}

export const SERVER_VERSION = '18.0';

/** The defaults that differ from those that PostgreSQL is compiled with. */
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

/** The settings that the facts lack, because `pg_settings` hides them or an extension defines them. */
const HIDDEN: readonly Omit<SettingDefinition, 'category'>[] = [
  { name: 'role', type: 'string', context: 'user', initial: 'none' },
  { name: 'session_authorization', type: 'string', context: 'user', initial: '' },
  { name: 'is_superuser', type: 'bool', context: 'internal', initial: 'on' },
  { name: 'default_with_oids', type: 'bool', context: 'user', initial: 'off' },
  { name: 'hnsw.ef_search', type: 'integer', context: 'user', initial: '40', minimum: '1', maximum: '1000' },
  {
    name: 'hnsw.iterative_scan',
    type: 'enum',
    context: 'user',
    initial: 'off',
    choices: ['off', 'relaxed_order', 'strict_order'],
  },
  {
    name: 'hnsw.max_scan_tuples',
    type: 'integer',
    context: 'user',
    initial: '20000',
    minimum: '1',
    maximum: '2147483647',
  },
  { name: 'hnsw.scan_mem_multiplier', type: 'real', context: 'user', initial: '1', minimum: '1', maximum: '1000' },
  { name: 'ivfflat.iterative_scan', type: 'enum', context: 'user', initial: 'off', choices: ['off', 'relaxed_order'] },
  { name: 'ivfflat.max_probes', type: 'integer', context: 'user', initial: '32768', minimum: '1', maximum: '32768' },
  { name: 'ivfflat.probes', type: 'integer', context: 'user', initial: '1', minimum: '1', maximum: '32768' },
  { name: 'plpgsql.check_asserts', type: 'bool', context: 'user', initial: 'on' },
  { name: 'plpgsql.extra_errors', type: 'string', context: 'user', initial: 'none' },
  { name: 'plpgsql.extra_warnings', type: 'string', context: 'user', initial: 'none' },
  { name: 'plpgsql.print_strict_params', type: 'bool', context: 'user', initial: 'off' },
  { name: 'plpgsql.variable_conflict', type: 'string', context: 'superuser', initial: 'error' },
  { name: 'pg_trgm.similarity_threshold', type: 'real', context: 'user', initial: '0.3', minimum: '0', maximum: '1' },
  {
    name: 'pg_trgm.strict_word_similarity_threshold',
    type: 'real',
    context: 'user',
    initial: '0.5',
    minimum: '0',
    maximum: '1',
  },
  {
    name: 'pg_trgm.word_similarity_threshold',
    type: 'real',
    context: 'user',
    initial: '0.6',
    minimum: '0',
    maximum: '1',
  },
  { name: 'tusklet.clock', type: 'string', context: 'superuser', initial: '' },
  { name: 'tusklet.clock_frozen', type: 'bool', context: 'superuser', initial: 'off' },
  { name: 'tusklet.print_code', type: 'bool', context: 'user', initial: 'off' },
];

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
  const hidden = HIDDEN.map(({ name, type, context, initial, minimum, maximum, choices }) => ({
    name,
    type,
    context,
    initial,
    minimum,
    maximum,
    choices,
    category: '',
    hidden: true,
  }));

  return new Map<string, SettingDefinition>(
    [...listed, ...hidden].map((definition) => [definition.name.toLowerCase(), definition]),
  );
});

const BYTE_UNITS = { TB: 2 ** 40, GB: 2 ** 30, MB: 2 ** 20, kB: 2 ** 10, B: 1 };
const TIME_UNITS = { d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000, ms: 1, us: 0.001 };

/** Returns the units that a setting accepts, largest first, each as a multiple of its own unit, such as `8kB`. */
function unitsFor(unit: string | undefined): [name: string, size: number][] {
  const [, count, name = ''] = /^(\d*)(.*)$/.exec(unit ?? '') ?? [];
  if (!(name in BYTE_UNITS) && !(name in TIME_UNITS)) return [];

  const units: Record<string, number> = name in BYTE_UNITS ? BYTE_UNITS : TIME_UNITS;
  const ownSize = present(units[name]) * Number(count || 1);
  return Object.entries(units).map(([other, size]) => [other, size / ownSize]);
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
  if (type === 'integer' && Math.abs(value) > 2 ** 31) {
    throw invalidSetting(name, text, { hint: 'Value exceeds integer range.' });
  }
  if (value >= Number(minimum) && value <= Number(maximum)) return String(value);

  const shown = (number: unknown): string => (unit ? `${number} ${unit}` : String(number));
  const message = `${shown(value)} is outside the valid range for parameter "${name}" (${shown(minimum)} .. ${shown(maximum)})`;
  throw new SqlError('invalid_parameter_value', message);
}

/** Checks a value against the setting's type, and gives its canonical form. */
export function readSetting(definition: SettingDefinition, text: string): string {
  const { name, type } = definition;
  if (type === 'string') return text;
  if (type === 'integer' || type === 'real') return readNumber(definition, text);
  if (type === 'enum') return readChoice(definition, text);

  const flag = readFlag(text);
  if (flag) return flag;
  throw new SqlError('invalid_parameter_value', `parameter "${name}" requires a Boolean value`);
}

function readFlag(text: string): 'on' | 'off' | undefined {
  const flag = parseBoolean(text);
  if (flag === undefined) return undefined;
  return flag ? 'on' : 'off';
}

/** The levels of messages that are accepted in place of a listed one. */
const LEVEL_ALIASES = new Map([
  ['debug', 'debug2'],
  ['info', 'notice'],
]);

function readChoice({ name, choices = [] }: SettingDefinition, text: string): string {
  const lower = text.toLowerCase();
  const alias = name.endsWith('_messages') ? LEVEL_ALIASES.get(lower) : readFlag(text);
  const choice = choices.find((each) => each.toLowerCase() === lower) ?? choices.find((each) => each === alias);
  if (choice) return choice;
  throw invalidSetting(name, text, { hint: `Available values: ${choices.join(', ')}.` });
}

/** A number is shown in the largest unit that divides it. */
export function showSetting({ unit }: SettingDefinition, value: string): string {
  const number = Number(value);
  if (!unit || !(number > 0)) return value;

  for (const [name, size] of unitsFor(unit)) {
    const count = Number((number / size).toPrecision(15));
    if (Number.isInteger(count)) return `${count}${name}`;
  }
  return value;
}
