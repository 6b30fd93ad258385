/** RowDescription and DataRow, and the format codes that say how values travel. */

import { reserveBytes } from '../runtime/metering.ts';
import { SqlError } from '../runtime/sql-error.ts';
import type { Task } from '../runtime/task.ts';
import { dataType } from '../sql/catalog/data-types.ts';
import { Reads } from '../sql/catalog/reads.ts';
import { baseTypeAndTypmod } from '../sql/catalog/type-properties.ts';
import type { RowSink } from '../sql/executor/row-sink.ts';
import type { Session } from '../sql/session/session.ts';
import type { OutputColumn } from '../sql/tree/query.ts';
import type { Codec } from '../types/data-type.ts';
import type { Row } from '../types/value.ts';
import type { Channel } from './channel.ts';
import type { MessageReader } from './message-reader.ts';
import { MessageWriter } from './message-writer.ts';

/**
 * Which values travel in binary: a flag for each column, or one flag for all columns, or no flag if all are text.
 */
export type BinaryFlags = readonly boolean[];

/** A row can repeat one long value in all its columns, so from this size on each further column checks the memory. */
const WIDE_ROW_BYTES = 64 * 2 ** 20;

export const ALL_TEXT: BinaryFlags = [];

export function isBinary(flags: BinaryFlags, position: number): boolean {
  return flags.length > 0 && flags[flags.length === 1 ? 0 : position] === true;
}

export function readFormat(reader: MessageReader): boolean {
  const format = reader.uint16();
  if (format > 1) throw new SqlError('invalid_parameter_value', `unsupported format code: ${format}`);
  return format === 1;
}

export function readFormats(reader: MessageReader): BinaryFlags {
  const count = reader.uint16();
  if (count === 0) return ALL_TEXT;
  // Each Bind comes here twice, and Array.from would take a twentieth of a prepared statement's time.
  const flags: boolean[] = [];
  while (flags.length < count) flags.push(readFormat(reader));
  return flags;
}

/** The codecs and the RowDescription of a list of columns. They are kept until one of their types changes. */
interface Layout {
  readonly reads: Reads;
  readonly codecs: readonly Codec[];
  readonly textDescription: Uint8Array;
}

const layouts = new WeakMap<readonly OutputColumn[], Layout>();

function layoutOf(session: Session, columns: readonly OutputColumn[]): Layout {
  const { catalog } = session;
  const known = layouts.get(columns);
  if (known && session.tracker.reuse(known.reads)) return known;

  const reads = new Reads();
  const layout = session.tracker.record(reads, () => {
    const writer = new MessageWriter();
    writeDescription(writer, session, columns, ALL_TEXT);
    const codecs = columns.map(({ type }) => dataType(catalog, type).codec);
    return { reads, codecs, textDescription: new Uint8Array(writer.take()) };
  });
  layouts.set(columns, layout);
  return layout;
}

/** A domain is described as its base type. */
function writeDescription(
  writer: MessageWriter,
  { catalog }: Session,
  columns: readonly OutputColumn[],
  flags: BinaryFlags,
): void {
  writer.begin('T').int16(columns.length);
  columns.forEach(({ name, origin, ...column }, position) => {
    const { type, typmod } = baseTypeAndTypmod(catalog, column.type, column.typmod);
    writer
      .string(name)
      .int32(origin?.table ?? 0)
      .int16(origin ? origin.position + 1 : 0);
    writer
      .int32(type)
      .int16(catalog.type(type).length)
      .int32(typmod)
      .int16(isBinary(flags, position) ? 1 : 0);
  });
  writer.end();
}

export function describeRows(
  writer: MessageWriter,
  session: Session,
  columns: readonly OutputColumn[],
  flags: BinaryFlags,
): void {
  if (flags.includes(true) || writer.encoding) writeDescription(writer, session, columns, flags);
  else writer.raw(layoutOf(session, columns).textDescription);
}

export class RowSender implements RowSink {
  private readonly codecs: readonly Codec[];

  constructor(
    private readonly channel: Channel,
    private readonly session: Session,
    columns: readonly OutputColumn[],
    private readonly flags: BinaryFlags,
  ) {
    this.codecs = layoutOf(session, columns).codecs;
  }

  push(row: Row): boolean {
    const { codecs, session, channel } = this;
    const writer = channel.writer.begin('D').int16(codecs.length);
    for (let position = 0; position < codecs.length; position++) {
      const value = row[position] ?? null;
      const codec = codecs[position] as Codec;
      if (writer.unfinishedBytes >= WIDE_ROW_BYTES) reserveBytes(writer.unfinishedBytes);
      if (value === null) writer.int32(-1);
      else if (!isBinary(this.flags, position)) writer.countedText(codec.format(value, session));
      else {
        const bytes = codec.encode(value, session.clientContext);
        writer.int32(bytes.length).bytes(bytes);
      }
    }
    writer.end();
    return channel.isFull;
  }

  flush(): Task<void> {
    return this.channel.drain();
  }
}
