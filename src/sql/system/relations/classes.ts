/** The catalogs of relations and their columns. */

import { lazy } from '../../../runtime/lazy.ts';
import { present } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { canonicalInt8 } from '../../../types/value.ts';
import { SYSTEM_COLUMN_TYPES } from '../../analyzer/name-lookup.ts';
import { builtInRows, facts } from '../../catalog/facts.ts';
import { parentsWithColumn } from '../../catalog/inheritance.ts';
import { defaultOid, findDefault } from '../../catalog/object-addresses.ts';
import {
  type Column,
  type Constraint,
  fileNodeOf,
  type Index,
  isUnpopulated,
  type Relation,
  type Table,
} from '../../catalog/objects.ts';
import { defaultPartitionOf } from '../../catalog/partitions.ts';
import { elementType } from '../../catalog/type-properties.ts';
import { accessListOf, columnAccessOf } from '../../session/access-lists.ts';
import type { Session } from '../../session/session.ts';
import { plainType } from '../../tree/builders.ts';
import { type Expression, SYSTEM_COLUMNS } from '../../tree/expression.ts';
import { queryOf } from '../deparse/tables.ts';
import { childrenOf, hasIndexes, hasStorage, hasTriggers, relationKind } from '../relation-details.ts';
import { PAGE_BYTES, relationBytes, storedRowCount } from '../sizes.ts';
import { isComputed, storedTree } from '../stored-trees.ts';
import { type TypeDetails, typeDetails } from '../type-details.ts';
import { type Definition, define, listOf, name, nonEmpty, oid, owner, schema } from './definition.ts';
import {
  type Attribute,
  attributesOf,
  columnNumber,
  expand,
  indexes,
  indexesOfTable,
  members,
  only,
  relations,
  sequences,
  tables,
} from './finders.ts';

const methodOids = lazy(() => new Map(builtInRows.pg_am.map(({ oid, amname }) => [amname, oid])));

export function methodOid(method: string, { catalog }: Session): number {
  return methodOids().get(method) ?? catalog.accessMethodNamed(method)?.oid ?? 0;
}

/** The type that an index of an operator class stores, or 0 if that is the type of the key. */
export function storedKeyType(operatorClass: number): number {
  return facts.operatorClasses.get(operatorClass)?.keyType ?? 0;
}

const asTable = (relation: Relation): Table | undefined => (relation.kind === 'table' ? relation : undefined);

function persistenceOf(relation: Relation, { catalog }: Session): string {
  const holder = relation.kind === 'index' ? catalog.relation(relation.table) : relation;
  return 'persistence' in holder ? holder.persistence.charAt(0) : 'p';
}

const pgClass = (): Definition =>
  define(
    'pg_class',
    { of: relations, by: { oid: 'oid', relname: 'name', relnamespace: 'schema' }, rowCount: 500 },
    {
      oid,
      relname: name,
      relnamespace: schema,
      relowner: owner,
      reltablespace: 0,
      relallvisible: 0,
      relallfrozen: 0,
      reltoastrelid: 0,
      relrewrite: 0,
      relfrozenxid: 0,
      relminmxid: 0,
      reltype: (relation) => ('rowType' in relation ? relation.rowType : 0),
      reloftype: (relation) => asTable(relation)?.ofType ?? 0,
      relam(relation, session) {
        if (relation.kind === 'index') return methodOid(relation.method, session);
        return 'rm'.includes(relationKind(relation, session)) ? methodOid('heap', session) : 0;
      },
      relfilenode: (relation, session) =>
        'store' in relation && hasStorage(relation, session) ? fileNodeOf(relation) : 0,
      relpages: (relation, session) => relationBytes(session, relation) / PAGE_BYTES,
      reltuples: (relation, session) => storedRowCount(session, relation) || (relation.kind === 'index' ? 0 : -1),
      relhasindex: hasIndexes,
      relisshared: (relation) => relation.kind === 'systemRelation' && relation.shared,
      relpersistence: persistenceOf,
      relkind: relationKind,
      relnatts: ({ columns }) => columns.length,
      relchecks: ({ oid }, { catalog }) => catalog.constraintsOf(oid).filter(({ form }) => form === 'check').length,
      relhasrules: (relation) => queryOf(relation) !== undefined,
      relhastriggers: hasTriggers,
      relhassubclass: (relation, { catalog }) => childrenOf(catalog, relation).length > 0,
      relrowsecurity: (relation) => asTable(relation)?.rowSecurity === true,
      relforcerowsecurity: (relation) => asTable(relation)?.forcesRowSecurity === true,
      relispopulated: (relation) => !isUnpopulated(relation),
      relreplident: (relation) => (relation.kind === 'table' ? (relation.replicaIdentity ?? 'default').charAt(0) : 'n'),
      relispartition: (relation) =>
        (relation.kind === 'index' ? relation.parent : asTable(relation)?.partitionBound) !== undefined,
      relacl: accessListOf,
      reloptions: (relation) =>
        'options' in relation ? nonEmpty(relation.options.filter((option) => !option.startsWith('toast.'))) : undefined,
      relpartbound: (relation) => asTable(relation)?.partitionBound && storedTree('bound', relation.oid),
    },
  );

const systemColumns = lazy(() =>
  Object.entries(SYSTEM_COLUMNS).map(([name, position]) => {
    const column: Column = {
      name,
      ...plainType(SYSTEM_COLUMN_TYPES[name as keyof typeof SYSTEM_COLUMNS]),
      notNull: true,
    };
    return { column, position };
  }),
);

/** An index column has the type that its method and operator class store, which may not be the key's. */
function asStored(attribute: Attribute, { keys, method }: Index, { catalog }: Session): Attribute {
  const { column, position } = attribute;
  const key = keys[position];
  if (!key) return attribute;

  let stored = storedKeyType(key.operatorClass);
  if (stored === 0 && method === 'hash') stored = TypeOid.int4;
  if (stored === 0 || stored === column.type) return attribute;

  const type = stored === TypeOid.anyelement ? elementType(catalog, column.type) : stored;
  return { ...attribute, column: { ...column, type, typmod: -1 } };
}

function allAttributes(relation: Relation, session: Session): Attribute[] {
  if (relation.kind === 'index') return attributesOf(relation).map((each) => asStored(each, relation, session));
  const hidden = 'rpmS'.includes(relationKind(relation, session)) ? systemColumns() : [];
  return [...attributesOf(relation), ...hidden.map((each) => ({ relation, ...each }))];
}

/** How a column's values would be stored. Nothing is known if the column was dropped and its type is gone too. */
function physical({ column }: Attribute, { catalog }: Session): Partial<TypeDetails> {
  const type = catalog.find('type', column.type);
  return type ? typeDetails(catalog, type) : {};
}

function declaredDimensions({ relation, column, position }: Attribute, { catalog }: Session): number {
  if (relation.kind === 'systemRelation') return catalog.type(column.type).element && !relation.isView ? 1 : 0;
  if (relation.kind !== 'index') return column.dimensions ?? 0;

  // An index column has the dimensions of the table's column, and an expression has none.
  const number = [...keyNumbers(relation.keys), ...relation.included.map(columnNumber)][position] ?? 0;
  return catalog.relation(relation.table).columns[number - 1]?.dimensions ?? 0;
}

const pgAttribute = (): Definition =>
  define(
    'pg_attribute',
    { of: expand(relations, allAttributes), by: { attrelid: 'oid' }, rowCount: 5000 },
    {
      attrelid: ({ relation }) => relation.oid,
      attname: ({ column, position }) => (column.dropped ? `........pg.dropped.${position + 1}........` : column.name),
      atttypid: ({ column }) => (column.dropped ? 0 : column.type),
      attlen: ({ column }, { catalog }) => catalog.find('type', column.type)?.length ?? -1,
      attnum: ({ position }) => columnNumber(position),
      attacl: ({ relation, position }, session) => columnAccessOf(relation, position, session),
      atttypmod: ({ column }) => column.typmod,
      attndims: declaredDimensions,
      attbyval: (attribute, session) => physical(attribute, session).byValue ?? false,
      attalign: (attribute, session) => physical(attribute, session).alignment ?? 'i',
      attstorage(attribute, session) {
        const { storage } = attribute.column;
        return storage === 'extended' ? 'x' : (storage?.charAt(0) ?? physical(attribute, session).storage ?? 'p');
      },
      attcompression: ({ column }) => column.compression?.charAt(0) ?? '',
      attnotnull: ({ column }) => column.notNull && !column.dropped,
      atthasdef: ({ column }) => column.default !== undefined && !column.dropped,
      atthasmissing: false,
      attidentity({ column: { identity } }) {
        if (!identity) return '';
        return identity.always ? 'a' : 'd';
      },
      attgenerated: ({ column }) => column.generated?.charAt(0) ?? '',
      attisdropped: ({ column }) => column.dropped === true,
      attislocal: ({ column }) => !column.onlyInherited,
      attinhcount: ({ relation, column }, { catalog }) => parentsWithColumn(catalog, relation, column.name).length,
      attcollation: ({ column }) => Math.max(column.collation, 0),
      attstattarget: ({ column }) => column.statisticsTarget,
      attoptions: ({ relation, column, position }) =>
        nonEmpty(relation.kind === 'index' ? relation.keys[position]?.options : column.options),
    },
  );

const columnDefaults = expand(relations, (relation) =>
  attributesOf(relation).filter(({ column }) => column.default && !column.dropped),
);

function defaultWithOid({ catalog }: Session, oid: number): Attribute[] {
  return listOf(findDefault(catalog, oid)).map((found) => ({
    ...found,
    column: present(found.relation.columns[found.position]),
  }));
}

const pgAttrdef = (): Definition =>
  define(
    'pg_attrdef',
    { of: columnDefaults, by: { oid: defaultWithOid, adrelid: 'oid' } },
    {
      oid: ({ relation, position }) => defaultOid(relation.oid, position),
      adrelid: ({ relation }) => relation.oid,
      adnum: ({ position }) => position + 1,
      adbin: ({ relation, position }) => storedTree('default', relation.oid, position),
    },
  );

type Keys = readonly { readonly expression: Expression }[];

/** The column number of each key, or 0 for a key that is an expression. */
function keyNumbers(keys: Keys): number[] {
  return keys.map(({ expression }) => (expression.kind === 'column' ? columnNumber(expression.position) : 0));
}

function keyExpressions(oid: number, keys: Keys): string | undefined {
  return keys.some(({ expression }) => isComputed(expression)) ? storedTree('expressions', oid) : undefined;
}

const constraintOf = ({ constraint }: Index, { catalog }: Session): Constraint | undefined =>
  catalog.find('constraint', constraint ?? 0);

const pgIndex = (): Definition =>
  define(
    'pg_index',
    { of: indexes, by: { indexrelid: 'oid', indrelid: indexesOfTable }, rowCount: 200 },
    {
      indexrelid: oid,
      indrelid: ({ table }) => table,
      indnatts: ({ keys, included }) => keys.length + included.length,
      indnkeyatts: ({ keys }) => keys.length,
      indisunique: ({ unique }) => unique,
      indnullsnotdistinct: ({ nullsDistinct }) => !nullsDistinct,
      indisprimary: (index, session) => constraintOf(index, session)?.form === 'primaryKey',
      indisexclusion(index, session) {
        const constraint = constraintOf(index, session);
        return constraint !== undefined && 'operators' in constraint && constraint.operators !== undefined;
      },
      indimmediate: (index, session) => !constraintOf(index, session)?.deferrable,
      indisclustered: ({ clustered }) => clustered === true,
      indisvalid: ({ invalid }) => !invalid,
      indcheckxmin: false,
      indislive: true,
      indisready: ({ invalid, table }, { catalog }) => !invalid || catalog.get('table', table).form === 'partitioned',
      indisreplident: ({ isReplicaIdentity }) => isReplicaIdentity === true,
      indkey: ({ keys, included }) => [...keyNumbers(keys), ...included.map(columnNumber)],
      indcollation: ({ keys }) => keys.map(({ collation }) => collation),
      indclass: ({ keys }) => keys.map(({ operatorClass }) => operatorClass),
      indoption: ({ keys }) => keys.map(({ descending, nullsFirst }) => Number(descending) + 2 * Number(nullsFirst)),
      indexprs: ({ oid, keys }) => keyExpressions(oid, keys),
      indpred: ({ oid, predicate }) => predicate && storedTree('condition', oid),
    },
  );

interface Inheritance {
  readonly child: number;
  readonly parent: number;
  readonly number: number;
}

function inheritancesOf(relation: Relation): Inheritance[] {
  const parents = relation.kind === 'index' ? listOf(relation.parent) : (asTable(relation)?.parents ?? []);
  return parents.map((parent, i) => ({ child: relation.oid, parent, number: i + 1 }));
}

function inheritancesFrom({ catalog }: Session, oid: number): Inheritance[] {
  return listOf(catalog.findRelation(oid)).flatMap((parent) => childrenOf(catalog, parent).flatMap(inheritancesOf));
}

const pgInherits = (): Definition =>
  define(
    'pg_inherits',
    { of: expand(relations, inheritancesOf), by: { inhrelid: 'oid', inhparent: inheritancesFrom } },
    {
      inhrelid: ({ child }) => child,
      inhparent: ({ parent }) => parent,
      inhseqno: ({ number }) => number,
      inhdetachpending: false,
    },
  );

const partitioned = expand(tables, (table) => (table.form === 'partitioned' ? [{ table, ...table.partitionKey }] : []));

const pgPartitionedTable = (): Definition =>
  define(
    'pg_partitioned_table',
    { of: partitioned, by: { partrelid: 'oid' } },
    {
      partrelid: ({ table }) => table.oid,
      partstrat: ({ strategy }) => strategy.charAt(0),
      partnatts: ({ parts }) => parts.length,
      partdefid: ({ table }, { catalog }) => defaultPartitionOf(catalog, table)?.oid ?? 0,
      partattrs: ({ parts }) => keyNumbers(parts),
      partclass: ({ parts }) => parts.map(({ operatorClass }) => operatorClass),
      partcollation: ({ parts }) => parts.map(({ collation }) => collation),
      partexprs: ({ table, parts }) => keyExpressions(table.oid, parts),
    },
  );

const pgSequence = (): Definition =>
  define(
    'pg_sequence',
    { of: sequences, by: { seqrelid: 'oid' } },
    {
      seqrelid: oid,
      seqtypid: ({ type }) => type,
      seqstart: ({ start }) => canonicalInt8(start),
      seqincrement: ({ increment }) => canonicalInt8(increment),
      seqmax: ({ maximum }) => canonicalInt8(maximum),
      seqmin: ({ minimum }) => canonicalInt8(minimum),
      seqcache: ({ cache }) => canonicalInt8(cache),
      seqcycle: ({ cycle }) => cycle,
    },
  );

const definedByQuery = only(relations, (relation) => queryOf(relation) !== undefined);

const pgRewrite = (): Definition =>
  define(
    'pg_rewrite',
    { of: definedByQuery, by: { oid: 'oid', ev_class: 'oid' } },
    {
      oid,
      rulename: '_RETURN',
      ev_class: oid,
      ev_type: '1',
      ev_enabled: 'O',
      is_instead: true,
      ev_qual: '<>',
      ev_action: ({ oid }) => storedTree('query', oid),
    },
  );

const STATISTICS_KINDS = { ndistinct: 'd', dependencies: 'f', mcv: 'm' } as const;

const pgStatisticExt = (): Definition =>
  define(
    'pg_statistic_ext',
    { of: members('statistics'), by: { oid: 'oid' }, rowCount: 5 },
    {
      oid,
      stxname: name,
      stxnamespace: schema,
      stxowner: owner,
      stxrelid: ({ table }) => table,
      stxkeys: ({ positions }) => positions.map(columnNumber),
      stxstattarget: ({ target }) => target,
      stxkind: ({ kinds, expressions }) => [
        ...kinds.map((kind) => STATISTICS_KINDS[kind]).sort(),
        ...(expressions.length > 0 ? ['e'] : []),
      ],
      stxexprs: ({ oid, expressions }) => (expressions.length > 0 ? storedTree('expressions', oid) : undefined),
    },
  );

export const classCatalogs = [
  pgClass,
  pgAttribute,
  pgAttrdef,
  pgIndex,
  pgInherits,
  pgPartitionedTable,
  pgSequence,
  pgRewrite,
  pgStatisticExt,
];
