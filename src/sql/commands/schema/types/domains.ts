/** CREATE DOMAIN and ALTER DOMAIN, which checks new constraints against every column of the domain. */

import type { AlterDomainStmt, Constraint as ConstraintSyntax, CreateDomainStmt, Node } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { Analysis } from '../../../analyzer/analysis.ts';
import { analyzeCondition } from '../../../analyzer/expressions.ts';
import { Scope } from '../../../analyzer/scope.ts';
import { typeNameText } from '../../../analyzer/type-names.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { CheckConstraint, Constraint, NotNullConstraint, TypeDefinition } from '../../../catalog/objects.ts';
import { tableFields } from '../../../executor/descriptions.ts';
import { strings, unwrap, unwrapAll } from '../../../parser/nodes.ts';
import { placeholder, test } from '../../../tree/builders.ts';
import type { Expression } from '../../../tree/expression.ts';
import { badDefinition, mismatch, wrongType } from '../objects/errors.ts';
import { analyzeDefault } from '../objects/expressions.ts';
import { createObject, failOrSkip, type SchemaContext } from '../objects/gates.ts';
import { checkConstraintNameFree, chooseConstraintName, constraintNamed } from '../objects/names.ts';
import { addType, checkNotStoredWithin } from '../objects/type-objects.ts';
import { someRowFails } from '../stored-rows.ts';
import { resolveColumnType } from '../tables/columns.ts';
import { checkIsDomain, newTypeMember, openType } from './type-kinds.ts';

/** The kinds of constraint that a domain cannot have, with their names in the error message. */
const IMPOSSIBLE: Readonly<Record<string, string>> = {
  CONSTR_UNIQUE: 'unique',
  CONSTR_PRIMARY: 'primary key',
  CONSTR_EXCLUSION: 'exclusion',
  CONSTR_FOREIGN: 'foreign key',
};

/** The actions of ALTER DOMAIN, by their letter in the syntax tree. */
const Action = {
  setOrDropDefault: 'T',
  dropNotNull: 'N',
  setNotNull: 'O',
  addConstraint: 'C',
  dropConstraint: 'X',
  validateConstraint: 'V',
} as const;

function valueOfDomain({ base, collation }: TypeDefinition): Expression {
  return placeholder({ ...present(base), collation }, 'domainValue');
}

/** Analyzes the condition of a domain's check, in which VALUE stands for the value that is checked. */
export function domainCondition({ session }: SchemaContext, domain: TypeDefinition, node: Node): Expression {
  const beforeColumn = (names: readonly string[], _: Scope, location: number | undefined): Expression | undefined =>
    names.length === 1 && names[0] === 'value' ? { ...valueOfDomain(domain), location } : undefined;
  const scope = new Scope(new Analysis(session, { variables: { beforeColumn } }));
  return analyzeCondition(scope, 'check constraints', node, 'CHECK');
}

function checkPossible({ contype = 'CONSTR_NULL', is_no_inherit, location }: ConstraintSyntax): void {
  if (contype in IMPOSSIBLE) {
    throw new SqlError('syntax_error', `${IMPOSSIBLE[contype]} constraints not possible for domains`, { location });
  }
  if (is_no_inherit) {
    const kind = contype === 'CONSTR_CHECK' ? 'check' : 'not-null';
    throw badDefinition(`${kind} constraints for domains cannot be marked NO INHERIT`, { location });
  }
  if (contype.endsWith('ENFORCED')) {
    throw badDefinition('specifying constraint enforceability not supported for domains', { location });
  }
  if (contype.startsWith('CONSTR_ATTR')) {
    throw postgresRefuses('specifying constraint deferrability not supported for domains', { location });
  }
  if (contype === 'CONSTR_GENERATED' || contype === 'CONSTR_IDENTITY') {
    throw postgresRefuses('specifying GENERATED not supported for domains', { location });
  }
}

function checkConsistent(constraints: readonly ConstraintSyntax[]): void {
  const seen = new Set<string | undefined>();
  for (const syntax of constraints) {
    const { contype, location } = syntax;
    if (contype === 'CONSTR_DEFAULT' && seen.has(contype)) {
      throw new SqlError('syntax_error', 'multiple default expressions', { location });
    }
    if (contype === 'CONSTR_NOTNULL' && seen.has(contype)) {
      throw badDefinition('redundant NOT NULL constraint definition', { location });
    }

    seen.add(contype);
    if (seen.has('CONSTR_NULL') && seen.has('CONSTR_NOTNULL')) {
      throw new SqlError('syntax_error', 'conflicting NULL/NOT NULL constraints', { location });
    }
    checkPossible(syntax);
  }
}

/** Adds a check if the syntax has a condition, and otherwise a not-null constraint. */
function addConstraint(
  context: SchemaContext,
  domain: TypeDefinition,
  syntax: ConstraintSyntax,
): CheckConstraint | NotNullConstraint {
  const { catalog } = context;
  const node = syntax.raw_expr;
  const name = syntax.conname ?? chooseConstraintName(catalog, domain, [], node ? 'check' : 'not_null');
  checkConstraintNameFree(catalog, domain, name);

  const common = {
    kind: 'constraint',
    oid: catalog.newOid(),
    name,
    subject: domain.oid,
    columns: [],
    notValid: syntax.skip_validation,
  } as const;
  if (!node) return createObject(context, { ...common, form: 'notNull' });
  return createObject(context, { ...common, form: 'check', condition: domainCondition(context, domain, node) });
}

function defaultOf(
  context: SchemaContext,
  { name, base, collation }: Pick<TypeDefinition, 'name' | 'base' | 'collation'>,
  node: Node | undefined,
): Expression | undefined {
  return node && analyzeDefault(context, undefined, { name, ...present(base), collation, notNull: false }, node);
}

export function createDomain(context: SchemaContext, statement: CreateDomainStmt): void {
  const { catalog } = context;
  const member = newTypeMember(context, statement.domainname);
  const typeName = present(statement.typeName);
  const { collation, ...base } = resolveColumnType(context, member.name, typeName, statement.collClause);

  const { form, category, length, delimiter, default: inherited } = catalog.type(base.type);
  if (form === 'pseudo') {
    throw mismatch(`"${typeNameText(typeName)}" is not a valid base type for a domain`, {
      location: typeName.location,
    });
  }

  const constraints = unwrapAll(statement.constraints, 'Constraint');
  checkConsistent(constraints);
  const written = constraints.find(({ contype }) => contype === 'CONSTR_DEFAULT');
  const value = written ? defaultOf(context, { ...member, base, collation }, written.raw_expr) : inherited;

  const domain = addType(context, member, {
    form: 'domain',
    category,
    length,
    delimiter,
    collation,
    base,
    default: value,
  });

  for (const syntax of constraints) {
    if (syntax.contype === 'CONSTR_CHECK' || syntax.contype === 'CONSTR_NOTNULL') {
      addConstraint(context, domain, syntax);
    }
  }
}

/**
 * The table columns whose type is a domain or another domain over it. Fails if the domain is also stored inside arrays,
 * ranges or rows, where its values cannot be checked.
 */
function columnsUsing(
  catalog: Catalog,
  oid: number,
  altered: TypeDefinition,
): { readonly table: number; readonly position: number }[] {
  return catalog.dependentsOf({ oid }).flatMap(({ from }) => {
    const user = catalog.object(from.oid);
    if (user?.kind === 'type' && user.base?.type === oid) return columnsUsing(catalog, user.oid, altered);
    if (user?.kind === 'type') checkNotStoredWithin(catalog, user.oid, altered);

    if (!user || !('rowType' in user) || from.position === undefined || from.isDefault) return [];
    if (user.columns[from.position]?.type !== oid) return [];
    checkNotStoredWithin(catalog, user.rowType, altered);
    return user.kind === 'table' ? [{ table: user.oid, position: from.position }] : [];
  });
}

/** Checks a constraint against the stored values of the domain. */
function* validate(context: SchemaContext, domain: TypeDefinition, constraint: Constraint): Task<void> {
  const { session, catalog } = context;
  const condition = constraint.form === 'check' ? constraint.condition : test(valueOfDomain(domain), 'null', true);
  const columns = columnsUsing(catalog, domain.oid, domain);
  columns.sort((a, b) => a.table - b.table || a.position - b.position);

  for (const { table: oid, position } of columns) {
    yield* session.lockRelation(oid, 'Share');
    const table = catalog.find('table', oid);
    if (!table || !(yield* someRowFails(context, table, condition, (row) => [row[position] ?? null]))) continue;

    const column = table.columns[position]?.name;
    const fault = constraint.form === 'check' ? 'values that violate the new constraint' : 'null values';
    const message = `column "${column}" of table "${table.name}" contains ${fault}`;
    throw new SqlError(constraint.form === 'check' ? 'check_violation' : 'not_null_violation', message, {
      ...tableFields(context.session, table),
      column,
    });
  }
}

function* validateNamed(
  context: SchemaContext,
  domain: TypeDefinition,
  constraint: Constraint,
  subject: string,
): Task<void> {
  if (constraint.form !== 'check') throw wrongType(`${subject} is not a check constraint`);
  yield* validate(context, domain, constraint);
  context.catalog.put({ ...constraint, notValid: false });
}

export function* alterDomain(
  context: SchemaContext,
  { subtype: action, typeName, name = '', def, missing_ok }: AlterDomainStmt,
): Task<void> {
  const { catalog } = context;
  const domain = checkIsDomain(catalog, openType(context, typeName));
  const notNull = catalog.constraintsOf(domain.oid).find(({ form }) => form === 'notNull');

  switch (action) {
    case Action.setOrDropDefault:
      catalog.put({ ...domain, default: defaultOf(context, domain, def) });
      return;

    case Action.dropNotNull:
      if (notNull) catalog.remove(notNull.oid);
      return;

    case Action.setNotNull:
    case Action.addConstraint: {
      const syntax = def ? unwrap(def, 'Constraint') : {};
      checkPossible(syntax);
      if (notNull && !syntax.raw_expr) return;
      const constraint = addConstraint(context, domain, syntax);
      if (!constraint.notValid) yield* validate(context, domain, constraint);
      return;
    }

    case Action.dropConstraint:
    case Action.validateConstraint: {
      const constraint = constraintNamed(catalog, domain.oid, name);
      const subject = `constraint "${name}" of domain "${strings(typeName).join('.')}"`;
      if (!constraint) failOrSkip(context, missing_ok, 'undefined_object', `${subject} does not exist`);
      else if (action === Action.dropConstraint) catalog.remove(constraint.oid);
      else yield* validateNamed(context, domain, constraint, subject);
    }
  }
}
