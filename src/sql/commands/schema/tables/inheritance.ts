/** INHERIT and NO INHERIT, by which an existing table gains or loses a parent. Partitions use the same steps. */

import type { RangeVar } from '@pgsql/types';
import { SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import {
  inheritedConstraints,
  matchingConstraint,
  notNullConstraint,
  parentsWithColumn,
  translateExpression,
} from '../../../catalog/inheritance.ts';
import { type Column, type Constraint, columnPosition, isPlainTable, type Table } from '../../../catalog/objects.ts';
import { wrongKind } from '../../../catalog/relation-kinds.ts';
import { inheritsFrom } from '../../../catalog/type-properties.ts';
import { relationName } from '../../../parser/nodes.ts';
import { sameExpression } from '../../../tree/traversal.ts';
import { badDefinition, mismatch, wrongType } from '../objects/errors.ts';
import { openRelation, type SchemaContext } from '../objects/gates.ts';
import { updateTable } from '../objects/relation-changes.ts';
import { checkTriggersAllowParent } from '../triggers/creation.ts';
import { generationKindError } from './inherited-columns.ts';

export function checkNotCircular(catalog: Catalog, parent: Table, child: Table): void {
  if (parent.oid !== child.oid && !inheritsFrom(catalog, parent, child.oid)) return;
  throw new SqlError('duplicate_table', 'circular inheritance not allowed', {
    detail: `"${parent.name}" is already a child of "${child.name}".`,
  });
}

export function checkSameType(
  catalog: Catalog,
  table: Table,
  own: Column,
  inherited: Column,
  withDetail = false,
): void {
  if (own.type !== inherited.type || own.typmod !== inherited.typmod) {
    throw mismatch(`child table "${table.name}" has different type for column "${own.name}"`);
  }

  if (own.collation === inherited.collation) return;
  const names = [inherited, own].map(({ collation }) => `"${catalog.get('collation', collation).name}"`);
  const message = `child table "${table.name}" has different collation for column "${own.name}"`;
  throw new SqlError('collation_mismatch', message, { detail: withDetail ? names.join(' versus ') : undefined });
}

function checkColumns(catalog: Catalog, parent: Table, child: Table): void {
  for (const [position, inherited] of parent.columns.entries()) {
    const { name, dropped, generated } = inherited;
    if (dropped) continue;
    const own = child.columns[columnPosition(child, name)];
    if (!own) throw mismatch(`child table is missing column "${name}"`);
    checkSameType(catalog, child, own, inherited);

    if (inherited.notNull && !own.notNull && !notNullConstraint(catalog, parent, position)?.noInherit) {
      throw mismatch(`column "${name}" in child table "${child.name}" must be marked NOT NULL`);
    }
    if (!generated !== !own.generated) {
      throw mismatch(`column "${name}" in child table must ${generated ? '' : 'not '}be a generated column`);
    }
    if (generated !== own.generated) throw generationKindError(inherited, own, 'datatype_mismatch');
  }
}

/** Why a child's constraint cannot stand for its parent's, as the word that the error message uses. */
function conflictBetween(inherited: Constraint, own: Constraint): string | undefined {
  if (own.noInherit) return 'non-inherited';
  if (!inherited.notValid && own.notValid && !own.notEnforced) return 'NOT VALID';
  if (!inherited.notEnforced && own.notEnforced) return 'NOT ENFORCED';
  return undefined;
}

/** Finds the child's counterpart of a constraint of its future parent. */
function requireMatch(catalog: Catalog, parent: Table, inherited: Constraint, child: Table): Constraint {
  const own = matchingConstraint(catalog, parent, inherited, child);
  if (!own) throw mismatch(`child table is missing constraint "${inherited.name}"`);
  if (own.form === 'check' && inherited.form === 'check') {
    if (!sameExpression(own.condition, translateExpression(inherited.condition, parent, child))) {
      throw mismatch(`child table "${child.name}" has different definition for check constraint "${own.name}"`);
    }
  }

  const conflict = conflictBetween(inherited, own);
  if (!conflict) return own;
  throw badDefinition(`constraint "${own.name}" conflicts with ${conflict} constraint on child table "${child.name}"`);
}

/** Makes a table a child of another, whose columns and constraints it must already have. */
export function link({ catalog }: SchemaContext, parent: Table, child: Table): void {
  if (child.parents.includes(parent.oid)) {
    throw new SqlError('duplicate_table', `relation "${parent.name}" would be inherited from more than once`);
  }
  checkColumns(catalog, parent, child);

  for (const inherited of catalog.constraintsOf(parent.oid)) {
    if (inherited.noInherit || (inherited.form !== 'check' && inherited.form !== 'notNull')) continue;
    const own = requireMatch(catalog, parent, inherited, child);
    if (parent.form === 'partitioned') catalog.put({ ...own, onlyInherited: true });
  }

  const columns =
    parent.form === 'partitioned'
      ? child.columns.map((column) => ({ ...column, onlyInherited: !column.dropped }))
      : child.columns;
  updateTable(catalog, child.oid, { columns, parents: [...child.parents, parent.oid] });
}

/**
 * Removes a parent from a child. The columns and constraints that came only from that parent become the child's own.
 */
export function unlink({ catalog }: SchemaContext, parent: Table, child: Table): void {
  const freed = { ...child, parents: child.parents.filter((oid) => oid !== parent.oid) };
  const columns = child.columns.map((column) => ({
    ...column,
    onlyInherited: column.onlyInherited && parentsWithColumn(catalog, freed, column.name).length > 0,
  }));
  catalog.put({ ...freed, columns });

  for (const constraint of catalog.constraintsOf(child.oid)) {
    if (constraint.onlyInherited && inheritedConstraints(catalog, constraint).length === 0) {
      catalog.put({ ...constraint, onlyInherited: false });
    }
  }
}

export function* addParent(context: SchemaContext, child: Table, name: RangeVar): Task<void> {
  const { catalog } = context;
  if (child.ofType) throw wrongType('cannot change inheritance of typed table');
  if (child.partitionBound) throw wrongType('cannot change inheritance of a partition');
  if (child.form === 'partitioned') throw wrongType('cannot change inheritance of partitioned table');

  const parent = yield* openRelation(context, name, 'ShareUpdateExclusive');
  if (!isPlainTable(parent)) {
    throw wrongKind(catalog, parent, `ALTER action INHERIT cannot be performed on relation "${parent.name}"`);
  }
  if (parent.persistence === 'temporary' && child.persistence !== 'temporary') {
    throw wrongType(`cannot inherit from temporary relation "${parent.name}"`);
  }
  if (parent.form === 'partitioned') throw wrongType(`cannot inherit from partitioned table "${parent.name}"`);
  if (parent.partitionBound) throw wrongType('cannot inherit from a partition');
  checkNotCircular(catalog, parent, child);
  checkTriggersAllowParent(catalog, child, false);

  link(context, parent, child);
}

export function* removeParent(context: SchemaContext, child: Table, name: RangeVar): Task<void> {
  if (child.partitionBound) throw wrongType('cannot change inheritance of a partition');
  const parent = yield* context.session.openRelation(relationName(name), 'AccessShare');
  if (parent.kind !== 'table' || !child.parents.includes(parent.oid)) {
    throw new SqlError('undefined_table', `relation "${parent.name}" is not a parent of relation "${child.name}"`);
  }
  unlink(context, parent, child);
}
