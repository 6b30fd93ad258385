/** CREATE TABLE … (LIKE …), which copies the columns of another relation, its model, and other parts as asked. */

import type { TableLikeClause } from '@pgsql/types';
import type { Task } from '../../../../runtime/task.ts';
import { atLocation } from '../../../analyzer/locations.ts';
import { notNullConstraint, translateExpression } from '../../../catalog/inheritance.ts';
import { type Column, columnPosition, type Relation } from '../../../catalog/objects.ts';
import { wrongKind } from '../../../catalog/relation-kinds.ts';
import { relationName } from '../../../parser/nodes.ts';
import { checkPrivilege, checkTypeUsage } from '../../../session/privilege-checks.ts';
import { typeOf } from '../../../tree/builders.ts';
import { addIndex, constraintDraftOf, constraintOf } from '../indexes/creation.ts';
import { shapeOn } from '../indexes/shapes.ts';
import { copiedExpression } from '../objects/expressions.ts';
import type { SchemaContext } from '../objects/gates.ts';
import { updateColumn } from '../objects/relation-changes.ts';
import { addSequence } from '../sequences.ts';
import { copyStatistics } from '../statistics.ts';
import { addCheck, byName } from './checks.ts';
import { type ColumnDraft, type ColumnHome, sequencePlace, storageOf } from './columns.ts';

/** The parts that INCLUDING can name, in the order of their bits in the syntax tree. */
const PARTS = [
  'comments',
  'compression',
  'constraints',
  'defaults',
  'generated',
  'identity',
  'indexes',
  'statistics',
  'storage',
] as const;

export interface Model {
  readonly source: Relation;
  readonly includes: ReadonlySet<(typeof PARTS)[number]>;
}

export function* openModel(
  { session, catalog }: SchemaContext,
  { relation = {}, options = 0 }: TableLikeClause,
): Task<Model> {
  const source =
    (yield* session.findAndLockRelation(relationName(relation), 'AccessShare')) ??
    catalog.names.relation(relationName(relation));
  return atLocation(relation.location, () => {
    if (source.kind === 'index' || source.kind === 'sequence') {
      throw wrongKind(catalog, source, `relation "${source.name}" is invalid in LIKE clause`);
    }
    if (source.kind === 'composite') checkTypeUsage(session, source.rowType);
    else checkPrivilege(session, source, 'r');
    return { source, includes: new Set(PARTS.filter((_, bit) => options & (1 << bit))) };
  });
}

export function draftModelColumns(
  context: SchemaContext,
  home: ColumnHome,
  { source, includes }: Model,
): ColumnDraft[] {
  const { catalog } = context;
  return source.columns.flatMap((model, position): ColumnDraft[] => {
    if (model.dropped) return [];
    const { name, identity } = model;
    const kept = <T>(part: (typeof PARTS)[number], value: T): T | undefined => (includes.has(part) ? value : undefined);

    const original = identity && kept('identity', catalog.get('sequence', identity.sequence));
    const sequence = original && addSequence(context, sequencePlace(context, home, name), original).oid;
    const column: Column = {
      name,
      ...typeOf(model),
      notNull: false,
      comment: kept('comments', model.comment),
      storage: kept('storage', storageOf(catalog, model)),
      compression: kept('compression', model.compression),
      generated: kept('generated', model.generated),
      identity: identity && sequence ? { ...identity, sequence } : undefined,
    };

    const constraint = notNullConstraint(catalog, source, position);
    const notNull = model.notNull
      ? {
          column: name,
          name: constraint?.name,
          noInherit: constraint?.noInherit,
          comment: kept('comments', constraint?.comment),
        }
      : undefined;
    return [{ column, sequence, notNull, constraints: [] }];
  });
}

export function copyModelDefaults({ catalog }: SchemaContext, oid: number, { source, includes }: Model): void {
  const table = catalog.get('table', oid);
  for (const { name, generated, default: value } of source.columns) {
    if (!value || !includes.has(generated ? 'generated' : 'defaults')) continue;
    updateColumn(catalog, oid, columnPosition(table, name), { default: translateExpression(value, source, table) });
  }
}

/** Copies the checks, indexes and statistics objects that the LIKE clause includes. */
export function* copyModelObjects(context: SchemaContext, oid: number, { source, includes }: Model): Task<void> {
  const { catalog } = context;
  if (source.kind !== 'table') return;
  const table = catalog.get('table', oid);
  const commentOf = (object: { readonly comment?: string | undefined } | undefined): string | undefined =>
    includes.has('comments') ? object?.comment : undefined;

  if (includes.has('constraints')) {
    for (const check of byName(catalog.constraintsOf(source.oid))) {
      if (check.form !== 'check') continue;
      const { name, noInherit, notEnforced } = check;
      const condition = copiedExpression(check.condition, source, table, `Constraint "${name}"`);
      const draft = { name, condition, noInherit, notEnforced, notValid: notEnforced, comment: commentOf(check) };
      yield* addCheck(context, table, draft, false);
    }
  }

  if (includes.has('indexes')) {
    for (const index of catalog.indexesOf(source.oid)) {
      const draft = constraintDraftOf(catalog, index);
      const constraint = draft && { ...draft, comment: commentOf(constraintOf(catalog, index)) };
      yield* addIndex(context, oid, shapeOn(index, source, table), { constraint, comment: commentOf(index) });
    }
  }

  if (includes.has('statistics')) copyStatistics(context, source, table, includes.has('comments'));
}
