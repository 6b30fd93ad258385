/**
 * Describes a plan under the names that PostgreSQL's EXPLAIN gives to the nearest of its own operators. The two trees
 * differ in shape: a filter is a detail of the node beneath it, a projection is not shown, and a hash join gains a
 * `Hash` node.
 */

import { present } from '../../runtime/sql-error.ts';
import type { Relation } from '../catalog/objects.ts';
import { quoteIdentifier } from '../catalog/quoting.ts';
import type { CodeOptions } from '../executor/codegen/code.ts';
import type { PlanCounter } from '../executor/plan-counter.ts';
import type { SessionPlanning } from '../executor/session-planning.ts';
import { isInOneIndex } from '../indexes/combined-searches.ts';
import type { OrderKey, Search } from '../indexes/method.ts';
import { methodOfSearch } from '../indexes/methods.ts';
import {
  type AggregatePlan,
  type Estimate,
  estimateOf,
  type JoinPlan,
  type Plan,
  type SetStep,
  type TableScan,
  type WindowPlan,
} from '../planner/plan.ts';
import { expressionsOf, inputsOf } from '../planner/slots.ts';
import { deparseExpression } from '../system/deparse/index.ts';
import { logical } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { visitExpression } from '../tree/traversal.ts';

type Property = string | boolean | readonly string[];

export interface ExplainedNode {
  /** The first line in the text format, without the figures. */
  readonly title: string;
  /** The facts of the title, as the other formats give them. The first is `Node Type`. */
  readonly identity: Record<string, Property>;
  readonly details: Record<string, Property>;
  readonly children: ExplainedNode[];
  /** The heading of a subplan or a common table. */
  readonly label?: string | undefined;
  readonly estimate?: Estimate | undefined;
  readonly actual?: PlanCounter | undefined;
}

const capitalized = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
const setCommand = ({ operator, all }: SetStep): string => capitalized(operator) + (all ? ' All' : '');

function node(
  type: string,
  title: string,
  identity: ExplainedNode['identity'] = {},
  details: ExplainedNode['details'] = {},
): ExplainedNode {
  return { title, identity: { 'Node Type': type, ...identity }, details, children: [] };
}

function hashAggregate(details: ExplainedNode['details']): ExplainedNode {
  return node('Aggregate', 'HashAggregate', { Strategy: 'Hashed' }, details);
}

function hashSetOperation(command: string): ExplainedNode {
  return node('SetOp', `HashSetOp ${command}`, { Strategy: 'Hashed', Command: command });
}

export class PlanDescriber {
  /** Whether columns are printed with their table's alias. */
  private readonly qualifies: boolean;
  private readonly shownSubplans = new Set<number>();

  constructor(
    private readonly planning: SessionPlanning,
    private readonly verbose: boolean,
    private readonly counters: CodeOptions['counters'],
  ) {
    this.qualifies = verbose || new Set(planning.origins.flatMap(({ alias }) => alias ?? [])).size > 1;
  }

  /** Describes a plan with its subplans. `outputs` are the values that are computed from the plan's rows. */
  describe(plan: Plan, outputs: readonly Expression[] = []): ExplainedNode {
    const described = this.operator(plan);
    const actual = this.counters?.of(plan);
    const output: ExplainedNode['details'] =
      this.verbose && outputs.length > 0 ? { Output: outputs.map((value) => this.text(value)) } : {};
    const children = [...described.children, ...this.subplansIn([...expressionsOf(plan), ...outputs])];
    return { ...described, details: { ...output, ...described.details }, children, estimate: estimateOf(plan), actual };
  }

  private operator(plan: Plan): ExplainedNode {
    const over = (own: ExplainedNode): ExplainedNode => ({
      ...own,
      children: inputsOf(plan).map((input) => this.describe(input)),
    });
    const plain = (type: string, details: ExplainedNode['details'] = {}): ExplainedNode =>
      over(node(type, type, {}, details));

    switch (plan.kind) {
      case 'singleRow':
        return plain('Result');
      case 'tableScan':
        return this.tableScan(plan);
      case 'computedScan':
        return plan.relation
          ? this.scanOf('Seq Scan', plan.relation, plan.alias)
          : this.sourceScan('Named Tuplestore Scan', 'Tuplestore Name', plan.name, plan.alias);
      case 'values':
        return node('Values Scan', 'Values Scan on "*VALUES*"', { Alias: '*VALUES*' });
      case 'functionScan': {
        if (plan.alias === undefined) return plain('ProjectSet');
        const call = plan.functions[0]?.expression;
        const name = call?.kind === 'call' ? this.planning.catalog.get('routine', call.routine).name : plan.alias;
        return this.sourceScan('Function Scan', 'Function Name', name, plan.alias);
      }
      case 'cteScan':
        return this.sourceScan(plan.workingTable ? 'WorkTable Scan' : 'CTE Scan', 'CTE Name', plan.name, plan.alias);
      case 'with': {
        const input = this.describe(plan.input);
        const ctes = plan.ctes.map((cte) => ({ ...this.describe(cte.plan, cte.outputs), label: `CTE ${cte.name}` }));
        return { ...input, children: [...ctes, ...input.children] };
      }
      case 'recursiveUnion':
        return plain('Recursive Union');
      case 'filter':
        return plan.once ? this.oneTimeFilter(plan.input, plan.conditions) : this.filter(plan.input, plan.conditions);
      case 'project':
        return this.describe(plan.input);
      case 'join':
        return this.join(plan);
      case 'aggregate':
        return over(this.aggregate(plan));
      case 'window':
        return this.window(plan);
      case 'sort':
        return plain('Sort', { 'Sort Key': plan.keys.map((key) => this.sortKey(key)) });
      case 'distinct':
        return over(hashAggregate({ 'Group Key': plan.keys.map((key) => this.text(key)) }));
      case 'limit':
        return plain('Limit');
      case 'append':
        return plain('Append');
      case 'setOperation':
        return over(hashSetOperation(setCommand(plan)));
      case 'setChain': {
        const commands = new Set(plan.steps.slice(1).map(setCommand));
        return over(hashSetOperation([...commands].join(', ')));
      }
      case 'lockRows':
        return plain('LockRows');
      case 'write': {
        const operation = capitalized(plan.action.kind);
        const { title, identity } = this.scanOf(operation, plan.table, plan.alias);
        return over(node('ModifyTable', title, { Operation: operation, ...identity, 'Node Type': 'ModifyTable' }));
      }
    }
  }

  private oneTimeFilter(input: Plan, conditions: readonly Expression[]): ExplainedNode {
    const result = node('Result', 'Result', {}, this.conditions('One-Time Filter', conditions));
    return input.kind === 'singleRow' ? result : { ...result, children: [this.describe(input)] };
  }

  /** A filter is shown as a detail of its input, unless that has a filter already. */
  private filter(plan: Plan, conditions: readonly Expression[]): ExplainedNode {
    const input = this.describe(plan);
    const filter = this.conditions('Filter', conditions);
    if ('Filter' in input.details) return { ...node('Result', 'Result', {}, filter), children: [input] };
    return { ...input, details: { ...input.details, ...filter } };
  }

  private aggregate(plan: AggregatePlan): ExplainedNode {
    const keys = plan.keys.map(({ expression }) => this.text(expression));
    if (keys.length === 0) return node('Aggregate', 'Aggregate', { Strategy: 'Plain' });

    const sets = plan.sets?.map((set) => `(${set.map((key) => keys[key]).join(', ')})`);
    return hashAggregate(sets ? { 'Grouping Sets': sets } : { 'Group Key': keys });
  }

  /** A window sorts its own input, which PostgreSQL shows as a node beneath it. */
  private window(plan: WindowPlan): ExplainedNode {
    const keys = [...plan.partitionBy.map((key) => this.text(key)), ...plan.orderBy.map((key) => this.sortKey(key))];
    const input = this.describe(plan.input);
    const sort = {
      ...node('Sort', 'Sort', {}, { 'Sort Key': keys }),
      children: [input],
      estimate: plan.estimate,
      actual: input.actual,
    };
    return { ...node('WindowAgg', 'WindowAgg'), children: [keys.length > 0 ? sort : input] };
  }

  private sourceScan(
    type: string,
    property: string,
    name: string,
    alias: string,
    shown = quoteIdentifier(name),
  ): ExplainedNode {
    const aliasText = alias === name ? '' : ` ${quoteIdentifier(alias)}`;
    return node(type, `${type} on ${shown}${aliasText}`, { [property]: name, Alias: alias });
  }

  private scanOf(type: string, { name, schema }: Relation, alias: string): ExplainedNode {
    if (!this.verbose) return this.sourceScan(type, 'Relation Name', name, alias);

    const schemaName = this.planning.catalog.get('schema', schema).name;
    const qualified = `${quoteIdentifier(schemaName)}.${quoteIdentifier(name)}`;
    const scan = this.sourceScan(type, 'Relation Name', name, alias, qualified);
    return { ...scan, identity: { ...scan.identity, Schema: schemaName } };
  }

  private tableScan({ table, alias, search, conditions, sample, estimate }: TableScan): ExplainedNode {
    const searched = new Set(search?.conditions);
    const unsearched = conditions.filter((condition) => !searched.has(condition));
    const filter = this.conditions('Filter', unsearched, alias);
    if (!search) return { ...this.scanOf(sample ? 'Sample Scan' : 'Seq Scan', table, alias), details: filter };

    // A search that collects all its row ids before it reads a row is what PostgreSQL calls a bitmap scan.
    if (!isInOneIndex(search) || !methodOfSearch(search).isStreamed(search)) {
      const details = { ...this.conditions('Recheck Cond', search.conditions, alias), ...filter };
      return {
        ...this.scanOf('Bitmap Heap Scan', table, alias),
        details,
        children: [this.bitmap(search, alias, estimate)],
      };
    }

    const { title, identity } = this.scanOf('Index Scan', table, alias);
    const backward = search.kind === 'btree' && search.direction === 'backward';
    const using = `Index Scan${backward ? ' Backward' : ''} using ${quoteIdentifier(search.index.name)}`;
    const index = { 'Scan Direction': backward ? 'Backward' : 'Forward', 'Index Name': search.index.name };
    const details = { ...this.conditions('Index Cond', search.conditions, alias), ...filter };
    return node('Index Scan', using + title.slice('Index Scan'.length), { ...index, ...identity }, details);
  }

  private bitmap(search: Search, alias: string, estimate: Estimate | undefined): ExplainedNode {
    if (!isInOneIndex(search)) {
      const type = `Bitmap${capitalized(search.kind)}`;
      return {
        ...node(type, type),
        children: search.parts.map((part) => this.bitmap(part, alias, estimate)),
        estimate,
      };
    }

    const { name } = search.index;
    const details = this.conditions('Index Cond', search.conditions, alias);
    return {
      ...node('Bitmap Index Scan', `Bitmap Index Scan on ${quoteIdentifier(name)}`, { 'Index Name': name }, details),
      estimate,
    };
  }

  private join({ type, method, keys, conditions, left, right }: JoinPlan): ExplainedNode {
    const outer = this.describe(left);
    const inner = this.describe(right);

    const joinType = capitalized(type);
    const name = method === 'hash' ? 'Hash Join' : 'Nested Loop';
    const title = type === 'inner' ? name : `${name.replace(' Join', '')} ${joinType} Join`;
    const hashConditions = keys.map(({ condition }) => condition);
    const details = { ...this.conditions('Hash Cond', hashConditions), ...this.conditions('Join Filter', conditions) };

    const buffer = method === 'hash' ? 'Hash' : 'Materialize';
    const stored =
      method === 'nested'
        ? inner
        : { ...node(buffer, buffer), children: [inner], estimate: inner.estimate, actual: inner.actual };
    return { ...node(name, title, { 'Join Type': joinType }, details), children: [outer, stored] };
  }

  private subplansIn(expressions: readonly Expression[]): ExplainedNode[] {
    const found: ExplainedNode[] = [];
    const expression = (part: Expression): void => {
      if (part.kind !== 'subplan' || this.shownSubplans.has(part.subplan)) return;
      this.shownSubplans.add(part.subplan);
      const { plan, outputs } = present(this.planning.subplans[part.subplan]);
      found.push({ ...this.describe(plan, outputs), label: this.subplanName(part.subplan) });
    };
    for (const each of expressions) visitExpression(each, { expression });
    return found;
  }

  private subplanName(position: number): string {
    const { keptFor, test } = present(this.planning.subplans[position]);
    return `${keptFor && !test ? 'InitPlan' : 'SubPlan'} ${position + 1}`;
  }

  private conditions(name: string, conditions: readonly Expression[], ownAlias?: string): Record<string, string> {
    return conditions.length === 0 ? {} : { [name]: this.text(logical('and', conditions), ownAlias) };
  }

  private sortKey({ expression, descending, nullsFirst }: OrderKey): string {
    const key = this.text(expression) + (descending ? ' DESC' : '');
    if (nullsFirst === descending) return key;
    return `${key} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
  }

  /** Prints an expression. The columns of the scan `ownAlias` need no qualifier. */
  private text(expression: Expression, ownAlias?: string): string {
    return deparseExpression(this.planning.session, expression, (leaf) => {
      if (leaf.kind === 'subplan') return `(${this.subplanName(leaf.subplan)})`;

      const origin = leaf.kind === 'slot' ? this.planning.origins[leaf.slot] : undefined;
      const { alias, name = '?column?', expression: value } = origin ?? {};
      if (value) return value.kind === 'slot' ? this.text(value, ownAlias) : `(${this.text(value, ownAlias)})`;

      const isQualified = alias !== undefined && this.qualifies && (this.verbose || alias !== ownAlias);
      return (isQualified ? `${quoteIdentifier(alias)}.` : '') + quoteIdentifier(name);
    });
  }
}
