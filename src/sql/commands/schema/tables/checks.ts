/** Check constraints of tables. */
import type { Constraint as ConstraintSyntax } from '@pgsql/types';
import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { compareCodePoints } from '../../../../types/text.ts';
import { inheritedConstraints } from '../../../catalog/inheritance.ts';
import type { CheckConstraint, Table } from '../../../catalog/objects.ts';
import { tableFields } from '../../../executor/descriptions.ts';
import { SYSTEM_COLUMNS } from '../../../tree/expression.ts';
import { sameExpression } from '../../../tree/traversal.ts';
import { openChildren } from '../family-locks.ts';
import { badDefinition, badTable } from '../objects/errors.ts';
import { conditionOver, ownPositions, refuseSystemColumns } from '../objects/expressions.ts';
import { createObject, notify, openObject, type SchemaContext } from '../objects/gates.ts';
import { checkConstraintNameFree, chooseConstraintName, constraintNamed } from '../objects/names.ts';
import { someRowFails } from '../stored-rows.ts';

type CheckDraft = Omit<CheckConstraint, 'kind' | 'form' | 'oid' | 'subject' | 'columns'>;

/** Sorts constraints by name. PostgreSQL keeps a table's checks in this order, which shows when they are copied. */
export function byName<T extends { readonly name: string }>(constraints: readonly T[]): T[] {
  return constraints.toSorted((a, b) => compareCodePoints(a.name, b.name));
}

/** The column that an unnamed check is named after. There is one only if the condition reads exactly one column. */
function namesakeColumn(table: Table, condition: CheckConstraint['condition']): string | undefined {
  const [only, ...others] = ownPositions(condition);
  if (only === undefined || others.length > 0) return undefined;
  return only === SYSTEM_COLUMNS.tableoid ? 'tableoid' : table.columns[only]?.name;
}

export function draftCheck(context: SchemaContext, table: Table, syntax: ConstraintSyntax): CheckDraft {
  const condition = conditionOver(context, table, 'check constraints', present(syntax.raw_expr), 'CHECK');
  refuseSystemColumns(condition, (name) => `system column "${name}" reference in check constraint is invalid`);

  const column = namesakeColumn(table, condition);
  return {
    name: syntax.conname ?? chooseConstraintName(context.catalog, table, column ? [column] : [], 'check'),
    condition,
    noInherit: syntax.is_no_inherit,
    notValid: syntax.skip_validation || !syntax.is_enforced,
    notEnforced: !syntax.is_enforced,
  };
}

export function* validateCheck(context: SchemaContext, { subject, name, condition }: CheckConstraint): Task<void> {
  const table = context.catalog.get('table', subject);
  if (!(yield* someRowFails(context, table, condition))) return;

  const message = `check constraint "${name}" of relation "${table.name}" is violated by some row`;
  throw new SqlError('check_violation', message, { ...tableFields(context.session, table), constraint: name });
}

/** Why two equal checks cannot be merged, as the word that the error message uses. */
function mergeConflict({ catalog }: SchemaContext, existing: CheckConstraint, draft: CheckDraft): string | undefined {
  if (existing.noInherit) return 'non-inherited';
  if (draft.noInherit && inheritedConstraints(catalog, existing).length > 0) return 'inherited';
  if (!draft.notValid && !existing.notEnforced && existing.notValid) return 'NOT VALID';

  // A child may enforce a check that its parent does not enforce, but not the other way round.
  const parentCheck = draft.onlyInherited ? draft : existing;
  const childCheck = draft.onlyInherited ? existing : draft;
  return childCheck.notEnforced && !parentCheck.notEnforced ? 'NOT ENFORCED' : undefined;
}

function merge(context: SchemaContext, table: Table, existing: CheckConstraint, draft: CheckDraft): CheckConstraint {
  const { catalog } = context;
  const isLocal = !draft.onlyInherited;
  const conflict = mergeConflict(context, existing, draft);
  if (conflict) {
    const message = `constraint "${draft.name}" conflicts with ${conflict} constraint on relation "${table.name}"`;
    throw badDefinition(message);
  }

  notify(context, `merging constraint "${draft.name}" with inherited definition`);
  const merged = {
    ...existing,
    comment: draft.comment ?? existing.comment,
    onlyInherited: table.partitionBound !== undefined || (existing.onlyInherited && !isLocal),
    ...(existing.notEnforced && !draft.notEnforced ? { notEnforced: false, notValid: draft.notValid } : {}),
  };
  catalog.put(merged);
  return merged;
}

/** Adds a check to one table. Returns false if it was merged with an equal check of the same name. */
export function* addCheck(context: SchemaContext, table: Table, draft: CheckDraft, mayMerge: boolean): Task<boolean> {
  const { catalog } = context;
  const existing = constraintNamed(catalog, table.oid, draft.name);
  const takesOver = !draft.onlyInherited && existing?.onlyInherited && !table.partitionBound;
  if (existing?.form === 'check' && (mayMerge || takesOver) && sameExpression(existing.condition, draft.condition)) {
    const merged = merge(context, table, existing, draft);
    if (existing.notEnforced && !merged.notValid) yield* validateCheck(context, merged);
    return false;
  }

  checkConstraintNameFree(catalog, table, draft.name);
  if (draft.noInherit && table.form === 'partitioned') {
    throw badTable(`cannot add NO INHERIT constraint to partitioned table "${table.name}"`);
  }

  const columns = ownPositions(draft.condition);
  const check = createObject<CheckConstraint>(context, {
    ...draft,
    kind: 'constraint',
    form: 'check',
    oid: catalog.newOid(),
    subject: table.oid,
    columns,
  });
  if (!check.notValid) yield* validateCheck(context, check);
  return true;
}

export function mustReachChildren(hint?: string): SqlError {
  return badTable('constraint must be added to child tables too', { hint });
}

/**
 * Adds a check to a table and its descendants. Each analyzes the condition anew, as its column positions may differ.
 */
export function* addCheckToFamily(
  context: SchemaContext,
  table: Table,
  syntax: ConstraintSyntax,
  recurse: boolean,
  onlyInherited = false,
): Task<void> {
  const draft = { ...draftCheck(context, table, syntax), onlyInherited };
  const isNew = yield* addCheck(context, table, draft, onlyInherited);
  if (!isNew || draft.noInherit) return;

  for (const child of yield* openChildren(context, table.oid)) {
    if (!recurse) throw mustReachChildren();
    yield* addCheckToFamily(context, openObject(context, child), { ...syntax, conname: draft.name }, true, true);
  }
}
