/** A document as a list of its nodes, and back. */
import { compareValues } from '../../../jsonb/compare.ts';
import {
  childAt,
  childCount,
  childValueAt,
  isArray,
  isContainer,
  isObject,
  JSONB_NULL,
  KIND_NAMES,
  kindAt,
  stringAt,
  Tag,
  viewOf,
} from '../../../jsonb/format.ts';
import { MAX_DEPTH, tooDeep } from '../../../jsonb/limits.ts';
import { findPath, MISSING } from '../../../jsonb/lookup.ts';
import { textAt } from '../../../jsonb/print.ts';
import { buildJsonb, type JsonbWriter } from '../../../jsonb/writer.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { type Row, SqlArray } from '../../../types/value.ts';
import type { Accumulator } from '../../functions/builtin.ts';
import { listOf } from '../../functions/json/editing.ts';

interface OpenNode {
  readonly id: number;
  readonly at: number;
  readonly path: readonly string[];
  nextPosition: number;
}

/** The rows of `jsonb_tree`, parents before their children. */
export function* treeRows(document: Uint8Array): Iterable<Row> {
  const open: OpenNode[] = [];
  let id = 0;
  const visit = (
    at: number,
    path: readonly string[],
    parentId: number | null,
    position: number | null,
    key: string | null,
  ): Row => {
    const nests = isContainer(document, at);
    id++;
    if (nests) open.push({ id, at, path, nextPosition: 0 });
    const type = KIND_NAMES[kindAt(document, at)];
    const text = nests ? null : textAt(document, at);
    return [id, parentId, position, key, SqlArray.of(path), type, viewOf(document, at), text];
  };

  yield visit(0, [], null, null, null);
  for (let parent = open.at(-1); parent; parent = open.at(-1)) {
    const position = parent.nextPosition++;
    if (position === childCount(document, parent.at)) {
      open.pop();
      continue;
    }

    const key = isObject(document, parent.at) ? stringAt(document, childAt(document, parent.at, position)) : null;
    const path = [...parent.path, key ?? String(position)];
    yield visit(childValueAt(document, parent.at, position), path, parent.id, position, key);
  }
}

interface TreeNode {
  /** Absent for a container that only the paths below it imply. */
  value?: Uint8Array;
  children?: Map<string, TreeNode>;
}

const INDEX = /^(0|[1-9]\d*)$/;

/** The state of `jsonb_from_tree`. Rows may come in any order. */
export class TreeAssembler implements Accumulator<[SqlArray<string>, Uint8Array | null], Uint8Array> {
  private readonly root: TreeNode = {};

  add(path: SqlArray<string>, value: Uint8Array | null): void {
    if (path.elements.length > MAX_DEPTH) throw tooDeep();
    let node = this.root;
    for (const [i, step] of listOf(path).entries()) {
      if (step === null) throw new SqlError('null_value_not_allowed', `path element at position ${i + 1} is null`);
      node.children ??= new Map();
      const child = node.children.get(step) ?? {};
      node.children.set(step, child);
      node = child;
    }
    node.value = value ?? JSONB_NULL;
  }

  result(): Uint8Array | null {
    return this.root.children ? buildJsonb(writeNode, this.root) : (this.root.value ?? null);
  }
}

function writeNode(writer: JsonbWriter, { value, children }: TreeNode): void {
  const steps = [...(children ?? [])];
  const stray = steps.find(([step]) => !INDEX.test(step) || (value && !isContainer(value, 0)));
  const hasKeys = value ? isObject(value, 0) : stray !== undefined;
  if (value && stray && !hasKeys) {
    const parent = isArray(value, 0) ? 'an array' : 'a scalar';
    throw new SqlError('invalid_parameter_value', `path element "${stray[0]}" cannot lie below ${parent}`);
  }

  if (!hasKeys) steps.sort(([a], [b]) => Number(a) - Number(b));
  writer.begin(hasKeys ? Tag.Object : Tag.Array);
  for (const [step, child] of steps) {
    if (hasKeys) writer.key(step);
    else writer.element();
    if (child.value && !child.children && !isEmptied(child.value, value, step)) writer.embed(child.value);
    else writeNode(writer, child);
  }
  writer.end();
}

/**
 * Whether a container without rows for its children is to be written empty. If it only repeats a part of its parent's
 * value, it came from `jsonb_tree`, and a filter has removed its children.
 */
function isEmptied(value: Uint8Array, parent: Uint8Array | undefined, step: string): boolean {
  if (!parent || !isContainer(value, 0)) return false;
  const at = findPath(parent, [step]);
  return at !== MISSING && compareValues(parent, at, value, 0) === 0;
}
