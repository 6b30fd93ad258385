/** The measures between two vectors of the same length. As in pgvector, sums are kept in single precision. */
import { badData } from './elements.ts';

const { fround } = Math;

export function squaredDistance(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) {
    const difference = fround((a[i] ?? 0) - (b[i] ?? 0));
    sum = fround(sum + fround(difference * difference));
  }
  return sum;
}

export function innerProduct(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum = fround(sum + fround((a[i] ?? 0) * (b[i] ?? 0)));
  return sum;
}

export function taxicabDistance(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum = fround(sum + Math.abs(fround((a[i] ?? 0) - (b[i] ?? 0))));
  return sum;
}

/** Returns NaN if either vector is zero. */
export function cosineDistance(a: Float32Array, b: Float32Array): number {
  const similarity = innerProduct(a, b) / Math.sqrt(innerProduct(a, a) * innerProduct(b, b));
  return 1 - Math.max(-1, Math.min(1, similarity));
}

/** The angle between two vectors of length 1, as a share of a half turn. */
export function sphericalDistance(a: Float32Array, b: Float32Array): number {
  return Math.acos(Math.max(-1, Math.min(1, innerProduct(a, b)))) / Math.PI;
}

export function normOf(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value * value;
  return Math.sqrt(sum);
}

/** In how many places two bit strings differ, and in how many both have a 1. */
export function compareBits(a: string, b: string): { different: number; shared: number } {
  if (a.length !== b.length) throw badData(`different bit lengths ${a.length} and ${b.length}`);
  let different = 0;
  let shared = 0;
  for (let i = 0; i < a.length; i++) {
    if (a[i] !== b[i]) different++;
    else if (a[i] === '1') shared++;
  }
  return { different, shared };
}
