/** The running sums behind the statistics of floats, kept by the method of Youngs and Cramer. */
import { addFloats, floatOverflow, isInfinite } from '../../../../types/float-arithmetic.ts';

export class Moments {
  constructor(
    public count = 0,
    public sum = 0,
    /** The sum of squared deviations from the mean. */
    public squares = 0,
  ) {}

  add(input: number): void {
    const { count, sum } = this;
    this.count = count + 1;
    this.sum = sum + input;
    if (count === 0) {
      if (!Number.isFinite(input)) this.squares = Number.NaN;
      return;
    }

    const deviation = input * this.count - this.sum;
    this.squares += (deviation * deviation) / (this.count * count);
    if (isInfinite(this.sum) || isInfinite(this.squares)) {
      if (!isInfinite(sum) && !isInfinite(input)) throw floatOverflow();
      this.squares = Number.NaN;
    }
  }
}

/** The sum of products of deviations over two sets of rows together. Squares are the products of x with itself. */
function combineProducts(first: number, second: number, x: [Moments, Moments], y: [Moments, Moments]): number {
  const gap = ([a, b]: [Moments, Moments]): number => a.sum / a.count - b.sum / b.count;
  const products = first + second + (x[0].count * x[1].count * gap(x) * gap(y)) / (x[0].count + x[1].count);
  if (isInfinite(products) && !isInfinite(first) && !isInfinite(second)) throw floatOverflow();
  return products;
}

export function combineMoments(a: Moments, b: Moments): Moments {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  return new Moments(a.count + b.count, addFloats(a.sum, b.sum), combineProducts(a.squares, b.squares, [a, b], [a, b]));
}

export class PairMoments {
  constructor(
    readonly x = new Moments(),
    readonly y = new Moments(),
    /** The sum of the products of both deviations. */
    public products = 0,
  ) {}

  add(inputY: number, inputX: number): void {
    const { x, y } = this;
    const { count, sum: sumX } = x;
    const sumY = y.sum;
    x.count = count + 1;
    y.count = count + 1;
    x.sum += inputX;
    y.sum += inputY;

    if (count === 0) {
      if (!Number.isFinite(inputX)) x.squares = Number.NaN;
      if (!Number.isFinite(inputY)) y.squares = Number.NaN;
      if (!Number.isFinite(inputX) || !Number.isFinite(inputY)) this.products = Number.NaN;
      return;
    }

    const deviationX = inputX * x.count - x.sum;
    const deviationY = inputY * y.count - y.sum;
    const weight = 1 / (x.count * count);
    x.squares += deviationX * deviationX * weight;
    y.squares += deviationY * deviationY * weight;
    this.products += deviationX * deviationY * weight;

    const finiteX = !isInfinite(sumX) && !isInfinite(inputX);
    const finiteY = !isInfinite(sumY) && !isInfinite(inputY);
    x.squares = settle(x.squares, finiteX, x.sum);
    y.squares = settle(y.squares, finiteY, y.sum);
    this.products = settle(this.products, finiteX && finiteY, 0);
  }
}

/** An infinite moment is an overflow if the inputs were finite. Otherwise it becomes NaN. */
function settle(moment: number, inputsAreFinite: boolean, sum: number): number {
  if (inputsAreFinite && (isInfinite(moment) || isInfinite(sum))) throw floatOverflow();
  return isInfinite(moment) ? Number.NaN : moment;
}

export function combinePairMoments(a: PairMoments, b: PairMoments): PairMoments {
  if (a.x.count === 0 || b.x.count === 0) return a.x.count === 0 ? b : a;
  const products = combineProducts(a.products, b.products, [a.x, b.x], [a.y, b.y]);
  return new PairMoments(combineMoments(a.x, b.x), combineMoments(a.y, b.y), products);
}
