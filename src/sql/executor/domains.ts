/** Checks a value against the constraints of a domain. */

import { SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import type { Value } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { formatType } from '../catalog/object-names.ts';
import type { Constraint } from '../catalog/objects.ts';
import type { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { compileRowFunction, type RowFunction } from './row-functions.ts';

export interface DomainRules {
  readonly notNull: boolean;
  readonly checks: readonly { readonly name: string; readonly evaluate: RowFunction }[];
}

/** The constraints of a base domain come first, and each domain's own constraints are in the order of their names. */
function constraintsOfDomain(catalog: Catalog, oid: number): Constraint[] {
  const { base } = catalog.type(oid);
  if (!base) return [];

  const own = catalog.constraintsOf(oid).sort((a, b) => (a.name < b.name ? -1 : 1));
  return [...constraintsOfDomain(catalog, base.type), ...own];
}

function rulesOf(session: Session, domain: number): DomainRules {
  const constraints = constraintsOfDomain(session.catalog, domain);
  return {
    notNull: constraints.some(({ form }) => form === 'notNull'),
    checks: constraints.flatMap((each) =>
      each.form === 'check' ? { name: each.name, evaluate: compileRowFunction(session, [each.condition]) } : [],
    ),
  };
}

export function* checkDomain(domain: number, value: Value, execution: Execution): Task<void> {
  const { session } = execution;
  const { catalog } = session;
  const { notNull, checks } = session.derived.domainRules.get(domain, rulesOf);
  const fields = (): { schema: string; dataType: string } => {
    const { schema, name } = catalog.type(domain);
    return { schema: catalog.get('schema', schema).name, dataType: name };
  };

  if (notNull && value === null) {
    throw new SqlError(
      'not_null_violation',
      `domain ${formatType(catalog, domain)} does not allow null values`,
      fields(),
    );
  }

  for (const { name, evaluate } of checks) {
    if ((yield* evaluate([value], execution))[0] !== false) continue;
    const message = `value for domain ${formatType(catalog, domain)} violates check constraint "${name}"`;
    throw new SqlError('check_violation', message, { ...fields(), constraint: name });
  }
}
