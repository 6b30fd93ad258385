/** The settings that need more than their type checked, or whose value lives elsewhere in the session. */

import { notSupported, present, SqlError } from '../../runtime/sql-error.ts';
import type { IsolationLevel } from '../../storage/transaction.ts';
import { canonicalZoneName } from '../../types/datetime/zone.ts';
import { checkEncodingSupported, findEncoding } from '../../types/encoding.ts';
import { truncateName } from '../../types/text.ts';
import { qualified } from '../catalog/object-names.ts';
import { isLookupFailure, parseTextSearchName } from '../catalog/written-names.ts';
import { refuseRoleChange } from './borrowed-roles.ts';
import { applyIdentity, checkRole, checkSessionAuthorization } from './identity.ts';
import { checkExtraChecks, checkVariableConflict } from './plpgsql-settings.ts';
import { isSuperuser } from './roles.ts';
import type { Session } from './session.ts';
import { invalidSetting } from './setting-definitions.ts';
import type { SettingScope } from './settings.ts';
import { CLOCK_RULES } from './test-clock.ts';

export interface SettingRule {
  /** Runs before any change, RESET too, and may refuse it by throwing. */
  beforeChange?(name: string, session: Session, scope: SettingScope): void;
  /** Gives the canonical form of a new value, or throws. */
  check?(value: string, session: Session): string;
  /** Runs for each new value, also for one that a rollback restores. It must not throw. */
  apply?(value: string, session: Session): void;
  /** A setting with `read` and `write` keeps its value elsewhere than in `Settings`. */
  read?(session: Session): string;
  write?(value: string, session: Session): void;
}

/** Splits a list of names such as `search_path`. Returns undefined if it is malformed. */
export function splitNameList(text: string): string[] | undefined {
  if (text.trim() === '') return [];

  const names: string[] = [];
  const item = /\s*(?:"((?:[^"]|"")*)"|([^\s,"][^\s,]*))\s*(,|$)/y;
  for (let found = item.exec(text); found; found = item.exec(text)) {
    const [, quoted, bare, separator] = found;
    const name = quoted === undefined ? present(bare).toLowerCase() : quoted.replaceAll('""', '"');
    names.push(truncateName(name));
    if (separator === '') return names;
  }
  return undefined;
}

const DATE_STYLES: Record<string, string> = { iso: 'ISO', sql: 'SQL', postgres: 'Postgres', german: 'German' };
const DATE_ORDERS: Record<string, string> = {
  ymd: 'YMD',
  dmy: 'DMY',
  euro: 'DMY',
  european: 'DMY',
  mdy: 'MDY',
  us: 'MDY',
  noneuro: 'MDY',
  noneuropean: 'MDY',
};

function checkDateStyle(value: string, { format }: Session): string {
  const invalid = (detail: string): SqlError => invalidSetting('DateStyle', value, { detail });
  const words = splitNameList(value)?.map((word) => word.toLowerCase());
  if (!words) throw invalid('List syntax is invalid.');

  const unknown = words.find(
    (word) => !Object.hasOwn(DATE_STYLES, word) && !Object.hasOwn(DATE_ORDERS, word) && word !== 'default',
  );
  if (unknown !== undefined) throw invalid(`Unrecognized key word: "${unknown}".`);

  const [style, otherStyle] = new Set(words.flatMap((word) => DATE_STYLES[word] ?? []));
  const [order, otherOrder] = new Set(words.flatMap((word) => DATE_ORDERS[word] ?? []));
  if (otherStyle || otherOrder) throw invalid('Conflicting "DateStyle" specifications.');

  // A part that the value leaves out stays as it is, unless DEFAULT or German decides it.
  const base = words.includes('default') ? { dateStyle: 'ISO', dateOrder: 'MDY' } : format;
  const impliedOrder = style === 'German' ? 'DMY' : base.dateOrder;
  return `${style ?? base.dateStyle}, ${order ?? impliedOrder}`;
}

/** Accepts only some values of a setting, because the others would change the meaning of statements. */
function only(name: string, ...accepted: string[]): SettingRule {
  return {
    check(value) {
      const found = accepted.find((each) => each.toLowerCase() === value.toLowerCase());
      if (found === undefined) throw notSupported(`${name} = ${value}`);
      return found;
    },
  };
}

/** Accepts only the built-in names for a setting that names an object of a kind that cannot be created. */
function existing(name: string, kind: string, ...names: string[]): SettingRule {
  return {
    check(value) {
      if (names.includes(value)) return value;
      throw invalidSetting(name, value, { detail: `${kind} "${value}" does not exist.` });
    },
  };
}

/** Writes each byte outside printable ASCII as `\xNN`, so that the text can be reported in any encoding. */
function printableAscii(text: string): string {
  return text.replace(/[^ -~]+/g, (run) => Buffer.from(run).toString('hex').replace(/../g, '\\x$&'));
}

const flag = (on: boolean): string => (on ? 'on' : 'off');
const tooLate = (message: string): SqlError => new SqlError('active_sql_transaction', message);
const PLAIN_LOCALES = ['C', 'POSIX', 'C.UTF-8', 'C.utf8', ''];
const ENGLISH_LOCALES = [...PLAIN_LOCALES, 'en_US', 'en_US.UTF-8', 'en_US.utf8'];

/** The rules of the settings that have any, by name in lower case. */
export const SETTING_RULES: Readonly<Record<string, SettingRule>> = {
  'plpgsql.extra_errors': { check: (value) => checkExtraChecks('plpgsql.extra_errors', value) },
  'plpgsql.extra_warnings': { check: (value) => checkExtraChecks('plpgsql.extra_warnings', value) },
  'plpgsql.variable_conflict': { check: (value) => checkVariableConflict(value) },
  ...CLOCK_RULES,
  datestyle: { check: checkDateStyle },
  timezone: {
    check(value) {
      const name = canonicalZoneName(value);
      if (name === undefined) throw invalidSetting('TimeZone', value);
      return name;
    },
  },
  search_path: {
    check(value) {
      if (splitNameList(value)) return value;
      throw invalidSetting('search_path', value, { detail: 'List syntax is invalid.' });
    },
  },
  default_text_search_config: {
    check(value, { catalog, transaction }) {
      try {
        const oid = parseTextSearchName(catalog, value, 'textSearchConfiguration');
        return qualified(catalog, catalog.get('textSearchConfiguration', oid));
      } catch (error) {
        if (!isLookupFailure(error)) throw error;
        // At a login, the search path that it is meant for may not be set yet.
        if (!transaction) return value;
        throw invalidSetting('default_text_search_config', value);
      }
    },
  },
  application_name: { check: (value) => printableAscii(truncateName(value)) },
  client_encoding: {
    check(value) {
      const encoding = findEncoding(value);
      if (!encoding) throw invalidSetting('client_encoding', value);
      checkEncodingSupported(encoding);
      return encoding.name;
    },
    apply: (value, session) => session.useEncoding(present(findEncoding(value))),
  },
  standard_conforming_strings: only('standard_conforming_strings', 'on'),
  transform_null_equals: only('transform_null_equals', 'off'),
  exit_on_error: only('exit_on_error', 'off'),
  default_with_oids: {
    check(value) {
      if (value === 'off') return value;
      throw new SqlError('feature_not_supported', 'tables declared WITH OIDS are not supported');
    },
  },
  backslash_quote: only('backslash_quote', 'safe_encoding', 'on'),
  default_tablespace: existing('default_tablespace', 'Tablespace', '', 'pg_default'),
  default_table_access_method: existing('default_table_access_method', 'Table access method', 'heap'),
  timezone_abbreviations: only('timezone_abbreviations', 'Default'),
  lc_monetary: only('lc_monetary', ...ENGLISH_LOCALES),
  lc_numeric: only('lc_numeric', ...ENGLISH_LOCALES),
  lc_time: only('lc_time', ...ENGLISH_LOCALES),
  role: { check: checkRole, beforeChange: refuseRoleChange, apply: applyIdentity },
  session_authorization: { check: checkSessionAuthorization, beforeChange: refuseRoleChange, apply: applyIdentity },
  is_superuser: { read: (session) => flag(isSuperuser(session)) },
  transaction_isolation: {
    read: ({ block }) => block.modes.isolation,
    write(value, { block, transaction }) {
      const current = present(transaction);
      if (value === current.isolation) return;
      if (current.hasQueried) throw tooLate('SET TRANSACTION ISOLATION LEVEL must be called before any query');
      if (block.inSubtransaction) {
        throw tooLate('SET TRANSACTION ISOLATION LEVEL must not be called in a subtransaction');
      }
      current.isolation = value as IsolationLevel;
    },
  },
  transaction_read_only: {
    read: ({ block }) => flag(block.modes.readOnly),
    write(value, { block, transaction }) {
      if (value === 'off' && block.readOnly) {
        if (block.inSubtransaction) {
          throw tooLate('cannot set transaction read-write mode inside a read-only transaction');
        }
        if (transaction?.hasQueried) throw tooLate('transaction read-write mode must be set before any query');
      }
      block.readOnly = value === 'on';
    },
  },
  transaction_deferrable: {
    read: ({ block }) => flag(block.modes.deferrable),
    write(value, { block, transaction }) {
      if (block.inSubtransaction) {
        throw tooLate('SET TRANSACTION [NOT] DEFERRABLE cannot be called within a subtransaction');
      }
      if (transaction?.hasQueried) throw tooLate('SET TRANSACTION [NOT] DEFERRABLE must be called before any query');
      block.deferrable = value === 'on';
    },
  },
};
