/** How the columns and constraints of a table are found, renamed and commented on. */

import type { Node } from '@pgsql/types';
import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { LockMode } from '../../../../storage/locks.ts';
import { inheritedConstraints, matchingConstraint, parentsWithColumn } from '../../../catalog/inheritance.ts';
import { qualifiedName } from '../../../catalog/name-resolver.ts';
import { type Constraint, columnPosition, type Relation } from '../../../catalog/objects.ts';
import { wrongKind } from '../../../catalog/relation-kinds.ts';
import { listItems, match, strings } from '../../../parser/nodes.ts';
import { checkOwnerOf } from '../../../session/privilege-checks.ts';
import type { CommandContext } from '../../../statements/ports.ts';
import { isSystemColumn } from '../../../tree/expression.ts';
import { lockFamily } from '../family-locks.ts';
import { badTable, wrongType } from '../objects/errors.ts';
import { openObject, type SchemaContext } from '../objects/gates.ts';
import { checkConstraintNameFree, constraintNamed } from '../objects/names.ts';
import type { ObjectHandler } from '../objects/object-handler.ts';
import { columnNamed, updateColumn } from '../objects/relation-changes.ts';
import { renameRelation } from '../relation-kinds.ts';
import { checkNotSystemName } from '../tables/columns.ts';
import { lockTypedTables } from './alteration.ts';

/** A column, constraint or trigger, by its relation and its name. */
interface Member {
  readonly relation: Relation;
  readonly name: string;
}

/** Opens the relation in a name such as `schema.table.member`. The member itself is not looked up. */
export function* findMember(context: CommandContext, node: Node, mode: LockMode): Task<Member> {
  const parts = strings(listItems(node));
  if (parts.length < 2) throw new SqlError('syntax_error', 'column name must be qualified');
  const relation = yield* context.session.openRelation(qualifiedName(parts.slice(0, -1)), mode);
  if (!('RenameStmt' in context.parsed.node)) checkOwnerOf(context.session, relation, `relation ${relation.name}`);
  return { relation: openObject(context, relation), name: present(parts.at(-1)) };
}

/**
 * The relations in which a member is renamed: the relation and its descendants or typed tables. `what` names the member
 * in messages.
 */
function* renamedFamily(context: CommandContext, relation: Relation, what: string): Task<Relation[]> {
  const statement = match(context.parsed.node, 'RenameStmt');
  if (relation.kind === 'composite') {
    const typed = yield* lockTypedTables(context, relation, statement?.behavior);
    return [relation, ...typed.flatMap((table) => context.catalog.familyOf(table))];
  }
  if (relation.kind !== 'table') return [relation];
  const family = (yield* lockFamily(context, relation.oid)).map((table) => openObject(context, table));
  if (family.length > 1 && !statement?.relation?.inh) {
    throw badTable(`inherited ${what} must be renamed in child tables too`);
  }
  return family;
}

export function checkColumnNameFree(relation: Relation, name: string): void {
  if (relation.kind === 'table') checkNotSystemName(name);
  if (columnPosition(relation, name) < 0) return;
  throw new SqlError('duplicate_column', `column "${name}" of relation "${relation.name}" already exists`);
}

function* renameColumn(context: CommandContext, { relation, name }: Member, newName: string): Task<void> {
  const { catalog } = context;
  if (relation.kind === 'table' && relation.ofType) throw wrongType('cannot rename column of typed table');
  if (relation.kind === 'sequence') {
    throw wrongKind(catalog, relation, `cannot rename columns of relation "${relation.name}"`);
  }

  const family = yield* renamedFamily(context, relation, `column "${name}"`);

  // The descendants are checked before the relation itself, as in PostgreSQL.
  const ordered = [...family.slice(1), relation];
  for (const member of ordered) {
    if (columnPosition(member, name) < 0 && !isSystemColumn(name)) {
      throw new SqlError('undefined_column', `column "${name}" does not exist`);
    }
    // This lookup only serves to refuse a system column.
    columnNamed(member, name, 'rename');
    if (parentsWithColumn(catalog, member, name).some((parent) => !family.some(({ oid }) => oid === parent.oid))) {
      throw badTable(`cannot rename inherited column "${name}"`);
    }
    checkColumnNameFree(member, newName);
  }

  for (const member of ordered) updateColumn(catalog, member.oid, columnPosition(member, name), { name: newName });
}

function constraintOn({ catalog }: SchemaContext, relation: Relation, name: string): Constraint {
  const constraint = constraintNamed(catalog, relation.oid, name);
  if (constraint) return constraint;
  throw new SqlError('undefined_object', `constraint "${name}" for table "${relation.name}" does not exist`);
}

function* renameConstraint(context: CommandContext, constraint: Constraint, newName: string): Task<void> {
  const { catalog } = context;
  const { name, form } = constraint;
  const table = catalog.get('table', constraint.subject);
  if (form !== 'foreignKey' && 'index' in constraint) {
    return renameRelation(catalog, catalog.relation(constraint.index), newName);
  }

  const isInheritable = form !== 'foreignKey' && !constraint.noInherit;
  const family = isInheritable ? yield* renamedFamily(context, table, `constraint "${name}"`) : [table];
  const members = family.map((member) => {
    if (member.kind !== 'table' || member.oid === table.oid) return constraint;
    return matchingConstraint(catalog, table, constraint, member) ?? constraint;
  });

  const isFromOutside = ({ subject }: Constraint): boolean => !family.some(({ oid }) => oid === subject);
  if (isInheritable && members.some((member) => inheritedConstraints(catalog, member).some(isFromOutside))) {
    throw badTable(`cannot rename inherited constraint "${name}"`);
  }

  for (const member of members) {
    checkConstraintNameFree(catalog, catalog.relation(member.subject), newName);
    catalog.put({ ...member, name: newName });
  }
}

export const columnHandler: ObjectHandler<Member> = {
  checksOwnership: true,
  find: findMember,
  rename: renameColumn,
  setComment({ catalog }, { relation, name }, comment) {
    if (relation.kind === 'index' || relation.kind === 'sequence') {
      throw wrongKind(catalog, relation, `cannot set comment on relation "${relation.name}"`);
    }
    updateColumn(catalog, relation.oid, columnNamed(relation, name).position, { comment });
  },
};

export const tableConstraintHandler: ObjectHandler<Constraint> = {
  *find(context, node, mode) {
    const { relation, name } = yield* findMember(context, node, mode);
    return constraintOn(context, relation, name);
  },
  rename: renameConstraint,
};
