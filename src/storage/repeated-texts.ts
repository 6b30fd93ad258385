import type { Row, Value } from '../types/value.ts';

const MAX_DISTINCT = 256;
const MAX_LENGTH = 128;

/** Makes the rows of a large table share their strings in columns with few distinct values, such as a status. */
export class RepeatedTexts {
  /** The columns that have held only a few short texts so far. */
  private columns: { readonly position: number; readonly texts: Map<string, string> }[];

  constructor(sample: Row) {
    this.columns = sample.flatMap((value, position) =>
      typeof value === 'string' ? { position, texts: new Map() } : [],
    );
  }

  /** Replaces the row's strings with shared ones, in place. Equal strings cannot be told apart, so this is safe. */
  shareIn(row: Row): void {
    for (const column of this.columns) {
      const { position, texts } = column;
      const text = row[position];
      if (typeof text !== 'string') continue;
      const known = text.length <= MAX_LENGTH ? texts.get(text) : undefined;
      if (known !== undefined) (row as Value[])[position] = known;
      else if (text.length <= MAX_LENGTH && texts.size < MAX_DISTINCT) texts.set(text, text);
      else this.columns = this.columns.filter((each) => each !== column);
    }
  }
}
