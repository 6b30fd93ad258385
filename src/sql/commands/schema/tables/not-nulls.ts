/**
 * Not-null constraints of tables. A column has at most one, and its `notNull` field is true exactly while it has one.
 */
import type { Constraint as ConstraintSyntax } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { notNullConstraint, parentsOf } from '../../../catalog/inheritance.ts';
import { columnPosition, type NotNullConstraint, type Table } from '../../../catalog/objects.ts';
import { tableFields } from '../../../executor/descriptions.ts';
import { strings } from '../../../parser/nodes.ts';
import { columnReference, test } from '../../../tree/builders.ts';
import { OWN_TABLE } from '../../../tree/expression.ts';
import { openChildren } from '../family-locks.ts';
import { badTable, mismatch, wrongState } from '../objects/errors.ts';
import { createObject, type SchemaContext } from '../objects/gates.ts';
import { checkConstraintNameFree, chooseConstraintName, constraintNamed } from '../objects/names.ts';
import { columnNamed, updateColumn } from '../objects/relation-changes.ts';
import { someRowFails } from '../stored-rows.ts';
import { mustReachChildren } from './checks.ts';

export interface NotNullDraft extends Pick<NotNullConstraint, 'noInherit' | 'notValid' | 'onlyInherited' | 'comment'> {
  readonly column: string;
  readonly name?: string | undefined;
}

const MAKE_INHERITABLE =
  'You might need to make the existing constraint inheritable using ALTER TABLE ... ALTER CONSTRAINT ... INHERIT.';
export const VALIDATE_IT = 'You might need to validate it using ALTER TABLE ... VALIDATE CONSTRAINT.';

export function draftNotNull({ keys, conname, is_no_inherit, skip_validation }: ConstraintSyntax): NotNullDraft {
  return { column: present(strings(keys)[0]), name: conname, noInherit: is_no_inherit, notValid: skip_validation };
}

export function checkInheritable(isPartitioned: boolean, noInherit: boolean | undefined): void {
  if (!isPartitioned || !noInherit) return;
  throw postgresRefuses('not-null constraints on partitioned tables cannot be NO INHERIT');
}

const positionFor = (table: Table, { column }: NotNullDraft): number =>
  columnNamed(table, column, 'add not-null constraint on').position;

function store(context: SchemaContext, table: Table, draft: NotNullDraft): NotNullConstraint {
  const { catalog } = context;

  const { column, name = chooseConstraintName(catalog, table, [column], 'not_null'), ...flags } = draft;
  const position = positionFor(table, draft);
  checkConstraintNameFree(catalog, table, name);
  if (!table.columns[position]?.notNull) updateColumn(catalog, table.oid, position, { notNull: true });

  return createObject(context, {
    kind: 'constraint',
    form: 'notNull',
    oid: catalog.newOid(),
    name,
    subject: table.oid,
    columns: [position],
    ...flags,
  });
}

export function* validateNotNull(context: SchemaContext, { subject, columns }: NotNullConstraint): Task<void> {
  const table = context.catalog.get('table', subject);
  const position = present(columns[0]);
  const column = present(table.columns[position]);
  const isNotNull = test(columnReference(column, OWN_TABLE, position), 'null', true);
  if (!(yield* someRowFails(context, table, isNotNull))) return;

  throw new SqlError('not_null_violation', `column "${column.name}" of relation "${table.name}" contains null values`, {
    ...tableFields(context.session, table),
    column: column.name,
  });
}

/** Merges two declarations of NOT NULL for the same column. */
function combine(first: NotNullDraft | undefined, second: NotNullDraft): NotNullDraft {
  if (!first) return second;
  if (!first.noInherit !== !second.noInherit) {
    throw new SqlError(
      'syntax_error',
      `conflicting NO INHERIT declaration for not-null constraint on column "${first.column}"`,
    );
  }
  if (first.name !== undefined && second.name !== undefined && first.name !== second.name) {
    throw new SqlError('syntax_error', `conflicting not-null constraint names "${first.name}" and "${second.name}"`);
  }
  return { ...first, name: first.name ?? second.name };
}

/** The names of the not-null constraints that a table inherits, by column name. The first parent's name wins. */
function inheritedNotNulls({ catalog }: SchemaContext, table: Table): Map<string, string> {
  const inherited = new Map<string, string>();
  for (const parent of parentsOf(catalog, table)) {
    for (const { form, name, noInherit, columns } of catalog.constraintsOf(parent.oid)) {
      if (form !== 'notNull' || noInherit) continue;
      const column = parent.columns[present(columns[0])];
      if (column && !inherited.has(column.name)) inherited.set(column.name, name);
    }
  }
  return inherited;
}

/** Gives a new table the constraints that it declares, and then those of its parents. */
export function addInitialNotNulls(context: SchemaContext, table: Table, declared: readonly NotNullDraft[]): void {
  const { catalog } = context;
  const inherited = inheritedNotNulls(context, table);

  const drafts = new Map<string, NotNullDraft>();
  for (const draft of declared) drafts.set(draft.column, combine(drafts.get(draft.column), draft));
  for (const draft of drafts.values()) {
    const isAlsoInherited = inherited.delete(draft.column);
    if (isAlsoInherited && draft.noInherit) {
      throw mismatch(`cannot define not-null constraint with NO INHERIT on column "${draft.column}"`, {
        detail: 'The column has an inherited not-null constraint.',
      });
    }
    store(context, table, { ...draft, notValid: false });
  }

  for (const [column, name] of inherited) {
    store(context, table, {
      column,
      name: constraintNamed(catalog, table.oid, name) ? undefined : name,
      onlyInherited: true,
    });
  }
}

function checkCompatible(table: Table, existing: NotNullConstraint, draft: NotNullDraft): void {
  const place = `"${existing.name}" on relation "${table.name}"`;
  if (!existing.noInherit !== !draft.noInherit) {
    throw wrongState(`cannot change NO INHERIT status of NOT NULL constraint ${place}`, { hint: MAKE_INHERITABLE });
  }

  if (existing.notValid && !draft.notValid) {
    throw wrongState(`incompatible NOT VALID constraint ${place}`, { hint: VALIDATE_IT });
  }
  if (!draft.onlyInherited && draft.name !== undefined && draft.name !== existing.name) {
    const message = `cannot create not-null constraint "${draft.name}" on column "${draft.column}" of table "${table.name}"`;
    throw wrongState(message, {
      detail: `A not-null constraint named "${existing.name}" already exists for this column.`,
    });
  }
}

/** ADD CONSTRAINT … NOT NULL. */
export function* addNotNull(context: SchemaContext, oid: number, draft: NotNullDraft, recurse: boolean): Task<void> {
  const { catalog } = context;
  const table = catalog.get('table', oid);
  checkInheritable(table.form === 'partitioned', draft.noInherit);
  const existing = notNullConstraint(catalog, table, positionFor(table, draft));
  if (existing) {
    checkCompatible(table, existing, draft);
    if (!draft.onlyInherited) catalog.put({ ...existing, onlyInherited: false });
    return;
  }

  const constraint = store(context, table, draft);
  if (!draft.notValid) yield* validateNotNull(context, constraint);

  if (draft.noInherit) return;
  for (const child of yield* openChildren(context, oid)) {
    if (!recurse) throw mustReachChildren();
    yield* addNotNull(context, child.oid, { ...draft, name: constraint.name, onlyInherited: true }, true);
  }
}

/** SET NOT NULL. Unlike ADD CONSTRAINT, it validates an existing constraint that is NOT VALID. */
export function* setNotNull(context: SchemaContext, oid: number, draft: NotNullDraft, recurse: boolean): Task<void> {
  const { catalog } = context;
  const table = catalog.get('table', oid);
  const existing = notNullConstraint(catalog, table, columnNamed(table, draft.column).position);
  const children = yield* openChildren(context, oid);

  if (existing?.noInherit && recurse) {
    const message = `cannot change NO INHERIT status of NOT NULL constraint "${existing.name}" on relation "${table.name}"`;
    throw postgresRefuses(message);
  }

  // With ONLY, a new constraint on an inheritance parent becomes NO INHERIT. Any other change must reach the children.
  const skipsChildren = !recurse && children.length > 0;
  const concernsChildren = existing ? existing.notValid && !existing.noInherit : table.form === 'partitioned';
  if (skipsChildren && concernsChildren) throw mustReachChildren('Do not specify the ONLY keyword.');

  let constraint: NotNullConstraint;
  if (existing) {
    constraint = { ...existing, notValid: false, onlyInherited: existing.onlyInherited && draft.onlyInherited };
    catalog.put(constraint);
    if (!existing.notValid) return;
  } else {
    constraint = store(context, table, { ...draft, noInherit: skipsChildren });
  }
  yield* validateNotNull(context, constraint);

  if (constraint.noInherit) return;
  for (const child of children) {
    yield* setNotNull(context, child.oid, { ...draft, name: constraint.name, onlyInherited: true }, true);
  }
}

/** Makes sure that a column of a new primary key has a valid, inheritable not-null constraint. */
export function* requireNotNullForKey(
  context: SchemaContext,
  oid: number,
  column: string,
  recurse: boolean,
): Task<void> {
  const { catalog } = context;
  const hasConstraint = (table: Table): boolean => {
    const existing = notNullConstraint(catalog, table, columnPosition(table, column));
    if (!existing?.noInherit && !existing?.notValid) return existing !== undefined;
    throw wrongState(`cannot create primary key on column "${column}"`, {
      detail: `The constraint "${existing.name}" on column "${column}" of table "${table.name}", marked ${existing.noInherit ? 'NO INHERIT' : 'NOT VALID'}, is incompatible with a primary key.`,
      hint: existing.noInherit ? MAKE_INHERITABLE : VALIDATE_IT,
    });
  };

  if (hasConstraint(catalog.get('table', oid))) return;
  const lacking = recurse ? undefined : catalog.childrenOf(oid).find((child) => !hasConstraint(child));
  if (lacking) throw badTable(`column "${column}" of table "${lacking.name}" is not marked NOT NULL`);
  yield* addNotNull(context, oid, { column }, true);
}
