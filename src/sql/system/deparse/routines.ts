/** The definitions of functions and procedures. */
import { SqlError } from '../../../runtime/sql-error.ts';
import { formatType, qualified } from '../../catalog/object-names.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import { definitionOf } from '../../catalog/routine-details.ts';
import { isInput, type Routine, type RoutineParameter } from '../../catalog/routines.ts';
import type { Session } from '../../session/session.ts';
import { splitNameList } from '../../session/setting-rules.ts';
import type { Expression } from '../../tree/expression.ts';
import { printExpression } from './expressions.ts';
import { deparseStatement } from './index.ts';
import { Printer, stringLiteral } from './printer.ts';

export function defaultText(session: Session, value: Expression | string): string {
  return typeof value === 'string' ? value : printExpression(new Printer(session, { singleLine: true }), value, false);
}

export function parameterDefault(session: Session, routine: Routine, position: number): string | undefined {
  const { parameters, defaults } = routine;
  const parameter = parameters[position];
  if (!parameter || !isInput(parameter)) return undefined;

  // The defaults belong to the last input parameters.
  const value = defaults[defaults.length - parameters.slice(position).filter(isInput).length];
  return value === undefined ? undefined : defaultText(session, value);
}

function parameterText({ catalog }: Session, { name, type }: RoutineParameter): string {
  return (name ? `${quoteIdentifier(name)} ` : '') + formatType(catalog, type);
}

export function argumentsText(session: Session, routine: Routine, withDefaults: boolean): string {
  const { parameters, form, aggregation } = routine;
  const parts = parameters.flatMap((parameter, position) => {
    const { mode } = parameter;
    if (mode === 'table') return [];
    const value = withDefaults ? parameterDefault(session, routine, position) : undefined;
    const modeWord = mode === 'in' && form !== 'procedure' ? '' : `${mode.toUpperCase()} `;
    return modeWord + parameterText(session, parameter) + (value === undefined ? '' : ` DEFAULT ${value}`);
  });
  if (!aggregation || aggregation.form === 'normal') return parts.join(', ');

  // One variadic parameter may stand for both the direct and the ordered arguments.
  const ordered = parts.slice(Math.min(aggregation.directCount, parts.length - 1));
  return `${parts.slice(0, aggregation.directCount).join(', ')} ORDER BY ${ordered.join(', ')}`.trimStart();
}

export function resultText(
  session: Session,
  { form, parameters, returnsSet, resultType }: Routine,
): string | undefined {
  if (form === 'procedure') return undefined;
  const columns = parameters.filter(({ mode }) => mode === 'table').map((column) => parameterText(session, column));
  if (columns.length > 0) return `TABLE(${columns.join(', ')})`;
  return (returnsSet ? 'SETOF ' : '') + formatType(session.catalog, resultType);
}

export function standardBodyText(session: Session, routine: Routine): string | undefined {
  const body = routine.definition?.body;
  if (!body) return undefined;
  if (body.form === 'return') {
    const labels = { namesMatter: false, isReturn: true };
    return deparseStatement(session, body.statements[0], labels, { routine, singleLine: true });
  }

  const statements = body.statements.map((each, position) =>
    deparseStatement(session, each, { namesMatter: false, isReturn: body.returns.includes(position) }, { routine }),
  );
  return `BEGIN ATOMIC\n${statements.map((text) => `${text};\n`).join('')}END`;
}

function attributesText(routine: Routine): string {
  const { parallel, securityDefiner, leakproof, cost, rows } = definitionOf(routine);
  const usualCost = routine.language === 'internal' || routine.language === 'c' ? 1 : 100;
  const words = [
    routine.form === 'window' && 'WINDOW',
    routine.volatility !== 'volatile' && routine.volatility.toUpperCase(),
    parallel !== 'unsafe' && `PARALLEL ${parallel.toUpperCase()}`,
    routine.strict && 'STRICT',
    securityDefiner && 'SECURITY DEFINER',
    leakproof && 'LEAKPROOF',
    cost !== usualCost && `COST ${Number(cost.toPrecision(6))}`,
    rows > 0 && rows !== 1000 && `ROWS ${Number(rows.toPrecision(6))}`,
  ].filter(Boolean);
  return words.length > 0 ? ` ${words.join(' ')}\n` : '';
}

function settingText(session: Session, name: string, value: string): string {
  const isList = /^(search_path|temp_tablespaces|\w+_preload_libraries)$/.test(name);
  const values = (isList ? splitNameList(value) : undefined) ?? [value];
  const literals = values.map((each) => stringLiteral(session, each));
  return ` SET ${quoteIdentifier(name)} TO ${literals.join(', ') || 'NULL'}\n`;
}

/** Prints the AS clause. Its dollar quote is made longer until the source does not contain it. */
function quotedBodyText(session: Session, routine: Routine, word: string): string {
  const { source, library } = definitionOf(routine);
  let quote = `$${word}`;
  while (source.includes(quote)) quote += 'x';

  const file = library === undefined ? '' : `${stringLiteral(session, `$libdir/${library}`)}, `;
  return `AS ${file}${quote}$${source}${quote}$`;
}

export function routineDefinition(session: Session, routine: Routine): string {
  if (routine.form === 'aggregate') {
    throw new SqlError('wrong_object_type', `"${routine.name}" is an aggregate function`);
  }

  const word = routine.form === 'procedure' ? 'procedure' : 'function';
  const signature = `${qualified(session.catalog, routine)}(${argumentsText(session, routine, true)})`;
  const result = resultText(session, routine);
  return [
    `CREATE OR REPLACE ${word.toUpperCase()} ${signature}\n`,
    result === undefined ? '' : ` RETURNS ${result}\n`,
    ` LANGUAGE ${routine.language}\n`,
    attributesText(routine),
    ...definitionOf(routine).settings.map(({ name, value }) => settingText(session, name, value)),
    standardBodyText(session, routine) ?? quotedBodyText(session, routine, word),
    '\n',
  ].join('');
}
