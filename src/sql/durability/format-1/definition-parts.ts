/** Where the definitions of format 1 hold trees and values. It stored these parts as SQL text. */
import type { Value } from '../../../types/value.ts';
import type { CatalogObject, Column, PartitionBound, RangeLimit, Table } from '../../catalog/objects.ts';
import type { Routine, StandardBody } from '../../catalog/routines.ts';
import type { Expression } from '../../tree/expression.ts';
import type { Query } from '../../tree/query.ts';

/** What the names in an expression refer to: the columns of a relation, its OLD and NEW rows, or a domain's VALUE. */
export interface Subject {
  readonly oid: number;
  readonly hasVersions?: boolean;
}

export interface PartMapper {
  expression(expression: Expression, subject?: Subject): Expression;
  query(query: Query, columns: readonly Column[]): Query;
  body(body: StandardBody, routine: Routine): StandardBody;
  /** A value of a partition's bound, for the key part at that position. */
  boundValue(value: Value, table: Table, part: number): Value;
}

function mapBound(bound: PartitionBound, table: Table, mapper: PartMapper): PartitionBound {
  const limit = (each: RangeLimit, part: number): RangeLimit =>
    typeof each === 'string' ? each : { value: mapper.boundValue(each.value, table, part) };
  if (bound.kind === 'range') return { ...bound, from: bound.from.map(limit), to: bound.to.map(limit) };
  if (bound.kind === 'list') return { ...bound, values: bound.values.map((each) => mapper.boundValue(each, table, 0)) };
  return bound;
}

export function mapParts(object: CatalogObject, mapper: PartMapper): CatalogObject {
  const over = (expression: Expression | undefined, oid: number, hasVersions = false): Expression | undefined =>
    expression && mapper.expression(expression, { oid, hasVersions });
  const withExpression = <T extends { readonly expression: Expression }>(part: T, oid: number): T => ({
    ...part,
    expression: mapper.expression(part.expression, { oid }),
  });
  const mapColumns = (columns: readonly Column[]): Column[] =>
    columns.map((column) => ({ ...column, default: column.dropped ? undefined : over(column.default, object.oid) }));
  switch (object.kind) {
    case 'table': {
      const { oid, columns, partitionBound: bound } = object;
      const table = {
        ...object,
        columns: mapColumns(columns),
        partitionBound: bound && mapBound(bound, object, mapper),
      };
      if (table.form === 'ordinary') return table;
      if (table.form === 'materializedView') return { ...table, query: mapper.query(table.query, columns) };

      const parts = table.partitionKey.parts.map((part) => withExpression(part, oid));
      return { ...table, partitionKey: { ...table.partitionKey, parts } };
    }
    case 'view':
      return { ...object, columns: mapColumns(object.columns), query: mapper.query(object.query, object.columns) };
    case 'index': {
      const { keys, predicate, table } = object;
      return { ...object, keys: keys.map((key) => withExpression(key, table)), predicate: over(predicate, table) };
    }
    case 'type':
      return { ...object, default: object.default && mapper.expression(object.default) };
    case 'constraint':
      if (object.form !== 'check') return object;
      return { ...object, condition: mapper.expression(object.condition, { oid: object.subject }) };
    case 'statistics':
      return {
        ...object,
        expressions: object.expressions.map((each) => mapper.expression(each, { oid: object.table })),
      };
    case 'trigger':
      return { ...object, condition: over(object.condition, object.table, true) };
    case 'policy':
      return { ...object, using: over(object.using, object.table), check: over(object.check, object.table) };
    case 'routine': {
      const { defaults, definition } = object;
      return {
        ...object,
        defaults: defaults.map((each) => (typeof each === 'string' ? each : mapper.expression(each))),
        definition: definition && { ...definition, body: definition.body && mapper.body(definition.body, object) },
      };
    }
    default:
      return object;
  }
}
