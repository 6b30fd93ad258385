/**
 * Aggregation. Without GROUP BY, the state of each aggregate is a variable. With it, each grouping set has a hash table
 * of groups, and a group is an array: its set's number, its keys, its carried values, then a state for each aggregate.
 * For `SELECT kind, count(*) FROM item GROUP BY kind`, a group is `[0, 'book', 12]`.
 */

import { present } from '../../../runtime/sql-error.ts';
import { bindCall, siteOf } from '../../functions/binding.ts';
import type { Accumulator } from '../../functions/builtin.ts';
import type { AggregatePlan, Plan } from '../../planner/plan.ts';
import { slotsProvided } from '../../planner/slots.ts';
import type { Aggregate, Expression } from '../../tree/expression.ts';
import { bindBufferedAggregate } from '../accumulators.ts';
import { KnownGroups } from '../known-groups.ts';
import type { WaitingAccumulator } from '../ports.ts';
import { conditionCode } from './choices.ts';
import { type Code, EXECUTION } from './code.ts';
import { held, valueCode, valuesCode } from './expressions.ts';
import {
  array,
  asStatements,
  call,
  type Js,
  joined,
  js,
  lines,
  method,
  NOTHING,
  NULL,
  typedAs,
  when,
} from './fragments.ts';
import { keyCode, newMapCode } from './keys.ts';
import { weighedCode } from './metered-values.ts';
import { planCode } from './plans.ts';
import { eachRow } from './row-loops.ts';

/** How the state of one aggregate starts, takes a row, and gives its result. */
interface StateCode {
  readonly initial: Js;
  /** By position, false for an input whose null makes the aggregate skip the row. */
  readonly nullable?: readonly boolean[];
  add(state: Js, inputs: readonly Js[]): Js;
  result(state: Js): Js;
}

/** An aggregate whose result is read. */
interface LiveAggregate extends StateCode {
  readonly slot: number;
  readonly node: Aggregate;
}

/** The arguments without the condition of FILTER, which comes last. */
function inputsOf(node: Aggregate): readonly Expression[] {
  return node.hasFilter ? node.arguments.slice(0, -1) : node.arguments;
}

function stateCode(code: Code, node: Aggregate): StateCode {
  const inputs = inputsOf(node);
  const routine = code.catalog.get('routine', node.routine);

  // With DISTINCT or ORDER BY, the state is a list of all inputs.
  if (node.distinct || node.orderBy.length > 0) {
    const finish = bindBufferedAggregate(code.session, node);
    return {
      initial: js`[]`,
      add: (state, values) => code.append(state, [array(values)]),
      result: (state) => weighedCode(code, code.wait(code.call(finish, state, EXECUTION)), node.type),
    };
  }

  // A user's aggregate calls routines, which can wait.
  if (routine.aggregation?.parts) {
    const site = siteOf(code.catalog, { ...node, arguments: inputs });
    const start = code.session.engine.ports.routineCalls.bindUserAggregate(code.session, routine, site, inputs);
    return {
      initial: code.call(start, EXECUTION),
      add: (state, values) => js`${code.wait(method(typedAs<WaitingAccumulator>(state), 'add', ...values))};`,
      result: (state) => code.wait(method(typedAs<WaitingAccumulator>(state), 'result')),
    };
  }

  if (routine.name === 'count') {
    return {
      initial: js`0`,
      nullable: [false],
      add: (state) => js`${state}++;`,
      result: (state) => state,
    };
  }

  const { implementation, nullable } = bindCall(code.session, { ...node, arguments: inputs });
  return {
    initial: call(code.constant(implementation, node.routine), EXECUTION),
    nullable,
    add: (state, values) => js`${method(typedAs<Accumulator>(state), 'add', ...values)};`,
    result: (state) => weighedCode(code, method(typedAs<Accumulator>(state), 'result'), node.type),
  };
}

/** Evaluates an aggregate's inputs for the current row and adds them to a state. `repeat` may put that in a loop. */
function feedCode(code: Code, { node, nullable, add }: LiveAggregate, state: Js, repeat?: (adding: Js) => Js): Js {
  const { setup, names } = held(code, valuesCode(code, inputsOf(node)));
  const checks = names.filter((_, i) => nullable?.[i] === false).map((name) => js`${name} !== null`);
  const hasInputs = checks.length > 0 ? joined(checks, ' && ') : undefined;

  const adding = add(state, names);
  const feed = js`
    ${asStatements(setup)}
    ${when(hasInputs, repeat ? repeat(adding) : adding)}`;
  return node.hasFilter ? when(conditionCode(code, node.arguments.slice(-1)), feed) : feed;
}

export function aggregateCode(code: Code, plan: AggregatePlan, body: Js): Js {
  const aggregates = plan.aggregates
    .filter(({ slot }) => code.isRead(slot.slot))
    .map(
      ({ slot, expression }): LiveAggregate => ({ slot: slot.slot, node: expression, ...stateCode(code, expression) }),
    );
  if (plan.keys.length > 0 || plan.sets) return new Grouping(code, plan, aggregates).generate(body);

  const states = aggregates.map((aggregate) => ({ aggregate, state: code.variable('state') }));
  const starts = states.map(({ aggregate, state }) => js`${state} = ${aggregate.initial};`);
  const results = states.map(({ aggregate, state }) => code.set(aggregate.slot, () => aggregate.result(state)));
  const feeds = states.map(({ aggregate, state }) => feedCode(code, aggregate, state));
  return js`
    ${lines(starts)}
    ${planCode(code, plan.input, lines(feeds))}
    ${lines(results)}
    ${body}`;
}

/** A join that stores its right side once for all rows of `input`, and whose stored rows hold all the keys. */
function joinStoringKeys(input: Plan, keys: AggregatePlan['keys']): Plan | undefined {
  if (input.kind === 'filter') return joinStoringKeys(input.input, keys);
  if (input.kind !== 'join' || input.type === 'full') return undefined;

  const stored = slotsProvided(input.right);
  const hasKeys = keys.every(({ expression }) => expression.kind === 'slot' && stored.has(expression.slot));
  if (!hasKeys) return joinStoringKeys(input.left, keys);
  return input.type === 'inner' && input.method !== 'nested' ? input : undefined;
}

/** Generates an aggregation with GROUP BY. A plain GROUP BY is one grouping set of all keys. */
class Grouping {
  /** For each grouping set, the positions of its keys. */
  private readonly sets: readonly (readonly number[])[];
  /** The values that a group keeps from its first row: the keys, and the carried values that are read. */
  private readonly stored: AggregatePlan['keys'];
  /** Statements that run before the input. */
  private readonly start: Js[] = [];

  // These are variables of the generated code. The first three are arrays with an entry for each grouping set.
  private readonly groupLists: Js;
  private readonly groupMaps: Js;
  private readonly currentGroups: Js;
  private readonly group: Js;

  constructor(
    private readonly code: Code,
    private readonly plan: AggregatePlan,
    private readonly aggregates: readonly LiveAggregate[],
  ) {
    this.sets = plan.sets ?? [[...plan.keys.keys()]];
    this.stored = [...plan.keys, ...plan.carried.filter(({ slot }) => code.isRead(slot.slot))];
    this.groupLists = code.variable('groupLists');
    this.groupMaps = code.variable('groupMaps');
    this.currentGroups = code.variable('currentGroups');
    this.group = code.variable('group');
  }

  generate(body: Js): Js {
    const { code, plan, sets, group } = this;
    const output = this.outputCode(body);

    const storedValues = this.stored.map(({ expression }) => valueCode(code, expression));
    const { setup, names } = held(code, storedValues);
    const lookup = this.skipKnownGroups(lines(sets.map((set, number) => this.lookupCode(set, number, names))));

    const inEachSet = (adding: Js): Js => js`
      for (${group} of ${this.currentGroups}) {
        ${adding}
      }`;
    const repeat = plan.sets ? inEachSet : undefined;
    const feeds = this.aggregates.map((aggregate, i) => feedCode(code, aggregate, this.stateOf(group, i), repeat));

    return js`
      ${this.groupLists} = ${array(sets.map(() => js`[]`))};
      ${this.groupMaps} = ${array(sets.map((set) => newMapCode(code, set.length)))};
      ${this.currentGroups} = [];
      ${lines(this.start)}
      ${planCode(code, plan.input, lines([asStatements(setup), lookup, ...feeds]))}
      ${output}`;
  }

  private stateOf(group: Js, aggregateNumber: number): Js {
    return js`${group}[${1 + this.stored.length + aggregateNumber}]`;
  }

  /** Runs the body for each finished group. */
  private outputCode(body: Js): Js {
    const { code, plan, sets } = this;
    const storedSlots = this.stored.map(({ slot }) => slot.slot);
    const groups = plan.sets ? js`${this.groupLists}.flat()` : js`${this.groupLists}[0]`;

    return eachRow(code, groups, (group) => {
      // GROUPING(…) has a bit for each of its keys, which is 1 if the group's set leaves that key out.
      const masks = plan.groupings.map(({ slot, keys }) => {
        const maskBySet = sets.map((set) => keys.reduce((mask, key) => mask * 2 + (set.includes(key) ? 0 : 1), 0));
        return code.set(slot.slot, () => js`${code.constant(maskBySet)}[${group}[0]]`);
      });
      const results = this.aggregates.map(({ slot, result }, i) =>
        code.set(slot, () => result(this.stateOf(group, i))),
      );
      return lines([code.restore(storedSlots, group, 1), ...masks, ...results, body]);
    });
  }

  /** Finds or makes the current row's group in one grouping set. `values` hold the row's stored values. */
  private lookupCode(set: readonly number[], number: number, values: readonly Js[]): Js {
    const { code, plan, group } = this;
    const makeCurrent = plan.sets ? js`${this.currentGroups}[${number}] = ${group};` : NOTHING;

    // The empty set has its one group even if there are no rows.
    if (set.length === 0) {
      const nulls = values.map(() => NULL);
      this.start.push(this.newGroupCode(number, nulls), makeCurrent);
      return NOTHING;
    }

    const types = set.map((position) => present(plan.keys[position]).expression);
    const keyValues = set.map((position) => present(values[position]));
    const key = keyCode(code, types, keyValues);
    const grouped = new Set(set);
    const kept = values.map((value, i) => (i >= plan.keys.length || grouped.has(i) ? value : NULL));
    const map = js`${this.groupMaps}[${number}]`;
    return js`
      ${asStatements(key.setup)}
      ${group} = ${key.get(map)};
      if (${group} === undefined) {
        ${this.newGroupCode(number, kept)}
        ${key.set(map, group)}
      }
      ${makeCurrent}`;
  }

  private newGroupCode(setNumber: number, values: readonly Js[]): Js {
    const states = this.aggregates.map(({ initial }) => initial);
    return js`
      ${this.group} = ${array([setNumber, ...values, ...states])};
      ${this.code.append(js`${this.groupLists}[${setNumber}]`, [this.group])}`;
  }

  /** If the keys come from the stored side of a join, the lookup runs only once for each stored row. */
  private skipKnownGroups(lookup: Js): Js {
    const { code, plan, group } = this;
    const join = plan.sets ? undefined : joinStoringKeys(plan.input, plan.keys);
    if (!join) return lookup;

    const known: Js<KnownGroups> = code.variable('knownGroups');
    const rows = code.variable('storedRows');
    const position = code.variable('position');
    code.storedRows.set(join, { rows, position });
    this.start.push(js`${known} = ${code.create(KnownGroups)};`);

    return js`
      ${group} = ${method(known, 'get', position)};
      if (${group} === undefined) {
        ${lookup}
        ${method(known, 'set', position, js`${rows}.length`, group)};
      }`;
  }
}
