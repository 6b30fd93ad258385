/** Stacks operators on a plan while a query is lowered. */
import { findSetReturningCall } from '../analyzer/coercion.ts';
import type { Expression, Slot } from '../tree/expression.ts';
import { replaceNodes, sameExpression } from '../tree/traversal.ts';
import { type Computed, filtered, type Plan } from './plan.ts';
import type { Planning } from './planning.ts';

/** A plan that is being built from the bottom up. */
export class Pipeline {
  constructor(
    private readonly planning: Planning,
    public plan: Plan,
  ) {}

  filter(conditions: readonly Expression[]): void {
    this.plan = filtered(this.plan, conditions);
  }

  /**
   * Evaluates the values here, once for each row, and gives their slots. A value that passes `keep` is left as it is.
   */
  compute(
    expressions: readonly Expression[],
    keep = (value: Expression): boolean => value.kind === 'slot',
  ): Expression[] {
    const values: Computed[] = [];
    const results = expressions.map((expression) => {
      if (keep(expression)) return expression;
      const slot = this.planning.newSlot(expression, { expression });
      values.push({ slot, expression });
      return slot;
    });

    if (values.length > 0) this.plan = { kind: 'project', input: this.plan, values };
    return results;
  }

  /**
   * Runs the set-returning calls in the expressions, the innermost first, and gives the expressions over their rows.
   */
  expandSets(expressions: readonly Expression[]): readonly Expression[] {
    if (!expressions.some(findSetReturningCall)) return expressions;

    const calls: { readonly slots: readonly [Slot]; readonly expression: Expression }[] = [];
    const slotOf = (node: Expression): Slot | undefined => {
      const isInnermostCall = findSetReturningCall(node) === node && !node.arguments.some(findSetReturningCall);
      if (!isInnermostCall) return undefined;
      const known = calls.find(({ expression }) => sameExpression(expression, node));
      if (known) return known.slots[0];

      const slot = this.planning.newSlot(node, { expression: node });
      calls.push({ slots: [slot], expression: node });
      return slot;
    };

    const rest = expressions.map((expression) => replaceNodes(expression, slotOf));
    const functions = calls.map((call) => ({ ...call, fields: undefined, positions: [], hasDefinitionList: false }));
    this.plan = { kind: 'functionScan', input: this.plan, alias: undefined, functions, ordinality: undefined };
    return this.expandSets(rest);
  }
}
