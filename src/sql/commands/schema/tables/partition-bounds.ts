/** Analyzes FOR VALUES, and checks that a new bound does not overlap the bounds of the other partitions. */
import { isDeepStrictEqual } from 'node:util';
import type { Node, PartitionBoundSpec } from '@pgsql/types';
import { present } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Value } from '../../../../types/value.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { formatType } from '../../../catalog/object-names.ts';
import {
  type PartitionBound,
  type PartitionKeyPart,
  partitionKeyOf,
  type RangeLimit,
  type Table,
} from '../../../catalog/objects.ts';
import {
  type BoundOf,
  boundsOf,
  checkHashBound,
  compareLimits,
  defaultPartitionOf,
  keyOrderings,
  partitionFinder,
  partitionsOf,
} from '../../../catalog/partitions.ts';
import { locationOf, match } from '../../../parser/nodes.ts';
import { deparseOwnExpression } from '../../../system/deparse/index.ts';
import { rangeLimitsText } from '../../../system/deparse/tables.ts';
import { keyPosition } from '../indexes/shapes.ts';
import { badDefinition, badTable, mismatch } from '../objects/errors.ts';
import { analyzeOver, tryAssign } from '../objects/expressions.ts';
import type { SchemaContext } from '../objects/gates.ts';
import { computeValue } from '../stored-rows.ts';

function* boundValue(context: SchemaContext, parent: Table, part: PartitionKeyPart, node: Node): Task<Value> {
  const { expression } = part;
  const value = tryAssign(context, analyzeOver(context, undefined, 'partition bound', node), expression);
  if (value) return value.kind === 'constant' ? value.value : yield* computeValue(context, value);

  const name = parent.columns[keyPosition(part)]?.name ?? deparseOwnExpression(context.session, expression, parent.oid);
  const message = `specified value cannot be cast to type ${formatType(context.catalog, expression.type)} for column "${name}"`;
  throw mismatch(message, { location: locationOf(node) });
}

function* rangeLimit(context: SchemaContext, parent: Table, part: PartitionKeyPart, node: Node): Task<RangeLimit> {
  // The grammar gives MINVALUE and MAXVALUE as references to columns.
  const fields = match(node, 'ColumnRef')?.fields;
  const word = fields?.length === 1 ? match(fields[0], 'String')?.sval : undefined;
  if (word === 'minvalue') return 'minimum';
  if (word === 'maxvalue') return 'maximum';

  const value = yield* boundValue(context, parent, part, node);
  if (value === null) throw badDefinition('cannot specify NULL in range bound');
  return { value };
}

function* rangeLimits(context: SchemaContext, parent: Table, nodes: readonly Node[]): Task<RangeLimit[]> {
  const limits: RangeLimit[] = [];
  for (const [i, node] of nodes.entries()) {
    const limit = yield* rangeLimit(context, parent, present(partitionKeyOf(parent).parts[i]), node);
    const previous = limits.at(-1);
    if (typeof previous === 'string' && limit !== previous) {
      const keyword = previous === 'minimum' ? 'MINVALUE' : 'MAXVALUE';
      throw mismatch(`every bound following ${keyword} must also be ${keyword}`, { location: locationOf(node) });
    }
    limits.push(limit);
  }
  return limits;
}

export function* analyzeBound(context: SchemaContext, parent: Table, syntax: PartitionBoundSpec): Task<PartitionBound> {
  const { strategy, parts } = partitionKeyOf(parent);
  const { modulus = 0, remainder = 0, lowerdatums: lower = [], upperdatums: upper = [] } = syntax;
  if (syntax.is_default) {
    if (strategy === 'hash') throw badTable('a hash-partitioned table may not have a default partition');
    return { kind: 'default' };
  }

  // The syntax tree gives the strategy by its first letter.
  if (syntax.strategy !== strategy[0]) {
    throw badTable(`invalid bound specification for a ${strategy} partition`, { location: syntax.location });
  }

  if (strategy === 'hash') {
    checkHashBound(modulus, remainder, badTable);
    return { kind: 'hash', modulus, remainder };
  }

  if (strategy === 'list') {
    const values: Value[] = [];
    for (const node of syntax.listdatums ?? []) {
      const value = yield* boundValue(context, parent, present(parts[0]), node);
      if (!values.some((other) => isDeepStrictEqual(other, value))) values.push(value);
    }
    return { kind: 'list', values };
  }

  if (lower.length !== parts.length) throw badTable('FROM must specify exactly one value per partitioning column');
  if (upper.length !== parts.length) throw badTable('TO must specify exactly one value per partitioning column');
  return {
    kind: 'range',
    from: yield* rangeLimits(context, parent, lower),
    to: yield* rangeLimits(context, parent, upper),
  };
}

function misfitModulus(modulus: number, relation: string, other: { modulus: number; table: Table }): Error {
  return badDefinition('every hash partition modulus must be a factor of the next larger modulus', {
    detail: `The new modulus ${modulus} is not ${relation} ${other.modulus}, the modulus of existing partition "${other.table.name}".`,
  });
}

/** The partition that a new hash bound would overlap. The next two functions do the same for ranges and lists. */
function hashRival(catalog: Catalog, parent: Table, { modulus, remainder }: BoundOf<'hash'>): Table | undefined {
  // The bounds are sorted by modulus and remainder, so the new modulus need only fit its two neighbours.
  const bounds = boundsOf(partitionsOf(catalog, parent), 'hash');
  const at = bounds.findLastIndex((other) => (other.modulus - modulus || other.remainder - remainder) <= 0);
  const before = bounds[at];
  const after = bounds[at + 1];
  if (before && modulus % before.modulus !== 0) throw misfitModulus(modulus, 'divisible by', before);
  if (after && after.modulus % modulus !== 0) throw misfitModulus(modulus, 'a factor of', after);

  return bounds
    .filter((other) => (other.remainder - remainder) % Math.min(modulus, other.modulus) === 0)
    .sort((a, b) => a.remainder - b.remainder)[0]?.table;
}

function rangeRival(
  context: SchemaContext,
  parent: Table,
  name: string,
  { from, to }: BoundOf<'range'>,
): Table | undefined {
  const { session, catalog } = context;
  const key = partitionKeyOf(parent);
  const orderings = keyOrderings(catalog, key);
  if (compareLimits(orderings, from, to) >= 0) {
    const lower = rangeLimitsText(session, key, from);
    const upper = rangeLimitsText(session, key, to);
    throw badDefinition(`empty range bound specified for partition "${name}"`, {
      detail: `Specified lower bound ${lower} is greater than or equal to upper bound ${upper}.`,
    });
  }

  return boundsOf(partitionsOf(catalog, parent), 'range').find(
    (other) => compareLimits(orderings, other.from, to) < 0 && compareLimits(orderings, from, other.to) < 0,
  )?.table;
}

function listRival(catalog: Catalog, parent: Table, { values }: BoundOf<'list'>): Table | undefined {
  const find = partitionFinder(catalog, parent);
  return values.map((value) => find([value])).find((partition) => partition?.partitionBound?.kind === 'list');
}

export function checkBoundIsFree(context: SchemaContext, parent: Table, name: string, bound: PartitionBound): void {
  const { catalog } = context;
  if (bound.kind === 'default') {
    const existing = defaultPartitionOf(catalog, parent);
    if (!existing) return;
    throw badDefinition(`partition "${name}" conflicts with existing default partition "${existing.name}"`);
  }

  let rival: Table | undefined;
  if (bound.kind === 'hash') rival = hashRival(catalog, parent, bound);
  else if (bound.kind === 'list') rival = listRival(catalog, parent, bound);
  else rival = rangeRival(context, parent, name, bound);
  if (rival) throw badDefinition(`partition "${name}" would overlap partition "${rival.name}"`);
}
