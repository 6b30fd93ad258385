import { expect, test } from 'vitest';
import { decodeObject, encodeObject } from '../../src/sql/durability/definitions/codec.ts';
import { ObjectKinds } from '../../src/sql/object-kinds/index.ts';

const engine = { kinds: new ObjectKinds() };
const BOOLEAN = { type: 16, typmod: -1, collation: 0 };

function checkOfDepth(depth) {
  let condition = { kind: 'constant', ...BOOLEAN, arguments: [], value: true };
  for (let level = 0; level < depth; level++) condition = { kind: 'not', ...BOOLEAN, arguments: [condition] };
  return { kind: 'constraint', form: 'check', oid: 20000, name: 'c', subject: 20001, columns: [], condition };
}

test('a tree that is deeper than any stack is written and read', () => {
  const { text } = encodeObject({ engine }, checkOfDepth(200_000));

  let node = decodeObject(engine, text).object.condition;
  let depth = 0;
  for (; node.kind === 'not'; node = node.arguments[0]) depth++;
  expect([depth, node.value]).toEqual([200_000, true]);
});

test.for([
  ['"kind":"constraint"', '"kind":"rule"', 'the kind "rule"'],
  ['"kind":"not"', '"kind":"maybe"', 'the kind "maybe"'],
  ['"name":"c"', '"name":"c","mood":1', 'the field "mood"'],
])('what only a later release knows is refused: %s becomes %s', ([known, unknown, subject]) => {
  const text = encodeObject({ engine }, checkOfDepth(1)).text.replace(known, unknown);
  expect(() => decodeObject(engine, text)).toThrow(`${subject} is unknown to this version: upgrade tusklet`);
});
