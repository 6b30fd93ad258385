import { expect, test } from 'vitest';
import { Space } from '../../src/storage/space.ts';
import { Transaction } from '../../src/storage/transaction.ts';
import { TransactionCounters } from '../../src/storage/transaction-counters.ts';

const FAULT = new Error('a step failed');

function fail() {
  throw FAULT;
}

/** A transaction that holds a lock, and has a failing effect between two that note their calls. */
function withFailingEffect() {
  const space = new Space(new TransactionCounters());
  const locker = { processId: 1 };
  const faults = [];
  const calls = [];
  const transaction = new Transaction(space, locker, (error) => faults.push(error));
  transaction.grants.push(space.relationLocks.tryAcquire(1, locker, 'AccessExclusive'));

  const noting = { commit: () => calls.push('commit'), rollback: () => calls.push('rollback') };
  for (const effect of [noting, { commit: fail, rollback: fail }, noting]) transaction.addEffect(effect);
  return { space, locker, transaction, faults, calls };
}

test.each(['commit', 'rollback'])('a %s runs to its end although one of its steps fails', (outcome) => {
  const { space, locker, transaction, faults, calls } = withFailingEffect();
  transaction[outcome]();
  expect(calls).toEqual([outcome, outcome]);
  expect(faults).toEqual([FAULT]);
  expect(space.relationLocks.holds(1, locker, 'AccessExclusive')).toBe(false);
  expect(space.transactions).toEqual([]);
});

test('a commit that cannot be recorded changes nothing', () => {
  const { space, transaction, calls } = withFailingEffect();
  expect(() => transaction.commit(fail)).toThrow(FAULT);
  expect(calls).toEqual([]);
  expect(space.transactions).toEqual([transaction]);
});

test('a rollback to a savepoint does not begin with too little stack to finish', () => {
  const faults = [];
  const transaction = new Transaction(new Space(new TransactionCounters()), { processId: 1 }, (error) =>
    faults.push(error),
  );
  const savepoint = transaction.savepoint();
  const descend = (levels) => (levels === 0 ? 0 : 1 + descend(levels - 1));
  let depthReached = 0;
  transaction.addEffect({
    rollback() {
      depthReached = descend(100);
    },
  });

  // Each level tries in turn, beginning with the one at which the stack is full.
  function rollBackFromDeepest() {
    try {
      rollBackFromDeepest();
    } catch {
      transaction.rollbackTo(savepoint);
    }
  }
  rollBackFromDeepest();
  expect({ depthReached, faults }).toEqual({ depthReached: 100, faults: [] });
});
