/** The method `.keyvalue()`, whose `id` tells the objects of a document apart. */
import { digitGroups } from '../../types/numeric/codec.ts';
import {
  childAt,
  childCount,
  childValueAt,
  isContainer,
  isObject,
  Kind,
  kindAt,
  stringEnd,
  Tag,
  textStart,
} from '../format.ts';
import { numericAt } from '../number.ts';
import { buildJsonb } from '../writer.ts';
import { type Evaluation, type Failure, Status, type Step } from './evaluation.ts';

const IDS_PER_DOCUMENT = 10_000_000_000;

/** An id is the number of the document that holds the object, and the object's offset in PostgreSQL's own format. */
class ObjectIds {
  private readonly numbers = new Map<Uint8Array, number>();
  private readonly offsets = new Map<Uint8Array, Map<number, number>>();
  private nextNumber = 1;

  constructor({ root, options: { variables } }: Evaluation) {
    for (const value of variables instanceof Uint8Array ? [variables] : (variables?.values() ?? [])) {
      if (value instanceof Uint8Array) this.numbers.set(value, this.nextNumber);
      this.nextNumber++;
    }
    this.numbers.set(root, 0);
  }

  add(document: Uint8Array): void {
    this.numbers.set(document, this.nextNumber++);
  }

  of(document: Uint8Array, at: number): number {
    let offsets = this.offsets.get(document);
    if (at > 0 && !offsets) {
      offsets = new Map();
      layOut(document, 0, 0, offsets);
      this.offsets.set(document, offsets);
    }
    return (this.numbers.get(document) ?? 0) * IDS_PER_DOCUMENT + (offsets?.get(at) ?? 0);
  }
}

/** Notes where PostgreSQL would put each object, given where it would put this value, and returns the value's end. */
function layOut(bytes: Uint8Array, at: number, offset: number, offsets: Map<number, number>): number {
  const kind = kindAt(bytes, at);
  if (kind === Kind.String) return offset + stringEnd(bytes, at) - textStart(bytes, at);

  const aligned = Math.ceil(offset / 4) * 4;
  if (kind === Kind.Number) {
    const value = numericAt(bytes, at);
    const { groups, weight } = digitGroups(value);
    const hasShortHeader = value.scale < 64 && weight >= -64 && weight < 64;
    return aligned + (hasShortHeader ? 6 : 8) + 2 * groups.length;
  }
  if (!isContainer(bytes, at)) return offset;

  const count = childCount(bytes, at);
  let end = aligned + 4 + 4 * count;
  if (kind === Kind.Object) {
    offsets.set(at, aligned);
    for (let i = 0; i < count; i++) end = layOut(bytes, childAt(bytes, at, i), end + 4, offsets);
  }
  for (let i = 0; i < count; i++) end = layOut(bytes, childValueAt(bytes, at, i), end, offsets);
  return end;
}

const idsOfRuns = new WeakMap<Evaluation, ObjectIds>();

export function compileKeyValue(notObject: Failure, next: Step): Step {
  return (bytes, at, run) => {
    if (!isObject(bytes, at)) return run.fail(notObject);
    const ids = idsOfRuns.get(run) ?? new ObjectIds(run);
    idsOfRuns.set(run, ids);
    const id = String(ids.of(bytes, at));
    const count = run.visit(childCount(bytes, at));
    for (let i = 0; i < count; i++) {
      const pair = buildJsonb((writer) => {
        writer.begin(Tag.Object);
        writer.key('id').number(id);
        writer.key('key').copy(bytes, childAt(bytes, at, i));
        writer.key('value').copy(bytes, childValueAt(bytes, at, i));
        writer.end();
      });
      ids.add(pair);
      const status = next(pair, 0, run);
      if (status !== Status.Continue) return status;
    }
    return Status.Continue;
  };
}
