/** Changes a document at the end of a path of keys and indexes: `jsonb_set`, `jsonb_insert`, `#-` and assignment. */
import { SqlError } from '../runtime/sql-error.ts';
import { copyChildren } from './edit.ts';
import { childAt, childCount, childValueAt, isArray, isContainer, isObject, JSONB_NULL, Tag } from './format.ts';
import { keyPosition, MISSING, pathIndex } from './lookup.ts';
import { buildJsonb, type JsonbWriter, jsonbString } from './writer.ts';

/** `create` replaces or adds. `assign` also makes the containers on the way, and pads arrays with nulls. */
type PathEdit = 'delete' | 'replace' | 'create' | 'assign' | 'insertBefore' | 'insertAfter';

type Path = readonly (string | null)[];

export function editAtPath(
  document: Uint8Array,
  path: Path,
  edit: PathEdit,
  value: Uint8Array = JSONB_NULL,
): Uint8Array {
  if (!isContainer(document, 0) && edit !== 'assign') {
    const message = edit === 'delete' ? 'cannot delete path in scalar' : 'cannot set path in scalar';
    throw new SqlError('invalid_parameter_value', message);
  }
  if (path.length === 0 || (!adds(edit) && childCount(document, 0) === 0)) return document;
  return buildJsonb((writer) => new PathEditor(writer, document, path, edit, value).rewrite(0, 0));
}

function adds(edit: PathEdit): boolean {
  return edit !== 'delete' && edit !== 'replace';
}

class PathEditor {
  constructor(
    private readonly writer: JsonbWriter,
    private readonly bytes: Uint8Array,
    private readonly path: Path,
    private readonly edit: PathEdit,
    private readonly value: Uint8Array,
  ) {}

  rewrite(at: number, level: number): void {
    const step = this.step(level);
    if (isObject(this.bytes, at)) {
      this.rewriteObject(at, level, step);
    } else if (isArray(this.bytes, at)) {
      this.rewriteArray(at, level, step);
    } else if (this.edit !== 'assign') {
      this.writer.copy(this.bytes, at);
    } else {
      throw new SqlError('invalid_parameter_value', 'cannot replace existing key', {
        detail: 'The path assumes key is a composite object, but it is a scalar value.',
      });
    }
  }

  private step(level: number): string {
    const step = this.path[level];
    if (typeof step === 'string') return step;
    throw new SqlError('null_value_not_allowed', `path element at position ${level + 1} is null`);
  }

  private isLast(level: number): boolean {
    return level === this.path.length - 1;
  }

  private addsAt(level: number): boolean {
    return this.edit === 'assign' || (adds(this.edit) && this.isLast(level));
  }

  private rewriteObject(at: number, level: number, key: string): void {
    const { writer, bytes, edit } = this;
    const position = keyPosition(bytes, at, jsonbString(key), 0);
    writer.begin(Tag.Object);
    if (position === MISSING) {
      copyChildren(writer, bytes, at);
      if (this.addsAt(level)) {
        writer.key(key);
        this.create(level + 1);
      }
    } else {
      copyChildren(writer, bytes, at, 0, position);
      if (!this.isLast(level)) {
        writer.key(key);
        this.rewrite(childValueAt(bytes, at, position), level + 1);
      } else if (edit === 'insertBefore' || edit === 'insertAfter') {
        throw new SqlError('invalid_parameter_value', 'cannot replace existing key', {
          hint: 'Try using the function jsonb_set to replace key value.',
        });
      } else if (edit !== 'delete') {
        writer.key(key).embed(this.value);
      }
      copyChildren(writer, bytes, at, position + 1);
    }
    writer.end();
  }

  private rewriteArray(at: number, level: number, step: string): void {
    const { writer, bytes, edit } = this;
    const count = childCount(bytes, at);
    const position = this.position(step, level, count);
    const exists = position >= 0 && position < count;
    const goesAfter = exists && this.isLast(level) && edit === 'insertAfter';
    const before = Math.max(0, Math.min(goesAfter ? position + 1 : position, count));
    const inserts = !exists || (this.isLast(level) && (edit === 'insertBefore' || edit === 'insertAfter'));

    writer.begin(Tag.Array);
    copyChildren(writer, bytes, at, 0, before);
    if (exists && !this.isLast(level)) {
      writer.element();
      this.rewrite(childAt(bytes, at, position), level + 1);
    } else if (exists ? edit !== 'delete' : this.addsAt(level)) {
      if (edit === 'assign') this.pad(position - count);
      writer.element();
      this.create(level + 1);
    }
    copyChildren(writer, bytes, at, inserts ? before : before + 1);
    writer.end();
  }

  private position(step: string, level: number, count: number): number {
    const index = pathIndex(step);
    const subject = `path element at position ${level + 1}`;
    if (index === undefined) {
      throw new SqlError('invalid_text_representation', `${subject} is not an integer: "${step}"`);
    }
    if (index < -count && this.edit === 'assign') {
      throw new SqlError('invalid_parameter_value', `${subject} is out of range: ${index}`);
    }
    return index < 0 ? count + index : index;
  }

  private pad(count: number): void {
    if (count <= 0) return;
    // Each null takes a byte and an offset. Asking for all at once refuses a huge index before any work is done.
    this.writer.reserve(5 * count);
    for (let i = 0; i < count; i++) this.writer.element().null();
  }

  /** Writes the new value inside the containers that the rest of the path implies. */
  private create(level: number): void {
    const { writer } = this;
    if (level === this.path.length) {
      writer.embed(this.value);
      return;
    }
    const step = this.step(level);
    const index = pathIndex(step);
    writer.begin(index === undefined ? Tag.Object : Tag.Array);
    if (index === undefined) {
      writer.key(step);
    } else {
      this.pad(index);
      writer.element();
    }
    this.create(level + 1);
    writer.end();
  }
}
