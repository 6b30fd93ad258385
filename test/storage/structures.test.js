import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BTree } from '../../src/storage/btree.ts';
import { BTreeCursor } from '../../src/storage/btree-cursor.ts';
import { Heap } from '../../src/storage/heap.ts';
import { InvertedIndex } from '../../src/storage/inverted-index.ts';
import { Space } from '../../src/storage/space.ts';
import { Transaction } from '../../src/storage/transaction.ts';
import { TransactionCounters } from '../../src/storage/transaction-counters.ts';

const compare = (a, b) => a - b;
const NOTHING_PRUNED = { needsEntry: () => true };

function read(tree, low, high, backward) {
  const cursor = new BTreeCursor(
    tree,
    NOTHING_PRUNED,
    compare,
    (key) => (key < low ? -1 : key > high ? 1 : 0),
    backward,
  );
  const rowIds = [];
  for (let batch = cursor.nextBatch(); batch; batch = cursor.nextBatch()) rowIds.push(...batch);
  return rowIds;
}

function inTransaction(space, work) {
  const transaction = new Transaction(space, { processId: 1 });
  const snapshot = transaction.openSnapshot();
  const result = work(transaction.newStamp(snapshot), snapshot, transaction);
  transaction.commit();
  return result;
}

test('a B-tree and its copies each equal a sorted array', () => {
  const key = fc.integer({ min: 0, max: 300 });
  const step = fc.record({
    action: fc.constantFrom('insert', 'insert', 'remove', 'copy', 'load'),
    side: fc.nat(),
    key,
    count: fc.nat(900),
  });
  const matchesModel = fc.property(fc.array(step, { minLength: 5, maxLength: 25 }), (steps) => {
    const owner = { token: Symbol() };
    const sides = [{ owner, tree: new BTree(owner), entries: [] }];
    let lastRowId = 0;
    for (const { action, side: number, key: first, count } of steps) {
      const side = sides[number % sides.length];
      const { tree, entries } = side;
      if (action === 'copy') {
        const copyOwner = { token: Symbol() };
        side.owner.token = Symbol();
        sides.push({ owner: copyOwner, tree: tree.copyFor(copyOwner), entries: [...entries] });
      } else if (action === 'load')
        tree.load({ count: entries.length, keyAt: (i) => entries[i][0], rowIdAt: (i) => entries[i][1] });
      else if (action === 'remove') for (const entry of entries.splice(first, count)) tree.remove(...entry, compare);
      else {
        const added = Array.from({ length: count }, (_, i) => [(first + i * (count % 3)) % 400, ++lastRowId]);
        for (const entry of added) tree.insert(...entry, compare);
        side.entries = [...entries, ...added].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
      }
      for (const each of sides) {
        const wanted = each.entries
          .filter(([value]) => value >= first && value <= first + count / 4)
          .map(([, rowId]) => rowId);
        expect(read(each.tree, first, first + count / 4, false).join()).toBe(wanted.join());
        expect(read(each.tree, first, first + count / 4, true).join()).toBe(wanted.reverse().join());
        expect(each.tree.size).toBe(each.entries.length);
      }
    }
  });
  fc.assert(matchesModel, { seed: 3, numRuns: 60 });
});

test('an inverted index finds exactly the rows whose keys satisfy a query', () => {
  const key = fc.constantFrom(1, 2, 65, 'a', 'b', '');
  const { query } = fc.letrec((tie) => ({
    query: fc.oneof(
      { maxDepth: 2 },
      key.map((value) => ({ kind: 'key', key: value })),
      fc.record({ kind: fc.constantFrom('and', 'or'), parts: fc.array(tie('query'), { minLength: 1, maxLength: 3 }) }),
    ),
  }));
  const holds = (keys, { kind, key: wanted, parts }) =>
    kind === 'key' ? keys.includes(wanted) : parts[kind === 'and' ? 'every' : 'some']((part) => holds(keys, part));
  const finds = fc.property(
    fc.array(fc.array(key, { maxLength: 4 }), { maxLength: 300, size: 'max' }),
    query,
    (rows, wanted) => {
      const index = new InvertedIndex(new Space(new TransactionCounters()));
      for (const [rowId, keys] of rows.entries()) index.insert(keys, rowId);
      expect([...index.search(wanted)]).toEqual([...rows.keys()].filter((rowId) => holds(rows[rowId], wanted)));
    },
  );
  fc.assert(finds, { seed: 4 });
});

test('a heap stays small under updates, and keeps what an open snapshot needs', () => {
  const space = new Space(new TransactionCounters());
  const heap = new Heap(space);
  inTransaction(space, (stamp) => heap.insert(['cold'], stamp));
  let rowId = inTransaction(space, (stamp) => heap.insert([0], stamp));
  const update = (times) => {
    for (let i = 0; i < times; i++)
      rowId = inTransaction(space, (stamp) => heap.update(rowId, [heap.row(rowId)[0] + 1], stamp, 'update'));
  };
  const visible = (snapshot) => Array.from(heap.versions(snapshot), ([, row]) => row[0]);
  inTransaction(space, (_, snapshot) => {
    update(1000);
    expect(visible(snapshot)).toEqual(['cold', 0]);
    expect(heap.rowCount).toBe(1002);
  });
  update(20_000);
  expect(inTransaction(space, (_, snapshot) => visible(snapshot))).toEqual(['cold', 21_000]);
  expect(heap.rowCount).toBe(2);
  expect(heap.chunks.length).toBeLessThan(10);
});
