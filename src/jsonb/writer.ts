/**
 * Builds jsonb values front to back. A finished document is copied into a slab that it shares with its neighbours.
 *
 *     writer.begin(Tag.Object);
 *     writer.key('a').number('1');
 *     writer.end();                    // sorts the keys, and writes the table of offsets
 */
// biome-ignore-all lint/style/noNonNullAssertion: loading documents spends its time in these loops
import { ByteSink } from './byte-text.ts';
import { childCount, childValueAt, compareKeys, endOf, Header, isContainer, Tag } from './format.ts';
import { MAX_DEPTH, MAX_JSONB_BYTES, tooDeep } from './limits.ts';

const SLAB_BYTES = 32 * 1024;
const INITIAL_CHILDREN = 1024;
/** A header, a count and one offset. */
const LEAST_BYTES_PER_LEVEL = Header.Size + 2;

let slab = new ArrayBuffer(0);
let slabUsed = 0;

function allocate(size: number): Uint8Array {
  if (size > SLAB_BYTES / 8) return new Uint8Array(size);
  if (slabUsed + size > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    slabUsed = 0;
  }
  slabUsed += size;
  return new Uint8Array(slab, slabUsed - size, size);
}

export function copyToSlab(value: Uint8Array): Uint8Array {
  const copy = allocate(value.length);
  copy.set(value);
  return copy;
}

function writeUint32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
  bytes[at + 2] = value >> 16;
  bytes[at + 3] = value >> 24;
}

/** The `w` of a container's tag: fields of 2^w bytes are wide enough for every offset up to its table. */
function fieldWidthFor(tableOffset: number): number {
  if (tableOffset < 0x100) return 0;
  return tableOffset < 0x10000 ? 1 : 2;
}

function checkDepth(bytes: Uint8Array, at: number, levelsLeft: number): void {
  if (!isContainer(bytes, at) || endOf(bytes, at) - at < levelsLeft * LEAST_BYTES_PER_LEVEL) return;
  if (levelsLeft === 0) throw tooDeep();
  const count = childCount(bytes, at);
  for (let i = 0; i < count; i++) checkDepth(bytes, childValueAt(bytes, at, i), levelsLeft - 1);
}

/** Within a container, announce each child with `element()` or `key()` and then write its value. */
export class JsonbWriter extends ByteSink {
  depth = 0;
  /** How many members have been replaced by a later one with the same key. */
  duplicateKeys = 0;
  /** For each open container: where it starts, and where its part of `children` starts. */
  private readonly open = new Int32Array(2 * MAX_DEPTH);
  private children = new Int32Array(INITIAL_CHILDREN);
  private childTotal = 0;

  constructor() {
    super('a jsonb value', MAX_JSONB_BYTES);
  }

  override clear(): void {
    super.clear();
    this.depth = 0;
    this.childTotal = 0;
    this.duplicateKeys = 0;
    if (this.children.length > 64 * INITIAL_CHILDREN) this.children = new Int32Array(INITIAL_CHILDREN);
  }

  finish(): Uint8Array {
    const { bytes, length } = this;
    const document = allocate(length);
    if (length > 48) document.set(bytes.subarray(0, length));
    else for (let i = 0; i < length; i++) document[i] = bytes[i]!;
    return document;
  }

  null(): void {
    this.appendByte(Tag.Null);
  }

  boolean(value: boolean): void {
    this.appendByte(value ? Tag.True : Tag.False);
  }

  string(text: string): void {
    this.textValue(text, Tag.String, Tag.LongString);
  }

  /** The text must be a finite numeric as it prints. */
  number(text: string): void {
    this.textValue(text, Tag.Number, Tag.LongNumber);
  }

  private textValue(text: string, tag: Tag, longTag: Tag): void {
    const start = this.length;
    this.appendByte(tag);
    this.appendText(text);
    this.closeText(start, tag, longTag);
  }

  /** Completes a string or number whose text was written after one byte left free at `start`. */
  closeText(start: number, tag: Tag, longTag: Tag): void {
    const size = this.length - start - 1;
    if (size < longTag - tag) {
      this.bytes[start] = tag + size;
      return;
    }
    this.reserve(4);
    this.bytes.copyWithin(start + Header.Size, start + 1, this.length);
    this.bytes[start] = longTag;
    writeUint32(this.bytes, start + 1, size);
    this.length += 4;
  }

  /** Copies a value to a place that is no deeper than the one it comes from. */
  copy(bytes: Uint8Array, at: number): void {
    this.appendBytes(bytes, at, endOf(bytes, at));
  }

  /** Copies a value to any place. */
  embed(bytes: Uint8Array, at = 0): void {
    checkDepth(bytes, at, MAX_DEPTH - this.depth);
    this.copy(bytes, at);
  }

  /** Adds a member of another object, at the same depth, to the open one. */
  copyMember(bytes: Uint8Array, keyAt: number): void {
    this.element();
    this.appendBytes(bytes, keyAt, endOf(bytes, endOf(bytes, keyAt)));
  }

  element(): this {
    if (this.childTotal === this.children.length) {
      const larger = new Int32Array(this.childTotal * 2);
      larger.set(this.children);
      this.children = larger;
    }
    this.children[this.childTotal++] = this.length;
    return this;
  }

  key(text: string): this {
    this.element().string(text);
    return this;
  }

  copyKey(bytes: Uint8Array, keyAt: number): this {
    this.element().copy(bytes, keyAt);
    return this;
  }

  dropLastChild(): void {
    this.length = this.children[--this.childTotal]!;
  }

  begin(tag: Tag.Array | Tag.Object): void {
    if (this.depth === MAX_DEPTH) throw tooDeep();
    this.reserve(Header.Size);
    this.open[2 * this.depth] = this.length;
    this.open[2 * this.depth + 1] = this.childTotal;
    this.depth++;
    this.bytes[this.length] = tag;
    this.length += Header.Size;
  }

  get inObject(): boolean {
    return this.bytes[this.open[2 * this.depth - 2]!] === Tag.Object;
  }

  end(): void {
    this.depth--;
    const start = this.open[2 * this.depth]!;
    const first = this.open[2 * this.depth + 1]!;
    const last = this.bytes[start] === Tag.Object ? this.sortMembers(first) : this.childTotal;
    const count = last - first;
    const tableOffset = this.length - start;
    const width = fieldWidthFor(tableOffset);

    // The header gets the width and the offset of the table.
    this.reserve((count + 1) << width);
    const { bytes, children } = this;
    bytes[start]! |= width;
    writeUint32(bytes, start + 1, tableOffset);

    // The table holds the count, and then the offset of each child.
    let to = this.length;
    for (let i = first - 1; i < last; i++, to += 1 << width) {
      const field = i < first ? count : children[i]! - start;
      if (width === 2) {
        writeUint32(bytes, to, field);
      } else {
        bytes[to] = field;
        if (width === 1) bytes[to + 1] = field >> 8;
      }
    }
    this.length = to;
    this.childTotal = first;
  }

  /** Sorts the open object's keys, keeps the last of equal ones, and returns where the list now ends. */
  private sortMembers(first: number): number {
    const { bytes, children, childTotal } = this;
    if (childTotal - first > 32) {
      const keys = Array.from(children.subarray(first, childTotal));
      keys.sort((a, b) => compareKeys(bytes, a, bytes, b));
      children.set(keys, first);
    }

    // This insertion sort also removes duplicates. After the sort above, it moves nothing.
    let last = first;
    for (let i = first; i < childTotal; i++) {
      const key = children[i]!;
      let place = last;
      let order = 1;
      for (; place > first; place--) {
        order = compareKeys(bytes, children[place - 1]!, bytes, key);
        if (order <= 0) break;
      }
      if (order === 0) {
        children[place - 1] = key;
        this.duplicateKeys++;
        continue;
      }
      for (let j = last++; j > place; j--) children[j] = children[j - 1]!;
      children[place] = key;
    }
    return last;
  }
}

let idleWriter: JsonbWriter | undefined;

/** Makes a document of the one value that `write` writes. `input` is passed on, so that hot callers need no closure. */
export function buildJsonb<Input = undefined>(
  write: (writer: JsonbWriter, input: Input) => void,
  input?: Input,
): Uint8Array {
  const writer = idleWriter ?? new JsonbWriter();
  idleWriter = undefined;
  try {
    write(writer, input as Input);
    return writer.finish();
  } finally {
    writer.clear();
    idleWriter = writer;
  }
}

const writeString = (writer: JsonbWriter, text: string): void => writer.string(text);
const writeNumber = (writer: JsonbWriter, text: string): void => writer.number(text);

export function jsonbString(text: string): Uint8Array {
  return buildJsonb(writeString, text);
}

export function jsonbNumber(text: string): Uint8Array {
  return buildJsonb(writeNumber, text);
}

export function jsonbArray(elements: Iterable<Uint8Array>): Uint8Array {
  return buildJsonb((writer) => {
    writer.begin(Tag.Array);
    for (const element of elements) writer.element().embed(element);
    writer.end();
  });
}
