/**
 * Lowers GROUP BY and aggregates. Above the aggregate operator, only its own slots can be read. So in
 * `SELECT a + 1, sum(b) FROM t GROUP BY a + 1`, both `a + 1` and `sum(b)` are replaced by slots of that operator.
 */
import { present } from '../../runtime/sql-error.ts';
import type { Aggregate, Expression, Slot } from '../tree/expression.ts';
import { ExpressionIndex } from '../tree/expression-index.ts';
import type { Select } from '../tree/query.ts';
import { mapArguments, sourcesOf } from '../tree/traversal.ts';
import type { Bindings } from './bindings.ts';
import { lower } from './lower-expressions.ts';
import type { Pipeline } from './pipeline.ts';
import type { AggregatePlan, Computed } from './plan.ts';

/** Adds the aggregate operator. It gains its aggregates as they are lowered through the bindings that this returns. */
export function lowerGrouping(bindings: Bindings, pipeline: Pipeline, select: Select): Bindings {
  const { planning } = bindings;
  const grouping = present(select.grouping);
  const computed = <E extends Expression>(expression: E): Computed<E> => ({
    slot: planning.newSlot(expression, { expression }),
    expression,
  });

  const written = grouping.keys.map((position) => present(select.targets[position]));
  const keys = pipeline.expandSets(written.map((key) => lower(bindings, key))).map(computed);

  const carried: Computed[] = [];
  const aggregates: Computed<Aggregate>[] = [];
  const groupings: AggregatePlan['groupings'][number][] = [];
  const sets = grouping.sets?.map((set) => set.map((position) => grouping.keys.indexOf(position)));
  pipeline.plan = { kind: 'aggregate', input: pipeline.plan, keys, sets, carried, aggregates, groupings };

  const ownSources = new Set(sourcesOf(select.from).map(({ source }) => source));
  // Two keys can be the same expression, and a constant is a key only where it stands in the select list.
  const keyIndex = new ExpressionIndex(written);
  const keyNumber = (node: Expression): number => {
    const first = keyIndex.positionOf(node);
    const identical = first < 0 ? -1 : written.indexOf(node, first);
    return identical >= 0 || node.kind === 'constant' ? identical : first;
  };

  const seen = new ExpressionIndex();
  const slotsOfSeen: Slot[] = [];
  // An aggregate or a carried column that is written several times is computed once.
  const once = <E extends Expression>(node: Expression, list: Computed<E>[], lowered: () => E): Slot => {
    const known = seen.positionOf(node);
    if (known >= 0) return present(slotsOfSeen[known]);

    const entry = computed(lowered());
    list.push(entry);
    seen.add(node);
    slotsOfSeen.push(entry.slot);
    return entry.slot;
  };

  return bindings.above((node, nested) => {
    if (node.kind === 'aggregate' && node.query === select.id) {
      return once(node, aggregates, () => mapArguments(node, (argument) => lower(bindings, argument)));
    }
    if (node.kind === 'grouping' && node.query === select.id) {
      const slot = planning.newSlot(node);
      groupings.push({ slot, keys: node.arguments.map(keyNumber) });
      return slot;
    }

    // In a subquery, only a plain column can stand for a key.
    const key = nested && node.kind !== 'column' ? undefined : keys[keyNumber(node)];
    if (key) return key.slot;

    // The analyzer has checked that the keys determine any other column of this query.
    if (node.kind === 'column' && ownSources.has(node.source)) return once(node, carried, () => lower(bindings, node));
    return undefined;
  });
}
