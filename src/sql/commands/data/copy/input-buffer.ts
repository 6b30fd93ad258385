/** Collects the data of COPY FROM, which clients cut into messages anywhere. */

import { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { MAX_TEXT_LENGTH } from '../../../../types/text.ts';
import type { CopyInput } from '../../../session/client.ts';

/** Some clients send a message for each row, and those are better parsed together. */
const BATCH_BYTES = 32768;

export function badFormat(message: string, hint?: string): SqlError {
  return new SqlError('bad_copy_file_format', message, { hint });
}

/** The bytes that the client has sent and that are not parsed yet: those from `start` to `end`. */
export class InputBuffer {
  bytes = Buffer.allocUnsafe(BATCH_BYTES * 2);
  start = 0;
  end = 0;
  /** Whether the client has sent everything. */
  isComplete = false;

  constructor(private readonly input: CopyInput) {}

  /** Reads more data, until the unparsed part has at least doubled. So a long row is not searched again and again. */
  *fill(): Task<void> {
    const left = this.end - this.start;
    if (left >= MAX_TEXT_LENGTH / 2) throw new SqlError('program_limit_exceeded', 'a row of COPY data is too long');

    this.bytes.copy(this.bytes, 0, this.start, this.end);
    this.start = 0;
    this.end = left;

    while (!this.isComplete && this.end < Math.max(BATCH_BYTES, left * 2)) {
      const piece = yield* this.input.read();
      if (piece) this.append(piece);
      else this.isComplete = true;
    }
  }

  /** Drops whatever follows the mark that ends the data. */
  *drain(): Task<void> {
    while (!this.isComplete) this.isComplete = (yield* this.input.read()) === undefined;
  }

  private append(piece: Buffer): void {
    if (this.end + piece.length > this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes.subarray(0, this.end)], this.bytes.length * 2 + piece.length);
    }
    this.bytes.set(piece, this.end);
    this.end += piece.length;
  }
}
