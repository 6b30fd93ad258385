/**
 * Turns a partition's bound into a condition, in the form that PostgreSQL prints. With the key `(a, b)`, the bound
 * `FROM (1, 5) TO (1, 9)` becomes `a IS NOT NULL AND b IS NOT NULL AND a = 1 AND b >= 5 AND b < 9`.
 */
import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Value } from '../../types/value.ts';
import { BOOLEAN, conjuncts, constant, logical, not, plainType, test, typeOf } from '../tree/builders.ts';
import type { Expression, OperatorConstruct } from '../tree/expression.ts';
import { builtIn } from './built-in-objects.ts';
import type { Catalog } from './catalog.ts';
import { translateExpression } from './inheritance.ts';
import {
  type PartitionBound,
  type PartitionKey,
  type PartitionKeyPart,
  partitionKeyOf,
  type RangeLimit,
  type Table,
} from './objects.ts';
import { type BoundOf, boundsOf, keyOrderings, listedValues, partitionsOf } from './partitions.ts';
import type { Comparison } from './routines.ts';
import { isPolymorphic } from './type-properties.ts';

/** Finds a comparison operator of a key part's operator class, and relabels the part to that operator's input type. */
function operatorOn(
  catalog: Catalog,
  part: PartitionKeyPart,
  name: Comparison,
): { readonly operand: Expression; readonly call: Omit<OperatorConstruct, 'kind' | 'arguments'> } {
  const { expression, collation } = part;
  const { inputType } = catalog.get('operatorClass', part.operatorClass);
  const operator = present(
    builtIn.operators.named(name).find(({ left, right }) => left === inputType && right === left),
  );

  const fits = expression.type === inputType || inputType === TypeOid.record || isPolymorphic(inputType);
  const operand: Expression = fits
    ? expression
    : { kind: 'relabel', type: inputType, typmod: -1, collation, arguments: [expression], form: 'explicitCast' };
  return {
    operand,
    call: { ...BOOLEAN, operator: operator.oid, routine: operator.routine, inputCollation: collation },
  };
}

function keyConstant({ expression, collation }: PartitionKeyPart, value: Value): Expression {
  return constant({ ...typeOf(expression), collation }, value);
}

function compare(catalog: Catalog, part: PartitionKeyPart, name: Comparison, value: Value): Expression {
  const { operand, call } = operatorOn(catalog, part, name);
  return { kind: 'call', form: 'operator', ...call, arguments: [operand, keyConstant(part, value)] };
}

function listCondition(catalog: Catalog, part: PartitionKeyPart, listed: readonly Value[]): Expression {
  const values = listed.filter((value) => value !== null);
  const { array, element } = catalog.type(part.expression.type);

  let matches = values.map((value) => compare(catalog, part, '=', value));
  if (values.length > 1 && array !== 0 && element === 0) {
    const { operand, call } = operatorOn(catalog, part, '=');
    const typed = { type: array, typmod: -1, collation: part.collation };
    const constants = values.map((value) => keyConstant(part, value));
    const list: Expression = { kind: 'array', ...typed, nested: false, arguments: constants };
    matches = [{ kind: 'anyElement', ...call, arguments: [operand, list] }];
  }

  const anyMatch = matches.length > 0 ? [logical('or', matches)] : [];
  const takesNull = listed.includes(null);
  return logical(takesNull ? 'or' : 'and', [test(part.expression, 'null', !takesNull), ...anyMatch]);
}

function rangeConditions(catalog: Catalog, key: PartitionKey, { from, to }: BoundOf<'range'>): Expression[] {
  const orderings = keyOrderings(catalog, key);
  const last = key.parts.length - 1;
  const valueAt = (limits: readonly RangeLimit[], i: number): Value => {
    const limit = limits[i];
    return typeof limit === 'object' ? limit.value : null;
  };
  const condition = (limits: readonly RangeLimit[], i: number, name: Comparison): Expression =>
    compare(catalog, present(key.parts[i]), name, valueAt(limits, i));

  // The leading parts whose lower and upper limits are equal become plain equalities.
  const start = orderings.findIndex((ordering, i) => {
    const lower = valueAt(from, i);
    const upper = valueAt(to, i);
    return i === last || lower === null || upper === null || ordering.compare(lower, upper) !== 0;
  });

  // Each side compares the other parts in dictionary order: `a > 1 OR (a = 1 AND b >= 5)`.
  const side = (limits: readonly RangeLimit[], nameAt: (i: number) => Comparison): Expression[] => {
    const arms: Expression[] = [];
    const equalities: Expression[] = [];
    for (let i = start; valueAt(limits, i) !== null; i++) {
      arms.push(logical('and', [...equalities, condition(limits, i, nameAt(i))]));
      equalities.push(condition(limits, i, '='));
    }
    return arms.length > 0 ? [logical('or', arms)] : [];
  };

  return [
    ...key.parts.slice(0, start).map((_, i) => condition(from, i, '=')),
    ...side(from, (i) => (i === last || from[i + 1] === 'minimum' ? '>=' : '>')),
    ...side(to, (i) => (to[i + 1] === 'maximum' ? '<=' : '<')),
  ];
}

function hashCondition(parent: Table, key: PartitionKey, { modulus, remainder }: BoundOf<'hash'>): Expression {
  const routine = present(builtIn.routines.named('satisfies_hash_partition')[0]).oid;
  const numbers = [modulus, remainder].map((value) => constant(plainType(TypeOid.int4), value));
  const parts = [constant(plainType(TypeOid.oid), parent.oid), ...numbers, ...key.parts.map((part) => part.expression)];
  return { kind: 'call', form: 'function', ...BOOLEAN, routine, inputCollation: 0, arguments: parts };
}

/** Returns a bound as a condition on the parent's columns, or undefined for a default partition without siblings. */
export function boundCondition(catalog: Catalog, parent: Table, bound: PartitionBound): Expression | undefined {
  const key = partitionKeyOf(parent);
  const notNull = key.parts.map(({ expression }) => test(expression, 'null', true));

  if (bound.kind === 'hash') return hashCondition(parent, key, bound);
  if (bound.kind === 'list') return listCondition(catalog, present(key.parts[0]), bound.values);
  if (bound.kind === 'range') return logical('and', [...notNull, ...rangeConditions(catalog, key, bound)]);

  // A default partition takes the rows that none of its siblings takes.
  if (key.strategy === 'list') {
    const values = listedValues(catalog, parent).map(({ value }) => value);
    return values.length > 0 ? not(listCondition(catalog, present(key.parts[0]), values)) : undefined;
  }

  const ranges = boundsOf(partitionsOf(catalog, parent), 'range');
  const taken = ranges.map((range) => logical('and', rangeConditions(catalog, key, range)));
  return taken.length > 0 ? not(logical('and', [...notNull, logical('or', taken)])) : undefined;
}

function makeConstraint(catalog: Catalog, oid: number): Expression | undefined {
  const table = catalog.get('table', oid);
  if (!table.partitionBound) return undefined;

  const parent = catalog.get('table', present(table.parents[0]));
  const parts = [partitionConstraint(catalog, parent), boundCondition(catalog, parent, table.partitionBound)];
  const all = parts.flatMap(conjuncts);
  return all.length > 0 ? translateExpression(logical('and', all), parent, table) : undefined;
}

/** The condition that the bounds of a partition and of its ancestors put on a row, over OWN_TABLE. */
export function partitionConstraint(catalog: Catalog, table: Table): Expression | undefined {
  return catalog.derived.partitionConstraints.get(table.oid, makeConstraint);
}
