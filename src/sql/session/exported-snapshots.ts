/**
 * `pg_export_snapshot` and SET TRANSACTION SNAPSHOT. A snapshot is a commit number, so the importer needs only that
 * number. The exporter keeps the snapshot open, so that the row versions which it sees are not pruned.
 */
import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Session } from './session.ts';

const hex = (value: number): string => value.toString(16).toUpperCase().padStart(8, '0');

export function exportSnapshot({ engine, block, transaction, processId }: Session, commitNumber: number): string {
  if (block.inSubtransaction) {
    throw new SqlError('active_sql_transaction', 'cannot export a snapshot from a subtransaction');
  }

  // This snapshot is never closed, and so lasts until the transaction ends.
  present(transaction).openSnapshot();

  const exported = block.local.exportedSnapshots;
  const identifier = `${hex(processId)}-${hex(++engine.exportedSnapshotCount)}-${exported.size + 1}`;
  exported.set(identifier, commitNumber);
  return identifier;
}

export function importSnapshot(session: Session, identifier: string): void {
  const transaction = present(session.transaction);
  const refuse = (message: string): SqlError => new SqlError('feature_not_supported', message);

  if (transaction.hasQueried || session.block.inSubtransaction) {
    throw new SqlError('active_sql_transaction', 'SET TRANSACTION SNAPSHOT must be called before any query');
  }
  if (!transaction.keepsSnapshot) {
    throw refuse('a snapshot-importing transaction must have isolation level SERIALIZABLE or REPEATABLE READ');
  }
  if (!/^[\dA-F-]*$/.test(identifier)) {
    throw new SqlError('invalid_parameter_value', `invalid snapshot identifier: "${identifier}"`);
  }

  const exporter = session.cluster.sessions.get(Number.parseInt(identifier, 16));
  const source = exporter?.transaction;
  const commitNumber = source && exporter.block.local.exportedSnapshots.get(identifier);
  if (!source || commitNumber === undefined) {
    throw new SqlError('undefined_object', `snapshot "${identifier}" does not exist`);
  }

  const isSerializable = transaction.isolation === 'serializable';
  if (isSerializable && !source.serializable) {
    throw refuse('a serializable transaction cannot import a snapshot from a non-serializable transaction');
  }
  if (isSerializable && source.readOnly && !transaction.readOnly) {
    throw refuse('a non-read-only serializable transaction cannot import a snapshot from a read-only transaction');
  }
  if (source.space !== transaction.space) throw refuse('cannot import a snapshot from a different database');
  if (isSerializable && transaction.readOnly && session.block.deferrable) {
    throw refuse('a snapshot-importing transaction must not be READ ONLY DEFERRABLE');
  }

  transaction.horizon = commitNumber;
  transaction.openSnapshot();
  transaction.closeSnapshot();
  if (transaction.serializable) transaction.serializable.startedAt = present(source.serializable).startedAt;
}
