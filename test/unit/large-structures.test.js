import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LargeMap } from '../../src/runtime/large-map.ts';
import { WideKeyMap } from '../../src/sql/executor/wide-key-map.ts';
import { BOOLEAN, constant, not } from '../../src/sql/tree/builders.ts';
import { findNode, sourcesOf, visitExpression, visitStatement } from '../../src/sql/tree/traversal.ts';
import { longTest } from '../support/long-run.js';

const runs = { seed: 18, numRuns: 500 };
const keys = fc.constantFrom(null, 0, 1, Number.NaN, 1n, '1', '', true);
const DEPTH = 100_000;

test('a LargeMap holds what a Map does', () => {
  const agreesWithMap = (entries, sought) => {
    const map = new LargeMap();
    for (const [key, value] of entries) map.set(key, value);
    const visited = [];
    map.forEach((value, key) => void visited.push([key, value]));

    const expected = new Map(entries);
    expect([visited, map.size, map.get(sought)]).toEqual([[...expected], expected.size, expected.get(sought)]);
  };
  fc.assert(fc.property(fc.array(fc.tuple(keys, fc.nat(3)), { maxLength: 5 }), keys, agreesWithMap), runs);
});

longTest('a LargeMap holds more keys than a Map can', () => {
  const count = 2 ** 24 + 2;
  const map = new LargeMap();
  for (let key = 0; key < count; key++) map.set(key, key);
  map.set(7, -1);

  expect([0, 7, count - 1, count].map((key) => map.get(key))).toEqual([0, -1, count - 1, undefined]);
  expect(map.size).toBe(count);
});

test('a WideKeyMap finds the last value of an equal key', () => {
  const pairs = fc.tuple(keys, keys);
  const findsLast = (stored, sought) => {
    const map = new WideKeyMap();
    for (const [position, key] of stored.entries()) map.set(key, position);

    const expected = stored.findLastIndex((key) => key.every((part, i) => Object.is(part, sought[i])));
    expect(map.get(sought) ?? -1).toBe(expected);
  };
  fc.assert(fc.property(fc.array(pairs, { maxLength: 100, size: 'max' }), pairs, findsLast), runs);
});

const leaf = constant(BOOLEAN, true);
const select = (parts) => ({ kind: 'select', ctes: [], from: [], targets: [], windows: [], ...parts });
const subquerySource = (query) => ({ kind: 'subquery', query });
const operand = (query) => ({ query, values: [] });
const union = (left, right) => ({ kind: 'setOperation', ctes: [], left: operand(left), right: operand(right) });
const join = (left, right) => ({ kind: 'join', left, right });

function nested(innermost, wrap) {
  let tree = innermost;
  for (let level = 0; level < DEPTH; level++) tree = wrap(tree);
  return tree;
}

test.each([
  ['left operands', (inner) => union(inner, select())],
  ['right operands', (inner) => union(select(), inner)],
  ['common tables', (inner) => select({ ctes: [{ query: inner }] })],
  ['subqueries in FROM', (inner) => select({ from: [subquerySource(inner)] })],
  ['subqueries in WHERE', (inner) => select({ where: { kind: 'subquery', arguments: [], query: inner } })],
])('the visitor of a statement reaches the bottom of deep %s', (_, wrap) => {
  const constants = [];
  visitStatement(nested(select({ targets: [leaf] }), wrap), {
    expression: (node) => void (node.kind === 'constant' && constants.push(node)),
  });
  expect(constants).toEqual([leaf]);
});

test('deep joins are walked from left to right', () => {
  const first = { kind: 'cte', name: 'first' };
  const from = [nested(first, (inner) => join(inner, { kind: 'cte' }))];
  const visited = [];
  visitStatement(select({ from }), { source: (source) => visited.push(source) });

  for (const sources of [visited, sourcesOf(from)]) expect([sources[0], sources.length]).toEqual([first, DEPTH + 1]);
});

test('deep expressions are walked to the bottom', () => {
  const expression = nested(leaf, not);
  let count = 0;
  visitExpression(expression, { expression: () => void count++ });

  expect(count).toBe(DEPTH + 1);
  expect(findNode(expression, ({ kind }) => kind === 'constant')).toBe(leaf);
});
