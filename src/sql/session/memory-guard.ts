/**
 * Fails the statement that would exhaust memory, before V8 ends the whole process for it.
 *
 * V8's figures include garbage, so passing the limit only starts a collection. The memory that is left then decides.
 */
import { collectGarbage, heapUsage, lastingHeapBytes } from '../../runtime/heap-usage.ts';
import type { MemoryLimit } from '../../runtime/metering.ts';
import { SqlError } from '../../runtime/sql-error.ts';

/** The rest of V8's limit is room for what a statement allocates between two checks. */
const USABLE_SHARE = 0.7;
/** Memory must grow by this share of the limit before garbage is collected again. */
const SLACK_SHARE = 0.05;
/** When the data itself fills the limit, reads and deletions may go beyond it by this share. */
const OVERDRAFT_SHARE = 0.1;
const WRITES_PER_CHECK = 32;

export function mostUsableBytes(): number {
  return Math.floor(lastingHeapBytes() * USABLE_SHARE);
}

export class MemoryGuard implements MemoryLimit {
  private nextCollectionBytes: number;
  /** The memory that was still in use after the last collection. */
  private liveBytes = 0;
  private writeCount = 0;
  private readonly cacheReleasers: (() => void)[] = [];

  constructor(readonly limitBytes = mostUsableBytes()) {
    this.nextCollectionBytes = limitBytes;
  }

  /** Registers the way to empty a cache that may hold large values. */
  releaseWhenShort(release: () => void): void {
    this.cacheReleasers.push(release);
  }

  /** Gives the error for a running statement that has used too much, or is about to. */
  check(comingBytes = 0, passingBytes = 0): SqlError | undefined {
    const neededBytes = comingBytes + passingBytes;
    const { usedBytes, roomBytes } = heapUsage();
    if (usedBytes + comingBytes < this.nextCollectionBytes && neededBytes <= Math.max(roomBytes, 0)) return undefined;

    const { limitBytes } = this;
    const allowedBytes = Math.max(limitBytes, Math.min(this.liveBytes, limitBytes) + limitBytes * OVERDRAFT_SHARE);
    if (comingBytes > allowedBytes || !this.collectDownTo(allowedBytes, comingBytes)) return this.outOfMemory();
    return neededBytes > Math.max(heapUsage().roomBytes, 0) ? this.outOfMemory() : undefined;
  }

  /** Throws if the data already fills the limit. Call it for a statement that adds data, however little. */
  checkBeforeGrowth(): void {
    if (this.liveBytes <= this.limitBytes) {
      if (++this.writeCount % WRITES_PER_CHECK !== 0) return;
      if (heapUsage().usedBytes < this.nextCollectionBytes) return;
    }
    if (!this.collectDownTo(this.limitBytes, 0)) throw this.outOfMemory();
  }

  /** Collects garbage, and returns whether the live memory plus `comingBytes` is within `allowedBytes`. */
  private collectDownTo(allowedBytes: number, comingBytes: number): boolean {
    const { limitBytes } = this;
    const collect = (): boolean => {
      collectGarbage();
      this.liveBytes = heapUsage().usedBytes;
      return this.liveBytes + comingBytes <= allowedBytes;
    };

    let fits = collect();
    if (!fits) {
      // V8 frees buffers in the background, and they are sure to be gone only after a second collection.
      for (const release of this.cacheReleasers) release();
      fits = collect();
    }

    const expectedBytes = Math.min(this.liveBytes + (fits ? comingBytes : 0), limitBytes * (1 + OVERDRAFT_SHARE));
    this.nextCollectionBytes = Math.max(limitBytes, expectedBytes + limitBytes * SLACK_SHARE);
    return fits;
  }

  private outOfMemory(): SqlError {
    return new SqlError('out_of_memory', 'out of memory', {
      detail: `The server may use ${Math.round(this.limitBytes / 2 ** 20)} MB for its data and its running statements.`,
      hint: 'Remove data, or start tusklet with a larger --max-memory.',
    });
  }
}
