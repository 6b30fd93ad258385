/** COPY's binary format: a header, then for each row the number of its fields and each field with its length. */
import type { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Value } from '../../../../types/value.ts';
import type { Session } from '../../../session/session.ts';
import { badFormat, type InputBuffer } from './input-buffer.ts';
import type { InputColumn, RowSource } from './row-source.ts';

const SIGNATURE = 'PGCOPY\n\xff\r\n\0';
const HEADER_BYTES = SIGNATURE.length + 8;
const WITH_OIDS = 1 << 16;

export const binaryHeader = (): Buffer => Buffer.from(SIGNATURE.padEnd(HEADER_BYTES, '\0'), 'latin1');
export const binaryTrailer = (): Buffer => Buffer.from([0xff, 0xff]);

export function binaryRow(fields: readonly (Uint8Array | null)[]): Buffer {
  const row = Buffer.allocUnsafe(fields.reduce((sum, field) => sum + 4 + (field?.length ?? 0), 2));
  let at = row.writeInt16BE(fields.length);
  for (const field of fields) {
    at = row.writeInt32BE(field?.length ?? -1, at);
    if (field) row.set(field, at);
    at += field?.length ?? 0;
  }
  return row;
}

export class BinaryRows implements RowSource {
  readonly defaulted = [];
  isAtEnd = false;
  private hasHeader = false;
  private rowNumber = 0;
  private column: InputColumn | undefined = undefined;

  constructor(
    private readonly session: Session,
    private readonly input: InputBuffer,
    private readonly tableName: string,
    private readonly columns: readonly InputColumn[],
  ) {}

  *fill(): Task<void> {
    yield* this.input.fill();
    if (!this.hasHeader) yield* this.readHeader();
    this.hasHeader = true;
  }

  read(row: Value[]): boolean {
    const { input, columns } = this;
    // Two bytes may be the trailer, so it must be known whether anything follows them.
    if (input.end - input.start <= 2 && !input.isComplete) return false;
    const count = input.end - input.start < 2 ? -1 : input.bytes.readInt16BE(input.start);

    this.rowNumber++;
    this.isAtEnd = count === -1;
    if (this.isAtEnd && input.end - input.start > 2) throw badFormat('received copy data after EOF marker');
    if (this.isAtEnd) return false;
    if (count !== columns.length) throw badFormat(`row field count is ${count}, expected ${columns.length}`);

    const end = this.readFields(row, input.start + 2);
    if (end < 0 && input.isComplete) throw badFormat('unexpected EOF in COPY data');

    this.column = undefined;
    if (end < 0) {
      this.rowNumber--;
      return false;
    }
    input.start = end;
    return true;
  }

  finish(): void {}

  locate(error: SqlError): SqlError {
    if (!this.hasHeader) return error;
    const place = `COPY ${this.tableName}, line ${this.rowNumber}`;
    return error.addContext(this.column ? `${place}, column ${this.column.name}` : place);
  }

  /** Returns where the row ends, or -1 if it has not arrived whole. */
  private readFields(row: Value[], start: number): number {
    const { bytes, end } = this.input;
    let at = start;
    for (const column of this.columns) {
      const { type, position, typmod } = column;
      this.column = column;

      if (at + 4 > end) return -1;
      const length = bytes.readInt32BE(at);
      if (length < -1) throw badFormat('invalid field size');

      const fieldStart = at + 4;
      at = fieldStart + Math.max(length, 0);
      if (at > end) return -1;

      if (length < 0 && type.base) this.session.checkDomain(type.oid, null);
      row[position] =
        length < 0 ? null : type.codec.decode(bytes.subarray(fieldStart, at), typmod, this.session.clientContext);
    }
    return at;
  }

  private *readHeader(): Task<void> {
    const { input } = this;
    const { bytes, end } = input;
    const invalid = (what: string): SqlError => badFormat(`invalid COPY file header (${what})`);
    if (bytes.toString('latin1', 0, Math.min(end, SIGNATURE.length)) !== SIGNATURE) {
      throw badFormat('COPY file signature not recognized');
    }

    if (end < SIGNATURE.length + 4) throw invalid('missing flags');
    const flags = bytes.readInt32BE(SIGNATURE.length);
    if (flags & WITH_OIDS) throw invalid('WITH OIDS');
    if (flags >> 16 !== 0) throw badFormat('unrecognized critical flags in COPY file header');

    const extensionBytes = end < HEADER_BYTES ? -1 : bytes.readInt32BE(HEADER_BYTES - 4);
    if (extensionBytes < 0) throw invalid('missing length');
    while (input.end < HEADER_BYTES + extensionBytes) {
      if (input.isComplete) throw invalid('wrong length');
      yield* input.fill();
    }
    input.start = HEADER_BYTES + extensionBytes;
  }
}
