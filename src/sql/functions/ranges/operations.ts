/** The operators, accessors and aggregates of ranges and multiranges. */

import {
  intersectMultiranges,
  Multirange,
  makeMultirange,
  multirangeContains,
  multirangeContainsValue,
  multirangesOverlap,
  subtractMultiranges,
} from '../../../types/range/multirange.ts';
import { Range, RangeType } from '../../../types/range/range.ts';
import { aggregate, type Builtin, scalar, scalarFor, setOf, type TypeName, type ValueOf } from '../builtin.ts';

type Kind = 'anyrange' | 'anymultirange';
type Operation<T, Result> = (type: RangeType, a: T, b: T) => Result;

const KINDS: readonly Kind[] = ['anyrange', 'anymultirange'];

function hullOf(value: Range | Multirange): Range {
  return value instanceof Range ? value : value.hull;
}

function asMultirange(value: Range | Multirange): Multirange {
  return value instanceof Range ? Multirange.of(value) : value;
}

function binary<A extends TypeName, B extends TypeName, R extends TypeName>(
  name: string,
  operands: readonly [A, B],
  result: R,
  operation: (type: RangeType, a: ValueOf<A>, b: ValueOf<B>) => ValueOf<R>,
): Builtin {
  return scalarFor(name, operands, result, (call) => {
    const type = RangeType.of(call.argumentType(operands[0] === 'anyelement' ? 1 : 0));
    return (a, b) => operation(type, a, b);
  });
}

/**
 * A predicate for all four pairings of ranges and multiranges. Without `onMultiranges`, only the outer bounds count.
 */
function predicate(
  verb: string,
  onRanges: Operation<Range, boolean>,
  onMultiranges?: Operation<Multirange, boolean>,
): Builtin[] {
  const mixed: Operation<Range | Multirange, boolean> = onMultiranges
    ? (type, a, b) => onMultiranges(type, asMultirange(a), asMultirange(b))
    : (type, a, b) => onRanges(type, hullOf(a), hullOf(b));
  return [
    binary(`range_${verb}`, ['anyrange', 'anyrange'], 'bool', onRanges),
    binary(`range_${verb}_multirange`, ['anyrange', 'anymultirange'], 'bool', mixed),
    binary(`multirange_${verb}_range`, ['anymultirange', 'anyrange'], 'bool', mixed),
    binary(`multirange_${verb}_multirange`, ['anymultirange', 'anymultirange'], 'bool', mixed),
  ];
}

function predicates(): Builtin[] {
  return [
    ...predicate('contains', (type, a, b) => type.contains(a, b), multirangeContains),
    ...predicate(
      'contained_by',
      (type, a, b) => type.contains(b, a),
      (type, a, b) => multirangeContains(type, b, a),
    ),
    ...predicate('overlaps', (type, a, b) => type.overlaps(a, b), multirangesOverlap),
    ...predicate('before', (type, a, b) => type.isBefore(a, b)),
    ...predicate('after', (type, a, b) => type.isBefore(b, a)),
    ...predicate('overleft', (type, a, b) => type.endsNoLater(a, b)),
    ...predicate('overright', (type, a, b) => type.startsNoEarlier(a, b)),
    ...predicate('adjacent', (type, a, b) => type.isAdjacent(a, b)),
    binary('range_contains_elem', ['anyrange', 'anyelement'], 'bool', (type, range, value) =>
      type.containsValue(range, value),
    ),
    binary('elem_contained_by_range', ['anyelement', 'anyrange'], 'bool', (type, value, range) =>
      type.containsValue(range, value),
    ),
    binary('multirange_contains_elem', ['anymultirange', 'anyelement'], 'bool', multirangeContainsValue),
    binary('elem_contained_by_multirange', ['anyelement', 'anymultirange'], 'bool', (type, value, multirange) =>
      multirangeContainsValue(type, multirange, value),
    ),
  ];
}

function accessors(kind: Kind): Builtin[] {
  const test = (name: string, holds: (range: Range) => boolean): Builtin =>
    scalar(name, [kind], 'bool', (value) => holds(hullOf(value)));
  return [
    scalar('lower', [kind], 'anyelement', (value) => hullOf(value).lower.value),
    scalar('upper', [kind], 'anyelement', (value) => hullOf(value).upper.value),
    test('isempty', (range) => range.isEmpty),
    test('lower_inc', (range) => range.includesLower),
    test('upper_inc', (range) => range.includesUpper),
    test('lower_inf', (range) => !range.isEmpty && range.lower.value === null),
    test('upper_inf', (range) => !range.isEmpty && range.upper.value === null),
  ];
}

function unionAggregate(kind: Kind): Builtin {
  return aggregate('range_agg', [kind], 'anymultirange', (call) => {
    const type = RangeType.of(call.resultType);
    return () => {
      let ranges: Range[] | undefined;
      return {
        add(value) {
          ranges ??= [];
          for (const range of asMultirange(value).ranges) ranges.push(range);
        },
        result: () => (ranges ? makeMultirange(type, ranges) : null),
      };
    };
  });
}

function intersections<K extends Kind>(kind: K, intersect: Operation<ValueOf<K>, ValueOf<K>>): Builtin[] {
  const name = `${kind.slice('any'.length)}_intersect`;
  return [
    binary(name, [kind, kind], kind, intersect),
    aggregate('range_intersect_agg', [kind], kind, (call) => {
      const type = RangeType.of(call.resultType);
      return () => {
        let common: ValueOf<K> | null = null;
        return {
          add(value) {
            common = common === null ? value : intersect(type, common, value);
          },
          result: () => common,
        };
      };
    }),
  ];
}

export function operationFunctions(): Builtin[] {
  const ranges = ['anyrange', 'anyrange'] as const;
  const multiranges = ['anymultirange', 'anymultirange'] as const;
  return [
    ...predicates(),
    ...KINDS.flatMap(accessors),
    ...KINDS.map(unionAggregate),
    ...intersections('anyrange', (type, a, b) => type.intersect(a, b)),
    ...intersections('anymultirange', intersectMultiranges),
    binary('range_union', ranges, 'anyrange', (type, a, b) => type.union(a, b)),
    binary('range_minus', ranges, 'anyrange', (type, a, b) => type.subtract(a, b)),
    binary('range_merge', ranges, 'anyrange', (type, a, b) => type.merge(a, b)),
    scalar('range_merge', ['anymultirange'], 'anyrange', hullOf),
    binary('multirange_union', multiranges, 'anymultirange', (type, a, b) =>
      makeMultirange(type, [...a.ranges, ...b.ranges]),
    ),
    binary('multirange_minus', multiranges, 'anymultirange', subtractMultiranges),
    setOf('unnest', ['anymultirange'], 'anyrange', (multirange) => multirange.ranges),
  ];
}
