/**
 * Logs and checkpoints are a header and then frames, as `docs/storage.md` describes. A record is one or more frames.
 * A frame's checksum also covers the file's random salt and its own offset, so bytes that only look like a frame, such
 * as a stored copy of another log, never pass for one.
 *
 *     file header     0 signature, 8 format, 12 generation, 16 salt, 20 previousBytes, 28 checksum
 *     frame header    0 checksum, 4 mark, 7 endsRecord, 8 length of the content, 12 syncedBytes
 */
import { randomInt } from 'node:crypto';
import { crc32 } from '../../runtime/checksums.ts';
import { type DiskFile, damaged, UnreadableFile } from './disk.ts';

/** The format that is written. All earlier ones are read. */
export const FORMAT_VERSION = 2;
export const FILE_HEADER_BYTES = 32;
/** A frame is built with this much room before its content. */
export const FRAME_HEADER_BYTES = 18;

const SIGNATURE = 'tusklet\n';
const FRAME_MARK = Buffer.from([0xf7, 0x75, 0x5c]);
const WINDOW_BYTES = 2 ** 20;

interface FileHeader {
  readonly format: number;
  readonly generation: number;
  readonly salt: number;
  /** In a log, the offset at which the last record of the previous log ends. */
  readonly previousBytes: number;
}

export function writeHeader(file: DiskFile, generation: number, previousBytes = 0): FileHeader {
  const salt = randomInt(2 ** 32);
  const bytes = Buffer.alloc(FILE_HEADER_BYTES);
  bytes.write(SIGNATURE);
  bytes.writeUInt32LE(FORMAT_VERSION, 8);
  bytes.writeUInt32LE(generation, 12);
  bytes.writeUInt32LE(salt, 16);
  bytes.writeUIntLE(previousBytes, 20, 6);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, 28)), 28);
  file.write(bytes, 0);
  return { format: FORMAT_VERSION, generation, salt, previousBytes };
}

function checksumOf(frame: Buffer, salt: number, offset: number): number {
  return crc32(frame.subarray(4), (salt ^ offset) >>> 0);
}

/** Fills in the header of a frame that goes to `offset`, when the file is known to be synced up to `syncedBytes`. */
export function seal(frame: Buffer, endsRecord: boolean, salt: number, offset: number, syncedBytes: number): void {
  frame.set(FRAME_MARK, 4);
  frame[7] = Number(endsRecord);
  frame.writeUInt32LE(frame.length - FRAME_HEADER_BYTES, 8);
  frame.writeUIntLE(syncedBytes, 12, 6);
  frame.writeUInt32LE(checksumOf(frame, salt, offset), 0);
}

export interface Frame {
  readonly offset: number;
  readonly content: Buffer;
  readonly endsRecord: boolean;
  readonly syncedBytes: number;
  /** The offset just after the frame. */
  readonly end: number;
}

export class FrameReader {
  readonly header: FileHeader;
  readonly sizeBytes: number;
  private window = Buffer.alloc(0);
  private windowOffset = 0;

  constructor(
    private readonly file: DiskFile,
    readonly path: string,
    generation: number,
  ) {
    this.sizeBytes = file.sizeBytes();
    const bytes = this.bytesAt(0, FILE_HEADER_BYTES);
    if (bytes?.toString('latin1', 0, 8) !== SIGNATURE) throw damaged(path, "it does not start with tusklet's header");

    const version = bytes.readUInt32LE(8);
    if (version > FORMAT_VERSION) {
      throw new UnreadableFile(
        `${path} has the newer format ${version}, and this tusklet reads up to format ${FORMAT_VERSION}: upgrade tusklet`,
      );
    }
    if (bytes.readUInt32LE(28) !== crc32(bytes.subarray(0, 28))) throw damaged(path, 'its header has a wrong checksum');
    if (bytes.readUInt32LE(12) !== generation) throw damaged(path, 'its header has another number than its name');

    this.header = { format: version, generation, salt: bytes.readUInt32LE(16), previousBytes: bytes.readUIntLE(20, 6) };
  }

  /** Returns undefined unless a whole frame with the right checksum is at the offset. */
  frameAt(offset: number): Frame | undefined {
    const header = this.bytesAt(offset, FRAME_HEADER_BYTES);
    if (header?.compare(FRAME_MARK, 0, 3, 4, 7) !== 0) return undefined;
    const frame = this.bytesAt(offset, FRAME_HEADER_BYTES + header.readUInt32LE(8));
    if (!frame || frame.readUInt32LE(0) !== checksumOf(frame, this.header.salt, offset)) return undefined;
    return {
      offset,
      content: frame.subarray(FRAME_HEADER_BYTES),
      endsRecord: frame[7] === 1,
      syncedBytes: frame.readUIntLE(12, 6),
      end: offset + frame.length,
    };
  }

  /** Whether a later frame says that the bytes at `offset` had been synced. A crash cannot have torn them then. */
  wasSynced(offset: number): boolean {
    for (let start = offset + 4; start < this.sizeBytes; start += WINDOW_BYTES - FRAME_MARK.length) {
      const bytes = this.bytesAt(start, Math.min(WINDOW_BYTES, this.sizeBytes - start)) ?? this.window;
      for (let at = bytes.indexOf(FRAME_MARK); at >= 0; at = bytes.indexOf(FRAME_MARK, at + 1)) {
        if ((this.frameAt(start + at - 4)?.syncedBytes ?? 0) > offset) return true;
      }
    }
    return false;
  }

  /** Returns undefined past the end of the file. A result stays valid, because each window has its own memory. */
  private bytesAt(offset: number, length: number): Buffer | undefined {
    if (offset + length > this.sizeBytes) return undefined;
    if (offset < this.windowOffset || offset + length > this.windowOffset + this.window.length) {
      this.window = Buffer.allocUnsafe(Math.min(Math.max(length, WINDOW_BYTES), this.sizeBytes - offset));
      this.windowOffset = offset;
      this.file.read(this.window, offset);
    }
    return this.window.subarray(offset - this.windowOffset, offset - this.windowOffset + length);
  }
}
