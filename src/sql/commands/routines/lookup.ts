/** Finds the routine or the operator that DDL names, with or without its argument types. */
import type { ObjectWithArgs, TypeName } from '@pgsql/types';
import { SqlError } from '../../../runtime/sql-error.ts';
import { resolveTypeName, typeNameText } from '../../analyzer/type-names.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { nameText, type QualifiedName, qualifiedName } from '../../catalog/name-resolver.ts';
import { formatType } from '../../catalog/object-names.ts';
import type { Operator, Routine } from '../../catalog/routines.ts';
import { match, strings, unwrapAll } from '../../parser/nodes.ts';
import type { Session } from '../../session/session.ts';

export type RoutineWord = 'function' | 'procedure' | 'routine' | 'aggregate';

export function typeOid(session: Session, { location: _, ...name }: TypeName): number {
  return noteReference(session, name, resolveTypeName(session, name).type);
}

/** Reports the type that `column%TYPE` stands for now, which a signature keeps, and returns it. */
export function noteReference(session: Session, name: TypeName, type: number): number {
  if (!name.pct_type) return type;
  const message = `type reference ${typeNameText(name)} converted to ${formatType(session.catalog, type)}`;
  session.notice({ severity: 'NOTICE', message });
  return type;
}

export function signatureText(catalog: Catalog, name: QualifiedName, types: readonly number[]): string {
  return `${nameText(name)}(${types.map((type) => formatType(catalog, type)).join(', ')})`;
}

export function routineWithTypes(catalog: Catalog, name: QualifiedName, types: readonly number[]): Routine | undefined {
  return catalog.names.routines(name).find(({ argumentTypes }) => `${argumentTypes}` === `${types}`);
}

export function requireFunction(catalog: Catalog, name: QualifiedName, types: readonly number[]): Routine {
  const routine = routineWithTypes(catalog, name, types);
  if (routine) return routine;
  throw new SqlError('undefined_function', `function ${signatureText(catalog, name, types)} does not exist`);
}

function isOfKind({ form }: Routine, word: RoutineWord): boolean {
  return word === 'routine' || form === word || (word === 'function' && form !== 'procedure');
}

const KINDS_WITH_ARTICLE: Readonly<Record<RoutineWord, string>> = {
  function: 'a function',
  routine: 'a function',
  procedure: 'a procedure',
  aggregate: 'an aggregate',
};

function findByName(catalog: Catalog, name: QualifiedName, word: RoutineWord): Routine {
  const visible = catalog.names
    .routines(name)
    .filter((each) => routineWithTypes(catalog, name, each.argumentTypes) === each);
  const [found, rival] = visible.filter((each) => isOfKind(each, word === 'aggregate' ? 'function' : word));

  if (rival) {
    const hint = `Specify the argument list to select the ${word} unambiguously.`;
    throw new SqlError('ambiguous_function', `${word} name "${nameText(name)}" is not unique`, { hint });
  }
  if (found) return found;
  throw new SqlError('undefined_function', `could not find ${KINDS_WITH_ARTICLE[word]} named "${nameText(name)}"`);
}

export function findRoutine(session: Session, written: ObjectWithArgs, word: RoutineWord): Routine {
  const { catalog } = session;
  const name = qualifiedName(strings(written.objname));
  if (written.args_unspecified) return findByName(catalog, name, word);

  const types = unwrapAll(written.objargs, 'TypeName').map((type) => typeOid(session, type));
  let found = routineWithTypes(catalog, name, types);

  // Without any mode written, the list of a procedure may have its OUT parameters too.
  const hasModes = unwrapAll(written.objfuncargs, 'FunctionParameter').some(
    ({ mode }) => mode !== 'FUNC_PARAM_DEFAULT',
  );
  if ((word === 'procedure' || word === 'routine') && !hasModes) {
    const withOutputs = catalog.names
      .routines(name)
      .filter(({ parameters }) => `${parameters.map(({ type }) => type)}` === `${types}`);
    const rivals = new Set(withOutputs.filter(({ schema }) => schema === withOutputs[0]?.schema));
    if (found) rivals.add(found);
    if (rivals.size > 1) throw new SqlError('ambiguous_function', `${word} name "${nameText(name)}" is not unique`);
    [found] = rivals;
  }
  if (found && isOfKind(found, word)) return found;

  const signature =
    word === 'aggregate' && types.length === 0 ? `${nameText(name)}(*)` : signatureText(catalog, name, types);
  if (!found) {
    throw new SqlError('undefined_function', `${word === 'routine' ? 'function' : word} ${signature} does not exist`);
  }
  const message = word === 'aggregate' ? `function ${signature} is not an aggregate` : `${signature} is not a ${word}`;
  throw new SqlError('wrong_object_type', message);
}

export function operatorWithTypes(
  catalog: Catalog,
  name: QualifiedName,
  left: number,
  right: number,
): Operator | undefined {
  return catalog.names.operators(name).find((operator) => operator.left === left && operator.right === right);
}

export function requireOperator(catalog: Catalog, name: QualifiedName, left: number, right: number): Operator {
  const operator = operatorWithTypes(catalog, name, left, right);
  if (operator) return operator;

  if (right === 0) throw new SqlError('syntax_error', 'postfix operators are not supported');
  const signature = `${left ? `${formatType(catalog, left)} ` : ''}${nameText(name)} ${formatType(catalog, right)}`;
  throw new SqlError('undefined_function', `operator does not exist: ${signature}`);
}

export function findOperator(session: Session, { objname, objargs = [] }: ObjectWithArgs): Operator {
  // An operand that is written as NONE has no type.
  const leftName = match(objargs[0], 'TypeName');
  const rightName = match(objargs[1], 'TypeName');
  const left = leftName ? typeOid(session, leftName) : 0;
  const right = rightName ? typeOid(session, rightName) : 0;
  return requireOperator(session.catalog, qualifiedName(strings(objname)), left, right);
}
