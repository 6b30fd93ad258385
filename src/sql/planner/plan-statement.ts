/** The planner's entry: checks privileges, lowers the statement, and optimizes the result. */
import { isQuery, type Statement } from '../tree/query.ts';
import { Bindings } from './bindings.ts';
import { lowerQuery } from './lower-queries.ts';
import { optimize } from './optimize.ts';
import type { Subtree } from './plan.ts';
import type { Planning } from './planning.ts';
import { checkPrivileges, concludeChecks } from './security.ts';
import { lowerWrite } from './writes.ts';

/** Plans a statement. Its subplans, and the locks that it needs, are left in `planning`. */
export function planStatement(planning: Planning, statement: Statement): Subtree {
  checkPrivileges(planning, statement);
  const bindings = new Bindings(planning);
  const { plan, outputs } = isQuery(statement) ? lowerQuery(bindings, statement) : lowerWrite(bindings, statement);
  concludeChecks(planning);
  return { plan: optimize(planning, plan), outputs };
}
