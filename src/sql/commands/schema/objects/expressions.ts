/** Analyzes and checks the expressions that definitions hold: defaults, generation expressions, checks and keys. */

import type { Node } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import { TypeOid } from '../../../../types/type-oids.ts';
import { Analysis } from '../../../analyzer/analysis.ts';
import type { Clause } from '../../../analyzer/clauses.ts';
import { type TargetType, tryCoerce } from '../../../analyzer/coercion.ts';
import { analyzeCondition, analyzeExpression } from '../../../analyzer/expressions.ts';
import { dependsOnSession } from '../../../analyzer/json/mutability.ts';
import { Scope } from '../../../analyzer/scope.ts';
import { ownTableScope } from '../../../analyzer/scope-items.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { facts } from '../../../catalog/facts.ts';
import { translateExpression } from '../../../catalog/inheritance.ts';
import { formatType } from '../../../catalog/object-names.ts';
import { type Column, FIRST_USER_OID, type Relation, type Table } from '../../../catalog/objects.ts';
import { baseType } from '../../../catalog/type-properties.ts';
import { withCallsInlined } from '../../../routines/inlining.ts';
import { constant, plainType } from '../../../tree/builders.ts';
import {
  type ColumnReference,
  type Expression,
  OWN_TABLE,
  SYSTEM_COLUMNS,
  WHOLE_ROW,
} from '../../../tree/expression.ts';
import { findNode, visitExpression } from '../../../tree/traversal.ts';
import { badDefinition, mismatch } from './errors.ts';
import type { SchemaContext } from './gates.ts';

/** Analyzes an expression that may read the columns of `table`, if one is given. */
export function analyzeOver(
  { session }: SchemaContext,
  table: Relation | undefined,
  clause: Clause,
  node: Node | undefined,
): Expression {
  const analysis = new Analysis(session);
  const scope = table ? ownTableScope(analysis, table, clause) : new Scope(analysis, undefined, clause);
  return analyzeExpression(scope, node);
}

/** Analyzes a Boolean expression over a table. `construct` is the keyword that error messages name. */
export function conditionOver(
  { session }: SchemaContext,
  table: Relation,
  clause: Clause,
  node: Node,
  construct: string,
): Expression {
  return analyzeCondition(ownTableScope(new Analysis(session), table, clause), clause, node, construct);
}

/** Converts a value as an assignment would, or returns undefined if no cast allows that. */
export function tryAssign({ session }: SchemaContext, value: Expression, target: TargetType): Expression | undefined {
  return tryCoerce(new Analysis(session), value, target, 'assignment');
}

function ownColumns(expression: Expression | undefined): ColumnReference[] {
  const found: ColumnReference[] = [];
  visitExpression(expression, {
    expression(node) {
      if (node.kind === 'column' && node.source === OWN_TABLE) found.push(node);
    },
  });
  return found;
}

/** The distinct positions of the columns that an expression reads. System columns and the whole row are negative. */
export function ownPositions(expression: Expression | undefined): number[] {
  return [...new Set(ownColumns(expression).map(({ position }) => position))];
}

/** Translates an expression for another table, and refuses a reference to the whole row. `what` names its holder. */
export function copiedExpression(expression: Expression, from: Relation, to: Table, what: string): Expression {
  if (!ownPositions(expression).includes(WHOLE_ROW)) return translateExpression(expression, from, to);
  throw postgresRefuses('cannot convert whole-table reference', {
    detail: `${what} contains a whole-row reference to table "${from.name}".`,
  });
}

/** The volatilities as numbers, so that the greatest of several can be taken. */
const RANKS = { immutable: 0, stable: 1, volatile: 2 } as const;

/** How volatile it is to read or print a type's values. Types without a built-in routine for that count as stable. */
function conversionRank(catalog: Catalog, type: number, direction: 'input' | 'output'): number {
  const oid = baseType(catalog, type);
  const routine = facts.types.get(oid)?.[direction];
  return routine ? RANKS[catalog.get('routine', routine).volatility] : RANKS.stable;
}

/** The volatility of one node of an expression, without its arguments. */
function volatilityRank(catalog: Catalog, node: Expression): number {
  if (node.kind === 'nextValue') return RANKS.volatile;
  if (node.kind === 'keyword' || (node.kind === 'json' && dependsOnSession(catalog, node))) return RANKS.stable;
  if (node.kind === 'textCast') {
    return Math.max(
      conversionRank(catalog, node.arguments[0].type, 'output'),
      conversionRank(catalog, node.type, 'input'),
    );
  }
  if (!('routine' in node)) return RANKS.immutable;

  const { oid, name, volatility } = catalog.get('routine', node.routine);
  // PostgreSQL inlines these two, which leaves only the cast to text.
  if (oid < FIRST_USER_OID && (name === 'textanycat' || name === 'anytextcat')) {
    return Math.max(...node.arguments.map(({ type }) => conversionRank(catalog, type, 'output')));
  }
  return RANKS[volatility];
}

export function isImmutable({ session, catalog }: SchemaContext, expression: Expression): boolean {
  return !findNode(withCallsInlined(session, expression), (node) => volatilityRank(catalog, node) > RANKS.immutable);
}

/** Refuses every system column but `tableoid`, which is the only one that is known before a row is stored. */
export function refuseSystemColumns(expression: Expression, message: (name: string) => string): void {
  for (const { position, location } of ownColumns(expression)) {
    const name = Object.entries(SYSTEM_COLUMNS).find(([, candidate]) => candidate === position)?.[0];
    if (name && name !== 'tableoid') throw new SqlError('invalid_column_reference', message(name), { location });
  }
}

function checkGeneration(context: SchemaContext, table: Relation, column: Column, expression: Expression): void {
  refuseSystemColumns(expression, (name) => `cannot use system column "${name}" in column generation expression`);

  for (const { position, location } of ownColumns(expression)) {
    if (position === WHOLE_ROW) {
      const detail = 'This would cause the generated column to depend on its own value.';
      throw badDefinition('cannot use whole-row variable in column generation expression', { detail, location });
    }
    const used = table.columns[position];
    if (used?.generated) {
      const message = `cannot use generated column "${used.name}" in column generation expression`;
      const detail = 'A generated column cannot reference another generated column.';
      throw badDefinition(message, { detail, location });
    }
  }

  if (!isImmutable(context, expression)) throw badDefinition('generation expression is not immutable');
  if (column.generated === 'virtual') checkOnlyBuiltIns(expression);
}

/** A virtual generated column may use no user-defined function or type. */
function checkOnlyBuiltIns(expression: Expression): void {
  const callsUser = (node: Expression): boolean => 'routine' in node && node.routine >= FIRST_USER_OID;
  const foreign = findNode(expression, (node) => callsUser(node) || node.type >= FIRST_USER_OID);
  if (!foreign) return;

  const what = callsUser(foreign) ? 'function' : 'type';
  throw postgresRefuses(`generation expression uses user-defined ${what}`, {
    detail: `Virtual generated columns that make use of user-defined ${what}s are not yet supported.`,
    location: foreign.location,
  });
}

/** Analyzes the default of a column or a domain, or a generation expression. A default of NULL gives undefined. */
export function analyzeDefault(
  context: SchemaContext,
  table: Relation | undefined,
  column: Column,
  node: Node,
): Expression | undefined {
  const { catalog } = context;
  const value = column.generated
    ? analyzeOver(context, table, 'column generation expressions', node)
    : analyzeOver(context, undefined, 'DEFAULT expressions', node);
  if (column.generated && table) checkGeneration(context, table, column, value);

  const assigned = tryAssign(context, value, column);
  if (!assigned) {
    const message = `column "${column.name}" is of type ${formatType(catalog, column.type)} but default expression is of type ${formatType(catalog, value.type)}`;
    throw mismatch(message, { hint: 'You will need to rewrite or cast the expression.' });
  }

  const isNull = assigned.kind === 'constant' && assigned.value === null;
  return isNull && !column.generated ? undefined : assigned;
}

/** The default of a serial column: `nextval('sequence'::regclass)`, converted to the column's type. */
export function serialDefault(context: SchemaContext, sequence: number, column: Column): Expression | undefined {
  const routine = present(context.catalog.routinesNamed('nextval')[0], 'nextval').oid;
  const name = constant(plainType(TypeOid.regclass), sequence);
  const call: Expression = {
    kind: 'call',
    form: 'function',
    ...plainType(TypeOid.int8),
    routine,
    inputCollation: 0,
    arguments: [name],
  };
  return tryAssign(context, call, column);
}
