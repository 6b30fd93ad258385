/** The mathematical functions of double precision. */

import { SqlError } from '../../../runtime/sql-error.ts';
import {
  checkProduct,
  divideFloats,
  floatOverflow,
  floatUnderflow,
  isInfinite,
  multiplyFloats,
  roundHalfEven,
} from '../../../types/float-arithmetic.ts';
import { acosd, asind, atan2d, cosd, cotd, RADIANS_PER_DEGREE, sind, tand } from '../../../types/math/degrees.ts';
import {
  checkLogarithmArgument,
  checkPowerArguments,
  checkSquareRootArgument,
} from '../../../types/math/domain-errors.ts';
import { exp, log, pow } from '../../../types/math/exponential.ts';
import { acosh, asinh, cbrt, cosh, log10, sinh } from '../../../types/math/library-formulas.ts';
import { erf, erfc, gamma, logGamma } from '../../../types/math/special-functions.ts';
import { acos, asin, atan, atan2, cos, sin, tan } from '../../../types/math/trigonometry.ts';
import { type Builtin, scalar } from '../builtin.ts';

type RealFunction = (x: number) => number;

function guarded(check: (x: number) => void, apply: RealFunction): RealFunction {
  return (x) => {
    check(x);
    return apply(x);
  };
}

/** Limits a function to a domain. NaN is within every domain. */
function within(least: number, greatest: number, apply: RealFunction): RealFunction {
  return guarded((x) => {
    if (x < least || x > greatest) throw new SqlError('numeric_value_out_of_range', 'input is out of range');
  }, apply);
}

function ofAngle(apply: RealFunction): RealFunction {
  return within(-Number.MAX_VALUE, Number.MAX_VALUE, apply);
}

function power(base: number, exponent: number): number {
  checkPowerArguments(base, exponent, Number.isFinite(exponent) && !Number.isInteger(exponent));
  const result = pow(base, exponent);
  return isInfinite(base) || isInfinite(exponent) ? result : checkProduct(result, base, 1);
}

function checkedGamma(x: number): number {
  if (x === -Infinity) throw floatOverflow();
  if (!Number.isFinite(x)) return x;
  const result = gamma(x);
  if (result === 0) throw floatUnderflow();
  return checkProduct(result, 1, 1);
}

function unaryFunctions(): [names: string[], apply: RealFunction][] {
  return [
    [['round', 'dround'], roundHalfEven],
    [['trunc', 'dtrunc'], Math.trunc],
    [['ceil', 'ceiling'], Math.ceil],
    [['floor'], Math.floor],
    [['sign'], (x) => Math.sign(x) || 0],

    [['sqrt', 'dsqrt'], guarded(checkSquareRootArgument, Math.sqrt)],
    [['cbrt', 'dcbrt'], cbrt],
    [['exp', 'dexp'], (x) => (isInfinite(x) ? exp(x) : checkProduct(exp(x), 1, 1))],
    [['ln', 'dlog1'], guarded(checkLogarithmArgument, log)],
    [['log', 'log10', 'dlog10'], guarded(checkLogarithmArgument, log10)],
    [['degrees'], (x) => divideFloats(x, RADIANS_PER_DEGREE)],
    [['radians'], (x) => multiplyFloats(x, RADIANS_PER_DEGREE)],

    [['sin'], ofAngle(sin)],
    [['cos'], ofAngle(cos)],
    [['tan'], ofAngle(tan)],
    [['cot'], ofAngle((x) => 1 / tan(x))],
    [['sind'], ofAngle(sind)],
    [['cosd'], ofAngle(cosd)],
    [['tand'], ofAngle(tand)],
    [['cotd'], ofAngle(cotd)],

    [['asin'], within(-1, 1, asin)],
    [['acos'], within(-1, 1, acos)],
    [['atan'], atan],
    [['asind'], within(-1, 1, asind)],
    [['acosd'], within(-1, 1, acosd)],
    [['atand'], (x) => atan2d(x, 1)],

    [['sinh'], sinh],
    [['cosh'], cosh],
    [['tanh'], Math.tanh],
    [['asinh'], asinh],
    [['acosh'], within(1, Infinity, acosh)],
    [['atanh'], within(-1, 1, Math.atanh)],

    [['erf'], erf],
    [['erfc'], erfc],
    [['gamma'], checkedGamma],
    [['lgamma'], (x) => (Number.isFinite(x) ? checkProduct(logGamma(x), 0, 0) : Math.abs(x))],
  ];
}

export function floatMathFunctions(): Builtin[] {
  return [
    ...unaryFunctions().flatMap(([names, apply]) => names.map((name) => scalar(name, ['float8'], 'float8', apply))),
    ...['pow', 'power', 'dpow'].map((name) => scalar(name, ['float8', 'float8'], 'float8', power)),
    scalar('atan2', ['float8', 'float8'], 'float8', atan2),
    scalar('atan2d', ['float8', 'float8'], 'float8', atan2d),
    scalar('pi', [], 'float8', () => Math.PI),
  ];
}
