/** CREATE OPERATOR and ALTER OPERATOR … SET. */
import type { AlterOperatorStmt, DefElem, DefineStmt } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { nameText, type QualifiedName, qualifiedName } from '../../catalog/name-resolver.ts';
import { FIRST_USER_OID } from '../../catalog/objects.ts';
import type { Operator, OperatorHints } from '../../catalog/routines.ts';
import { optionBoolean, strings, unwrapAll } from '../../parser/nodes.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { createObject, openObject } from '../schema/objects/gates.ts';
import { creationSchema, newMember } from '../schema/objects/placement.ts';
import { DefinitionOptions, optionName } from './definition-options.ts';
import { findOperator, operatorWithTypes, requireFunction, typeOid } from './lookup.ts';
import { invalidDefinition } from './signatures.ts';

const ALTERABLE = ['commutator', 'negator', 'restrict', 'join', 'hashes', 'merges'] as const;
const FIXED = ['leftarg', 'rightarg', 'function', 'procedure'];
const ALIASES = new Map([['procedure', 'function']]);
const MERGE_OPTIONS = ['sort1', 'sort2', 'ltcmp', 'gtcmp'];

export const NO_HINTS: OperatorHints = { restrict: 0, join: 0, hashes: false, merges: false };

type Link = 'commutator' | 'negator';
type Clauses = { readonly [Name in (typeof ALTERABLE)[number]]?: DefElem | undefined };

function findEstimator(catalog: Catalog, option: DefElem): number {
  if (!option.arg) return 0;
  const { internal, oid, int2, int4, float8 } = TypeOid;
  const isJoin = option.defname === 'join';
  const name = optionName(option);
  const argumentTypes = isJoin ? [internal, oid, internal, int2, internal] : [internal, oid, internal, int4];
  const routine = requireFunction(catalog, name, argumentTypes);
  if (routine.resultType === float8) return routine.oid;

  const message = `${isJoin ? 'join' : 'restriction'} estimator function ${nameText(name)} must return type float8`;
  throw new SqlError('invalid_object_definition', message);
}

function checkApplicable(catalog: Catalog, { left, routine }: Operator, hints: OperatorHints, clauses: Clauses): void {
  const abilities = { 'have join selectivity': hints.join, 'merge join': hints.merges, hash: hints.hashes };
  const refuse = (kind: string, claimed: Record<string, unknown>): void => {
    const ability = Object.keys(claimed).find((name) => claimed[name]);
    if (ability) throw invalidDefinition(`only ${kind} operators can ${ability}`);
  };

  if (left === 0) refuse('binary', { 'have commutators': clauses.commutator, ...abilities });
  if (catalog.get('routine', routine).resultType === TypeOid.bool) return;
  refuse('boolean', { 'have negators': clauses.negator, 'have restriction selectivity': hints.restrict, ...abilities });
}

/** Finds a commutator or a negator. If it does not exist yet, it is made as a shell without a function. */
function findLinked(context: CommandContext, operator: Operator, link: Link, name: QualifiedName): Operator {
  const { left, right } = link === 'negator' ? operator : { left: operator.right, right: operator.left };
  const found = operatorWithTypes(context.catalog, name, left, right);
  if (found?.oid === operator.oid && link === 'negator') throw invalidDefinition('operator cannot be its own negator');
  if (found) return found;

  const member = newMember(context, creationSchema(context, name), name.name);
  return createObject(context, {
    kind: 'operator',
    ...member,
    left,
    right,
    routine: 0,
    commutator: 0,
    negator: 0,
    hints: NO_HINTS,
  });
}

function unchangeable(name: string): SqlError {
  return invalidDefinition(`operator attribute "${name}" cannot be changed if it has already been set`);
}

function linkOperator(context: CommandContext, oid: number, link: Link, name: QualifiedName): void {
  const { catalog } = context;
  const operator = catalog.get('operator', oid);
  const other = findLinked(context, operator, link, name);

  const current = catalog.find('operator', operator[link]);
  const rival = catalog.find('operator', other[link]);
  if (current && current.oid !== other.oid) throw unchangeable(link);
  if (rival && rival.oid !== oid) {
    throw invalidDefinition(`${link} operator ${other.name} is already the ${link} of operator ${rival.name}`);
  }

  if (other.oid >= FIRST_USER_OID) catalog.put({ ...other, [link]: oid });
  catalog.put({ ...operator, [link]: other.oid });
}

function applyClauses(context: CommandContext, operator: Operator, clauses: Clauses): void {
  const { catalog } = context;
  const hints = { ...(operator.hints ?? NO_HINTS) };
  for (const name of ['restrict', 'join'] as const) {
    if (clauses[name]) hints[name] = findEstimator(catalog, clauses[name]);
  }
  for (const name of ['merges', 'hashes'] as const) {
    if (!clauses[name]) continue;
    if (hints[name] && !optionBoolean(clauses[name])) throw unchangeable(name);
    hints[name] = optionBoolean(clauses[name]);
  }

  checkApplicable(catalog, operator, hints, clauses);
  catalog.put({ ...operator, hints });
  for (const link of ['commutator', 'negator'] as const) {
    if (clauses[link]) linkOperator(context, operator.oid, link, optionName(clauses[link]));
  }
}

export function createOperator(context: CommandContext, statement: DefineStmt): void {
  const { session, catalog } = context;
  const name = qualifiedName(strings(statement.defnames));
  const schema = creationSchema(context, name);
  const options = new DefinitionOptions(
    session,
    statement.definition,
    'operator',
    [...ALTERABLE, ...FIXED, ...MERGE_OPTIONS],
    ALIASES,
  );

  const leftName = options.type('leftarg');
  const rightName = options.type('rightarg');
  if (leftName?.setof || rightName?.setof) throw invalidDefinition('SETOF type not allowed for operator argument');
  const functionName = options.name('function');
  if (!functionName) throw invalidDefinition('operator function must be specified');

  const left = leftName ? typeOid(session, leftName) : 0;
  const right = rightName ? typeOid(session, rightName) : 0;
  if (left === 0 && right === 0) throw invalidDefinition('operator argument types must be specified');
  if (right === 0) {
    throw invalidDefinition('operator right argument type must be specified', {
      detail: 'Postfix operators are not supported.',
    });
  }

  const routine = requireFunction(catalog, functionName, left === 0 ? [right] : [left, right]).oid;
  const shell = catalog
    .operatorsNamed(name.name)
    .find((each) => each.schema === schema && each.left === left && each.right === right);
  if (shell?.routine) throw new SqlError('duplicate_function', `operator ${name.name} already exists`);

  const hints = { ...NO_HINTS, merges: MERGE_OPTIONS.some((option) => options.get(option)) };
  const identity = shell ?? newMember(context, schema, name.name);
  const operator = createObject(context, {
    kind: 'operator',
    ...identity,
    left,
    right,
    routine,
    commutator: 0,
    negator: 0,
    hints,
  });
  applyClauses(context, operator, Object.fromEntries(ALTERABLE.map((option) => [option, options.get(option)])));
}

export function alterOperator(context: CommandContext, statement: AlterOperatorStmt): void {
  const operator = openObject(context, findOperator(context.session, present(statement.opername)));
  const options = unwrapAll(statement.options, 'DefElem');
  for (const { defname = '' } of options) {
    if (ALTERABLE.some((name) => name === defname)) continue;
    throw new SqlError(
      'syntax_error',
      `operator attribute "${defname}" ${FIXED.includes(defname) ? 'cannot be changed' : 'not recognized'}`,
    );
  }

  if (operator.oid < FIRST_USER_OID) throw notSupported('changing a built-in object');
  applyClauses(context, operator, Object.fromEntries(options.map((option) => [option.defname, option])));
}

/** Removes the links to an operator that is being dropped from its commutator and its negator. */
export function unlinkOperator({ catalog }: CommandContext, operator: Operator): void {
  for (const link of ['commutator', 'negator'] as const) {
    const other = operator[link] >= FIRST_USER_OID ? catalog.find('operator', operator[link]) : undefined;
    if (other?.[link] === operator.oid) catalog.put({ ...other, [link]: 0 });
  }
}
