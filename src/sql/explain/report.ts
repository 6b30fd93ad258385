/** Turns a described plan into EXPLAIN's report, as lines of text or as a document. */
import type { ExplainedNode } from './describe-plan.ts';
import { Decimal, type Group } from './documents.ts';

/** Costs are in tusklet's own unit. This scales them to look like PostgreSQL's. */
const COST_SCALE = 0.01;

export interface Report {
  readonly root: ExplainedNode;
  /** The Boolean options that are on. */
  readonly flags: ReadonlySet<string>;
  readonly settings: Readonly<Record<string, string>>;
  readonly planningMs: number;
  readonly executionMs: number | undefined;
  readonly serialization: { readonly format: string; readonly timeMs: number; readonly sizeBytes: number } | undefined;
}

const milliseconds = (value: number): Decimal => new Decimal(value, 3);
const kilobytes = (sizeBytes: number): number => Math.ceil(sizeBytes / 1024);

function figures({ estimate, actual }: ExplainedNode, { flags }: Report): string {
  const planned =
    flags.has('costs') && estimate
      ? `  (cost=0.00..${(estimate.cost * COST_SCALE).toFixed(2)} rows=${Math.ceil(estimate.rows)} width=0)`
      : '';
  if (!actual) return planned;

  const { loops, rows, startupMs, totalMs } = actual;
  if (loops === 0) return `${planned} (never executed)`;
  const time = flags.has('timing') ? `time=${milliseconds(startupMs / loops)}..${milliseconds(totalMs / loops)} ` : '';
  return `${planned} (actual ${time}rows=${(rows / loops).toFixed(2)} loops=${loops})`;
}

function nodeLines(node: ExplainedNode, report: Report): string[] {
  const details = Object.entries(node.details).map(([name, value]) => {
    return `${name}: ${typeof value === 'object' ? value.join(', ') : value}`;
  });
  const children = node.children.flatMap((child) => {
    const lines = nodeLines(child, report).map((line, i) => (i === 0 ? '->  ' : '    ') + line);
    return child.label ? [child.label, ...lines.map((line) => `  ${line}`)] : lines;
  });
  return [node.title + figures(node, report), ...[...details, ...children].map((line) => `  ${line}`)];
}

/** The text format. PostgreSQL leaves out counts of buffers and of WAL that are zero, and here they all are. */
export function reportLines(report: Report): string[] {
  const { root, flags, settings, planningMs, executionMs, serialization } = report;
  const lines = nodeLines(root, report);

  const changed = Object.entries(settings).map(([name, value]) => `${name} = '${value}'`);
  if (flags.has('settings') && changed.length > 0) lines.push(`Settings: ${changed.join(', ')}`);
  if (flags.has('summary')) lines.push(`Planning Time: ${milliseconds(planningMs)} ms`);
  if (serialization) {
    const time = flags.has('timing') ? `time=${milliseconds(serialization.timeMs)} ms  ` : '';
    lines.push(`Serialization: ${time}output=${kilobytes(serialization.sizeBytes)}kB  format=${serialization.format}`);
  }
  if (flags.has('summary') && executionMs !== undefined) lines.push(`Execution Time: ${milliseconds(executionMs)} ms`);
  return lines;
}

const zeros = (names: readonly string[]): Group => Object.fromEntries(names.map((name) => [name, 0]));

function bufferCounts({ flags }: Report): Group | undefined {
  if (!flags.has('buffers')) return undefined;

  const pooled = ['Shared', 'Local'].flatMap((pool) =>
    ['Hit', 'Read', 'Dirtied', 'Written'].map((use) => `${pool} ${use}`),
  );
  return zeros([...pooled, 'Temp Read', 'Temp Written'].map((name) => `${name} Blocks`));
}

function estimatedFigures({ estimate }: ExplainedNode, { flags }: Report): Group | undefined {
  if (!flags.has('costs') || !estimate) return undefined;
  return {
    'Startup Cost': new Decimal(0, 2),
    'Total Cost': new Decimal(estimate.cost * COST_SCALE, 2),
    'Plan Rows': Math.ceil(estimate.rows),
    'Plan Width': 0,
  };
}

/** Times and rows are averages over the node's loops. A node that never ran has zeros. */
function actualFigures({ actual }: ExplainedNode, { flags }: Report): Group | undefined {
  if (!actual) return undefined;

  const divisor = Math.max(actual.loops, 1);
  const hasTiming = flags.has('timing');
  return {
    'Actual Startup Time': hasTiming ? milliseconds(actual.startupMs / divisor) : undefined,
    'Actual Total Time': hasTiming ? milliseconds(actual.totalMs / divisor) : undefined,
    'Actual Rows': new Decimal(actual.rows / divisor, actual.loops === 0 ? 0 : 2),
    'Actual Loops': actual.loops,
  };
}

/** The `Parent Relationship` of a node. */
function relationshipOf(child: ExplainedNode, parent: ExplainedNode): string {
  if (child.label) return child.label.startsWith('SubPlan') ? 'SubPlan' : 'InitPlan';

  const type = parent.identity['Node Type'];
  if (type === 'Append' || type === 'BitmapAnd' || type === 'BitmapOr') return 'Member';
  const firstInput = parent.children.find(({ label }) => !label);
  return child === firstInput ? 'Outer' : 'Inner';
}

function nodeGroup(node: ExplainedNode, report: Report, relationship?: string): Group {
  const { identity, details, children, label } = node;
  const { flags } = report;
  const plans = children.map((child) => nodeGroup(child, report, relationshipOf(child, node)));
  return {
    'Node Type': identity['Node Type'],
    'Parent Relationship': relationship,
    'Subplan Name': label,
    'Parallel Aware': false,
    'Async Capable': false,
    ...identity,
    ...estimatedFigures(node, report),
    ...actualFigures(node, report),
    Disabled: false,
    ...details,
    ...bufferCounts(report),
    ...(flags.has('wal') && zeros(['WAL Records', 'WAL FPI', 'WAL Bytes', 'WAL Buffers Full'])),
    Plans: plans.length > 0 ? plans : undefined,
  };
}

export function reportGroup(report: Report): Group {
  const { root, flags, settings, planningMs, executionMs, serialization } = report;
  return {
    Plan: nodeGroup(root, report),
    Settings: flags.has('settings') ? settings : undefined,
    Planning: bufferCounts(report),
    'Planning Time': flags.has('summary') ? milliseconds(planningMs) : undefined,
    Triggers: flags.has('analyze') ? [] : undefined,
    Serialization: serialization && {
      Time: flags.has('timing') ? milliseconds(serialization.timeMs) : undefined,
      'Output Volume': kilobytes(serialization.sizeBytes),
      Format: serialization.format,
      ...bufferCounts(report),
    },
    'Execution Time': flags.has('summary') && executionMs !== undefined ? milliseconds(executionMs) : undefined,
  };
}
