/**
 * Cuts the text and CSV formats into lines. The first line's end decides how all must end.
 *
 *     1,"a⏎b"⏎    is one line of CSV, since a line end inside quotes is data
 *     \.⏎         ends the data of the text format
 *
 * - `text` holds decoded input, and `position` is where its next line starts. A line that has not arrived whole is
 *   scanned again after `fill`.
 * - Bytes that cannot be decoded fail only after the lines before them have been read, so the error names their line.
 */

import { isInterruption } from '../../../../runtime/runtime-limits.ts';
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { decodeText } from '../../../../types/encoding.ts';
import { MAX_TEXT_LENGTH } from '../../../../types/text.ts';
import { badFormat, type InputBuffer } from './input-buffer.ts';
import type { CopyOptions } from './options.ts';

const NEWLINE = 10;
const RETURN = 13;
const PERIOD = 46;
const BACKSLASH = 92;

export class LineReader {
  /** The number of the line that was last begun. Line ends inside quotes count. */
  lineNumber = 0;
  /** Whether the last line has a backslash, or in CSV a quote. */
  hasEscapes = false;
  isAtEnd = false;
  private text = '';
  private position = 0;
  private isLastText = false;
  private lineEnd: '\n' | '\r' | '\r\n' | undefined = undefined;
  /** Where the next carriage return and the next backslash or quote are, if that is not before `position`. */
  private nextReturn = -1;
  private nextEscape = -1;
  /** The error for the bytes that follow `text`, if they cannot be read. */
  private failure: unknown = undefined;
  private readonly isCsv: boolean;

  constructor(
    private readonly input: InputBuffer,
    private readonly options: CopyOptions,
  ) {
    this.isCsv = options.format === 'csv';
  }

  /** Returns the next line. It returns undefined at the end, or if `fill` must be called first. */
  next(): string | undefined {
    const { text, position } = this;
    if (this.isAtEnd || position === text.length) {
      this.isAtEnd ||= this.isLastText;
      return undefined;
    }

    // Most lines have no escape and end in a plain newline, and so need no scan of each character.
    if (this.lineEnd === '\n') {
      if (this.nextReturn < position) this.nextReturn = this.find('\r');
      if (this.nextEscape < position) this.nextEscape = this.find(this.isCsv ? this.options.quote : '\\');
      const end = this.find('\n');
      if (end < this.nextReturn && end < this.nextEscape) {
        this.lineNumber++;
        this.hasEscapes = false;
        return this.take(end, 1);
      }
    }

    const before = this.lineNumber++;
    this.hasEscapes = false;
    const line = this.isCsv ? this.scanCsv() : this.scanText();
    if (line === undefined) this.lineNumber = before;
    return line;
  }

  *fill(): Task<void> {
    const rest = this.text.slice(this.position);
    let added = '';
    while (added.length <= rest.length && !this.isLastText && !this.failure) {
      yield* this.input.fill();
      added += this.decodeLines();
    }

    if (rest.length + added.length > MAX_TEXT_LENGTH / 2) {
      this.failure = new SqlError('program_limit_exceeded', 'a row of COPY data is too long');
      added = '';
    }
    if (added === '' && this.failure) {
      this.lineNumber++;
      throw this.failure;
    }

    this.text = rest + added;
    this.position = 0;
    this.nextReturn = -1;
    this.nextEscape = -1;
  }

  /** Decodes the whole lines that have arrived. No encoding has the bytes of a line end inside a character. */
  private decodeLines(): string {
    const { input } = this;
    const bytes = input.bytes.subarray(input.start, input.end);
    // A carriage return in the last byte may be the first half of a line end, so it waits for more input.
    const length = input.isComplete
      ? bytes.length
      : Math.max(bytes.lastIndexOf(NEWLINE), bytes.lastIndexOf(RETURN, -2)) + 1;
    input.start += length;

    try {
      const text = decodeText(bytes.subarray(0, length), this.options.encoding);
      this.isLastText = input.isComplete;
      return text;
    } catch (error) {
      if (isInterruption(error)) throw error;
      return this.decodeUpToFailure(bytes);
    }
  }

  private decodeUpToFailure(bytes: Buffer): string {
    const isLineEnd = (byte: number): boolean => byte === NEWLINE || byte === RETURN;
    let text = '';
    try {
      for (let start = 0; start < bytes.length; ) {
        const rest = bytes.subarray(start);
        const length = rest.findIndex(isLineEnd) + 1 || rest.length;
        text += decodeText(rest.subarray(0, length), this.options.encoding);
        start += length;
      }
    } catch (error) {
      this.failure = error;
    }
    return text;
  }

  private find(character: string): number {
    const found = this.text.indexOf(character, this.position);
    return found < 0 ? this.text.length : found;
  }

  private take(end: number, lineEndLength: number): string {
    const line = this.text.slice(this.position, end);
    this.position = end + lineEndLength;
    return line;
  }

  private scanText(): string | undefined {
    const { text } = this;
    for (let at = this.position; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === NEWLINE || code === RETURN) return this.endLine(at);
      if (code !== BACKSLASH) continue;
      this.hasEscapes = true;
      if (text.charCodeAt(++at) === PERIOD) return this.endData(at - 1);
    }
    return this.isLastText ? this.take(text.length, 0) : undefined;
  }

  private scanCsv(): string | undefined {
    const { text, options } = this;
    const quote = options.quote.charCodeAt(0);
    const escaper = options.escape === options.quote ? -1 : options.escape.charCodeAt(0);

    let inQuotes = false;
    for (let at = this.position; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === quote) {
        inQuotes = !inQuotes;
        this.hasEscapes = true;
      } else if (code === NEWLINE || code === RETURN) {
        if (!inQuotes) return this.endLine(at);
        if (code === (this.lineEnd === '\n' ? NEWLINE : RETURN)) this.lineNumber++;
      } else if (code === escaper && inQuotes) {
        const following = text.charCodeAt(at + 1);
        if (following === quote || following === escaper) at++;
      }
    }
    return this.isLastText ? this.take(text.length, 0) : undefined;
  }

  private lineEndAt(at: number): LineReader['lineEnd'] {
    const code = this.text.charCodeAt(at);
    if (code !== RETURN) return code === NEWLINE ? '\n' : undefined;
    return this.lineEnd !== '\r' && this.text.charCodeAt(at + 1) === NEWLINE ? '\r\n' : '\r';
  }

  private endLine(at: number): string {
    const found = this.lineEndAt(at);
    this.lineEnd ??= found;
    if (found && found === this.lineEnd) return this.take(at, found.length);

    const name = found === '\n' ? 'newline' : 'carriage return';
    const escaped = found === '\n' ? '\\n' : '\\r';
    throw this.isCsv
      ? badFormat(`unquoted ${name} found in data`, `Use quoted CSV field to represent ${name}.`)
      : badFormat(`literal ${name} found in data`, `Use "${escaped}" to represent ${name}.`);
  }

  /** Checks the end-of-copy marker `\.` at position `at`, and ends the data. */
  private endData(at: number): undefined {
    const found = this.lineEndAt(at + 2);
    if (found && found !== (this.lineEnd ?? found)) {
      throw badFormat('end-of-copy marker does not match previous newline style');
    }
    if (!found || at > this.position) throw badFormat('end-of-copy marker is not alone on its line');
    this.isAtEnd = true;
    return undefined;
  }
}
