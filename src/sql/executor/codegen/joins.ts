/**
 * Joins. A nested join runs its right side again for each left row. A buffered join stores its right side in a
 * JoinTable, in buckets by key if it has keys, and reads one bucket for each left row.
 *
 * Stored rows lie one after the other in a flat array, and each takes `stride` entries: its live slots, or a 0 if there
 * are none. In a full join one more entry tells whether the row has found a partner:
 *
 *     [1, 'a', false,   2, 'b', true]        two rows with two slots, and a stride of 3
 */
import { present } from '../../../runtime/sql-error.ts';
import { nativeOrdering } from '../../../types/integer.ts';
import { orderingOf } from '../../catalog/data-types.ts';
import { DEFAULT_COLLATION } from '../../catalog/objects.ts';
import { isVolatilePlan } from '../../planner/conditions.ts';
import type { HashKeyPair, JoinPlan } from '../../planner/plan.ts';
import { outerSlots, slotsProvided, slotsRead } from '../../planner/slots.ts';
import { EMPTY_BUCKET, JoinTable, UNKEYED_BUCKET } from '../join-table.ts';
import { conditionCode } from './choices.ts';
import type { Code } from './code.ts';
import { valueCode } from './expressions.ts';
import {
  array,
  asStatements,
  booleanCode,
  FALSE,
  field,
  type Js,
  js,
  lines,
  method,
  NOTHING,
  NULL,
  type Part,
  TRUE,
  when,
} from './fragments.ts';
import { type KeyCode, keyCode, newMapCode } from './keys.ts';
import { planCode } from './plans.ts';
import { eachYieldedRow, intoSlots } from './row-loops.ts';

/** A range of stored rows, with the variable in which a loop over it keeps its position. */
interface Bucket {
  readonly rows: Js;
  readonly start: Part;
  readonly end: Js;
  readonly position: Js;
  readonly slots: readonly number[];
  readonly stride: number;
}

/** The key of one side of a hash join or a hashed subquery. */
export function pairKeyCode(code: Code, pairs: readonly HashKeyPair[], side: 'left' | 'right'): KeyCode {
  const types = pairs.map(({ left, condition }) => ({
    type: left.type,
    collation: 'inputCollation' in condition ? condition.inputCollation : 0,
  }));
  const values = pairs.map((pair) => valueCode(code, pair[side]));
  return keyCode(code, types, values);
}

export function joinCode(code: Code, join: JoinPlan, body: Js): Js {
  if (join.type === 'full') return fullJoinCode(code, join, body);
  return join.method === 'nested' ? nestedCode(code, join, body) : bufferedCode(code, join, body);
}

/** The body would stand in two places, so a full join runs in a function of its own and yields its rows. */
function fullJoinCode(code: Code, join: JoinPlan, body: Js): Js {
  const live = code.liveSlots(join);
  const yieldRow = js`yield ${array(live.map((slot) => code.read(slot)))};`;
  const rows = code.iterator(() => bufferedCode(code, join, yieldRow));
  return eachYieldedRow(code, rows, intoSlots(code, live, body));
}

function setToNull(code: Code, slots: readonly number[]): Js {
  return lines(slots.map((slot) => code.set(slot, () => NULL)));
}

function storedValues(code: Code, slots: readonly number[]): Part[] {
  return slots.length > 0 ? slots.map((slot) => code.read(slot)) : [0];
}

/** In a full join, the entry that tells whether the bucket's current row has found a partner. */
function partnerMark({ rows, position, stride }: Bucket): Js {
  return js`${rows}[${position} + ${stride - 1}]`;
}

/** For a semi or anti join. `eachMatch` runs its argument for each right row that matches. */
function existenceCode(code: Code, { type }: JoinPlan, body: Js, eachMatch: (use: Js) => Js): Js {
  const found = code.variable('found');
  const label = code.name('search');
  const stop = js`
    ${found} = true;
    break ${label};`;

  return js`
    ${found} = false;
    ${label}: {
      ${eachMatch(stop)}
    }
    ${when(type === 'semi' ? found : js`!${found}`, body)}`;
}

/** Runs the body for each stored row. */
function innerLoop(code: Code, { rows, start, end, position, slots, stride }: Bucket, body: Js): Js {
  return js`
    for (${position} = ${start}; ${position} < ${end}; ${position} += ${stride}) {
      ${code.spend()}
      ${code.restore(slots, rows, position)}
      ${body}
    }`;
}

/** Runs `onMatch` and the body for each stored row that passes. If none does, it runs the body once with nulls. */
function outerLoop(code: Code, bucket: Bucket, condition: Js | undefined, onMatch: Js, body: Js): Js {
  const { rows, start, end, position, slots, stride } = bucket;
  const matched = code.variable('matched');
  const passes = code.variable('passes');
  return js`
    ${matched} = false;
    for (${position} = ${start}; ${position} < ${end} || !${matched}; ${position} += ${stride}) {
      ${code.spend()}
      if (${position} < ${end}) {
        ${code.restore(slots, rows, position)}
        ${passes} = ${condition ?? TRUE};
        ${onMatch === NOTHING ? NOTHING : when(passes, onMatch)}
      } else {
        ${setToNull(code, slots)}
        ${passes} = true;
      }
      if (${passes}) {
        ${matched} = true;
        ${body}
      }
    }`;
}

function nestedCode(code: Code, join: JoinPlan, body: Js): Js {
  const { type, left, right } = join;
  const slots = code.liveSlots(right);
  const condition = conditionCode(code, join.conditions);
  const eachMatch = (use: Js): Js => planCode(code, right, when(condition, use));
  if (type === 'inner') return planCode(code, left, eachMatch(body));
  if (type !== 'left') return planCode(code, left, existenceCode(code, join, body, eachMatch));

  // A left join stores the matches of a row first, so that the body stands in one place only.
  const rows = code.variable('matches');
  const bucket: Bucket = {
    rows,
    start: 0,
    end: js`${rows}.length`,
    position: code.variable('position'),
    slots,
    stride: Math.max(1, slots.length),
  };
  const output = outerLoop(code, bucket, undefined, NOTHING, body);
  const joinRow = js`
    ${rows} = [];
    ${eachMatch(code.append(rows, storedValues(code, slots)))}
    ${output}`;
  return planCode(code, left, joinRow);
}

function hasIntegerKey({ catalog }: Code, keys: readonly HashKeyPair[]): boolean {
  const [key] = keys;
  if (key === undefined || keys.length > 1) return false;
  return orderingOf(catalog, { type: key.left.type, collation: DEFAULT_COLLATION }) === nativeOrdering;
}

/** Adds the current right row to the table. A row with a null key matches nothing, so only a full join keeps it. */
function storeCode(code: Code, { type, keys }: JoinPlan, table: Js<JoinTable>, slots: readonly number[]): Js {
  const values = storedValues(code, slots);
  if (type === 'full') values.push(FALSE);
  const store = code.append(field(table, 'values'), values);
  if (keys.length === 0) return store;

  const key = pairKeyCode(code, keys, 'right');
  const buckets = field(table, 'buckets');
  const bucket = code.variable('bucket');
  const storeIn = (number: Part): Js => js`
    ${store}
    ${field(table, 'bucketOfRow')}.push(${number});`;

  return js`
    ${asStatements(key.setup)}
    if (${key.hasNull}) {
      ${type === 'full' ? storeIn(UNKEYED_BUCKET) : NOTHING}
    } else {
      ${bucket} = ${key.get(buckets)};
      if (${bucket} === undefined) {
        ${bucket} = ${method(table, 'newBucket')};
        ${key.set(buckets, bucket)}
      }
      ${storeIn(bucket)}
    }`;
}

/** An expression for the JoinTable. The table is kept between runs of the join if the right side cannot change. */
function buildCode(code: Code, join: JoinPlan, { slots, stride }: Bucket): Js {
  const { type, right, keys } = join;
  const build = code.block(() => {
    const table: Js<JoinTable> = code.variable('table');
    return js`
      ${table} = ${code.create(JoinTable, newMapCode(code, keys.length))};
      ${planCode(code, right, storeCode(code, join, table, slots))}
      return ${method(table, 'finish', stride, booleanCode(hasIntegerKey(code, keys)))};`;
  });

  const own = slotsProvided(right);
  const outerSlotsOfKeys = keys.flatMap((key) => [...slotsRead(key.right)].filter((slot) => !own.has(slot)));
  const outer = [...outerSlots(right), ...outerSlotsOfKeys];
  const canKeep = type !== 'full' && code.planning.areHandles(outer) && !isVolatilePlan(code.catalog, right);
  return canKeep ? code.memo(outer, build) : build;
}

/** Points the bucket's variables at the stored rows whose key is that of the current left row. */
function findBucketCode(code: Code, { keys }: JoinPlan, table: Js<JoinTable>, { rows, start, end }: Bucket): Js {
  const number = code.variable('bucket');
  const key = pairKeyCode(code, keys, 'left');

  let lookup: Part = UNKEYED_BUCKET;
  if (hasIntegerKey(code, keys)) lookup = method(table, 'bucketOfInteger', present(key.values[0]));
  else if (keys.length > 0) lookup = js`${key.get(field(table, 'buckets'))} ?? ${EMPTY_BUCKET}`;

  const starts = field(table, 'starts');
  return js`
    ${asStatements(key.setup)}
    ${number} = ${lookup};
    ${rows} = ${field(table, 'values')};
    ${start} = ${starts}[${number}];
    ${end} = ${starts}[${number} + 1];`;
}

/** Joins the current left row with the rows of its bucket. */
function joinBucketCode(code: Code, join: JoinPlan, bucket: Bucket, condition: Js | undefined, body: Js): Js {
  const eachMatch = (use: Js): Js => innerLoop(code, bucket, when(condition, use));
  switch (join.type) {
    case 'inner':
      return eachMatch(body);
    case 'semi':
    case 'anti':
      return existenceCode(code, join, body, eachMatch);
    case 'left':
      return outerLoop(code, bucket, condition, NOTHING, body);
    case 'full':
      return outerLoop(code, bucket, condition, js`${partnerMark(bucket)} = true;`, body);
  }
}

function bufferedCode(code: Code, join: JoinPlan, body: Js): Js {
  const { type, left, right } = join;
  const leftSlots = code.liveSlots(left);
  const condition = conditionCode(code, join.conditions);
  const slots = code.liveSlots(right);

  const table: Js<JoinTable> = code.variable('table');
  const chosen = code.storedRows.get(join);
  const bucket: Bucket = {
    rows: chosen?.rows ?? code.variable('storedRows'),
    start: code.variable('start'),
    end: code.variable('end'),
    position: chosen?.position ?? code.variable('position'),
    slots,
    stride: Math.max(1, slots.length) + (type === 'full' ? 1 : 0),
  };

  const output = joinBucketCode(code, join, bucket, condition, body);
  const probe = lines([findBucketCode(code, join, table, bucket), output]);
  const build = buildCode(code, join, bucket);

  // The right side is not read unless there is a left row.
  if (type !== 'full') {
    return js`
      ${table} = undefined;
      ${planCode(code, left, lines([js`${table} ??= ${build};`, probe]))}`;
  }

  const withoutPartner = js`
    ${setToNull(code, leftSlots)}
    ${bucket.rows} = ${field(table, 'values')};
    ${bucket.start} = 0;
    ${bucket.end} = ${bucket.rows}.length;
    ${innerLoop(code, bucket, when(js`!${partnerMark(bucket)}`, body))}`;
  return js`
    ${table} = ${build};
    ${planCode(code, left, probe)}
    ${withoutPartner}`;
}
