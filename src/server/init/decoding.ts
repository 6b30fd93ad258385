/** Undoes what saving did to a script: compression, UTF-16, a byte-order mark, and another system's line ends. */
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';

type Chunks = AsyncIterable<Buffer>;

const CHUNK_BYTES = 256 * 1024;

/** Formats that are not SQL text: a pattern for the file's first bytes in hex, and the error to give. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [
    /^5047444d50/,
    'this is an archive of pg_dump, not SQL: convert it with pg_restore --file, or dump with --format=plain',
  ],
  [/^746f632e64617400/, 'this is a tar archive of pg_dump, not SQL: convert it with pg_restore --file'],
  [/^(504b0304|fd377a585a|28b52ffd|425a68..3141)/, 'the file is compressed, but not with gzip: unpack it first'],
  [/^53514c69746520666f726d6174/, 'this is a SQLite database, not SQL'],
  [/^(fffe0000|0000feff|(..000000){2}|(000000..){2})/, 'the file is in UTF-32: save it as UTF-8'],
];

/** Reads ahead until `isEnough`. Returns the opening bytes, and all the chunks again from the start. */
async function peek(chunks: Chunks, isEnough: (opening: Buffer) => boolean): Promise<[Buffer, Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let opening = Buffer.alloc(0);
  while (opening.length < CHUNK_BYTES && !isEnough(opening)) {
    const next = await iterator.next();
    if (next.done) break;
    opening = Buffer.concat([opening, next.value]);
  }

  async function* all(): Chunks {
    yield opening;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [opening, all()];
}

const hasSignature = (opening: Buffer): boolean => opening.length >= 16;

async function* gunzip(chunks: Chunks): Chunks {
  try {
    yield* pipeline(Readable.from(chunks), createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined);
  } catch (error) {
    throw new Error(`the gzip data is damaged or cut short (${(error as Error).message})`);
  }
}

async function* fromUtf16(chunks: Chunks, label: string): Chunks {
  const decoder = new TextDecoder(label, { fatal: true });
  const decode = (chunk?: Buffer): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new Error('the file starts as UTF-16 but is damaged, cut short, or goes on in another encoding');
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

/** Replaces `lineEnd` by a newline. Carriage returns at the end of a chunk are held back until the next chunk. */
async function* withNewlines(chunks: Chunks, lineEnd: string): Chunks {
  let held = '';
  for await (const chunk of chunks) {
    const text = held + chunk.toString('latin1');
    held = /\r{0,2}$/.exec(text.slice(-2))?.[0] ?? '';
    yield Buffer.from(text.slice(0, text.length - held.length).replaceAll(lineEnd, '\n'), 'latin1');
  }
  yield Buffer.from(held.replaceAll('\r', '\n'));
}

/** Without a mark, UTF-16 shows in the zero bytes of the ASCII characters that any script starts with. */
function utf16Label(mark: string): string | undefined {
  if (/^(fffe|(..00){2})/.test(mark)) return 'utf-16le';
  return /^(feff|(00..){2})/.test(mark) ? 'utf-16be' : undefined;
}

export interface DecodedScript {
  /** Lines end in a newline. A UTF-8 byte-order mark may be left at their start. */
  readonly chunks: Chunks;
  /** Whether the file has shown itself to be Unicode. The chunks are then UTF-8, whatever encoding the script names. */
  readonly isUnicode: boolean;
}

export async function decodeScript(file: Chunks): Promise<DecodedScript> {
  let [opening, chunks] = await peek(file, hasSignature);
  if (opening.toString('hex', 0, 2) === '1f8b') [opening, chunks] = await peek(gunzip(chunks), hasSignature);

  const mark = opening.toString('hex', 0, 16);
  const [, problem] = OTHER_FORMATS.find(([pattern]) => pattern.test(mark)) ?? [];
  if (problem) throw new Error(problem);

  const label = utf16Label(mark);
  [opening, chunks] = await peek(label ? fromUtf16(chunks, label) : chunks, (bytes) => bytes.includes('\n'));

  // The first line decides, so that a carriage return in the data of a file with plain newlines stays.
  const [lineEnd = '\n'] = /\r{0,2}\n|\r/.exec(opening.toString('latin1')) ?? [];
  return {
    chunks: lineEnd === '\n' ? chunks : withNewlines(chunks, lineEnd),
    isUnicode: label !== undefined || mark.startsWith('efbbbf'),
  };
}
