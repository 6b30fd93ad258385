/** Analyzes PARTITION BY, and protects the columns that a partition key uses. */
import type { PartitionElem, PartitionSpec } from '@pgsql/types';
import { SqlError } from '../../../../runtime/sql-error.ts';
import {
  columnPosition,
  type PartitionKey,
  type PartitionKeyPart,
  partitionKeyParts,
  type Relation,
  type Table,
} from '../../../catalog/objects.ts';
import { keyHashers } from '../../../catalog/partitions.ts';
import { unwrapAll } from '../../../parser/nodes.ts';
import { columnReference } from '../../../tree/builders.ts';
import { type Expression, isSystemColumn, OWN_TABLE, WHOLE_ROW } from '../../../tree/expression.ts';
import { resolveOperatorClass } from '../indexes/operator-classes.ts';
import { collatedKey } from '../indexes/shapes.ts';
import { badDefinition, badTable } from '../objects/errors.ts';
import { analyzeOver, isImmutable, ownPositions } from '../objects/expressions.ts';
import type { SchemaContext } from '../objects/gates.ts';
import type { PlacedColumn } from '../objects/relation-changes.ts';
import { checkStorable } from '../objects/type-objects.ts';

const MAX_KEY_PARTS = 32;

/** The column or expression of one part of the key. `number` counts the parts from 1, for messages. */
function keyValue(
  context: SchemaContext,
  table: Table,
  { name, expr, location }: PartitionElem,
  number: number,
): Expression {
  if (name === undefined) {
    const value = analyzeOver(context, table, 'partition key expressions', expr);
    checkStorable(context.catalog, `partition key column ${number}`, value.type);
    return value;
  }

  const position = columnPosition(table, name);
  const column = table.columns[position];
  if (column) return columnReference(column, OWN_TABLE, position);
  if (isSystemColumn(name)) throw badDefinition(`cannot use system column "${name}" in partition key`, { location });
  throw new SqlError('undefined_column', `column "${name}" named in partition key does not exist`, { location });
}

function analyzePart(
  context: SchemaContext,
  table: Table,
  element: PartitionElem,
  number: number,
  method: string,
): PartitionKeyPart {
  const { catalog } = context;
  const value = keyValue(context, table, element, number);
  const positions = ownPositions(value);
  if (positions.some((position) => position < 0 && position !== WHOLE_ROW)) {
    throw badDefinition('partition key expressions cannot contain system column references');
  }

  const generated = table.columns.find(
    (column, i) => column.generated && (positions.includes(i) || positions.includes(WHOLE_ROW)),
  );
  if (generated) {
    throw badDefinition('cannot use generated column in partition key', {
      detail: `Column "${generated.name}" is a generated column.`,
      location: element.location,
    });
  }

  if (!isImmutable(context, value)) {
    throw badDefinition('functions in partition key expression must be marked IMMUTABLE');
  }
  if (positions.length === 0) throw badDefinition('cannot use constant expression as partition key');

  const key = collatedKey(catalog, value, element.collation, 'partition');
  const hint = `You must specify a ${method} operator class or define a default ${method} operator class for the data type.`;
  return { ...key, operatorClass: resolveOperatorClass(catalog, element.opclass, value.type, method, hint).oid };
}

function strategyOf({ strategy }: PartitionSpec): PartitionKey['strategy'] {
  if (strategy === 'PARTITION_STRATEGY_HASH') return 'hash';
  return strategy === 'PARTITION_STRATEGY_RANGE' ? 'range' : 'list';
}

export function analyzePartitionKey(context: SchemaContext, table: Table, syntax: PartitionSpec): PartitionKey {
  const strategy = strategyOf(syntax);
  const elements = unwrapAll(syntax.partParams, 'PartitionElem');
  if (elements.length > MAX_KEY_PARTS) {
    throw new SqlError('too_many_columns', `cannot partition using more than ${MAX_KEY_PARTS} columns`);
  }
  if (strategy === 'list' && elements.length > 1) {
    throw badDefinition('cannot use "list" partition strategy with more than one column');
  }

  const method = strategy === 'hash' ? 'hash' : 'btree';
  const parts = elements.map((element, i) => analyzePart(context, table, element, i + 1, method));

  // Looking up the hash functions makes a type that has none here fail now, and not at the first row.
  if (strategy === 'hash') keyHashers(context.catalog, { strategy, parts });
  return { strategy, parts };
}

export function checkNotInPartitionKey(
  relation: Relation,
  { name, position }: PlacedColumn,
  verb: 'drop' | 'alter',
): void {
  const positions = partitionKeyParts(relation).flatMap(({ expression }) => ownPositions(expression));
  if (!positions.includes(position) && !positions.includes(WHOLE_ROW)) return;
  const message = `cannot ${verb} column "${name}" because it is part of the partition key of relation "${relation.name}"`;
  throw badTable(message);
}
