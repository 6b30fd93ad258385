/** Hash aggregation. A group is an array: its set's number, its keys, its carried values, then a state for each aggregate. */

import { bindCall, siteOf } from '../../functions/binding.ts';
import type { AggregatePlan, Plan } from '../../planner/plan.ts';
import { slotsProvided } from '../../planner/slots.ts';
import type { Aggregate } from '../../tree/expression.ts';
import { bindBufferedAggregate } from '../accumulators.ts';
import { KnownGroups } from '../known-groups.ts';
import { routineCalls } from '../ports.ts';
import { conditionCode } from './choices.ts';
import { array, type Code, when } from './code.ts';
import { held, valueCode, valuesCode } from './expressions.ts';
import { keyCode, newMapCode } from './keys.ts';
import { weighedCode } from './metered-values.ts';
import { eachRow, planCode } from './plans.ts';

interface StateCode {
  readonly initial: string;
  /** Evaluates the inputs for the current row, and then runs `eachState` with the way to add them to a state. */
  feed(eachState: (add: (state: string) => string) => string): string;
  result(state: string): string;
}

function stateCode(code: Code, call: Aggregate): StateCode {
  const inputs = call.hasFilter ? call.arguments.slice(0, -1) : call.arguments;
  const routine = code.catalog.get('routine', call.routine);
  const feeding =
    (add: (state: string, values: readonly string[]) => string, nullable?: readonly boolean[]): StateCode['feed'] =>
    (eachState) => {
      const { setup, names } = held(code, valuesCode(code, inputs));
      const checks = names.filter((_, i) => nullable?.[i] === false).map((name) => `${name}!==null`);
      const adding = when(
        checks.join('&&') || undefined,
        eachState((state) => add(state, names)),
      );
      return when(conditionCode(code, call.hasFilter ? call.arguments.slice(-1) : []), `${setup}0;${adding}`);
    };
  if (call.distinct || call.orderBy.length > 0) {
    const finish = code.constant(bindBufferedAggregate(code.session, call));
    return {
      initial: '[]',
      feed: feeding((state, values) => code.append(state, [array(values)])),
      result: (state) => weighedCode(code, code.wait(`${finish}(${state},x)`), call.type),
    };
  }
  if (routine.aggregation?.parts) {
    const start = routineCalls
      .get()
      .bindUserAggregate(code.session, routine, siteOf(code.catalog, { ...call, arguments: inputs }), inputs);
    const add = (state: string, values: readonly string[]): string => `${code.wait(`${state}.add(${values})`)};`;
    return {
      initial: `${code.constant(start)}(x)`,
      feed: feeding(add),
      result: (state) => code.wait(`${state}.result()`),
    };
  }
  if (routine.name === 'count')
    return { initial: '0', feed: feeding((state) => `${state}++;`, [false]), result: (state) => state };
  const { implementation, nullable } = bindCall(code.session, { ...call, arguments: inputs });
  return {
    initial: `${code.constant(implementation, call.routine)}(x)`,
    feed: feeding((state, values) => `${state}.add(${values});`, nullable),
    result: (state) => weighedCode(code, `${state}.result()`, call.type),
  };
}

export function aggregateCode(code: Code, plan: AggregatePlan, body: string): string {
  const aggregates = plan.aggregates
    .filter(({ slot }) => code.isRead(slot.slot))
    .map(({ slot, expression }) => ({ slot: slot.slot, ...stateCode(code, expression) }));
  if (plan.keys.length > 0 || plan.sets) return groupedCode(code, plan, aggregates, body);
  const states = aggregates.map((each) => ({ ...each, state: code.variable('a') }));
  const start = states.map(({ state, initial }) => `${state}=${initial};`).join('');
  const results = states.map(({ slot, state, result }) => code.set(slot, () => result(state))).join('');
  const feeds = states.map(({ state, feed }) => feed((add) => add(state))).join('');
  return `${start}${planCode(code, plan.input, feeds)}{${results}${body}}\n`;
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

function groupedCode(
  code: Code,
  plan: AggregatePlan,
  aggregates: readonly (StateCode & { slot: number })[],
  body: string,
): string {
  const sets = plan.sets ?? [[...plan.keys.keys()]];
  const stored = [...plan.keys, ...plan.carried.filter(({ slot }) => code.isRead(slot.slot))];
  const stateOf = (group: string, i: number): string => `${group}[${1 + stored.length + i}]`;
  const groups = code.variable();
  const maps = code.variable();
  const current = code.variable();
  const group = code.variable('g');
  const output = eachRow(code, plan.sets ? `${groups}.flat()` : `${groups}[0]`, (row) => {
    const masks = plan.groupings.map(({ slot, keys }) => {
      const bySet = sets.map((set) => keys.reduce((mask, key) => mask * 2 + (set.includes(key) ? 0 : 1), 0));
      return code.set(slot.slot, () => `${code.constant(bySet)}[${row}[0]]`);
    });
    const results = aggregates.map(({ slot, result }, i) => code.set(slot, () => result(stateOf(row, i))));
    return (
      code.restore(
        stored.map(({ slot }) => slot.slot),
        row,
        1,
      ) +
      masks.join('') +
      results.join('') +
      body
    );
  });

  const { setup, names } = held(
    code,
    stored.map(({ expression }) => valueCode(code, expression)),
  );
  const newGroup = (number: number, values: readonly string[]): string =>
    array([String(number), ...values, ...aggregates.map(({ initial }) => initial)]);
  let start = `${groups}=${array(sets.map(() => '[]'))};${maps}=${array(sets.map((set) => newMapCode(code, set.length)))};${current}=[];`;
  const lookups = sets.map((set, number) => {
    const keep = code.append(`${groups}[${number}]`, [group]);
    const remember = plan.sets ? `${current}[${number}]=${group};` : '';
    if (set.length === 0) {
      start += `${group}=${newGroup(
        number,
        stored.map(() => 'null'),
      )};${keep}${remember}`;
      return '';
    }
    const key = keyCode(
      code,
      set.flatMap((i) => plan.keys[i]?.expression ?? []),
      set.flatMap((i) => names[i] ?? []),
    );
    const grouped = new Set(set);
    const values = names.map((name, i) => (i >= plan.keys.length || grouped.has(i) ? name : 'null'));
    const map = `${maps}[${number}]`;
    return `${key.setup};if((${group}=${key.get(map)})===undefined){${group}=${newGroup(number, values)};${key.set(map, group)}${keep}}${remember}\n`;
  });
  let lookup = lookups.join('');
  const join = plan.sets ? undefined : joinStoringKeys(plan.input, plan.keys);
  if (join) {
    const known = code.variable();
    const rows = code.variable();
    const at = code.variable('i');
    code.storedRows.set(join, { rows, at });
    start += `${known}=new ${code.constant(KnownGroups)}();`;
    lookup = `if((${group}=${known}.get(${at}))===undefined){${lookup}${known}.set(${at},${rows}.length,${group});}`;
  }
  const eachGroup = plan.sets ? `for(${group} of ${current})` : '';
  const feeds = aggregates.map(({ feed }, i) => feed((add) => eachGroup + add(stateOf(group, i))));
  return start + planCode(code, plan.input, `${setup}0;${lookup}${feeds.join('')}`) + output;
}
