/** Routines, operators and casts, as DROP, RENAME and the other generic statements see them. */
import type { Node } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { typeNameText } from '../../analyzer/type-names.ts';
import type { Cast, Operator, Routine } from '../../catalog/routines.ts';
import { schemaName } from '../../catalog/visible-names.ts';
import { listItems, strings, unwrap, unwrapAll } from '../../parser/nodes.ts';
import type { CommandContext } from '../../statements/ports.ts';
import type { ObjectHandler } from '../schema/objects/object-handler.ts';
import { castText } from './casts.ts';
import { findOperator, findRoutine, type RoutineWord, signatureText, typeOid } from './lookup.ts';
import { createOperator, unlinkOperator } from './operators.ts';
import { rivalOf } from './replacement.ts';

export function routineHandler(word: RoutineWord): ObjectHandler<Routine> {
  return {
    find: ({ session }, name) => findRoutine(session, unwrap(name, 'ObjectWithArgs'), word),
    missingMessage(_context, name, error) {
      if (!error.is('undefined_function')) return error.message;
      const { objname, objargs } = unwrap(name, 'ObjectWithArgs');
      return `${word} ${strings(objname).join('.')}(${unwrapAll(objargs, 'TypeName').map(typeNameText)}) does not exist`;
    },
    beforeDrop(_context, { form, name }) {
      if (word !== 'function' || form !== 'aggregate') return;
      const hint = 'Use DROP AGGREGATE to drop aggregate functions.';
      throw new SqlError('wrong_object_type', `"${name}" is an aggregate function`, { hint });
    },
    checkNameFree({ catalog }, routine) {
      if (!rivalOf(catalog, routine)) return;
      const signature = signatureText(catalog, { name: routine.name }, routine.argumentTypes);
      throw new SqlError(
        'duplicate_function',
        `function ${signature} already exists in schema "${schemaName(catalog, routine)}"`,
      );
    },
  };
}

export const operatorHandler: ObjectHandler<Operator> = {
  find: ({ session }, name) => findOperator(session, unwrap(name, 'ObjectWithArgs')),
  missingMessage: (_context, name, error) =>
    error.is('undefined_function')
      ? `operator ${strings(unwrap(name, 'ObjectWithArgs').objname).join('.')} does not exist`
      : error.message,
  checkNameFree({ catalog }, operator) {
    const { name, schema, left, right } = operator;
    const isTaken = catalog
      .operatorsNamed(name)
      .some((other) => other.schema === schema && other.left === left && other.right === right);
    if (!isTaken) return;

    throw new SqlError(
      'duplicate_function',
      `operator ${name} already exists in schema "${schemaName(catalog, operator)}"`,
    );
  },
  beforeDrop: (context, operator) => unlinkOperator(context, operator),
  define: (context, statement) => createOperator(context, statement),
};

function findCast({ session, catalog }: CommandContext, name: Node): Cast {
  const [sourceName, targetName] = unwrapAll(listItems(name), 'TypeName');
  const source = typeOid(session, present(sourceName));
  const target = typeOid(session, present(targetName));

  const cast = catalog.cast(source, target);
  if (!cast) throw new SqlError('undefined_object', `${castText(catalog, source, target)} does not exist`);
  return cast;
}

function missingCast(_context: CommandContext, name: Node, error: SqlError): string {
  const [source, target] = unwrapAll(listItems(name), 'TypeName').map(typeNameText);
  return error.message.startsWith('cast') ? `cast from type ${source} to type ${target} does not exist` : error.message;
}

export const castHandler: ObjectHandler<Cast> = { find: findCast, missingMessage: missingCast };
