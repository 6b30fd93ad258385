/** The functions that look into jsonb values. A constant key or pattern is prepared once for the plan. */
import { containmentTest, contains } from '../../../jsonb/containment.ts';
import {
  childAt,
  childCount,
  childValueAt,
  isContainer,
  isObject,
  KIND_NAMES,
  Kind,
  kindAt,
  stringAt,
  viewOf,
} from '../../../jsonb/format.ts';
import { hashJsonb } from '../../../jsonb/hash.ts';
import { findElement, findPath, Key, keyNamed, MISSING, preparePath } from '../../../jsonb/lookup.ts';
import { Layout, printJsonb, textAt } from '../../../jsonb/print.ts';
import { present } from '../../../runtime/sql-error.ts';
import { lowWord } from '../../../types/hash.ts';
import { compareCodePoints } from '../../../types/text.ts';
import { RecordValue, SqlArray } from '../../../types/value.ts';
import { type Builtin, type CallSite, scalar, scalarFor, setOf, setOfFor } from '../builtin.ts';
import { cannotCall, describeKind, requireKind, requireLength, wrongShape } from './shape-errors.ts';

function constantKey(call: CallSite): Key | undefined {
  const text = call.constant(1);
  return typeof text === 'string' ? new Key(text) : undefined;
}

function partAt(document: Uint8Array, at: number): Uint8Array | null {
  return at === MISSING ? null : viewOf(document, at);
}

function partTextAt(document: Uint8Array, at: number): string | null {
  return at === MISSING ? null : textAt(document, at);
}

function* children<T>(document: Uint8Array, read: (index: number) => T): Iterable<T> {
  const count = childCount(document, 0);
  for (let i = 0; i < count; i++) yield read(i);
}

function pathFinder(call: CallSite): typeof findPath {
  const path = call.constant(1);
  return path instanceof SqlArray ? preparePath(path.elements) : findPath;
}

/** Each function comes in two forms: one gives jsonb, and the one ending in `_text` gives text. */
function extractors(result: 'jsonb' | 'text'): Builtin[] {
  const suffix = result === 'text' ? '_text' : '';
  const read = result === 'text' ? partTextAt : partAt;
  return [
    scalar(`jsonb_array_element${suffix}`, ['jsonb', 'int4'], result, (document, index) => {
      // For this operator alone, a scalar is an array of one.
      if (!isContainer(document, 0)) return index === 0 || index === -1 ? read(document, 0) : null;
      return read(document, findElement(document, 0, index));
    }),
    scalarFor(`jsonb_extract_path${suffix}`, ['jsonb', 'text[]'], result, (call) => {
      const find = pathFinder(call);
      return (document, path) => read(document, find(document, path.elements));
    }),
    setOf(`jsonb_array_elements${suffix}`, ['jsonb'], result, (document) => {
      const kind = kindAt(document, 0);
      if (kind !== Kind.Array) throw wrongShape(`cannot extract elements from ${describeKind(kind)}`);
      return children(document, (i) => read(document, childAt(document, 0, i)));
    }),
    setOfFor(`jsonb_each${suffix}`, ['jsonb'], 'record', ({ resultType }) => (document) => {
      if (!isObject(document, 0)) throw cannotCall(`jsonb_each${suffix}`, 'a non-object');
      const fields = present(resultType.fields);
      return children(document, (i) => {
        const key = stringAt(document, childAt(document, 0, i));
        return new RecordValue(fields, [key, read(document, childValueAt(document, 0, i))]);
      });
    }),
  ];
}

export function jsonbAccessFunctions(): Builtin[] {
  return [
    // The two commonest operators have bodies of their own, so that V8 optimizes each for its one result.
    scalarFor('jsonb_object_field', ['jsonb', 'text'], 'jsonb', (call) => {
      const key = constantKey(call);
      return (document, text) => partAt(document, (key ?? keyNamed(text)).findIn(document, 0));
    }),
    scalarFor('jsonb_object_field_text', ['jsonb', 'text'], 'text', (call) => {
      const key = constantKey(call);
      return (document, text) => partTextAt(document, (key ?? keyNamed(text)).findIn(document, 0));
    }),

    ...extractors('jsonb'),
    ...extractors('text'),

    scalarFor('jsonb_contains', ['jsonb', 'jsonb'], 'bool', containmentTest),
    scalar('jsonb_contained', ['jsonb', 'jsonb'], 'bool', (pattern, document) => contains(document, pattern)),
    scalarFor('jsonb_exists', ['jsonb', 'text'], 'bool', (call) => {
      const key = constantKey(call);
      return (document, text) => (key ?? keyNamed(text)).existsIn(document);
    }),
    scalar('jsonb_exists_any', ['jsonb', 'text[]'], 'bool', (document, keys) =>
      keys.elements.some((key) => key !== null && keyNamed(key).existsIn(document)),
    ),
    scalar('jsonb_exists_all', ['jsonb', 'text[]'], 'bool', (document, keys) =>
      keys.elements.every((key) => key === null || keyNamed(key).existsIn(document)),
    ),

    scalar('jsonb_typeof', ['jsonb'], 'text', (document) => KIND_NAMES[kindAt(document, 0)]),
    scalar('jsonb_array_length', ['jsonb'], 'int4', (document) => {
      requireLength(kindAt(document, 0));
      return childCount(document, 0);
    }),
    setOf('jsonb_object_keys', ['jsonb'], 'text', (document) => {
      requireKind('jsonb_object_keys', kindAt(document, 0), Kind.Object);
      return children(document, (i) => stringAt(document, childAt(document, 0, i)));
    }),

    scalar('jsonb_pretty', ['jsonb'], 'text', (document) => printJsonb(document, 0, Layout.Pretty)),
    scalar('jsonb_hash', ['jsonb'], 'int4', (document) => lowWord(hashJsonb(document, 0))),
    scalar('jsonb_hash_extended', ['jsonb', 'int8'], 'int8', hashJsonb),
    scalar('gin_compare_jsonb', ['text', 'text'], 'int4', compareCodePoints),
  ];
}
