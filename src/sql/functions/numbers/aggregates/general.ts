/** Counts, sums, averages, and the aggregates that fold their inputs with an operator. */
import { addFloats, checkSum } from '../../../../types/float-arithmetic.ts';
import { andInt8, checkInt8, exactNegation, orInt8, xorInt8 } from '../../../../types/integer-arithmetic.ts';
import { divide } from '../../../../types/numeric/arithmetic.ts';
import { numericFromInt8 } from '../../../../types/numeric/conversion.ts';
import type { Numeric } from '../../../../types/numeric/numeric.ts';
import { ExactSum } from '../../../../types/numeric/sum.ts';
import type { Int8 } from '../../../../types/value.ts';
import { type Accumulator, aggregate, type Builtin, type TypeName, type ValueOf } from '../../builtin.ts';

class Count {
  private count = 0;

  add(): void {
    this.count++;
  }

  remove(): boolean {
    this.count--;
    return true;
  }

  result(): number {
    return this.count;
  }
}

class Fold<T> implements Accumulator<[T], T> {
  private state: T | null = null;

  constructor(private readonly combine: (state: T, input: T) => T) {}

  add(input: T): void {
    this.state = this.state === null ? input : this.combine(this.state, input);
  }

  result(): T | null {
    return this.state;
  }
}

/** An aggregate that starts with its first input, and combines each further one with it. */
export function folding<T extends TypeName>(
  name: string,
  type: T,
  combine: (state: ValueOf<T>, input: ValueOf<T>) => ValueOf<T>,
): Builtin {
  return aggregate(name, [type], type, () => () => new Fold(combine));
}

class FloatSum implements Accumulator<[number], number> {
  /** The sum starts at negative zero, the only number that leaves every first input unchanged, including -0. */
  private sum = -0;
  private isEmpty = true;

  add(input: number): void {
    this.sum = addFloats(this.sum, input);
    this.isEmpty = false;
  }

  result(): number | null {
    return this.isEmpty ? null : this.sum;
  }
}

type Finish<Result> = (sum: ExactSum, count: number) => Result;

abstract class Total<Result> {
  protected readonly sum = new ExactSum();
  protected count = 0;

  constructor(private readonly finish: Finish<Result>) {}

  result(): Result | null {
    return this.count === 0 ? null : this.finish(this.sum, this.count);
  }
}

class IntegerTotal<Result> extends Total<Result> {
  add(input: Int8): void {
    this.sum.addInteger(input);
    this.count++;
  }

  remove(input: Int8): boolean {
    this.sum.addInteger(exactNegation(input));
    this.count--;
    return true;
  }
}

class NumericTotal extends Total<Numeric> {
  /** The scale that all inputs share. It is -1 once they differ or one is not finite. */
  private scale: number | undefined = undefined;

  add(input: Numeric): void {
    this.scale = input.isFinite && (this.scale ?? input.scale) === input.scale ? input.scale : -1;
    this.sum.add(input);
    this.count++;
  }

  /**
   * The sum has the largest scale among its inputs, so an input can be taken back only while all have the same scale.
   */
  remove({ coefficient, scale }: Numeric): boolean {
    if (scale !== this.scale) return false;
    this.sum.addInteger(exactNegation(coefficient));
    this.count--;
    // An empty frame starts over, because a later input may have another scale.
    return this.count > 0;
  }
}

const asInt8: Finish<Int8> = (sum) => checkInt8(sum.coefficient());
const asNumeric: Finish<Numeric> = (sum) => sum.total();
const asAverage: Finish<Numeric> = (sum, count) => divide(sum.total(), numericFromInt8(count));

export function generalAggregates(): Builtin[] {
  return [
    aggregate('count', [], 'int8', () => () => new Count()),
    aggregate('count', ['any'], 'int8', () => () => new Count()),
    aggregate('regr_count', ['float8', 'float8'], 'int8', () => () => new Count()),
    ...(['int2', 'int4'] as const).flatMap((type) => [
      aggregate('sum', [type], 'int8', () => () => new IntegerTotal(asInt8)),
      aggregate('avg', [type], 'numeric', () => () => new IntegerTotal(asAverage)),
      folding('bit_and', type, (a, b) => a & b),
      folding('bit_or', type, (a, b) => a | b),
      folding('bit_xor', type, (a, b) => a ^ b),
    ]),
    aggregate('sum', ['int8'], 'numeric', () => () => new IntegerTotal(asNumeric)),
    aggregate('avg', ['int8'], 'numeric', () => () => new IntegerTotal(asAverage)),
    aggregate('sum', ['numeric'], 'numeric', () => () => new NumericTotal(asNumeric)),
    aggregate('avg', ['numeric'], 'numeric', () => () => new NumericTotal(asAverage)),
    aggregate('sum', ['float8'], 'float8', () => () => new FloatSum()),
    folding('sum', 'float4', (a, b) => checkSum(Math.fround(a + b), a, b)),
    folding('bit_and', 'int8', andInt8),
    folding('bit_or', 'int8', orInt8),
    folding('bit_xor', 'int8', xorInt8),
    folding('bool_and', 'bool', (a, b) => a && b),
    folding('every', 'bool', (a, b) => a && b),
    folding('bool_or', 'bool', (a, b) => a || b),
    folding('any_value', 'anyelement', (first) => first),
  ];
}
