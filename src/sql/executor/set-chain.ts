/**
 * The result of a long chain of set operations, such as `a EXCEPT b UNION c EXCEPT d …`, as its operands are applied
 * in turn. Each step takes time for its own operand's rows only, however many rows the result has by then.
 */

import type { Datum, HashKey, Row } from '../../types/value.ts';
import type { SetStep } from '../planner/plan.ts';
import { WideKeyMap } from './wide-key-map.ts';

/**
 * Rows of the result that are equal to each other. All are kept, since equal rows can print differently: 1.0 and 1.00.
 */
interface Group {
  readonly rows: Row[];
  /** How many rows of the current operand equal the group's rows. */
  matchCount: number;
  /** Whether the group is in the list `filled`. */
  isListed: boolean;
}

export class SetChainResult {
  private readonly groups = new WideKeyMap<Group>();
  /** Every group that has rows, and possibly some groups that have become empty. */
  private filled: Group[] = [];
  /** Every group that has several rows, and possibly some groups that have shrunk since. */
  private repeated: Group[] = [];
  /** The groups that the current operand has matched. */
  private matched: Group[] = [];
  private stepNumber = 0;

  constructor(
    private readonly steps: readonly SetStep[],
    private readonly hashKeys: readonly (((value: Datum) => HashKey) | undefined)[],
  ) {}

  /** Takes a row of the current operand. */
  add(row: Row): void {
    const key = this.hashKeys.map((hashKey, i) => {
      const value = row[i] ?? null;
      return value === null || !hashKey ? (value as HashKey | null) : hashKey(value);
    });
    let group = this.groups.get(key);

    if (this.step.operator !== 'union') {
      if (group && ++group.matchCount === 1) this.matched.push(group);
      return;
    }

    if (!group) {
      group = { rows: [], matchCount: 0, isListed: false };
      this.groups.set(key, group);
    }
    if (!group.isListed) this.filled.push(group);
    group.isListed = true;
    group.rows.push(row);
    if (group.rows.length === 2) this.repeated.push(group);
  }

  endOperand(): void {
    const { operator, all } = this.step;
    if (!all) this.dropDuplicates();
    if (operator === 'intersect') this.keepMatches();
    if (operator === 'except') {
      for (const { rows, matchCount } of this.matched) rows.length = Math.max(0, rows.length - matchCount);
    }

    for (const group of this.matched) group.matchCount = 0;
    this.matched = [];
    this.stepNumber++;
  }

  rows(): Row[] {
    return this.filled.flatMap(({ rows }) => rows);
  }

  private get step(): SetStep {
    return this.steps[this.stepNumber] as SetStep;
  }

  private dropDuplicates(): void {
    for (const { rows } of this.repeated) rows.length = Math.min(rows.length, 1);
    this.repeated = [];
  }

  private keepMatches(): void {
    for (const group of this.filled) {
      group.rows.length = Math.min(group.rows.length, group.matchCount);
      group.isListed = group.rows.length > 0;
    }
    this.filled = this.filled.filter(({ isListed }) => isListed);
  }
}
