import type { Row } from '../../../types/value.ts';
import { matchingPositions } from '../../catalog/inheritance.ts';
import type { Table } from '../../catalog/objects.ts';

/** Converts rows between the table that a statement names and a descendant, whose columns may lie elsewhere. */
export class ColumnMapping {
  /** The position in the member of each column of the target. Undefined if both tables have the same layout. */
  private readonly inMember: readonly number[] | undefined;
  /** The position in the target of each column of the member. Undefined if both tables have the same layout. */
  private readonly inTarget: readonly number[] | undefined;

  constructor(
    readonly target: Table,
    member: Table,
  ) {
    const isAlike =
      target === member ||
      (target.columns.length === member.columns.length &&
        target.columns.every(({ name }, position) => name === member.columns[position]?.name));
    this.inMember = isAlike ? undefined : matchingPositions(target, member);
    this.inTarget = isAlike ? undefined : matchingPositions(member, target);
  }

  toMember(row: Row): Row {
    return this.inTarget?.map((position) => row[position] ?? null) ?? row;
  }

  toTarget(row: Row): Row {
    return this.inMember?.map((position) => row[position] ?? null) ?? row;
  }

  memberPositions(positions: readonly number[]): readonly number[] {
    const { inMember } = this;
    return inMember ? positions.map((position) => inMember[position] ?? -1) : positions;
  }
}
