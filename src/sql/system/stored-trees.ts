/**
 * The values of type `pg_node_tree`. PostgreSQL writes out its internal trees, which clients only hand on to
 * `pg_get_expr`. Here such a value says where in the catalog the tree is.
 */

import type { TreePart } from '../catalog/object-kinds.ts';
import type { Session } from '../session/session.ts';
import type { Expression } from '../tree/expression.ts';
import { deparseOwnExpression } from './deparse/index.ts';
import { defaultText } from './deparse/routines.ts';
import { partitionBoundText } from './deparse/tables.ts';

export function storedTree(part: TreePart, oid: number, position = 0): string {
  return `{${part.toUpperCase()} :object ${oid} :position ${position}}`;
}

export const isComputed = (expression: Expression): boolean => expression.kind !== 'column';

/** Prints the tree that a `pg_node_tree` value points to. Returns undefined if that tree is no longer there. */
export function storedTreeText(session: Session, tree: string, pretty: boolean): string | undefined {
  const { catalog } = session;
  const [, part = '', oid, position] = /^\{(\w+) :object (\d+) :position (\d+)\}$/.exec(tree) ?? [];
  const object = catalog.object(Number(oid)) ?? catalog.find('routine', Number(oid));
  if (!object) return undefined;

  if (object.kind === 'table' && part === 'BOUND') return partitionBoundText(session, object);
  if (object.kind === 'routine') return object.defaults.map((value) => defaultText(session, value)).join(', ');

  const table = catalog.findRelation(catalog.kinds.holderOf(object) ?? object.oid)?.oid;
  const expressions =
    catalog.kinds.of(object.kind).expressions?.(object, part.toLowerCase() as TreePart, Number(position)) ?? [];
  const texts = expressions.flatMap((expression) =>
    expression ? deparseOwnExpression(session, expression, table, pretty) : [],
  );
  return texts.length > 0 ? texts.join(', ') : undefined;
}
