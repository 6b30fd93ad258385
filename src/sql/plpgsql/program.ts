/** Parses the text of a body into a program, and declares the variables that the program starts with. */

import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { isInput, isOutput, type Routine } from '../catalog/routines.ts';
import { isPolymorphic } from '../catalog/type-properties.ts';
import { formatRoutine } from '../catalog/visible-names.ts';
import type { CallTypes } from '../routines/call-types.ts';
import { VARIABLE_CONFLICTS } from '../session/plpgsql-settings.ts';
import type { Session } from '../session/session.ts';
import { findVariable } from './names.ts';
import { Parser } from './parser.ts';
import { parseBlock, parseLabel } from './statement-parser.ts';
import type { Program, Variable } from './tree.ts';

const TRIGGER_VARIABLES = {
  new: TypeOid.record,
  old: TypeOid.record,
  tg_name: TypeOid.name,
  tg_when: TypeOid.text,
  tg_level: TypeOid.text,
  tg_op: TypeOid.text,
  tg_relid: TypeOid.oid,
  tg_relname: TypeOid.name,
  tg_table_name: TypeOid.name,
  tg_table_schema: TypeOid.name,
  tg_nargs: TypeOid.int4,
  tg_argv: TypeOid.textArray,
};

const EVENT_TRIGGER_VARIABLES = {
  tg_event: TypeOid.text,
  tg_tag: TypeOid.text,
};

interface Subject {
  readonly routine: Routine;
  readonly types: CallTypes;
}

/** Parses a body. `subject` is undefined for a DO block. The position of an error refers to `source`. */
export function parseProgram(
  session: Session,
  source: string,
  subject: Subject | undefined,
  validating: boolean,
): Program {
  const routine = subject?.routine;
  const parser = new Parser(session, source, routine, validating);
  const { tokens } = parser;

  try {
    const parameters = subject ? declareParameters(parser, subject) : [];
    const triggerVariables = declareTriggerVariables(parser);
    const found = parser.declare('found', parser.typed(TypeOid.bool));

    const options = parseOptions(parser);
    const block = parseBlock(parser, parseLabel(parser));
    tokens.accept(';');
    if (tokens.peek().kind !== 'end') throw tokens.syntaxError();

    return {
      routine,
      block,
      found,
      triggerVariables,
      ...options,
      signature: routine ? formatRoutine(session.catalog, routine) : 'inline_code_block',
      slotCount: parser.slotCount,
      userTypes: [...parser.userTypes],
      inputs: parameters.filter((_, i) => routine?.parameters[i] && isInput(routine.parameters[i])),
      outputs: parameters.filter((_, i) => routine?.parameters[i] && isOutput(routine.parameters[i])),
    };
  } catch (error) {
    if (error instanceof SqlError && (!validating || error.fields.location === undefined)) {
      error.addContext(
        `compilation of PL/pgSQL function "${routine?.name ?? 'inline_code_block'}" near line ${tokens.last.line}`,
      );
    }
    throw error;
  }
}

function declareParameters(parser: Parser, { routine, types }: Subject): Variable[] {
  parser.collation = types.collation;
  const variables = types.parameters.map((type, position) => {
    const name = routine.parameters[position]?.name;
    if (name && findVariable(parser.names, [name])) {
      throw new SqlError('invalid_function_definition', `parameter name "${name}" used more than once`);
    }
    const variable = parser.declare(name || `$${position + 1}`, type);
    if (name) parser.alias(`$${position + 1}`, variable);
    return variable;
  });
  if (isPolymorphic(routine.resultType) && !routine.parameters.some(isOutput)) parser.declare('$0', types.result);
  return variables;
}

/** Declares only the trigger variables that the body mentions, so that a call need not fill in the others. */
function declareTriggerVariables(parser: Parser): Variable[] {
  const resultType = parser.routine?.resultType;
  if (resultType !== TypeOid.trigger && resultType !== TypeOid.event_trigger) return [];

  const all = resultType === TypeOid.event_trigger ? EVENT_TRIGGER_VARIABLES : TRIGGER_VARIABLES;
  const source = parser.tokens.source.toLowerCase();
  const mentioned = Object.entries(all).filter(([name]) => source.includes(name));
  return mentioned.map(([name, type]) => parser.declare(name, parser.typed(type)));
}

/** Parses the `#` options at the start of a body, which override the settings. */
function parseOptions({ tokens, session }: Parser): Pick<Program, 'variableConflict' | 'printStrictParameters'> {
  let variableConflict = session.settings.raw('plpgsql.variable_conflict');
  let printStrictParameters = session.settings.isOn('plpgsql.print_strict_params');
  const choose = (...words: string[]): string => {
    const word = tokens.accept(...words);
    if (word === undefined) throw tokens.syntaxError();
    return word;
  };

  while (tokens.accept('#')) {
    const option = choose('option', 'variable_conflict', 'print_strict_params');
    if (option === 'option') choose('dump');
    else if (option === 'variable_conflict') variableConflict = choose(...VARIABLE_CONFLICTS);
    else printStrictParameters = choose('on', 'off') === 'on';
  }
  return { variableConflict, printStrictParameters };
}
