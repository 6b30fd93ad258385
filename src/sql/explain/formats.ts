/** EXPLAIN's text and JSON. Costs are in tusklet's own unit, scaled to look like PostgreSQL's. */
import type { ExplainedNode } from './describe-plan.ts';

const COST_SCALE = 0.01;

/** Such as `Planning Time`, in milliseconds. */
export type Timings = Record<string, number>;

function figures({ estimate, actual }: ExplainedNode, costs: boolean): string {
  const planned =
    costs && estimate
      ? `  (cost=0.00..${(estimate.cost * COST_SCALE).toFixed(2)} rows=${Math.ceil(estimate.rows)} width=0)`
      : '';
  if (!actual) return planned;
  return `${planned} ${actual.loops === 0 ? '(never executed)' : `(actual rows=${(actual.rows / actual.loops).toFixed(2)} loops=${actual.loops})`}`;
}

function nodeLines(node: ExplainedNode, costs: boolean): string[] {
  const details = Object.entries(node.details).map(([name, value]) => `${name}: ${[value].flat().join(', ')}`);
  const children = node.children.flatMap((child) => {
    const lines = nodeLines(child, costs).map((line, i) => (i === 0 ? '->  ' : '    ') + line);
    return child.label ? [child.label, ...lines.map((line) => `  ${line}`)] : lines;
  });
  return [node.title + figures(node, costs), ...[...details, ...children].map((line) => `  ${line}`)];
}

export function explainAsText(root: ExplainedNode, costs: boolean, timings: Timings): string[] {
  return [...nodeLines(root, costs), ...Object.entries(timings).map(([name, ms]) => `${name}: ${ms.toFixed(3)} ms`)];
}

function nodeObject(
  { identity, details, children, label, estimate, actual }: ExplainedNode,
  costs: boolean,
  relationship?: string,
): object {
  const isList = identity['Node Type'] === 'Append' || String(identity['Node Type']).match(/^Bitmap(And|Or)/);
  const inputs = children.filter((child) => !child.label);
  const relationshipOf = (child: ExplainedNode): string => {
    if (child.label) return child.label.startsWith('SubPlan') ? 'SubPlan' : 'InitPlan';
    return isList ? 'Member' : inputs.indexOf(child) === 0 ? 'Outer' : 'Inner';
  };
  return {
    'Node Type': identity['Node Type'],
    'Parent Relationship': relationship,
    'Subplan Name': label,
    'Parallel Aware': false,
    'Async Capable': false,
    ...identity,
    ...(costs &&
      estimate && {
        'Startup Cost': 0,
        'Total Cost': Number((estimate.cost * COST_SCALE).toFixed(2)),
        'Plan Rows': Math.ceil(estimate.rows),
        'Plan Width': 0,
      }),
    ...(actual && { 'Actual Rows': actual.rows / (actual.loops || 1), 'Actual Loops': actual.loops }),
    Disabled: false,
    ...details,
    Plans: children.length > 0 ? children.map((child) => nodeObject(child, costs, relationshipOf(child))) : undefined,
  };
}

export function explainAsJson(root: ExplainedNode, costs: boolean, timings: Timings): string {
  const rounded = Object.entries(timings).map(([name, ms]) => [name, Number(ms.toFixed(3))]);
  return JSON.stringify([{ Plan: nodeObject(root, costs), ...Object.fromEntries(rounded) }], undefined, 2);
}
