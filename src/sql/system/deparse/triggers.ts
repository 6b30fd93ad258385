/** The definitions of triggers. */
import { formatRelation } from '../../catalog/object-names.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import type { Trigger } from '../../catalog/triggers.ts';
import type { Session } from '../../session/session.ts';
import { routineName } from './calls.ts';
import { deparseOwnExpression } from './index.ts';
import { stringLiteral } from './printer.ts';
import { columnNames, relationText } from './tables.ts';

export function triggerAction(session: Session, { routine, arguments: values }: Trigger): string {
  const literals = values.map((value) => stringLiteral(session, value));
  return `EXECUTE FUNCTION ${routineName(session.catalog, routine)}(${literals.join(', ')})`;
}

export function triggerDefinition(session: Session, trigger: Trigger, pretty = false): string {
  const { catalog } = session;
  const { constraint, columns, condition, oldTable, newTable } = trigger;
  const table = catalog.relation(trigger.table);
  const operations = trigger.operations.map((operation) =>
    operation === 'UPDATE' && columns.length > 0 ? `UPDATE OF ${columnNames(table, columns).join(', ')}` : operation,
  );

  const words = [
    `CREATE ${constraint ? 'CONSTRAINT ' : ''}TRIGGER ${quoteIdentifier(trigger.name)}`,
    `${trigger.timing} ${operations.join(' OR ')} ON ${relationText(catalog, table, pretty)}`,
    constraint?.referencedTable && `FROM ${formatRelation(catalog, catalog.relation(constraint.referencedTable))}`,
    constraint && (constraint.deferrable ? 'DEFERRABLE' : 'NOT DEFERRABLE'),
    constraint && (constraint.initiallyDeferred ? 'INITIALLY DEFERRED' : 'INITIALLY IMMEDIATE'),
    (oldTable ?? newTable) && 'REFERENCING',
    oldTable && `OLD TABLE AS ${quoteIdentifier(oldTable)}`,
    newTable && `NEW TABLE AS ${quoteIdentifier(newTable)}`,
    `FOR EACH ${trigger.level}`,
    condition && `WHEN (${deparseOwnExpression(session, condition, table.oid, pretty)})`,
    triggerAction(session, trigger),
  ];
  return words.filter(Boolean).join(' ');
}
