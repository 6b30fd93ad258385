/** Reads V8's figures for the memory of this thread, and forces garbage collections. */
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { lazy } from './lazy.ts';

let exemptBytes = 0;

const collector = lazy((): (() => void) => {
  setFlagsFromString('--expose-gc');
  return runInNewContext('gc');
});

export interface HeapUsage {
  /** The heap and the buffers outside it, with their garbage. */
  readonly usedBytes: number;
  /** How much the heap can still take before V8 ends the process. */
  readonly roomBytes: number;
}

/** V8's limit includes the space for new objects, which is at most this large. Values that last cannot use it. */
const YOUNG_SPACE_BYTES = (Number.parseInt(process.versions.v8, 10) >= 13 ? 192 : 48) * 2 ** 20;

export const lastingHeapBytes = lazy((): number => {
  const limitBytes = getHeapStatistics().heap_size_limit;
  return Math.max(limitBytes - YOUNG_SPACE_BYTES, limitBytes / 4);
});

export function heapUsage(): HeapUsage {
  const { used_heap_size: heapBytes, external_memory: externalBytes } = getHeapStatistics();
  return {
    usedBytes: heapBytes + Math.max(externalBytes - exemptBytes, 0),
    roomBytes: lastingHeapBytes() - heapBytes,
  };
}

/** Leaves memory outside the heap out of `usedBytes`. A negative size takes that back. */
export function exemptFromUsage(sizeBytes: number): void {
  exemptBytes += sizeBytes;
}

export function collectGarbage(): void {
  // V8 keeps the text of the last successful match of any regular expression, however long that text is.
  /^/.test('');
  collector()();
}
