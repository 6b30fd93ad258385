/** The built-in functions that act on sequences and partitions. */

import { SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { canonicalInt8, type Int8, RecordValue, type Row } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { formatType } from '../../catalog/object-names.ts';
import { isPartitionedTable, type Sequence } from '../../catalog/objects.ts';
import { checkHashBound, hashOfKey, keyHashers } from '../../catalog/partitions.ts';
import {
  currentSequenceValue,
  latestSequenceValue,
  nextSequenceValue,
  openSequence,
  setSequenceValue,
} from '../../executor/sequence-values.ts';
import { type Builtin, type CallSite, type Family, scalarFor, waiting, waitingFor } from '../../functions/builtin.ts';
import { executionOf } from '../../functions/session-access.ts';
import { holds } from '../../session/access-lists.ts';
import type { Execution } from '../../session/execution.ts';
import { isBinaryCoercible } from '../../typing/cast-paths.ts';

declare module '../../functions/builtin.ts' {
  interface ValueTypes {
    regclass: number;
  }
}

const badParameter = (message: string): SqlError => new SqlError('invalid_parameter_value', message);

function partitionHash(catalog: Catalog, call: CallSite, oid: number, values: Row): bigint {
  const table = catalog.relation(oid);
  const key = isPartitionedTable(table) ? table.partitionKey : undefined;
  if (key?.strategy !== 'hash') throw badParameter(`"${table.name}" is not a hash partitioned table`);
  if (values.length !== key.parts.length) {
    throw badParameter(
      `number of partitioning columns (${key.parts.length}) does not match number of partition keys provided (${values.length})`,
    );
  }

  // The values follow the table, the modulus and the remainder among the arguments.
  key.parts.forEach(({ expression: { type } }, i) => {
    const given = call.argumentType(3 + i);
    if (isBinaryCoercible(catalog, given.oid, type)) return;
    throw badParameter(
      `column ${i + 1} of the partition key has type ${formatType(catalog, type)}, but supplied value is of type ${given.displayName}`,
    );
  });
  return hashOfKey(keyHashers(catalog, key), values);
}

function* lastStoredValue(execution: Execution, oid: number): Task<Int8 | null> {
  const sequence = yield* openSequence(execution, oid);
  const { lastValue, isCalled } = execution.space.sequence(sequence.store);
  return isCalled && holds(execution.session, sequence, 'rU') ? lastValue : null;
}

/** A function that returns some facts of a sequence as a record. */
function sequenceRecord(
  name: string,
  argument: 'oid' | 'regclass',
  factsOf: (sequence: Sequence, execution: Execution) => Row,
): Builtin {
  return waitingFor(
    name,
    [argument],
    'record',
    ({ resultType: { fields = [] } }) =>
      function* (oid, context) {
        const execution = executionOf(context);
        return new RecordValue(fields, factsOf(yield* openSequence(execution, oid, 'rwU'), execution));
      },
  );
}

export const sequenceAndPartitionFamily: Family = {
  functions: () => [
    waiting('nextval', ['regclass'], 'int8', (oid, context) => nextSequenceValue(executionOf(context), oid, 'wU')),
    waiting('currval', ['regclass'], 'int8', (oid, context) => currentSequenceValue(executionOf(context), oid)),
    waiting('lastval', [], 'int8', (context) => latestSequenceValue(executionOf(context))),
    waiting('setval', ['regclass', 'int8'], 'int8', (oid, value, context) =>
      setSequenceValue(executionOf(context), oid, value, true),
    ),
    waiting('setval', ['regclass', 'int8', 'bool'], 'int8', (oid, value, isCalled, context) =>
      setSequenceValue(executionOf(context), oid, value, isCalled),
    ),
    waiting('pg_sequence_last_value', ['regclass'], 'int8', (oid, context) =>
      lastStoredValue(executionOf(context), oid),
    ),
    sequenceRecord('pg_sequence_parameters', 'oid', ({ start, minimum, maximum, increment, cycle, cache, type }) => [
      ...[start, minimum, maximum, increment].map(canonicalInt8),
      cycle,
      canonicalInt8(cache),
      type,
    ]),
    sequenceRecord('pg_get_sequence_data', 'regclass', ({ store }, { space }) => [
      space.sequence(store).lastValue,
      space.sequence(store).isCalled,
    ]),
    scalarFor(
      'satisfies_hash_partition',
      ['oid?', 'int4?', 'int4?', 'any...?'],
      'bool',
      (call) => (oid, modulus, remainder, values, context) => {
        if (oid === null || modulus === null || remainder === null) return false;
        checkHashBound(modulus, remainder, badParameter);
        const hash = partitionHash(executionOf(context).session.catalog, call, oid, values ?? []);
        return hash % BigInt(modulus) === BigInt(remainder);
      },
    ),
  ],
};
