/** The clauses that CREATE FUNCTION and ALTER FUNCTION have in common. */
import type { AlterFunctionStmt, DefElem, Node, VariableSetStmt } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import { nameText, qualifiedName } from '../../catalog/name-resolver.ts';
import type { Routine, RoutineDefinition } from '../../catalog/routines.ts';
import { optionBoolean, optionsByName, optionText, strings, unwrap } from '../../parser/nodes.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { openObject } from '../schema/objects/gates.ts';
import { validateForLater } from '../security/stored-settings.ts';
import { settingText } from '../session/settings.ts';
import { findRoutine, type RoutineWord } from './lookup.ts';
import { invalidDefinition } from './signatures.ts';

const FUNCTIONS_ONLY = ['window', 'volatility', 'strict', 'leakproof', 'cost', 'rows', 'support', 'parallel'];

export const DEFAULT_DEFINITION: RoutineDefinition = {
  source: '',
  settings: [],
  securityDefiner: false,
  leakproof: false,
  parallel: 'unsafe',
  cost: 1,
  rows: 0,
};

export interface Attributes {
  readonly options: ReadonlyMap<string, DefElem>;
  readonly settings: readonly VariableSetStmt[];
}

export function readAttributes(nodes: readonly Node[] | undefined, isProcedure: boolean): Attributes {
  const all = (nodes ?? []).map((node) => ({ node, option: unwrap(node, 'DefElem') }));
  const misplaced = isProcedure && all.find(({ option }) => FUNCTIONS_ONLY.includes(option.defname ?? ''));
  if (misplaced) {
    throw invalidDefinition('invalid attribute in procedure definition', { location: misplaced.option.location });
  }

  return {
    options: optionsByName(all.filter(({ option }) => option.defname !== 'set').map(({ node }) => node)),
    settings: all.flatMap(({ option }) => (option.defname === 'set' ? unwrap(option.arg, 'VariableSetStmt') : [])),
  };
}

export function readParallel(option: DefElem): RoutineDefinition['parallel'] {
  const text = optionText(option);
  if (text === 'safe' || text === 'restricted' || text === 'unsafe') return text;
  throw new SqlError('syntax_error', 'parameter "parallel" must be SAFE, RESTRICTED, or UNSAFE');
}

function readEstimate(option: DefElem): number {
  const value = Math.fround(Number(optionText(option)));
  if (value > 0) return value;
  throw new SqlError('invalid_parameter_value', `${option.defname?.toUpperCase()} must be positive`);
}

function withSetting(
  session: Session,
  settings: RoutineDefinition['settings'],
  statement: VariableSetStmt,
): RoutineDefinition['settings'] {
  const { kind, name: written = '' } = statement;
  if (kind === 'VAR_RESET_ALL') return [];

  let value: string | undefined;
  if (kind === 'VAR_SET_CURRENT') value = session.settings.show(written);
  else if (statement.args) value = settingText(written, statement.args);

  if (/^transaction_(isolation|read_only|deferrable)$/i.test(written)) {
    throw new SqlError('feature_not_supported', `parameter "${written}" cannot be set locally in functions`);
  }
  validateForLater(session, written, value, 'local');

  const { name } = session.settings.definition(written);
  if (value === undefined) return settings.filter((setting) => setting.name !== name);
  const position = settings.findIndex((setting) => setting.name === name);
  return position < 0 ? [...settings, { name, value }] : settings.with(position, { name, value });
}

export function withAttributes(session: Session, routine: Routine, { options, settings }: Attributes): Routine {
  const before = present(routine.definition);
  const read = <T>(name: string, parse: (option: DefElem) => T, otherwise: T): T => {
    const option = options.get(name);
    return option ? parse(option) : otherwise;
  };

  if (options.has('support')) throw notSupported('planner support functions');
  const definition: RoutineDefinition = {
    ...before,
    settings: settings.reduce((list, statement) => withSetting(session, list, statement), before.settings),
    securityDefiner: read('security', optionBoolean, before.securityDefiner),
    leakproof: read('leakproof', optionBoolean, before.leakproof),
    cost: read('cost', readEstimate, before.cost),
    rows: read('rows', readEstimate, before.rows),
    parallel: read('parallel', readParallel, before.parallel),
  };

  if (options.has('leakproof') && definition.leakproof && !session.settings.isOn('is_superuser')) {
    throw new SqlError('insufficient_privilege', 'only superuser can define a leakproof function');
  }
  if (options.has('rows') && !routine.returnsSet) {
    throw new SqlError('invalid_parameter_value', 'ROWS is not applicable when function does not return a set');
  }

  const volatility = read('volatility', (option) => optionText(option) as Routine['volatility'], routine.volatility);
  return { ...routine, definition, volatility, strict: read('strict', optionBoolean, routine.strict) };
}

export function alteredWord({ objtype = 'OBJECT_FUNCTION' }: AlterFunctionStmt): RoutineWord {
  return objtype.replace('OBJECT_', '').toLowerCase() as RoutineWord;
}

export function alterRoutine(context: CommandContext, statement: AlterFunctionStmt): void {
  const { session, catalog } = context;
  const written = present(statement.func);
  const routine = openObject(context, findRoutine(session, written, alteredWord(statement)));
  if (routine.form === 'aggregate') {
    throw new SqlError(
      'wrong_object_type',
      `"${nameText(qualifiedName(strings(written.objname)))}" is an aggregate function`,
    );
  }
  if (!routine.definition) throw notSupported('changing a built-in object');

  catalog.put(withAttributes(session, routine, readAttributes(statement.actions, routine.form === 'procedure')));
}
