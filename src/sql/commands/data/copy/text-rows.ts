/** Converts the lines of COPY's text and CSV formats into rows. */
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { truncateName } from '../../../../types/text.ts';
import type { Value } from '../../../../types/value.ts';
import type { Session } from '../../../session/session.ts';
import { type Field, splitFields } from './fields.ts';
import { badFormat, type InputBuffer } from './input-buffer.ts';
import { inputHint } from './input-hints.ts';
import { LineReader } from './line-reader.ts';
import type { CopyOptions } from './options.ts';
import type { InputColumn, RowSource } from './row-source.ts';

const MAX_SHOWN_BYTES = 100;

function shown(text: string | null): string {
  if (text === null) return 'null input';
  const start = truncateName(text, MAX_SHOWN_BYTES);
  return `"${start === text ? text : `${start}...`}"`;
}

export class TextRows implements RowSource {
  defaulted: number[] = [];
  private readonly lines: LineReader;
  private opening: Buffer | undefined = undefined;
  private expectsHeader: boolean;
  private skipped = 0;
  /**
   * The fields and values of the last row. A field that repeats its predecessor shares the value, to save time and
   * memory.
   */
  private readonly lastFields: Field[];
  private readonly lastValues: Value[];
  private line: string | undefined = undefined;
  /** The column and the field that could not be converted, for the context of the error. */
  private column: InputColumn | undefined = undefined;
  private field: string | null = null;

  constructor(
    private readonly session: Session,
    private readonly input: InputBuffer,
    private readonly options: CopyOptions,
    private readonly tableName: string,
    private readonly columns: readonly InputColumn[],
  ) {
    this.lines = new LineReader(input, options);
    this.lastFields = columns.map(() => undefined);
    this.lastValues = columns.map(() => null);
    this.expectsHeader = options.header !== false;
  }

  get isAtEnd(): boolean {
    return this.lines.isAtEnd;
  }

  *fill(): Task<void> {
    if (!this.opening) {
      yield* this.input.fill();
      this.opening = Buffer.from(this.input.bytes.subarray(0, Math.min(this.input.end, 4)));
    }
    yield* this.lines.fill();
  }

  read(row: Value[]): boolean {
    const { lines, options } = this;
    for (;;) {
      // If reading the next line fails, the error must not show the previous one.
      this.line = undefined;
      this.line = lines.next();
      if (this.line === undefined) return false;

      if (this.expectsHeader) {
        this.expectsHeader = false;
        if (options.header === 'match') this.checkHeader(this.fieldsOf(this.line));
      } else if (this.convert(this.fieldsOf(this.line), row)) {
        return true;
      }
    }
  }

  finish(): void {
    if (this.skipped === 0 || this.options.verbosity === 'silent') return;
    const rows = this.skipped === 1 ? 'row was' : 'rows were';
    this.notice(`${this.skipped} ${rows} skipped due to data type incompatibility`);
  }

  locate(error: SqlError): SqlError {
    const { column, line, options, opening = Buffer.alloc(0) } = this;
    const { lineNumber } = this.lines;
    const place = `COPY ${this.tableName}, line ${lineNumber}`;
    error.fields.hint ??= inputHint(error, { options, opening, line, lineNumber, columnCount: this.columns.length });

    if (column) return error.addContext(`${place}, column ${column.name}: ${shown(this.field)}`);
    // PostgreSQL enters rows in indexes in batches, when it no longer has their lines.
    const isFromIndex = error.is('unique_violation') || error.is('exclusion_violation');
    return error.addContext(line === undefined || isFromIndex ? place : `${place}: ${shown(line)}`);
  }

  private fieldsOf(line: string): Field[] {
    return line === '' && this.columns.length === 0 ? [] : splitFields(line, this.lines.hasEscapes, this.options);
  }

  private checkHeader(fields: readonly Field[]): void {
    const { columns, options } = this;
    if (fields.length !== columns.length) {
      throw badFormat(`wrong number of fields in header line: got ${fields.length}, expected ${columns.length}`);
    }
    for (const [i, { name }] of columns.entries()) {
      const field = fields[i] === undefined ? options.defaultText : fields[i];
      const got = field === null ? `null value ("${options.nullText}")` : `"${field}"`;
      if (field === name) continue;
      throw badFormat(`column name mismatch in header line field ${i + 1}: got ${got}, expected "${name}"`);
    }
  }

  /** Returns false if the row is skipped. */
  private convert(fields: readonly Field[], row: Value[]): boolean {
    const { columns, session, options, lastFields, lastValues } = this;
    if (fields.length > columns.length) throw badFormat('extra data after last expected column');
    if (this.defaulted.length > 0) this.defaulted = [];

    for (let i = 0; i < columns.length; i++) {
      const column = columns[i] as InputColumn;
      if (i >= fields.length) throw badFormat(`missing data for column "${column.name}"`);

      let field = fields[i];
      if (field === undefined) {
        this.useDefault(column);
        continue;
      }

      if (field === null && column.forcesNotNull) field = options.nullText;
      else if (column.forcesNull && field === options.nullText) field = null;

      if (field === lastFields[i]) {
        row[column.position] = lastValues[i] as Value;
        continue;
      }

      try {
        if (field === null && column.type.base) session.checkDomain(column.type.oid, null);
        const value = field === null ? null : column.type.codec.parse(field, column.typmod, session);
        row[column.position] = value;
        lastValues[i] = value;
        if (!column.type.base && !column.type.codec.dependsOnContext) lastFields[i] = field;
      } catch (error) {
        this.column = column;
        this.field = field;
        this.skipRow(error, column);
        return false;
      }
    }
    return true;
  }

  private useDefault({ name, position, hasDefault }: InputColumn): void {
    if (!hasDefault) {
      throw new SqlError('bad_copy_file_format', 'unexpected default marker in COPY data', {
        detail: `Column "${name}" has no default value.`,
      });
    }
    this.defaulted.push(position);
  }

  private skipRow(error: unknown, { name }: InputColumn): void {
    const { skipsBadRows, verbosity, rejectLimit } = this.options;
    if (!skipsBadRows || !(error instanceof SqlError) || !/^(22|23|42)/.test(error.code)) throw error;

    if (verbosity === 'verbose') {
      const place = `line ${this.lines.lineNumber} for column "${name}"`;
      this.notice(`skipping row due to data type incompatibility at ${place}: ${shown(this.field)}`);
    }

    if (++this.skipped > rejectLimit) {
      const message = `skipped more than REJECT_LIMIT (${rejectLimit}) rows due to data type incompatibility`;
      throw new SqlError('invalid_text_representation', message);
    }
    this.column = undefined;
  }

  private notice(message: string): void {
    this.session.notice({ severity: 'NOTICE', message });
  }
}
