/** Operators, functions and casts of numeric. */

import { SqlError } from '../../../runtime/sql-error.ts';
import {
  abs,
  add,
  ceil,
  divide,
  divideTruncating,
  floor,
  gcd,
  lcm,
  modulo,
  multiply,
  negate,
  ONE,
  round,
  sign,
  subtract,
  truncate,
} from '../../../types/numeric/arithmetic.ts';
import { applyNumericTypmod } from '../../../types/numeric/codec.ts';
import {
  numericFromFloat4,
  numericFromFloat8,
  numericFromInt8,
  numericToFloat4,
  numericToFloat8,
  numericToInt2,
  numericToInt4,
  numericToInt8,
} from '../../../types/numeric/conversion.ts';
import { numericOverflow, trimScale } from '../../../types/numeric/digits.ts';
import type { Numeric } from '../../../types/numeric/numeric.ts';
import { exp, ln, log, power, squareRoot } from '../../../types/numeric/transcendental.ts';
import { canonicalInt8, type Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';

const MAX_FACTORIAL = 32177;

function productOfRange(first: number, last: number): bigint {
  if (first >= last) return BigInt(first);
  const middle = (first + last) >> 1;
  return productOfRange(first, middle) * productOfRange(middle + 1, last);
}

function factorial(n: Int8): Numeric {
  if (n < 0) throw new SqlError('numeric_value_out_of_range', 'factorial of a negative number is undefined');
  if (n > MAX_FACTORIAL) throw numericOverflow();
  return numericFromInt8(canonicalInt8(productOfRange(1, Number(n))));
}

function unary(names: string[], apply: (value: Numeric) => Numeric): Builtin[] {
  return names.map((name) => scalar(name, ['numeric'], 'numeric', apply));
}

function binary(names: string[], apply: (a: Numeric, b: Numeric) => Numeric): Builtin[] {
  return names.map((name) => scalar(name, ['numeric', 'numeric'], 'numeric', apply));
}

export function numericFunctions(): Builtin[] {
  return [
    ...binary(['numeric_add'], add),
    ...binary(['numeric_sub'], subtract),
    ...binary(['numeric_mul'], multiply),
    ...binary(['numeric_div'], divide),
    ...binary(['div', 'numeric_div_trunc'], divideTruncating),
    ...binary(['mod', 'numeric_mod'], modulo),
    ...binary(['gcd'], gcd),
    ...binary(['lcm'], lcm),
    ...binary(['log', 'numeric_log'], log),
    ...binary(['pow', 'power', 'numeric_power'], power),

    ...unary(['abs', 'numeric_abs'], abs),
    ...unary(['numeric_uminus'], negate),
    ...unary(['numeric_uplus'], (value) => value),
    ...unary(['numeric_inc'], (value) => add(value, ONE)),
    ...unary(['sign'], sign),
    ...unary(['ceil', 'ceiling'], ceil),
    ...unary(['floor'], floor),
    ...unary(['round'], (value) => round(value)),
    ...unary(['trunc'], (value) => truncate(value)),
    ...unary(['trim_scale'], trimScale),
    ...unary(['sqrt', 'numeric_sqrt'], squareRoot),
    ...unary(['exp', 'numeric_exp'], exp),
    ...unary(['ln', 'numeric_ln'], ln),
    ...unary(['log', 'log10'], (value) => log(numericFromInt8(10), value)),

    scalar('round', ['numeric', 'int4'], 'numeric', round),
    scalar('trunc', ['numeric', 'int4'], 'numeric', truncate),
    scalar('scale', ['numeric'], 'int4', (value) => (value.isFinite ? value.scale : null)),
    scalar('min_scale', ['numeric'], 'int4', (value) => (value.isFinite ? trimScale(value).scale : null)),
    scalar('factorial', ['int8'], 'numeric', factorial),

    scalar('numeric', ['numeric', 'int4'], 'numeric', applyNumericTypmod),
    ...(['int2', 'int4', 'int8'] as const).map((type) => scalar('numeric', [type], 'numeric', numericFromInt8)),
    scalar('numeric', ['float4'], 'numeric', numericFromFloat4),
    scalar('numeric', ['float8'], 'numeric', numericFromFloat8),
    scalar('int2', ['numeric'], 'int2', numericToInt2),
    scalar('int4', ['numeric'], 'int4', numericToInt4),
    scalar('int8', ['numeric'], 'int8', numericToInt8),
    scalar('float4', ['numeric'], 'float4', numericToFloat4),
    scalar('float8', ['numeric'], 'float8', numericToFloat8),
  ];
}
