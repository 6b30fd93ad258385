/** CREATE, ALTER and DROP POLICY. */

import type { AlterPolicyStmt, CreatePolicyStmt, Node, RangeVar } from '@pgsql/types';
import { SqlError } from '../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { qualifiedName } from '../../catalog/name-resolver.ts';
import type { Relation } from '../../catalog/objects.ts';
import { isPlainTable } from '../../catalog/objects.ts';
import { type Policy, policiesOf } from '../../catalog/policies.ts';
import { PUBLIC } from '../../catalog/privileges.ts';
import { listItems, strings } from '../../parser/nodes.ts';
import { checkOwnerOf } from '../../session/privilege-checks.ts';
import type { Expression } from '../../tree/expression.ts';
import { wrongType } from '../schema/objects/errors.ts';
import { conditionOver } from '../schema/objects/expressions.ts';
import { createObject, openRelation, type SchemaContext } from '../schema/objects/gates.ts';
import type { ObjectHandler } from '../schema/objects/object-handler.ts';
import { resolveGrantees } from './grants.ts';

function* openTable(context: SchemaContext, name: RangeVar | undefined): Task<Relation> {
  const table = yield* openRelation(context, name, 'AccessExclusive');
  if (!isPlainTable(table)) throw wrongType(`"${name?.relname}" is not a table`);
  return table;
}

function policyRoles(context: SchemaContext, nodes: readonly Node[] | undefined): number[] {
  const roles = resolveGrantees(context, nodes);
  if (roles.length < 2 || !roles.includes(PUBLIC)) return roles;
  context.session.notice({
    severity: 'WARNING',
    code: SQLSTATES.invalid_parameter_value,
    message: 'ignoring specified roles other than PUBLIC',
    hint: 'All roles are members of the PUBLIC role.',
  });
  return [PUBLIC];
}

function condition(context: SchemaContext, table: Relation, node: Node | undefined): Expression | undefined {
  return node && conditionOver(context, table, 'policy expressions', node, 'POLICY');
}

function checkClauses(command: string, { qual, with_check }: AlterPolicyStmt, onlyUsing: string): void {
  if (with_check && (command === 'select' || command === 'delete')) throw new SqlError('syntax_error', onlyUsing);
  if (qual && command === 'insert') throw new SqlError('syntax_error', 'only WITH CHECK expression allowed for INSERT');
}

function checkNameFree(catalog: Catalog, { table, name }: Policy): void {
  if (!policiesOf(catalog, table).some((policy) => policy.name === name)) return;
  throw new SqlError('duplicate_object', `policy "${name}" for table "${catalog.relation(table).name}" already exists`);
}

function policyNamed(catalog: Catalog, table: Relation, name: string | undefined): Policy {
  const policy = policiesOf(catalog, table.oid).find((each) => each.name === name);
  if (!policy) throw new SqlError('undefined_object', `policy "${name}" for table "${table.name}" does not exist`);
  return policy;
}

export function* createPolicy(context: SchemaContext, statement: CreatePolicyStmt): Task<void> {
  const command = statement.cmd_name as Policy['command'];
  checkClauses(command, statement, 'WITH CHECK cannot be applied to SELECT or DELETE');
  const roles = policyRoles(context, statement.roles);
  const table = yield* openTable(context, statement.table);

  const policy: Policy = {
    kind: 'policy',
    oid: context.catalog.newOid(),
    name: statement.policy_name ?? '',
    table: table.oid,
    command,
    roles,
    permissive: statement.permissive === true,
    using: condition(context, table, statement.qual),
    check: condition(context, table, statement.with_check),
  };
  checkNameFree(context.catalog, policy);
  createObject(context, policy);
}

export function* alterPolicy(context: SchemaContext, statement: AlterPolicyStmt): Task<void> {
  const { catalog } = context;
  const roles = statement.roles && policyRoles(context, statement.roles);
  const table = yield* openTable(context, statement.table);
  const using = condition(context, table, statement.qual);
  const check = condition(context, table, statement.with_check);

  const policy = policyNamed(catalog, table, statement.policy_name);
  checkClauses(policy.command, statement, 'only USING expression allowed for SELECT, DELETE');
  catalog.put({ ...policy, roles: roles ?? policy.roles, using: using ?? policy.using, check: check ?? policy.check });
}

export const policyHandler: ObjectHandler<Policy> = {
  *find({ session, catalog, parsed }, node, mode) {
    const parts = strings(listItems(node));
    const table = yield* session.openRelation(qualifiedName(parts.slice(0, -1)), mode);
    const policy = policyNamed(catalog, table, parts.at(-1));
    checkOwnerOf(session, table, `${'RenameStmt' in parsed.node ? 'table' : 'relation'} ${table.name}`);
    return policy;
  },
  missingMessage(_context, node, error) {
    if (!error.is('undefined_object')) return error.message;
    const parts = strings(listItems(node));
    return `policy "${parts.at(-1)}" for relation "${parts.slice(0, -1).join('.')}" does not exist`;
  },
  checkNameFree: ({ catalog }, policy) => checkNameFree(catalog, policy),
};
