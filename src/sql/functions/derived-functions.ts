/** The built-in functions that follow from a type's codec: comparisons, min and max, input and output. */

import { SqlError } from '../../runtime/sql-error.ts';
import { indeterminateCollation } from '../../types/collation.ts';
import type { Ordering } from '../../types/data-type.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Datum } from '../../types/value.ts';
import { builtIn } from '../catalog/built-in-objects.ts';
import { facts } from '../catalog/facts.ts';
import type { Comparison, Routine } from '../catalog/routines.ts';
import { type Accumulator, aggregate, type Builtin, type CallSite, scalarFor } from './builtin.ts';

const TESTS: Record<Comparison, (compare: Ordering['compare']) => (a: Datum, b: Datum) => boolean> = {
  '<': (compare) => (a, b) => compare(a, b) < 0,
  '<=': (compare) => (a, b) => compare(a, b) <= 0,
  '=': (compare) => (a, b) => compare(a, b) === 0,
  '>=': (compare) => (a, b) => compare(a, b) >= 0,
  '>': (compare) => (a, b) => compare(a, b) > 0,
  '<>': (compare) => (a, b) => compare(a, b) !== 0,
};

function comparatorAt(call: CallSite): Ordering['compare'] {
  const { codec, displayName, category } = call.argumentType(0);
  const refuse = (error: () => SqlError) => (): never => {
    throw error();
  };
  if (category === 'S' && !call.collation) return refuse(() => indeterminateCollation('string comparison'));

  const unordered = (): SqlError =>
    new SqlError('undefined_function', `could not identify a comparison function for type ${displayName}`);
  return codec.ordering?.(call.collation).compare ?? refuse(unordered);
}

class Extreme implements Accumulator<[Datum]> {
  private best: Datum | null = null;

  constructor(
    private readonly compare: Ordering['compare'],
    private readonly sign: number,
  ) {}

  add(value: Datum): void {
    if (this.best === null || this.compare(value, this.best) * this.sign >= 0) this.best = value;
  }

  result(): Datum | null {
    return this.best;
  }
}

export function deriveBuiltin(routine: Routine): Builtin | undefined {
  const { oid, name, argumentTypes } = routine;
  if (routine.form === 'aggregate') {
    if (name !== 'min' && name !== 'max') return undefined;
    return aggregate(name, ['any'], 'any', (call) => {
      const compare = comparatorAt(call);
      return () => new Extreme(compare, name === 'max' ? 1 : -1);
    });
  }
  const operator = builtIn.operators.get(facts.operators.find('routine', oid)?.oid ?? 0);
  const comparison = operator?.sharesOrdering ? operator.comparison : undefined;
  if (comparison) return scalarFor(name, ['any', 'any'], 'bool', (call) => TESTS[comparison](comparatorAt(call)));
  const [left, right] = argumentTypes;
  const comparesByDefaultOrder = builtIn.operators
    .named('<')
    .some((less) => less.sharesOrdering && less.left === left && less.right === right);

  if (
    name.endsWith('cmp') &&
    !/pattern|image/.test(name) &&
    routine.resultType === TypeOid.int4 &&
    comparesByDefaultOrder
  ) {
    return scalarFor(name, ['any', 'any'], 'int4', (call) => {
      const compare = comparatorAt(call);
      return (a, b) => Math.sign(compare(a, b)) || 0;
    });
  }
  return deriveTypeFunction(routine);
}

function deriveTypeFunction({ oid, name, argumentTypes }: Routine): Builtin | undefined {
  const serves = (purpose: 'input' | 'output' | 'send'): boolean => facts.types.find(purpose, oid) !== undefined;
  if (serves('output')) return scalarFor(name, ['any'], 'cstring', (call) => call.argumentType(0).codec.format);
  if (serves('send')) return scalarFor(name, ['any'], 'bytea', (call) => call.argumentType(0).codec.encode);
  if (!serves('input')) return undefined;

  if (argumentTypes.length === 1) {
    return scalarFor(name, ['cstring'], 'any', ({ resultType }) => {
      return (text, context) => resultType.codec.parse(text, -1, context);
    });
  }
  return scalarFor(name, ['cstring', 'oid', 'int4'], 'any', ({ resultType }) => {
    return (text, _elementType, typmod, context) => resultType.codec.parse(text, typmod, context);
  });
}
