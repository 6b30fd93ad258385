/** The functions that print the definition of an object. Given an OID that names no such object, they return null. */

import { present, SqlError } from '../../../runtime/sql-error.ts';
import { SqlArray } from '../../../types/value.ts';
import { Key } from '../../catalog/object-keys.ts';
import { qualified } from '../../catalog/object-names.ts';
import {
  type CatalogObject,
  columnPosition,
  type ObjectOfKind,
  type Sequence,
  type Table,
} from '../../catalog/objects.ts';
import { partitionConstraint } from '../../catalog/partition-constraints.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import type { CallContext } from '../../functions/call-context.ts';
import { catalogOf, sessionOf } from '../../functions/session-access.ts';
import type { Session } from '../../session/session.ts';
import { deparseOwnExpression } from '../deparse/index.ts';
import type { Style } from '../deparse/printer.ts';
import {
  argumentsText,
  parameterDefault,
  resultText,
  routineDefinition,
  standardBodyText,
} from '../deparse/routines.ts';
import {
  constraintDefinition,
  indexColumnText,
  indexDefinition,
  partitionKeyDefinition,
  relationText,
  statisticsColumns,
  statisticsDefinition,
  viewDefinition,
} from '../deparse/tables.ts';
import { triggerDefinition } from '../deparse/triggers.ts';
import { relationNamed } from '../object-identifiers.ts';
import { findListedConstraint } from '../relation-details.ts';
import { storedTreeText } from '../stored-trees.ts';

type Kind = CatalogObject['kind'];

function printed<K extends Kind, T>(
  kind: K,
  oid: number,
  context: CallContext,
  print: (session: Session, object: ObjectOfKind<K>) => T | undefined,
): T | null {
  const session = sessionOf(context);
  const object = session.catalog.find(kind, oid);
  return object ? (print(session, object) ?? null) : null;
}

function printer<K extends Kind>(
  name: string,
  kind: K,
  print: (session: Session, object: ObjectOfKind<K>) => string | undefined,
): Builtin {
  return scalar(name, ['oid'], 'text', (oid, context) => printed(kind, oid, context, print));
}

function constraintText(oid: number, pretty: boolean, context: CallContext): string | null {
  const constraint = findListedConstraint(catalogOf(context), oid);
  return constraint ? constraintDefinition(sessionOf(context), constraint, pretty) : null;
}

function viewText(view: number | string, style: Style, context: CallContext): string | null {
  const session = sessionOf(context);
  const relation = typeof view === 'number' ? session.catalog.findRelation(view) : relationNamed(session.catalog, view);
  return (relation && viewDefinition(session, relation, style)) ?? null;
}

/** The only rules are those that stand for the queries of views. */
function ruleText(oid: number, pretty: boolean, context: CallContext): string | null {
  const catalog = catalogOf(context);
  const query = viewText(oid, { pretty }, context);
  if (query === null) return null;

  const view = relationText(catalog, catalog.relation(oid), pretty);
  return `CREATE RULE "_RETURN" AS\n    ON SELECT TO ${view} DO INSTEAD ${query}`;
}

function partitionConstraintText(session: Session, table: Table): string | undefined {
  const condition = partitionConstraint(session.catalog, table);
  return condition && deparseOwnExpression(session, condition, table.oid);
}

function serialSequence(table: string, column: string, context: CallContext): string | null {
  const catalog = catalogOf(context);
  const relation = relationNamed(catalog, table);
  const position = columnPosition(relation, column);
  if (position < 0) {
    throw new SqlError('undefined_column', `column "${column}" of relation "${relation.name}" does not exist`);
  }

  const sequence = catalog
    .withKey<Sequence>(Key.sequencesOf(relation.oid))
    .find(({ ownedBy }) => present(ownedBy).position === position);
  return sequence ? qualified(catalog, sequence) : null;
}

function expressionText(tree: string, table: number, pretty: boolean, context: CallContext): string | null {
  const session = sessionOf(context);
  if (tree.startsWith('{QUERY')) {
    throw new SqlError('invalid_parameter_value', 'input is a query rather than an expression');
  }
  if (table !== 0 && !session.catalog.findRelation(table)) return null;
  return storedTreeText(session, tree, pretty) ?? null;
}

export function definitionFunctions(): Builtin[] {
  return [
    scalar('pg_get_expr', ['pg_node_tree', 'oid'], 'text', (tree, table, context) =>
      expressionText(tree, table, false, context),
    ),
    scalar('pg_get_expr', ['pg_node_tree', 'oid', 'bool'], 'text', expressionText),

    scalar('pg_get_constraintdef', ['oid'], 'text', (oid, context) => constraintText(oid, false, context)),
    scalar('pg_get_constraintdef', ['oid', 'bool'], 'text', constraintText),
    printer('pg_get_triggerdef', 'trigger', triggerDefinition),
    scalar('pg_get_triggerdef', ['oid', 'bool'], 'text', (oid, pretty, context) =>
      printed('trigger', oid, context, (session, trigger) => triggerDefinition(session, trigger, pretty)),
    ),
    printer('pg_get_indexdef', 'index', indexDefinition),
    scalar('pg_get_indexdef', ['oid', 'int4', 'bool'], 'text', (oid, column, pretty, context) =>
      printed('index', oid, context, (session, index) =>
        column === 0 ? indexDefinition(session, index, pretty) : indexColumnText(session, index, column - 1, pretty),
      ),
    ),

    ...(['oid', 'text'] as const).flatMap((type) => [
      scalar('pg_get_viewdef', [type], 'text', (view, context) => viewText(view, {}, context)),
      scalar('pg_get_viewdef', [type, 'bool'], 'text', (view, pretty, context) => viewText(view, { pretty }, context)),
    ]),
    scalar('pg_get_viewdef', ['oid', 'int4'], 'text', (view, wrapColumn, context) =>
      viewText(view, { pretty: true, wrapColumn }, context),
    ),
    scalar('pg_get_ruledef', ['oid'], 'text', (oid, context) => ruleText(oid, false, context)),
    scalar('pg_get_ruledef', ['oid', 'bool'], 'text', ruleText),

    printer('pg_get_partkeydef', 'table', partitionKeyDefinition),
    printer('pg_get_partition_constraintdef', 'table', partitionConstraintText),
    printer('pg_get_statisticsobjdef', 'statistics', statisticsDefinition),
    printer('pg_get_statisticsobjdef_columns', 'statistics', statisticsColumns),
    scalar('pg_get_statisticsobjdef_expressions', ['oid'], 'text[]', (oid, context) =>
      printed('statistics', oid, context, (session, { expressions, table }) =>
        expressions.length > 0
          ? SqlArray.of(expressions.map((each) => deparseOwnExpression(session, each, table)))
          : undefined,
      ),
    ),

    printer('pg_get_functiondef', 'routine', routineDefinition),
    printer('pg_get_function_arguments', 'routine', (session, routine) => argumentsText(session, routine, true)),
    printer('pg_get_function_identity_arguments', 'routine', (session, routine) =>
      argumentsText(session, routine, false),
    ),
    printer('pg_get_function_result', 'routine', resultText),
    printer('pg_get_function_sqlbody', 'routine', standardBodyText),
    scalar('pg_get_function_arg_default', ['oid', 'int4'], 'text', (oid, number, context) =>
      printed('routine', oid, context, (session, routine) => parameterDefault(session, routine, number - 1)),
    ),
    scalar('pg_get_serial_sequence', ['text', 'text'], 'text', serialSequence),
  ];
}
