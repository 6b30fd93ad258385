/** CREATE FUNCTION and CREATE PROCEDURE. */
import type { CreateFunctionStmt, Node } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { Analysis } from '../../analyzer/analysis.ts';
import { analyzeStatement, isPlannable } from '../../analyzer/statements.ts';
import { builtIn } from '../../catalog/built-in-objects.ts';
import { qualifiedName } from '../../catalog/name-resolver.ts';
import { formatType } from '../../catalog/object-names.ts';
import { isOutput, type Routine, type RoutineDefinition, type StandardBody } from '../../catalog/routines.ts';
import { isPolymorphic } from '../../catalog/type-properties.ts';
import { listItems, match, optionText, strings } from '../../parser/nodes.ts';
import { parseStatements } from '../../parser/parse.ts';
import { validatePlpgsql } from '../../plpgsql/calls.ts';
import { enterEnvironment, pointInto } from '../../routines/call-stack.ts';
import { resolveCallTypes } from '../../routines/call-types.ts';
import { statementName } from '../../routines/inner-statements.ts';
import { parameterVariables } from '../../routines/sql-body.ts';
import { SqlFunction } from '../../routines/sql-function.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import type { Statement } from '../../tree/query.ts';
import { isBinaryCoercible } from '../../typing/cast-paths.ts';
import { creationSchema, newMember } from '../schema/objects/placement.ts';
import { type Attributes, DEFAULT_DEFINITION, readAttributes, withAttributes } from './attributes.ts';
import { typeOid } from './lookup.ts';
import { storeRoutine } from './replacement.ts';
import { invalidDefinition, readSignature, type Signature } from './signatures.ts';

const UNAVAILABLE_LANGUAGES = /^pl(perl|python3|tcl)u?$/;

export function readLanguage(name: string): Routine['language'] {
  if (name === 'sql' || name === 'plpgsql' || name === 'internal' || name === 'c') return name;
  const hint = UNAVAILABLE_LANGUAGES.test(name) ? 'tusklet has the languages sql and plpgsql.' : undefined;
  throw new SqlError('undefined_object', `language "${name}" does not exist`, { hint });
}

function readResult(
  session: Session,
  statement: CreateFunctionStmt,
  { parameters }: Signature,
): Pick<Routine, 'resultType' | 'returnsSet'> {
  const { returnType, is_procedure: isProcedure } = statement;
  const outputs = parameters.filter(isOutput);
  // Several OUT parameters make a record. A procedure returns a record even for one.
  const returnsRecord = outputs.length > (isProcedure ? 0 : 1);
  const required = returnsRecord ? TypeOid.record : outputs[0]?.type;

  let resultType = returnType ? typeOid(session, returnType) : required;
  if (isProcedure) resultType ??= TypeOid.void;
  if (resultType === undefined) throw invalidDefinition('function result type must be specified');
  if (required !== undefined && resultType !== required) {
    throw invalidDefinition(
      `function result type must be ${formatType(session.catalog, required)} because of OUT parameters`,
    );
  }
  return { resultType, returnsSet: returnType?.setof === true };
}

export function analyzeStandardBody(session: Session, routine: Routine, body: Node): StandardBody {
  if (routine.argumentTypes.some(isPolymorphic)) {
    throw invalidDefinition('SQL function with unquoted function body cannot have polymorphic arguments');
  }

  const variables = parameterVariables(routine, resolveCallTypes(session.catalog, routine, routine.argumentTypes));
  const analyze = (node: Node): Statement => {
    if (isPlannable(node)) return analyzeStatement(new Analysis(session, { variables }), node);
    throw new SqlError(
      'feature_not_supported',
      `${statementName(session, node)} is not yet supported in unquoted SQL function body`,
    );
  };
  const returning = (node: Node): Node => {
    const val = match(node, 'ReturnStmt')?.returnval;
    return val ? { SelectStmt: { targetList: [{ ResTarget: { val } }], op: 'SETOP_NONE' } } : node;
  };

  if ('ReturnStmt' in body) return { form: 'return', statements: [analyze(returning(body))] };
  const nodes = listItems(listItems(body)[0]);
  const returns = nodes.flatMap((node, position) => ('ReturnStmt' in node ? position : []));
  return { form: 'atomic', statements: nodes.map(returning).map(analyze), returns };
}

/** Finds the built-in function that a routine in the language `internal` names. Both must hold their values alike. */
function findAliased({ catalog }: Session, routine: Routine, name: string): number {
  const candidates = builtIn.routines.named(name).filter(({ form }) => form === routine.form);
  if (candidates.length === 0) {
    throw new SqlError('undefined_function', `there is no built-in function named "${name}"`);
  }

  const fits = ({ argumentTypes, resultType, returnsSet }: Routine): boolean =>
    argumentTypes.length === routine.argumentTypes.length &&
    returnsSet === routine.returnsSet &&
    (isPolymorphic(resultType) || isBinaryCoercible(catalog, resultType, routine.resultType)) &&
    argumentTypes.every((type, i) => isBinaryCoercible(catalog, present(routine.argumentTypes[i]), type));

  const found = routine.form === 'function' ? candidates.find(fits) : undefined;
  if (!found) throw notSupported('giving a built-in function another signature');
  return found.oid;
}

function readBody(
  session: Session,
  routine: Routine,
  { options }: Attributes,
  body: Node | undefined,
): Partial<RoutineDefinition> {
  const { language } = routine;
  const [source, symbol] = strings(listItems(options.get('as')?.arg));
  if (body) {
    if (source !== undefined) throw invalidDefinition('duplicate function body specified');
    if (language !== 'sql') throw invalidDefinition('inline SQL function body only valid for language SQL');
    return { body: analyzeStandardBody(session, routine, body) };
  }

  if (source === undefined) throw invalidDefinition('no function body specified');
  if (language === 'c') throw notSupported('functions in the language C');
  if (symbol !== undefined) throw invalidDefinition(`only one AS item needed for language "${language}"`);
  if (language !== 'internal') return { source };

  const name = source || routine.name;
  return { source: name, aliasOf: findAliased(session, routine, name) };
}

function validateSql(session: Session, routine: Routine): void {
  const { catalog } = session;
  const { resultType, argumentTypes } = routine;
  const isRefused = (type: number): boolean => catalog.type(type).form === 'pseudo' && !isPolymorphic(type);
  if (isRefused(resultType) && resultType !== TypeOid.record && resultType !== TypeOid.void) {
    throw invalidDefinition(`SQL functions cannot return type ${formatType(catalog, resultType)}`);
  }

  const refused = argumentTypes.find(isRefused);
  if (refused) throw invalidDefinition(`SQL functions cannot have arguments of type ${formatType(catalog, refused)}`);

  if (!session.settings.isOn('check_function_bodies')) return;
  try {
    if (argumentTypes.some(isPolymorphic)) parseStatements(present(routine.definition).source);
    else new SqlFunction(routine, resolveCallTypes(catalog, routine, argumentTypes)).validate(session);
  } catch (error) {
    if (error instanceof SqlError && error.fields.location === undefined) {
      error.addContext(`SQL function "${routine.name}"`);
    }
    throw error;
  }
}

/** Moves the position of an error from a body to the statement that holds it, if the body stands there as it is. */
export function pointIntoStatement({ parsed }: CommandContext, error: unknown, body: string): unknown {
  const start = body === '' ? -1 : Buffer.from(parsed.source).indexOf(body, parsed.startByte);
  if (start < 0 || !(error instanceof SqlError) || error.fields.internalQuery !== undefined) {
    return pointInto(error, body);
  }
  if (error.fields.location !== undefined && error.fields.location >= 0) error.fields.location += start;
  return error;
}

function validate(context: CommandContext, routine: Routine): void {
  const { session } = context;
  const { source, body } = present(routine.definition);
  const leave = session.settings.isOn('check_function_bodies') ? enterEnvironment(session, routine) : undefined;
  try {
    if (routine.language === 'sql') validateSql(session, routine);
    else if (routine.language === 'plpgsql') validatePlpgsql(session, routine);
  } catch (error) {
    throw body ? error : pointIntoStatement(context, error, source);
  } finally {
    leave?.();
  }
}

function formOf(statement: CreateFunctionStmt, { options }: Attributes): Routine['form'] {
  if (statement.is_procedure) return 'procedure';
  return options.has('window') ? 'window' : 'function';
}

export function createRoutine(context: CommandContext, statement: CreateFunctionStmt): void {
  const { session } = context;
  const name = qualifiedName(strings(statement.funcname));
  const schema = creationSchema(context, name);
  const attributes = readAttributes(statement.options, statement.is_procedure === true);
  const { options } = attributes;

  const languageOption = options.get('language');
  if (!languageOption && !statement.sql_body) throw invalidDefinition('no language specified');
  const language = readLanguage((languageOption && optionText(languageOption)) ?? 'sql');
  if (options.has('transform')) throw notSupported('transforms');

  const signature = readSignature(session, statement.parameters, statement.is_procedure ? 'procedure' : 'function');
  const result = readResult(session, statement, signature);
  const plain: Routine = {
    kind: 'routine',
    ...newMember(context, schema, name.name),
    ...signature,
    ...result,
    language,
    form: formOf(statement, attributes),
    strict: false,
    volatility: 'volatile',
    definition: { ...DEFAULT_DEFINITION, cost: language === 'internal' ? 1 : 100, rows: result.returnsSet ? 1000 : 0 },
  };

  const declared = withAttributes(session, plain, attributes);
  const definition = {
    ...present(declared.definition),
    ...readBody(session, declared, attributes, statement.sql_body),
  };

  const stored = storeRoutine(context, { ...declared, definition }, statement.replace);
  validate(context, stored);
  if (plain.form === 'window') throw notSupported('user-defined window functions');
}
