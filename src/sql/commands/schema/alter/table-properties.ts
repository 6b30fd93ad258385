/** The actions of ALTER TABLE that concern the relation as a whole. */

import type { AlterTableCmd } from '@pgsql/types';
import { postgresRefuses } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { LockMode } from '../../../../storage/locks.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import {
  type Index,
  isPartitionedTable,
  type Relation,
  type Sequence,
  type Table,
  type TableBase,
  type View,
} from '../../../catalog/objects.ts';
import { listItems, relationName, unwrap, unwrapAll } from '../../../parser/nodes.ts';
import { attachIndex } from '../indexes/attachment.ts';
import { constraintOf } from '../indexes/creation.ts';
import { checkAccessMethod } from '../indexes/operator-classes.ts';
import { keyPosition } from '../indexes/shapes.ts';
import { clusterableIndex, indexOn, markClustered } from '../maintenance/cluster.ts';
import { badDefinition, badTable, mismatch, wrongState, wrongType } from '../objects/errors.ts';
import { resolveRole } from '../objects/gates.ts';
import { checkTablespace, withOptions, withoutOptions } from '../objects/options.ts';
import { updateTable } from '../objects/relation-changes.ts';
import { setRelationOwner } from '../relation-kinds.ts';
import { sequencesOf } from '../sequences.ts';
import { resolveTableType } from '../tables/creation.ts';
import { foreignKeysOf } from '../tables/foreign-key-parts.ts';
import { addParent, removeParent } from '../tables/inheritance.ts';
import { attachPartition, detachPartition } from '../tables/partitions.ts';
import { checkViewOptions } from '../views.ts';
import { type Alteration, type Alterations, type AlterContext, TABLES } from './alteration.ts';

/** The name under which `objects/options.ts` lists the options that a relation takes. */
function optionSubject(relation: Table | View | Index): Parameters<typeof withOptions>[0] {
  if (relation.kind === 'index') return relation.method;
  return isPartitionedTable(relation) ? 'partitioned' : relation.kind;
}

function setOptions({ catalog }: AlterContext, relation: Table | View | Index, { subtype, def }: AlterTableCmd): void {
  const subject = optionSubject(relation);
  const nodes = listItems(def);
  const options =
    subtype === 'AT_SetRelOptions'
      ? withOptions(subject, nodes, relation.options)
      : withoutOptions(nodes, relation.options);
  if (relation.kind === 'view') checkViewOptions(catalog, relation.query, options);
  catalog.put({ ...relation, options });
}

/** The options whose change needs an ACCESS EXCLUSIVE lock. */
const EXCLUSIVE_OPTIONS =
  /^(security_|check_option|user_catalog_table|buffering|fastupdate|gin_|pages_per_range|autosummarize)/;

function optionsLock({ def }: AlterTableCmd): LockMode {
  return unwrapAll(listItems(def), 'DefElem').some(({ defname = '' }) => EXCLUSIVE_OPTIONS.test(defname))
    ? 'AccessExclusive'
    : 'ShareUpdateExclusive';
}

function setPersistence(context: AlterContext, relation: Table | Sequence, { subtype }: AlterTableCmd): void {
  const { catalog } = context;
  const logged = subtype === 'AT_SetLogged';
  if (relation.persistence === 'temporary') {
    throw badTable(`cannot change logged status of table "${relation.name}" because it is temporary`);
  }

  // A logged table must not refer to an unlogged one.
  const others = logged
    ? foreignKeysOf(catalog, relation.oid).map(({ referencedTable }) => referencedTable)
    : catalog.foreignKeysTo(relation.oid).map(({ subject }) => subject);
  const rival = others
    .map((oid) => catalog.get('table', oid))
    .find(({ oid, persistence }) => oid !== relation.oid && (persistence === 'permanent') !== logged);
  if (rival) {
    const wanted = logged ? 'logged' : 'unlogged';
    const found = logged ? 'unlogged' : 'logged';
    throw badTable(
      `could not change table "${relation.name}" to ${wanted} because it references ${found} table "${rival.name}"`,
    );
  }

  for (const each of [relation, ...sequencesOf(context, relation.oid)]) {
    catalog.put({ ...each, persistence: logged ? 'permanent' : 'unlogged' });
  }
}

function setType(context: AlterContext, table: Table, { def }: AlterTableCmd): void {
  const type = resolveTableType(context, unwrap(def, 'TypeName'));
  if (table.parents.length > 0) throw wrongType('typed tables cannot inherit');

  const columns = table.columns.filter(({ dropped }) => !dropped);
  for (const wanted of type.columns.filter(({ dropped }) => !dropped)) {
    const column = columns.shift();
    if (!column) throw mismatch(`table is missing column "${wanted.name}"`);
    if (column.name !== wanted.name) {
      throw mismatch(`table has column "${column.name}" where type requires "${wanted.name}"`);
    }
    if (column.type !== wanted.type || column.typmod !== wanted.typmod || column.collation !== wanted.collation) {
      throw mismatch(`table "${table.name}" has different type for column "${column.name}"`);
    }
  }

  if (columns[0]) throw mismatch(`table has extra column "${columns[0].name}"`);
  updateTable(context.catalog, table.oid, { ofType: type.rowType });
}

function dropType({ catalog }: AlterContext, table: Table): void {
  if (!table.ofType) throw wrongType(`"${table.name}" is not a typed table`);
  updateTable(catalog, table.oid, { ofType: undefined });
}

function replicaIndex(catalog: Catalog, table: Table, name: string): Index {
  const index = indexOn(catalog, table, name);
  const refuse = (kind: string): string => `cannot use ${kind} index "${name}" as replica identity`;
  if (!index.unique) throw wrongType(refuse('non-unique'));
  if (constraintOf(catalog, index)?.deferrable) throw postgresRefuses(refuse('non-immediate'));
  if (index.keys.map(keyPosition).includes(-1)) throw postgresRefuses(refuse('expression'));
  if (index.predicate) throw postgresRefuses(refuse('partial'));

  const nullable = index.keys.map((key) => table.columns[keyPosition(key)]).find((column) => !column?.notNull);
  if (nullable) {
    throw wrongType(`index "${name}" cannot be used as replica identity because column "${nullable.name}" is nullable`);
  }
  return index;
}

/** The replica identities by their letter in the syntax tree. DEFAULT has no entry, and is stored as undefined. */
const REPLICA_IDENTITIES: Readonly<Record<string, Table['replicaIdentity']>> = {
  n: 'nothing',
  f: 'full',
  i: 'index',
};

function setReplicaIdentity({ catalog }: AlterContext, table: Table, { def }: AlterTableCmd): void {
  const { identity_type: letter = '', name } = unwrap(def, 'ReplicaIdentityStmt');
  const chosen = name === undefined ? undefined : replicaIndex(catalog, table, name);
  for (const index of catalog.indexesOf(table.oid)) catalog.put({ ...index, isReplicaIdentity: index === chosen });
  updateTable(catalog, table.oid, { replicaIdentity: REPLICA_IDENTITIES[letter] });
}

function attach(context: AlterContext, relation: Table | Index, { def }: AlterTableCmd): Task<void> {
  const command = unwrap(def, 'PartitionCmd');
  if (relation.kind === 'table' && command.bound) return attachPartition(context, relation, command);
  if (relation.kind === 'index' && !command.bound) return attachIndex(context, relation, command.name);
  throw badDefinition(`"${relation.name}" is not a partitioned table`);
}

/** DETACH PARTITION … FINALIZE always fails, because tusklet never leaves a concurrent DETACH half done. */
function* finalizeDetach({ session }: AlterContext, _: Relation, { def }: AlterTableCmd): Task<void> {
  const { name } = yield* session.openRelation(relationName(unwrap(def, 'PartitionCmd').name ?? {}), 'AccessExclusive');
  throw wrongState(`cannot complete detaching partition "${name}"`, {
    detail: "There's no pending concurrent detach.",
  });
}

/** Makes an action that only sets fields of the table. */
function flag(label: string, changes: Partial<TableBase>): Alteration {
  return { label, targets: TABLES, run: ({ catalog }, { oid }) => void updateTable(catalog, oid, changes) };
}

export function tableAlterations(): Alterations {
  const stored = [...TABLES, 'materialized view'] as const;
  const options = { targets: [...stored, 'view', 'index'], lock: optionsLock, run: setOptions } as const;
  const clustering = { targets: stored, lock: 'ShareUpdateExclusive' } as const;

  return {
    AT_SetRelOptions: { label: 'SET', ...options },
    AT_ResetRelOptions: { label: 'RESET', ...options },
    AT_ChangeOwner: {
      label: 'OWNER TO',
      targets: [...stored, 'view', 'sequence', 'index', 'partitioned index'],
      run: (context, relation, { newowner }) => setRelationOwner(context, relation, resolveRole(context, newowner)),
    },

    AT_ClusterOn: {
      label: 'CLUSTER ON',
      ...clustering,
      run: ({ catalog }, table: Table, { name = '' }) =>
        markClustered(catalog, table, clusterableIndex(catalog, table, name)),
    },
    AT_DropCluster: {
      label: 'SET WITHOUT CLUSTER',
      ...clustering,
      run: ({ catalog }, table: Table) => markClustered(catalog, table, undefined),
    },

    AT_SetLogged: { label: 'SET LOGGED', targets: ['table', 'sequence'], run: setPersistence },
    AT_SetUnLogged: { label: 'SET UNLOGGED', targets: ['table', 'sequence'], run: setPersistence },
    AT_DropOids: flag('SET WITHOUT OIDS', {}),
    AT_SetAccessMethod: {
      label: 'SET ACCESS METHOD',
      targets: stored,
      run: ({ catalog }, _, { name }) => checkAccessMethod(catalog, name, 'TABLE'),
    },
    AT_SetTableSpace: {
      label: 'SET TABLESPACE',
      targets: [...stored, 'index', 'partitioned index'],
      run: (_, __, { name }) => checkTablespace(name),
    },

    AT_AddInherit: {
      label: 'INHERIT',
      targets: TABLES,
      run: (context, table: Table, { def }) => addParent(context, table, unwrap(def, 'RangeVar')),
    },
    AT_DropInherit: {
      label: 'NO INHERIT',
      targets: TABLES,
      run: (context, table: Table, { def }) => removeParent(context, table, unwrap(def, 'RangeVar')),
    },
    AT_AddOf: { label: 'OF', targets: TABLES, run: setType },
    AT_DropOf: { label: 'NOT OF', targets: TABLES, run: dropType },

    AT_ReplicaIdentity: { label: 'REPLICA IDENTITY', targets: stored, run: setReplicaIdentity },
    AT_EnableRowSecurity: flag('ENABLE ROW SECURITY', { rowSecurity: true }),
    AT_DisableRowSecurity: flag('DISABLE ROW SECURITY', { rowSecurity: false }),
    AT_ForceRowSecurity: flag('FORCE ROW SECURITY', { forcesRowSecurity: true }),
    AT_NoForceRowSecurity: flag('NO FORCE ROW SECURITY', { forcesRowSecurity: false }),

    AT_AttachPartition: {
      label: 'ATTACH PARTITION',
      targets: ['partitioned table', 'partitioned index'],
      lock: 'ShareUpdateExclusive',
      run: attach,
    },
    AT_DetachPartition: {
      label: 'DETACH PARTITION',
      targets: ['partitioned table'],
      lock: ({ def }) => (unwrap(def, 'PartitionCmd').concurrent ? 'ShareUpdateExclusive' : 'AccessExclusive'),
      run: (context, table: Table, { def }) => detachPartition(context, table, unwrap(def, 'PartitionCmd')),
    },
    AT_DetachPartitionFinalize: {
      label: 'DETACH PARTITION ... FINALIZE',
      targets: ['partitioned table'],
      run: finalizeDetach,
    },
  };
}
