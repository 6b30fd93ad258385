/** ADD, DROP, ALTER and VALIDATE CONSTRAINT, and the same for NOT NULL. */
import type { AlterTableCmd, ATAlterConstraint, Constraint as ConstraintSyntax } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { inheritedConstraints, matchingConstraint, notNullConstraint } from '../../../catalog/inheritance.ts';
import type { Constraint, ForeignKey, NotNullConstraint, Table } from '../../../catalog/objects.ts';
import { strings, unwrap } from '../../../parser/nodes.ts';
import { lockFamily, openChildren } from '../family-locks.ts';
import { keyPosition } from '../indexes/shapes.ts';
import { dropBehavior, dropObjects } from '../objects/deletion.ts';
import { badTable, wrongState, wrongType } from '../objects/errors.ts';
import { checkNotInUse, failOrSkip, openObject } from '../objects/gates.ts';
import { constraintNamed } from '../objects/names.ts';
import { columnNamed } from '../objects/relation-changes.ts';
import { addCheckToFamily, validateCheck } from '../tables/checks.ts';
import { rootOf, validateWithCopies, withCopies } from '../tables/foreign-key-parts.ts';
import { addForeignKey } from '../tables/foreign-keys.ts';
import { addKey, adoptIndex, isKey } from '../tables/keys.ts';
import { addNotNull, draftNotNull, requireNotNullForKey, setNotNull, validateNotNull } from '../tables/not-nulls.ts';
import { type Alterations, type AlterContext, TABLES } from './alteration.ts';

const missing = (table: Table, name: string): string =>
  `constraint "${name}" of relation "${table.name}" does not exist`;

function requireConstraint(catalog: Catalog, table: Table, name = ''): Constraint {
  const constraint = constraintNamed(catalog, table.oid, name);
  if (!constraint) throw new SqlError('undefined_object', missing(table, name));
  return constraint;
}

/** Queues a new constraint for the phase in which its kind is added. */
export function scheduleConstraint(context: AlterContext, oid: number, syntax: ConstraintSyntax): void {
  const { catalog, recurse } = context;
  if (syntax.contype === 'CONSTR_NOTNULL') {
    context.later('notNull', () => addNotNull(context, oid, draftNotNull(syntax), recurse));
  } else if (syntax.contype === 'CONSTR_FOREIGN') {
    context.later('constraint', () => addForeignKey(context, oid, syntax, recurse));
  } else if (!isKey(syntax)) {
    context.later('constraint', () => addCheckToFamily(context, catalog.get('table', oid), syntax, recurse));
  } else if (syntax.indexname !== undefined) {
    context.later('key', () => adoptIndex(context, catalog.get('table', oid), syntax, recurse));
  } else {
    context.later('key', function* () {
      if (syntax.contype === 'CONSTR_PRIMARY') {
        for (const column of strings(syntax.keys)) yield* requireNotNullForKey(context, oid, column, recurse);
      }
      yield* addKey(context, oid, syntax, recurse);
    });
  }
}

/** Refuses to drop a not-null constraint that a primary key, a replica identity or an identity column relies on. */
function checkMayBeNull(catalog: Catalog, table: Table, constraint: NotNullConstraint): void {
  const position = present(constraint.columns[0]);
  const { name, identity } = present(table.columns[position]);

  const isInPrimaryKey = catalog
    .constraintsOf(table.oid)
    .some(({ form, columns }) => form === 'primaryKey' && columns.includes(position));
  if (isInPrimaryKey) throw badTable(`column "${name}" is in a primary key`);

  const isInReplicaIdentity = catalog
    .indexesOf(table.oid)
    .some((index) => index.isReplicaIdentity && index.keys.map(keyPosition).includes(position));
  if (isInReplicaIdentity) throw badTable(`column "${name}" is in index used as replica identity`);

  if (identity) throw wrongState(`column "${name}" of relation "${table.name}" is an identity column`);
}

function* removeConstraint(
  context: AlterContext,
  table: Table,
  constraint: Constraint,
  behavior: string | undefined,
): Task<void> {
  const { catalog } = context;
  if (inheritedConstraints(catalog, constraint).length > 0) {
    throw badTable(`cannot drop inherited constraint "${constraint.name}" of relation "${table.name}"`);
  }
  if (constraint.form === 'notNull') checkMayBeNull(catalog, table, constraint);
  if (constraint.form === 'foreignKey') {
    for (const { subject, referencedTable } of withCopies(catalog, constraint)) {
      checkNotInUse(context, catalog.relation(referencedTable), 'ALTER TABLE');
      checkNotInUse(context, catalog.relation(subject), 'ALTER TABLE');
    }
  }

  yield* dropObjects(context, [{ oid: constraint.oid }], dropBehavior(behavior));

  // A child that had the constraint only from this table loses it too. After ONLY, it keeps it as its own.
  if (constraint.noInherit || (constraint.form !== 'check' && constraint.form !== 'notNull')) return;
  for (const child of yield* openChildren(context, table.oid)) {
    checkNotInUse(context, openObject(context, child), 'ALTER TABLE');
    const inherited = matchingConstraint(catalog, table, constraint, child);
    if (!inherited?.onlyInherited || inheritedConstraints(catalog, inherited).length > 0) continue;
    if (context.recurse) yield* removeConstraint(context, child, inherited, behavior);
    else catalog.put({ ...inherited, onlyInherited: false });
  }
}

function* dropConstraint(
  context: AlterContext,
  table: Table,
  { name = '', missing_ok, behavior }: AlterTableCmd,
): Task<void> {
  const constraint = constraintNamed(context.catalog, table.oid, name);
  if (table.form === 'partitioned') {
    for (const partition of yield* lockFamily(context, table.oid)) checkNotInUse(context, partition, 'ALTER TABLE');
  }

  if (constraint) yield* removeConstraint(context, table, constraint, behavior);
  else failOrSkip(context, missing_ok, 'undefined_object', missing(table, name));
}

function* dropNotNull(context: AlterContext, table: Table, { name = '' }: AlterTableCmd): Task<void> {
  const { catalog } = context;
  const { position, identity } = columnNamed(table, name);
  const constraint = notNullConstraint(catalog, table, position);
  if (!constraint) return;

  if (identity) {
    throw new SqlError('syntax_error', `column "${name}" of relation "${table.name}" is an identity column`);
  }
  if (table.partitionBound && inheritedConstraints(catalog, constraint).length > 0) {
    throw badTable(`column "${name}" is marked NOT NULL in parent table`);
  }
  yield* removeConstraint(context, table, constraint, undefined);
}

function* validateConstraint(context: AlterContext, table: Table, { name }: AlterTableCmd): Task<void> {
  const { catalog } = context;
  const constraint = requireConstraint(catalog, table, name);
  if (constraint.form !== 'foreignKey' && 'index' in constraint) {
    throw wrongType(`cannot validate constraint "${name}" of relation "${table.name}"`, {
      detail: 'This operation is not supported for this type of constraint.',
    });
  }
  if (constraint.notEnforced) throw wrongState('cannot validate NOT ENFORCED constraint');
  if (!constraint.notValid) return;

  const family = constraint.noInherit ? [table] : yield* lockFamily(context, table.oid, context.mode);
  if (constraint.form === 'foreignKey') return yield* validateWithCopies(context, constraint);
  if (family.length > 1 && !context.recurse) throw badTable('constraint must be validated on child tables too');
  for (const member of family) {
    const own = matchingConstraint(catalog, table, constraint, member);
    if (!own?.notValid) continue;
    if (own.form === 'check') yield* validateCheck(context, own);
    if (own.form === 'notNull') yield* validateNotNull(context, own);
    catalog.put({ ...own, notValid: false });
  }
}

function* alterForeignKey(context: AlterContext, table: Table, key: ForeignKey, change: ATAlterConstraint): Task<void> {
  const { catalog } = context;
  const root = rootOf(catalog, key);
  if (root !== key) {
    throw wrongState(`cannot alter constraint "${key.name}" on relation "${table.name}"`, {
      detail: `Constraint "${key.name}" is derived from constraint "${root.name}" of relation "${catalog.relation(root.subject).name}".`,
      hint: 'You may alter the constraint it derives from instead.',
    });
  }

  const togglesEnforcement = change.alterEnforceability && Boolean(change.is_enforced) === Boolean(key.notEnforced);
  const changes = {
    ...(change.alterDeferrability ? { deferrable: change.deferrable, initiallyDeferred: change.initdeferred } : {}),
    ...(togglesEnforcement ? { notEnforced: !change.is_enforced, notValid: true } : {}),
  };
  for (const part of withCopies(catalog, key)) catalog.put({ ...part, ...changes });
  if (togglesEnforcement && change.is_enforced) yield* validateWithCopies(context, { ...key, ...changes });
}

function* alterInheritability(
  context: AlterContext,
  table: Table,
  constraint: NotNullConstraint,
  noInherit: boolean,
): Task<void> {
  const { catalog } = context;
  if (noInherit && table.form === 'partitioned') {
    throw postgresRefuses(
      `not-null constraint "${constraint.name}" on partitioned table "${table.name}" cannot be NO INHERIT`,
    );
  }
  if (noInherit && inheritedConstraints(catalog, constraint).length > 0) {
    throw wrongState(`cannot alter inherited constraint "${constraint.name}" on relation "${table.name}"`);
  }
  if (noInherit === (constraint.noInherit === true)) return;

  catalog.put({ ...constraint, noInherit });
  const column = present(table.columns[present(constraint.columns[0])]).name;
  for (const child of yield* openChildren(context, table.oid)) {
    if (noInherit) {
      catalog.put({ ...present(matchingConstraint(catalog, table, constraint, child)), onlyInherited: false });
    } else {
      yield* setNotNull(context, child.oid, { column, name: constraint.name, onlyInherited: true }, true);
    }
  }
}

function* alterConstraint(context: AlterContext, table: Table, { def }: AlterTableCmd): Task<void> {
  const change = unwrap(def, 'ATAlterConstraint');
  if (table.form === 'partitioned' && !context.recurse) {
    throw badTable('constraint must be altered in child tables too', { hint: 'Do not specify the ONLY keyword.' });
  }
  const constraint = requireConstraint(context.catalog, table, change.conname);
  const subject = `constraint "${constraint.name}" of relation "${table.name}"`;

  if (change.alterDeferrability && constraint.form !== 'foreignKey') {
    throw wrongType(`${subject} is not a foreign key constraint`);
  }
  if (change.alterEnforceability && constraint.form !== 'foreignKey') {
    throw wrongType(`cannot alter enforceability of ${subject}`);
  }
  if (change.alterInheritability && constraint.form !== 'notNull') {
    throw wrongType(`${subject} is not a not-null constraint`);
  }

  if (constraint.form === 'foreignKey') {
    yield* alterForeignKey(context, table, constraint, change);
  } else if (constraint.form === 'notNull' && change.alterInheritability) {
    yield* alterInheritability(context, table, constraint, change.noinherit === true);
  }
}

export function constraintAlterations(): Alterations {
  const targets = TABLES;
  return {
    AT_AddConstraint: {
      label: 'ADD CONSTRAINT',
      targets,
      phase: 'expression',
      lock: ({ def }) =>
        unwrap(def, 'Constraint').contype === 'CONSTR_FOREIGN' ? 'ShareRowExclusive' : 'AccessExclusive',
      run: (context, { oid }, { def }) => scheduleConstraint(context, oid, unwrap(def, 'Constraint')),
    },
    AT_DropConstraint: { label: 'DROP CONSTRAINT', targets, phase: 'drop', run: dropConstraint },
    AT_AlterConstraint: { label: 'ALTER CONSTRAINT', targets, run: alterConstraint },
    AT_ValidateConstraint: {
      label: 'VALIDATE CONSTRAINT',
      targets,
      lock: 'ShareUpdateExclusive',
      run: validateConstraint,
    },
    AT_SetNotNull: {
      label: 'ALTER COLUMN ... SET NOT NULL',
      targets,
      phase: 'notNull',
      run: (context, { oid }, { name: column = '' }) => setNotNull(context, oid, { column }, context.recurse),
    },
    AT_DropNotNull: { label: 'ALTER COLUMN ... DROP NOT NULL', targets, phase: 'drop', run: dropNotNull },
  };
}
