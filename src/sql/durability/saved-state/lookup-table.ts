/**
 * A map from texts to bytes that is read in place, so that opening it costs the same for any size.
 *
 * The names are spread over buckets by their hash. A lookup decodes the names of one bucket, and keeps them.
 *
 *     the number of buckets | the offset of each bucket, and of the end | name, bytes, name, bytes, …
 */
import { ByteReader, ByteWriter } from '../../../storage/disk/bytes.ts';
import { FRAME_HEADER_BYTES } from '../../../storage/disk/frames.ts';

const NAMES_PER_BUCKET = 8;
const NUMBER_BYTES = 4;

type Pair = readonly [name: string, bytes: Buffer];

/** The hash is FNV-1a, over the name's UTF-16 units. */
function bucketOf(name: string, bucketCount: number): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  return (hash >>> 1) % bucketCount;
}

/** The place in the table that holds the offset of a bucket. */
function placeOf(bucket: number): number {
  return (bucket + 1) * NUMBER_BYTES;
}

/** Returns all that `write` writes, as one piece. */
export function bytesOf(write: (out: ByteWriter) => void): Buffer {
  let bytes: Buffer = Buffer.alloc(0);
  const out = new ByteWriter((frame) => {
    bytes = Buffer.from(frame.subarray(FRAME_HEADER_BYTES));
  });

  write(out);
  out.endRecord();
  return bytes;
}

export function encodeTable(pairs: readonly Pair[]): Buffer {
  const bucketCount = Math.floor(pairs.length / NAMES_PER_BUCKET) + 1;
  const buckets = Array.from({ length: bucketCount }, (): Pair[] => []);
  for (const pair of pairs) buckets[bucketOf(pair[0], bucketCount)]?.push(pair);

  const contents = buckets.map((bucket) =>
    bytesOf((out) => {
      for (const [name, bytes] of bucket) {
        out.text(name);
        out.bytes(bytes);
      }
    }),
  );

  const header = Buffer.alloc(placeOf(bucketCount + 1));
  header.writeUInt32LE(bucketCount);
  let offset = header.length;
  for (const [bucket, content] of contents.entries()) {
    header.writeUInt32LE(offset, placeOf(bucket));
    offset += content.length;
  }
  header.writeUInt32LE(offset, placeOf(bucketCount));

  return Buffer.concat([header, ...contents]);
}

export class LookupTable {
  private readonly bucketCount: number;
  private readonly decodedBuckets = new Map<number, ReadonlyMap<string, Buffer>>();

  constructor(private readonly bytes: Buffer) {
    this.bucketCount = bytes.readUInt32LE();
  }

  get(name: string): Buffer | undefined {
    const bucket = bucketOf(name, this.bucketCount);
    return (this.decodedBuckets.get(bucket) ?? this.decodeBucket(bucket)).get(name);
  }

  private decodeBucket(bucket: number): ReadonlyMap<string, Buffer> {
    const start = this.bytes.readUInt32LE(placeOf(bucket));
    const end = this.bytes.readUInt32LE(placeOf(bucket + 1));
    const input = new ByteReader(this.bytes.subarray(start, end));

    const pairs = new Map<string, Buffer>();
    while (!input.atEnd) pairs.set(input.text(), input.bytes());
    this.decodedBuckets.set(bucket, pairs);
    return pairs;
  }
}
