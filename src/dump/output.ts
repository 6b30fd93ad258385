import type { Writable } from 'node:stream';

const CHUNK_BYTES = 64 * 1024;

/** Gathers small pieces into large writes. */
export class Output {
  private pieces: Buffer[] = [];
  private sizeBytes = 0;

  constructor(private readonly stream: Writable) {
    // An error reaches the callback of the write in `flush`. Without a listener, it would also end the process.
    stream.on('error', () => undefined);
  }

  /** Gives a promise if the caller should wait for it before it writes more. */
  write(data: string | Buffer): Promise<void> | undefined {
    const piece = Buffer.from(data);
    this.pieces.push(piece);
    this.sizeBytes += piece.length;
    return this.sizeBytes < CHUNK_BYTES ? undefined : this.flush();
  }

  flush(): Promise<void> {
    const chunk = Buffer.concat(this.pieces);
    this.pieces = [];
    this.sizeBytes = 0;
    return new Promise((resolve, reject) => {
      this.stream.write(chunk, (error) =>
        error ? reject(new Error(`cannot write the dump: ${error.message}`)) : resolve(),
      );
    });
  }
}
