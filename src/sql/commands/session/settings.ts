/** SET, RESET and SHOW. */

import type { Node, VariableSetStmt } from '@pgsql/types';
import { SqlError } from '../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Row } from '../../../types/value.ts';
import { DEFAULT_COLLATION } from '../../catalog/objects.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import { sendRows } from '../../executor/row-sink.ts';
import { match, unwrap } from '../../parser/nodes.ts';
import { importSnapshot } from '../../session/exported-snapshots.ts';
import type { Session } from '../../session/session.ts';
import { settingDefinitions } from '../../session/setting-definitions.ts';
import type { CommandContext } from '../../statements/ports.ts';
import type { OutputColumn } from '../../tree/query.ts';
import type { Commands } from '../command.ts';
import { setTransactionModes } from './transactions.ts';

const NAME_LISTS = new Set(['search_path', 'temp_tablespaces', 'session_preload_libraries', 'local_preload_libraries']);
const OTHER_LISTS = new Set(['datestyle', 'createrole_self_grant', 'restrict_nonsystem_relation_kind']);

/** The text that the values after SET stand for. */
export function settingText(name: string, values: readonly Node[]): string {
  const key = name.toLowerCase();
  if (values.length > 1 && !NAME_LISTS.has(key) && !OTHER_LISTS.has(key)) {
    throw new SqlError('invalid_parameter_value', `SET ${name} takes only one argument`);
  }

  return values.map((value) => valueText(value, NAME_LISTS.has(key))).join(', ');
}

function valueText(node: Node, isName: boolean): string {
  // The only cast that the grammar allows here is the interval of SET TIME ZONE.
  const interval = match(node, 'TypeCast');
  const { ival, fval, sval } = unwrap(interval?.arg ?? node, 'A_Const');
  const text = sval?.sval ?? '';
  if (interval) {
    const isHours = interval.typeName?.typmods && /^[+-]?\d+$/.test(text);
    return isHours ? `INTERVAL '${text} hours'` : `INTERVAL '${text}'`;
  }

  if (!sval) return fval?.fval ?? String(ival?.ival ?? 0);
  return isName ? quoteIdentifier(text) : text;
}

/** Returns the text of the value that a SET of one setting gives it, or undefined for RESET and DEFAULT. */
export function newSettingText(
  { settings }: Session,
  { kind, name = '', args = [] }: VariableSetStmt,
): string | undefined {
  if (kind === 'VAR_SET_VALUE') return settingText(name, args);
  return kind === 'VAR_SET_CURRENT' ? settings.show(name) : undefined;
}

function set({ session, topLevel }: CommandContext, statement: VariableSetStmt): void {
  const { kind, name = '', args = [], is_local } = statement;
  const { settings, block } = session;
  const warnOutsideBlock = (command: string): void => {
    if (topLevel && !block.isBlock) {
      session.warn(`${command} can only be used in transaction blocks`, SQLSTATES.no_active_sql_transaction);
    }
  };

  if (kind === 'VAR_RESET_ALL') {
    settings.resetAll();
  } else if (kind !== 'VAR_SET_MULTI') {
    if (is_local) warnOutsideBlock('SET LOCAL');
    settings.set(name, newSettingText(session, statement), is_local ? 'local' : 'session');
  } else if (name === 'TRANSACTION') {
    warnOutsideBlock('SET TRANSACTION');
    setTransactionModes(session, args);
  } else if (name === 'SESSION CHARACTERISTICS') {
    setTransactionModes(session, args, 'default_');
  } else {
    if (is_local) throw new SqlError('feature_not_supported', 'SET LOCAL TRANSACTION SNAPSHOT is not implemented');
    warnOutsideBlock('SET TRANSACTION');
    importSnapshot(session, settingText(name, args));
  }
}

export function textColumn(name: string): OutputColumn {
  return { name, type: TypeOid.text, typmod: -1, collation: DEFAULT_COLLATION };
}

function shownRows({ settings }: Session, name: string): Row[] {
  if (name !== 'all') return [[settings.show(name)]];
  return [...settingDefinitions().values()]
    .filter(({ hidden }) => !hidden)
    .map((each) => [each.name, settings.show(each.name), null]);
}

export const settingCommands = (): Commands => ({
  VariableSetStmt: { tag: ({ kind }) => (kind?.startsWith('VAR_RESET') ? 'RESET' : 'SET'), readOnly: true, run: set },
  VariableShowStmt: {
    tag: 'SHOW',
    readOnly: true,
    columns: ({ settings }, { name = '' }) =>
      (name === 'all' ? ['name', 'setting', 'description'] : [settings.definition(name).name]).map(textColumn),
    run: ({ session, sink }, { name = '' }) => sendRows(sink, shownRows(session, name)),
  },
});
