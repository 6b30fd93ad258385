/**
 * Many rows of one width, with their values side by side in a few arrays. An array for each row would be copied and
 * traced by the garbage collector for as long as the rows are kept.
 */

import type { Row, Value } from '../../types/value.ts';

const BLOCK_BITS = 11;
const BLOCK_ROWS = 2 ** BLOCK_BITS;

export class RowBuffer {
  count = 0;
  private readonly blocks: Value[][] = [];
  private last: Value[] = [];

  constructor(private readonly width: number) {}

  add(row: Row): void {
    const { width } = this;
    const start = (this.count++ % BLOCK_ROWS) * width;
    if (start === 0 && width > 0) {
      // The first block grows as needed, so that a small buffer stays small.
      this.last = this.blocks.length === 0 ? [] : new Array(BLOCK_ROWS * width);
      this.blocks.push(this.last);
    }
    for (let i = 0; i < width; i++) this.last[start + i] = row[i] as Value;
  }

  value(number: number, position: number): Value {
    return (this.blocks[number >> BLOCK_BITS] as Value[])[(number % BLOCK_ROWS) * this.width + position] as Value;
  }

  row(number: number): Row {
    const row = new Array<Value>(this.width);
    for (let position = 0; position < row.length; position++) row[position] = this.value(number, position);
    return row;
  }

  /** Reads scattered rows. The first loop does nothing else, so that the processor fetches many of them at once. */
  rowsAt(numbers: Uint32Array): Row[] {
    const { width } = this;
    const firsts = new Array<Value>(numbers.length);
    for (let i = 0; i < numbers.length; i++) firsts[i] = this.value(numbers[i] as number, 0);

    const rows = new Array<Row>(numbers.length);
    for (let i = 0; i < numbers.length; i++) {
      const row = new Array<Value>(width);
      row[0] = firsts[i] as Value;
      for (let position = 1; position < width; position++) row[position] = this.value(numbers[i] as number, position);
      rows[i] = row;
    }
    return rows;
  }
}
