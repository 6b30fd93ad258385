/** Turns the syntax of a foreign key into its definition. */

import type { Constraint as ConstraintSyntax, Node } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { formatType } from '../../../catalog/object-names.ts';
import {
  type Column,
  columnPosition,
  type ForeignKey,
  type Index,
  isPlainTable,
  type ReferentialAction,
  type Table,
} from '../../../catalog/objects.ts';
import { baseType, isPolymorphic } from '../../../catalog/type-properties.ts';
import { familyOperator } from '../../../indexes/operator-families.ts';
import { relationName, strings } from '../../../parser/nodes.ts';
import { checkColumnPrivilege } from '../../../session/privilege-checks.ts';
import { isSystemColumn } from '../../../tree/expression.ts';
import { canCoerce } from '../../../typing/cast-paths.ts';
import { constraintOf } from '../indexes/creation.ts';
import { keyPosition } from '../indexes/shapes.ts';
import { badTable, mismatch, wrongState, wrongType } from '../objects/errors.ts';
import { createObject, refuseSystemRelation, type SchemaContext } from '../objects/gates.ts';
import { checkConstraintNameFree, chooseConstraintName } from '../objects/names.ts';
import { spreadForeignKey } from './foreign-key-parts.ts';

const MAX_KEY_COLUMNS = 32;

/** The actions by their letter in the syntax tree. Any other letter is NO ACTION. */
const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  r: 'restrict',
  c: 'cascade',
  n: 'setNull',
  d: 'setDefault',
};

const invalidKey = (message: string): SqlError => new SqlError('invalid_foreign_key', message);

function positionsOf(table: Table, names: readonly Node[] | undefined): number[] {
  if (names && names.length > MAX_KEY_COLUMNS) {
    throw new SqlError('too_many_columns', `cannot have more than ${MAX_KEY_COLUMNS} keys in a foreign key`);
  }
  return strings(names).map((name) => {
    const position = columnPosition(table, name);
    if (position >= 0) return position;
    if (isSystemColumn(name)) throw postgresRefuses('system columns cannot be used in foreign keys');
    throw new SqlError('undefined_column', `column "${name}" referenced in foreign key constraint does not exist`);
  });
}

function checkPersistence({ persistence }: Table, referenced: Table): void {
  if (persistence === referenced.persistence) return;
  if (persistence === 'unlogged' && referenced.persistence === 'permanent') return;
  const allowed = persistence === 'unlogged' ? 'permanent or unlogged' : persistence;
  throw badTable(`constraints on ${persistence} tables may reference only ${allowed} tables`);
}

function primaryIndex(catalog: Catalog, table: Table): Index {
  const index = catalog
    .indexesOf(table.oid)
    .find((candidate) => !candidate.invalid && constraintOf(catalog, candidate)?.form === 'primaryKey');
  if (!index) throw new SqlError('undefined_object', `there is no primary key for referenced table "${table.name}"`);
  if (!constraintOf(catalog, index)?.deferrable) return index;
  throw wrongState(`cannot use a deferrable primary key for referenced table "${table.name}"`);
}

/** Finds a unique index on exactly the referenced columns, in any order. With PERIOD, it finds a temporal key. */
function matchingIndex(catalog: Catalog, table: Table, positions: readonly number[], period: boolean): Index {
  if (new Set(positions).size < positions.length) {
    throw invalidKey('foreign key referenced-columns list must not contain duplicates');
  }

  const matching = catalog.indexesOf(table.oid).filter((index) => {
    const keys = index.keys.map(keyPosition);
    const isKey = period ? constraintOf(catalog, index)?.operators && keys.at(-1) === positions.at(-1) : index.unique;
    return (
      isKey &&
      !index.invalid &&
      !index.predicate &&
      keys.length === positions.length &&
      positions.every((position) => keys.includes(position))
    );
  });

  const index = matching.find((candidate) => !constraintOf(catalog, candidate)?.deferrable);
  if (index) return index;
  if (matching.length === 0) {
    throw invalidKey(`there is no unique constraint matching given keys for referenced table "${table.name}"`);
  }
  throw wrongState(`cannot use a deferrable unique constraint for referenced table "${table.name}"`);
}

function checkActions(table: Table, key: Pick<ForeignKey, 'columns' | 'onUpdate' | 'onDelete' | 'period'>): void {
  const generated = key.columns.map((position) => table.columns[position]?.generated);
  const actions = [
    { event: 'UPDATE', action: key.onUpdate },
    { event: 'DELETE', action: key.onDelete },
  ];
  for (const { event, action } of actions) {
    const writes = action.startsWith('set') || (action === 'cascade' && event === 'UPDATE');
    if (writes && generated.some(Boolean)) {
      throw new SqlError(
        'syntax_error',
        `invalid ON ${event} action for foreign key constraint containing generated column`,
      );
    }
    if (key.period && action !== 'noAction') {
      throw postgresRefuses(`unsupported ON ${event} action for foreign key constraint using PERIOD`);
    }
  }

  if (generated.includes('virtual')) {
    throw postgresRefuses('foreign key constraints on virtual generated columns are not supported');
  }
}

/** Finds the operator that compares a referenced column, at `position` in its table, with the referencing column. */
function findEquality(
  catalog: Catalog,
  index: Index,
  position: number,
  referenced: Column,
  referencing: Column,
): number | undefined {
  const keyNumber = index.keys.findIndex((key) => keyPosition(key) === position);
  const operatorClass = catalog.get('operatorClass', present(index.keys[keyNumber]).operatorClass);
  const { inputType } = operatorClass;
  const type = baseType(catalog, referencing.type);
  const temporal = constraintOf(catalog, index)?.operators?.[keyNumber];
  const name = temporal ? catalog.get('operator', temporal).name : '=';

  // An operator of the index's family that takes the two types as they are is preferred.
  const direct = familyOperator(catalog, operatorClass, name, inputType, type);
  if (direct && familyOperator(catalog, operatorClass, name, type)) return direct.oid;

  // Otherwise the referencing value must convert to the index's type.
  const converts = isPolymorphic(inputType)
    ? type === baseType(catalog, referenced.type)
    : canCoerce(catalog, referencing.type, inputType, 'implicit');
  return converts ? familyOperator(catalog, operatorClass, name)?.oid : undefined;
}

/** The operators that compare the columns of a foreign key, as the two tables now have them. */
export function equalitiesOf(catalog: Catalog, key: Omit<ForeignKey, 'equalities'>): number[] {
  const table = catalog.get('table', key.subject);
  const target = catalog.get('table', key.referencedTable);
  return key.referencedColumns.map((position, i) => {
    const referenced = present(target.columns[position]);
    const referencing = present(table.columns[present(key.columns[i])]);
    const message = `foreign key constraint "${key.name}" cannot be implemented`;
    const columns = `Key columns "${referencing.name}" of the referencing table and "${referenced.name}" of the referenced table`;

    const equality = findEquality(catalog, catalog.get('index', key.index), position, referenced, referencing);
    if (equality === undefined) {
      const types = `${formatType(catalog, referencing.type)} and ${formatType(catalog, referenced.type)}`;
      throw mismatch(message, { detail: `${columns} are of incompatible types: ${types}.` });
    }

    const own = catalog.collation(referencing.collation);
    const other = catalog.collation(referenced.collation);
    if (own && other && own.oid !== other.oid && !(own.deterministic && other.deterministic)) {
      throw new SqlError('collation_mismatch', message, {
        detail: `${columns} have incompatible collations: "${own.name}" and "${other.name}".  If either collation is nondeterministic, then both collations have to be the same.`,
      });
    }
    return equality;
  });
}

function findReferenced(
  catalog: Catalog,
  target: Table,
  syntax: ConstraintSyntax,
): Pick<ForeignKey, 'index' | 'referencedColumns'> {
  const period = syntax.fk_with_period === true;
  const named = syntax.pk_attrs && positionsOf(target, syntax.pk_attrs);
  const oneSided = (side: string, other: string): SqlError =>
    invalidKey(`foreign key uses PERIOD on the ${side} table but not the ${other} table`);
  if (named && period && !syntax.pk_with_period) throw oneSided('referencing', 'referenced');

  const index = named ? matchingIndex(catalog, target, named, period) : primaryIndex(catalog, target);
  const isTemporal = constraintOf(catalog, index)?.operators !== undefined;
  if (isTemporal && !period) {
    throw named
      ? invalidKey('foreign key must use PERIOD when referencing a primary key using WITHOUT OVERLAPS')
      : oneSided('referenced', 'referencing');
  }
  if (period && !isTemporal) throw oneSided('referencing', 'referenced');

  return { index: index.oid, referencedColumns: named ?? index.keys.map(keyPosition) };
}

/** The columns in ON DELETE SET NULL (…) or SET DEFAULT (…), which must be among the key's `columns`. */
function columnsSetOnDelete(table: Table, columns: readonly number[], syntax: ConstraintSyntax): number[] | undefined {
  if (!syntax.fk_del_set_cols) return undefined;
  const positions = [...new Set(positionsOf(table, syntax.fk_del_set_cols))];
  const stray = positions.find((position) => !columns.includes(position));
  if (stray === undefined) return positions;

  const message = `column "${present(table.columns[stray]).name}" referenced in ON DELETE SET action must be part of foreign key`;
  throw new SqlError('invalid_column_reference', message);
}

export function* addForeignKey(
  context: SchemaContext,
  oid: number,
  syntax: ConstraintSyntax,
  recurse: boolean,
): Task<void> {
  const { catalog } = context;
  if (syntax.conname !== undefined) checkConstraintNameFree(catalog, catalog.relation(oid), syntax.conname);

  const opened = yield* context.session.openRelation(relationName(syntax.pktable ?? {}), 'ShareRowExclusive');
  const target = refuseSystemRelation(opened);
  const table = catalog.get('table', oid);
  if (!recurse && table.form === 'partitioned') {
    const message = `cannot use ONLY for foreign key on partitioned table "${table.name}" referencing relation "${target.name}"`;
    throw wrongType(message);
  }
  if (!isPlainTable(target)) throw wrongType(`referenced relation "${target.name}" is not a table`);
  checkPersistence(table, target);

  const columns = positionsOf(table, syntax.fk_attrs);
  if (syntax.pk_with_period && !syntax.fk_with_period) {
    throw invalidKey('foreign key uses PERIOD on the referenced table but not the referencing table');
  }
  const onDeleteColumns = columnsSetOnDelete(table, columns, syntax);

  const key: Omit<ForeignKey, 'equalities'> = {
    kind: 'constraint',
    form: 'foreignKey',
    oid: catalog.newOid(),
    subject: oid,
    referencedTable: target.oid,
    columns,
    onDeleteColumns,
    name: syntax.conname ?? chooseConstraintName(catalog, table, strings(syntax.fk_attrs), 'fkey'),
    ...findReferenced(catalog, target, syntax),
    matchFull: syntax.fk_matchtype === 'f',
    period: syntax.fk_with_period === true,
    noInherit: table.form !== 'partitioned',
    onUpdate: ACTIONS[syntax.fk_upd_action ?? ''] ?? 'noAction',
    onDelete: ACTIONS[syntax.fk_del_action ?? ''] ?? 'noAction',
    deferrable: syntax.deferrable,
    initiallyDeferred: syntax.initdeferred,
    notValid: syntax.skip_validation || !syntax.is_enforced,
    notEnforced: !syntax.is_enforced,
  };

  checkColumnPrivilege(context.session, target, 'x', key.referencedColumns);
  checkActions(table, key);
  if (columns.length !== key.referencedColumns.length) {
    throw invalidKey('number of referencing and referenced columns for foreign key disagree');
  }

  const created = createObject<ForeignKey>(context, { ...key, equalities: equalitiesOf(catalog, key) });
  yield* spreadForeignKey(context, created);
}
