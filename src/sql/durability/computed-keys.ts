/** Computes the keys of an index while a folder is opened, when the sessions that wrote its rows are gone. */
import { runWithoutWaiting, type Task } from '../../runtime/task.ts';
import type { Row, Value } from '../../types/value.ts';
import { FIRST_USER_OID, type Index, type Table } from '../catalog/objects.ts';
import { quoteIdentifier } from '../catalog/quoting.ts';
import { inStep } from '../commands/schema/stored-rows.ts';
import { BoundIndex, computesKeys } from '../executor/indexes.ts';
import { runAsOwner } from '../session/borrowed-roles.ts';
import type { Execution } from '../session/execution.ts';
import { applySettingsOf } from '../session/identity.ts';
import type { Expression } from '../tree/expression.ts';
import { visitExpression } from '../tree/traversal.ts';
import type { OfflineSession } from './offline-session.ts';

type UseKeys = (keyOf: (row: Row) => Value | undefined) => void;

/** All the nodes in the keys and the predicate of an index. */
export function nodesOf({ keys, predicate }: Index): Expression[] {
  const nodes: Expression[] = [];
  const roots = keys.map(({ expression }) => expression);
  for (const root of predicate ? [predicate, ...roots] : roots) {
    visitExpression(root, { expression: (node) => void nodes.push(node) });
  }
  return nodes;
}

/** Whether computing its keys calls a user's routine. That can run queries, which then use other indexes. */
export function mayQuery(index: Index): boolean {
  return nodesOf(index).some((node) => 'routine' in node && node.routine >= FIRST_USER_OID);
}

/** The owner's stored settings come first. After their `search_path` come the table's schema, `public`, and all others. */
function guessSettings(session: OfflineSession, table: Table): void {
  const { catalog, settings } = session;
  settings.set('search_path', '', 'local');
  applySettingsOf(session, table.owner, 'local');

  const schemas = [
    catalog.get('schema', table.schema).name,
    'public',
    ...catalog.all('schema').map(({ name }) => name),
  ];
  const path = [settings.raw('search_path'), ...schemas.map(quoteIdentifier)];
  settings.set('search_path', path.filter((part) => part !== '').join(), 'local');
}

/** Calls `use` with a function that gives the key of a row. Queries do not use the indexes in `unbuilt` meanwhile. */
export function withComputedKeys(session: OfflineSession, index: Index, unbuilt: readonly Index[], use: UseKeys): void {
  const { catalog } = session;
  const table = catalog.get('table', index.table);
  if (!computesKeys(index)) {
    const bound = new BoundIndex(session, table, index);
    use((row) => bound.plainKey(row));
    return;
  }

  function* compute(execution: Execution): Task<void> {
    if (mayQuery(index)) guessSettings(session, table);
    const bound = new BoundIndex(session, table, index);
    use((row) => runWithoutWaiting(bound.keyOf(row, execution)));
  }

  session.inRolledBackTransaction((transaction) => {
    transaction.readOnly = true;
    for (const other of unbuilt) catalog.put({ ...other, invalid: true, structure: undefined });
    runWithoutWaiting(runAsOwner(session, table, inStep({ session, catalog }, compute)));
  });
}
