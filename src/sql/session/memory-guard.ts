/** Fails the statement that would exhaust memory, before V8 ends the whole process for it. */
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { lazy } from '../../types/lazy.ts';
import { SqlError } from '../../types/sql-error.ts';

/** The rest of V8's limit is room for what a statement allocates between two checks. */
const USABLE_SHARE = 0.7;
/** Memory must grow by this share of the limit before garbage is collected again. */
const SLACK_SHARE = 0.05;
const WRITES_PER_CHECK = 32;

const collector = lazy((): (() => void) => {
  setFlagsFromString('--expose-gc');
  return runInNewContext('gc');
});

function usedBytes(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

export function mostUsableBytes(): number {
  return Math.floor(getHeapStatistics().heap_size_limit * USABLE_SHARE);
}

export class MemoryGuard {
  private nextCollectionBytes: number;
  /** What the last collection left. */
  private liveBytes = 0;
  private writeCount = 0;

  constructor(readonly limitBytes = mostUsableBytes()) {
    this.nextCollectionBytes = limitBytes;
  }

  /** For a running statement. When the data itself fills the limit, reads and deletions must still get through. */
  check(): SqlError | undefined {
    if (usedBytes() < this.nextCollectionBytes) return undefined;
    const before = this.liveBytes;
    this.collect();
    return this.liveBytes >
      Math.max(this.limitBytes, Math.min(before, this.limitBytes) + this.limitBytes * SLACK_SHARE * 2)
      ? this.outOfMemory()
      : undefined;
  }

  /** For a statement that adds data, however little. */
  checkBeforeGrowth(): void {
    const wasFull = this.liveBytes > this.limitBytes;
    if (!wasFull && (++this.writeCount % WRITES_PER_CHECK !== 0 || usedBytes() < this.nextCollectionBytes)) return;
    this.collect();
    if (this.liveBytes > this.limitBytes) throw this.outOfMemory();
  }

  private collect(): void {
    collector()();
    this.liveBytes = usedBytes();
    this.nextCollectionBytes = Math.max(
      this.limitBytes,
      Math.min(this.liveBytes, this.limitBytes * 1.1) + this.limitBytes * SLACK_SHARE,
    );
  }

  private outOfMemory(): SqlError {
    return new SqlError('out_of_memory', 'out of memory', {
      detail: `The server may use ${Math.round(this.limitBytes / 2 ** 20)} MB for its data and its running statements.`,
      hint: 'Remove data, or start tusklet with a larger --max-memory.',
    });
  }
}
