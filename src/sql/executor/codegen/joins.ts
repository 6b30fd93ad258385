/** Joins. The stored rows of a right side lie one after the other in a flat array. */
import { nativeOrdering } from '../../../types/integer.ts';
import { orderingOf } from '../../catalog/data-types.ts';
import { DEFAULT_COLLATION } from '../../catalog/objects.ts';
import { isVolatilePlan } from '../../planner/conditions.ts';
import type { HashKeyPair, JoinPlan } from '../../planner/plan.ts';
import { outerSlots, slotsProvided, slotsRead } from '../../planner/slots.ts';
import { EMPTY_BUCKET, JoinTable, UNKEYED_BUCKET } from '../join-table.ts';
import { conditionCode } from './choices.ts';
import { array, type Code, when } from './code.ts';
import { valueCode } from './expressions.ts';
import { type KeyCode, keyCode, newMapCode } from './keys.ts';
import { planCode } from './plans.ts';
import { readIterator } from './sets.ts';

export function pairKeyCode(code: Code, pairs: readonly HashKeyPair[], side: 'left' | 'right'): KeyCode {
  const types = pairs.map(({ left, condition }) => ({
    type: left.type,
    collation: 'inputCollation' in condition ? condition.inputCollation : 0,
  }));
  return keyCode(
    code,
    types,
    pairs.map((pair) => valueCode(code, pair[side])),
  );
}

export function joinCode(code: Code, join: JoinPlan, body: string): string {
  if (join.type !== 'full')
    return join.method === 'nested' ? nestedCode(code, join, body) : bufferedCode(code, join, body);
  // The body would stand in two places, so the join runs in a function of its own.
  const live = code.liveSlots(join);
  const rows = code.iterator(() => bufferedCode(code, join, `yield ${array(live.map((slot) => code.read(slot)))};`));
  return readIterator(code, rows, (row) => code.restore(live, row) + body);
}

const nulls = (code: Code, slots: readonly number[]): string =>
  slots.map((slot) => code.set(slot, () => 'null')).join('');
const storedValues = (code: Code, slots: readonly number[]): string[] =>
  slots.length > 0 ? slots.map((slot) => code.read(slot)) : ['0'];

/** For a semi or anti join. `matches` runs its argument for each row that matches. */
function existenceCode(code: Code, { type }: JoinPlan, body: string, matches: (found: string) => string): string {
  const found = code.variable();
  const label = code.name('search');
  return `${found}=false;${label}:{${matches(`${found}=true;break ${label};`)}}if(${type === 'semi' ? found : `!${found}`}){${body}}\n`;
}

interface Bucket {
  readonly rows: string;
  readonly start: string;
  readonly end: string;
  readonly slots: readonly number[];
  readonly stride: number;
}

/** Runs the body for each stored row that passes, or once with nulls if none does. */
function outerLoop(
  code: Code,
  { rows, start, end, slots, stride }: Bucket,
  condition: string | undefined,
  body: string,
  mark: (at: string) => string,
): string {
  const at = code.variable('i');
  const matched = code.variable();
  const passes = code.variable();
  return `for(${at}=${start},${matched}=false;${at}<${end}||!${matched};${at}+=${stride}){${code.spend()}
if(${at}<${end}){${code.restore(slots, rows, at)}if(${passes}=${condition ?? true}){${mark(at)}}}else{${nulls(code, slots)}${passes}=true;}
if(${passes}){${matched}=true;${body}}}\n`;
}

function nestedCode(code: Code, join: JoinPlan, body: string): string {
  const { type, left, right } = join;
  const slots = code.liveSlots(right);
  const condition = conditionCode(code, join.conditions);
  const matches = (use: string): string => planCode(code, right, when(condition, use));
  if (type === 'inner') return planCode(code, left, matches(body));
  if (type !== 'left') return planCode(code, left, existenceCode(code, join, body, matches));
  const rows = code.variable();
  const output = outerLoop(
    code,
    { rows, start: '0', end: `${rows}.length`, slots, stride: Math.max(1, slots.length) },
    undefined,
    body,
    () => '',
  );
  return planCode(code, left, `${rows}=[];${matches(code.append(rows, storedValues(code, slots)))}${output}`);
}

function hasIntegerKey({ catalog }: Code, keys: readonly HashKeyPair[]): boolean {
  const [key] = keys;
  return (
    key !== undefined &&
    keys.length === 1 &&
    orderingOf(catalog, { type: key.left.type, collation: DEFAULT_COLLATION }) === nativeOrdering
  );
}

/** An expression for the JoinTable. */
function buildCode(code: Code, { type, right, keys }: JoinPlan, slots: readonly number[], stride: number): string {
  const build = code.block(() => {
    const table = code.variable();
    const bucket = code.variable();
    const store = code.append(`${table}.values`, [...storedValues(code, slots), ...(type === 'full' ? ['false'] : [])]);
    const key = pairKeyCode(code, keys, 'right');
    const keep = (number: string | number): string => `${store}${table}.bucketOfRow.push(${number});`;
    const file = `${key.setup};if(${key.hasNull}){${type === 'full' ? keep(UNKEYED_BUCKET) : ''}}else{
if((${bucket}=${key.get(`${table}.buckets`)})===undefined)${key.set(`${table}.buckets`, `${bucket}=${table}.newBucket()`)}${keep(bucket)}}`;
    const rows = planCode(code, right, keys.length > 0 ? file : store);
    return `${table}=new ${code.constant(JoinTable)}(${newMapCode(code, keys.length)});${rows}return ${table}.finish(${stride},${hasIntegerKey(code, keys)});`;
  });
  const own = slotsProvided(right);
  const outer = [
    ...outerSlots(right),
    ...keys.flatMap((key) => [...slotsRead(key.right)].filter((slot) => !own.has(slot))),
  ];
  const canKeep = type !== 'full' && code.planning.areHandles(outer) && !isVolatilePlan(code.catalog, right);
  return canKeep ? code.memo(outer, build) : build;
}

function bufferedCode(code: Code, join: JoinPlan, body: string): string {
  const { type, left, right, keys } = join;
  const leftSlots = code.liveSlots(left);
  const condition = conditionCode(code, join.conditions);
  const slots = code.liveSlots(right);
  const table = code.variable();
  const { rows, at } = code.storedRows.get(join) ?? { rows: code.variable(), at: code.variable('i') };
  const bucket = code.variable();
  const start = code.variable();
  const end = code.variable();
  const stride = Math.max(1, slots.length) + (type === 'full' ? 1 : 0);
  const eachStored = (use: string): string =>
    `for(${at}=${start};${at}<${end};${at}+=${stride}){${code.spend()}${code.restore(slots, rows, at)}${use}}\n`;
  const mark = (position: string): string => (type === 'full' ? `${rows}[${position}+${stride - 1}]=true;` : '');
  const matches = (use: string): string => eachStored(when(condition, use));
  const output =
    type === 'inner'
      ? matches(body)
      : type === 'semi' || type === 'anti'
        ? existenceCode(code, join, body, matches)
        : outerLoop(code, { rows, start, end, slots, stride }, condition, body, mark);
  const key = pairKeyCode(code, keys, 'left');
  const lookup = hasIntegerKey(code, keys)
    ? `${table}.bucketOfInteger(${key.values[0]})`
    : `${key.get(`${table}.buckets`)}??${EMPTY_BUCKET}`;
  const find = keys.length > 0 ? `${key.setup};${bucket}=${lookup};` : `${bucket}=${UNKEYED_BUCKET};`;
  const build = buildCode(code, join, slots, stride);
  const open = `${rows}=${table}.values;${start}=${table}.starts[${bucket}];${end}=${table}.starts[${bucket}+1];`;
  const probe = `${find}${open}${output}`;
  if (type !== 'full') return `${table}=undefined;${planCode(code, left, `${table}??=${build};${probe}`)}`;
  const unmatched = `${nulls(code, leftSlots)}${rows}=${table}.values;${start}=0;${end}=${rows}.length;${eachStored(when(`!${rows}[${at}+${stride - 1}]`, body))}`;
  return `${table}=${build};${planCode(code, left, probe)}${unmatched}`;
}
