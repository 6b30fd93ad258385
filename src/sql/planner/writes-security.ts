/** The policies that bind a statement which writes to a table. */

import { enforcesRowSecurity } from '../authorization/row-security.ts';
import { checkCalls, type Needs } from '../authorization/statement-privileges.ts';
import type { Table } from '../catalog/objects.ts';
import type { Actor } from '../session/actor.ts';
import type { Write } from '../tree/query.ts';
import type { ColumnBinding } from './bindings.ts';
import type { Plan } from './plan.ts';
import type { Planning } from './planning.ts';
import { asRole, conditionsFor, lowerPolicy, type PolicyUse, withPolicies } from './security.ts';
import type { PolicyCheck } from './writes-plan.ts';

/** The functions in a table's own expressions are called with the privileges of whoever writes to it. */
export function checkTableCalls(actor: Actor, { oid, columns }: Table): void {
  const generated = columns.map((column) => (column.generated === 'stored' ? column.default : undefined));
  const constraints = actor.catalog.constraintsOf(oid);
  const conditions = constraints.map((constraint) => (constraint.form === 'check' ? constraint.condition : undefined));
  checkCalls(actor, [...generated, ...conditions]);
}

export class WritePolicies {
  /** A statement that reads the table is bound by the SELECT policies too. */
  private readonly reading: readonly PolicyUse[];

  private constructor(
    private readonly planning: Planning,
    private readonly table: Table,
    private readonly role: number,
    private readonly write: Write,
    private readonly needs: Needs,
  ) {
    this.reading = needs.has('r') ? [['select', 'using']] : [];
  }

  static of(planning: Planning, table: Table, role: number, write: Write, needs: Needs): WritePolicies | undefined {
    const applies = enforcesRowSecurity(planning.actor, table, role);
    return applies ? new WritePolicies(planning, table, role, write, needs) : undefined;
  }

  /** Drops the rows that the statement may not reach. MERGE finds all that it may see, and fails on the others. */
  restrict(plan: Plan, binding: ColumnBinding): ReturnType<typeof withPolicies> {
    const { planning, table, write } = this;
    const reading = this.reading.map(([command]) => command);
    const commands = write.kind === 'merge' ? reading : [write.kind, ...reading];
    return asRole(planning, this.role, () => withPolicies(planning, table, { plan, binding }, commands));
  }

  ofNewRow(operation: 'insert' | 'update', binding: ColumnBinding): PolicyCheck[] {
    if (!this.needs.has(operation === 'insert' ? 'a' : 'w')) return [];
    const isUnseen = operation === 'insert' && this.write.kind === 'merge' && !this.write.returning;
    return this.checks([[operation, 'check'], ...(isUnseen ? [] : this.reading)], binding, 'new row', '');
  }

  ofConflictingRow(binding: ColumnBinding): PolicyCheck[] {
    return this.checks([['update', 'using'], ...this.reading], binding, 'new row', ' (USING expression)');
  }

  ofMergedRow(operation: 'update' | 'delete', binding: ColumnBinding): PolicyCheck[] {
    return this.checks([[operation, 'using']], binding, 'target row', ' (USING expression)');
  }

  private checks(uses: readonly PolicyUse[], binding: ColumnBinding, row: string, clause: string): PolicyCheck[] {
    const { planning, table } = this;
    const checks = asRole(planning, this.role, () =>
      conditionsFor(planning, table, uses).map(({ condition, policy }) => {
        const name = policy ? ` "${policy}"` : '';
        return {
          conditions: lowerPolicy(planning, table, binding, condition),
          message: `${row} violates row-level security policy${name}${clause} for table "${table.name}"`,
        };
      }),
    );
    return checks.filter(({ conditions }) => conditions.length > 0);
  }
}
