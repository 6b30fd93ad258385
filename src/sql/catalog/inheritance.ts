/** The columns and constraints that a table inherits. They are matched to those of its parents by name. */
import { typeOf } from '../tree/builders.ts';
import { type Expression, OWN_TABLE, WHOLE_ROW } from '../tree/expression.ts';
import { replaceNodes } from '../tree/traversal.ts';
import type { Catalog } from './catalog.ts';
import { type Constraint, columnPosition, type NotNullConstraint, type Relation, type Table } from './objects.ts';

export function parentsOf(catalog: Catalog, relation: Relation): Table[] {
  return relation.kind === 'table' ? relation.parents.map((parent) => catalog.get('table', parent)) : [];
}

/** The parents that have a column of this name. */
export function parentsWithColumn(catalog: Catalog, relation: Relation, name: string): Table[] {
  return parentsOf(catalog, relation).filter((parent) => columnPosition(parent, name) >= 0);
}

export function notNullConstraint(catalog: Catalog, table: Relation, position: number): NotNullConstraint | undefined {
  return catalog
    .constraintsOf(table.oid)
    .find((found): found is NotNullConstraint => found.form === 'notNull' && found.columns[0] === position);
}

/** For each column of `from`, its position in `to`, or -1 if it is dropped or `to` has none of that name. */
export function matchingPositions(from: Relation, to: Relation): number[] {
  return from.columns.map(({ name, dropped }) => (dropped ? -1 : columnPosition(to, name)));
}

/** The constraint of `relative`, a parent or a child of `table`, that stands for a check or not-null of `table`. */
export function matchingConstraint(
  catalog: Catalog,
  table: Table,
  { form, name, columns }: Constraint,
  relative: Table,
): Constraint | undefined {
  if (form === 'check') {
    return catalog.constraintsOf(relative.oid).find((other) => other.form === 'check' && other.name === name);
  }

  const column = form === 'notNull' ? table.columns[columns[0] ?? -1] : undefined;
  return column && notNullConstraint(catalog, relative, columnPosition(relative, column.name));
}

/** The constraints of parent tables that a constraint stems from. */
export function inheritedConstraints(catalog: Catalog, constraint: Constraint): Constraint[] {
  if (constraint.parent !== undefined) return [catalog.get('constraint', constraint.parent)];
  const table = catalog.find('table', constraint.subject);
  if (!table) return [];

  return parentsOf(catalog, table)
    .flatMap((parent) => matchingConstraint(catalog, table, constraint, parent) ?? [])
    .filter(({ noInherit }) => !noInherit);
}

/** Rewrites an expression over the OWN_TABLE of `from` for a table that has the same columns in other positions. */
export function translateExpression(expression: Expression, from: Relation, to: Table): Expression {
  const positions = matchingPositions(from, to);
  return replaceNodes(expression, (node) => {
    if (node.kind !== 'column' || node.source !== OWN_TABLE) return undefined;
    if (node.position !== WHOLE_ROW) return { ...node, position: positions[node.position] ?? node.position };
    return { kind: 'parentCast', ...typeOf(node), form: 'implicitCast', arguments: [{ ...node, type: to.rowType }] };
  });
}
