/** The few columns of the catalogs that frameworks and migrations UPDATE, and what a new value means. */
import { notSupported, present, SqlError } from '../../runtime/sql-error.ts';
import type { Datum, Row } from '../../types/value.ts';
import type { SystemRelation } from '../catalog/objects.ts';
import type { DatabaseDefinition } from '../catalog/shared-objects.ts';
import type { Session } from '../session/session.ts';
import type { Write } from '../tree/query.ts';
import { allDatabases } from './cluster-objects.ts';

/** Applies a column's new value to the object behind a row. An object that has been dropped since is left alone. */
type Assign = (session: Session, row: Row, value: Datum) => void;

const setValidated: Assign = ({ catalog }, [oid], isValidated) => {
  const constraint = catalog.find('constraint', oid as number);
  if (!constraint || constraint.notEnforced) return;
  const wasValidated = !constraint.notValid;
  if (wasValidated === isValidated) return;

  if (constraint.form !== 'foreignKey' && constraint.form !== 'check') {
    throw notSupported('changing convalidated of a constraint that is neither a check nor a foreign key');
  }
  catalog.put({ ...constraint, notValid: !isValidated });
};

const setLabel: Assign = ({ catalog }, [oid, typeOid], label) => {
  const type = catalog.find('type', typeOid as number);
  if (!type?.labels) return;
  if (type.labels.some((other) => other.label === label && other.oid !== oid)) {
    const constraint = 'pg_enum_typid_label_index';
    throw new SqlError('unique_violation', `duplicate key value violates unique constraint "${constraint}"`, {
      detail: `Key (enumtypid, enumlabel)=(${typeOid}, ${label}) already exists.`,
      schema: 'pg_catalog',
      table: 'pg_enum',
      constraint,
    });
  }

  const labels = type.labels.map((each) => (each.oid === oid ? { ...each, label: label as string } : each));
  catalog.put({ ...type, labels });
};

function ofDatabase(attribute: keyof DatabaseDefinition): Assign {
  return (session, [oid], value) => {
    const database = allDatabases(session).find((each) => each.oid === oid);
    const transaction = present(session.transaction, 'transaction');
    if (database) session.cluster.databases.write(database.oid, { ...database, [attribute]: value }, transaction);
  };
}

const WRITABLE: Readonly<Record<string, Assign>> = {
  'pg_constraint.convalidated': setValidated,
  'pg_enum.enumlabel': setLabel,
  'pg_database.datistemplate': ofDatabase('isTemplate'),
  'pg_database.datallowconn': ofDatabase('allowsConnections'),
  'pg_database.datconnlimit': ofDatabase('connectionLimit'),
};

function assignerOf({ name, columns }: SystemRelation, position: number): Assign {
  const column = `${name}.${columns[position]?.name}`;
  const assign = WRITABLE[column];
  if (!assign) throw notSupported(`writing to the catalog column ${column}`);
  return assign;
}

export function checkCatalogWrite(relation: SystemRelation, write: Write): void {
  if (write.kind !== 'update' || write.target.relation !== relation.oid) {
    throw notSupported('writing to the system catalogs');
  }
  for (const { position } of write.assignments) assignerOf(relation, position);
}

/** Carries out the update of one column. `row` already holds the new value at `position`. */
export function assignCatalogColumn(session: Session, relation: SystemRelation, row: Row, position: number): void {
  const value = row[position] ?? null;
  if (value === null) {
    const table = relation.name;
    const column = relation.columns[position]?.name;
    const message = `null value in column "${column}" of relation "${table}" violates not-null constraint`;
    throw new SqlError('not_null_violation', message, { schema: 'pg_catalog', table, column });
  }
  assignerOf(relation, position)(session, row, value);
}
