/** Operators and casts of real and double precision. */
import {
  addFloats,
  checkProduct,
  checkQuotient,
  checkSum,
  divideFloats,
  floatToInt8,
  int8ToFloat4,
  multiplyFloats,
  roundHalfEven,
  subtractFloats,
} from '../../../types/float-arithmetic.ts';
import { checkInt2, checkInt4 } from '../../../types/integer-arithmetic.ts';
import { type Builtin, scalar } from '../builtin.ts';

type FloatName = 'float4' | 'float8';

function doubleArithmetic(prefix: string, left: FloatName, right: FloatName): Builtin[] {
  return [
    scalar(`${prefix}pl`, [left, right], 'float8', addFloats),
    scalar(`${prefix}mi`, [left, right], 'float8', subtractFloats),
    scalar(`${prefix}mul`, [left, right], 'float8', multiplyFloats),
    scalar(`${prefix}div`, [left, right], 'float8', divideFloats),
  ];
}

function unaryFunctions(type: FloatName): Builtin[] {
  return [
    scalar(`${type}um`, [type], type, (value) => -value),
    scalar(`${type}up`, [type], type, (value) => value),
    ...['abs', `${type}abs`].map((name) => scalar(name, [type], type, (value) => Math.abs(value))),
    scalar('int2', [type], 'int2', (value) => checkInt2(roundHalfEven(value))),
    scalar('int4', [type], 'int4', (value) => checkInt4(roundHalfEven(value))),
    scalar('int8', [type], 'int8', (value) => floatToInt8(value)),
  ];
}

export function floatFunctions(): Builtin[] {
  return [
    scalar('float4pl', ['float4', 'float4'], 'float4', (a, b) => checkSum(Math.fround(a + b), a, b)),
    scalar('float4mi', ['float4', 'float4'], 'float4', (a, b) => checkSum(Math.fround(a - b), a, b)),
    scalar('float4mul', ['float4', 'float4'], 'float4', (a, b) => checkProduct(Math.fround(a * b), a, b)),
    scalar('float4div', ['float4', 'float4'], 'float4', (a, b) => checkQuotient(Math.fround(a / b), a, b)),
    ...doubleArithmetic('float8', 'float8', 'float8'),
    ...doubleArithmetic('float48', 'float4', 'float8'),
    ...doubleArithmetic('float84', 'float8', 'float4'),
    ...unaryFunctions('float4'),
    ...unaryFunctions('float8'),
    scalar('float4', ['float8'], 'float4', (value) => checkProduct(Math.fround(value), value, 1)),
    scalar('float8', ['float4'], 'float8', (value) => value),
    ...(['int2', 'int4', 'int8'] as const).flatMap((type) => [
      scalar('float4', [type], 'float4', int8ToFloat4),
      scalar('float8', [type], 'float8', (value) => Number(value)),
    ]),
  ];
}
