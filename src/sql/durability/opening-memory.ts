/** Stops the opening of a folder that is too large for the memory, before V8 would end the process for it. */
import { MemoryGuard, mostUsableBytes } from '../session/memory-guard.ts';

/**
 * A server that has filled its limit must open again with that same limit, although reading and sorting need room of
 * their own. So opening may go beyond the limit by this share and this size, as far as the heap allows.
 */
const MARGIN_SHARE = 0.5;
const MARGIN_BYTES = 32 * 2 ** 20;
/** The heap has room beyond the largest limit that a server accepts. */
const HEAP_MARGIN_SHARE = 0.1;

export class TooLittleMemory extends Error {}

export class OpeningMemory {
  private readonly guard: MemoryGuard;

  constructor(
    private readonly folder: string,
    private readonly limitBytes: number,
  ) {
    const wantedBytes = limitBytes * (1 + MARGIN_SHARE) + MARGIN_BYTES;
    this.guard = new MemoryGuard(Math.min(wantedBytes, mostUsableBytes() * (1 + HEAP_MARGIN_SHARE)));
  }

  /** Throws `TooLittleMemory` unless there is room for `comingBytes` more. */
  check(comingBytes = 0): void {
    if (this.guard.check(comingBytes)) throw this.shortage();
  }

  shortage(): TooLittleMemory {
    const limitMb = Math.round(this.limitBytes / 2 ** 20);
    return new TooLittleMemory(
      `the data in ${this.folder} does not fit in the ${limitMb} MB of memory that the server may use: ` +
        'start tusklet with a larger --max-memory (maxMemoryMb in the library). Nothing was changed',
    );
  }
}
