/** Draws values from sequences, and keeps each session's state for `currval`, `lastval` and CACHE. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import { canonicalInt8, type Int8 } from '../../types/value.ts';
import type { Sequence } from '../catalog/objects.ts';
import { wrongKind } from '../catalog/relation-kinds.ts';
import type { Execution } from '../session/execution.ts';
import { checkPrivilege } from '../session/privilege-checks.ts';
import type { Session } from '../session/session.ts';

export interface DrawnValue {
  value: bigint;
  /** How many more values the session has reserved through CACHE. */
  reserved: bigint;
  /** The store that the values were reserved from. They are void once the sequence has another store. */
  store: number;
}

export function forgetSequenceValues({ state }: Session): void {
  state.drawnValues.clear();
  state.latestSequence = undefined;
}

/** Locks a sequence. If `privileges` lists any letters, the user must hold one of them. */
export function* openSequence({ session }: Execution, oid: number, privileges?: string): Task<Sequence> {
  if (!session.tryLockRelation(oid, 'RowExclusive')) yield* session.lockRelation(oid, 'RowExclusive');
  const relation = session.catalog.relation(oid);
  if (relation.kind !== 'sequence') {
    throw wrongKind(session.catalog, relation, `cannot open relation "${relation.name}"`);
  }
  if (privileges) checkPrivilege(session, relation, privileges);
  return relation;
}

/** Advances the sequence by up to `cache` values, and returns the first of them. */
function reserve(
  { space, transaction }: Execution,
  { name, store, increment, minimum, maximum, cache, cycle }: Sequence,
): DrawnValue {
  const state = space.sequence(store);
  let value = BigInt(state.lastValue) + (state.isCalled ? increment : 0n);
  const limit = increment > 0n ? maximum : minimum;
  if (value > maximum || value < minimum) {
    if (!cycle) {
      const end = increment > 0n ? 'maximum' : 'minimum';
      const message = `nextval: reached ${end} value of sequence "${name}" (${limit})`;
      throw new SqlError('sequence_generator_limit_exceeded', message);
    }
    value = increment > 0n ? minimum : maximum;
  }

  const left = cache === 1n ? 0n : (limit - value) / increment;
  const reserved = left < cache ? left : cache - 1n;
  state.lastValue = canonicalInt8(value + reserved * increment);
  state.isCalled = true;
  transaction.noteMoved(store);
  return { value, reserved, store };
}

/** `nextval`. An identity column passes no `privileges`, since it needs none on its sequence. */
export function* nextSequenceValue(execution: Execution, sequenceOid: number, privileges?: string): Task<Int8> {
  const { session } = execution;
  const sequence = yield* openSequence(execution, sequenceOid, privileges);
  if (sequence.persistence !== 'temporary') session.requireWritable('nextval()');

  const { state } = session;
  let drawn = state.drawnValues.get(sequenceOid);
  if (drawn && drawn.reserved > 0n && drawn.store === sequence.store) {
    drawn.value += sequence.increment;
    drawn.reserved--;
    // The transaction that reserved the value may have rolled back, and so logged nothing.
    if (execution.space.movedSequences.has(sequence.store)) execution.transaction.noteMoved(sequence.store);
  } else {
    drawn = reserve(execution, sequence);
    state.drawnValues.set(sequenceOid, drawn);
  }

  state.latestSequence = sequenceOid;
  return canonicalInt8(drawn.value);
}

export function* currentSequenceValue(execution: Execution, oid: number): Task<Int8> {
  const { name } = yield* openSequence(execution, oid, 'rU');
  const drawn = execution.state.drawnValues.get(oid);
  if (drawn) return canonicalInt8(drawn.value);
  throw new SqlError(
    'object_not_in_prerequisite_state',
    `currval of sequence "${name}" is not yet defined in this session`,
  );
}

export function latestSequenceValue(execution: Execution): Task<Int8> {
  const latest = execution.state.latestSequence;
  if (latest !== undefined && execution.session.catalog.object(latest)) return currentSequenceValue(execution, latest);
  throw new SqlError('object_not_in_prerequisite_state', 'lastval is not yet defined in this session');
}

export function* setSequenceValue(execution: Execution, oid: number, value: Int8, isCalled: boolean): Task<Int8> {
  const { name, store, minimum, maximum, persistence } = yield* openSequence(execution, oid, 'w');
  if (persistence !== 'temporary') execution.session.requireWritable('setval()');
  if (value < minimum || value > maximum) {
    const message = `setval: value ${value} is out of bounds for sequence "${name}" (${minimum}..${maximum})`;
    throw new SqlError('numeric_value_out_of_range', message);
  }

  const { drawnValues } = execution.state;
  const current = isCalled ? BigInt(value) : drawnValues.get(oid)?.value;
  if (current !== undefined) drawnValues.set(oid, { value: current, reserved: 0n, store });

  Object.assign(execution.space.sequence(store), { lastValue: value, isCalled });
  execution.transaction.noteMoved(store);
  return value;
}
