/** The transition and final functions of built-in aggregates that users can name in CREATE AGGREGATE. */

import { present, SqlError } from '../../../../runtime/sql-error.ts';
import { addInt8 } from '../../../../types/integer-arithmetic.ts';
import { add, divide } from '../../../../types/numeric/arithmetic.ts';
import { numericFromInt8 } from '../../../../types/numeric/conversion.ts';
import { type Int8, SqlArray } from '../../../../types/value.ts';
import { type Builtin, scalar } from '../../builtin.ts';
import { combineMoments, combinePairMoments, Moments, PairMoments } from './moments.ts';
import { pairStatistics, singleStatistics } from './statistics.ts';

function stateOf<T>(array: SqlArray<T>, length: number, complaint: string): T[] {
  const elements = array.elements.filter((element) => element !== null);
  if (array.dimensions.length === 1 && array.elements.length === length && elements.length === length) return elements;
  throw new SqlError('internal_error', complaint);
}

function readMoments(array: SqlArray<number>, caller: string): Moments {
  return new Moments(...stateOf(array, 3, `${caller}: expected 3-element float8 array`));
}

function writeMoments({ count, sum, squares }: Moments): SqlArray<number> {
  return SqlArray.of([count, sum, squares]);
}

function readPair(array: SqlArray<number>, caller: string): PairMoments {
  const state = stateOf(array, 6, `${caller}: expected 6-element float8 array`);
  const [count, sumX, squaresX, sumY, squaresY, products] = state;
  return new PairMoments(new Moments(count, sumX, squaresX), new Moments(count, sumY, squaresY), products);
}

function writePair({ x, y, products }: PairMoments): SqlArray<number> {
  return SqlArray.of([x.count, x.sum, x.squares, y.sum, y.squares, products]);
}

function floatTransitions(): Builtin[] {
  return [
    ...(['float4', 'float8'] as const).map((type) =>
      scalar(`${type}_accum`, ['float8[]', type], 'float8[]', (state, input) => {
        const moments = readMoments(state, `${type}_accum`);
        moments.add(input);
        return writeMoments(moments);
      }),
    ),
    scalar('float8_regr_accum', ['float8[]', 'float8', 'float8'], 'float8[]', (state, y, x) => {
      const moments = readPair(state, 'float8_regr_accum');
      moments.add(y, x);
      return writePair(moments);
    }),
    scalar('float8_combine', ['float8[]', 'float8[]'], 'float8[]', (a, b) =>
      writeMoments(combineMoments(readMoments(a, 'float8_combine'), readMoments(b, 'float8_combine'))),
    ),
    scalar('float8_regr_combine', ['float8[]', 'float8[]'], 'float8[]', (a, b) =>
      writePair(combinePairMoments(readPair(a, 'float8_regr_combine'), readPair(b, 'float8_regr_combine'))),
    ),
    ...singleStatistics()
      .filter(([name]) => name !== 'variance' && name !== 'stddev')
      .map(([name, statistic]) =>
        scalar(`float8_${name}`, ['float8[]'], 'float8', (state) => statistic(readMoments(state, `float8_${name}`))),
      ),
    ...pairStatistics().map(([name, statistic]) =>
      scalar(`float8_${name}`, ['float8[]'], 'float8', (state) => statistic(readPair(state, `float8_${name}`))),
    ),
  ];
}

function readTotal(array: SqlArray<Int8>): { count: Int8; sum: Int8 } {
  const [count, sum] = stateOf(array, 2, 'expected 2-element int8 array');
  return { count: present(count), sum: present(sum) };
}

function addToTotal(state: SqlArray<Int8>, added: { count: Int8; sum: Int8 }): SqlArray<Int8> {
  const { count, sum } = readTotal(state);
  return SqlArray.of([addInt8(count, added.count), addInt8(sum, added.sum)]);
}

function integerTransitions(): Builtin[] {
  return [
    ...(['int2', 'int4'] as const).flatMap((type) => [
      scalar(`${type}_sum`, ['int8?', `${type}?`], 'int8', (sum, input) =>
        input === null ? sum : addInt8(sum ?? 0, input),
      ),
      scalar(`${type}_avg_accum`, ['int8[]', type], 'int8[]', (state, sum) => addToTotal(state, { count: 1, sum })),
      scalar(`${type}_avg_accum_inv`, ['int8[]', type], 'int8[]', (state, input) =>
        addToTotal(state, { count: -1, sum: 0 - input }),
      ),
    ]),
    scalar('int8_sum', ['numeric?', 'int8?'], 'numeric', (sum, input) =>
      input === null ? sum : add(sum ?? numericFromInt8(0), numericFromInt8(input)),
    ),
    scalar('int4_avg_combine', ['int8[]', 'int8[]'], 'int8[]', (a, b) => addToTotal(a, readTotal(b))),
    scalar('int8_avg', ['int8[]'], 'numeric', (state) => {
      const { count, sum } = readTotal(state);
      return count === 0 ? null : divide(numericFromInt8(sum), numericFromInt8(count));
    }),
    scalar('int2int4_sum', ['int8[]'], 'int8', (state) => {
      const { count, sum } = readTotal(state);
      return count === 0 ? null : sum;
    }),
    scalar('int8inc_any', ['int8', 'any'], 'int8', (count) => addInt8(count, 1)),
    scalar('int8dec_any', ['int8', 'any'], 'int8', (count) => addInt8(count, -1)),
    scalar('int8inc_float8_float8', ['int8', 'float8', 'float8'], 'int8', (count) => addInt8(count, 1)),
  ];
}

export function transitionFunctions(): Builtin[] {
  return [
    ...floatTransitions(),
    ...integerTransitions(),
    scalar('booland_statefunc', ['bool', 'bool'], 'bool', (a, b) => a && b),
    scalar('boolor_statefunc', ['bool', 'bool'], 'bool', (a, b) => a || b),
    scalar('any_value_transfn', ['anyelement', 'anyelement'], 'anyelement', (first) => first),
  ];
}
