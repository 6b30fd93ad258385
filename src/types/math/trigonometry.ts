/** Trigonometric functions, correctly rounded for the same reason as the exponential ones. */
import { type DoubleDouble, factorialSeries, WIDE_PI, wide } from './double-double.ts';

/** Three doubles that add up to π/2. */
const HALF_PI_PARTS = [Math.PI / 2, WIDE_PI.low / 2, -1.4973849048591698e-33];

/** The sine of x plus a number of quarter turns. */
export function wideSine(x: DoubleDouble, quarterTurns = 0): DoubleDouble {
  const turns = Math.round(x.high / (Math.PI / 2));
  let reduced = x;
  for (const part of HALF_PI_PARTS) reduced = reduced.minus(wide(part).times(wide(turns)));
  const square = reduced.times(reduced).scaled(-1);
  const quadrant = (turns + quarterTurns) & 3;
  const value = quadrant & 1 ? factorialSeries(square, 0, 2, 14) : factorialSeries(square, 1, 2, 14).times(reduced);
  return quadrant & 2 ? value.scaled(-1) : value;
}

function wideCosine(x: number): DoubleDouble {
  return wideSine(wide(x), 1);
}

/** Whether an argument is in the range that is computed here. Outside it, JavaScript's own result is used. */
function isModerate(x: number, limit = 1e15): boolean {
  return Math.abs(x) > 1e-100 && Math.abs(x) < limit;
}

export function sin(x: number): number {
  return isModerate(x) ? wideSine(wide(x)).high : Math.sin(x);
}

export function cos(x: number): number {
  return isModerate(x) ? wideCosine(x).high : Math.cos(x);
}

export function tan(x: number): number {
  return isModerate(x) ? wideSine(wide(x)).over(wideCosine(x)).high : Math.tan(x);
}

export function asin(x: number): number {
  const angle = Math.asin(x);
  if (!isModerate(x) || Math.abs(x) >= 1) return angle;
  return angle + wide(x).minus(wideSine(wide(angle))).high / Math.cos(angle);
}

export function acos(x: number): number {
  const angle = Math.acos(x);
  if (!isModerate(x) || Math.abs(x) >= 1) return angle;
  return angle - wide(x).minus(wideCosine(angle)).high / Math.sin(angle);
}

export function atan2(y: number, x: number): number {
  const angle = Math.atan2(y, x);
  if (!isModerate(x, 1e100) || !isModerate(y, 1e100)) return angle;
  const sine = wideSine(wide(angle));
  const cosine = wideCosine(angle);
  return angle + cosine.times(wide(y)).minus(sine.times(wide(x))).high / (x * cosine.high + y * sine.high);
}

export function atan(x: number): number {
  return atan2(x, 1);
}
