/**
 * Reads one file of `generated/` as named records. A file names its fields once, and then lists compact rows:
 *
 *     { "fields": ["oid", "name"], "rows": [[11, "pg_catalog"], [99, "pg_toast"]] }
 *
 * There `table.get(99)` gives `{ oid: 99, name: 'pg_toast' }`. No other code knows the position of a field.
 *
 * - The file is read on first use, and a row becomes a record only when it is asked for. A first query needs a few of
 *   the thousands of rows, so code on its path should avoid `all` on the large tables.
 * - The rows of a table with an `oid` field are sorted by that field.
 * - A row omits its trailing nulls. In a record, every null is `undefined`.
 */
import { generatedData } from '../../runtime/generated-data.ts';
import { present } from '../../runtime/sql-error.ts';

type CompactRow = readonly unknown[];

interface Layout {
  readonly fields: readonly string[];
  /** The layout of each field whose value is itself a list of compact rows, such as the columns of a relation. */
  readonly nested?: Readonly<Record<string, Layout>>;
}

interface FactFile extends Layout {
  readonly rows: readonly CompactRow[];
}

function toRecord({ fields, nested }: Layout, row: CompactRow): unknown {
  const record: Record<string, unknown> = {};
  for (let position = 0; position < fields.length; position++) {
    const field = fields[position] as string;
    const value = row[position] ?? undefined;
    const inner = nested?.[field];
    record[field] = inner ? toRecords(inner, value as CompactRow[]) : value;
  }
  return record;
}

function toRecords(layout: Layout, rows: readonly CompactRow[]): unknown[] {
  return rows.map((row) => toRecord(layout, row));
}

export class FactTable<Fact> {
  private readonly name: string;
  private contents: FactFile | undefined;
  private records: readonly Fact[] | undefined;

  constructor(name: string) {
    this.name = name;
  }

  /** Returns every fact. The records are kept for the next call. */
  all(): readonly Fact[] {
    this.records ??= toRecords(this.file(), this.file().rows) as Fact[];
    return this.records;
  }

  /** Converts every fact, without keeping the records. */
  map<T>(convert: (fact: Fact) => T): T[] {
    return this.file().rows.map((row) => convert(this.recordOf(row)));
  }

  /** Finds the fact with an OID, by binary search. The table must have an `oid` field. */
  get(oid: number): Fact | undefined {
    const { rows } = this.file();
    const position = this.positionOf('oid');

    let low = 0;
    let high = rows.length - 1;
    while (low <= high) {
      const middle = (low + high) >> 1;
      const row = present(rows[middle]);
      const found = row[position] as number;
      if (found === oid) return this.recordOf(row);
      if (found < oid) low = middle + 1;
      else high = middle - 1;
    }
    return undefined;
  }

  /** Finds the first fact whose field has a value. */
  find<Field extends keyof Fact & string>(field: Field, value: NonNullable<Fact[Field]>): Fact | undefined {
    const position = this.positionOf(field);
    const row = this.file().rows.find((candidate) => candidate[position] === value);
    return row && this.recordOf(row);
  }

  /** Returns the facts whose field has a value. */
  filter<Field extends keyof Fact & string>(field: Field, value: NonNullable<Fact[Field]>): Fact[] {
    const position = this.positionOf(field);
    const rows = this.file().rows.filter((row) => row[position] === value);
    return toRecords(this.file(), rows) as Fact[];
  }

  /** Returns one plain field of every fact, without making any record. */
  values<Field extends keyof Fact & string>(field: Field): Fact[Field][] {
    const position = this.positionOf(field);
    return this.file().rows.map((row) => (row[position] ?? undefined) as Fact[Field]);
  }

  private file(): FactFile {
    this.contents ??= generatedData<FactFile>(import.meta.url, this.name);
    return this.contents;
  }

  private positionOf(field: string): number {
    const position = this.file().fields.indexOf(field);
    if (position < 0) throw new Error(`generated/${this.name}.json has no field "${field}"`);
    return position;
  }

  private recordOf(row: CompactRow): Fact {
    return toRecord(this.file(), row) as Fact;
  }
}
