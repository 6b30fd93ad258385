/** A plan under the names that PostgreSQL's EXPLAIN gives to its nearest operators. */

import { present } from '../../runtime/sql-error.ts';
import type { Relation } from '../catalog/objects.ts';
import { quoteIdentifier } from '../catalog/quoting.ts';
import type { CodeOptions } from '../executor/codegen/code.ts';
import type { PlanCounter } from '../executor/plan-counter.ts';
import type { SessionPlanning } from '../executor/session-planning.ts';
import { isInOneIndex } from '../indexes/combined-searches.ts';
import type { OrderKey, Search } from '../indexes/method.ts';
import { methodOfSearch } from '../indexes/methods.ts';
import { type Estimate, estimateOf, type JoinPlan, type Plan, type SetStep, type TableScan } from '../planner/plan.ts';
import { expressionsOf, inputsOf } from '../planner/slots.ts';
import { deparseExpression } from '../system/deparse/index.ts';
import { logical } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { visitExpression } from '../tree/traversal.ts';

type Property = string | boolean | readonly string[];

export interface ExplainedNode {
  /** The first line in the text format, without the figures. */
  readonly title: string;
  /** What the title says, as the other formats give it. It starts with `Node Type`. */
  readonly identity: Record<string, Property>;
  readonly details: Record<string, Property>;
  readonly children: ExplainedNode[];
  /** For a subplan or a common table. */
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

export class PlanDescriber {
  private readonly qualifies: boolean;
  private readonly shownSubplans = new Set<number>();

  constructor(
    private readonly planning: SessionPlanning,
    private readonly verbose: boolean,
    private readonly counters: CodeOptions['counters'],
  ) {
    this.qualifies = verbose || new Set(planning.origins.flatMap(({ alias }) => alias ?? [])).size > 1;
  }

  /** `outputs` are the values that are computed from the plan's rows. */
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
      case 'filter': {
        if (plan.once)
          return plan.input.kind === 'singleRow'
            ? node('Result', 'Result', {}, this.conditions('One-Time Filter', plan.conditions))
            : plain('Result', this.conditions('One-Time Filter', plan.conditions));
        const input = this.describe(plan.input);
        const filter = this.conditions('Filter', plan.conditions);
        return 'Filter' in input.details
          ? { ...node('Result', 'Result', {}, filter), children: [input] }
          : { ...input, details: { ...input.details, ...filter } };
      }
      case 'project':
        return this.describe(plan.input);
      case 'join':
        return this.join(plan);
      case 'aggregate': {
        const keys = plan.keys.map(({ expression }) => this.text(expression));
        if (keys.length === 0) return over(node('Aggregate', 'Aggregate', { Strategy: 'Plain' }));
        const sets = plan.sets?.map((set) => `(${set.map((key) => keys[key]).join(', ')})`);
        return over(
          node(
            'Aggregate',
            'HashAggregate',
            { Strategy: 'Hashed' },
            sets ? { 'Grouping Sets': sets } : { 'Group Key': keys },
          ),
        );
      }
      case 'window': {
        const keys = [
          ...plan.partitionBy.map((key) => this.text(key)),
          ...plan.orderBy.map((key) => this.sortKey(key)),
        ];
        const input = this.describe(plan.input);
        const sort = {
          ...node('Sort', 'Sort', {}, { 'Sort Key': keys }),
          children: [input],
          estimate: plan.estimate,
          actual: input.actual,
        };
        return { ...node('WindowAgg', 'WindowAgg'), children: [keys.length > 0 ? sort : input] };
      }
      case 'sort':
        return plain('Sort', { 'Sort Key': plan.keys.map((key) => this.sortKey(key)) });
      case 'distinct':
        return over(
          node(
            'Aggregate',
            'HashAggregate',
            { Strategy: 'Hashed' },
            { 'Group Key': plan.keys.map((key) => this.text(key)) },
          ),
        );
      case 'limit':
        return plain('Limit');
      case 'append':
        return plain('Append');
      case 'setOperation': {
        const command = setCommand(plan);
        return over(node('SetOp', `HashSetOp ${command}`, { Strategy: 'Hashed', Command: command }));
      }
      case 'setChain': {
        const commands = new Set(plan.steps.slice(1).map(setCommand));
        const command = [...commands].join(', ');
        return over(node('SetOp', `HashSetOp ${command}`, { Strategy: 'Hashed', Command: command }));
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

  private sourceScan(
    type: string,
    property: string,
    name: string,
    alias: string,
    shown = quoteIdentifier(name),
  ): ExplainedNode {
    return node(type, `${type} on ${shown}${alias === name ? '' : ` ${quoteIdentifier(alias)}`}`, {
      [property]: name,
      Alias: alias,
    });
  }

  private scanOf(type: string, { name, schema }: Relation, alias: string): ExplainedNode {
    if (!this.verbose) return this.sourceScan(type, 'Relation Name', name, alias);
    const schemaName = this.planning.catalog.get('schema', schema).name;
    const scan = this.sourceScan(
      type,
      'Relation Name',
      name,
      alias,
      `${quoteIdentifier(schemaName)}.${quoteIdentifier(name)}`,
    );
    return { ...scan, identity: { ...scan.identity, Schema: schemaName } };
  }

  private tableScan({ table, alias, search, conditions, sample, estimate }: TableScan): ExplainedNode {
    const searched = new Set(search?.conditions);
    const filter = this.conditions(
      'Filter',
      conditions.filter((condition) => !searched.has(condition)),
      alias,
    );
    if (!search) return { ...this.scanOf(sample ? 'Sample Scan' : 'Seq Scan', table, alias), details: filter };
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
    return node(
      'Index Scan',
      using + title.slice('Index Scan'.length),
      { ...index, ...identity },
      { ...this.conditions('Index Cond', search.conditions, alias), ...filter },
    );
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
    const details = {
      ...this.conditions(
        'Hash Cond',
        keys.map(({ condition }) => condition),
      ),
      ...this.conditions('Join Filter', conditions),
    };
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
    const nulls = nullsFirst === descending ? '' : ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
    return this.text(expression) + (descending ? ' DESC' : '') + nulls;
  }

  /** A scan's own columns need no qualifier. */
  private text(expression: Expression, ownAlias?: string): string {
    return deparseExpression(this.planning.session, expression, (leaf) => {
      if (leaf.kind === 'subplan') return `(${this.subplanName(leaf.subplan)})`;
      const {
        alias,
        name = '?column?',
        expression: value,
      } = (leaf.kind === 'slot' && this.planning.origins[leaf.slot]) || {};
      if (value) return value.kind === 'slot' ? this.text(value, ownAlias) : `(${this.text(value, ownAlias)})`;
      const isQualified = alias !== undefined && this.qualifies && (this.verbose || alias !== ownAlias);
      return (isQualified ? `${quoteIdentifier(alias)}.` : '') + quoteIdentifier(name);
    });
  }
}
