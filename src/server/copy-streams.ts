/** The protocol's side of COPY. */

import { SqlError } from '../runtime/sql-error.ts';
import type { Task } from '../runtime/task.ts';
import type { CopyInput, CopyOutput } from '../sql/session/client.ts';
import type { Channel } from './channel.ts';
import { FramingError } from './message-reader.ts';

/** Writes CopyInResponse (G) or CopyOutResponse (H). */
function announce({ writer }: Channel, type: 'G' | 'H', columnCount: number, binary: boolean): void {
  writer.begin(type).byte(Number(binary)).int16(columnCount);
  for (let i = 0; i < columnCount; i++) writer.int16(Number(binary));
  writer.end();
}

export function beginCopyIn(channel: Channel, columnCount: number, binary: boolean): CopyInput {
  const { reader } = channel;
  let done = false;
  announce(channel, 'G', columnCount, binary);

  return {
    *read(): Task<Buffer | undefined> {
      while (!done) {
        if (!reader.next(true)) yield* channel.nextMessage();

        const type = String.fromCharCode(reader.type);
        if (type === 'd') return reader.rest();
        if (type === 'f') throw new SqlError('query_canceled', `COPY from stdin failed: ${reader.string()}`);
        if (type === 'c') done = true;
        else if (type !== 'H' && type !== 'S') {
          const code = reader.type.toString(16).toUpperCase().padStart(2, '0');
          throw new FramingError(`unexpected message type 0x${code} during COPY from stdin`);
        }
      }
      return undefined;
    },
  };
}

export function beginCopyOut(channel: Channel, columnCount: number, binary: boolean): CopyOutput {
  const { writer } = channel;
  announce(channel, 'H', columnCount, binary);

  return {
    write(data) {
      writer.begin('d');
      // COPY has converted its text already, unless that is to be UTF-8.
      if (typeof data !== 'string') writer.bytes(data);
      else if (writer.encoding) writer.bytes(Buffer.from(data));
      else writer.text(data);
      writer.end();
      return channel.isFull;
    },
    flush: () => channel.drain(),
    end: () => writer.begin('c').end(),
  };
}
