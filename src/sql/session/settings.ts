/**
 * A session's settings. Changes are undone with the transaction or savepoint that made them.
 *
 *     SET work_mem = '8MB'          values: 8192
 *     SET LOCAL work_mem = '1MB'    values: 1024, masked: 8192
 *     COMMIT                        values: 8192
 *
 * - A value is text in its canonical form. A setting that has never been set has no entry, and reads as its default.
 * - Every change of a value goes through `store`, which drops the derived values and applies the setting's rule.
 */

import { lazy } from '../../runtime/lazy.ts';
import { present, SqlError } from '../../runtime/sql-error.ts';
import type { IsolationLevel } from '../../storage/transaction.ts';
import type { FormatSettings } from '../../types/data-type.ts';
import { hasPrivilege, parameterProtection } from './access-lists.ts';
import type { Session } from './session.ts';
import { readSetting, type SettingDefinition, settingDefinitions, showSetting } from './setting-definitions.ts';
import { SETTING_RULES, type SettingRule, splitNameList } from './setting-rules.ts';
import type { TransactionModes } from './transaction-block.ts';

/**
 * How long a value lasts.
 *
 * - `startup`: the client gave it at login. RESET goes back to it.
 * - `stored`: like `startup`, but from ALTER ROLE or ALTER DATABASE, which has checked the privilege already.
 * - `session`: it lasts until it is changed.
 * - `local`: it lasts until the transaction ends.
 */
export type SettingScope = 'startup' | 'stored' | 'session' | 'local';

const isAtLogin = (scope: SettingScope): boolean => scope === 'startup' || scope === 'stored';

const CUSTOM_NAME = /^[a-z_\x80-\uffff][\w$\x80-\uffff]*(\.[a-z_\x80-\uffff][\w$\x80-\uffff]*)+$/i;

const FIXED_CONTEXTS: Record<string, string> = {
  internal: 'cannot be changed',
  postmaster: 'cannot be changed without restarting the server',
  sighup: 'cannot be changed now',
  backend: 'cannot be set after connection start',
  'superuser-backend': 'cannot be set after connection start',
};

const SESSION_TIMEOUTS = ['idle_session_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout'];

/** The values that every statement reads, kept in the form that it needs. */
interface Derived {
  readonly format: FormatSettings;
  readonly defaultModes: TransactionModes;
  readonly statementTimeoutMs: number;
  readonly hasSessionTimeouts: boolean;
  readonly isReplica: boolean;
}

const rules = lazy(() => new Map(Object.entries(SETTING_RULES)));
const ruleOf = (key: string): SettingRule | undefined => rules().get(key);

export class Settings {
  /** Grows with every change, so that the protocol knows when to look for values to report. */
  changeCount = 0;
  /** The values of the settings. This map and the following ones go by name in lower case. */
  private readonly values = new Map<string, string>();
  private readonly startupValues = new Map<string, string>();
  /** For settings under SET LOCAL, the value that COMMIT brings back. */
  private masked = new Map<string, string>();
  private readonly custom = new Map<string, SettingDefinition>();
  private derivedValues: Derived | undefined = undefined;
  private path: { readonly text: string; readonly user: string; readonly names: readonly string[] } | undefined =
    undefined;

  constructor(private readonly session: Session) {}

  get format(): FormatSettings {
    return this.derived().format;
  }

  get defaultModes(): TransactionModes {
    return this.derived().defaultModes;
  }

  get hasSessionTimeouts(): boolean {
    return this.derived().hasSessionTimeouts;
  }

  get isReplica(): boolean {
    return this.derived().isReplica;
  }

  get statementTimeoutMs(): number {
    return this.derived().statementTimeoutMs;
  }

  /** Returns the names in `search_path`. Callers get the same array for as long as the path stays the same. */
  searchPathFor(user: string): readonly string[] {
    const text = this.raw('search_path');
    if (this.path?.text !== text || this.path.user !== user) {
      this.path = { text, user, names: (splitNameList(text) ?? []).map((name) => (name === '$user' ? user : name)) };
    }
    return this.path.names;
  }

  findDefinition(name: string): SettingDefinition | undefined {
    const key = name.toLowerCase();
    return settingDefinitions().get(key) ?? this.custom.get(key);
  }

  definition(name: string): SettingDefinition {
    const definition = this.findDefinition(name);
    if (definition) return definition;
    throw new SqlError('undefined_object', `unrecognized configuration parameter "${name}"`);
  }

  /** The value of a known setting, by its name in lower case. A number is in the setting's own unit. */
  raw(key: string): string {
    const value = ruleOf(key)?.read?.(this.session) ?? this.values.get(key);
    if (value !== undefined) return value;

    const definition = settingDefinitions().get(key) ?? this.definition(key);
    return definition.initial;
  }

  number(key: string): number {
    return Number(this.raw(key));
  }

  isOn(key: string): boolean {
    return this.raw(key) === 'on';
  }

  show(name: string): string {
    return showSetting(this.definition(name), this.raw(name.toLowerCase()));
  }

  /** The value that RESET gives. */
  resetValue(name: string): string {
    return this.startupValues.get(name.toLowerCase()) ?? this.definition(name).initial;
  }

  mayChange(name: string): boolean {
    const { session } = this;
    if (!this.findDefinition(name)?.context.startsWith('superuser')) return true;
    return hasPrivilege(session, session.currentUser, parameterProtection(session, name), 's');
  }

  /** The canonical form of a value, if the session may set it. */
  validate(name: string, text: string | undefined, scope: SettingScope): string {
    const definition = this.findDefinition(name) ?? this.defineCustom(name);
    const problem = FIXED_CONTEXTS[definition.context];
    if (problem && !(isAtLogin(scope) && definition.context.endsWith('backend'))) {
      throw new SqlError('cant_change_runtime_param', `parameter "${definition.name}" ${problem}`);
    }
    if (scope !== 'stored' && !this.mayChange(name)) {
      throw new SqlError('insufficient_privilege', `permission denied to set parameter "${definition.name}"`);
    }
    ruleOf(name.toLowerCase())?.beforeChange?.(definition.name, this.session, scope);

    if (text === undefined) return this.resetValue(name);
    const value = readSetting(definition, text);
    return ruleOf(name.toLowerCase())?.check?.(value, this.session) ?? value;
  }

  /** Sets a setting, or resets it if `text` is undefined. */
  set(name: string, text: string | undefined, scope: SettingScope): void {
    const key = name.toLowerCase();
    const value = this.validate(name, text, scope);
    const write = ruleOf(key)?.write;
    if (write && text === undefined && key.startsWith('transaction_')) {
      throw new SqlError('feature_not_supported', `parameter "${key}" cannot be reset`);
    }

    if (write) {
      write(value, this.session);
    } else if (isAtLogin(scope)) {
      this.startupValues.set(key, value);
      this.store(key, value);
    } else {
      this.change(key, value, scope === 'local');
      if (key === 'session_authorization') this.set('role', text === undefined ? undefined : 'none', scope);
    }
  }

  resetAll(): void {
    for (const key of [...this.values.keys()]) {
      if (key !== 'role' && key !== 'session_authorization') this.change(key, this.resetValue(key), false);
    }
  }

  /** Sets a value for a routine's call. The returned function puts the old value back, unless SET has replaced it. */
  override(name: string, text: string): () => void {
    const key = name.toLowerCase();
    const value = this.validate(name, text, 'local');
    const before = this.raw(key);

    this.change(key, value, true);
    return () => {
      if (this.masked.has(key)) this.change(key, before, true);
    };
  }

  /** Returns a function that undoes every later change, whatever its scope. The transaction must not end in between. */
  preserve(): () => void {
    const transaction = present(this.session.transaction, 'transaction');
    const { readOnly } = transaction;
    const values = new Map(this.values);
    const masked = new Map(this.masked);

    return () => {
      transaction.readOnly = readOnly;
      this.masked = masked;
      for (const [key, value] of this.values) {
        const before = values.get(key) ?? this.definition(key).initial;
        if (value !== before) this.store(key, before);
      }
    };
  }

  private change(key: string, value: string, local: boolean): void {
    const before = this.raw(key);
    const maskedBefore = this.masked.get(key);
    if (local) this.masked.set(key, maskedBefore ?? before);
    else this.masked.delete(key);
    this.store(key, value);

    this.session.transaction?.addEffect({
      commit: () => {
        const hidden = this.masked.get(key);
        if (this.masked.delete(key) && hidden !== undefined) this.store(key, hidden);
      },
      rollback: () => {
        if (maskedBefore === undefined) this.masked.delete(key);
        else this.masked.set(key, maskedBefore);
        this.store(key, before);
      },
    });
  }

  private store(key: string, value: string): void {
    this.values.set(key, value);
    this.derivedValues = undefined;
    this.changeCount++;
    ruleOf(key)?.apply?.(value, this.session);
  }

  private defineCustom(name: string): SettingDefinition {
    if (!name.includes('.')) return this.definition(name);
    if (!CUSTOM_NAME.test(name)) {
      throw new SqlError('invalid_name', `invalid configuration parameter name "${name}"`, {
        detail: 'Custom parameter names must be two or more simple identifiers separated by dots.',
      });
    }

    const definition = { name, type: 'string', context: 'user', initial: '', category: '', hidden: true } as const;
    this.custom.set(name.toLowerCase(), definition);
    return definition;
  }

  private derived(): Derived {
    this.derivedValues ??= this.derive();
    return this.derivedValues;
  }

  private derive(): Derived {
    const [dateStyle, dateOrder] = this.raw('datestyle').split(', ');
    const format = {
      dateStyle,
      dateOrder,
      intervalStyle: this.raw('intervalstyle'),
      timeZone: this.raw('timezone'),
      extraFloatDigits: this.number('extra_float_digits'),
      byteaOutput: this.raw('bytea_output'),
      xmlForm: this.raw('xmloption'),
      arrayNulls: this.isOn('array_nulls'),
    } as FormatSettings;

    const defaultModes = {
      isolation: this.raw('default_transaction_isolation') as IsolationLevel,
      readOnly: this.isOn('default_transaction_read_only'),
      deferrable: this.isOn('default_transaction_deferrable'),
    };

    const hasSessionTimeouts = SESSION_TIMEOUTS.some((key) => this.number(key) > 0);
    const isReplica = this.raw('session_replication_role') === 'replica';
    return {
      format,
      defaultModes,
      hasSessionTimeouts,
      isReplica,
      statementTimeoutMs: this.number('statement_timeout'),
    };
  }
}
