/** Subqueries in expressions. Each is a nested function that reads the outer slots directly. */

import { present, SqlError } from '../../../runtime/sql-error.ts';
import { accumulateArrays } from '../../../types/array/construction.ts';
import { RecordValue, type Row, SqlArray } from '../../../types/value.ts';
import { fieldsOf } from '../../catalog/data-types.ts';
import type { SubplanDefinition } from '../../planner/plan.ts';
import type { Subplan } from '../../tree/expression.ts';
import { quantifiedCode } from './calls.ts';
import type { Code } from './code.ts';
import { valueCode, valuesCode } from './expressions.ts';
import { array, asStatements, FALSE, field, type Js, js, NOTHING, NULL, object, sequence, TRUE } from './fragments.ts';
import { pairKeyCode } from './joins.ts';
import { newMapCode } from './keys.ts';
import { planCode } from './plans.ts';

/** The result of a subquery that is run once and then tested against many values. */
interface KeptRows {
  readonly rows: Row[];
  /** A map with the keys that have no null, if the test can be answered by hashing. */
  readonly keys: unknown;
  readonly hasNullKey: boolean;
}

/** Makes statements that run a body for each row of the subquery. */
type RowLoop = (body: Js) => Js;

function tooManyRows(): never {
  throw new SqlError('cardinality_violation', 'more than one row returned by a subquery used as an expression');
}

export function subplanCode(code: Code, node: Subplan): Js {
  const definition = present(code.planning.subplans[node.subplan]);
  const { plan, test, keptFor } = definition;
  if (test && keptFor) return keptTestCode(code, node, definition, keptFor);
  if (test) return testCode(code, node, definition, (body) => planCode(code, plan, body));

  const value = code.block(() => resultCode(code, node, definition));
  return keptFor ? code.memo(keptFor, value) : value;
}

/** Statements that return the value for the only row, or null if there is no row. */
function onlyRowCode(code: Code, value: Js, loop: RowLoop): Js {
  const result = code.variable('result');
  const step = js`
    if (${result} !== undefined) ${code.call(tooManyRows)};
    ${result} = ${value};`;
  return js`
    ${loop(step)}
    return ${result} ?? null;`;
}

/** Statements that return the value of EXISTS, of ARRAY, or of a subquery that gives one value or one row. */
function resultCode(code: Code, { form, type }: Subplan, { plan, outputs }: SubplanDefinition): Js {
  const loop: RowLoop = (body) => planCode(code, plan, body);
  if (form === 'exists') {
    return js`
      ${loop(js`return true;`)}
      return false;`;
  }

  const values = valuesCode(code, outputs);
  if (form === 'array') {
    const elements = code.variable('elements');
    const collect = outputs[0]?.type === type ? accumulateArrays : SqlArray.of;
    return js`
      ${elements} = [];
      ${loop(code.append(elements, values.slice(0, 1)))}
      return ${code.constant(collect)}(${elements});`;
  }
  if (form !== 'row') return onlyRowCode(code, present(values[0]), loop);

  const columns = outputs.map((output) => ({ ...output, name: '' }));
  const fields = code.constant(fieldsOf(code.catalog, columns));
  return onlyRowCode(code, code.create(RecordValue, fields, array(values)), loop);
}

/** ANY, ALL, or the comparison of a row with the subquery's only row. */
function testCode(code: Code, { form }: Subplan, { test }: SubplanDefinition, loop: RowLoop): Js {
  return code.block(() => {
    const value = valueCode(code, present(test));
    return form === 'compare' ? onlyRowCode(code, value, loop) : quantifiedCode(code, form === 'any', value, loop);
  });
}

/** A test of a subquery whose rows stay the same for as long as the slots `keptFor` do. */
function keptTestCode(code: Code, node: Subplan, definition: SubplanDefinition, keptFor: readonly number[]): Js {
  const { outputs, hashKeys } = definition;
  const slots = outputs.flatMap((output) => (output.kind === 'slot' ? output.slot : []));
  const kept: Js<KeptRows> = code.variable('keptRows');

  const scan = testCode(code, node, definition, (body) => {
    const row = code.variable('row');
    return js`
      for (${row} of ${field(kept, 'rows')}) {
        ${code.spend()}
        ${code.restore(slots, row)}
        ${body}
      }`;
  });
  const collect = code.block(() => collectCode(code, definition, slots));
  const load = js`${kept} = ${code.memo(keptFor, collect)}`;
  if (!hashKeys) return sequence([load], scan);

  // Without an equal row, only nulls can make the result other than false. With one column any null does.
  const key = pairKeyCode(code, hashKeys, 'left');
  const withNulls = hashKeys.length === 1 ? NULL : scan;
  const lookup = js`
    !${key.hasNull} && ${key.get(field(kept, 'keys'))} ? true :
    ${key.hasNull} || ${field(kept, 'hasNullKey')} ? ${withNulls} :
    false`;
  return sequence([load], js`${field(kept, 'rows')}.length === 0 ? false : ${sequence(key.setup, lookup)}`);
}

/** Statements that run the subquery and return its KeptRows. */
function collectCode(code: Code, { plan, hashKeys }: SubplanDefinition, slots: readonly number[]): Js {
  const kept: Js<KeptRows> = code.variable('keptRows');
  const empty = object<KeptRows>({
    rows: js`[]`,
    keys: newMapCode(code, hashKeys?.length ?? 0),
    hasNullKey: FALSE,
  });

  let keepKey = NOTHING;
  if (hashKeys) {
    const key = pairKeyCode(code, hashKeys, 'right');
    keepKey = js`
      ${asStatements(key.setup)}
      if (${key.hasNull}) ${field(kept, 'hasNullKey')} = true;
      else ${key.set(field(kept, 'keys'), TRUE)}`;
  }
  const keepRow = js`
    ${code.append(field(kept, 'rows'), [array(slots.map((slot) => code.read(slot)))])}
    ${keepKey}`;

  return js`
    ${kept} = ${empty};
    ${planCode(code, plan, keepRow)}
    return ${kept};`;
}
