import { writeSync } from 'node:fs';
import { basename } from 'node:path';
import { isatty } from 'node:tty';

const QUIET_MS = 500;
const REFRESH_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/**
 * Shows the progress of `--init` as one line on standard error, if that is a terminal and the load takes a while.
 */
export class Progress {
  private doneBytes = 0;
  private nextMs = isatty(2) ? performance.now() + QUIET_MS : Number.POSITIVE_INFINITY;
  private isShown = false;

  constructor(private readonly totalBytes: number) {}

  advance(path: string, bytes: number): void {
    this.doneBytes += bytes;
    if (performance.now() < this.nextMs) return;
    this.nextMs = performance.now() + REFRESH_MS;

    const megabytes = (count: number): string => `${(count / 2 ** 20).toFixed(1)} MB`;
    // A pipe has no size.
    const share =
      this.doneBytes > this.totalBytes
        ? megabytes(this.doneBytes)
        : `${Math.floor((100 * this.doneBytes) / this.totalBytes)}% of ${megabytes(this.totalBytes)}`;
    writeSync(2, `${CLEAR_LINE}Loading ${basename(path).slice(0, 48)}: ${share}`);
    this.isShown = true;
  }

  clear(): void {
    if (this.isShown) writeSync(2, CLEAR_LINE);
    this.isShown = false;
  }
}
