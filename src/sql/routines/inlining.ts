/** Replaces the call of an SQL function that is one expression with that expression, under PostgreSQL's conditions. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Routine } from '../catalog/routines.ts';
import type { Session } from '../session/session.ts';
import { typeOf } from '../tree/builders.ts';
import type { Call, Expression } from '../tree/expression.ts';
import { findNode, mapArguments, replaceNodes, visitExpression } from '../tree/traversal.ts';
import { type CallTypes, resolveCallTypes } from './call-types.ts';
import { SqlFunction } from './sql-function.ts';

const MAX_NESTING = 8;
const VOLATILITIES = ['immutable', 'stable', 'volatile'];
const IMMUTABLE = VOLATILITIES.indexOf('immutable');
const STABLE = VOLATILITIES.indexOf('stable');
const VOLATILE = VOLATILITIES.indexOf('volatile');
/** The kinds of node that give null for a null input. */
const STRICT_KINDS = ['parameter', 'constant', 'relabel', 'textCast', 'collate', 'field', 'not'];

/**
 * Returns the body as one expression, or undefined if it is not one or has an error. An actual call reports that error.
 */
export function bodyAsExpression(session: Session, routine: Routine, types: CallTypes): Expression | undefined {
  try {
    return routine.language === 'sql' ? new SqlFunction(routine, types).asExpression(session) : undefined;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

function bodyOfCall(session: Session, call: Call): Expression | undefined {
  const routine = session.catalog.get('routine', call.routine);
  if (routine.language !== 'sql') return undefined;
  const inputs = call.arguments.map(({ type }) => type);
  return bodyAsExpression(session, routine, resolveCallTypes(session.catalog, routine, inputs, call.inputCollation));
}

function mayRecurse(session: Session, body: Expression, callers: readonly number[]): boolean {
  const recurses = (node: Expression): boolean => {
    if (node.kind !== 'call') return false;
    if (callers.includes(node.routine) || callers.length > MAX_NESTING) return true;
    const inner = bodyOfCall(session, node);
    return inner !== undefined && mayRecurse(session, inner, [...callers, node.routine]);
  };
  return findNode(body, recurses) !== undefined;
}

function volatilityOf(catalog: Catalog, node: Expression): number {
  if (node.kind === 'keyword' || node.kind === 'json') return STABLE;
  if (node.kind === 'nextValue') return VOLATILE;
  return 'routine' in node ? VOLATILITIES.indexOf(catalog.get('routine', node.routine).volatility) : IMMUTABLE;
}

/** Returns the expression to use in place of a call, or undefined if the call must stay. */
export function inlineCall(session: Session, call: Call): Expression | undefined {
  const { catalog } = session;
  const body = bodyOfCall(session, call);
  if (!body) return undefined;

  const { strict, volatility } = catalog.get('routine', call.routine);
  // The body must be as strict, and no more volatile, than the function is declared to be.
  const isStrict = (node: Expression): boolean =>
    node.kind === 'call' ? catalog.get('routine', node.routine).strict : STRICT_KINDS.includes(node.kind);
  const breaksDeclaration = (node: Expression): boolean =>
    volatilityOf(catalog, node) > VOLATILITIES.indexOf(volatility) || (strict && !isStrict(node));

  const uses = call.arguments.map(() => 0);
  visitExpression(body, {
    expression(node) {
      if (node.kind === 'parameter') uses[node.index] = present(uses[node.index]) + 1;
    },
  });

  // An argument prevents inlining if it would lose its null check, or cannot be moved or repeated.
  const preventsInlining = (argument: Expression, position: number): boolean => {
    const isRepeated = present(uses[position]) > 1;
    const cannotMove = (node: Expression): boolean =>
      node.kind === 'placeholder' ||
      (node.kind === 'call' && node.returnsSet === true) ||
      (isRepeated && (node.kind === 'subquery' || volatilityOf(catalog, node) === VOLATILE));
    return (strict && uses[position] === 0) || findNode(argument, cannotMove) !== undefined;
  };

  if (
    findNode(body, breaksDeclaration) ||
    call.arguments.some(preventsInlining) ||
    mayRecurse(session, body, [call.routine])
  ) {
    return undefined;
  }

  const value = replaceNodes(body, (node) => (node.kind === 'parameter' ? call.arguments[node.index] : undefined));
  const isAlike = value.type === call.type && value.collation === call.collation;
  return isAlike ? value : { kind: 'relabel', ...typeOf(call), arguments: [value], form: 'implicitCast' };
}

/**
 * Throws the error that PostgreSQL meets when it reads the bodies of an expression's SQL functions to inline them,
 * such as a name that is not on the search path. `seen` holds the functions that have been read.
 */
export function checkInlinedBodies(
  session: Session,
  expression: Expression | undefined,
  seen = new Set<number>(),
): void {
  const { catalog } = session;
  visitExpression(expression, {
    expression(node) {
      if (node.kind !== 'call' || seen.has(node.routine)) return;
      const routine = catalog.get('routine', node.routine);
      if (routine.language !== 'sql') return;
      seen.add(node.routine);

      const inputs = node.arguments.map(({ type }) => type);
      const types = resolveCallTypes(catalog, routine, inputs, node.inputCollation);
      const body = new SqlFunction(routine, types).asExpression(session);
      if (body && inlineCall(session, node)) checkInlinedBodies(session, body, seen);
    },
  });
}

export function withCallsInlined(session: Session, expression: Expression): Expression {
  const inlined = expression.kind === 'call' ? inlineCall(session, expression) : undefined;
  return inlined
    ? withCallsInlined(session, inlined)
    : mapArguments(expression, (part) => withCallsInlined(session, part));
}
