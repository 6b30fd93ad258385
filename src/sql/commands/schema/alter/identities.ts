/** ADD GENERATED … AS IDENTITY, its changes, and DROP IDENTITY. */
import type { AlterTableCmd } from '@pgsql/types';
import type { Task } from '../../../../runtime/task.ts';
import { notNullConstraint } from '../../../catalog/inheritance.ts';
import type { Column, Relation } from '../../../catalog/objects.ts';
import { listItems, optionsByName, unwrap } from '../../../parser/nodes.ts';
import { dropObjects } from '../objects/deletion.ts';
import { badTable, wrongState } from '../objects/errors.ts';
import { failOrSkip } from '../objects/gates.ts';
import { columnNamed, updateColumn } from '../objects/relation-changes.ts';
import { changeSequence } from '../sequences.ts';
import { addColumnSequence, ownSequence } from '../tables/columns.ts';
import { VALIDATE_IT } from '../tables/not-nulls.ts';
import { type Alterations, type AlterContext, reachedRelations, TABLES } from './alteration.ts';

/** The syntax tree gives GENERATED ALWAYS as the code of this letter. */
const ALWAYS = 'a'.charCodeAt(0);

const subject = (relation: Relation, name: string): string => `column "${name}" of relation "${relation.name}"`;

/**
 * The relations that share an identity column: the relation and its partitions. Other children do not inherit an
 * identity. `action` describes the change in error messages.
 */
function* identityFamily(context: AlterContext, relation: Relation, action: string): Task<Relation[]> {
  if (relation.kind !== 'table') return [relation];
  if (relation.form === 'partitioned' && !context.recurse) {
    throw badTable(`cannot ${action} of only the partitioned table`, { hint: 'Do not specify the ONLY keyword.' });
  }
  if (relation.partitionBound) throw badTable(`cannot ${action} of a partition`);
  return relation.form === 'partitioned' ? yield* reachedRelations(context, relation) : [relation];
}

function assignIdentity(
  { catalog }: AlterContext,
  family: readonly Relation[],
  name: string,
  identity: Column['identity'],
): void {
  for (const member of family) updateColumn(catalog, member.oid, columnNamed(member, name).position, { identity });
}

function* addIdentity(context: AlterContext, relation: Relation, { name = '', def }: AlterTableCmd): Task<void> {
  const { options, generated_when: when } = unwrap(def, 'Constraint');
  const column = columnNamed(relation, name);
  const persistence = 'persistence' in relation ? relation.persistence : 'permanent';
  const sequence = addColumnSequence(context, { ...relation, persistence }, column, options);
  const family = yield* identityFamily(context, relation, 'add identity to a column');

  for (const member of family) {
    const { notNull, position, identity, default: value } = columnNamed(member, name);
    if (!notNull) throw wrongState(`${subject(member, name)} must be declared NOT NULL before identity can be added`);
    const constraint = notNullConstraint(context.catalog, member, position);
    if (constraint?.notValid) {
      throw wrongState(`incompatible NOT VALID constraint "${constraint.name}" on relation "${member.name}"`, {
        hint: VALIDATE_IT,
      });
    }
    if (identity) throw wrongState(`${subject(member, name)} is already an identity column`);
    if (value) throw wrongState(`${subject(member, name)} already has a default value`);
  }

  assignIdentity(context, family, name, { always: when === 'a', sequence });
  ownSequence(context, sequence, relation.oid, column.position);
}

function* setIdentity(context: AlterContext, relation: Relation, { name = '', def }: AlterTableCmd): Task<void> {
  const { identity } = columnNamed(relation, name);
  const family = yield* identityFamily(context, relation, 'change identity column');
  if (!identity) throw wrongState(`${subject(relation, name)} is not an identity column`);

  const options = optionsByName(listItems(def));
  const generated = options.get('generated');
  if (generated) {
    const always = unwrap(generated.arg, 'Integer').ival === ALWAYS;
    assignIdentity(context, family, name, { ...identity, always });
  }

  const hasSequenceOptions = options.size > (generated ? 1 : 0);
  if (hasSequenceOptions) yield* changeSequence(context, identity.sequence, options);
}

function* dropIdentity(
  context: AlterContext,
  relation: Relation,
  { name = '', missing_ok }: AlterTableCmd,
): Task<void> {
  const { catalog } = context;
  const family = yield* identityFamily(context, relation, 'drop identity from a column');
  const { identity } = columnNamed(relation, name);
  if (!identity) {
    const message = `${subject(relation, name)} is not an identity column`;
    return failOrSkip(context, missing_ok, 'object_not_in_prerequisite_state', message);
  }

  assignIdentity(context, family, name, undefined);
  catalog.put({ ...catalog.get('sequence', identity.sequence), forIdentity: false });
  yield* dropObjects(context, [{ oid: identity.sequence }], 'restrict');
}

export function identityAlterations(): Alterations {
  const targets = [...TABLES, 'view'] as const;
  return {
    AT_AddIdentity: { label: 'ALTER COLUMN ... ADD IDENTITY', targets, phase: 'constraint', run: addIdentity },
    AT_SetIdentity: { label: 'ALTER COLUMN ... SET', targets, run: setIdentity },
    AT_DropIdentity: { label: 'ALTER COLUMN ... DROP IDENTITY', targets, phase: 'drop', run: dropIdentity },
  };
}
