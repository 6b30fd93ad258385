import { MAX_MESSAGE_BYTES } from '../message-reader.ts';

const NEWLINE = 10;
const BACKSLASH = 92;
const FULL_STOP = 46;
const END_OF_DATA = /^\\\.[ \t\r]*\n?$/;

/** A script's bytes, handed out in whole lines. Only what has been asked for is read. */
export class LineSource {
  /** The number of the last line that was taken. */
  lineNumber = 0;
  private readonly chunks: AsyncIterator<Buffer>;
  /** Whole lines, of which those before `position` are taken. */
  private lines: Buffer = Buffer.alloc(0);
  private position = 0;
  private partialLine: Buffer = Buffer.alloc(0);

  constructor(chunks: AsyncIterable<Buffer>) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** Returns whether there is a line to take. */
  async fill(): Promise<boolean> {
    if (this.position < this.lines.length) return true;

    const pieces = [this.partialLine];
    this.partialLine = Buffer.alloc(0);
    for (let sizeBytes = 0; ; ) {
      const { done, value: chunk } = await this.chunks.next();
      if (done) break;
      const length = chunk.lastIndexOf(NEWLINE) + 1;
      pieces.push(length === 0 ? chunk : chunk.subarray(0, length));
      if (length > 0) {
        this.partialLine = chunk.subarray(length);
        break;
      }
      sizeBytes += chunk.length;
      if (sizeBytes > MAX_MESSAGE_BYTES) throw new Error('the next line is longer than 500 MB');
    }

    this.lines = Buffer.concat(pieces);
    this.position = 0;
    return this.lines.length > 0;
  }

  /** Takes the next line, with its newline. Returns undefined if `fill` must be called first. */
  takeLine(): Buffer | undefined {
    const start = this.position;
    return this.skipLine() ? this.lines.subarray(start, this.position) : undefined;
  }

  /** Takes the next lines of a COPY's data. Returns undefined once it has taken the line `\.`. */
  async takeCopyData(): Promise<Buffer | undefined> {
    if (!(await this.fill()))
      throw new Error('the data of this COPY does not end with a line "\\.": is the file cut short?');

    const { lines, position: start } = this;
    for (let end = start; this.skipLine(); end = this.position) {
      if (lines[end] !== BACKSLASH || lines[end + 1] !== FULL_STOP) continue;
      if (!END_OF_DATA.test(lines.toString('latin1', end, this.position))) continue;
      if (end === start) return undefined;

      // The data before the end mark is handed out first, so the mark is put back for the next call.
      this.position = end;
      this.lineNumber--;
      break;
    }
    return lines.subarray(start, this.position);
  }

  private skipLine(): boolean {
    if (this.position === this.lines.length) return false;
    const newline = this.lines.indexOf(NEWLINE, this.position);
    this.position = newline < 0 ? this.lines.length : newline + 1;
    this.lineNumber++;
    return true;
  }
}
