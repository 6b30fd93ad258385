/** The content of a large object: pages in a heap, so that it follows transactions as rows do. A gap reads as zeros. */

import type { Heap } from '../../storage/heap.ts';
import type { Snapshot, Stamp } from '../../storage/stamp.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { plainType } from '../tree/builders.ts';

/** Pages are found by a scan, so they are far larger than PostgreSQL's. */
const PAGE_BYTES = 32768;

export const PAGE_COLUMNS = [
  { name: 'number', ...plainType(TypeOid.int4), notNull: true },
  { name: 'data', ...plainType(TypeOid.bytea), notNull: true },
];

interface Page {
  readonly rowId: number;
  readonly bytes: Uint8Array;
}

export class Content {
  /** The pages, by the offset at which each starts. A page can be shorter than PAGE_BYTES. */
  readonly pages = new Map<number, Page>();
  readonly sizeBytes: number = 0;

  constructor(
    private readonly heap: Heap,
    snapshot: Snapshot,
  ) {
    for (const [rowId, row] of heap.versions(snapshot)) {
      const start = (row[0] as number) * PAGE_BYTES;
      const bytes = row[1] as Uint8Array;
      this.pages.set(start, { rowId, bytes });
      this.sizeBytes = Math.max(this.sizeBytes, start + bytes.length);
    }
  }

  /** Reads a range of bytes. Any part that no page covers reads as zeros. */
  read(offset: number, length: number): Uint8Array {
    const result = Buffer.alloc(length);
    for (let start = offset - (offset % PAGE_BYTES); start < offset + length; start += PAGE_BYTES) {
      const part = this.pages.get(start)?.bytes.subarray(Math.max(offset - start, 0), offset + length - start);
      if (part) result.set(part, Math.max(start - offset, 0));
    }
    return result;
  }

  write(offset: number, data: Uint8Array, stamp: Stamp): void {
    const end = offset + data.length;
    for (let start = offset - (offset % PAGE_BYTES); start < end && data.length > 0; start += PAGE_BYTES) {
      const length = Math.max(Math.min(end - start, PAGE_BYTES), this.pages.get(start)?.bytes.length ?? 0);
      const page = this.read(start, length);
      const part = data.subarray(Math.max(start - offset, 0), start + PAGE_BYTES - offset);
      page.set(part, Math.max(offset - start, 0));
      this.replace(start, page, stamp);
    }
  }

  /** Cuts the content to that size, or extends it with zeros. */
  truncate(sizeBytes: number, stamp: Stamp): void {
    const last = sizeBytes - (sizeBytes % PAGE_BYTES);
    for (const [start, { rowId }] of this.pages) if (start > last) this.heap.delete(rowId, stamp);
    this.replace(last, this.read(last, sizeBytes - last), stamp);
  }

  private replace(start: number, bytes: Uint8Array, stamp: Stamp): void {
    const old = this.pages.get(start);
    if (old) this.heap.delete(old.rowId, stamp);
    this.heap.insert([start / PAGE_BYTES, bytes], stamp);
  }
}
