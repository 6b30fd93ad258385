/** Storage parameters and the options of views. They are validated and stored, and most of them tune nothing here. */
import type { DefElem, Node } from '@pgsql/types';
import { postgresRefuses, SqlError } from '../../../../runtime/sql-error.ts';
import { parseBoolean } from '../../../../types/boolean.ts';
import type { Options } from '../../../catalog/objects.ts';
import { listItems, match, optionBoolean, optionText, requiredOptionText, unwrapAll } from '../../../parser/nodes.ts';
import { badParameter, wrongType } from './errors.ts';

type NumberRule = readonly [kind: 'integer' | 'floating point', least: number, greatest: number];

interface WordRule {
  readonly words: readonly string[];
  /** Whether any spelling of a Boolean is allowed too. */
  readonly orBoolean?: true;
}

/** The values that an option takes. */
type Rule = 'boolean' | 'text' | NumberRule | WordRule;

const MAX = 2147483647;
const SWITCH: Rule = { words: ['on', 'off', 'auto'], orBoolean: true };
const FILL = { fillfactor: ['integer', 10, 100] } as const;
const DISTINCT: Rule = ['floating point', -1, Number.MAX_VALUE];
const FRACTION: Rule = ['floating point', 0, 100];

const VACUUM = {
  autovacuum_enabled: 'boolean',
  autovacuum_vacuum_threshold: ['integer', 0, MAX],
  autovacuum_vacuum_max_threshold: ['integer', -1, MAX],
  autovacuum_vacuum_insert_threshold: ['integer', -1, MAX],
  autovacuum_vacuum_scale_factor: FRACTION,
  autovacuum_vacuum_insert_scale_factor: FRACTION,
  autovacuum_vacuum_cost_delay: FRACTION,
  autovacuum_vacuum_cost_limit: ['integer', 1, 10000],
  autovacuum_freeze_min_age: ['integer', 0, 1e9],
  autovacuum_freeze_max_age: ['integer', 1e5, 2e9],
  autovacuum_freeze_table_age: ['integer', 0, 2e9],
  autovacuum_multixact_freeze_min_age: ['integer', 0, 1e9],
  autovacuum_multixact_freeze_max_age: ['integer', 1e4, 2e9],
  autovacuum_multixact_freeze_table_age: ['integer', 0, 2e9],
  log_autovacuum_min_duration: ['integer', -1, MAX],
  vacuum_index_cleanup: SWITCH,
  vacuum_truncate: 'boolean',
  vacuum_max_eager_freeze_failure_rate: ['floating point', 0, 1],
} as const;

/** The options of each subject: a kind of relation, a column, an index method, or a group of operator classes. */
const RULES: Readonly<Record<string, Readonly<Record<string, Rule>>>> = {
  table: {
    ...FILL,
    ...VACUUM,
    toast_tuple_target: ['integer', 128, 8160],
    parallel_workers: ['integer', 0, 1024],
    autovacuum_analyze_threshold: ['integer', 0, MAX],
    autovacuum_analyze_scale_factor: FRACTION,
    user_catalog_table: 'boolean',
  },
  toast: VACUUM,
  view: {
    security_barrier: 'boolean',
    security_invoker: 'boolean',
    check_option: { words: ['local', 'cascaded'] },
  },
  // Some builds of PostgreSQL give every column a `pg_attver`, and their dumps set it.
  column: {
    n_distinct: DISTINCT,
    n_distinct_inherited: DISTINCT,
    pg_attver: 'text',
  },
  btree: {
    ...FILL,
    deduplicate_items: 'boolean',
    vacuum_cleanup_index_scale_factor: ['floating point', 0, 1e10],
  },
  hash: FILL,
  spgist: FILL,
  gist: { ...FILL, buffering: SWITCH },
  gin: {
    fastupdate: 'boolean',
    gin_pending_list_limit: ['integer', 64, MAX],
  },
  brin: {
    pages_per_range: ['integer', 1, 131072],
    autosummarize: 'boolean',
  },
  hnsw: {
    m: ['integer', 2, 100],
    ef_construction: ['integer', 4, 1000],
  },
  ivfflat: { lists: ['integer', 1, 32768] },
  alignedSignature: { siglen: ['integer', 4, 2024] },
  signature: { siglen: ['integer', 1, 2024] },
  bloom: {
    n_distinct_per_range: ['floating point', -1, MAX],
    false_positive_rate: ['floating point', 0.0001, 0.25],
  },
  minmax_multi: { values_per_range: ['integer', 8, 256] },
};

function invalidValue(kind: string, name: string, value: string, detail?: string): SqlError {
  return badParameter(`invalid value for ${kind} option "${name}": ${value}`, { detail });
}

function checkWord({ words, orBoolean }: WordRule, name: string, value: string): void {
  if (words.includes(value.toLowerCase())) return;
  if (orBoolean && parseBoolean(value) !== undefined) return;

  const quoted = words.map((word) => `"${word}"`);
  const conjunction = quoted.length > 2 ? ', and' : ' and';
  const detail = `Valid values are ${quoted.slice(0, -1).join(', ')}${conjunction} ${quoted.at(-1)}.`;
  throw invalidValue('enum', name, value, detail);
}

function checkedNumber([kind, least, greatest]: NumberRule, name: string, value: string): number {
  const isInteger = kind === 'integer';
  const number = isInteger ? Math.round(Number(value)) : Number(value);
  if (value.trim() === '' || Number.isNaN(number) || (isInteger && Math.abs(number) > MAX)) {
    throw invalidValue(kind, name, value);
  }
  if (number >= least && number <= greatest) return number;

  const decimals = isInteger ? 0 : 6;
  throw badParameter(`value ${value} out of bounds for option "${name}"`, {
    detail: `Valid values are between "${least.toFixed(decimals)}" and "${greatest.toFixed(decimals)}".`,
  });
}

function checkValue(subject: string, name: string, value: string): void {
  const rules = RULES[subject] ?? {};
  const rule = Object.hasOwn(rules, name) ? rules[name] : undefined;
  if (!rule) throw badParameter(`unrecognized parameter "${name}"`);
  if (rule === 'text') return;

  if (rule === 'boolean') {
    if (parseBoolean(value) === undefined) throw invalidValue(rule, name, value);
  } else if ('words' in rule) {
    checkWord(rule, name, value);
  } else {
    const number = checkedNumber(rule, name, value);
    if (subject === 'alignedSignature' && number % 4 !== 0) throw badParameter('siglen value must be a multiple of 4');
  }
}

function without(options: Options, removed: readonly DefElem[]): string[] {
  const prefixes = removed.flatMap(({ defname, defnamespace }) => (defnamespace ? [] : `${defname}=`));
  return options.filter((option) => !prefixes.some((prefix) => option.startsWith(prefix)));
}

/**
 * Validates the given options, and returns the existing ones with those added or replaced, each as `name=value`.
 * `subject` is a key of `RULES`, or `partitioned` for a partitioned table.
 */
export function withOptions(subject: string, nodes: readonly Node[] | undefined, existing: Options = []): Options {
  const given = unwrapAll(nodes, 'DefElem');
  const added: string[] = [];
  const isTable = subject === 'table' || subject === 'partitioned';

  for (const option of given) {
    const { defname: name = '', defnamespace: space } = option;
    const value = optionText(option) ?? 'true';
    if (space !== undefined) {
      if (space !== 'toast' || !isTable) throw badParameter(`unrecognized parameter namespace "${space}"`);
      checkValue(space, name, value);
    } else if (name === 'oids' && isTable) {
      if (optionBoolean(option)) throw postgresRefuses('tables declared WITH OIDS are not supported');
    } else if (subject === 'partitioned') {
      throw wrongType('cannot specify storage parameters for a partitioned table', {
        hint: 'Specify storage parameters for its leaf partitions instead.',
      });
    } else {
      if (added.some((other) => other.startsWith(`${name}=`))) {
        throw badParameter(`parameter "${name}" specified more than once`);
      }
      checkValue(subject, name, value);
      added.push(`${name}=${value}`);
    }
  }

  return [...without(existing, given), ...added];
}

export function withoutOptions(nodes: readonly Node[] | undefined, existing: Options = []): Options {
  const given = unwrapAll(nodes, 'DefElem');
  if (given.some(({ arg }) => arg)) throw new SqlError('syntax_error', 'RESET must not include values for parameters');
  return without(existing, given);
}

/** The value of an option that names an object. */
export function optionNames(option: DefElem): Node[] {
  const names = match(option.arg, 'TypeName')?.names ?? listItems(option.arg);
  return names.length > 0 ? names : [{ String: { sval: requiredOptionText(option) } }];
}

export function checkTablespace(name: string | undefined): void {
  if (name === undefined || name === 'pg_default') return;
  if (name === 'pg_global') throw badParameter('only shared relations can be placed in pg_global tablespace');
  throw new SqlError('undefined_object', `tablespace "${name}" does not exist`);
}
