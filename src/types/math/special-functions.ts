/** The error and gamma functions, which JavaScript lacks. */
import { DoubleDouble, WIDE_ONE, WIDE_PI, wide } from './double-double.ts';
import { wideExp, wideLog } from './exponential.ts';
import { wideSine } from './trigonometry.ts';

const ROOT_PI = new DoubleDouble(1.772453850905516, -7.666586499825799e-17);

/** Below this the series of erf is used, and from it on the continued fraction of erfc. */
const SERIES_LIMIT = 4;

/** `factor` × e^(-x²) / √π. */
function gaussian(x: number, factor: DoubleDouble): DoubleDouble {
  return wideExp(wide(x).times(wide(-x)), factor.over(ROOT_PI));
}

function erfSeries(x: number): DoubleDouble {
  const ratio = wide(x).times(wide(2 * x));
  let sum = wide(0);
  for (let term = wide(2 * x), n = 3; Math.abs(term.high) > Math.abs(sum.high) * 1e-32; n += 2) {
    sum = sum.plus(term);
    term = term.times(ratio).over(wide(n));
  }
  return gaussian(x, sum);
}

function erfcFraction(x: number): DoubleDouble {
  if (x > 28) return wide(0);
  let denominator = wide(x);
  for (let n = 60; n > 0; n--) denominator = wide(x).plus(wide(n / 2).over(denominator));
  return gaussian(x, WIDE_ONE.over(denominator));
}

export function erf(x: number): number {
  if (x === 0 || Number.isNaN(x)) return x;
  return Math.abs(x) < SERIES_LIMIT ? erfSeries(x).high : Math.sign(x) * WIDE_ONE.minus(erfcFraction(Math.abs(x))).high;
}

export function erfc(x: number): number {
  if (Number.isNaN(x)) return x;
  if (Math.abs(x) < SERIES_LIMIT) return WIDE_ONE.minus(erfSeries(x)).high;
  return (x > 0 ? erfcFraction(x) : wide(2).minus(erfcFraction(-x))).high;
}

/** The coefficients of Stirling's series, as fractions. */
const STIRLING = [
  [1, 12],
  [-1, 360],
  [1, 1260],
  [-1, 1680],
  [1, 1188],
  [-691, 360360],
  [1, 156],
  [-3617, 122400],
] as const;

/** ln |Γ(x)|, away from the poles. Small arguments are raised to where Stirling's series converges fast. */
function wideLogGamma(x: number): DoubleDouble {
  if (Math.abs(x) < 1e-25) return wideLog(wide(Math.abs(x))).scaled(-1);
  if (x < 0) {
    const sine = wideSine(WIDE_PI.times(wide(Math.abs(x - Math.round(x)))));
    return wideLog(WIDE_PI.over(sine.times(wide(-x)))).minus(wideLogGamma(-x));
  }

  let raised = wide(x);
  let product = WIDE_ONE;
  for (; raised.high < 40; raised = raised.plus(WIDE_ONE)) product = product.times(raised);

  let sum = raised.minus(wide(0.5)).times(wideLog(raised)).minus(raised);
  let power = WIDE_ONE.over(raised);
  for (const [numerator, denominator] of STIRLING) {
    sum = sum.plus(power.times(wide(numerator)).over(wide(denominator)));
    power = power.over(raised).over(raised);
  }
  return sum.plus(wideLog(WIDE_PI.scaled(2)).scaled(0.5)).minus(wideLog(product));
}

function isPole(x: number): boolean {
  return x <= 0 && Number.isInteger(x);
}

/** ln |Γ(x)| of a finite argument. It is infinite at the poles. */
export function logGamma(x: number): number {
  if (isPole(x)) return Infinity;
  if (x === 1 || x === 2) return 0;
  return x > 1e290 ? x * (Math.log(x) - 1) : wideLogGamma(x).high;
}

/** Γ(x) of a finite argument. It is infinite at the poles. */
export function gamma(x: number): number {
  if (isPole(x) || x > 172) return Infinity;
  return (x < 0 && Math.floor(x) % 2 !== 0 ? -1 : 1) * wideExp(wideLogGamma(x)).high;
}
